using FastSketch.Algorithms;
using FastSketch.Sparse;

namespace FastSketch.Tests.Algorithms;

/// <summary>Calls that need a symmetric matrix, or a Laplacian, judge it as <see cref="MatrixSurvey"/> does.</summary>
public class RoundedSymmetryTests
{
    private const int Order = 12;

    [Theory]
    [InlineData(0, true)]
    [InlineData(3e-16, true)]
    [InlineData(1e-12, true)]
    [InlineData(1e-7, false)]
    public void Every_call_takes_what_the_survey_takes(double skew, bool isTaken)
    {
        double[,] weights = Weights(skew);
        CsrMatrix<double> sparse = CsrMatrix.FromDense(weights), kept = new();
        var options = new EntrywiseOptions { Symmetric = true };
        Assert.Equal(isTaken, MatrixSurvey.Of(weights).Symmetry >= Symmetry.UpToRounding);
        Check("adjacency", () => Assert.Equal(Symmetry.Exact, MatrixSurvey.Of(Graph.Laplacian(sparse)).Symmetry));
        Check("outcomes", () => _ = new MatrixDistribution<double>(weights, [1.0]));
        Check("a", () => Judge(EntrywiseSparsifier.Sparsify(weights, kept, Accuracy.Samples(60), seed: 1, options)));
        Check("a", () => Judge(EntrywiseSparsifier.Sparsify(sparse, kept, Accuracy.Samples(60), seed: 1, options)));

        void Check(string argument, Action call)
        {
            if (isTaken) call();
            else Contracts.Refuses(argument, call, "symmetric");
        }

        void Judge(EntrywiseResult result)
        {
            Assert.Equal(kept.Transpose().ToDense(), kept.ToDense());
            Assert.Equal(skew > 0, result.Asymmetry > 0);
            Assert.InRange(result.Asymmetry, 0, 100 * skew);
        }
    }

    [Fact]
    public void A_small_shift_is_no_Laplacian_but_rounded_sums_are()
    {
        CsrMatrix<double> laplacian = Graph.Laplacian(CsrMatrix.FromDense(Weights(0)));
        var monitor = new MartingaleMonitor<double>(Order, variance: 100, termBound: 1);
        CsrMatrix<double> rounded = laplacian.Map((i, j, entry) => i < j ? Math.BitIncrement(entry) : entry);
        EliminationMartingale.Follow(rounded, monitor, default, 1, 1);
        Assert.True(monitor.Report(0.1).Steps > 0);

        CsrMatrix<double> shifted = laplacian.Map((i, j, entry) => i == j ? entry + 1e-6 : entry);
        Contracts.Refuses("laplacian", () => EliminationMartingale.Follow(shifted, monitor, default, 1, 1), "sums to");
    }

    private static double[,] Weights(double skew)
    {
        double[,] weights = new double[Order, Order];
        for (int i = 0; i < Order; i++)
        {
            for (int j = 0; j < i; j++) weights[i, j] = (weights[j, i] = 1 / Math.Sqrt(2 + i + j)) * (1 + skew);
        }

        return weights;
    }
}
