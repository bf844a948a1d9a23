using FastSketch.Algorithms;
using FastSketch.IO;
using FastSketch.Sparse;
using static FastSketch.Tests.Algorithms.Systems;
using static FastSketch.Tests.Support.GraphFamilies;

namespace FastSketch.Tests.Algorithms;

/// <summary>Matrices as people assemble them, with answers that are known by hand.</summary>
public sealed class GivenProblemTests
{
    private static readonly SolveMethod[] Methods = Enum.GetValues<SolveMethod>();

    [Fact]
    public void The_sign_of_finite_differences()
    {
        CsrMatrix<double> negative = Grid(5).Laplacian<double>().Map((_, _, value) => -value);
        AssertAnswer(negative, [1, 0, 0, 0, -1], [-2, -1, 0, 1, 2], Assumptions.Negated);
    }

    [Theory]
    [InlineData(1, 1)]
    [InlineData(-1, 1)]
    [InlineData(1e6, 1e-9)]
    [InlineData(1, 1e30)]
    [InlineData(1e13 / 3, 1)]
    public void Fixed_values_as_rows_of_the_identity(double weight, double one)
    {
        CsrMatrix<double> matrix = Grid(5).Laplacian<double>().Map((i, j, a) => i % 4 != 0 ? weight * a : i == j ? one : 0);
        Assumptions assumed = Assumptions.FixedRows | (weight < 0 ? Assumptions.Negated : 0);
        AssertAnswer(matrix, [100 * one, 0, 0, 0, 20 * one], [100, 80, 60, 40, 20], assumed);
    }

    [Theory]
    [InlineData(1e10)]
    [InlineData(1e16)]
    [InlineData(1e30)]
    public void Fixed_values_as_a_penalty(double penalty)
    {
        CsrMatrix<double> matrix = Grid(5, 5).Laplacian<double>().Map((i, j, a) => i == j && i % 5 % 4 == 0 ? a + penalty : a);
        double[] expected = [.. Enumerable.Range(0, 25).Select(i => 100.0 - (20 * (i % 5)))];
        double[] rhs = [.. expected.Select((value, i) => i % 5 % 4 == 0 ? penalty * value : 0)];
        AssertAnswer(matrix, rhs, expected, Assumptions.None, 1e-4);

        using var single = new LaplacianSolver<float>(matrix.Narrowed());
        float[] x = new float[25];
        Assert.True(single.Solve([.. rhs.Select(entry => (float)entry)], x).Converged);
        AssertClose(expected, [.. x.Select(entry => (double)entry)], 0.05);
    }

    [Fact]
    public void Asymmetry_in_the_last_digit()
    {
        CsrMatrix<double> matrix = CsrMatrix.FromDense(new[,] { { 2, -0.3 }, { -0.30000000000000004, 2 } });
        AssertAnswer(matrix, [1, 1], [1 / 1.7, 1 / 1.7], Assumptions.Symmetrized);
    }

    [Fact]
    public void A_laplacian_printed_with_six_digits()
    {
        CsrMatrix<double> matrix = Grid(3).Laplacian<double>().Map((_, _, value) => value * 2 / 3).Printed("G6");
        AssertAnswer(matrix, [1, 0, 0], [5.0 / 6, -1.0 / 6, -4.0 / 6], Assumptions.Laplacian, 1e-6);
    }

    [Fact]
    public void A_mesh_with_a_negative_weight()
    {
        double[,] obtuse = { { 0.75, 0.25, -0.5, -0.5 }, { 0.25, 0.75, -0.5, -0.5 }, { -0.5, -0.5, 1, 0 }, { -0.5, -0.5, 0, 1 } };
        AssertAnswer(CsrMatrix.FromDense(obtuse), [1, -1, 0, 0], [2, -2, 0, 0], Assumptions.None);
        AssertAnswer(CsrMatrix.FromDense(obtuse), [8, 6, 7, 7], [2, -2, 0, 0], Assumptions.None);
    }

    [Theory]
    [InlineData(1e-4)]
    [InlineData(1e-8)]
    [InlineData(1e-11)]
    public void A_small_shift_is_solved_as_it_stands(double shift)
    {
        CsrMatrix<double> matrix = Grid(20).Add(0, 19).Laplacian<double>().Shifted(shift);
        double[] ones = [.. Enumerable.Repeat(1.0, 20)], x = new double[20];
        using var solver = new LaplacianSolver<double>(matrix);
        Assert.True(solver.Solve(ones, x) is { Converged: true, Assumptions: Assumptions.None, Inconsistency: 0 });
        AssertClose(ones, [.. x.Select(entry => entry * (matrix[0, 0] - 2))], 1e-7);
    }

    [Theory]
    [InlineData(156.25, 0.01)]
    [InlineData(204.1, 0.1)]
    [InlineData(1.234, 0.001)]
    [InlineData(976.5625, 1e-4)]
    public void A_potential_in_the_last_typed_digit_is_meant(double weight, double shift)
    {
        CsrMatrix<double> matrix = Grid(4, 4).Laplacian<double>().Map((_, _, a) => weight * a).Shifted(shift).Printed("G9");
        AssertAnswer(matrix, [.. Enumerable.Repeat(shift, 16)], [.. Enumerable.Repeat(1.0, 16)], Assumptions.None);
    }

    [Fact]
    public void A_shift_of_two_units_in_the_last_place_of_a_float_is_meant()
    {
        const float Shift = 1f / (1 << 20);
        using var solver = new LaplacianSolver<float>(Grid(6, 6).Laplacian<float>().Shifted(Shift));
        float[] x = new float[36];
        Assert.True(solver.Solve([.. Enumerable.Repeat(Shift, 36)], x) is { Converged: true, Inconsistency: 0 });
        Assert.All(x, entry => Assert.Equal(1, entry, 1e-4f));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(-1)]
    public void A_penalty_does_not_hide_the_load_on_a_stiff_part(double sign)
    {
        CsrMatrix<double> path = new EdgeList(6).Add(0, 1).Add(1, 2).Add(2, 3, 1e10).Add(3, 4).Add(4, 5).Laplacian<double>();
        CsrMatrix<double> matrix = path.Map((i, j, value) => (sign * value) + (i == j && i % 5 == 0 ? 1e30 : 0));
        using var solver = new LaplacianSolver<double>(matrix);
        double[] x = new double[6];
        Assert.True(solver.Solve([1e30, 0, 0, 0, 0, 0], x).Converged);
        AssertClose([1, 0.75, 0.5, 0.5, 0.25, 0], x, 1e-7);
    }

    [Fact]
    public void Every_method_leaves_out_the_mean() =>
        AssertAnswer(Grid(4).Laplacian<double>(), [1, 0, 0, 0], [0.875, 0.125, -0.375, -0.625], Assumptions.None);

    [Fact]
    public void A_declared_laplacian_needs_no_diagonal()
    {
        CsrMatrix<double> matrix = Grid(3).Laplacian<double>().Map((i, j, value) => i == j ? i : value);
        AssertAnswer(matrix, [1, 0, -1], [1, 0, -1], Assumptions.Laplacian, kind: MatrixKind.Laplacian);
    }

    [Fact]
    public void An_indefinite_matrix_is_solved_or_named()
    {
        CsrMatrix<double> matrix = CsrMatrix.FromDense(new double[,] { { 1, 2 }, { 2, 1 } });
        double[] x = new double[2];
        using var direct = new LaplacianSolver<double>(matrix);
        Assert.True(direct.Solve([3, 0], x).Converged && direct.Factor is { Method: SolveMethod.Direct, IsIndefinite: true });
        AssertClose([-1, 2], x, 1e-12);
        Assert.Throws<InvalidOperationException>(() => direct.Factor.GetUpper(new()));

        using var iterative = new LaplacianSolver<double>(matrix, new() { Method = SolveMethod.Diagonal });
        Assert.Equal(StopReason.NotDefinite, iterative.Solve([3, 0], x).StopReason);
    }

    [Theory]
    [InlineData(1e3, true)]
    [InlineData(1e7, false)]
    public void A_weight_that_is_updated_in_place_never_grounds_the_graph_in_silence(double detour, bool staysLaplacian)
    {
        EdgeList graph = Grid(5, 4);
        double[] rhs = new double[20], x = new double[20];
        rhs[0] = 1;
        for (int edge = 0; edge < graph.From.Count; edge++)
        {
            (int u, int v) = (graph.From[edge], graph.To[edge]);
            CsrMatrix<double> matrix = Update(Update(graph.Laplacian<double>(), 1, detour + 0.1), detour + 0.1, 0.3);
            using var solver = new LaplacianSolver<double>(matrix);
            SolveResult result = solver.Solve(rhs, x);
            Assert.True(result.Converged || (!staysLaplacian && result.StopReason == StopReason.Singular), $"{result}");
            graph.Weights[edge] = 0.3;
            if (result.Converged) AssertClose(LeastNormSolution(graph.Laplacian<double>(), rhs), x, 1e-6);
            graph.Weights[edge] = 1;

            CsrMatrix<double> Update(CsrMatrix<double> laplacian, double from, double to) => laplacian.Map((i, j, value) =>
                (i != u && i != v) || (j != u && j != v) ? value : i == j ? value + (to - from) : -to);
        }
    }

    [Fact]
    [Large]
    public void Float_meets_its_default_tolerance()
    {
        EdgeList graph = Grid(100, 100).Weighted(1, seed: 1);
        using var single = new LaplacianSolver<float>(graph.Laplacian<float>());
        using var reference = new LaplacianSolver<double>(graph.Laplacian<double>(), new() { Method = SolveMethod.Direct });
        double[] expected = new double[10_000], dipole = new double[10_000];
        (dipole[0], dipole[^1]) = (1, -1);
        foreach (double[] rhs in new[] { dipole, [.. Enumerable.Range(0, 10_000).Select(i => i - 4999.5)] })
        {
            float[] x = new float[10_000], load = [.. rhs.Select(entry => (float)entry)];
            SolveResult result = single.Solve(load, x);
            Assert.True(result.Converged && reference.Solve(rhs, expected).Converged, $"{result}");
            AssertClose(expected, [.. x.Select(entry => (double)entry)], 1e-5 * expected.Max());
            Assert.Equal(StopReason.Rounding, single.Solve(load, x, tolerance: 1e-6).StopReason);
        }
    }

    [Fact]
    [Large]
    public void Weights_over_three_hundred_decades_are_named_as_the_cause()
    {
        CsrMatrix<double> matrix = MatrixFile.ReadGraph<double>(SharedData.PathOf("graphs/adder_dcop_05.mtx")).ToSparse();
        using var solver = new LaplacianSolver<double>(matrix);
        SolveResult result = solver.Solve(Reference.RandomVector<double>(matrix.Rows, seed: 1), new double[matrix.Rows]);
        Assert.Equal((false, StopReason.RangeOfScales), (result.Converged, result.StopReason));
        Assert.InRange(MatrixSurvey.Of(matrix).Decades, 304, 307);
    }

    [Fact]
    [Large]
    public void A_stiffness_matrix_gets_a_direct_factor()
    {
        CsrMatrix<double> matrix = MatrixFile.Read<double>(SharedData.PathOf("stiffness/bcsstk13.mtx.gz")).ToSparse();
        using var solver = new LaplacianSolver<double>(matrix);
        double[] expected = Reference.RandomVector<double>(matrix.Rows, seed: 1), rhs = new double[matrix.Rows];
        double[] x = new double[matrix.Rows];
        matrix.Multiply(expected, rhs);
        Assert.True(solver.Solve(rhs, x).Converged && solver.Factor is { Method: SolveMethod.Direct, IsIndefinite: false });
        AssertClose(expected, x, 1e-8);
    }

    private static void AssertAnswer(
        CsrMatrix<double> matrix, double[] rhs, double[] expected, Assumptions assumed, double tolerance = 1e-6,
        MatrixKind kind = default)
    {
        foreach (SolveMethod method in Methods)
        {
            using var solver = new LaplacianSolver<double>(matrix, new() { Method = method, Kind = kind });
            double[] x = new double[rhs.Length];
            SolveResult result = solver.Solve(rhs, x);
            Assert.True(result.Converged, $"{method}: {result}");
            Assert.Equal(assumed, result.Assumptions);
            AssertClose(expected, x, tolerance);
        }
    }
}
