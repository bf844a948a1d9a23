using FastSketch.Algorithms;
using FastSketch.IO;
using static FastSketch.Tests.Algorithms.KernelFunctionTests;

namespace FastSketch.Tests.Algorithms;

/// <summary>
/// What holds over many seeds. Means are allowed six standard errors, which a normal law exceeds twice in 10⁹ times.
/// </summary>
[Large]
public sealed class FeatureSamplerTests
{
    public static TheoryData<KernelKind> Kinds => KernelFunctionTests.Kinds;

    public static MatrixTheoryData<KernelKind, string> Inputs =>
        new(Enum.GetValues<KernelKind>(), ["heavy tails", "spambase.data", "optdigits.tra", "sat.trn"]);

    [Theory, MemberData(nameof(Inputs))]
    public void Draws_are_unbiased_with_the_predicted_error(KernelKind kind, string input)
    {
        const int Features = 6, Trials = 1500;
        double[,] points = Points(input, 10);
        KernelFunction kernel = Make(kind, 0.5 / points.GetLength(1));
        double[,] exact = Definition(kernel, points, points), draw = new double[10, 10], mean = new double[10, 10];

        // One feature gives ±1, or a cosine whose square is the mean of 1 and the cosine at twice the distance.
        double variance = exact.Cast<double>().Sum(k => kind switch
        {
            KernelKind.Angular => 1 - (k * k),
            KernelKind.Gaussian => Math.Pow(1 - (k * k), 2) / 2,
            _ => (1 - (k * k)) / 2,
        }) / Features;
        var sampler = new FeatureSampler<double>(points, kernel, Features * kernel.ColumnsPerFeature);
        double[] errors = new double[Trials];
        for (int seed = 0; seed < Trials; seed++)
        {
            sampler.Sample(draw, seed);
            errors[seed] = Math.Pow(Reference.Distance<double>(exact, draw), 2);
            for (int i = 0; i < draw.Length; i++) mean.AsSpan()[i] += draw.AsSpan()[i] / Trials;
        }

        Assert.InRange(Reference.Distance<double>(exact, mean), 0, 6 * Math.Sqrt(variance / Trials));
        SketchStatisticsTests.AssertMean(variance, errors);
    }

    [Theory, MemberData(nameof(Kinds))]
    public void The_columns_for_an_accuracy_meet_it_and_the_check_agrees(KernelKind kind)
    {
        float[,] points = Reference.Rounded<float>(Points("sat.trn", 16)), exact = new float[16, 16];
        KernelFunction kernel = Make(kind, 0.01);
        kernel.Matrix<float>(points, exact);
        double norm = Operands.SpectralNorm(Reference.ToDouble<float>(exact));
        var sampler = new FeatureSampler<float>(points, kernel, kernel.FeatureColumns(0.5, 0.01, 16 / norm, 16));
        Assert.InRange(sampler.Bound().Deviation(0.01) / norm, 0.49, 0.50001);

        float[] observed = new float[1000];
        var tail = new TailPoint[8];
        Assert.Equal(Verdict.Consistent, ConcentrationCheck.Run(sampler, sampler.Bound(), observed.AsSpan(), tail, 1).Verdict);
        FailureRates.AssertAtMost(0.01, observed.Count(error => error > 0.5 * norm), observed.Length);
        TailBound understated = sampler.Bound().Scaled(0.05);
        Assert.Equal(Verdict.Violated, ConcentrationCheck.Run(sampler, understated, observed.AsSpan(), tail, 1).Verdict);
    }

    [Theory, MemberData(nameof(Kinds))]
    public void A_draw_is_the_map_of_its_seed_and_allocates_nothing(KernelKind kind)
    {
        double[,] points = Points("heavy tails", 7), z = new double[7, 22], draw = new double[7, 7];
        new RandomFeatures<double>(Make(kind, 1), 4, 22, seed: 3).Transform(points, z);
        Contracts.AllocatesNothing(workspace => new FeatureSampler<double>(points, Make(kind, 1), 22).Sample(draw, 3, workspace));
        Reference.AssertClose<double>(Reference.Product<double>(z, z, Transpose.B), draw, 1e-12);
    }

    /// <summary>Points with standardized coordinates.</summary>
    private static double[,] Points(string name, int count)
    {
        double[,] all = name == "heavy tails"
            ? Operands.HeavyTailed<double>(count, 4, 1)
            : MatrixFile.Read<double>(SharedData.PathOf($"dense/{name}")).ToDense();
        double[,] coordinates = all.AsSpan2D(0, 0, count, all.GetLength(1)).ToArray().Transposed();
        for (int j = 0; j < coordinates.GetLength(0); j++)
        {
            Span<double> values = coordinates.GetRowSpan(j);
            double mean = values.ToArray().Average();
            foreach (ref double x in values) x -= mean;
            double deviation = Operands.Norm(values) / Math.Sqrt(count);
            foreach (ref double x in values) x = deviation == 0 ? 0 : x / deviation;
        }

        return coordinates.Transposed();
    }
}
