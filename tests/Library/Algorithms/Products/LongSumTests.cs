using FastSketch.Algorithms;
using FastSketch.Sparse;

namespace FastSketch.Tests.Algorithms;

/// <summary>Sums of many like floats, which all round the same way.</summary>
public class LongSumTests
{
    // What a run of 512 like terms may lose.
    private const double Tolerance = 1e-5;

    private const double Tenth = 0.1f;

    [Theory]
    [Large]
    [InlineData(1_000_000, 0.1f)]
    [InlineData(20_000_000, 1f)]
    public void The_exact_Gram_matrix_of_a_tall_sparse_table_is_right_to_rounding(int rows, float value)
    {
        CsrMatrix<float> a = Tall(rows, value);
        float[,] c = new float[8, 8];
        Assert.True(SampledProduct.Gram<float>(a, c, Accuracy.Relative(0.001), seed: 1).IsExact);
        AssertNear((double)value * value * rows, c[0, 0], 1e-7);
        AssertNear((double)value * value * ((rows + 6) / 7), c[1, 0], 1e-7);
        Assert.Equal((c[1, 0], c[1, 0], 0), (c[0, 1], c[1, 1], c[1, 2]));
    }

    [Fact]
    public void Every_form_of_a_product_with_a_sparse_operand_keeps_its_sums()
    {
        const int Rows = 7000;
        CsrMatrix<float> tall = Tall(Rows, 0.1f), wide = tall.Transpose();
        for (int form = 0; form < 16; form++)
        {
            (bool denseA, bool denseB, var transpose) = (form % 2 == 1, form / 2 % 2 == 1, (Transpose)(form / 4));
            CsrMatrix<float> a = transpose.HasFlag(Transpose.A) ? tall : wide, b = transpose.HasFlag(Transpose.B) ? wide : tall;
            Contracts.SameBitsOnAnyThreads(workspace =>
            {
                float[,] c = new float[8, 8];
                SampledProduct.Multiply<float>(
                    denseA ? a.ToDense() : a, denseB ? b.ToDense() : b, c, Accuracy.Exact, 0, transpose, workspace);
                AssertNear(Tenth * Tenth * Rows, c[0, 0]);
                AssertNear(Tenth * Tenth * Rows / 7, c[3, 0]);
                return c.AsSpan().ToArray();
            });
        }
    }

    [Fact]
    [Large]
    public void A_large_result_is_summed_in_bands_of_bounded_scratch()
    {
        const int Rows = 3000, Columns = 3000;
        int[] rows = [.. Enumerable.Range(0, 3 * Rows).Select(e => e / 3)];
        int[] columns = [.. rows.Select((row, e) => e % 3 == 0 ? 1500 : (row * (e % 3)) % Columns)];
        CsrMatrix<float> a = CsrMatrix.FromTriplets<float>(Rows, Columns, rows, columns, [.. rows.Select(row => 1f + (row % 3))]);
        float[,] expected = new float[Columns, Columns], c = new float[Columns, Columns];
        a.Transpose().Multiply(a.ToDense(), expected);
        using Workspace workspace = Contracts.Poisoned(threads: 2);
        SampledProduct.Gram<float>(a, c, Accuracy.Exact, 0, Transpose.A, workspace);
        Assert.True(expected.AsSpan().SequenceEqual(c.AsSpan()));
        SampledProduct.Gram<float>(a.Transpose(), c, Accuracy.Exact, 0, Transpose.B, workspace);
        Assert.True(expected.AsSpan().SequenceEqual(c.AsSpan()));
        Assert.InRange(workspace.ScratchBytes, 0, 40 << 20);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(19)]
    public void A_hub_keeps_its_sum_as_a_row_and_as_a_column(int width) => AssertHub(20_000, width);

    [Fact]
    [Large]
    public void A_huge_hub_does_too()
    {
        AssertHub(2_000_000, 1);
        AssertHub(20_000, 300);
    }

    [Fact]
    public void A_refill_that_brings_a_hub_is_noticed_and_a_warm_call_allocates_nothing()
    {
        CsrMatrix<float> a = new(20_000, 8);
        float[] x = [.. Enumerable.Repeat(1f, a.Rows)], y = new float[8];
        a.MultiplyTransposed(x, y);
        Tall(a.Rows, 0.1f).Transpose().Transpose(a);
        Contracts.AllocatesNothing(workspace => a.MultiplyTransposed(x, y, workspace));
        AssertNear(Tenth * a.Rows, y[0]);
    }

    [Theory]
    [Large]
    [InlineData(20_000_000, 1)]
    [InlineData(30_000, 2)]
    [InlineData(6_000_000, 3)]
    public void Dense_products_keep_their_sums(int rows, int columns)
    {
        float[,] a = new float[rows, columns], c = new float[columns, columns];
        float[] x = new float[rows], y = new float[columns];
        a.AsSpan().Fill(0.1f);
        x.AsSpan().Fill(0.1f);
        Dense.Multiply<float>(a, x, y, Transpose.A);
        AssertNear(Tenth * Tenth * rows, y[0]);
        AssertNear(Tenth * Tenth * rows, Vectors.Dot<float>(x, x));
        Contracts.SameBitsOnAnyThreads(workspace =>
        {
            Dense.Gram<float>(a, c, Transpose.A, workspace);
            return c.AsSpan().ToArray();
        });
        AssertNear(Tenth * Tenth * rows, c[0, columns - 1]);

        // A certificate of the right answer sees only the rounding of its own products.
        c.AsSpan().Fill((float)(Tenth * Tenth * rows));
        double error = ErrorCertificate.OfProduct<float>(a, a, c, 0.01, seed: 1, Transpose.A).ErrorEstimate;
        Assert.InRange(error, 0, 2 * Tolerance * columns * c[0, 0]);
    }

    [Fact]
    [Large]
    public void A_sample_covariance_keeps_its_sum()
    {
        float[,] c = new float[1, 1];
        new CovarianceSampler<float>(new float[,] { { 0.1f } }, samples: 5_000_001).Sample(c, seed: 1);
        AssertNear(Tenth * Tenth, c[0, 0]);
    }

    private static void AssertHub(int length, int width)
    {
        CsrMatrix<float> tall = Tall(length, 0.1f), wide = tall.Transpose();
        float[] x = [.. Enumerable.Repeat(1f, length * width)];
        Check((y, w) => wide.MultiplyAdd(2, Block(x), 3, Block(y), w));
        Check((y, w) => tall.MultiplyTransposedAdd(2, Block(x), 3, Block(y), w));
        if (width > 1) return;
        Check((y, w) => wide.MultiplyAdd(2, x, 3, y, w));
        Check((y, w) => tall.MultiplyTransposedAdd(2, x, 3, y, w));
        var sliced = new SlicedMatrix<float>(wide);
        Check((y, w) => sliced.MultiplyAdd(2, x, 3, y, w));

        Span2D<float> Block(float[] entries) => entries.AsSpan().AsSpan2D(entries.Length / width, width);

        void Check(Action<float[], Workspace?> multiply) => Contracts.SameBitsOnAnyThreads(workspace =>
        {
            float[] y = [.. Enumerable.Repeat(100f, 8 * width)];
            multiply(y, workspace);
            AssertNear((2 * Tenth * length) + 300, y[width - 1]);
            AssertNear((2 * Tenth * (length / 7)) + 300, y[^1]);
            return y;
        });
    }

    // Each row has the value in column 0 and in one of seven others.
    private static CsrMatrix<float> Tall(int rows, float value)
    {
        int[] starts = new int[rows + 1], columns = new int[2 * rows];
        for (int row = 0; row < rows; row++) (starts[row + 1], columns[(2 * row) + 1]) = (2 * (row + 1), 1 + (row % 7));
        float[] values = new float[columns.Length];
        values.AsSpan().Fill(value);
        return new(rows, 8, starts, columns, values);
    }

    private static void AssertNear(double expected, float actual, double tolerance = Tolerance) =>
        Assert.Equal(expected, actual, tolerance * expected);
}
