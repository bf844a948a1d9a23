using FastSketch.Algorithms;
using FastSketch.Sparse;
using static FastSketch.Tests.Support.GraphFamilies;

namespace FastSketch.Tests.Algorithms;

/// <summary>Matrices whose entries span many decades, against references that keep the digits of their small values.</summary>
public sealed class WideRangeSpectrumTests
{
    [Fact, Large]
    public void The_top_of_a_modest_graph_is_left_to_the_dense_solver()
    {
        CsrMatrix<double> path = Grid(520).Weighted(5, 1).Laplacian<double>();
        double[] top = new double[1];
        using var spectrum = new SymmetricSpectrum();
        Assert.Equal(SpectrumMethod.Dense, spectrum.Highest(path, top, options: new() { Tolerance = 1e-4 }).Method);
        Assert.Equal((519, 520), (CountBelow(path, top[0] * (1 - 1e-12)), CountBelow(path, top[0] * (1 + 1e-12))));
    }

    [Theory]
    [InlineData(2.5)]
    [InlineData(6)]
    public void A_path_in_float_has_one_zero_whether_sparse_or_dense(double decades)
    {
        CsrMatrix<float> path = Grid(40).Weighted(decades, 3).Laplacian<float>();
        double[] weights = [.. Enumerable.Range(0, 39).Select(v => (double)-path[v, v + 1])];

        // The values that are not zero are those of the edges' matrix, which is the fixed chain in the units √w.
        double[] expected = [0, .. LowestOfScaledChain([.. weights.Select(Math.Sqrt)], 3)];
        (float[] values, float[] bounds) = (new float[4], new float[4]);
        using var spectrum = new SymmetricSpectrum();
        for (int form = 0; form < 2; form++)
        {
            SpectrumResult result = form == 0
                ? spectrum.Lowest<float>(path, values, new float[40, 4], bounds)
                : spectrum.Lowest<float>(path.ToDense(), values, errorBounds: bounds);
            Assert.True(result.Search is { Converged: true, RelativeErrorBound: < 1e-2 }, $"{result}");
            for (int i = 0; i < 4; i++) Assert.Equal(expected[i], values[i], Math.Min(bounds[i], 1e-4 * expected[i]));
        }
    }

    [Theory, Large]
    [InlineData(200, 2)]
    [InlineData(202, 2)]
    [InlineData(202, 202)]
    public void A_faint_bridge_keeps_its_digits_at_any_size(int vertices, int count)
    {
        var graph = new EdgeList(vertices);
        for (int v = 1; v < vertices; v++) graph.Add(v - 1, v, v == vertices / 2 ? 1e-15 : 1);
        double[] values = new double[count];
        using var spectrum = new SymmetricSpectrum();
        Assert.True(spectrum.Lowest(graph.Laplacian<double>(), values).Converged);
        Assert.Equal(1, values[1] / (4e-15 / vertices), 1e-8);
        Assert.True(spectrum.Lowest(graph.Laplacian<double>().ToDense(), values).Converged);
        Assert.Equal(1, values[1] / (4e-15 / vertices), 1e-8);
        Assert.Equal(values.Order(), values);
    }

    [Theory, Large]
    [InlineData(1, 27)]
    [InlineData(1, 33)]
    [InlineData(3, 33)]
    public void Rows_in_mixed_units_keep_their_small_values(int count, int bits)
    {
        var random = new Random(bits);
        double[] units = [.. Enumerable.Range(0, 300).Select(_ => Math.ScaleB(1, random.Next(-bits, bits)))];
        double[] values = new double[count];
        using var spectrum = new SymmetricSpectrum();
        SpectrumResult result = spectrum.Lowest(Poisson<double>(300).Map((i, j, entry) => units[i] * entry * units[j]), values);
        Assert.True(result is { Converged: true, Method: SpectrumMethod.Davidson }, $"{result}");
        Assert.InRange(result.Search.RelativeErrorBound, 1e-16, 1e-8);
        Assert.Equal(LowestOfScaledChain(units, count), values, (x, y) => Math.Abs((x / y) - 1) < 1e-8);
    }

    [Theory, Large]
    [InlineData(230)]
    [InlineData(4200)]
    public void A_value_on_heavy_rows_does_not_hide_behind_light_ones(int order)
    {
        // The first two rows are apart from the rest, and have the eigenvalue −2⁻²¹, which is one rounding of their entries.
        double heavy = Math.ScaleB(1, 31), lowest = -Math.ScaleB(1, -21);
        CsrMatrix<double> a = Poisson<double>(order).Map((i, j, entry) =>
            i < 2 != j < 2 ? 0 : i >= 2 ? 1e-6 * entry : i == j ? heavy : lowest - heavy);
        (double[] values, double[] bounds) = (new double[1], new double[1]);
        using var spectrum = new SymmetricSpectrum();
        SpectrumResult result = spectrum.Lowest<double>(a, values, errorBounds: bounds);
        Assert.Equal(lowest, values[0], bounds[0]);
        Assert.False(result.Converged && values[0] > 0, $"{values[0]} ± {bounds[0]}: {result}");
    }

    [Fact, Large]
    public void Zeros_on_rows_of_different_sizes_converge()
    {
        // Two free chains. The sign of the couplings keeps the matrix from being a Laplacian, and does not change its values.
        var graph = new EdgeList(4200);
        for (int v = 2; v < 4200; v++) graph.Add(v - 2, v, v % 2 == 0 ? 1 : 1 << 20);
        (double[] values, double[] bounds) = (new double[1], new double[1]);
        using var spectrum = new SymmetricSpectrum();
        CsrMatrix<double> a = graph.Laplacian<double>().Map((_, _, entry) => Math.Abs(entry));
        Assert.True(spectrum.Lowest<double>(a, values, errorBounds: bounds).Search is { Converged: true, ErrorBound: < 1e-6 });
        Assert.Equal(0, values[0], bounds[0]);
    }

    [Fact]
    public void A_value_that_cannot_be_told_from_zero_has_no_relative_bound()
    {
        double[,] singular = { { 1, 3 }, { 3, 9 } };
        using var spectrum = new SymmetricSpectrum();
        Assert.True(spectrum.Lowest(singular, new double[1]).Search is { Converged: true, RelativeErrorBound: 1 });
    }

    // The inverse of S·tridiag(−1, 2, −1)·S is known, and its largest eigenvalues are no trouble.
    private static double[] LowestOfScaledChain(double[] units, int count)
    {
        int n = units.Length;
        var inverse = MathNet.Numerics.LinearAlgebra.Double.DenseMatrix.Create(
            n, n, (i, j) => (Math.Min(i, j) + 1.0) * (n - Math.Max(i, j)) / (n + 1) / (units[i] * units[j]));
        return [.. DenseGraphs.Eigenvalues(inverse).OrderDescending().Take(count).Select(value => 1 / value)];
    }

    // Sturm's count for a tridiagonal matrix.
    private static int CountBelow(CsrMatrix<double> a, double limit)
    {
        (int count, double pivot) = (0, 1);
        for (int i = 0; i < a.Rows; i++)
        {
            pivot = a[i, i] - limit - (i > 0 ? a[i, i - 1] * a[i, i - 1] / pivot : 0);
            count += pivot < 0 ? 1 : 0;
        }

        return count;
    }
}
