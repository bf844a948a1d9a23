namespace FastSketch.Tests.Kernels;

public sealed class LongCallTests
{
    [Fact, Large]
    public void The_norms_of_a_long_float_matrix_do_not_drift()
    {
        const int Rows = 8_000_000;
        var a = new float[Rows, 2];
        a.AsSpan().Fill(0.1f);
        double expected = 0.1f * Math.Sqrt(2.0 * Rows);
        Assert.Equal(1, Norms.Spectral<float>(a) / expected, 4e-6);
        Assert.Equal(1, Norms.Frobenius<float>(a) / expected, 4e-6);
        Assert.Equal(1, Norms.Nuclear<float>(a) / expected, 2e-5);
    }

    [Fact]
    public void Solves_and_compositions_take_a_token()
    {
        double[,] upper = { { 2, 1 }, { 0, 4 } }, result = new double[2, 2];
        double[] rhs = [4, 8], x = new double[2];
        using var source = new CancellationTokenSource();
        Triangular.Solve<double>(upper, rhs, x, Triangle.Upper, cancellationToken: source.Token);
        Assert.Equal([1, 2], x);

        source.Cancel();
        Action<CancellationToken>[] calls =
        [
            token => Triangular.Solve<double>(upper, rhs, x, Triangle.Upper, cancellationToken: token),
            token => Triangular.Solve<double>(upper, upper, result, Triangle.Upper, Transpose.A, null, token),
            token => Cholesky.Solve<double>(upper, rhs, x, cancellationToken: token),
            token => Cholesky.Solve<double>(upper, upper, result, null, token),
            token => Cholesky.EstimateCondition<double>(upper, cancellationToken: token),
            token => SymmetricEigen.Compose<double>(rhs, upper, result, cancellationToken: token),
            token => MatrixFunctions.PseudoInverse<double>(upper, result, cancellationToken: token),
            token => Conditioning.Of(upper, cancellationToken: token),
        ];
        Assert.All(calls, call => Assert.Throws<OperationCanceledException>(() => call(source.Token)));
    }
}
