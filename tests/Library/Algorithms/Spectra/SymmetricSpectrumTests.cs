using FastSketch.Algorithms;
using FastSketch.IO;
using FastSketch.Sparse;
using static FastSketch.Tests.Support.GraphFamilies;

namespace FastSketch.Tests.Algorithms;

public sealed class SymmetricSpectrumTests
{
    [Theory, Large]
    [InlineData(5e-5)]
    [InlineData(-1e-4)]
    [InlineData(1e-11)]
    [InlineData(1)]
    public void A_small_shift_is_not_taken_for_rounding(double shift)
    {
        double[] expected = [.. FreePath(2001).Take(2).Select(value => value + shift)];
        SpectrumResult result = AssertLowest(Shifted(Grid(2001).Laplacian<double>(), shift), expected, 1e-4);
        Assert.Equal((SpectrumMethod.Davidson, Assumptions.None), (result.Method, result.Assumptions));
    }

    [Fact, Large]
    public void A_potential_binds_a_state_on_a_ring()
    {
        const int Points = 4000;
        const double Step = 20.0 / Points;
        CsrMatrix<double> hamiltonian = Grid(Points).Add(0, Points - 1).Laplacian<double>().Map((i, j, entry) =>
            (entry / (2 * Step * Step)) - (i == j ? Math.Pow(Math.Cosh(-10 + (i * Step)), -2) : 0));
        double[] values = new double[2];
        using var spectrum = new SymmetricSpectrum();
        Assert.True(spectrum.Lowest(hamiltonian, values).Search is { Converged: true, ErrorBound: < 1e-10 });

        // From SciPy's shift-invert solver.
        Assert.Equal([-0.5000004944, 0.0151971115], values, (x, y) => Math.Abs(x - y) < 1e-9);
    }

    [Theory, Large]
    [InlineData(1e10, 0)]
    [InlineData(1e30, 0)]
    [InlineData(1e30, -0.05)]
    public void A_penalty_fixes_the_sides_of_a_grid(double penalty, double shift)
    {
        double[] expected = [.. Sums(FixedPath(58), FreePath(60)).Take(6).Select(value => value + shift)];
        AssertLowest(Shifted(Penalized(penalty, 60, 60), shift), expected, 1e-9, slack: 0.01 / penalty);
    }

    [Fact, Large]
    public void A_cube_is_left_to_the_approximate_factor()
    {
        double[] expected = [.. Sums(Sums(FixedPath(28), FreePath(30)), FreePath(30)).Take(3)];
        AssertLowest(Penalized(1e30, 30, 30, 30), expected, 1e-6);
    }

    [Theory, Large]
    [InlineData(0)]
    [InlineData(-400)]
    public void The_modes_of_a_stiffness_matrix_are_found(double shift)
    {
        CsrMatrix<double> stiffness = MatrixMarket.ReadSparse<double>(SharedData.PathOf("stiffness/bcsstk13.mtx.gz"));

        // From SciPy's shift-invert solver. The largest eigenvalue is 3e12.
        double[] modes = [284.33281264, 406.10084602, 419.44605160];
        AssertLowest(Shifted(stiffness, shift), [.. modes.Select(value => value + shift)], 1e-7, slack: 1e-7);
    }

    [Fact, Large]
    public void Both_ends_of_a_long_chain_are_found()
    {
        CsrMatrix<double> chain = Poisson<double>(20_000);
        AssertLowest(chain, [.. FixedPath(20_000).Take(2)], 1e-10);
        AssertLowest(chain.Scaled(-1), [.. FixedPath(20_000).Select(value => -value).Order().Take(2)], 1e-10);
    }

    [Theory]
    [InlineData(1, 1)]
    [InlineData(1e150, 1e15)]
    [InlineData(1e-150, 1e-15)]
    public void Scaling_the_matrix_scales_repeated_values(double scale, double singleScale)
    {
        double[] expected = [.. Sums(Sums(FixedPath(4), FreePath(6)), FreePath(6)).Take(4)];
        CsrMatrix<double> cube = Penalized(1e20, 6, 6, 6);
        AssertLowest(cube.Scaled(scale), [.. expected.Select(value => value * scale)], 1e-9);
        CsrMatrix<float> single = CsrMatrix.FromDense(Reference.Rounded<float>(cube.ToDense(), singleScale));
        AssertLowest(single, [.. expected.Select(value => value * singleScale)], 1e-3, slack: 1e-6 * singleScale);
    }

    [Fact, Large]
    public void Shifted_permuted_and_negated_matrices_agree_with_MathNet()
    {
        for (int seed = 0; seed < 12; seed++)
        {
            // Weights of either sign, and one tiny entry that sends so small a matrix to an iteration.
            var random = new Random(seed);
            double[,] a = PowerLaw(210, 300 + (40 * seed), seed).Weighted(2, seed).Laplacian<double>().ToDense();
            for (int i = 0; i < 210; i++)
            {
                a[i, i] += seed % 3 == 0 ? 0 : (seed % 3 == 1 ? 1 : -3) * random.NextDouble();
                for (int j = 0; j < i; j++) a[j, i] = a[i, j] *= random.Next(10) < seed % 4 ? -1 : 1;
            }

            a[0, 1] = a[1, 0] = 1e-9;
            double[] all = DenseGraphs.Eigenvalues(MathNet.Numerics.LinearAlgebra.Double.DenseMatrix.OfArray(a));
            int[] order = [.. Enumerable.Range(0, 210)];
            random.Shuffle(order);
            var permuted = new double[210, 210];
            for (int i = 0; i < permuted.Length; i++) permuted[order[i / 210], order[i % 210]] = a[i / 210, i % 210];

            double slack = 1e-13 * all.Max(Math.Abs);
            SpectrumResult result = AssertLowest(CsrMatrix.FromDense(permuted), all[..(1 + seed)], slack: slack);
            Assert.NotEqual(SpectrumMethod.Dense, result.Method);
            double[] highest = new double[1 + seed];
            using var spectrum = new SymmetricSpectrum();
            Assert.True(spectrum.Highest(CsrMatrix.FromDense(a).Scaled(-1), highest).Converged);
            Assert.Equal(all[..(1 + seed)], highest, (x, y) => Math.Abs(x + y) <= slack + (1e-10 * Math.Abs(x)));
        }
    }

    [Fact]
    public void The_whole_spectrum_under_a_penalty_keeps_its_digits()
    {
        CsrMatrix<double> grid = Shifted(Penalized(1e30, 6, 5), -1);
        double[] expected = [.. Sums(FixedPath(4), FreePath(5)).Select(value => value - 1), .. Enumerable.Repeat(1e30, 10)];
        Assert.Equal(SpectrumMethod.Dense, AssertLowest(grid, expected, 1e-10).Method);

        double[] values = new double[30];
        using var spectrum = new SymmetricSpectrum();
        spectrum.Highest(grid.ToDense(), values);
        Assert.Equal(expected.Reverse(), values, (x, y) => Math.Abs((x / y) - 1) < 1e-12);
    }

    [Fact]
    public void A_matrix_without_a_diagonal_loses_nothing_to_its_scaling()
    {
        CsrMatrix<double> adjacency = Grid(61).Weighted(10, 1).Laplacian<double>().Map((i, j, entry) => i == j ? 0 : -entry);
        double[] expected = DenseGraphs.Eigenvalues(DenseGraphs.ToMathNet(adjacency));
        SpectrumResult result = AssertLowest(adjacency, expected, slack: 1e-14 * expected[^1]);
        Assert.InRange(result.Search.ErrorBound, 0, 1e-13 * expected[^1]);
    }

    [Fact]
    public void A_faint_tie_in_a_small_graph_keeps_its_digits()
    {
        EdgeList triangles = new EdgeList(6).Add(0, 1).Add(1, 2).Add(2, 0).Add(3, 4).Add(4, 5).Add(5, 3).Add(2, 3, 3e-15);
        AssertLowest(triangles.Laplacian<double>(), [0, 2e-15], 1e-9, slack: 1e-28);
        AssertLowest(triangles.Laplacian<double>(), [0, 2e-15, 3, 3, 3, 3], slack: 1e-14);
    }

    [Fact]
    public void What_is_assumed_shows_in_the_result()
    {
        using var spectrum = new SymmetricSpectrum();
        double[] values = new double[2];
        double[,] nearly = { { 2, 0.1 }, { Math.BitIncrement(0.1), 2 } };
        Assert.Equal(Assumptions.Symmetrized, spectrum.Lowest(nearly, values).Assumptions);
        Assert.Equal([1.9, 2.1], values, (x, y) => Math.Abs(x - y) < 1e-15);

        CsrMatrix<double> printed = Grid(15, 15).Laplacian<double>().Map((_, _, entry) => Math.Round(entry / 7, 6));
        printed = printed.Map((i, j, entry) => i == j && i % 2 == 0 ? Math.Round(entry + 1e-6, 6) : entry);
        using var told = new SymmetricSpectrum(MatrixKind.Laplacian);
        Assert.True(told.Lowest(printed, values) is { Method: SpectrumMethod.Laplacian, Assumptions: Assumptions.Laplacian });
        Assert.Equal([0, 0.142857 * FreePath(15)[1]], values, (x, y) => Math.Abs(x - y) < 1e-12);
    }

    [Fact]
    public void Keeps_the_contracts()
    {
        CsrMatrix<double> a = Penalized(1e20, 15, 14);
        using var spectrum = new SymmetricSpectrum();
        (double[] values, double[,] vectors) = (new double[2], new double[210, 2]);
        Contracts.AllocatesNothing(workspace => spectrum.Lowest<double>(a, values, vectors, workspace: workspace));
        Contracts.SameBitsOnAnyThreads<double>(workspace =>
        {
            spectrum.Lowest<double>(a, values, vectors, workspace: workspace);
            return [.. values, .. vectors.AsSpan()];
        });

        SpectrumResult cut = spectrum.Lowest(a, values, options: new() { MaxIterations = 3 });
        Assert.Equal(StopReason.IterationLimit, cut.Search.StopReason);
        double[,] skew = { { 1, 2 }, { 3, 4 } };
        Contracts.Refuses("a", () => spectrum.Lowest(skew, values), "symmetric");
        Contracts.Refuses("a", () => spectrum.Lowest(new double[2, 3], values), "square");
        Contracts.Refuses("a", () => spectrum.Lowest(a.Map((_, _, _) => double.NaN), values), "NaN");
        Contracts.Refuses("values", () => spectrum.Lowest(a, new double[211]), "only 210");
        Assert.Throws<OperationCanceledException>(() => spectrum.Lowest(a, values, cancellationToken: new(canceled: true)));
        spectrum.Dispose();
        Assert.Throws<ObjectDisposedException>(() => spectrum.Lowest(a, values));
    }

    private static double[] FreePath(int n) =>
        [.. Enumerable.Range(0, n).Select(k => Math.Pow(2 * Math.Sin(k * Math.PI / 2 / n), 2))];

    private static double[] FixedPath(int n) => FreePath(n + 1)[1..];

    private static double[] Sums(double[] first, double[] second) => [.. first.SelectMany(x => second, (x, y) => x + y).Order()];

    private static CsrMatrix<double> Shifted(CsrMatrix<double> a, double shift) =>
        a.Map((i, j, entry) => i == j ? entry + shift : entry);

    // A grid with a penalty on the two faces that its first side runs between.
    private static CsrMatrix<double> Penalized(double penalty, params int[] sides) => Grid(sides).Laplacian<double>()
        .Map((i, j, entry) => i == j && (i + 1) % sides[0] < 2 ? entry + penalty : entry);

    // The slack is the error of the expected values themselves.
    private static SpectrumResult AssertLowest<T>(CsrMatrix<T> a, double[] expected, double share = 1, double slack = 0)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        T[] values = new T[expected.Length], bounds = new T[expected.Length];
        var vectors = new T[a.Rows, expected.Length];
        using Workspace workspace = Contracts.Poisoned();
        using var spectrum = new SymmetricSpectrum();
        SpectrumResult result = spectrum.Lowest<T>(a, values, vectors, bounds, workspace: workspace);
        Assert.True(result.Converged && result.Search.RelativeErrorBound <= share, $"{result}");

        double[,] rows = Reference.ToDouble<T>(vectors, transposed: true);
        var product = new T[a.Rows, expected.Length];
        a.Multiply(vectors, product);
        double[,] images = Reference.ToDouble<T>(product, transposed: true);
        double rounding = 1000 * Reference.Epsilon<T>(), size = expected.Max(Math.Abs);
        for (int i = 0; i < expected.Length; i++)
        {
            double allowed = double.CreateChecked(bounds[i]) + slack + (1e-15 * Math.Abs(expected[i]));
            Assert.Equal(expected[i], double.CreateChecked(values[i]), allowed);

            // The plain product of this check rounds in the size of the rows that the vector lies on.
            double weight = 0;
            for (int v = 0; v < a.Rows; v++) weight += Math.Abs(double.CreateChecked(a[v, v])) * rows[i, v] * rows[i, v];
            allowed += (1e-4 * size) + (Reference.Epsilon<T>() * weight);
            Assert.Equal(expected[i], Reference.Dot(rows.GetRowSpan(i), images.GetRowSpan(i)), allowed);
            for (int j = 0; j <= i; j++)
                Assert.Equal(i == j ? 1 : 0, Reference.Dot(rows.GetRowSpan(i), rows.GetRowSpan(j)), rounding);
        }

        return result;
    }
}
