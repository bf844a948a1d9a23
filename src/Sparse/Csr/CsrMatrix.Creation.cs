namespace FastSketch.Sparse;

/// <summary>Creates a <see cref="CsrMatrix{T}"/> from other forms.</summary>
public static class CsrMatrix
{
    /// <summary>Builds a matrix from entries in any order; those that repeat are summed. Allocates only the matrix.</summary>
    /// <remarks>A sum does not depend on the order of its entries, so symmetric triplets give a symmetric matrix.</remarks>
    /// <typeparam name="T"><see cref="float"/> or <see cref="double"/>.</typeparam>
    /// <param name="rows">The number of rows.</param>
    /// <param name="columns">The number of columns.</param>
    /// <param name="rowIndices">The row of each entry, from 0.</param>
    /// <param name="columnIndices">The column of each entry, from 0.</param>
    /// <param name="values">The value of each entry. Zeros are stored too, so the pattern does not depend on the values.</param>
    /// <exception cref="ArgumentException">The lengths differ, or an index is out of range.</exception>
    [MethodImpl(Hot)]
    public static CsrMatrix<T> FromTriplets<T>(
        int rows, int columns, ReadOnlySpan<int> rowIndices, ReadOnlySpan<int> columnIndices, ReadOnlySpan<T> values)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        RequireSparse.Size(rows);
        RequireSparse.Size(columns);
        Require.Length(columnIndices, rowIndices.Length);
        Require.Length(values, rowIndices.Length);
        RequireSparse.Indices(rowIndices, rows);
        RequireSparse.Indices(columnIndices, columns);

        var matrix = new CsrMatrix<T>();
        CsrArrays<T> arrays = matrix.BeginFill(rows, values.Length);
        arrays.BeginCounting();
        arrays.Count(rowIndices);
        arrays.BeginPlacing();
        for (int i = 0; i < values.Length; i++)
        {
            Cancellation.PollAt(i);
            arrays.Place(rowIndices[i], columnIndices[i], values[i]);
        }

        arrays.SortAndMerge();
        matrix.EndFill(rows, columns);
        return matrix;
    }

    /// <inheritdoc cref="FromTriplets{T}(int, int, ReadOnlySpan{int}, ReadOnlySpan{int}, ReadOnlySpan{T})"/>
    /// <exception cref="OperationCanceledException">The token was cancelled.</exception>
    [MethodImpl(Hot)]
    public static CsrMatrix<T> FromTriplets<T>(
        int rows, int columns, ReadOnlySpan<int> rowIndices, ReadOnlySpan<int> columnIndices, ReadOnlySpan<T> values,
        CancellationToken cancellationToken)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        using var watch = Cancellation.Watch(cancellationToken);
        return FromTriplets(rows, columns, rowIndices, columnIndices, values);
    }

    /// <summary>
    /// Wraps compressed rows whose columns may be in any order and may repeat. The arrays are sorted and summed in place,
    /// and then belong to the matrix; nothing is copied.
    /// </summary>
    /// <typeparam name="T"><see cref="float"/> or <see cref="double"/>.</typeparam>
    /// <param name="rows">The number of rows.</param>
    /// <param name="columns">The number of columns.</param>
    /// <param name="rowStarts">Row i has the entries from <c>rowStarts[i]</c> to before <c>rowStarts[i + 1]</c>.</param>
    /// <param name="columnIndices">The column of each entry, from 0.</param>
    /// <param name="values">The value of each entry.</param>
    /// <exception cref="ArgumentException">An array is too short, or an index is out of range.</exception>
    public static CsrMatrix<T> FromUnsortedRows<T>(int rows, int columns, int[] rowStarts, int[] columnIndices, T[] values)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        Simd.RequireElement<T>();
        RequireSparse.CompressedRows(rows, columns, rowStarts, columnIndices, values, sorted: false);
        new CsrArrays<T>(rowStarts.AsSpan(0, rows + 1), columnIndices, values).SortAndMerge();
        return new CsrMatrix<T>(rows, columns, rowStarts, columnIndices, values);
    }

    /// <inheritdoc cref="FromUnsortedRows{T}(int, int, int[], int[], T[])"/>
    /// <exception cref="OperationCanceledException">The token was cancelled.</exception>
    [MethodImpl(Hot)]
    public static CsrMatrix<T> FromUnsortedRows<T>(
        int rows, int columns, int[] rowStarts, int[] columnIndices, T[] values, CancellationToken cancellationToken)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        using var watch = Cancellation.Watch(cancellationToken);
        return FromUnsortedRows(rows, columns, rowStarts, columnIndices, values);
    }

    /// <summary>Builds a matrix of the entries that are not zero. Allocates only the matrix.</summary>
    /// <typeparam name="T"><see cref="float"/> or <see cref="double"/>.</typeparam>
    /// <param name="dense">The dense matrix.</param>
    /// <exception cref="ArgumentException">There are more such entries than an array holds.</exception>
    [MethodImpl(Hot)]
    public static CsrMatrix<T> FromDense<T>(ReadOnlySpan2D<T> dense)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        long count = 0;
        Poller poller = default;
        for (int row = 0; row < dense.Height; row++)
        {
            poller.CountRow(dense.Width);
            foreach (T value in dense.GetRowSpan(row)) count += value != T.Zero ? 1 : 0;
        }

        var matrix = new CsrMatrix<T>();
        CsrArrays<T> arrays = matrix.BeginFill(dense.Height, count);
        for (int row = 0, entry = 0; row < dense.Height; row++)
        {
            poller.CountRow(dense.Width);
            ReadOnlySpan<T> values = dense.GetRowSpan(row);
            for (int column = 0; column < values.Length; column++)
            {
                if (values[column] != T.Zero) (arrays.ColumnIndices[entry], arrays.Values[entry++]) = (column, values[column]);
            }

            arrays.RowStarts[row + 1] = entry;
        }

        matrix.EndFill(dense.Height, dense.Width);
        return matrix;
    }

    /// <inheritdoc cref="FromDense{T}(ReadOnlySpan2D{T})"/>
    /// <exception cref="OperationCanceledException">The token was cancelled.</exception>
    [MethodImpl(Hot)]
    public static CsrMatrix<T> FromDense<T>(ReadOnlySpan2D<T> dense, CancellationToken cancellationToken)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        using var watch = Cancellation.Watch(cancellationToken);
        return FromDense(dense);
    }

    /// <inheritdoc cref="FromDense{T}(ReadOnlySpan2D{T})"/>
    public static CsrMatrix<T> FromDense<T>(Span2D<T> dense)
        where T : unmanaged, IFloatingPointIeee754<T> => FromDense((ReadOnlySpan2D<T>)dense);

    /// <inheritdoc cref="FromDense{T}(ReadOnlySpan2D{T})"/>
    public static CsrMatrix<T> FromDense<T>(T[,] dense)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        ArgumentNullException.ThrowIfNull(dense);
        return FromDense(new ReadOnlySpan2D<T>(dense));
    }
}
