namespace FastSketch.Bench;

/// <summary>Prints a figure beside its target. A miss makes the run exit with 1, and NaN, for not measured, with 3.</summary>
internal static class Target
{
    public static bool AnyMissed { get; private set; }

    public static bool AnyUnmeasured { get; private set; }

    public static void AtLeast(string what, double figure, double target) =>
        Report(what, figure, $"≥ {target}", figure >= target);

    public static void AtMost(string what, double figure, double target) => Report(what, figure, $"≤ {target}", figure <= target);

    /// <summary>The geometric mean of the ratios that were measured.</summary>
    public static double GeometricMean(IEnumerable<double> ratios) =>
        Math.Exp(ratios.Where(double.IsFinite).Select(ratio => Math.Log(ratio)).DefaultIfEmpty(double.NaN).Average());

    /// <summary>The least of the ratios that were measured.</summary>
    public static double Worst(IEnumerable<double> ratios) => ratios.Aggregate(double.NaN, double.MinNumber);

    private static void Report(string what, double figure, string target, bool met)
    {
        if (double.IsNaN(figure))
        {
            AnyUnmeasured = true;
            Console.WriteLine($"- {what}: NOT MEASURED (target {target}); a peer or a file is missing, or a filter left it out");
            return;
        }

        AnyMissed |= !met;
        Console.WriteLine($"- {what}: {figure:0.###} (target {target}, {(met ? "met" : "MISSED")})");
    }
}
