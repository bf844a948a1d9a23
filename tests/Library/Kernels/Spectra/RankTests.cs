namespace FastSketch.Tests.Kernels;

public sealed class RankTestsInDouble : RankTests<double>
{
    [Fact]
    public void Mixed_units_are_whitened_to_rounding()
    {
        double[,] covariance = { { 1e-28, 5e-27, 3e-20 }, { 5e-27, 1e-24, 4e-18 }, { 3e-20, 4e-18, 1e-10 } };
        AssertWhitens(covariance, 1e-14);
        Assert.InRange(Conditioning.Of(covariance).Condition, 3, 4);
    }

    [Fact]
    public void Data_is_judged_at_its_own_rounding()
    {
        double[] v = [1, 1f / 3, 0.7f];
        double[,] a = new double[3, 3], root = new double[3, 3];
        for (int i = 0; i < 9; i++) a[i / 3, i % 3] = (float)(v[i / 3] * v[i % 3]);
        Assert.Equal(3, Conditioning.Of(a).Rank);
        Assert.Equal(1, MatrixFunctions.Sqrt<double>(a, root, rounding: 6e-8).Rank);
        Reference.AssertClose<double>(Reference.Rounded<double>(a, 1 / Math.Sqrt(Reference.Dot(v, v))), root, 1e-7);
    }

    [Fact]
    public void An_ill_conditioned_matrix_is_not_singular()
    {
        var hilbert = new double[10, 10];
        for (int i = 0; i < 100; i++) hilbert[i / 10, i % 10] = 1.0 / ((i / 10) + (i % 10) + 1);
        Assert.True(Conditioning.Of(hilbert).IsPositiveDefinite);
        Assert.True(Cholesky.Factor<double>(hilbert, new double[10, 10]).IsPositiveDefinite);
    }

    [Fact]
    public void The_root_forgives_rows_that_cancelled_to_noise()
    {
        double[,] a = { { 4, 3e-16, 0 }, { 3e-16, -2e-16, 5e-16 }, { 0, 5e-16, 1e-17 } }, root = new double[3, 3];
        MatrixFunctions.Sqrt<double>(a, root);
        Reference.AssertClose<double>(Reference.DiagonalMatrix(2, 0, 0), root, 1e-15);
    }

    [Fact]
    public void A_saddle_point_matrix_in_mixed_units_is_inverted()
    {
        double[,] a = { { 2e10, 0, 1 }, { 0, 2e10, 1 }, { 1, 1, 0 } }, inverse = new double[3, 3];
        Assert.True(MatrixFunctions.PseudoInverse<double>(a, inverse) is { Rank: 3, NegativeEigenvalues: 1 });
        double[] expected = [2.5e-11, -2.5e-11, 0.5, -2.5e-11, 2.5e-11, 0.5, 0.5, 0.5, -1e10];
        for (int i = 0; i < 9; i++) Assert.Equal(1, inverse[i / 3, i % 3] / expected[i], 1e-13);
    }
}

public sealed class RankTestsInSingle : RankTests<float>;

public abstract class RankTests<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private static readonly double Epsilon = Reference.Epsilon<T>(), Decades = typeof(T) == typeof(double) ? 40 : 8;

    [Fact]
    public void A_common_average_reference_costs_one_rank()
    {
        T[,] a = Reference.Rounded<T>(new double[,]
        {
            { 0.8355900431948543, -0.30861228731616691, -0.27780483858561544, -0.24917291729307112 },
            { -0.30861228731616691, 0.7915653507085022, -0.35565570548928105, -0.12729735790305402 },
            { -0.27780483858561544, -0.35565570548928105, 0.90882609376032264, -0.27536554968542554 },
            { -0.24917291729307112, -0.12729735790305402, -0.27536554968542554, 0.65183582488155045 },
        });
        var w = new T[4, 4];
        Contracts.Refuses("a", () => MatrixFunctions.InverseSqrt<T>(a, w), "rank is 3 of 4", "PseudoInverseSqrt");
        Contracts.Refuses("a", () => MatrixFunctions.Log<T>(a, w), "rank is 3 of 4");
        Assert.True(Cholesky.Factor<T>(a, w) is { IsPositiveDefinite: false, FailedPivot: 3, Rank: 3 });

        Assert.Equal(3, MatrixFunctions.PseudoInverseSqrt<T>(a, w).Rank);
        var centering = new double[4, 4];
        for (int i = 0; i < 16; i++) centering[i / 4, i % 4] = i / 4 == i % 4 ? 0.75 : -0.25;
        Reference.AssertClose<double>(centering, Sandwich(w, a), 16 * Epsilon);
    }

    [Theory]
    [InlineData(2)]
    [InlineData(9)]
    [InlineData(30)]
    public void Units_do_not_matter(int order) => AssertUnitsDoNotMatter(order, Decades);

    [Theory, Large]
    [InlineData(77, 1)]
    [InlineData(150, 0.1)]
    [InlineData(200, 0.4)]
    public void Units_do_not_matter_across_many_blocks(int order, double share) => AssertUnitsDoNotMatter(order, share * Decades);

    [Fact]
    public void The_rank_survives_units_and_negation()
    {
        for (int seed = 0; seed < 24; seed++)
        {
            int order = 3 + (seed % 12), rank = order - 1 - (seed % 3 * order / 4);
            double[,] gram = Gram(order, rank, Decades / 8 * (seed % 2), seed);
            T[,] a = Reference.Rounded<T>(gram), result = new T[order, order];
            Assert.Equal(rank, Cholesky.Factor<T>(a, result).Rank);
            Conditioning negated = Conditioning.Of(Reference.Rounded<T>(gram, -1));
            Assert.Equal((rank, order - rank, rank), (negated.Rank, negated.Nullity, negated.NegativeEigenvalues));

            Assert.Equal(rank, MatrixFunctions.Sqrt<T>(a, result, rounding: 0).Rank);
            double[,] square = Reference.Product<T>(result, result);
            for (int i = 0; i < order; i++) Assert.Equal(1, square[i, i] / gram[i, i], 1000 * Epsilon);
        }
    }

    [Fact]
    public void The_pseudo_inverse_inverts_all_but_the_zeros()
    {
        double scale = typeof(T) == typeof(double) ? 1e150 : 1e15;
        foreach (double factor in (double[])[1, scale, 1 / scale])
        {
            T[,] a = Reference.Rounded<T>(Reference.Rotated(Reference.DiagonalMatrix(4, -2, 0, 1, 0, 0.5), 3), factor);
            double[,] expected = Reference.Rotated(Reference.DiagonalMatrix(0.25, -0.5, 0, 1, 0, 2), 3);
            var inverse = new T[6, 6];
            Assert.True(MatrixFunctions.PseudoInverse<T>(a, inverse) is { Rank: 4, Nullity: 2, NegativeEigenvalues: 1 });
            Reference.AssertClose<T>(Reference.Rounded<double>(expected, 1 / factor), inverse, 64 * Epsilon / factor);
            Contracts.Refuses("a", () => MatrixFunctions.PseudoInverseSqrt<T>(a, inverse), "semidefinite");
        }

        Assert.Equal(0, MatrixFunctions.PseudoInverse<T>(new T[3, 3], new T[3, 3]).Rank);
        Assert.Equal(0, MatrixFunctions.PseudoInverse<T>(new T[0, 0], new T[0, 0]).Rank);
        Contracts.Refuses("rounding", () => Conditioning.Of(new T[1, 1], rounding: 1), "below 1");
    }

    [Fact]
    public void Keeps_the_contracts_of_memory_and_threads()
    {
        T[,] a = Reference.Rounded<T>(Gram(30, 28, Decades / 2, 1)), result = new T[30, 30];
        Contracts.AllocatesNothing(workspace =>
        {
            MatrixFunctions.PseudoInverse<T>(a, result, workspace: workspace);
            Cholesky.Factor<T>(a, result, workspace);
        });
        Contracts.SameBitsOnAnyThreads<T>(workspace =>
        {
            MatrixFunctions.PseudoInverse<T>(a, result, workspace: workspace);
            return [.. result.AsSpan()];
        });
    }

    protected static void AssertWhitens(T[,] covariance, double tolerance)
    {
        int order = covariance.GetLength(0);
        var whitening = new T[order, order];
        MatrixFunctions.InverseSqrt<T>(covariance, whitening);
        double[,] identity = Reference.DiagonalMatrix([.. Enumerable.Repeat(1.0, order)]);
        Reference.AssertClose<double>(identity, Sandwich(whitening, covariance), tolerance);
    }

    private static void AssertUnitsDoNotMatter(int order, double decades)
    {
        T[,] a = Reference.Rounded<T>(Gram(order, 4 * order, decades, order)), upper = new T[order, order];
        AssertWhitens(a, 100 * Epsilon * Math.Sqrt(order));

        double condition = Conditioning.Of(Gram(order, 4 * order, 0, order)).Condition;
        Assert.Equal(1, Conditioning.Of(a).Condition / condition, 1000 * Epsilon);
        Assert.True(Cholesky.Factor<T>(a, upper).IsPositiveDefinite);
        Assert.InRange(Cholesky.EstimateCondition<T>(upper) / condition, 0.5, 1.001);
    }

    // The Gram matrix of random rows, each in a random unit.
    private static double[,] Gram(int order, int terms, double decades, int seed)
    {
        double[,] rows = Reference.RandomMatrix<double>(order, terms, seed);
        double[] exponents = Reference.RandomVector<double>(order, seed + 100);
        for (int i = 0; i < rows.Length; i++) rows[i / terms, i % terms] *= Math.Pow(10, exponents[i / terms] * decades / 2);
        return Reference.Product<double>(rows, rows, Transpose.B);
    }

    private static double[,] Sandwich(T[,] outer, T[,] inner) =>
        Reference.Product<double>(Reference.Product<T>(outer, inner), Reference.ToDouble<T>(outer));
}
