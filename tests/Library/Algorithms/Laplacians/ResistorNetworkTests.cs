using System.Globalization;
using FastSketch.Algorithms;
using FastSketch.Sparse;
using static FastSketch.Tests.Support.GraphFamilies;

namespace FastSketch.Tests.Algorithms;

/// <summary>What a network takes for a Laplacian, and how it is shared.</summary>
public sealed class ResistorNetworkTests
{
    public static TheoryData<string> Formats => ["G6", "G7", "G9", "G12", "G15", "F5", "F8", "E5"];

    [Theory]
    [MemberData(nameof(Formats))]
    public void A_printed_Laplacian_is_accepted(string format)
    {
        EdgeList[] graphs =
            [Grid(3), Grid(7, 6), Star(30), Permutations(40, 3, seed: 1), DenseGraphs.Complete(7), PowerLaw(60, 300, seed: 1)];
        foreach (EdgeList graph in graphs)
        {
            AssertAccepted(graph.Laplacian<double>().Scaled(1.0 / 3), format);
            AssertAccepted(graph.Laplacian<double>().Scaled(Math.PI), format);
            for (int seed = 0; seed < 3; seed++) AssertAccepted(graph.Weighted(seed / 2.0, seed).Laplacian<double>(), format);
        }
    }

    [Fact]
    public void Equal_weights_that_were_floats_are_accepted()
    {
        CsrMatrix<double> laplacian = Grid(9, 9).Laplacian<double>().Scaled(1.0 / 3);
        using var network = new ResistorNetwork<double>(laplacian.Map((_, _, value) => (float)value));
        Assert.Equal(1, network.Resistance(0, 80).Value / DenseGraphs.StarMeshResistance(laplacian, 0, 80), 1e-7);
        Assert.Equal(Assumptions.Laplacian, network.Assumptions);
    }

    [Fact]
    public void A_shift_is_refused_unless_the_caller_says_that_the_matrix_is_a_Laplacian()
    {
        CsrMatrix<double> shifted = Grid(20).Laplacian<double>().Map((i, j, value) => i == j ? value + 5e-5 : value);
        Contracts.Refuses("laplacian", () => new ResistorNetwork<double>(shifted).Dispose(), "[0, 0] is 1.00005", "Kind");
        using var network = new ResistorNetwork<double>(shifted, new() { Kind = MatrixKind.Laplacian });
        Assert.Equal(19, network.Resistance(0, 19).Value, 1e-10);
        Assert.Equal(Assumptions.Laplacian, network.Assumptions);
    }

    [Fact]
    public void Mirror_images_may_differ_in_their_last_bit()
    {
        CsrMatrix<double> laplacian = Grid(5).Laplacian<double>().Scaled(0.1);
        using var network = new ResistorNetwork<double>(laplacian.Map((i, j, value) => i < j ? Math.BitIncrement(value) : value));
        Assert.Equal(40, network.Resistance(0, 4).Value, 1e-10);
        Assert.Equal(Assumptions.Symmetrized, network.Assumptions);
    }

    [Fact]
    public void After_a_cancelled_refactoring_nothing_is_served_until_another_finishes()
    {
        using var network = new ResistorNetwork<double>(Grid(3).Laplacian<double>());
        CsrMatrix<double> longer = Grid(5).Laplacian<double>();
        Assert.Throws<OperationCanceledException>(() => network.Refactor(longer, null, new(canceled: true)));
        Assert.Throws<InvalidOperationException>(() => network.Resistance(0, 2));
        Assert.Throws<InvalidOperationException>(() => network.EdgeResistances(new(), Accuracy.Exact, seed: 1));
        Assert.Throws<InvalidOperationException>(() => network.SketchResistances(new(), Accuracy.Exact, seed: 1));
        Assert.Throws<InvalidOperationException>(() => network.Sparsify(new(), Accuracy.Exact, seed: 1));
        network.Refactor(longer);
        Assert.Equal(4, network.Resistance(0, 4).Value, 1e-12);

        network.Dispose();
        network.Dispose();
        Assert.Throws<ObjectDisposedException>(() => network.Resistance(0, 2));
        Assert.Throws<ObjectDisposedException>(() => network.Refactor(longer));
    }

    [Fact]
    public void Earlier_calls_do_not_change_a_result()
    {
        CsrMatrix<double> laplacian = Grid(6, 6).Weighted(1, seed: 1).Laplacian<double>(), before = new(), after = new();
        using var network = new ResistorNetwork<double>(laplacian);
        network.EdgeResistances(before, Accuracy.Samples(8), seed: 1);
        network.EdgeResistances(after, Accuracy.Exact, seed: 1);
        network.EdgeResistances(after, Accuracy.Samples(8), seed: 1);
        Contracts.SameBits(before.Values, after.Values);
    }

    [Fact]
    [Large]
    public async Task Readers_see_one_graph_or_the_other_while_it_is_refactored_and_disposed()
    {
        CsrMatrix<double>[] rings = [.. ((int[])[50, 400]).Select(n => Grid(n).Add(0, n - 1).Laplacian<double>())];
        var network = new ResistorNetwork<double>(rings[0]);
        int reads = 0;
        Task[] readers = [.. Enumerable.Range(0, 3).Select(_ => Task.Factory.StartNew(Read, TaskCreationOptions.LongRunning))];
        for (int round = 0; round < 200 || (Volatile.Read(ref reads) < 200 && !readers.Any(task => task.IsCompleted)); round++)
            network.Refactor(rings[round % 2]);
        Parallel.Invoke(network.Dispose, network.Dispose);
        await Task.WhenAll(readers);

        void Read() => Assert.Throws<ObjectDisposedException>(() =>
        {
            for (var edges = new CsrMatrix<double>(); Interlocked.Increment(ref reads) > 0;)
            {
                network.EdgeResistances(edges, Accuracy.Exact, seed: 1);
                Assert.All(edges.Values.ToArray(), value => Assert.Equal(1 - (1.0 / edges.Rows), value, 1e-12));
                Assert.Contains(Math.Round(network.Resistance(0, 10).Value, 6), (double[])[8, 9.75]);
            }
        });
    }

    private static void AssertAccepted(CsrMatrix<double> laplacian, string format)
    {
        CultureInfo invariant = CultureInfo.InvariantCulture;
        CsrMatrix<double> printed = laplacian.Map((_, _, value) => double.Parse(value.ToString(format, invariant), invariant));
        using var network = new ResistorNetwork<double>(printed);
        Assert.Equal(1, network.Resistance(0, 2).Value / DenseGraphs.StarMeshResistance(laplacian, 0, 2), 1e-4);
    }
}
