using FastSketch.Algorithms;

namespace FastSketch.Tests.Algorithms;

/// <summary>
/// What holds over many seeds. Means are allowed six standard errors, which a normal law exceeds twice in 10⁹ times.
/// </summary>
[Large]
public class ProductStatisticsTests
{
    private const int Terms = 3000;

    public static MatrixTheoryData<string, string> Schemes =>
        new(["agreeing", "dominant", "heavy tails", "cancelling", "zero rows"], ["optimal", "uniform", "supplied"]);

    [Theory]
    [MemberData(nameof(Schemes))]
    public void A_count_is_unbiased_with_the_predicted_error_and_bound(string input, string choice)
    {
        (double[,] a, double[,] b) = Input(input);
        double[] weights = Operands.Weights(a, b);
        double[] masses = [.. weights.Select(w => choice == "optimal" ? w : choice == "uniform" ? Math.Sign(w) : Math.Sqrt(w))];
        Accuracy accuracy = Accuracy.Samples(200, 0.05) with { Probabilities = Choose(choice, masses) };

        // Uniform draws meet a dominant term once in 15 runs, so the means need many.
        AssertMoments(a, b, masses, accuracy, trials: 2000, sparse: input == "zero rows");
    }

    [Theory]
    [MemberData(nameof(Schemes))]
    public void Every_promise_is_kept(string input, string choice)
    {
        (double[,] a, double[,] b) = Input(input);
        double[] masses = [.. Operands.Weights(a, b).Select(w => Math.Pow(w + 0.01, 0.9))];
        TermProbabilities probabilities = Choose(choice, masses);
        double tolerance = choice == "uniform" ? 0.6 : 0.25;
        int sampled = AssertPromises(a, b, tolerance, probabilities, trials: 50);
        sampled += AssertPromises(a, a, tolerance, probabilities, trials: 50);
        if (choice != "uniform" || input is not ("dominant" or "heavy tails")) Assert.InRange(sampled, 4, 6);
    }

    [Fact]
    public void A_product_that_cancels_is_computed_exactly_for_a_relative_accuracy()
    {
        (double[,] a, double[,] b) = Input("cancelling");
        var c = new double[4, 3];
        Assert.True(new ProductSampler<double>(a, b, Accuracy.Relative(0.5), Transpose.A).Draw(c, 1, null).IsExact);
        Reference.AssertClose<double>(new double[4, 3], c, 1e-10);
    }

    /// <summary>Compares the mean, the mean squared error, the estimate and the bound with formulas worked out here.</summary>
    internal static void AssertMoments(double[,] a, double[,] b, double[] masses, Accuracy accuracy, int trials, bool sparse)
    {
        (int heavy, double variance, double bound, double beta) = Predict(a, b, masses, accuracy);
        double[,] exact = Reference.Product<double>(a, b, Transpose.A);
        double[,] c = (double[,])exact.Clone(), mean = new double[c.GetLength(0), c.GetLength(1)];
        double[] errors = new double[trials], estimates = new double[trials];
        MatrixOperand<double> left = a.Stored(sparse), right = b.Stored(sparse);
        using var workspace = new Workspace();
        for (int seed = 0; seed < trials; seed++)
        {
            ProductResult result = a == b
                ? SampledProduct.Gram<double>(left, c, accuracy, seed, Transpose.A, workspace)
                : SampledProduct.Multiply<double>(left, right, c, accuracy, seed, Transpose.A, workspace);
            Assert.Equal(heavy, result.ExactTerms);
            Assert.Equal(1, result.ErrorBound / bound, 1e-9);
            Assert.Equal(1, result.Beta / beta, 1e-9);
            errors[seed] = Math.Pow(Reference.Distance<double>(exact, c), 2);
            estimates[seed] = Math.Pow(result.ErrorEstimate, 2);
            for (int i = 0; i < c.Length; i++) mean.AsSpan()[i] += c.AsSpan()[i] / trials;
        }

        Assert.InRange(Reference.Distance<double>(exact, mean), 0, 6 * Math.Sqrt(variance / trials));
        AssertMean(variance, errors);
        AssertMean(variance, estimates);
        FailureRates.AssertAtMost(accuracy.FailureProbability, errors.Count(error => error > bound * bound), trials);
    }

    internal static void AssertMean(double expected, double[] values)
    {
        double mean = values.Average(), spread = Math.Sqrt(values.Sum(value => (value - mean) * (value - mean))) / values.Length;
        Assert.Equal(expected, mean, (6 * spread) + (1e-9 * expected));
    }

    /// <summary>
    /// Tries the three accuracies with a failure probability so small that no run may fail. Returns how many sampled.
    /// </summary>
    internal static int AssertPromises(double[,] a, double[,] b, double tolerance, TermProbabilities probabilities, int trials)
    {
        const double Failure = 1e-6;
        double[,] exact = Reference.Product<double>(a, b, Transpose.A), c = (double[,])exact.Clone();
        double frobenius = Operands.Norm(a.AsSpan()) * Operands.Norm(b.AsSpan());
        static double Norm(double[,] x) => Math.Sqrt(Operands.SpectralNorm(Reference.Product<double>(x, x, Transpose.A)));
        double spectral = Norm(a) * Norm(b);
        (Accuracy, double)[] promises =
        [
            (Accuracy.Relative(tolerance, Failure), Operands.Norm(exact.AsSpan())),
            (Accuracy.Frobenius(tolerance, Failure), frobenius), (Accuracy.Spectral(tolerance, Failure), spectral),
        ];
        int sampled = 0;
        using var workspace = new Workspace();
        foreach ((Accuracy plain, double norm) in promises)
        {
            Accuracy accuracy = plain with { Probabilities = probabilities };
            ProductSampler<double> sampler = a == b ? new(a, accuracy) : new(a, b, accuracy, Transpose.A);
            for (int seed = 0; seed < trials; seed++)
            {
                ProductResult result = sampler.Draw(c, seed, workspace);
                bool isSpectral = accuracy.Kind == AccuracyKind.Spectral;
                double error = isSpectral ? Operands.SpectralDistance(exact, c) : Reference.Distance<double>(exact, c);
                Assert.InRange(error, 0, Math.Min(result.ErrorBound, tolerance * norm) + (1e-13 * frobenius));
                Assert.InRange(result.ErrorBound, 0, tolerance * (isSpectral ? frobenius : norm) * (1 + 1e-12));
                if (result.IsExact) break;
                if (seed == 0) sampled++;
            }
        }

        return sampled;
    }

    private static TermProbabilities Choose(string choice, double[] masses) =>
        choice == "optimal" ? default
        : choice == "uniform" ? TermProbabilities.Uniform : TermProbabilities.ProportionalTo(masses);

    // Takes out the heaviest term for as long as it would be drawn at least once on average.
    private static (int Heavy, double Variance, double Bound, double Beta) Predict(
        double[,] a, double[,] b, double[] masses, Accuracy accuracy)
    {
        double[] weights = Operands.Weights(a, b);
        List<int> light = [.. Enumerable.Range(0, masses.Length).Where(k => weights[k] > 0).OrderBy(k => masses[k])];
        int draws = accuracy.SampleCount;
        for (; draws * masses[light[^1]] >= light.Sum(k => masses[k]); draws--) light.RemoveAt(light.Count - 1);

        HashSet<int> isLight = [.. light];
        double mass = light.Sum(k => masses[k]), total = light.Sum(k => weights[k]);
        double[,] lightRows = a.ScaleRows(k => isLight.Contains(k) ? 1 : 0);
        double norm = Operands.Norm(Reference.Product<double>(lightRows, b, Transpose.A).AsSpan());
        double beta = light.Min(k => masses[k] / mass / (weights[k] / total));
        double variance = (light.Sum(k => weights[k] * weights[k] * mass / masses[k]) - (norm * norm)) / draws;
        double bound = (1 + Math.Sqrt(2 / beta * Math.Log(1 / accuracy.FailureProbability))) * total / Math.Sqrt(beta * draws);
        return (accuracy.SampleCount - draws, variance, bound, beta);
    }

    private static (double[,] A, double[,] B) Input(string name)
    {
        double[,] a = Operands.Uniform<double>(Terms, 4, 1), b = Operands.Uniform<double>(Terms, 3, 2);
        if (name != "cancelling")
        {
            return name switch
            {
                "dominant" => (a.ScaleRows(k => k == 77 ? 1e4 : 1), b),
                "heavy tails" => (Operands.HeavyTailed<double>(Terms, 4, 3), b),
                "zero rows" => (a.ScaleRows(k => k % 3 == 0 ? 0 : 1), b.ScaleRows(k => k % 7 == 0 ? 0 : 1)),
                _ => (a, b),
            };
        }

        a.AsSpan()[..(a.Length / 2)].CopyTo(a.AsSpan()[(a.Length / 2)..]);
        b.AsSpan()[..(b.Length / 2)].CopyTo(b.AsSpan()[(b.Length / 2)..]);
        return (a, b.ScaleRows(k => k < Terms / 2 ? 1 : -1));
    }
}
