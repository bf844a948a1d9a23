namespace FastSketch.Cli;

internal sealed class ResistanceCommand : ToolCommand
{
    private const double DefaultError = 0.3;
    private const int ShownEdges = 5;

    private readonly Argument<string> _file = Flags.File("FILE", $"A graph whose weights are conductances: {Inputs.Kinds}.");

    private readonly Option<string[]> _between = new("--between")
    {
        HelpName = "U V",
        Description = "Only between these vertices, by their ids, two at a time. Without it, across every edge.",
        AllowMultipleArgumentsPerToken = true,
        Arity = ArgumentArity.OneOrMore,
    };

    private readonly Option<double?> _error =
        Flags.Fraction("--error", "E", "The relative error allowed on all edges at once [0.3].");

    private readonly Option<int?> _samples =
        Flags.Count("--samples", "C", "Make this many solves, and report the bound that they buy.");

    private readonly Option<bool> _exact = Flags.Switch("--exact", "Sample nothing, whatever it costs.");

    private readonly Option<string?> _output =
        Common.Output("the resistances, as text beside their vertices or else as a sparse matrix");

    public ResistanceCommand()
        : base("resistance", "Compute effective resistances in a graph.", "resistance demo:grid --between 1 10000") =>
        AcceptWithInput(_file, Common.Graph, _between, _error, _samples, _exact, _output);

    public override void Run(Job job)
    {
        job.AtMostOne(_between, _error, _samples);
        job.AtMostOne(_exact, _error, _samples);
        string[] pairs = job.Get(_between) ?? [];
        if (pairs.Length % 2 == 1) throw new UsageException($"--between takes vertices two at a time, but has {pairs.Length}.");
        Destination? output = job.Open(_output);
        if (pairs.Length > 0 && output is { IsText: false })
            throw new UsageException("With --between, the output must be .csv, .tsv or .txt.");

        Input graph = job.Read(job.Get(_file)!, graph: true);
        int[] ends = pairs.Length == 0 ? [] : [.. pairs.Select(graph.VertexFinder())];
        using ResistorNetwork<double> network = Factor(job, graph);
        job.Report.Line("Graph", graph.Description).Fields(new { network.Vertices, network.Edges, network.Components });
        StopReason reason = pairs.Length == 0 ? OfEdges(job, network, graph, output) : OfPairs(job, network, graph, ends, output);
        if (reason != StopReason.Converged) job.Report.Miss($"The resistances cannot be trusted: {Cause(job, graph, reason)}.");
    }

    /// <summary>Why the solves on a graph fell short.</summary>
    public static string Cause(Job job, Input graph, StopReason reason) => reason switch
    {
        StopReason.RangeOfScales => $"the weights span {graph.Survey(job).Decades:F0} decades, too many for the solves",
        StopReason.IterationLimit => "the solves ran out of iterations",
        _ => "rounding keeps the solves from the accuracy needed",
    };

    public static ResistorNetwork<double> Factor(Job job, Input graph) => job.Timed(
        "Factoring", () => new ResistorNetwork<double>(
            graph.ToSparse(), new LaplacianOptions { Seed = job.Seed }, job.Workspace, job.Cancellation));

    private static StopReason OfPairs(Job job, ResistorNetwork<double> network, Input graph, int[] ends, Destination? output)
    {
        PairResistanceResult[] results = job.Timed(
            "Solving", () =>
                ends.Chunk(2).Select(pair => network.Resistance(pair[0], pair[1], job.Workspace, job.Cancellation)).ToArray());
        IReadOnlyList<string> ids = graph.VertexIds!;
        Link[] links = [.. ends.Chunk(2).Zip(results, (pair, result) => new Link(ids[pair[0]], ids[pair[1]], result.Value))];
        StopReason stopReason = results.Max(result => result.StopReason);
        job.Report.Line("Method", "one solve for each pair").Table("Resistance", links.Select(link => link.Cells()))
            .Fields(new { converged = stopReason == StopReason.Converged, stopReason, pairs = links });
        if (links.Any(link => double.IsInfinity(link.Resistance)))
            job.Report.Note("The resistance is infinite between vertices that no path joins.");
        if (output is not null) Write(output, links);
        return stopReason;
    }

    private StopReason OfEdges(Job job, ResistorNetwork<double> network, Input graph, Destination? output)
    {
        Accuracy accuracy = job.Has(_exact) ? Accuracy.Exact
            : job.Get(_samples) is int samples ? Accuracy.Samples(samples, job.FailureProbability)
            : Accuracy.Relative(job.Get(_error) ?? DefaultError, job.FailureProbability);
        var resistances = new CsrMatrix<double>();
        ResistanceResult result = job.Timed(
            "Solving", () => network.EdgeResistances(resistances, accuracy, job.Seed, job.Workspace, job.Cancellation));

        string work = result.Solves == 0 ? "from a sparse factor" : Show.Count(result.Solves, "solve");
        job.Report.Line("Method", $"{(result.IsExact ? "exact" : "random currents")}, {work}").Fields(result);
        if (result.IsExact && job.Has(_samples) && network.Edges > 0)
            job.Report.Note("Random currents could not be solved for accurately, so the resistances are exact instead.");
        if (!result.IsExact && !result.Converged) job.Report.Fields(new { job.FailureProbability });
        else if (!result.IsExact)
            job.Report.Bound($"every edge within a factor 1 ± {Show.Number(result.ErrorBound, 3)}", job.FailureProbability);
        Link[] largest = [.. Links(resistances, graph.VertexIds!).OrderByDescending(link => link.Resistance).Take(ShownEdges)];
        job.Report.Table("Largest", largest.Select(link => link.Cells())).Fields(new { largest });
        if (output is { IsText: true }) Write(output, [.. Links(resistances, graph.VertexIds!)]);
        else output?.Write(resistances);
        return result.StopReason;
    }

    private static IEnumerable<Link> Links(CsrMatrix<double> matrix, IReadOnlyList<string> ids)
    {
        for (int row = 0; row < matrix.Rows; row++)
        {
            for (int at = matrix.RowStarts[row]; at < matrix.RowStarts[row + 1]; at++)
            {
                if (matrix.ColumnIndices[at] > row)
                    yield return new Link(ids[row], ids[matrix.ColumnIndices[at]], matrix.Values[at]);
            }
        }
    }

    private static void Write(Destination output, Link[] links) => output.WritePairs(
        [.. links.Select(link => link.From)], [.. links.Select(link => link.To)],
        [.. links.Select(link => link.Resistance)], "resistance");

    private readonly record struct Link(string From, string To, double Resistance)
    {
        public string[] Cells() => [From, To, Show.Number(Resistance, 8)];
    }
}
