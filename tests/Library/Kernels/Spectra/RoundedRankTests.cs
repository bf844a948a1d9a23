using System.Globalization;

namespace FastSketch.Tests.Kernels;

/// <summary>The rank of matrices whose entries may have been rounded, and may as well be exact.</summary>
public sealed class RoundedRankTests
{
    [Theory]
    [InlineData(40, 5e-3)]
    [InlineData(12, 5e-2)]
    public void A_smooth_spectrum_is_kept(int order, double rounding) => AssertBrownianIsKept(order, rounding);

    [Fact, Large]
    public void A_long_smooth_spectrum_is_kept() => AssertBrownianIsKept(400, 5e-4);

    [Theory]
    [InlineData(2)]
    [InlineData(1)]
    public void A_beam_is_not_singular(int corner)
    {
        double[,] second = Matrix(20, (i, j) => i == 0 ? corner : i == j ? 2 : Math.Abs(i - j) == 1 ? -1 : 0);
        Conditioning beam = Conditioning.Of(Reference.Rounded<double>(Reference.Product<double>(second, second), 1.125), 5e-4);
        Assert.True(beam.IsPositiveDefinite);
    }

    [Fact]
    public void A_jitter_is_not_noise()
    {
        double[] x = [0, 0.001, 0.3, 0.9];
        double[,] kernel = Matrix(4, (i, j) => Math.Exp(-20 * Math.Pow(x[i] - x[j], 2)) + (i == j ? 1e-3 : 0));
        Assert.True(Conditioning.Of(Printed(kernel, "F4"), 5e-4).IsPositiveDefinite);
    }

    [Fact]
    public void A_small_variance_is_not_noise() =>
        Assert.True(Conditioning.Of(new[,] { { 1234.5, 0.1 }, { 0.1, 0.1 } }, 5e-5).IsPositiveDefinite);

    [Theory]
    [InlineData("G6")]
    [InlineData("F4")]
    [InlineData("F6")]
    public void All_functions_find_the_rank_of_a_printed_covariance(string format)
    {
        for (int seed = 0; seed < 18; seed++)
        {
            int order = 4 + (seed / 2), rank = order - (seed % 3);
            double[] exponents = Reference.RandomVector<double>(order, seed);
            double[] spectrum = [.. Enumerable.Range(0, order).Select(k => k < rank ? 1.0 + k : 0)];
            double[,] even = Reference.Rotated(Reference.DiagonalMatrix(spectrum), seed), result = new double[order, order];
            double[,] exact = Matrix(order, (i, j) => even[i, j] * Math.Pow(5, exponents[i] + exponents[j]));
            double[,] a = Printed(exact, format);
            double rounding = format == "G6" ? 5e-6
                : 0.5 * Math.Pow(10, -(format[1] - '0') - Math.Floor(Math.Log10(a.Cast<double>().Max())));

            Assert.Equal(rank, Conditioning.Of(a, rounding).Rank);
            Assert.Equal(rank, Conditioning.Of(Reference.Rounded<double>(a, -1e150), rounding).Rank);
            Assert.Equal(rank, MatrixFunctions.PseudoInverseSqrt<double>(a, result, rounding).Rank);
            Assert.Equal(rank, MatrixFunctions.Sqrt<double>(a, result, rounding).Rank);
            Reference.AssertClose<double>(exact, Reference.Product<double>(result, result), 2e-3);

            // A generalized inverse is its own sandwich with the matrix that was meant, and one that inverted noise is not.
            Assert.Equal(rank, MatrixFunctions.PseudoInverse<double>(a, result, rounding).Rank);
            double[,] projector = Reference.Product<double>(result, exact);
            Reference.AssertClose<double>(result, Reference.Product<double>(projector, result), 0.02);
        }
    }

    [Fact]
    public void The_root_keeps_a_positive_eigenvalue_that_may_be_real()
    {
        double[,] a = { { 1.0001, 1.0002 }, { 1.0002, 1.0004 } }, root = new double[2, 2];
        Assert.Equal(1, MatrixFunctions.Sqrt<double>(a, root, 5e-5).Rank);
        Reference.AssertClose<double>(a, Reference.Product<double>(root, root), 1e-14);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1e7)]
    public void A_large_row_does_not_hide_an_indefinite_block(double coupling)
    {
        double[,] a = { { 1e16, coupling, 0 }, { coupling, 1, 2 }, { 0, 2, 1 } }, root = new double[3, 3];
        Contracts.Refuses("a", () => MatrixFunctions.Sqrt<double>(a, root), "semidefinite");
        Contracts.Refuses("a", () => MatrixFunctions.PseudoInverseSqrt<double>(a, root), "semidefinite");
    }

    [Fact]
    public void The_root_forgives_a_variance_that_cancelled_exactly()
    {
        double[,] a = { { 4, 1e-10 }, { 1e-10, 0 } }, root = new double[2, 2];
        MatrixFunctions.Sqrt<double>(a, root);
        Reference.AssertClose<double>(a, Reference.Product<double>(root, root), 1e-14);
    }

    [Fact]
    public void A_cancelled_row_does_not_take_a_small_one_with_it()
    {
        double[,] root = new double[3, 3];
        MatrixFunctions.Sqrt<double>(Reference.DiagonalMatrix(1e16, -1e-3, 4), root);
        Assert.Equal(2, root[2, 2], 1e-14);
    }

    [Fact]
    public void Judging_a_rounding_allocates_nothing()
    {
        double[,] a = Printed(Reference.Rotated(Reference.DiagonalMatrix(3, 2, 1, 0, 0), 1), "F4"), result = new double[5, 5];
        Contracts.AllocatesNothing(workspace => MatrixFunctions.PseudoInverse<double>(a, result, 5e-5, workspace));
    }

    private static void AssertBrownianIsKept(int order, double rounding)
    {
        double[,] a = Matrix(order, (i, j) => 0.25 * (1 + Math.Min(i, j))), root = new double[order, order];
        Assert.Equal(order, MatrixFunctions.Sqrt<double>(a, root, rounding).Rank);
        Reference.AssertClose<double>(a, Reference.Product<double>(root, root), 1e-10);
    }

    private static double[,] Printed(double[,] a, string format) => Matrix(a.GetLength(0), (i, j) =>
        double.Parse(a[i, j].ToString(format, CultureInfo.InvariantCulture), CultureInfo.InvariantCulture));

    private static double[,] Matrix(int order, Func<int, int, double> lower)
    {
        var a = new double[order, order];
        for (int i = 0; i < order; i++)
        {
            for (int j = 0; j <= i; j++) a[i, j] = a[j, i] = lower(i, j);
        }

        return a;
    }
}
