using FastSketch.Algorithms;
using FastSketch.Sparse;
using static FastSketch.Tests.Algorithms.Systems;
using static FastSketch.Tests.Support.GraphFamilies;

namespace FastSketch.Tests.Algorithms;

public sealed class LaplacianSolverTests
{
    private static readonly CsrMatrix<double> Mesh = Grid(14, 11).Weighted(1, seed: 1).Laplacian<double>();

    [Fact]
    public void Solves_every_family_in_both_element_types()
    {
        EdgeList[] graphs =
        [
            Grid(40, 30), Grid(9, 10, 11).Weighted(4, seed: 1), Grid(20, 20).Weighted(8, seed: 1), Grid(500), Star(300),
            Permutations(1500, 3, seed: 1).Weighted(2, seed: 2), PowerLaw(1500, 6000, seed: 1), CliqueStar(12), Grid(2),
        ];
        foreach (EdgeList graph in graphs)
        {
            Assert.InRange(AssertSolves(graph.Laplacian<double>()), 0, 40);
            Assert.InRange(AssertSolves(graph.Laplacian<float>()), 0, 30);
        }

        Assert.InRange(AssertSolves(Poisson<double>(10, 10, 10)), 1, 25);
        Assert.InRange(AssertSolves(Poisson<float>(30, 30)), 1, 20);
    }

    [Fact]
    public void Solves_with_every_rule_and_order()
    {
        foreach (EliminationRule rule in Enum.GetValues<EliminationRule>())
        {
            foreach (EliminationOrder order in Enum.GetValues<EliminationOrder>())
            {
                foreach (int? split in (int?[])[null, 2, 3])
                {
                    var options = new LaplacianOptions { Rule = rule, Order = order, Split = split };
                    int iterations = Math.Max(AssertSolves(Mesh, options), AssertSolves(Poisson<double>(6, 5, 4), options));
                    if (rule == EliminationRule.Exact) Assert.Equal(1, iterations);
                }
            }
        }
    }

    [Fact]
    public void Gives_the_least_norm_solution_and_reports_what_no_x_produces()
    {
        // Two interleaved components and an isolated vertex, with a loop, a zero weight and parallel edges.
        CsrMatrix<double> matrix = new EdgeList(8).Add(0, 2).Add(2, 4, 3).Add(4, 0).Add(4, 6).Add(6, 4, 2).Add(1, 3).Add(3, 7, 5)
            .Add(5, 5).Add(0, 1, 0).Laplacian<double>();
        double[] rhs = Reference.RandomVector<double>(8, seed: 1), x = new double[8];
        using var solver = new LaplacianSolver<double>(matrix);
        SolveResult result = solver.Solve(rhs, x, 1e-12);
        Assert.True(result.Converged);
        AssertClose(LeastNormSolution(matrix, rhs), x, 1e-10);
        Assert.Equal(Residual(matrix, rhs, x), result.Inconsistency, 1e-10);
    }

    [Theory]
    [InlineData(true, 0)]
    [InlineData(false, 0)]
    [InlineData(false, 0.5)]
    public void Solves_with_positive_entries_off_the_diagonal(bool balanced, double excess)
    {
        // Signs that come from flipping vertices keep the matrix singular, with a null vector of both signs.
        CsrMatrix<double> matrix = Grid(6, 5).Weighted(1, seed: 2).Laplacian<double>().Map((i, j, value) =>
            i == j ? value + excess : (balanced ? (i % 3 == 0) != (j % 3 == 0) : i + j == 15) ? -value : value);
        double[] rhs = Reference.RandomVector<double>(30, seed: 1), x = new double[30];
        using var solver = new LaplacianSolver<double>(matrix);
        SolveResult result = solver.Solve(rhs, x, 1e-11);
        Assert.True(result.Converged);
        Assert.Equal(balanced, result.Inconsistency > 0);
        AssertClose(LeastNormSolution(matrix, rhs), x, 1e-8);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    [InlineData(5)]
    public void A_graph_without_edges_has_the_solution_zero(int vertices)
    {
        using var solver = new LaplacianSolver<double>(new CsrMatrix<double>(vertices, vertices));
        double[] x = [.. Enumerable.Repeat(double.NaN, vertices)];
        SolveResult result = solver.Solve([.. Enumerable.Repeat(2.0, vertices)], x);
        Assert.Equal(new SolveResult { Converged = true, Inconsistency = Math.Min(vertices, 1) }, result);
        Assert.All(x, entry => Assert.Equal(0, entry));
    }

    [Theory]
    [InlineData(0)]
    [InlineData(0.1)]
    public void A_constant_right_hand_side_has_the_solution_zero(double constant)
    {
        using var solver = new LaplacianSolver<double>(Mesh);
        double[] x = Reference.RandomVector<double>(Mesh.Rows, seed: 1);
        double[] rhs = [.. Enumerable.Repeat(constant, Mesh.Rows)];
        SolveResult result = solver.Solve(rhs, x, options: new() { UseStartingGuess = true });
        Assert.Equal(new SolveResult { Converged = true, Inconsistency = Math.Sign(constant) }, result);
        Assert.All(x, entry => Assert.Equal(0, entry));
    }

    [Fact]
    public void Solves_a_diagonal_matrix_of_any_range()
    {
        using var solver = new LaplacianSolver<double>(new(3, 3, [0, 1, 2, 3], [0, 1, 2], [1e-100, 2, 1e100]));
        double[] x = new double[3];
        Assert.True(solver.Solve([1, 1, 1], x).Converged);
        AssertClose([1, 1, 1], [x[0] * 1e-100, x[1] * 2, x[2] * 1e100], 1e-12);
    }

    [Fact]
    public void Scaling_the_weights_changes_nothing_else()
    {
        int iterations = AssertSolves(Mesh), singleIterations = AssertSolves(Grid(14, 11).Laplacian<float>());
        foreach (int sign in (int[])[-1, 1])
        {
            CsrMatrix<double> scaled = Mesh.Map((_, _, value) => value * Math.Pow(1e150, sign));
            Assert.InRange(AssertSolves(scaled), iterations - 1, iterations + 1);
            CsrMatrix<float> single = Grid(14, 11).Laplacian<float>().Map((_, _, value) => value * MathF.Pow(1e15f, sign));
            Assert.InRange(AssertSolves(single), singleIterations - 1, singleIterations + 1);
        }
    }

    [Fact]
    public void Solves_a_rounded_laplacian_as_it_stands_if_told_that_it_is_exact() =>
        AssertSolves(Mesh.Printed("E5"), new() { Kind = MatrixKind.Exact });

    [Fact]
    public void Solves_a_graph_whose_weights_span_the_range_of_double() =>
        AssertSolves(Grid(15, 15).Weighted(150, seed: 3).Laplacian<double>());

    [Fact]
    public void A_good_guess_saves_iterations_and_the_history_follows_them()
    {
        using var solver = new LaplacianSolver<double>(Mesh);
        double[] rhs = Mesh.RightHandSide(seed: 1), x = new double[Mesh.Rows], history = new double[100];
        SolveResult cold = solver.Solve(rhs, x, options: new() { History = history });
        Assert.Equal(1, history[0]);
        Assert.Equal(cold.RelativeResidual, history[cold.Iterations], 1e-12);
        Assert.Equal(cold.Iterations + 1, history.Count(entry => entry > 0));

        var guess = new SolveOptions { UseStartingGuess = true, History = history.AsMemory(0, 2) };
        Assert.Equal(0, solver.Solve(rhs, x, options: guess).Iterations);
        SolveResult rough = solver.Solve(rhs, x, 1e-4), warm = solver.Solve(rhs, x, options: guess);
        Assert.Equal(rough.RelativeResidual, history[0], 1e-12);
        Assert.InRange(warm.Iterations, 1, cold.Iterations - 3);
        Assert.InRange(Residual(Mesh, rhs, x), 0, 1e-8);
    }

    [Fact]
    public void Missing_the_tolerance_is_a_truthful_result()
    {
        using var solver = new LaplacianSolver<double>(Mesh);
        double[] rhs = Mesh.RightHandSide(seed: 1), x = new double[Mesh.Rows];
        SolveResult cut = solver.Solve(rhs, x, options: new() { MaxIterations = 3 });
        Assert.Equal((false, 3), (cut.Converged, cut.Iterations));
        Assert.Equal(Residual(Mesh, rhs, x), cut.RelativeResidual, 1e-12);

        CsrMatrix<float> single = Poisson<float>(12, 12);
        using var singleSolver = new LaplacianSolver<float>(single);
        float[] singleRhs = Reference.RandomVector<float>(144, seed: 1), singleX = new float[144];
        SolveResult stalled = singleSolver.Solve(singleRhs, singleX, 1e-10);
        Assert.False(stalled.Converged);
        Assert.InRange(stalled.Iterations, 1, 60);
        Assert.Equal(Residual(single, singleRhs, singleX), stalled.RelativeResidual, 1e-12);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(2)]
    [InlineData(7)]
    [InlineData(17)]
    public void Solves_many_right_hand_sides_of_any_scale(int count)
    {
        using Workspace workspace = Contracts.Poisoned(2);
        using var solver = new LaplacianSolver<double>(Mesh);
        double[,] columns = Reference.RandomMatrix<double>(Mesh.Rows, count, seed: 1);
        for (int i = 0; i < columns.Length; i++) columns.AsSpan()[i] *= i % count == 1 ? 0 : Math.Pow(1e15, (i % count) - 8);
        using Guarded<double> rhs = new(columns, pitch: 3), x = new(Mesh.Rows, count, pitch: 1);
        var results = new SolveResult[count];
        SolveResult worst = solver.Solve(rhs.Matrix, x.Matrix, 1e-10, results: results, workspace: workspace);
        Assert.True(worst.Converged && x.GapsAreUntouched);
        Assert.Equal(results.Select(result => result.Iterations).DefaultIfEmpty().Max(), worst.Iterations);
        for (int column = 0; column < count; column++)
        {
            double[] alone = new double[Mesh.Rows];
            SolveResult result = solver.Solve(columns.GetColumn(column).ToArray(), alone, 1e-10);
            Assert.InRange(results[column].Iterations, result.Iterations - 1, result.Iterations + 1);
            Assert.Equal(result.Inconsistency, results[column].Inconsistency, 1e-12);
            AssertClose(alone, x.Matrix.GetColumn(column).ToArray(), 1e-8 * alone.Max());
        }
    }

    [Fact]
    public void A_large_system_iterates_in_float_and_still_reaches_the_tolerance()
    {
        CsrMatrix<double> matrix = Grid(22_000, 3).Weighted(0.5, seed: 1).Laplacian<double>();
        using Workspace workspace = Contracts.Poisoned();
        using var solver = new LaplacianSolver<double>(matrix, default, workspace);
        Assert.True(solver.Factor.Prepared.Approximate.IteratesInSingle);
        double[] rhs = matrix.RightHandSide(seed: 1);
        double[,] many = new double[matrix.Rows, 5], x = new double[matrix.Rows, 5];
        rhs.CopyTo(many.GetColumn(0));
        rhs.CopyTo(many.GetColumn(4));
        Assert.InRange(solver.Solve(many, x, 1e-7, workspace: workspace).Iterations, 1, 35);
        Assert.InRange(Residual(matrix, rhs, x.GetColumn(0).ToArray()), 0, 1e-7);
        Assert.InRange(Residual(matrix, rhs, x.GetColumn(4).ToArray()), 0, 1e-7);
    }

    [Fact]
    public void Refactors_and_solves_without_allocating()
    {
        CsrMatrix<double> other = Grid(14, 11).Weighted(1, seed: 2).Laplacian<double>();
        using var solver = new LaplacianSolver<double>(Mesh);
        double[] rhs = other.RightHandSide(seed: 1), x = new double[Mesh.Rows];
        double[,] many = Reference.RandomMatrix<double>(Mesh.Rows, 9, seed: 1), solutions = new double[Mesh.Rows, 9];
        Contracts.AllocatesNothing(workspace =>
        {
            solver.Refactor(Mesh, workspace);
            solver.Solve(many, solutions, workspace: workspace);
            solver.Refactor(other, workspace);
            solver.Solve(rhs, x, workspace: workspace);
        });
        Assert.InRange(Residual(other, rhs, x), 0, 1e-8);
    }

    [Fact]
    public void The_bits_depend_on_the_seed_alone()
    {
        CsrMatrix<float> matrix = PowerLaw(300, 2000, seed: 1).Laplacian<float>();
        Contracts.SameBitsOnAnyThreads(workspace => Solve(1, workspace));
        Assert.NotEqual(Solve(1, null), Solve(2, null));

        float[] Solve(long seed, Workspace? workspace)
        {
            using var solver = new LaplacianSolver<float>(Poisson<float>(4, 4), new() { Seed = seed }, workspace);
            solver.Refactor(matrix, workspace);
            float[,] x = new float[300, 18];
            Assert.True(solver.Solve(Reference.RandomMatrix<float>(300, 18, seed: 1), x, workspace: workspace).Converged);
            return [.. x.AsSpan()];
        }
    }

    [Fact]
    public void Threads_share_a_solver()
    {
        using var solver = new LaplacianSolver<double>(Mesh);
        double[] rhs = Mesh.RightHandSide(seed: 1), expected = new double[Mesh.Rows];
        solver.Solve(rhs, expected);
        Parallel.For(0, 32, _ =>
        {
            double[] x = new double[Mesh.Rows];
            solver.Solve(rhs, x);
            Contracts.SameBits<double>(expected, x);
        });
    }

    [Fact]
    public void Refuses_a_matrix_by_naming_the_entry_and_then_serves_nothing()
    {
        CsrMatrix<double> path = Grid(4).Laplacian<double>();
        using var solver = new LaplacianSolver<double>(path);
        Contracts.Refuses("matrix", () => solver.Refactor(new(2, 3)), "2 × 3");
        Refuses((i, j, value) => (i, j) == (1, 2) ? -0.5 : value, "[1, 2]", "symmetric");
        Refuses((i, j, value) => (i, j) == (2, 3) ? double.NaN : value, "[2, 3]", "NaN");
        Refuses((i, j, value) => (i, j) == (3, 3) ? double.PositiveInfinity : value, "[3, 3]", "finite");
        Refuses((i, j, value) => (i, j) == (1, 1) ? 0 : value, "[1, 1]", "not definite");
        Refuses((_, _, value) => Math.Sign(value) * double.MaxValue, "add up");

        // Every row and column of a directed cycle sums to zero.
        double[,] cycle = { { 1, -1, 0 }, { 0, 1, -1 }, { -1, 0, 1 } };
        Contracts.Refuses("matrix", () => solver.Refactor(CsrMatrix.FromDense(cycle)), "symmetric");
        Assert.Throws<InvalidOperationException>(() => solver.Solve([1, 0, 0, -1], new double[4]));
        solver.Refactor(path);
        Assert.True(solver.Solve([1, 0, 0, -1], new double[4]).Converged);

        void Refuses(Func<int, int, double, double> change, params string[] fragments) =>
            Contracts.Refuses("matrix", () => solver.Refactor(path.Map(change)), fragments);
    }

    [Fact]
    public void Refuses_bad_arguments_before_writing()
    {
        using var solver = new LaplacianSolver<double>(Grid(3).Laplacian<double>());
        double[] rhs = [1, 0, -1], x = [7, double.NaN, 7];
        Contracts.Refuses("rhs", () => solver.Solve([1, 2], x), "2", "3");
        Contracts.Refuses("rhs", () => solver.Solve([1, double.PositiveInfinity, 0], x), "rhs[1]");
        Contracts.Refuses("x", () => solver.Solve(rhs, rhs), "shares memory");
        Contracts.Refuses("x", () => solver.Solve(rhs, x, options: new() { UseStartingGuess = true }), "x[1]");
        Contracts.Refuses("x", () => solver.Solve(new double[3, 2], new double[3, 4]), "3 × 4");
        Contracts.Refuses("results", () => solver.Solve(new double[3, 2], new double[3, 2], results: new SolveResult[1]));
        Contracts.Refuses("tolerance", () => solver.Solve(rhs, x, 0));
        Contracts.Refuses("options", () => solver.Solve(rhs, x, options: new() { MaxIterations = -1 }), "-1");
        Contracts.Refuses("options", () => new LaplacianSolver<double>(Mesh, new() { Split = -2 }).Dispose(), "-2");
        Contracts.Refuses("options", () => new LaplacianSolver<double>(Mesh, new() { Rule = (EliminationRule)9 }).Dispose(), "9");
        Assert.Equal([7, double.NaN, 7], x);
    }

    [Fact]
    public void Can_be_cancelled_and_knows_when_it_is_disposed()
    {
        var solver = new LaplacianSolver<double>(Mesh);
        var cancelled = new CancellationToken(canceled: true);
        double[] rhs = Mesh.RightHandSide(seed: 1), x = new double[Mesh.Rows];
        Assert.Throws<OperationCanceledException>(() => solver.Solve(rhs, x, cancellationToken: cancelled));
        Assert.Throws<OperationCanceledException>(() => solver.Refactor(Mesh, cancellationToken: cancelled));
        Assert.Throws<InvalidOperationException>(() => solver.Solve(rhs, x));
        solver.Dispose();
        solver.Dispose();
        Assert.Throws<ObjectDisposedException>(() => solver.Solve(rhs, x));
        Assert.Throws<ObjectDisposedException>(() => solver.Refactor(Mesh));
    }
}
