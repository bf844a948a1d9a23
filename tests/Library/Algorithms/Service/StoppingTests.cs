using FastSketch.Algorithms;
using FastSketch.Sparse;
using FastSketch.Tests.Kernels;

namespace FastSketch.Tests.Algorithms;

/// <summary>Long calls see a cancellation that comes after they have begun, and refuse a token that is cancelled.</summary>
[Large]
public class StoppingTests
{
    private const int Terms = 6000, Width = 200;

    private static readonly float[,] Table = RandomTable();
    private static readonly CsrMatrix<float> Compressed = CsrMatrix.FromDense(Table);
    private static readonly int[] Ends = [.. Enumerable.Range(0, 300_000)];
    private static readonly int[] Next = [.. Ends.Select(end => (end + 1) % Ends.Length)];
    private static readonly CsrMatrix<float> Ring = Graph.Laplacian<float>(Ends.Length, Ends, Next);
    private static readonly CsrMatrix<float> Weights = Graph.Adjacency(Ring);
    private static readonly Sketch Signs = new(SketchKind.Signs, Width, seed: 1);
    private static readonly KernelFunction Kernel = KernelFunction.Gaussian(0.1);
    private static readonly Accuracy Some = Accuracy.Samples(500);

    private static readonly Dictionary<string, Action<CancellationToken>> Calls = new()
    {
        ["triplets"] = t => CsrMatrix.FromTriplets<float>(Ends.Length, Ends.Length, Ends, Next, new float[Ends.Length], t),
        ["unsorted"] = t => CsrMatrix.FromUnsortedRows(1, Ends.Length, [0, Ends.Length], [.. Next], new float[Ends.Length], t),
        ["from dense"] = t => CsrMatrix.FromDense<float>(Table, t),
        ["to dense"] = t => Compressed.ToDense(new float[Terms, Width], t),
        ["transpose"] = t => Compressed.Transpose(new(), t),
        ["edges"] = t => Graph.Laplacian<float>(Ends.Length, Ends, Next, cancellationToken: t),
        ["Laplacian"] = t => Graph.Laplacian(Weights, cancellationToken: t),
        ["adjacency"] = t => Graph.Adjacency(Ring, t),
        ["components"] = t => Graph.Components(Ring, new int[Ring.Rows], t),
        ["sliced"] = t => _ = new SlicedMatrix<float>(Compressed, cancellationToken: t),
        ["sampled"] = t => SampledProduct.Gram<float>(Table, Square(), Some, 1, cancellationToken: t),
        ["sparse Gram"] = t => SampledProduct.Gram<float>(Compressed, Square(), default, 1, cancellationToken: t),
        ["sketched"] = t => SketchedProduct.Gram<float>(Table, Square(), SketchKind.Signs, Some, 1, cancellationToken: t),
        ["sketch"] = t => Signs.Apply<float>(Table, Square(), cancellationToken: t),
        ["project"] = t => Signs.Project<float>(Table, new float[Terms, Width], cancellationToken: t),
        ["sparsify"] = t => EntrywiseSparsifier.Sparsify(Table, new CsrMatrix<float>(), Some, 1, cancellationToken: t),
        ["take"] = t => RandomSubmatrix.Take(Compressed, [0], new CsrMatrix<float>(), cancellationToken: t),
        ["map"] = t => _ = new RandomFeatures<float>(Kernel, Terms, 2 * Width, 1, t),
        ["kernel"] = t => Kernel.Matrix<float>(Square(), Square(), cancellationToken: t),
        ["rate"] = t => KernelFunction.ForPoints<float>(KernelKind.Gaussian, Table, cancellationToken: t),
        ["bound"] = t => new FeatureSampler<float>(Square(), Kernel, 2).Bound(cancellationToken: t),
        ["term"] = t => new TermAccumulator<float>(Width, Width).Add(Square(), cancellationToken: t),
    };

    public static TheoryData<string> Names => [.. Calls.Keys];

    [Theory]
    [MemberData(nameof(Names))]
    public void A_call_stops(string name)
    {
        Assert.Throws<OperationCanceledException>(() => Calls[name](new CancellationToken(canceled: true)));
        CancellationTests.AssertPolls(() => Calls[name](CancellationToken.None));
    }

    [Fact]
    public void A_cancelled_term_or_step_changes_nothing()
    {
        float[,] identity = Square();
        for (int i = 0; i < Width; i++) identity[i, i] = 1;
        var accumulator = new TermAccumulator<float>(Width, Width, TermModel.Signs);
        var monitor = new MartingaleMonitor<float>(Width, variance: 10, termBound: 1);
        accumulator.Add(identity);
        monitor.Add(identity, identity);
        CancellationTests.AssertPolls(() => accumulator.Add(identity));
        CancellationTests.AssertPolls(() => monitor.Add(identity, identity));
        Assert.Equal((1, 1.0), (accumulator.Count, accumulator.Statistics().Variance));
        Assert.Equal((1, 1.0), (monitor.Report(0.1).Steps, monitor.Sum[0, 0]));
    }

    private static float[,] Square() => new float[Width, Width];

    private static float[,] RandomTable()
    {
        float[,] table = new float[Terms, Width];
        new RandomStream(seed: 1).FillUniform(table.AsSpan());
        return table;
    }
}
