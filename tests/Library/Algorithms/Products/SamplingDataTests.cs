using FastSketch.Algorithms;
using FastSketch.IO;
using FastSketch.Sparse;

namespace FastSketch.Tests.Algorithms;

/// <summary>The contracts of sampling on real tables and sparse matrices.</summary>
[Large]
public class SamplingDataTests
{
    public static MatrixTheoryData<string, bool> Tables => new(["spambase.data", "optdigits.tra", "sat.trn"], [false, true]);

    [Theory]
    [MemberData(nameof(Tables))]
    public void Products_of_tables_keep_their_formulas_and_promises(string file, bool standardized)
    {
        double[,] a = ReadTable(file, standardized);
        ProductStatisticsTests.AssertMoments(
            a, a, Operands.Weights(a, a), Accuracy.Samples(400, 0.1), trials: 200, sparse: false);
        Assert.InRange(ProductStatisticsTests.AssertPromises(a, a, 0.5, default, trials: 4), 2, 3);
    }

    [Theory]
    [InlineData("classic3.mtx.gz")]
    [InlineData("illc1850.mtx.gz")]
    public void Products_of_sparse_matrices_keep_their_formulas(string file)
    {
        // The plain loops that predict the error are dense, so they get two sets of columns from all over the matrix.
        CsrMatrix<double> whole = MatrixMarket.ReadSparse<double>(SharedData.PathOf($"dense/{file}"));
        double[,] Columns(int step, int offset)
        {
            int[] kept = [.. Enumerable.Range(0, whole.Columns).Where(j => j % step == offset)];
            var part = new double[whole.Rows, kept.Length];
            RandomSubmatrix.Take<double>(whole, kept, part);
            return part;
        }

        double[,] a = Columns(whole.Columns / 100, 0), b = Columns(whole.Columns / 100, 1);
        ProductStatisticsTests.AssertMoments(
            a, a, Operands.Weights(a, a), Accuracy.Samples(200, 0.05), trials: 300, sparse: true);
        ProductStatisticsTests.AssertMoments(a, b, Operands.Weights(a, b), Accuracy.Samples(50, 0.05), trials: 300, sparse: true);
    }

    [Theory]
    [InlineData("classic3.mtx.gz")]
    [InlineData("illc1850.mtx.gz")]
    public void Sparse_matrices_are_sparsified_within_the_bound(string file)
    {
        CsrMatrix<double> a = MatrixMarket.ReadSparse<double>(SharedData.PathOf($"dense/{file}")), sparse = new();
        foreach (EntryRule rule in Enum.GetValues<EntryRule>())
        {
            EntrywiseResult result =
                EntrywiseSparsifier.Sparsify(a, sparse, Accuracy.Samples(a.NonZeros / 2, 1e-6), 1, new() { Rule = rule });
            double error = Lanczos.SpectralNorm(Operators.Difference(a, sparse), new EigenOptions { Tolerance = 1e-3 }).Value;
            Assert.InRange(error, 1e-3 * result.ErrorEstimate, result.ErrorBound);
            Assert.InRange(result.NonZeros, 0, (a.NonZeros / 2) + (6 * Math.Sqrt(a.NonZeros)));
        }
    }

    [Fact]
    public void Heavy_terms_cut_the_error_on_spambase_fourfold()
    {
        double[,] a = ReadTable("spambase.data", standardized: false);
        double[,] exact = Reference.Product<double>(a, a, Transpose.A), c = new double[57, 57];
        double total = Operands.Weights(a, a).Sum(), norm = Operands.Norm(exact.AsSpan());
        double plain = Math.Sqrt(((total * total) - (norm * norm)) / 400), squares = 0;
        for (int seed = 0; seed < 100; seed++)
        {
            SampledProduct.Gram(a, c.AsSpan2D(), Accuracy.Samples(400), seed);
            squares += Math.Pow(Reference.Distance<double>(exact, c), 2);
        }

        Assert.InRange(plain / Math.Sqrt(squares / 100), 3, 6);
    }

    // The last column is a label.
    private static double[,] ReadTable(string file, bool standardized)
    {
        double[,] labelled = MatrixFile.Read<double>(SharedData.PathOf($"dense/{file}")).ToDense();
        double[,] columns = labelled.AsSpan2D()[.., ..^1].ToArray().Transposed();
        for (int j = 0; standardized && j < columns.GetLength(0); j++)
        {
            double mean = columns.GetRowSpan(j).ToArray().Average();
            foreach (ref double entry in columns.GetRowSpan(j)) entry -= mean;
        }

        if (standardized) columns = columns.ScaleRows(j => 1 / Math.Max(1e-300, Operands.Norm(columns.GetRowSpan(j))));
        return columns.Transposed();
    }
}
