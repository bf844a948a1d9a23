using FastSketch.Algorithms;
using FastSketch.IO;
using FastSketch.Sparse;
using static FastSketch.Tests.Algorithms.DenseGraphs;
using static FastSketch.Tests.Support.GraphFamilies;

namespace FastSketch.Tests.Algorithms;

public sealed class ResistanceTests
{
    [Theory]
    [InlineData(1, 1)]
    [InlineData(1e150, 1e15)]
    [InlineData(1e-150, 1e-15)]
    public void Exact_resistances_agree_with_the_pseudo_inverse(double scale, double singleScale)
    {
        foreach (bool direct in (bool[])[true, false])
        {
            AssertExact<double>(scale, 1e-9, direct);
            AssertExact<float>(singleScale, 1e-5, direct);
        }
    }

    [Fact]
    public void Sampled_resistances_keep_their_bound()
    {
        CsrMatrix<double> laplacian = Permutations(60, 5, seed: 1).Weighted(1, seed: 2).Laplacian<double>(), resistances = new();
        var root = InverseRoot(laplacian, components: 1);
        using var network = new ResistorNetwork<double>(laplacian);
        var sketch = new ResistanceSketch<double>();
        ResistanceResult edges = network.EdgeResistances(resistances, Accuracy.Samples(500, 1e-6), seed: 1);
        ResistanceResult pairs = network.SketchResistances(sketch, Accuracy.Relative(0.9, 1e-6), seed: 1);

        Assert.Equal((true, false, 500), (edges.Converged, edges.IsExact, edges.Solves));
        Assert.Equal((true, false, sketch.Dimensions), (pairs.Converged, pairs.IsExact, pairs.Solves));
        Assert.InRange(pairs.ErrorBound, 0.8, 0.9);
        Assert.InRange(edges.ErrorBound, 0.3, 0.6);
        double worst = resistances.Entries().Max(edge => Math.Abs((edge.Value / root.Resistance(edge.Row, edge.Column)) - 1));
        Assert.InRange(worst, 0.05, edges.ErrorBound);
        for (int u = 0; u < 60; u++)
        {
            for (int v = 0; v < u; v++) Assert.Equal(1, sketch.Resistance(u, v) / root.Resistance(u, v), pairs.ErrorBound);
        }
    }

    [Fact]
    [Large]
    public void A_tolerance_samples_only_where_that_is_cheaper()
    {
        var resistances = new CsrMatrix<float>();
        using var cycle = new ResistorNetwork<float>(Grid(800).Add(0, 799).Laplacian<float>());
        var fromFactor = new ResistanceResult { Converged = true, IsExact = true };
        Assert.Equal(fromFactor, cycle.EdgeResistances(resistances, Accuracy.Relative(0.5, 1e-6), seed: 1));
        Assert.All(resistances.Values.ToArray(), value => Assert.Equal(799f / 800, value));

        cycle.Circuit.Direct.MaxFlops = 0;
        ResistanceResult loose = cycle.EdgeResistances(resistances, Accuracy.Relative(0.5, 1e-6), seed: 1);
        Assert.InRange(loose.Solves, 200, 799);
        Assert.InRange(loose.ErrorBound, 0.45, 0.5);
        Assert.All(resistances.Values.ToArray(), value => Assert.Equal(1, value * 800 / 799, loose.ErrorBound));

        ResistanceResult tight = cycle.EdgeResistances(resistances, Accuracy.Relative(1e-6), seed: 1);
        Assert.Equal(new ResistanceResult { Converged = true, IsExact = true, Solves = 800 }, tight);
        Assert.All(resistances.Values.ToArray(), value => Assert.Equal(799f / 800, value));
    }

    [Theory]
    [Large]
    [InlineData("1138_bus.mtx")]
    [InlineData("PGPgiantcompo.graph")]
    [InlineData("bcspwr10.mtx")]
    [InlineData("ca-GrQc.txt")]
    [InlineData("hep-th.graph")]
    [InlineData("polblogs.graph")]
    [InlineData("power.graph")]
    [InlineData("rome99.gr")]
    [InlineData("wiki-Vote.txt")]
    public void The_leverages_of_real_graphs_add_up_to_vertices_minus_components(string name)
    {
        CsrMatrix<double> laplacian = MatrixFile.ReadGraph<double>(SharedData.PathOf("graphs/" + name)).ToSparse();
        var resistances = new CsrMatrix<double>();
        using var network = new ResistorNetwork<double>(laplacian);
        Assert.True(network.EdgeResistances(resistances, Accuracy.Exact, seed: 1).Converged);
        Assert.Equal(network.Vertices - network.Components, LeverageSum(laplacian, resistances), 1e-7);

        // Too few samples for the factor to be tried. The mean of 31 squared Gaussians has a variance of 2/31.
        var sampled = new CsrMatrix<double>();
        ResistanceResult result = network.EdgeResistances(sampled, Accuracy.Samples(31), seed: 1);
        double[] errors = [.. sampled.Values.ToArray().Zip(resistances.Values.ToArray(), (guess, truth) => (guess / truth) - 1)];
        Assert.Equal((true, false), (result.Converged, result.IsExact));
        Assert.InRange(errors.Max(Math.Abs), 0.2, result.ErrorBound);
        Assert.InRange(errors.Average(error => error * error), 0, 2.0 / 31);
    }

    [Theory]
    [Large]
    [InlineData(4)]
    [InlineData(8)]
    [InlineData(30)]
    public void Very_uneven_weights_still_give_exact_resistances(int decades)
    {
        CsrMatrix<double> laplacian = Grid(30, 30).Weighted(decades, seed: 1).Laplacian<double>(), resistances = new();
        using var network = new ResistorNetwork<double>(laplacian);
        Assert.True(network.EdgeResistances(resistances, Accuracy.Exact, seed: 1).Converged);
        Assert.Equal(899, LeverageSum(laplacian, resistances), 1e-9);
        for (int v = 1; v < 30; v++) Assert.Equal(1, network.Resistance(v - 1, v).Value / resistances[v - 1, v], 1e-8);
    }

    [Fact]
    [Large]
    public void A_circuit_with_weights_over_three_hundred_decades_gets_exact_resistances()
    {
        CsrMatrix<double> laplacian = MatrixFile.ReadGraph<double>(SharedData.PathOf("graphs/adder_dcop_05.mtx")).ToSparse();
        var output = new CsrMatrix<double>();
        using var network = new ResistorNetwork<double>(laplacian);
        ResistanceResult result = network.EdgeResistances(output, Accuracy.Relative(0.3), seed: 1);
        Assert.Equal(new() { Converged = true, IsExact = true }, result);
        Assert.Equal(1813 - 3, LeverageSum(laplacian, output), 1e-9);
        foreach ((int u, int v, double value) in output.Entries().Where((_, index) => index % 500 == 0))
            Assert.Equal(1, network.Resistance(u, v).Value / value, 1e-12);

        var sketch = new ResistanceSketch<double>();
        result = network.SketchResistances(sketch, Accuracy.Samples(400), seed: 1);
        Assert.InRange(result.ErrorBound, 0.4, 0.6);
        foreach ((int u, int v, double value) in output.Entries())
            Assert.Equal(1, sketch.Resistance(u, v) / value, result.ErrorBound);
    }

    [Fact]
    [Large]
    public void A_path_and_a_star_of_a_million_vertices_add_up_in_series()
    {
        using var network = new ResistorNetwork<float>(Grid(1_000_000).Laplacian<float>());
        Assert.Equal(999_999, network.Resistance(0, 999_999).Value, 1e-3);
        network.Refactor(Star(1_000_000).Laplacian<float>());
        Assert.Equal(2, network.Resistance(5, 999_999).Value, 1e-9);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    [InlineData(3)]
    public void A_graph_without_edges_needs_no_solve(int vertices)
    {
        using var network = new ResistorNetwork<double>(new CsrMatrix<double>(vertices, vertices));
        (var matrix, var sketch) = (new CsrMatrix<double>(), new ResistanceSketch<double>());
        var nothing = new ResistanceResult { Converged = true, IsExact = true };
        Assert.Equal(nothing, network.EdgeResistances(matrix, Accuracy.Samples(5), seed: 1));
        Assert.Equal(nothing, network.SketchResistances(sketch, Accuracy.Relative(0.1), seed: 1));
        Assert.True(network.Sparsify(matrix, Accuracy.Spectral(0.5), seed: 1).IsExact);
        Assert.Equal((vertices, 0, vertices), (matrix.Rows, matrix.NonZeros, sketch.Vertices));
        for (int v = 0; v < vertices; v++) Assert.Equal(v == 0 ? 0 : double.PositiveInfinity, sketch.Resistance(0, v));
    }

    [Fact]
    public void Keeps_the_contracts_of_memory_and_threads()
    {
        CsrMatrix<double> laplacian = Complete(70).Weighted(1, seed: 1).Laplacian<double>();
        CsrMatrix<double> resistances = new(), exact = new(), sparsifier = new();
        using var network = new ResistorNetwork<double>(laplacian);
        var sketch = new ResistanceSketch<double>();
        Contracts.AllocatesNothing(ComputeAll);
        Contracts.SameBitsOnAnyThreads<double>(workspace =>
        {
            ComputeAll(workspace);
            return [.. resistances.Values, .. exact.Values, .. sparsifier.Values, sketch.Resistance(1, 2)];
        });

        void ComputeAll(Workspace workspace)
        {
            network.Refactor(laplacian, workspace);
            network.Resistance(1, 2, workspace);
            network.EdgeResistances(resistances, Accuracy.Samples(17), seed: 1, workspace);
            network.EdgeResistances(exact, Accuracy.Exact, seed: 1, workspace);
            network.SketchResistances(sketch, Accuracy.Samples(16), seed: 1, workspace);
            network.Sparsify(sparsifier, Accuracy.Samples(800), seed: 1, workspace);
        }
    }

    [Fact]
    public void What_is_no_Laplacian_is_refused_by_its_entry()
    {
        using var network = new ResistorNetwork<double>(Grid(3).Laplacian<double>());
        Contracts.Refuses("laplacian", () => Refactor(new double[,] { { 1, -1 }, { -2, 2 } }), "[0, 1] is -1", "symmetric");
        Contracts.Refuses("laplacian", () => Refactor(new double[,] { { 1, 1 }, { 1, 1 } }), "[0, 1] is 1", "negative weight");
        Contracts.Refuses("laplacian", () => Refactor(new double[,] { { 1, -1 }, { -1, 3 } }), "[1, 1] is 3", "add up to 1");
        Contracts.Refuses("laplacian", () => Refactor(new[,] { { 1, -1 }, { -1, double.NaN } }), "[1, 1] is NaN");
        Assert.Throws<InvalidOperationException>(() => network.Resistance(0, 2));
        network.Refactor(Grid(3).Laplacian<double>());
        Contracts.Refuses("v", () => network.Resistance(0, 3), "less than 3");
        Contracts.Refuses("accuracy", () => network.EdgeResistances(new(), Accuracy.Frobenius(0.1), seed: 1), "Relative");
        Contracts.Refuses("accuracy", () => network.SketchResistances(new(), Accuracy.Samples(1 << 30), 1), "3 × 1073741824");
        Assert.Equal(2, network.Resistance(0, 2).Value, 1e-12);
        Assert.Throws<OperationCanceledException>(() => network.EdgeResistances(new(), default, 0, null, new(canceled: true)));

        void Refactor(double[,] matrix) => network.Refactor(CsrMatrix.FromDense(matrix));
    }

    private static double LeverageSum<T>(CsrMatrix<T> laplacian, CsrMatrix<T> resistances)
        where T : unmanaged, IFloatingPointIeee754<T> =>
        resistances.Entries().Sum(entry => -double.CreateChecked(laplacian[entry.Row, entry.Column]) * entry.Value) / 2;

    private static void AssertExact<T>(double scale, double tolerance, bool direct)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        var root = InverseRoot(Pieces().Laplacian<double>(), components: 3);
        CsrMatrix<T> laplacian = Pieces().Laplacian<T>().Scaled(scale), resistances = new();
        using Workspace workspace = Contracts.Poisoned();
        using var network = new ResistorNetwork<T>(laplacian, workspace: workspace);
        var sketch = new ResistanceSketch<T>();
        if (!direct) network.Circuit.Direct.MaxFlops = 0;
        ResistanceResult edges = network.EdgeResistances(resistances, Accuracy.Exact, 1, workspace);
        ResistanceResult pairs = network.SketchResistances(sketch, Accuracy.Relative(0.1), 1, workspace);
        var exact = new ResistanceResult { Converged = true, IsExact = true };
        Assert.Equal(exact with { Solves = direct ? 0 : 42 }, edges with { ErrorBound = 0 });
        Assert.Equal(exact with { Solves = 63 }, pairs with { ErrorBound = 0 });
        Assert.InRange(Math.Max(edges.ErrorBound, pairs.ErrorBound), 0, direct ? 0 : 1e-6);
        Assert.Equal((3, 63, 126), (network.Components, network.Edges, resistances.NonZeros));
        Assert.Equal(42 - 3, LeverageSum(laplacian, resistances), tolerance);
        foreach ((int u, int v, double value) in resistances.Entries())
            Assert.Equal(1, scale * value / root.Resistance(u, v), tolerance);
        foreach (int v in (int[])[0, 2, 38, 41])
        {
            PairResistanceResult pair = network.Resistance(12, v, workspace);
            Assert.True(pair.Converged);
            Assert.Equal(1, scale * pair.Value / root.Resistance(12, v), tolerance);
            Assert.Equal(1, scale * sketch.Resistance(12, v) / root.Resistance(12, v), tolerance);
        }

        Assert.Equal([0, 0], [network.Resistance(4, 4).Value, sketch.Resistance(4, 4)]);
        Assert.Equal(double.PositiveInfinity, network.Resistance(0, 1).Value);
        Assert.Equal(double.PositiveInfinity, sketch.Resistance(0, 40));
    }
}
