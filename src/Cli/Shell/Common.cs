namespace FastSketch.Cli;

/// <summary>The options that commands share.</summary>
internal static class Common
{
    public static readonly Option<bool> Json = Flags.Switch("--json", "Print one JSON object instead of the summary.");

    public static readonly Option<bool> Graph =
        Flags.Switch(
            "--graph", "Read the file as a graph: an edge list, or an adjacency matrix by absolute values without its diagonal.");

    public static readonly Option<MatrixKind?> Kind = Flags.Choice<MatrixKind>(
        "--kind", "Whether rows that sum to nearly zero are a rounded Laplacian's, or are meant exactly [automatic].");

    public static readonly Option<long?> Seed =
        Flags.Whole("--seed", "S", "The seed of all random choices [0].", long.MinValue, long.MaxValue);

    public static readonly Option<int?> Threads =
        Flags.Count("--threads", "N", "The threads to use; results do not depend on it [one for each processor].", most: 1024);

    public static readonly Option<double?> FailureProbability =
        Flags.Fraction("--failure-probability", "P", "The probability with which a bound may fail [0.001].");

    public static Option<string?> Output(string what) =>
        new("--output", "-o") { HelpName = "FILE", Description = $"Write {what}. The extension is the format; - prints it." };

    public static Option<string?> Plot(string what) => Flags.Text("--plot", "FILE", $"Draw {what}: .svg or .png.");
}
