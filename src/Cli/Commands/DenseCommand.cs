namespace FastSketch.Cli;

internal sealed class DenseCommand : ToolCommand
{
    // Entries with so many digits are as good as a double.
    private const int FullDigits = 15;

    // Entries with so many digits may be floats, and all large floats are short binary fractions.
    private const int SingleDigits = 7;

    private readonly Argument<string> _file = Flags.File("FILE", $"A matrix, which is made dense: {Inputs.Kinds}.");

    private readonly Option<Function?> _function =
        Flags.Choice<Function>("--function", "Compute this of a symmetric matrix instead; cholesky is the U of UᵀU.");

    private readonly Option<bool> _exact =
        Flags.Switch("--exact", "Judge the rank at the rounding of a double, however few digits the entries have.");

    private readonly Option<string?> _output = Common.Output("the singular values, descending, or the function's matrix");

    public DenseCommand()
        : base("dense", "Compute singular values and norms, or a function of a symmetric matrix.", "dense demo:table") =>
        AcceptWithInput(_file, Common.Graph, _function, _exact, _output);

    private enum Function
    {
        Exp,
        Log,
        Sqrt,
        InverseSqrt,
        Abs,
        Cholesky,
        PseudoInverse,
        PseudoInverseSqrt,
    }

    public override void Run(Job job)
    {
        if (!job.Has(_function)) job.Forbid("without --function", _exact);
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

    private void Apply(Job job, Input input, Function function, Destination? output)
    {
        input.RequireSymmetric(job);
        MatrixSurvey survey = input.Survey(job);
        if (survey.Symmetry != Symmetry.Exact) job.Report.Assumed(Assumptions.Symmetrized);
        double[,] a = input.ToDense(), result = Job.Allocate(input.Rows, input.Rows, "The result");
        bool isExact = job.Has(_exact) || HaveCommonStep(input, survey) || IsMeantAsWritten(job, input, a);
        double rounding = isExact ? 0 : survey.Rounding;
        Conditioning conditioning = job.Timed("Computing", () => Compute(job, input, function, a, result, rounding));

        (string name, double frobeniusNorm) = (Flags.Kebab($"{function}"), Norms.Frobenius<double>(result));
        string condition = Show.Number(conditioning.Condition, 3);
        job.Report.Line("Result", $"{name}, Frobenius norm {Show.Number(frobeniusNorm, 6)}")
            .Fields(new { function = name, frobeniusNorm });
        if (function is not (Function.Exp or Function.Abs))
        {
            job.Report.Line("Rank", $"{conditioning.Rank:N0} of {input.Rows:N0}, condition {condition} on a unit diagonal")
                .Fields(new { conditioning.Rank, conditioning.Condition });
        }

        if (function is not (Function.Exp or Function.Abs)) AddNotes(job, input, function, conditioning, rounding);
        output?.Write(result);
    }

    private static void AddNotes(Job job, Input input, Function function, Conditioning conditioning, double rounding)
    {
        string verdict = function == Function.Sqrt ? "cannot be told from zero" : "counted as zero";
        if (conditioning.Nullity > 0)
            job.Report.Note($"{Show.Count(conditioning.Nullity, "eigenvalue")} {verdict}{Rounded(job, input, rounding)}.");
        else if (function is not (Function.Sqrt or Function.Cholesky) && conditioning.Condition * rounding > 1)
            job.Report.Note("The entries were taken as exact. If they were rounded, the result may have no correct digit.");
        if (conditioning.NegativeEigenvalues > 0)
            job.Report.Note($"The matrix has {Show.Count(conditioning.NegativeEigenvalues, "negative eigenvalue")}.");
    }

    // Rounding to decimals does not leave only binary fractions such as 156.25, nor only multiples of a weight such as 1.001.
    private static bool HaveCommonStep(Input input, MatrixSurvey survey)
    {
        if (survey.Digits >= SingleDigits) return false;

        // A smallest entry of one digit may be the last place, or divide the others by chance.
        bool isWeight = !AreMultiples([survey.Smallest], Math.Pow(10, Math.Floor(Math.Log10(survey.Smallest))));
        return AreMultiples(input.Values, 1.0 / 64) || (isWeight && AreMultiples(input.Values, survey.Smallest));
    }

    private static bool AreMultiples(ReadOnlySpan<double> values, double step)
    {
        foreach (double value in values)
        {
            if (Math.Abs(Math.IEEERemainder(value, step)) > 1e-14 * Math.Abs(value)) return false;
        }

        return true;
    }

    // A definite matrix with a single fraction in it, such as a correlation of 0.9999, was written by hand and not rounded.
    private static bool IsMeantAsWritten(Job job, Input input, double[,] a)
    {
        double fraction = 0;
        foreach (double value in input.Values)
        {
            if (double.IsInteger(value)) continue;
            if (fraction != 0 && Math.Abs(value) != fraction) return false;
            fraction = Math.Abs(value);
        }

        return fraction != 0 && Conditioning.Of(a, 0, job.Workspace, job.Cancellation).IsPositiveDefinite;
    }

    private static Conditioning Compute(Job job, Input input, Function function, double[,] a, double[,] result, double rounding)
    {
        (Workspace workspace, CancellationToken token) = (job.Workspace, job.Cancellation);
        Conditioning conditioning = default;
        if (function is Function.Log or Function.InverseSqrt or Function.Cholesky)
        {
            conditioning = Conditioning.Of(a, rounding, workspace, token);
            RequireFullRank(job, input, function, conditioning, rounding);
        }

        switch (function)
        {
            case Function.Exp: MatrixFunctions.Exp<double>(a, result, workspace, token); break;
            case Function.Abs: MatrixFunctions.Abs<double>(a, result, workspace, token); break;
            case Function.Cholesky: RequireDefinite(input, Cholesky.Factor<double>(a, result, workspace, token)); break;
            case Function.Log: return MatrixFunctions.Log<double>(a, result, rounding, workspace, token);
            case Function.Sqrt: return MatrixFunctions.Sqrt<double>(a, result, rounding, workspace, token);
            case Function.InverseSqrt: return MatrixFunctions.InverseSqrt<double>(a, result, rounding, workspace, token);
            case Function.PseudoInverse: return MatrixFunctions.PseudoInverse<double>(a, result, rounding, workspace, token);
            default: return MatrixFunctions.PseudoInverseSqrt<double>(a, result, rounding, workspace, token);
        }

        return conditioning;
    }

    private static void RequireFullRank(Job job, Input input, Function function, Conditioning conditioning, double rounding)
    {
        if (conditioning.Nullity == 0 || conditioning.NegativeEigenvalues > 0) return;
        string wayOut = function switch
        {
            Function.InverseSqrt => "; use --function pseudo-inverse-sqrt",
            Function.Cholesky => "; use --function sqrt for a factor, or pseudo-inverse-sqrt to whiten",
            _ => "",
        };
        throw new UsageException(
            $"{input.Name} is singular and not positive definite: its rank is {conditioning.Rank} of {input.Rows}"
            + $"{Rounded(job, input, rounding)}{wayOut}.");
    }

    private static string Rounded(Job job, Input input, double rounding) =>
        rounding == 0 || input.Survey(job).Digits >= FullDigits ? "" : ", to the digits that the entries carry (see --exact)";

    private static void RequireDefinite(Input input, CholeskyResult result)
    {
        if (result.IsPositiveDefinite) return;
        string pivot = Show.Number(result.FailedPivotValue, 6);
        throw new UsageException($"{input.Name} is not positive definite: the pivot of row {result.FailedPivot + 1} is {pivot}.");
    }
}
