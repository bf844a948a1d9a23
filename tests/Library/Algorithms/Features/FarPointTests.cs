using FastSketch.Algorithms;
using FastSketch.Sparse;

namespace FastSketch.Tests.Algorithms;

/// <summary>Points that lie far from the origin, or that have very many coordinates.</summary>
public class FarPointTests
{
    [Theory]
    [InlineData(0, 1)]
    [InlineData(1.7e9, 1)]
    [InlineData(-1e15, 1)]
    [InlineData(1e6, 1e150)]
    [InlineData(1e6, 1e-150)]
    public void The_usual_rate_follows_from_the_spread_alone(double offset, double scale)
    {
        // The variances are 33.25, 0 and 0.75.
        double[,] points = new double[20, 3];
        for (int i = 0; i < 20; i++)
            (points[i, 0], points[i, 1], points[i, 2]) = ((offset + i) * scale, offset * scale, i % 4 == 0 ? 2 * scale : 0);

        CsrMatrix<double> sparse = CsrMatrix.FromDense(points);
        Assert.Equal(1 / 68.0, KernelFunction.ForPoints<double>(KernelKind.Gaussian, points).Gamma * scale * scale, 1e-11);
        Assert.Equal(1 / 68.0, KernelFunction.ForPoints<double>(KernelKind.Gaussian, sparse).Gamma * scale * scale, 1e-11);
        Assert.Equal(1 / Math.Sqrt(102), KernelFunction.ForPoints<double>(KernelKind.Laplacian, sparse).Gamma * scale, 1e-11);
    }

    [Fact]
    public void Points_without_a_usable_spread_get_a_plain_rate_or_a_refusal()
    {
        float[,] same = { { 0.1f, 3e9f }, { 0.1f, 3e9f }, { 0.1f, 3e9f } };
        Assert.Equal(KernelFunction.Gaussian(1), KernelFunction.ForPoints<float>(KernelKind.Gaussian, same));
        Assert.Equal(KernelFunction.Angular, KernelFunction.ForPoints<float>(KernelKind.Angular, same));
        Contracts.AllocatesNothing(workspace => KernelFunction.ForPoints<float>(KernelKind.Gaussian, same, workspace));
        Contracts.Refuses("points", () => Gaussian(new[,] { { 1e200 }, { -1e200 } }), "out of range");
        Contracts.Refuses("points", () => Gaussian(new[,] { { 1 }, { double.NaN } }), "[1, 0]");

        static void Gaussian(double[,] points) => KernelFunction.ForPoints<double>(KernelKind.Gaussian, points);
    }

    [Theory]
    [InlineData(KernelKind.Gaussian)]
    [InlineData(KernelKind.Laplacian)]
    [InlineData(KernelKind.Angular)]
    public void Wide_points_agree_with_plain_sums(KernelKind kind) => AssertKernel(kind, points: 5, dimension: 1100);

    [Theory]
    [Large]
    [InlineData(KernelKind.Gaussian)]
    [InlineData(KernelKind.Laplacian)]
    [InlineData(KernelKind.Angular)]
    public void Very_wide_points_neither_drift_nor_take_more_scratch(KernelKind kind)
    {
        AssertKernel(kind, points: 3, dimension: 1_000_000);
        AssertKernel(kind, points: 130, dimension: 700);
    }

    [Fact]
    public void A_huge_rate_meets_no_denormal_and_no_infinity()
    {
        // Each square is below the least normal float, where it would keep few digits or none.
        float[,] close = new float[2, 1000], g = new float[2, 2];
        close.GetRowSpan(1).Fill(1e-22f);
        KernelFunction.Gaussian(1e38).Matrix<float>(close, g);
        Assert.Equal(Math.Exp(-1e-3), g[0, 1], 2e-7);
        KernelFunction.Gaussian(1e38).Matrix<float>(new[,] { { 3e38f }, { 3e38f } }, g);
        Assert.Equal(1, g[0, 1]);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Terms_that_nearly_agree_keep_their_variance(bool rankOne)
    {
        // The terms are (m ± d)·vᵀ, with the variance ‖d‖²‖v‖² = 25·9.
        var accumulator = new TermAccumulator<double>(2, 3, TermModel.Observations);
        double[] v = [1, -2, 2];
        for (int k = 0; k < 20; k++)
        {
            double[] u = [1.7e9 + (k % 2 == 0 ? 3 : -3), 5e8 + (k % 2 == 0 ? 4 : -4)];
            double[,] term = { { u[0], -2 * u[0], 2 * u[0] }, { u[1], -2 * u[1], 2 * u[1] } };
            if (rankOne) accumulator.AddRankOne(u, v);
            else accumulator.Add(term);
        }

        Assert.InRange(accumulator.Statistics().Variance, 225, 225.01);
        Assert.InRange(accumulator.Statistics().TotalVariance, 225, 225.01);
    }

    [Fact]
    public void Near_terms_give_one_variance_whether_they_come_dense_or_as_vectors()
    {
        TermAccumulator<double> dense = new(3, 3, TermModel.Observations), vectors = new(3, 3, TermModel.Observations);
        var random = new Random(5);
        double[,] rows = new double[30, 3], term = new double[3, 3];
        foreach (ref double entry in rows.AsSpan()) entry = 1e7 + random.Next(10);
        for (int k = 0; k < 30; k++)
        {
            for (int e = 0; e < 9; e++) term[e / 3, e % 3] = rows[k, e / 3] * rows[k, e % 3];
            dense.Add(term, 1.0 / (1 + k));
        }

        vectors.AddRankOne(rows, rows, [.. Enumerable.Range(1, 30).Select(k => 1.0 / k)]);
        Assert.Equal(1, vectors.Statistics().Variance / dense.Statistics().Variance, 1e-6);
    }

    private static void AssertKernel(KernelKind kind, int points, int dimension)
    {
        float[,] x = new float[points, dimension], g = new float[points, points];
        for (int e = 0; e < x.Length; e++) x.AsSpan()[e] = 0.1f * (1 + (e / dimension * (1 + (e % dimension % 2)) % 7));
        KernelFunction kernel = KernelFunction.ForPoints<float>(kind, x);
        using Workspace workspace = Contracts.Poisoned();
        kernel.Matrix<float>(x, g, workspace);
        Assert.InRange(workspace.ScratchBytes, 0, 2 << 20);
        for (int pair = 0; pair < g.Length; pair++)
        {
            (int i, int j) = Math.DivRem(pair, points);
            (double squares, double sum, double dot) = (0, 0, 0);
            for (int k = 0; k < dimension; k++)
            {
                (double p, double q) = (x[i, k], x[j, k]);
                (squares, sum, dot) = (squares + ((p - q) * (p - q)), sum + Math.Abs(p - q), dot + (p * q));
            }

            // Points that repeat two values lie in a plane.
            double cross = Math.Abs(((double)x[i, 0] * x[j, 1]) - ((double)x[i, 1] * x[j, 0])) * dimension / 2;
            double expected = kind == KernelKind.Angular
                ? 1 - (2 * double.Atan2Pi(cross, dot))
                : Math.Exp(-kernel.Gamma * (kind == KernelKind.Gaussian ? squares : sum));
            Assert.Equal(expected, g[i, j], 5e-6);
        }
    }
}
