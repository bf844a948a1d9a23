using FastSketch.Algorithms;
using FastSketch.Sparse;

namespace FastSketch.Tests.Algorithms;

/// <summary><see cref="Accuracy.Columns"/>, on tables whose columns have different units and different heavy rows.</summary>
public class UnitColumnTests
{
    private const int Terms = 3000, Width = 4;
    private const double Tolerance = 0.3;

    private static readonly double[] Units = [1e6, 1, 0, 1e-6];

    [Theory]
    [InlineData(Transpose.None, false)]
    [InlineData(Transpose.A, false)]
    [InlineData(Transpose.B, true)]
    [InlineData(Transpose.Both, true)]
    public void The_scaled_error_is_within_its_bound_and_the_tolerance(Transpose transpose, bool sparse)
    {
        double[,] a = Table(seed: 1, Units), b = Table(seed: 2, [1, 1e-9, 1e9, 1]), c = new double[Width, Width];
        CsrMatrix<double> left = CsrMatrix.FromDense(a), right = CsrMatrix.FromDense(b);
        if (!transpose.HasFlag(Transpose.A)) left = left.Transpose();
        if (transpose.HasFlag(Transpose.B)) right = right.Transpose();
        var sampler = new ProductSampler<double>(
            sparse ? left : left.ToDense(), sparse ? right : right.ToDense(), Accuracy.Columns(Tolerance), transpose);
        for (int seed = 0; seed < 3; seed++)
        {
            ProductResult result = sampler.Draw(c, seed, null);
            (double error, double norm) = Scaled(a, b, c);
            Assert.InRange(result.Samples, 1, Terms / 2);
            Assert.InRange(result.ErrorBound, error, Tolerance * norm);
            Assert.InRange(result.ErrorEstimate, error / 5, 5 * error);
        }
    }

    [Theory]
    [InlineData(1e150)]
    [InlineData(1e-150)]
    public void Other_units_draw_the_same_terms(double unit)
    {
        SampledFactors<double> plain = new(), scaled = new();
        double[,] a = Table(seed: 1, [1, 1, 1, 1]), b = Table(seed: 1, [unit, 3, 1 / unit, unit]);
        ProductResult first = SampledProduct.Factor(a, a, plain, Accuracy.Columns(Tolerance), seed: 1, Transpose.A);
        ProductResult second = SampledProduct.Factor(b, b, scaled, Accuracy.Columns(Tolerance), seed: 1, Transpose.A);
        Assert.False(first.IsExact);
        Assert.Equal(plain.Terms, scaled.Terms);
        Assert.Equal(first.ErrorBound, second.ErrorBound, 1e-9);
    }

    [Fact]
    [Large]
    public void A_large_product_is_sampled_and_keeps_the_contracts()
    {
        float[,] a = new float[30_000, 300], c = new float[300, 300];
        new RandomStream(seed: 1).FillUniform(a.AsSpan());
        for (int e = 0; e < a.Length; e++) a.AsSpan()[e] *= e % 2 == 0 ? 1e-15f : 1e15f;
        var plan = new ProductPlan<float>(a);
        Contracts.AllocatesNothing(workspace => plan.Gram(c, Accuracy.Columns(0.2), seed: 1, Transpose.A, workspace));
        Contracts.SameBitsOnAnyThreads(workspace =>
        {
            Assert.False(SampledProduct.Gram<float>(a, c, Accuracy.Columns(0.2), seed: 1, Transpose.A, workspace).IsExact);
            return c.AsSpan().ToArray();
        });
        Assert.Equal(1, c[0, 0] / (1e4 * 1e-30), 0.15);
        Assert.Equal(1, c[1, 1] / (1e4 * 1e30), 0.15);
    }

    [Fact]
    public void What_cannot_be_scaled_is_refused_or_exact()
    {
        double[,] a = Table(seed: 1, Units), c = new double[Width, Width];
        var factors = new SampledFactors<double>();
        Accuracy accuracy = Accuracy.Columns(Tolerance);
        Contracts.Refuses("accuracy", () => EntrywiseSparsifier.Sparsify(a, new CsrMatrix<double>(), accuracy, seed: 1));
        Contracts.Refuses("accuracy", () => SketchedProduct.Gram<double>(a, c, SketchKind.Signs, accuracy, seed: 1));
        (a[5, 2], a[6, 2]) = (double.MaxValue, double.MaxValue);
        Assert.True(SampledProduct.Factor(a, a, factors, accuracy, seed: 1, Transpose.A).IsExact);
        a[5, 2] = double.NaN;
        Contracts.Refuses("a", () => SampledProduct.Factor(a, a, factors, accuracy, seed: 1, Transpose.A), "[5, 2]");
    }

    private static double[,] Table(int seed, double[] units)
    {
        var random = new Random(seed);
        double[,] table = new double[Terms, Width];
        for (int e = 0; e < table.Length; e++) table.AsSpan()[e] = units[e % Width] * Math.Pow(random.NextDouble(), 4);
        return table;
    }

    private static (double Error, double Norm) Scaled(double[,] a, double[,] b, double[,] c)
    {
        (double error, double norm) = (0, 0);
        for (int e = 0; e < c.Length; e++)
        {
            (int i, int j) = Math.DivRem(e, Width);
            double exact = Dot(a, i, b, j), scale = Math.Sqrt(Dot(a, i, a, i) * Dot(b, j, b, j));
            if (scale == 0) Assert.Equal(0, c[i, j]);
            else (error, norm) = (double.Hypot(error, (c[i, j] - exact) / scale), double.Hypot(norm, exact / scale));
        }

        return (error, norm);

        static double Dot(double[,] x, int i, double[,] y, int j) => Enumerable.Range(0, Terms).Sum(k => x[k, i] * y[k, j]);
    }
}
