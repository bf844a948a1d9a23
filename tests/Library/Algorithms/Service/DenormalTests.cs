using FastSketch.Algorithms;
using FastSketch.Sparse;
using static FastSketch.Tests.Support.GraphFamilies;

namespace FastSketch.Tests.Algorithms;

/// <summary>No result depends on whether the processor flushes denormal numbers to zero.</summary>
public sealed class DenormalTests
{
    [Theory]
    [InlineData(1, 0)]
    [InlineData(2, 0)]
    [InlineData(2, 6)]
    public void A_solve_has_the_same_bits(int split, double decades)
    {
        CsrMatrix<double> matrix = Grid(12, 12).Weighted(decades, seed: 1).Laplacian<double>();
        double[] expected = Solve();
        Denormals.Flushed(() => Contracts.SameBits<double>(expected, Solve()));

        double[] Solve()
        {
            using var solver = new LaplacianSolver<double>(matrix, new() { Split = split });
            double[] x = new double[144];
            SolveResult result = solver.Solve(matrix.RightHandSide(seed: 1), x);
            SolveResult ofZero = solver.Solve(new double[144], new double[144]);
            return [.. x, result.Iterations, ofZero.Inconsistency];
        }
    }

    [Fact]
    [Large]
    public void The_resistance_across_a_grid_is_right() => Denormals.Flushed(() =>
    {
        using var solver = new LaplacianSolver<double>(Grid(200, 200).Laplacian<double>());
        double[] currents = new double[40_000], x = new double[40_000];
        (currents[0], currents[^1]) = (1, -1);
        Assert.True(solver.Solve(currents, x).Converged);

        // The series of Essam and Wu (2009) is (4/π)·ln n + 0.077318 + 0.266070/n².
        Assert.Equal((4 / Math.PI * Math.Log(200)) + 0.077318 + (0.26607 / 40_000), x[0] - x[^1], 1e-5);
    });
}
