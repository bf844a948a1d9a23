using System.Runtime.InteropServices;

namespace FastSketch.Cli;

internal sealed class InfoCommand : ToolCommand
{
    private const int ShownNames = 6, FewValues = 500_000;

    private readonly Argument<string> _file = Flags.File("FILE", $"The matrix or graph: {Inputs.Kinds}.", optional: true);

    private readonly Option<bool> _spectral =
        Flags.Switch("--spectral", "Estimate the spectral norm and stable rank of a large matrix too, which takes longer.");

    public InfoCommand()
        : base("info", "Describe a matrix or a graph, or else this machine.", "info demo:table") =>
        AcceptWithInput(_file, Common.Graph, Common.Kind, _spectral);

    public override void Run(Job job)
    {
        if (job.Get(_file) is { } path) DescribeInput(job, job.ReadAny(path));
        else DescribeMachine(job.Report);
        job.Report.Line("Instruction set", Show.Instructions(Simd.InstructionSet)).Fields(new { Simd.InstructionSet });
    }

    private static void DescribeMachine(Report report)
    {
        string version = typeof(Simd).Assembly.GetName().Version!.ToString(3), runtime = RuntimeInformation.FrameworkDescription;
        report.Line("FastSketch", version).Line("Runtime", $"{runtime} on {RuntimeInformation.RuntimeIdentifier}")
            .Line("Processors", $"{Environment.ProcessorCount}")
            .Fields(new { version, runtime, processors = Environment.ProcessorCount });
    }

    private void DescribeInput(Job job, Input input)
    {
        job.Doing("Measuring");
        string? flaw = input.FindNonFinite();
        bool symmetric = input.Rows == input.Columns && flaw is null && input.Survey(job).Symmetry == Symmetry.Exact;
        string kind = (input.IsSparse ? "sparse" : "dense") + (input.IsGraph ? " Laplacian" : symmetric ? ", symmetric" : "");
        job.Report.Line("Input", input.Format is { } format ? $"{input.Name} ({Flags.Kebab($"{format}")})" : input.Name)
            .Line("Shape", $"{input.Rows} × {input.Columns}, {kind}").Line("Nonzeros", $"{input.NonZeros:N0}")
            .Fields(new { input.Format, input.Rows, input.Columns, input.NonZeros, input.IsSparse })
            .Fields(new { isSymmetric = symmetric, isFinite = flaw is null });
        if (input.ColumnNames is { } names) job.Report.Line("Columns", Some(names)).Field("columnNames", names);
        if (input.IsGraph) DescribeGraph(job, input);
        if (input.Rows == input.Columns && flaw is null) DescribeSurvey(job.Report, input.Survey(job), input.IsGraph);

        double frobeniusNorm = input.FrobeniusNorm;
        job.Report.Line("Frobenius norm", Show.Number(frobeniusNorm, 8)).Fields(new { frobeniusNorm });
        if (flaw is not null) job.Report.Note($"Not every entry is finite: {flaw}.");
        bool isLarge = Math.Max(input.Values.Length, Math.Max(input.Rows, input.Columns)) > FewValues;
        if (!double.IsNormal(frobeniusNorm) || (isLarge && !job.Has(_spectral))) return;

        double spectralNormEstimate =
            input.SpectralNorm(job), stableRankEstimate = Math.Pow(frobeniusNorm / spectralNormEstimate, 2);
        job.Report.Line("Spectral norm", $"{Show.Number(spectralNormEstimate, 6)} (estimate)")
            .Line("Stable rank", $"{Show.Number(stableRankEstimate)} (estimate)")
            .Fields(new { spectralNormEstimate, stableRankEstimate });
    }

    private static void DescribeGraph(Job job, Input input)
    {
        int edges = Input.EdgesOf(input.ToSparse()), components = Graph.Components(input.ToSparse(), new int[input.Rows]);
        string vertices = Show.Count(input.Rows, "vertex", "vertices");
        job.Report.Line("Graph", $"{vertices}, {Show.Count(edges, "edge")}, {Show.Count(components, "component")}")
            .Line("Vertex ids", Some(input.VertexIds!)).Fields(new { vertices = input.Rows, edges, components });
    }

    private static void DescribeSurvey(Report report, MatrixSurvey survey, bool isGraph)
    {
        string range = $"{Show.Number(survey.Smallest, 3)} to {Show.Number(survey.Largest, 3)} in size";
        report.Line("Entries", $"{range}, good to {survey.Digits} digits").Fields(new { survey });
        if (isGraph || survey.Symmetry == Symmetry.None) return;

        string?[] traits =
        [
            survey.Symmetry == Symmetry.UpToRounding ? "symmetric up to rounding" : null,
            survey.FixedRows > 0 ? $"symmetric but for {Show.Count(survey.FixedRows, "fixed row")}" : null,
            survey.Sign < 0 ? "negative diagonal" : survey.Sign == 0 ? "diagonal of both signs" : null,
            survey.IsLaplacian ? "a Laplacian" : survey.IsDominant ? "diagonally dominant" : "not diagonally dominant",
            $"{Show.Count(survey.Components, "component")}, {survey.FloatingComponents} with rows that sum to zero" +
            (survey.RoundedComponents > 0 ? " up to rounding" : ""),
        ];
        report.Line("Structure", string.Join("; ", traits.OfType<string>()));
    }

    private static string Some(IReadOnlyList<string> names) =>
        string.Join(", ", names.Count <= ShownNames ? names : [.. names.Take(ShownNames - 2), "...", names[^1]]);
}
