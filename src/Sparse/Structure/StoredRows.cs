using System.Runtime.InteropServices;

namespace FastSketch.Sparse;

/// <summary>The rows of a square matrix, dense or sparse, each as its columns and its values.</summary>
/// <remarks>A sparse matrix must not be refilled meanwhile.</remarks>
internal readonly ref struct StoredRows<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    // A dense matrix has no starts, and one list of columns for all its rows.
    private readonly ReadOnlySpan<int> _starts;
    private readonly ref readonly int _columns;
    private readonly ref readonly T _values;
    private readonly nint _stride;
    private readonly int _pollMask;

    [MethodImpl(Inline)]
    public StoredRows(CsrMatrix<T> matrix)
    {
        _starts = matrix.RowStarts;
        _columns = ref MemoryMarshal.GetReference(matrix.ColumnIndices);
        _values = ref MemoryMarshal.GetReference(matrix.Values);
        (Count, _pollMask) = (matrix.Rows, PollMask(matrix.NonZeros / (matrix.Rows + 1)));
    }

    [MethodImpl(Hot)]
    public StoredRows(ReadOnlySpan2D<T> matrix, scoped in Scope scope)
    {
        Span<int> columns = scope.Rent<int>(matrix.Width);
        for (int column = 0; column < columns.Length; column++) columns[column] = column;
        _columns = ref MemoryMarshal.GetReference(columns);
        _values = ref matrix.DangerousGetReference();
        (Count, _stride, _pollMask) = (matrix.Height, matrix.Stride(), PollMask(matrix.Width));
    }

    public int Count { [MethodImpl(Inline)] get; }

    /// <summary>The rows that are read in well under a millisecond, if they are about equally long.</summary>
    public int RowsPerPoll { [MethodImpl(Inline)] get => _pollMask + 1; }

    /// <summary>An entry; zero if it is not stored.</summary>
    public double this[int row, int column]
    {
        [MethodImpl(Hot)]
        get
        {
            int place = _starts.IsEmpty ? column : ColumnsOf(row).BinarySearch(column);
            return place < 0 ? 0 : Precision<T>.Widen(ValuesOf(row)[place]);
        }
    }

    [MethodImpl(Inline)]
    public ReadOnlySpan<int> ColumnsOf(int row) => Slice(in _columns, _starts.IsEmpty ? 0 : _starts[row], row);

    [MethodImpl(Inline)]
    public ReadOnlySpan<T> ValuesOf(int row) => Slice(in _values, _starts.IsEmpty ? row * _stride : _starts[row], row);

    /// <summary>Polls for cancellation now and then, in a loop over the rows.</summary>
    [MethodImpl(Inline)]
    public void Poll(int row)
    {
        if ((row & _pollMask) == _pollMask) Cancellation.Poll();
    }

    [MethodImpl(Inline)]
    private static int PollMask(int rowLength) => ((Poller.Interval / 16) - 1) >> BitOperations.Log2((uint)rowLength + 1);

    [MethodImpl(Inline)]
    private ReadOnlySpan<TItem> Slice<TItem>(ref readonly TItem items, nint first, int row) => MemoryMarshal.CreateReadOnlySpan(
        in Unsafe.Add(ref Unsafe.AsRef(in items), first), _starts.IsEmpty ? Count : _starts[row + 1] - _starts[row]);
}
