namespace FastSketch.Cli;

internal sealed class SparsifyCommand : ToolCommand
{
    private const double DefaultError = 0.5;

    private readonly Argument<string> _file = Flags.File("FILE", $"The matrix or graph: {Inputs.Kinds}.");

    private readonly Option<double?> _error =
        Flags.Positive("--error", "E", "For a matrix ‖A − Ã‖ ≤ E·‖A‖; for a graph (1 − E)·L ⪯ L̃ ⪯ (1 + E)·L [0.5].");

    private readonly Option<int?> _samples =
        Flags.Count("--samples", "C", "Keep about this many entries or edges, and report the bound.");

    private readonly Option<EntryRule?> _rule =
        Flags.Choice<EntryRule>("--rule", "How a matrix's entries are sampled [mixture].");

    private readonly Option<bool> _symmetric = Flags.Switch("--symmetric", "Keep a symmetric matrix symmetric.");

    private readonly Option<bool> _verify =
        Flags.Switch("--verify", "Also measure the true error, as is always done for a graph.");

    private readonly Option<string?> _output = Common.Output("the result; a graph as text is a list of edges");

    public SparsifyCommand()
        : base("sparsify", "Keep a few of a matrix's entries or a graph's edges, and its spectrum.", "sparsify demo:clique") =>
        AcceptWithInput(_file, Common.Graph, _error, _samples, _rule, _symmetric, _verify, _output);

    public override void Run(Job job)
    {
        job.AtMostOne(_error, _samples);
        Accuracy accuracy = job.Get(_samples) is int samples
            ? Accuracy.Samples(samples, job.FailureProbability)
            : Accuracy.Spectral(job.Get(_error) ?? DefaultError, job.FailureProbability);
        Destination? output = job.Open(_output);
        Input input = job.Read(job.Get(_file)!);
        job.Report.Line("Input", input.Description).Fields(new { input.Rows, input.Columns });

        var result = new CsrMatrix<double>();
        bool keptAll = input.IsGraph ? SampleEdges(job, input, result, accuracy) : SampleEntries(job, input, result, accuracy);
        if (keptAll) job.Report.Note("Nothing could be dropped at this accuracy; allow a larger --error, or give --samples.");
        if (input.IsGraph) output?.WriteGraph(result, input);
        else output?.Write(result);
    }

    private bool SampleEdges(Job job, Input graph, CsrMatrix<double> sparsifier, Accuracy accuracy)
    {
        job.Forbid("to a graph", _rule, _symmetric);
        using ResistorNetwork<double> network = ResistanceCommand.Factor(job, graph);
        SpectralSparsifierResult result = job.Timed(
            "Sampling", () => network.Sparsify(sparsifier, accuracy, job.Seed, job.Workspace, job.Cancellation));

        job.Report.Line("Kept", Kept(result.Edges, network.Edges, "edges")).Fields(new { inputEdges = network.Edges })
            .Fields(result);
        string failure = result.IsExact ? "Every edge was kept" : "The error could not be measured";
        if (!result.Converged) job.Report.Miss($"{failure}: {ResistanceCommand.Cause(job, graph, result.StopReason)}.");
        if (result.IsExact) return result.Converged;
        job.Report.Bound($"xᵀL̃x is within a factor 1 ± {Show.Number(result.ErrorBound, 3)} of xᵀLx", job.FailureProbability);
        if (!result.Converged) return false;
        job.Report.Line(
            "Measured", $"{Show.Number(result.SmallestRatio, 3)} to {Show.Number(result.LargestRatio, 3)} (estimate)");
        if (result.ErrorEstimate > result.ErrorBound) job.Report.Miss("The measured error is above its bound.");
        return false;
    }

    private bool SampleEntries(Job job, Input input, CsrMatrix<double> sparse, Accuracy accuracy)
    {
        if (job.Has(_symmetric)) input.RequireSymmetric(job);
        var options = new EntrywiseOptions { Rule = job.Get(_rule) ?? default, Symmetric = job.Has(_symmetric) };
        EntrywiseResult result = job.Timed(
            "Sampling", () => EntrywiseSparsifier.Sparsify(
                input.Operand, sparse, accuracy, job.Seed, options, job.Workspace, job.Cancellation));

        double normEstimate = input.SpectralNorm(job);
        job.Report.Line("Kept", Kept(result.NonZeros, input.NonZeros, "entries"))
            .Fields(new { inputNonZeros = input.NonZeros, normEstimate }).Fields(result);
        if (result.Asymmetry > 0)
            job.Report.Note("The matrix is symmetric only up to rounding. Its lower triangle was used, which the bound covers.");
        if (!result.IsExact)
        {
            job.Report.Bound($"{Show.Share(result.ErrorBound, normEstimate, "‖A‖")} in the spectral norm", job.FailureProbability)
                .Line("Error estimate", Show.Share(result.ErrorEstimate, normEstimate, "‖A‖"));
        }

        if (job.Has(_verify))
        {
            double trueError = Errors.Spectral(input, sparse, job);
            job.Report.Verified(Show.Share(trueError, normEstimate, "‖A‖"), trueError, result.IsExact ? null : result.ErrorBound);
        }

        return result.IsExact;
    }

    private static string Kept(int kept, int all, string things) =>
        $"{kept:N0} of {all:N0} {things} ({100.0 * kept / Math.Max(all, 1):F1}%)";
}
