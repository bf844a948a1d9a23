namespace FastSketch.Sparse;

/// <summary>The rows of a square matrix, dense or sparse, each as its columns and its values.</summary>
internal readonly ref struct StoredRows<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly CsrMatrix<T>? _sparse;
    private readonly ReadOnlySpan2D<T> _dense;
    private readonly ReadOnlySpan<int> _everyColumn;
    private readonly int _pollMask;

    [MethodImpl(Inline)]
    public StoredRows(CsrMatrix<T> matrix) =>
        (_sparse, Count, _pollMask) = (matrix, matrix.Rows, PollMask(matrix.NonZeros / (matrix.Rows + 1)));

    [MethodImpl(Hot)]
    public StoredRows(ReadOnlySpan2D<T> matrix, scoped in Scope scope)
    {
        Span<int> columns = scope.Rent<int>(matrix.Width);
        for (int column = 0; column < columns.Length; column++) columns[column] = column;
        _dense = matrix;
        _everyColumn = columns;
        (Count, _pollMask) = (matrix.Height, PollMask(matrix.Width));
    }

    public int Count { [MethodImpl(Inline)] get; }

    /// <summary>An entry; zero if it is not stored.</summary>
    public double this[int row, int column]
    {
        [MethodImpl(Hot)]
        get
        {
            int place = _sparse is null ? column : _sparse.ColumnsOf(row).BinarySearch(column);
            return place < 0 ? 0 : Precision<T>.Widen(ValuesOf(row)[place]);
        }
    }

    [MethodImpl(Inline)]
    public ReadOnlySpan<int> ColumnsOf(int row) => _sparse is null ? _everyColumn : _sparse.ColumnsOf(row);

    [MethodImpl(Inline)]
    public ReadOnlySpan<T> ValuesOf(int row) => _sparse is null ? _dense.GetRowSpan(row) : _sparse.ValuesOf(row);

    /// <summary>Polls for cancellation now and then, in a loop over the rows.</summary>
    [MethodImpl(Inline)]
    public void Poll(int row)
    {
        if ((row & _pollMask) == _pollMask) Cancellation.Poll();
    }

    [MethodImpl(Inline)]
    private static int PollMask(int rowLength) => ((Poller.Interval / 16) - 1) >> BitOperations.Log2((uint)rowLength + 1);
}
