using FastSketch.Sparse;

namespace FastSketch.Tests.Sparse;

public class RepeatedEntryTests
{
    [Fact]
    public void Parallel_edges_at_a_hub_give_a_symmetric_Laplacian()
    {
        List<(int Row, int Column, double Value)> entries = [];
        (int End, double Weight)[] edges = [(1, 0.1), (1, 0.2), (1, 0.3), .. Enumerable.Range(2, 10).Select(end => (end, 1.0))];
        foreach ((int end, double weight) in edges)
            entries.AddRange([(0, 0, weight), (end, end, weight), (0, end, -weight), (end, 0, -weight)]);

        CsrMatrix<double> matrix = Build(12, [.. entries]);
        Assert.Equal((-0.6, -0.6, 0.6, 10.6), (matrix[0, 1], matrix[1, 0], matrix[1, 1], matrix[0, 0]));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(-1)]
    public void Mirrored_triplets_give_mirrored_sums_in_any_order(int sign)
    {
        var random = new Random(3);
        var entries = new (int Row, int Column, double Value)[600];
        for (int i = 0; i < entries.Length; i += 2)
        {
            // Few magnitudes, far apart, so that terms tie and cancel.
            double value = (random.Next(7) - 3) * 0.1 * Math.Pow(1e9, random.Next(4));
            (int row, int column) = (random.Next(3), 3 + random.Next(4));
            (entries[i], entries[i + 1]) = ((row, column, value), (column, row, sign * value));
        }

        CsrMatrix<double> first = Build(7, entries);
        Assert.Equal(first.Values.ToArray().Select(value => sign * value), first.Transpose().Values.ToArray());
        for (int trial = 0; trial < 5; trial++)
        {
            random.Shuffle(entries);
            Contracts.SameBits(first.Values, Build(7, entries).Values);
        }
    }

    [Theory]
    [InlineData(1, 1e30, 1, -1e30)]
    [InlineData(1e308, 1e308, 1e308, -1e308)]
    [InlineData(double.PositiveInfinity, 1, double.PositiveInfinity, 2)]
    [InlineData(double.NaN, double.NegativeInfinity, double.PositiveInfinity, 2)]
    [InlineData(double.NaN, 1, double.NaN, -1)]
    public void Extreme_terms_add_up(double sum, double a, double b, double c) =>
        Assert.Equal(sum, Build(1, [(0, 0, a), (0, 0, b), (0, 0, c)])[0, 0]);

    private static CsrMatrix<double> Build(int order, (int Row, int Column, double Value)[] entries) =>
        CsrMatrix.FromTriplets<double>(
            order, order, [.. entries.Select(e => e.Row)], [.. entries.Select(e => e.Column)], [.. entries.Select(e => e.Value)]);
}
