using FastSketch.Algorithms;
using FastSketch.Sparse;
using static FastSketch.Tests.Algorithms.Systems;
using static FastSketch.Tests.Support.GraphFamilies;

namespace FastSketch.Tests.Algorithms;

public sealed class ConjugateGradientsTests
{
    private static readonly CsrMatrix<double> Mesh = Grid(12, 11).Weighted(2, seed: 1).Laplacian<double>();

    [Fact]
    public void Better_preconditioners_take_fewer_iterations()
    {
        Check(Mesh, 1e-8);
        Check(Grid(12, 11).Weighted(2, seed: 1).Laplacian<float>(), 1e-5);

        static void Check<T>(CsrMatrix<T> matrix, double tolerance)
            where T : unmanaged, IFloatingPointIeee754<T>
        {
            using Workspace workspace = Contracts.Poisoned();
            using var factor = new LaplacianFactor<T>(matrix);
            T[] rhs = matrix.RightHandSide(seed: 1), x = [.. Enumerable.Repeat(T.NaN, matrix.Rows)];
            int plain = Checked(ConjugateGradients.Solve(matrix, rhs, x, workspace: workspace));
            var diagonal = new JacobiPreconditioner<T>(matrix);
            int jacobi = Checked(ConjugateGradients.Solve(matrix, diagonal, rhs, x, workspace: workspace));
            int factored = Checked(ConjugateGradients.Solve(matrix, factor, rhs, x, workspace: workspace));
            Assert.True(plain > jacobi && jacobi > 3 * factored, $"{plain}, {jacobi}, {factored}");

            int Checked(SolveResult result)
            {
                Assert.True(result.Converged, $"{result}");
                Assert.Equal(Residual(matrix, rhs, x), result.RelativeResidual, tolerance / 10);
                return result.Iterations;
            }
        }
    }

    [Theory]
    [InlineData(1, 1)]
    [InlineData(1e150, 1e150)]
    [InlineData(1e-150, 1e150)]
    [InlineData(1e-150, 1e-150)]
    public void Three_distinct_eigenvalues_take_three_steps_at_any_scale(double scale, double rhsScale)
    {
        double[] diagonal = [scale, 2 * scale, 5 * scale, 2 * scale, scale], x = new double[5], history = new double[9];
        double[] rhs = [.. Enumerable.Repeat(rhsScale, 5)];
        var a = new Diagonal(diagonal);
        SolveResult result = ConjugateGradients.Solve(a, rhs, x, 1e-12, new() { History = history });
        Assert.Equal((true, 3), (result.Converged, result.Iterations));
        Assert.Equal((1, result.RelativeResidual), (history[0], history[3]));
        AssertClose([1, 0.5, 0.2, 0.5, 1], [.. x.Select(entry => entry * scale / rhsScale)], 1e-12);
        Assert.Equal(1, ConjugateGradients.Solve(a, new JacobiPreconditioner<double>(diagonal), rhs, x).Iterations);
        Assert.Equal(0, ConjugateGradients.Solve(a, rhs, x, options: new() { UseStartingGuess = true }).Iterations);
    }

    [Fact]
    public void What_cannot_be_solved_is_a_result()
    {
        double[] x = new double[2], potentials = new double[Mesh.Rows], rhs = Mesh.RightHandSide(seed: 1);
        Assert.Equal(StopReason.NotDefinite, ConjugateGradients.Solve(new Diagonal([1, -1]), [1, 1], x).StopReason);
        Assert.Equal(StopReason.NotDefinite, ConjugateGradients.Solve(new Diagonal([3, -1]), [1, 1], x).StopReason);
        SolveResult unbalanced = ConjugateGradients.Solve(Grid(4).Laplacian<double>(), [1, 0, 0, 0], new double[4]);
        Assert.Equal((false, StopReason.Singular), (unbalanced.Converged, unbalanced.StopReason));
        Assert.False(ConjugateGradients.Solve(Mesh, Reference.RandomVector<double>(Mesh.Rows, seed: 1), potentials).Converged);
        Assert.Equal(StopReason.Rounding, ConjugateGradients.Solve(Poisson<double>(12, 11), rhs, potentials, 1e-30).StopReason);
        SolveResult cut = ConjugateGradients.Solve(Mesh, rhs, potentials, options: new() { MaxIterations = 4 });
        Assert.Equal((4, StopReason.IterationLimit), (cut.Iterations, cut.StopReason));
        Assert.Equal(new SolveResult { Converged = true }, ConjugateGradients.Solve(new Diagonal([1, 2]), [0, 0], x));
    }

    [Theory]
    [InlineData(1e10)]
    [InlineData(1e30)]
    public void Heavy_rows_do_not_hide_the_others(double penalty)
    {
        CsrMatrix<double> matrix = Grid(9).Laplacian<double>().Map((i, j, a) => i == j && i % 8 == 0 ? a + penalty : a);
        double[] rhs = [100 * penalty, 0, 0, 0, 0, 0, 0, 0, 20 * penalty], x = new double[9];
        double[] expected = [100, 90, 80, 70, 60, 50, 40, 30, 20];
        Assert.True(ConjugateGradients.Solve(matrix, new JacobiPreconditioner<double>(matrix), rhs, x).Converged);
        AssertClose(expected, x, 1e-5);
        CsrMatrix<float> single = matrix.Narrowed();
        float[] singleRhs = [.. rhs.Select(entry => (float)entry)], singleX = new float[9];
        Assert.True(ConjugateGradients.Solve(single, new JacobiPreconditioner<float>(single), singleRhs, singleX).Converged);
        AssertClose(expected, [.. singleX.Select(entry => (double)entry)], 0.01);
        using var factor = new LaplacianFactor<double>(matrix);
        Assert.True(ConjugateGradients.Solve(matrix, factor, rhs, x).Converged);
        AssertClose(expected, x, 1e-5);

        // Without a preconditioner the condition number may be too much, but then it says so.
        bool converged = ConjugateGradients.Solve(matrix, rhs, x).Converged;
        Assert.True(converged || penalty > 1e16);
        if (converged) AssertClose(expected, x, 1e-3);
    }

    [Fact]
    public void A_negative_definite_operator_is_solved_too()
    {
        double[] x = new double[3];
        Assert.True(ConjugateGradients.Solve(new Diagonal([-1, -2, -4]), [1, 1, 1], x).Converged);
        AssertClose([-1, -0.5, -0.25], x, 1e-12);
        var jacobi = new JacobiPreconditioner<double>([-1, -2, -4]);
        Assert.Equal(1, ConjugateGradients.Solve(new Diagonal([-1, -2, -4]), jacobi, [1, 1, 1], x).Iterations);
    }

    [Fact]
    public void Allocates_nothing_and_repeats_its_bits()
    {
        var jacobi = new JacobiPreconditioner<double>(Mesh);
        double[] rhs = Mesh.RightHandSide(seed: 1), x = new double[Mesh.Rows];
        Contracts.AllocatesNothing(workspace => Solve(workspace));
        Contracts.SameBitsOnAnyThreads<double>(workspace => [.. Solve(workspace)]);

        double[] Solve(Workspace? workspace)
        {
            jacobi.Refill(Mesh);
            ConjugateGradients.Solve(Mesh, jacobi, rhs, x, workspace: workspace);
            return x;
        }
    }

    [Fact]
    public void Refuses_bad_input()
    {
        double[] x = new double[2];
        var identity = new Diagonal([1, 1]);
        Contracts.Refuses("a", () => ConjugateGradients.Solve(new CsrMatrix<double>(2, 3), [1, 1], x), "2 × 3");
        Contracts.Refuses("a", () => ConjugateGradients.Solve(new Diagonal([1, double.NaN]), [1, 1], x), "Entry 1", "NaN");
        Contracts.Refuses("preconditioner", () => ConjugateGradients.Solve(identity, new Diagonal([1]), [1, 1], x), "1 × 1");
        Contracts.Refuses("rhs", () => ConjugateGradients.Solve(identity, [1, double.NaN], x), "rhs[1]");
        Contracts.Refuses("diagonal", () => _ = new JacobiPreconditioner<double>([1, -2]), "-2", "row 1");
        Assert.Throws<OperationCanceledException>(
            () => ConjugateGradients.Solve(identity, [1, 1], x, cancellationToken: new(canceled: true)));
    }

    private readonly struct Diagonal(double[] entries) : ILinearOperator<double>
    {
        public int Rows => entries.Length;

        public int Columns => entries.Length;

        public void Multiply(ReadOnlySpan<double> x, Span<double> y, Workspace? workspace = null)
        {
            for (int i = 0; i < y.Length; i++) y[i] = entries[i] * x[i];
        }
    }
}
