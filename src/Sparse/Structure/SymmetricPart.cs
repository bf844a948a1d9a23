namespace FastSketch.Sparse;

/// <summary>The exactly symmetric matrix that a surveyed one stands for.</summary>
internal static class SymmetricPart
{
    /// <summary>
    /// Refills a matrix with a factor times (A + Aᵀ)/2, with every diagonal entry stored and no other zero. A fixed row stays
    /// as it is, and its column is emptied.
    /// </summary>
    /// <returns>The destination's arrays, for a caller who owns it and would change its values.</returns>
    [MethodImpl(Hot)]
    public static CsrArrays<T> Fill<T>(CsrMatrix<T> matrix, T factor, CsrMatrix<T> destination, Workspace? workspace)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        using Scope scope = Workspace.Enter(workspace);
        int n = matrix.Rows;
        RequireSparse.EntriesFit((long)matrix.NonZeros + n);
        CsrArrays<T> turned = CsrArrays<T>.Rent(scope, n, matrix.NonZeros);
        Span<bool> isLone = scope.Rent<bool>(n);
        Transpose(matrix, turned, isLone);

        long entries = 0;
        for (int row = 0; row < n; row++)
            entries += MergeRow(matrix, turned, isLone, row, factor, default, default);
        CsrArrays<T> arrays = destination.BeginFill(n, entries);
        for (int row = 0, at = 0; row < n; arrays.RowStarts[++row] = at)
            at += MergeRow(matrix, turned, isLone, row, factor, arrays.ColumnIndices[at..], arrays.Values[at..]);
        destination.EndFill(n, n);
        return arrays;
    }

    // Also finds the rows that hold a diagonal entry and nothing else.
    [MethodImpl(Hot)]
    private static void Transpose<T>(CsrMatrix<T> matrix, in CsrArrays<T> turned, Span<bool> isLone)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        turned.BeginCounting();
        foreach (int column in matrix.ColumnIndices) turned.Count(column);
        turned.BeginPlacing();
        for (int row = 0; row < isLone.Length; row++)
        {
            Cancellation.PollAt(row);
            ReadOnlySpan<int> columns = matrix.ColumnsOf(row);
            ReadOnlySpan<T> values = matrix.ValuesOf(row);
            (bool hasDiagonal, bool hasEdge) = (false, false);
            for (int i = 0; i < values.Length; i++)
            {
                turned.Place(columns[i], row, values[i]);
                (columns[i] == row ? ref hasDiagonal : ref hasEdge) |= values[i] != T.Zero;
            }

            isLone[row] = hasDiagonal && !hasEdge;
        }
    }

    // Counts the entries of a row of the result, and writes them if there is room.
    [MethodImpl(Hot)]
    private static int MergeRow<T>(
        CsrMatrix<T> matrix, in CsrArrays<T> turned, ReadOnlySpan<bool> isLone, int row, T factor, Span<int> columns,
        Span<T> values)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        Cancellation.PollAt(row);
        ReadOnlySpan<int> own = matrix.ColumnsOf(row);
        ReadOnlySpan<T> ownValues = matrix.ValuesOf(row);
        (int i, int j, int end, int diagonal, int count) = (0, turned.RowStarts[row], turned.RowStarts[row + 1], row, 0);
        while (true)
        {
            int column = Math.Min(i < own.Length ? own[i] : int.MaxValue, j < end ? turned.ColumnIndices[j] : int.MaxValue);
            if ((column = Math.Min(column, diagonal)) == int.MaxValue) return count;
            T entry = i < own.Length && own[i] == column ? ownValues[i++] : T.Zero;
            T mirror = j < end && turned.ColumnIndices[j] == column ? turned.Values[j++] : T.Zero;
            T mean = entry == mirror ? entry : (entry * Precision<T>.Of(0.5)) + (mirror * Precision<T>.Of(0.5));
            if (column == row) diagonal = int.MaxValue;
            else if (mean == T.Zero || isLone[row] || isLone[column]) continue;
            if (!columns.IsEmpty) (columns[count], values[count]) = (column, factor * mean);
            count++;
        }
    }
}
