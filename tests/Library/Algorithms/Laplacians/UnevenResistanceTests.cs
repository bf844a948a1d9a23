using FastSketch.Algorithms;
using FastSketch.Sparse;
using static FastSketch.Tests.Algorithms.DenseGraphs;
using static FastSketch.Tests.Support.GraphFamilies;

namespace FastSketch.Tests.Algorithms;

/// <summary>Weights over many decades: an answer is within its bound, or says that it is not.</summary>
public sealed class UnevenResistanceTests
{
    [Theory]
    [InlineData(2, true)]
    [InlineData(2, false)]
    [InlineData(6, false)]
    [InlineData(10, true)]
    [InlineData(10, false)]
    [InlineData(16, false)]
    [InlineData(100, true)]
    public void Every_result_keeps_its_bound_or_names_the_range_of_scales(double decades, bool direct)
    {
        CsrMatrix<double> laplacian = Permutations(20, 2, seed: (int)decades).Weighted(decades, seed: 1).Laplacian<double>();
        using var network = new ResistorNetwork<double>(laplacian);
        if (!direct) network.Circuit.Direct.MaxFlops = 0;
        (var edges, var sketch) = (new CsrMatrix<double>(), new ResistanceSketch<double>());
        foreach (Accuracy accuracy in (Accuracy[])[Accuracy.Exact, Accuracy.Samples(300, 1e-6)])
        {
            ResistanceResult ofEdges = network.EdgeResistances(edges, accuracy, seed: 1);
            ResistanceResult ofPairs = network.SketchResistances(sketch, accuracy, seed: 1);
            Assert.Equal(direct || decades <= 2 || ofEdges.Converged ? default : StopReason.RangeOfScales, ofEdges.StopReason);
            Assert.Equal(decades <= 2 || ofPairs.Converged ? default : StopReason.RangeOfScales, ofPairs.StopReason);
            foreach ((int u, int v, double value) in edges.Entries().Where(edge => edge.Row < edge.Column))
            {
                double truth = StarMeshResistance(laplacian, u, v);
                Assert.InRange(Math.Abs((value / truth) - 1), 0, Math.Max(ofEdges.ErrorBound, direct ? 1e-13 : 1e-10));
                Assert.InRange(Math.Abs((sketch.Resistance(u, v) / truth) - 1), 0, Math.Max(ofPairs.ErrorBound, 1e-10));
            }
        }

        for (int v = 1; v < 20; v += 3)
        {
            PairResistanceResult pair = network.Resistance(0, v);
            if (direct || pair.Converged) Assert.Equal(1, pair.Value / StarMeshResistance(laplacian, 0, v), 1e-8);
            else Assert.Equal(StopReason.RangeOfScales, pair.StopReason);
        }
    }

    [Theory]
    [Large]
    [InlineData(1e16, true)]
    [InlineData(1e16, false)]
    [InlineData(1e40, true)]
    public void A_unit_graph_tied_to_a_heavy_path_keeps_its_bound(double weight, bool direct)
    {
        EdgeList unit = Permutations(200, 3, seed: 1), graph = new(3200);
        foreach ((int u, int v) in unit.From.Zip(unit.To)) graph.Add(u, v);
        for (int v = 199; v < 3199; v++) graph.Add(v, v + 1, weight);
        var root = InverseRoot(unit.Laplacian<double>(), components: 1);
        using var network = new ResistorNetwork<double>(graph.Laplacian<double>());
        if (!direct) network.Circuit.Direct.MaxFlops = 0;
        var resistances = new CsrMatrix<double>();
        ResistanceResult result = network.EdgeResistances(resistances, Accuracy.Samples(direct ? 2000 : 300), seed: 1);

        Assert.Equal(direct || result.Converged ? default : StopReason.RangeOfScales, result.StopReason);
        if (direct) Assert.InRange(result.ErrorBound, 0, 0.2);
        foreach ((int u, int v, double value) in resistances.Entries())
        {
            double truth = Math.Max(u, v) < 200 ? root.Resistance(u, v) : 1 / weight;
            Assert.InRange(Math.Abs((value / truth) - 1), 0, Math.Max(result.ErrorBound, 1e-10));
        }
    }

    [Theory]
    [InlineData(1e6)]
    [InlineData(1e14)]
    public void A_float_sketch_tells_the_ends_of_heavy_edges_apart(double weight)
    {
        // The heavy edges are 20–21 and 21–22, so that no limit decides the resistance between 20 and 22.
        EdgeList path = Grid(40);
        path.Weights[20] = path.Weights[21] = weight;
        using var network = new ResistorNetwork<float>(path.Laplacian<float>());
        var sketch = new ResistanceSketch<float>();
        ResistanceResult result = network.SketchResistances(sketch, Accuracy.Samples(1000), seed: 1);
        Assert.InRange(result.ErrorBound, 0.1, 0.3);
        for (int u = 0; u < 40; u++)
        {
            for (int v = u + 1; v < 40; v++)
                Assert.Equal(1, sketch.Resistance(u, v) / path.Weights[u..v].Sum(w => 1 / w), result.ErrorBound);
        }
    }

    [Fact]
    public void No_estimate_exceeds_the_resistance_of_its_own_edge()
    {
        CsrMatrix<float> laplacian = Grid(30).Add(0, 4).Weighted(1, seed: 1).Laplacian<float>(), resistances = new();
        using var network = new ResistorNetwork<float>(laplacian);
        var sketch = new ResistanceSketch<float>();
        network.EdgeResistances(resistances, Accuracy.Samples(4), seed: 1);
        network.SketchResistances(sketch, Accuracy.Samples(4), seed: 1);
        foreach ((int u, int v, double value) in resistances.Entries())
            Assert.InRange(Math.Max(value, sketch.Resistance(u, v)), 1e-3, -1.0 / laplacian[u, v]);
    }

    [Fact]
    [Large]
    public void Separate_triangles_need_no_solve()
    {
        var graph = new EdgeList(30_000);
        for (int v = 0; v < 30_000; v += 3) graph.Add(v, v + 1).Add(v + 1, v + 2).Add(v, v + 2);
        using var network = new ResistorNetwork<double>(graph.Laplacian<double>());
        var resistances = new CsrMatrix<double>();
        Assert.Equal(new() { Converged = true, IsExact = true }, network.EdgeResistances(resistances, Accuracy.Exact, seed: 1));
        Assert.Equal(60_000, resistances.NonZeros);
        Assert.All(resistances.Values.ToArray(), value => Assert.Equal(2.0 / 3, value, 1e-15));
    }

    [Fact]
    public void Weights_beyond_the_range_of_the_arithmetic_are_reported()
    {
        EdgeList path = new EdgeList(4).Add(0, 1, 1e-200).Add(1, 2, 1e200).Add(2, 3);
        using var network = new ResistorNetwork<double>(path.Laplacian<double>());
        ResistanceResult result = network.EdgeResistances(new(), Accuracy.Exact, seed: 1);
        Assert.Equal((false, StopReason.RangeOfScales), (result.Converged, result.StopReason));
    }
}
