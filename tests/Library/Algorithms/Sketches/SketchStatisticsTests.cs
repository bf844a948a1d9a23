using FastSketch.Algorithms;
using FastSketch.IO;

namespace FastSketch.Tests.Algorithms;

/// <summary>
/// What holds over many seeds. Means are allowed six standard errors, which a normal law exceeds twice in 10⁹ times.
/// </summary>
[Large]
public sealed class SketchStatisticsTests
{
    private const int Size = 12;

    public static TheoryData<SketchKind> Kinds => SketchTests.Kinds;

    [Theory]
    [InlineData("agreeing", 4000)]
    [InlineData("dominant", 4000)]
    [InlineData("heavy tails", 4000)]
    [InlineData("cancelling", 4000)]
    [InlineData("spambase.data", 150)]
    [InlineData("optdigits.tra", 150)]
    [InlineData("sat.trn", 150)]
    [InlineData("illc1850.mtx.gz", 300)]
    [InlineData("classic3.mtx.gz", 150)]
    public void Products_are_unbiased_with_the_predicted_error_and_bound(string input, int trials)
    {
        (double[,] a, double[,] b) = Input(input);
        foreach (SketchKind kind in Enum.GetValues<SketchKind>())
            AssertMoments(kind, a, b, trials, sparse: input.Contains(".mtx", StringComparison.Ordinal));
    }

    [Fact]
    public void The_least_failure_probability_gives_a_row_count() => Assert.True(
        Sketch.RowsForSubspace(SketchKind.Hadamard, 0.5, double.Epsilon, 3)
        > Sketch.RowsForSubspace(SketchKind.Hadamard, 0.5, 1e-300, 3));

    [Theory, MemberData(nameof(Kinds))]
    public void The_rows_for_a_subspace_keep_its_lengths(SketchKind kind)
    {
        // Coordinate axes are the worst case of the sparse kinds, and a constant vector that of an unsigned transform.
        const int Length = 256, Trials = 1000;
        double[,] basis = new double[Length, 3];
        (basis[0, 0], basis[1, 1]) = (1, 1);
        for (int i = 2; i < Length; i++) basis[i, 2] = 1 / Math.Sqrt(Length - 2);

        int rows = Sketch.RowsForSubspace(kind, 0.3, 0.01, 3, Length), failures = 0;
        double[,] image = new double[rows, 3];
        double[] values = new double[3];
        for (int seed = 0; seed < Trials; seed++)
        {
            new Sketch(kind, rows, seed).Apply<double>(basis, image);
            Norms.SingularValues<double>(image, values);
            if (values[0] > 1.3 || values[2] < 0.7) failures++;
        }

        FailureRates.AssertAtMost(0.01, failures, Trials);
    }

    [Fact]
    public void Row_counts_follow_their_formulas()
    {
        Assert.Equal(20_000, Sketch.RowsForProduct(SketchKind.CountSketch, 0.1, 0.01));
        Assert.Equal(Math.Ceiling(5 * Math.Log(200) / 0.01), Sketch.RowsForProduct(SketchKind.Signs, 0.1, 0.01));
        Assert.Equal(400, Sketch.RowsForProduct(SketchKind.Gaussian, 0.1, 0.5));

        double net = (100 * Math.Log(9)) + Math.Log(200), spread = 10 + Math.Sqrt(8 * Math.Log(2e6 * 300));
        Assert.Equal(Math.Ceiling(4 * Math.Pow(10 + Math.Sqrt(2 * Math.Log(200)), 2)), Subspace(SketchKind.Gaussian));
        Assert.Equal(Math.Ceiling(net * 4 * 1.25 / (0.375 * 0.375)), Subspace(SketchKind.Signs));
        Assert.Equal(Math.Ceiling(10_100 / (0.01 * 0.75 * 0.75)), Subspace(SketchKind.SparseSigns));
        double lowerRate = 0.75 + (0.25 * Math.Log(0.25));
        Assert.Equal(Math.Ceiling(spread * spread * Math.Log(30_000) / lowerRate), Subspace(SketchKind.Hadamard));

        Contracts.Refuses("tolerance", () => Sketch.RowsForProduct(SketchKind.CountSketch, 1e-3, 1e-9), "0.001");
        Contracts.Refuses("tolerance", () => Sketch.RowsForSubspace(SketchKind.Signs, 1e-200, 0.1, 3));
        Contracts.Refuses("tolerance", () => Sketch.RowsForSubspace(SketchKind.Signs, 1, 0.1, 3));
        Contracts.Refuses("dimension", () => Sketch.RowsForSubspace(SketchKind.Signs, 0.5, 0.1, 0));

        static int Subspace(SketchKind kind) => Sketch.RowsForSubspace(kind, 0.5, 0.01, 100, 1_000_000);
    }

    [Fact]
    public void The_dense_bound_lies_above_the_exact_tail_of_its_worst_case()
    {
        // For one unit vector the error is |χ²/t − 1|.
        foreach (int rows in (int[])[1, 10, 1000])
        {
            for (double deviation = 0.05; deviation < 30; deviation *= 1.5)
            {
                double tail = MathNet.Numerics.SpecialFunctions.GammaUpperRegularized(rows / 2.0, rows * (1 + deviation) / 2)
                    + MathNet.Numerics.SpecialFunctions.GammaLowerRegularized(rows / 2.0, rows * Math.Max(0, 1 - deviation) / 2);
                Assert.InRange(tail, 0, DenseProjectionBound.Tail(3 * deviation, 3, rows));
            }
        }

        long needed = DenseProjectionBound.Samples(0.3, 1e-9, 3);
        Assert.InRange(0.3, DenseProjectionBound.Deviation(1e-9, 3, needed), DenseProjectionBound.Deviation(1e-9, 3, needed - 1));
    }

    [Theory, MemberData(nameof(Kinds))]
    public void A_million_float_rows_lose_little_to_rounding(SketchKind kind)
    {
        float[,] a = Operands.Uniform<float>(1_000_000, 2, 1), narrow = new float[8, 2];
        double[,] wide = new double[8, 2];
        new Sketch(kind, 8, 0).Apply<float>(a, narrow);
        new Sketch(kind, 8, 0).Apply<double>(Reference.ToDouble<float>(a), wide);

        // Roundings of random sign grow as the root of their number.
        double error = Reference.Distance<float>(wide, narrow) / Operands.Norm(wide.AsSpan());
        Assert.InRange(error, 0, 1000 * Reference.Epsilon<float>());
    }

    [Theory, MemberData(nameof(Kinds))]
    public void The_check_accepts_the_bound_of_the_sampler_and_rejects_a_smaller_one(SketchKind kind)
    {
        double[,] a = Operands.Uniform<double>(300, 3, 1);
        var sampler = new SketchSampler<double>(a, new Sketch(kind, 64, 0));
        double[] observed = new double[1000];
        var points = new TailPoint[8];
        Assert.Equal(Verdict.Consistent, ConcentrationCheck.Run(sampler, sampler.Bound(), observed.AsSpan(), points, 1).Verdict);
        TailBound understated = sampler.Bound().Scaled(0.1);
        Assert.Equal(Verdict.Violated, ConcentrationCheck.Run(sampler, understated, observed.AsSpan(), points, 1).Verdict);
    }

    private static (double[,] A, double[,] B) Input(string name)
    {
        double[,] a = Operands.Uniform<double>(60, 3, 1), b = Operands.Uniform<double>(60, 2, 2);
        switch (name)
        {
            case "agreeing": return (a, b);
            case "dominant": return (a.ScaleRows(k => k == 7 ? 30 : 1), b.ScaleRows(k => k == 7 ? 30 : 1));
            case "heavy tails": return (Operands.HeavyTailed<double>(60, 3, 1), Operands.HeavyTailed<double>(60, 2, 5));
            case "cancelling":
                a.AsSpan()[..90].CopyTo(a.AsSpan()[90..]);
                b.AsSpan()[..60].CopyTo(b.AsSpan()[60..]);
                return (a, b.ScaleRows(k => k < 30 ? 1 : -1));
        }

        double[,] data = MatrixFile.Read<double>(SharedData.PathOf($"dense/{name}")).ToDense();
        int rows = data.GetLength(0);
        return (data.AsSpan2D(0, 0, rows, 16).ToArray(), data.AsSpan2D(0, 8, rows, 16).ToArray());
    }

    private static void AssertMoments(SketchKind kind, double[,] a, double[,] b, int trials, bool sparse)
    {
        double[,] exact = Reference.Product<double>(a, b, Transpose.A);
        double[,] c = (double[,])exact.Clone(), mean = exact.ScaleRows(_ => 0);

        // Entries of constant size reproduce each term's own product exactly, so only a Gaussian sketch attains the formula.
        double norms = Operands.Norm(a.AsSpan()) * Operands.Norm(b.AsSpan());
        double gaussian = ((norms * norms) + Reference.Dot(exact.AsSpan(), exact.AsSpan())) / Size;
        double variance = gaussian - (kind == SketchKind.Gaussian ? 0 : 2 * Operands.Weights(a, b).Sum(w => w * w) / Size);
        double[] errors = new double[trials], estimates = new double[trials];
        MatrixOperand<double> left = a.Stored(sparse), right = b.Stored(sparse);
        using var workspace = new Workspace();

        // Fewer trials can only judge a bound that may fail more often.
        (int failures, double probability) = (0, trials < 500 ? 0.1 : 0.02);
        for (int seed = 0; seed < trials; seed++)
        {
            ProductResult result = SketchedProduct.Multiply<double>(
                left, right, c, kind, Accuracy.Samples(Size, probability), seed, Transpose.A, workspace);
            double error = Reference.Distance<double>(exact, c);
            (errors[seed], estimates[seed]) = (error * error, result.ErrorEstimate * result.ErrorEstimate);
            if (error > result.ErrorBound) failures++;
            for (int i = 0; i < c.Length; i++) mean.AsSpan()[i] += c.AsSpan()[i] / trials;
        }

        Assert.InRange(Reference.Distance<double>(exact, mean), 0, 6 * Math.Sqrt(variance / trials));
        FailureRates.AssertAtMost(probability, failures, trials);
        AssertMean(variance, errors);
        AssertMean(((Size * gaussian) + variance) / (Size + 1), estimates);
    }

    internal static void AssertMean(double expected, double[] values)
    {
        double mean = values.Average();
        Assert.Equal(expected, mean, 6 * Math.Sqrt(values.Sum(x => (x - mean) * (x - mean))) / values.Length);
    }
}
