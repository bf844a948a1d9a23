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

    /// <summary>
    /// Lowers the size of each row that is large only by its couplings to rows in a larger unit. With the roots d of the diagonal
    /// for units, a coupling counts as |aᵢⱼ|·dᵢ/dⱼ. Rows that no definite matrix could have are left, and so are dominant ones.
    /// </summary>
    [MethodImpl(Hot)]
    public static void UseOwnUnits(CsrMatrix<double> matrix, Span<double> sizes, Workspace workspace)
    {
        using Scope scope = Workspace.Enter(workspace);
        Span<double> units = scope.Rent<double>(sizes.Length);
        Poller poller = default;
        for (int row = 0; row < sizes.Length; row++)
        {
            poller.Count(1);
            units[row] = Math.Sqrt(Math.Abs(matrix.StoredDiagonal(row)));
        }

        for (int row = 0; row < sizes.Length; row++)
        {
            ReadOnlySpan<int> columns = matrix.ColumnsOf(row);
            ReadOnlySpan<double> values = matrix.ValuesOf(row);
            poller.Count(values.Length + 1);
            (double sum, double largest) = (0, 0);
            for (int i = 0; i < values.Length; i++)
            {
                double share = values[i] == 0 ? 0 : Math.Abs(values[i]) / units[columns[i]];
                (sum, largest) = (sum + share, Math.Max(largest, share));
            }

            if (units[row] > 0 && largest <= 2 * units[row]) sizes[row] = Math.Min(sizes[row], 2 * sum * units[row]);
        }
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
