using FastSketch.Sparse;

namespace FastSketch.Algorithms;

/// <summary>What the preconditioners of the block method need to know of the rows of a matrix.</summary>
internal static class RowMeasures
{
    /// <summary>The sum of the absolute entries of each row. A row of zeros gets the least of the others.</summary>
    [MethodImpl(Hot)]
    public static void FindSizes(CsrMatrix<double> matrix, Span<double> sizes)
    {
        double least = double.PositiveInfinity;
        Poller poller = default;
        for (int row = 0; row < sizes.Length; row++)
        {
            double size = 0;
            poller.Count(matrix.ValuesOf(row).Length + 1);
            foreach (double value in matrix.ValuesOf(row)) size += Math.Abs(value);
            sizes[row] = size;
            if (size > 0) least = Math.Min(least, size);
        }

        sizes.Replace(0, double.IsFinite(least) ? least : 1);
    }

    /// <summary>The sum of the entries of a row off the diagonal, and of their absolute values.</summary>
    [MethodImpl(Hot)]
    public static (double Sum, double Weight) OffDiagonal(CsrMatrix<double> matrix, int row)
    {
        ReadOnlySpan<int> columns = matrix.ColumnsOf(row);
        ReadOnlySpan<double> values = matrix.ValuesOf(row);
        (CompensatedSum sum, CompensatedSum weight) = (default, default);
        for (int i = 0; i < values.Length; i++)
        {
            if (columns[i] == row) continue;
            sum.Add(values[i]);
            weight.Add(Math.Abs(values[i]));
        }

        return (sum.Value, weight.Value);
    }
}
