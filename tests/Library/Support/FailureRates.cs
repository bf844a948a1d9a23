namespace FastSketch.Tests.Support;

/// <summary>Judges how often a bound failed, by the tails of the binomial distribution.</summary>
internal static class FailureRates
{
    private const double FalseAlarm = 1e-6, Miss = 0.01;

    /// <summary>
    /// The failures are no more than a bound with the given probability shows, except once in 10⁶ times; and the trials are
    /// enough to catch one that fails five times as often, except once in a hundred.
    /// </summary>
    public static void AssertAtMost(double probability, int failures, int trials)
    {
        int most = Enumerable.Range(0, trials).First(count => AtMost(count, trials, probability) >= 1 - FalseAlarm);
        Assert.True(AtMost(most, trials, Math.Min(5 * probability, 0.999)) <= Miss, $"{trials} trials are too few to tell.");
        Assert.InRange(failures, 0, most);
    }

    private static double AtMost(int count, int trials, double probability) =>
        MathNet.Numerics.Distributions.Binomial.CDF(probability, trials, count);
}
