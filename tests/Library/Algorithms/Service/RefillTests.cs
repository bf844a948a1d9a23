using FastSketch.Algorithms;
using FastSketch.Sparse;
using FastSketch.Tests.Kernels;

namespace FastSketch.Tests.Algorithms;

/// <summary>Objects that are refilled while others read them, and refills that do not finish.</summary>
public class RefillTests
{
    private const int Order = 120;

    private static readonly CancellationToken Cancelled = new(canceled: true);
    private static readonly CsrMatrix<double>[] Sources = [Scattered(seed: 1, entries: 500), Scattered(seed: 2, entries: 9000)];
    private static readonly double[] X = [.. Enumerable.Range(1, Order).Select(i => 1.0 / i)];

    private static readonly Dictionary<string, Func<CsrMatrix<double>, double[]>> Readers = new()
    {
        ["product"] = a => Vector(y => a.Multiply(X, y)),
        ["transposed"] = a => Vector(y => a.MultiplyTransposed(X, y)),
        ["dense"] = a => a.ToDense().AsSpan().ToArray(),
        ["sampled"] = a => Square(c => SampledProduct.Gram<double>(a, c, Accuracy.Samples(30), seed: 1)),
        ["sketched"] = a => Square(c => SketchedProduct.Gram<double>(a, c, SketchKind.Signs, Accuracy.Samples(30), seed: 1)),
        ["projected"] = a => Square(c => new Sketch(SketchKind.Signs, Order, seed: 1).Project(a, c)),
        ["submatrix"] = a => Vector(y => RandomSubmatrix.Take(a, [7], y.AsSpan().AsSpan2D(Order, 1))),
        ["adjacency"] = a => Graph.Adjacency(a).Values.ToArray(),
        ["certificate"] = a => [ErrorCertificate.Of(a, 0.01, seed: 1).ErrorBound],
        ["wrapped"] = a => [ErrorCertificate.Of<double, GramOperator<double, CsrMatrix<double>>>(new(a), 0.01, 1).ErrorBound],
    };

    public static TheoryData<string> ReaderNames => [.. Readers.Keys];

    [Theory]
    [Large]
    [MemberData(nameof(ReaderNames))]
    public void A_sparse_matrix_is_read_wholly_old_or_wholly_new(string reader)
    {
        var shared = new CsrMatrix<double>();
        Races.ReadsAreWhole(state => Sources[state].Transpose(shared), () => Readers[reader](shared));
    }

    [Fact]
    [Large]
    public void Every_call_that_fills_a_sparse_matrix_keeps_readers_out()
    {
        var shared = new CsrMatrix<double>();
        int[] all = [.. Enumerable.Range(0, Order)];
        Races.ReadsAreWhole(state => RandomSubmatrix.Take(Sources[state], all, shared), () => Readers["product"](shared));
        Races.ReadsAreWhole(
            state => EntrywiseSparsifier.Sparsify(Sources[state], shared, Accuracy.Samples(400), seed: 1),
            () => Readers["product"](shared));
    }

    [Fact]
    [Large]
    public void A_sliced_matrix_and_a_feature_map_are_read_wholly_old_or_wholly_new()
    {
        var sliced = new SlicedMatrix<double>(Sources[0]);
        Races.ReadsAreWhole(state => sliced.Refill(Sources[state]), () => Vector(y => sliced.Multiply(X, y)), reads: 3000);
        var map = new RandomFeatures<double>(KernelFunction.Gaussian(1), Order, Order, seed: 0);
        Races.ReadsAreWhole(state => map.Redraw(state), () => Vector(y => map.Transform(X, y)), reads: 3000);
    }

    [Fact]
    public void An_operator_that_wraps_matrices_holds_them()
    {
        CsrMatrix<double> a = Sources[0].Transpose(), b = Sources[1].Transpose();
        var difference = Operators.Difference(a, Operators.Gram(b));
        using (Holds.Read(ref difference, default))
        {
            Assert.Throws<InvalidOperationException>(() => Sources[0].Transpose(a));
            Assert.Throws<InvalidOperationException>(() => Sources[0].Transpose(b));
        }

        Sources[0].Transpose(b);
    }

    [Fact]
    public void A_cancelled_refill_refuses_to_serve_until_another_has_finished()
    {
        var sliced = new SlicedMatrix<double>(Sources[0]);
        Assert.Throws<OperationCanceledException>(() => sliced.Refill(Sources[1], cancellationToken: Cancelled));
        Assert.Throws<InvalidOperationException>(() => sliced.Multiply(X, new double[Order]));
        sliced.Refill(Sources[1]);
        Assert.Equal(Readers["product"](Sources[1])[3], Vector(y => sliced.Multiply(X, y))[3], 1e-12);

        var map = new RandomFeatures<double>(KernelFunction.Angular, Order, Order, seed: 1);
        double[] before = Vector(y => map.Transform(X, y));
        Assert.Throws<OperationCanceledException>(() => map.Redraw(2, Cancelled));
        Assert.Throws<InvalidOperationException>(() => map.Transform(X, new double[Order]));
        map.Redraw(1);
        Assert.Equal(before, Vector(y => map.Transform(X, y)));
    }

    [Fact]
    [Large]
    public void A_sparse_matrix_that_was_half_filled_refuses_to_serve()
    {
        CsrMatrix<double> destination = Sources[0].Transpose();
        CancellationTests.AssertPolls(() => new CsrMatrix<double>(2_000_000, 1).Transpose(destination));
        Assert.Throws<InvalidOperationException>(() => destination.ToDense());
        Sources[1].Transpose(destination);
        Assert.Equal(Sources[1][3, 4], destination[4, 3]);
    }

    [Fact]
    public void A_destination_survives_a_call_that_is_refused()
    {
        CsrMatrix<double> destination = Sources[0].Transpose();
        Contracts.Refuses("kept", () => RandomSubmatrix.Take(Sources[1], [Order], destination));
        Assert.Equal(Sources[0].Transpose().ToDense(), destination.ToDense());
    }

    [Fact]
    public void Plans_and_samplers_refuse_a_matrix_that_was_refilled_with_the_same_shape()
    {
        CsrMatrix<double> a = Sources[0].Transpose();
        var plan = new ProductPlan<double>(a);
        Sources[1].Transpose(a);
        Assert.Throws<InvalidOperationException>(() => Square(c => plan.Gram(c, Accuracy.Samples(5), seed: 1)));
        Assert.Throws<InvalidOperationException>(() => Draw(new ProductSampler<double>(a, Accuracy.Samples(5))));
        Assert.Throws<InvalidOperationException>(() => Draw(new SketchSampler<double>(a, new Sketch(SketchKind.Signs, 5, 1))));
        Assert.Throws<InvalidOperationException>(() => Draw(new SubmatrixSampler<double>(a, 0.5)));
        Assert.Throws<InvalidOperationException>(() => Draw(new SparsificationSampler<double>(a, Accuracy.Samples(5))));

        void Draw<TSampler>(TSampler sampler)
            where TSampler : IMatrixSampler<double>, allows ref struct
        {
            Sources[1].Transpose(a);
            sampler.Sample(new double[Order, Order], seed: 1);
        }
    }

    [Fact]
    public void Matrices_that_share_a_pattern_do_not_overwrite_each_other()
    {
        int[] starts = [0, 2, 3], columns = [0, 1, 1];
        CsrMatrix<double> first = new(2, 2, starts, columns, [1, 2, 3]), second = first.WithValues([4, 5, 6]);
        CsrMatrix<double> third = second.WithValues([7, 8, 9]);
        second.Transpose(first);
        first.Transpose(third);

        Assert.Equal(new double[,] { { 4, 0 }, { 5, 6 } }, first.ToDense());
        Assert.Equal(new double[,] { { 4, 5 }, { 0, 6 } }, second.ToDense());
        Assert.Equal(second.ToDense(), third.ToDense());
        Assert.Equal([0, 2, 3, 0, 1, 1], [.. starts, .. columns]);
        Contracts.Refuses("destination", () => second.Transpose(second));
        Contracts.Refuses("values", () => second.WithValues([1, 2]), "2 entries");
    }

    private static CsrMatrix<double> Scattered(int seed, int entries)
    {
        var random = new Random(seed);
        int[] Indices() => [.. Enumerable.Range(0, entries).Select(_ => random.Next(Order))];
        return CsrMatrix.FromTriplets<double>(Order, Order, Indices(), Indices(), [.. Indices().Select(i => 1.0 + i)]);
    }

    private static double[] Vector(Action<double[]> fill)
    {
        double[] y = new double[Order];
        fill(y);
        return y;
    }

    private static double[] Square(Action<double[,]> fill)
    {
        double[,] c = new double[Order, Order];
        fill(c);
        return c.AsSpan().ToArray();
    }
}
