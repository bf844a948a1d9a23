using FastSketch.Sparse;

namespace FastSketch.Tests.Kernels;

public class CancellationTests
{
    /// <summary>The call stops at a poll of its own, since the token is cancelled only after the watch has begun.</summary>
    internal static void AssertPolls(Action call)
    {
        using var source = new CancellationTokenSource();
        using (Cancellation.Watch(source.Token))
        {
            source.Cancel();
            Assert.Equal(source.Token, Assert.Throws<OperationCanceledException>(call).CancellationToken);
        }

        Cancellation.Poll();
    }

    [Theory]
    [InlineData(150, 150, 150, Transpose.None)]
    [InlineData(300, 300, 1, Transpose.None)]
    [InlineData(1, 300, 300, Transpose.None)]
    [InlineData(1, 300, 300, Transpose.B)]
    [InlineData(300, 300, 1, Transpose.A)]
    public void Every_method_of_a_dense_product_polls(int rows, int depth, int columns, Transpose transpose)
    {
        float[,] a = new float[rows, depth], b = new float[depth, columns], c = new float[rows, columns];
        using var workspace = new Workspace(threads: 2);
        AssertPolls(() => Dense.Multiply<float>(a, b, c, transpose, workspace));
        c[0, 0] = 1;
        Dense.Multiply<float>(a, b, c, transpose, workspace);
        Assert.Equal(0, c[0, 0]);
    }

    [Fact]
    [Large]
    public void Sparse_products_poll()
    {
        CsrMatrix<float> a = new(3_000_000, 3_000_000);
        float[] x = new float[a.Rows], y = new float[a.Rows];
        AssertPolls(() => a.Multiply(x, y));
        AssertPolls(() => a.MultiplyTransposed(x, y));
        AssertPolls(() => a.Multiply(x.AsSpan().AsSpan2D(a.Rows, 1), y.AsSpan().AsSpan2D(a.Rows, 1)));
    }

    [Fact]
    public void The_overloads_with_a_token_compute_the_same_or_stop()
    {
        double[,] a = { { 1, 2 }, { 3, 4 } }, c = new double[2, 2];
        double[] x = [1, 1], y = new double[2];
        CsrMatrix<double> sparse = CsrMatrix.FromDense(a);
        (Action<CancellationToken> Call, Func<double> Entry, double Expected)[] calls =
        [
            (token => Dense.Multiply<double>(a, a, c, cancellationToken: token), () => c[0, 1], 10),
            (token => Dense.MultiplyAdd(2.0, a, a, 1, c, Transpose.B, null, token), () => c[0, 1], 32),
            (token => Dense.Gram<double>(a, c, cancellationToken: token), () => c[0, 1], 14),
            (token => Dense.Multiply<double>(a, x, y, cancellationToken: token), () => y[0], 3),
            (token => Dense.MultiplyAdd(2.0, a, x, 1, y, Transpose.A, null, token), () => y[0], 11),
            (token => sparse.Multiply(x, y, cancellationToken: token), () => y[0], 3),
            (token => sparse.MultiplyTransposed(x, y, cancellationToken: token), () => y[0], 4),
            (token => sparse.Multiply(a, c, cancellationToken: token), () => c[0, 1], 10),
            (token => sparse.MultiplyTransposed(a, c, cancellationToken: token), () => c[0, 1], 14),
        ];
        foreach ((Action<CancellationToken> call, Func<double> entry, double expected) in calls)
        {
            Assert.Throws<OperationCanceledException>(() => call(new CancellationToken(canceled: true)));
            call(CancellationToken.None);
            Assert.Equal(expected, entry());
        }
    }

    [Fact]
    public void Workers_see_the_token_of_the_call_and_forget_it_afterwards()
    {
        using var source = new CancellationTokenSource();
        using var workspace = new Workspace(threads: 3);
        using var barrier = new Barrier(3);
        var seen = new CancellationToken[3];
        using Scope scope = Workspace.Enter(workspace);
        using (Cancellation.Watch(source.Token))
        using (Cancellation.Watch(CancellationToken.None))
        {
            scope.For(3, new TokenJob(seen, barrier));
        }

        Assert.All(seen, token => Assert.Equal(source.Token, token));
        scope.For(3, new TokenJob(seen, barrier));
        Assert.All(seen, token => Assert.False(token.CanBeCanceled));
    }

    [Fact]
    public void A_token_costs_no_allocation()
    {
        using var source = new CancellationTokenSource();
        float[,] a = new float[150, 150], c = new float[150, 150];
        Contracts.AllocatesNothing(workspace => Dense.Multiply<float>(a, a, c, Transpose.None, workspace, source.Token));
    }

    private readonly struct TokenJob(CancellationToken[] seen, Barrier barrier) : IJob
    {
        public void Execute(int task, Worker worker)
        {
            barrier.SignalAndWait(CancellationToken.None);
            seen[worker.Index] = Cancellation.Current;
        }
    }
}
