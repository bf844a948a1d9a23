namespace FastSketch.Cli;

internal sealed class DenseCommand : ToolCommand
{
    private readonly Argument<string> _file = Flags.File("FILE", $"A matrix, which is made dense: {Inputs.Kinds}.");

    private readonly Option<Function?> _function =
        Flags.Choice<Function>("--function", "Compute this of a symmetric matrix instead; cholesky is the U of UᵀU.");

    private readonly Option<string?> _output = Common.Output("the singular values, descending, or the function's matrix");

    public DenseCommand()
        : base("dense", "Compute singular values and norms, or a function of a symmetric matrix.", "dense demo:table") =>
        AcceptWithInput(_file, Common.Graph, _function, _output);

    private enum Function
    {
        Exp,
        Log,
        Sqrt,
        InverseSqrt,
        Abs,
        Cholesky,
    }

    public override void Run(Job job)
    {
        Destination? output = job.Open(_output);
        Input input = job.Read(job.Get(_file)!);
        job.Report.Line("Matrix", input.Description).Fields(new { input.Rows, input.Columns });
        if (job.Get(_function) is { } function) Apply(job, input, function, output);
        else FindSingularValues(job, input, output);
    }

    private static void FindSingularValues(Job job, Input input, Destination? output)
    {
        double[,] matrix = input.ToDense();
        double[] values = new double[Math.Min(input.Rows, input.Columns)];
        job.Timed("Decomposing", () =>
        {
            Norms.SingularValues<double>(matrix, values, job.Workspace, job.Cancellation);
            return values;
        });

        (double spectralNorm, double nuclearNorm) = (values.FirstOrDefault(), values.Sum());
        job.Report.Line("Norms", $"spectral {Show.Number(spectralNorm, 6)}, nuclear {Show.Number(nuclearNorm, 6)}")
            .Table("Singular values", Show.Ends(values)).Fields(new { spectralNorm, nuclearNorm, values });
        output?.Write(values);
    }

    private static void Apply(Job job, Input input, Function function, Destination? output)
    {
        input.RequireSymmetric(job);
        double[,] a = input.ToDense(), result = Job.Allocate(input.Rows, input.Rows, "The result");
        double frobeniusNorm = job.Timed("Computing", () =>
        {
            (Workspace workspace, CancellationToken token) = (job.Workspace, job.Cancellation);
            if (function == Function.Exp) MatrixFunctions.Exp<double>(a, result, workspace, token);
            else if (function == Function.Log) MatrixFunctions.Log<double>(a, result, workspace, token);
            else if (function == Function.Sqrt) MatrixFunctions.Sqrt<double>(a, result, workspace, token);
            else if (function == Function.InverseSqrt) MatrixFunctions.InverseSqrt<double>(a, result, workspace, token);
            else if (function == Function.Abs) MatrixFunctions.Abs<double>(a, result, workspace, token);
            else RequireDefinite(input, Cholesky.Factor<double>(a, result, workspace, token));
            return Norms.Frobenius<double>(result);
        });

        string name = Flags.Kebab($"{function}");
        job.Report.Line("Result", $"{name}, Frobenius norm {Show.Number(frobeniusNorm, 6)}")
            .Fields(new { function = name, frobeniusNorm });
        output?.Write(result);
    }

    private static void RequireDefinite(Input input, CholeskyResult result)
    {
        if (result.IsPositiveDefinite) return;
        string pivot = Show.Number(result.FailedPivotValue, 6);
        throw new UsageException($"{input.Name} is not positive definite: the pivot of row {result.FailedPivot + 1} is {pivot}.");
    }
}
