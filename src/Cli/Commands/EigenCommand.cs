namespace FastSketch.Cli;

internal sealed class EigenCommand : ToolCommand
{
    private const string FewerValues = "; ask for a few eigenvalues with --top or --bottom";

    private readonly Argument<string> _file = Flags.File("FILE", $"A symmetric matrix or a graph: {Inputs.Kinds}.");
    private readonly Option<int?> _top = Flags.Count("--top", "K", "Only the K largest eigenvalues, descending.");
    private readonly Option<int?> _bottom = Flags.Count("--bottom", "K", "Only the K smallest eigenvalues, ascending.");

    private readonly Option<double?> _tolerance =
        Flags.Fraction("--tolerance", "T", "The error of each eigenvalue, relative to itself [1e-10].");

    private readonly Option<int?> _iterations = Flags.Count("--max-iterations", "N", "The most iterations.");

    private readonly Option<string?> _vectors =
        Flags.Text("--vectors", "FILE", "Write the eigenvectors as columns, in the order of the values.");

    private readonly Option<string?> _output = Common.Output("the eigenvalues"), _plot = Common.Plot("the spectrum");

    public EigenCommand()
        : base("eigen", "Compute all eigenvalues of a symmetric matrix, or those at one end.", "eigen demo:grid --bottom 4") =>
        AcceptWithInput(_file, Common.Graph, Common.Kind, _top, _bottom, _tolerance, _iterations, _vectors, _output, _plot);

    public override void Run(Job job)
    {
        job.AtMostOne(_top, _bottom);
        (Destination? output, Destination? vectorOutput) = (job.Open(_output), job.Open(_vectors));
        using Chart? chart = job.OpenChart(_plot);
        Input input = job.Read(job.Get(_file)!);
        input.RequireSymmetric(job);
        int count = job.Get(_top) ?? job.Get(_bottom) ?? input.Rows;
        if (count > input.Rows)
            throw new UsageException($"{input.Name} has {Show.Count(input.Rows, "eigenvalue")}, not {count:N0}.");

        double[] values = new double[count], errorBounds = new double[count];
        double[,]? vectors = vectorOutput is null ? null : Job.Allocate(input.Rows, count, "The matrix of eigenvectors");
        job.Report.Line("Matrix", input.Description).Fields(new { input.Rows, values });

        SpectrumResult result = Solve(job, input, values, vectors, errorBounds);
        Describe(job, result, values, errorBounds);

        string which = job.Has(_top) ? "largest" : job.Has(_bottom) ? "smallest" : "all";
        job.Report.Table(job.Has(_top) ? "Largest" : job.Has(_bottom) ? "Smallest" : "Eigenvalues", Show.Ends(values));
        output?.Write(values);
        vectorOutput?.WriteByRow(vectors!, input, "v");
        chart?.Sequence("", values, first: 1, joined: false);
        string axis = job.Has(_top) ? "rank from the top" : "rank from the bottom";
        chart?.Save($"Spectrum: {which} {count:N0} of {input.Rows:N0}", axis, "eigenvalue");
    }

    private SpectrumResult Solve(Job job, Input input, double[] values, double[,]? vectors, double[] errorBounds)
    {
        if (input.IsSparse && values.Length == input.Rows)
            Job.RequireRoom(input.Rows, input.Rows, $"With its zeros, {input.Name}", FewerValues);
        var options = new EigenOptions { Seed = job.Seed, Tolerance = job.Get(_tolerance), MaxIterations = job.Get(_iterations) };
        using var spectrum = new SymmetricSpectrum(input.IsGraph ? MatrixKind.Laplacian : job.Kind);
        return job.Timed("Computing", () => job.Has(_top)
            ? spectrum.Highest(input.Operand, values, vectors, errorBounds, options, job.Workspace, job.Cancellation)
            : spectrum.Lowest(input.Operand, values, vectors, errorBounds, options, job.Workspace, job.Cancellation));
    }

    private static void Describe(Job job, SpectrumResult result, double[] values, double[] errorBounds)
    {
        EigenResult search = result.Search;
        string iterations = Show.Count(search.Iterations, "iteration");
        string method = result.Method switch
        {
            SpectrumMethod.Dense => "dense",
            SpectrumMethod.Lanczos => $"Lanczos, {iterations}",
            SpectrumMethod.Laplacian => $"with the approximate Cholesky factor, {iterations}",
            _ => $"block Davidson with a shifted factor, {iterations}",
        };
        string accuracy = $"{Show.Number(search.ErrorBound, 2)}, and {Show.Number(search.RelativeErrorBound, 2)} of each value";
        job.Report.Line("Method", method).Line(result.Method == SpectrumMethod.Dense ? "Error estimate" : "Error bound", accuracy)
            .Fields(new { result.Method }).Fields(search).Fields(new { errorBounds });

        job.Report.Assumed(result.Assumptions);
        int unresolved = values.Zip(errorBounds).Count(pair => pair.Second > 0 && Math.Abs(pair.First) <= pair.Second);
        if (unresolved > 0) job.Report.Note($"{Show.Count(unresolved, "value")} cannot be told from zero.");
        if (search.Converged) return;
        job.Report.Miss(search.StopReason switch
        {
            StopReason.IterationLimit => "The iteration did not converge; raise --max-iterations or --tolerance.",
            StopReason.Rounding => "The tolerance is below the rounding errors; raise --tolerance.",
            StopReason.RangeOfScales => "The entries span too many digits for the small values to be resolved.",
            _ => "The iteration stopped making progress; raise --tolerance, or ask for all eigenvalues.",
        });
    }
}
