namespace FastSketch.Sparse;

public sealed partial class CsrMatrix<T>
{
    /// <summary>Allocates the transpose.</summary>
    public CsrMatrix<T> Transpose()
    {
        var transpose = new CsrMatrix<T>();
        Transpose(transpose);
        return transpose;
    }

    /// <summary>Refills another matrix with the transpose. Allocates nothing if that has the room.</summary>
    /// <param name="destination">The matrix to overwrite.</param>
    /// <exception cref="ArgumentException">The destination is this matrix, or shares its arrays.</exception>
    [MethodImpl(Hot)]
    public void Transpose(CsrMatrix<T> destination)
    {
        RequireSparse.Distinct(destination, this, otherName: "the matrix");
        using var write = destination.Guard.Write();
        using var read = Guard.Read();
        ReadOnlySpan<int> starts = RowStarts, columns = ColumnIndices;
        ReadOnlySpan<T> values = Values;
        CsrArrays<T> arrays = destination.BeginFill(Columns, NonZeros);
        arrays.BeginCounting();
        arrays.Count(columns);
        arrays.BeginPlacing();
        Poller poller = default;
        for (int row = 0, entry = 0; row < Rows; row++)
        {
            poller.CountRow(starts[row + 1] - entry);
            for (int end = starts[row + 1]; entry < end; entry++) arrays.Place(columns[entry], row, values[entry]);
        }

        destination.EndFill(Columns, Rows);
    }

    /// <inheritdoc cref="Transpose(CsrMatrix{T})"/>
    /// <exception cref="OperationCanceledException">The token was cancelled.</exception>
    [MethodImpl(Hot)]
    public void Transpose(CsrMatrix<T> destination, CancellationToken cancellationToken)
    {
        using var watch = Cancellation.Watch(cancellationToken);
        Transpose(destination);
    }

    /// <summary>Allocates a dense copy.</summary>
    public T[,] ToDense()
    {
        using var read = Guard.Read();
        var dense = new T[Rows, Columns];
        if (NonZeros > 0) ToDense(dense);
        return dense;
    }

    /// <summary>Writes every entry, zeros included, to a dense matrix. Allocates nothing.</summary>
    /// <param name="destination">A matrix of the same shape.</param>
    /// <exception cref="ArgumentException">The shapes differ, or the destination overlaps the values.</exception>
    [MethodImpl(Hot)]
    public void ToDense(Span2D<T> destination)
    {
        using var read = Guard.Read();
        Require.Shape<T>(destination, Rows, Columns);
        Require.Disjoint<T>(destination, Values.AsRow(), otherName: "the matrix");
        Poller poller = default;
        for (int row = 0; row < Rows; row++)
        {
            poller.CountRow(Columns);
            Span<T> target = destination.GetRowSpan(row);
            ReadOnlySpan<int> columns = ColumnsOf(row);
            ReadOnlySpan<T> values = ValuesOf(row);
            target.Clear();
            for (int i = 0; i < columns.Length; i++) target[columns[i]] = values[i];
        }
    }

    /// <inheritdoc cref="ToDense(Span2D{T})"/>
    /// <exception cref="OperationCanceledException">The token was cancelled.</exception>
    [MethodImpl(Hot)]
    public void ToDense(Span2D<T> destination, CancellationToken cancellationToken)
    {
        using var watch = Cancellation.Watch(cancellationToken);
        ToDense(destination);
    }
}
