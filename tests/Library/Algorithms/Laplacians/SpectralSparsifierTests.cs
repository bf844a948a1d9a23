using FastSketch.Algorithms;
using FastSketch.Sparse;
using static FastSketch.Tests.Algorithms.DenseGraphs;
using static FastSketch.Tests.Support.GraphFamilies;

namespace FastSketch.Tests.Algorithms;

public sealed class SpectralSparsifierTests
{
    [Theory, Large]
    [InlineData(1, 1)]
    [InlineData(1e150, 1e15)]
    [InlineData(1e-150, 1e-15)]
    public void A_budget_is_spent_and_the_measured_quality_is_the_true_one(double scale, double singleScale)
    {
        AssertBudget<double>(scale);
        AssertBudget<float>(singleScale);
    }

    [Fact]
    public void The_least_failure_probability_gives_a_bound()
    {
        using var network = new ResistorNetwork<double>(Complete(12).Laplacian<double>());
        SpectralSparsifierResult result = network.Sparsify(new(), Accuracy.Samples(40, double.Epsilon), seed: 1);
        Assert.InRange(result.ErrorBound, result.ErrorEstimate, double.MaxValue);
    }

    [Theory]
    [Large]
    [InlineData(300, 0.9, 1e-3)]
    [InlineData(400, 0.9, 0.2)]
    public void A_tolerance_is_met_with_fewer_edges(int vertices, double tolerance, double failureProbability)
    {
        using var network = new ResistorNetwork<double>(Complete(vertices).Laplacian<double>());
        var sparsifier = new CsrMatrix<double>();
        SpectralSparsifierResult result = network.Sparsify(sparsifier, Accuracy.Spectral(tolerance, failureProbability), seed: 1);
        Assert.Equal((true, false), (result.Converged, result.IsExact));
        Assert.Equal(tolerance, result.ErrorBound, 1e-12);

        // Exact leverages would keep ρ·(n − 1) edges; the allowance for sampled ones adds at most 1/0.65.
        double least = 3 * Math.Log(4 * vertices / failureProbability) / (tolerance * tolerance) * (vertices - 1);
        Assert.InRange(result.Edges, 0.97 * least, 1.6 * least);

        // Off its null space, the Laplacian of a complete graph is n·I.
        double[] values = Eigenvalues(ToMathNet(sparsifier) / vertices);
        double error = Math.Max(1 - values[1], values[^1] - 1);
        Assert.InRange(error, 0.05, tolerance);
        Assert.Equal(error, result.ErrorEstimate, 0.01 * error);
    }

    [Fact]
    [Large]
    public void The_mean_over_seeds_is_the_graph()
    {
        const int Trials = 2000;
        CsrMatrix<double> laplacian = Complete(8).Laplacian<double>(), sparsifier = new();
        using var network = new ResistorNetwork<double>(laplacian);
        var mean = new double[8, 8];
        for (int seed = 0; seed < Trials; seed++)
        {
            network.Sparsify(sparsifier, Accuracy.Samples(14), seed);
            foreach ((int u, int v, double value) in sparsifier.Entries()) mean[u, v] += value / Trials;
        }

        // Each of 28 weights is 0 or 2; by Hoeffding, some mean misses 1 by this much with probability below 1e-6.
        double allowance = Math.Sqrt(2 * Math.Log(56 / 1e-6) / Trials);
        foreach ((int u, int v, double value) in laplacian.Entries())
            Assert.Equal(value, mean[u, v], u == v ? 7 * allowance : allowance);
    }

    [Fact]
    public void A_graph_that_is_sparse_already_is_kept_whole()
    {
        CsrMatrix<double> laplacian = Pieces().Laplacian<double>(), sparsifier = new();
        using var network = new ResistorNetwork<double>(laplacian);
        foreach (Accuracy accuracy in (Accuracy[])[Accuracy.Exact, Accuracy.Spectral(0.1), Accuracy.Samples(63)])
        {
            var whole = new SpectralSparsifierResult
            {
                Converged = true,
                IsExact = true,
                Edges = 63,
                SmallestRatio = 1,
                LargestRatio = 1,
            };
            Assert.Equal(whole, network.Sparsify(sparsifier, accuracy, seed: 1));
            Assert.Equal(laplacian.Entries(), sparsifier.Entries());
        }
    }

    [Fact, Large]
    public void Too_small_a_budget_shows_in_the_quality()
    {
        using var network = new ResistorNetwork<double>(Complete(20).Laplacian<double>());
        SpectralSparsifierResult result = network.Sparsify(new(), Accuracy.Samples(5), seed: 1);
        Assert.Equal(0, result.SmallestRatio, 1e-6);
        Assert.InRange(result.ErrorEstimate, 1, result.ErrorBound);
    }

    [Theory]
    [InlineData(1e-16)]
    [InlineData(1e-60)]
    public void A_clique_behind_a_very_light_bridge_is_thinned_like_the_other(double bridge)
    {
        CsrMatrix<double> laplacian = CliqueStar(8, tie: bridge).Laplacian<double>(), sparsifier = new(), reference = new();
        using var network = new ResistorNetwork<double>(laplacian);
        using var even = new ResistorNetwork<double>(CliqueStar(8).Laplacian<double>());
        SpectralSparsifierResult result = network.Sparsify(sparsifier, Accuracy.Samples(80), seed: 1);
        SpectralSparsifierResult expected = even.Sparsify(reference, Accuracy.Samples(80), seed: 1);

        // The weight of a bridge changes no leverage, and no ratio.
        Assert.Equal(reference.ColumnIndices, sparsifier.ColumnIndices);
        Assert.Equal(expected.ErrorBound, result.ErrorBound, 1e-9);
        Assert.Equal(bridge < 1e-30 ? StopReason.RangeOfScales : StopReason.Converged, result.StopReason);
        Assert.Equal(result.Converged ? expected.ErrorEstimate : double.NaN, result.ErrorEstimate, 1e-3);
    }

    [Fact]
    public void Without_trustworthy_resistances_every_edge_is_kept()
    {
        using var network = new ResistorNetwork<double>(CliqueStar(8, tie: 1e-60).Laplacian<double>());
        network.Circuit.Direct.MaxFlops = 0;
        SpectralSparsifierResult result = network.Sparsify(new(), Accuracy.Samples(80), seed: 1);
        Assert.Equal((StopReason.RangeOfScales, true, network.Edges), (result.StopReason, result.IsExact, result.Edges));
    }

    // Cliques on light bridges, which sampling by weight would cut.
    private static void AssertBudget<T>(double scale)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        EdgeList graph = CliqueStar(12, tie: 1e-3);
        using var network = new ResistorNetwork<T>(graph.Laplacian<T>().Scaled(scale));
        var sparsifier = new CsrMatrix<T>();
        using Workspace workspace = Contracts.Poisoned();
        SpectralSparsifierResult result = network.Sparsify(sparsifier, Accuracy.Samples(250), seed: 1, workspace);
        Assert.True(result.Converged);
        Assert.Equal(250, result.Edges, 5 * Math.Sqrt(network.Edges / 4.0));
        Assert.Equal(result.Edges, sparsifier.Entries().Count(entry => entry.Row < entry.Column));
        for (int first = 1; first < 73; first += 12)
            Assert.Equal(-1e-3, double.CreateChecked(sparsifier[0, first]) / scale, 1e-9);

        var root = InverseRoot(graph.Laplacian<double>(), components: 1);
        double[] ratios = Eigenvalues(root.TransposeThisAndMultiply(ToMathNet(sparsifier) / scale) * root);
        Assert.Equal(ratios[0], result.SmallestRatio, 1e-3);
        Assert.Equal(ratios[^1], result.LargestRatio, 1e-3);
        Assert.InRange(result.ErrorEstimate, 0.1, result.ErrorBound);
    }
}
