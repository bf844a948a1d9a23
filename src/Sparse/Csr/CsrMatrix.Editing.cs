namespace FastSketch.Sparse;

// For the library's own copies of a matrix, which nobody else can see.
public sealed partial class CsrMatrix<T>
{
    /// <summary>The diagonal entry of a row that stores one.</summary>
    [MethodImpl(Inline)]
    internal ref T StoredDiagonal(int row) =>
        ref _values.AsSpan(_rowStarts[row], _rowStarts[row + 1] - _rowStarts[row])[ColumnsOf(row).IndexOf(row)];

    /// <summary>Refills another matrix with the entries of this one, in <see cref="double"/>.</summary>
    [MethodImpl(Hot)]
    internal void WidenInto(CsrMatrix<double> destination)
    {
        CsrArrays<double> arrays = destination.BeginFill(Rows, NonZeros);
        RowStarts.CopyTo(arrays.RowStarts);
        for (int entry = 0; entry < NonZeros; entry++)
        {
            if (entry % Poller.Interval == 0) Cancellation.Poll();
            (arrays.ColumnIndices[entry], arrays.Values[entry]) = (_columnIndices[entry], Precision<T>.Widen(_values[entry]));
        }

        destination.EndFill(Rows, Columns);
    }
}
