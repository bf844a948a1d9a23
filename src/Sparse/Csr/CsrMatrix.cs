using System.Diagnostics;

namespace FastSketch.Sparse;

/// <summary>A sparse matrix in compressed rows. Within a row the columns ascend and none repeats.</summary>
/// <remarks>
/// <para>
/// A matrix that is the destination of a call takes that call's shape, and keeps its arrays if their <see cref="Capacity"/>
/// suffices. If the call fails once it has begun to write, the matrix refuses to serve until it is filled again. Stored zeros
/// count as entries.
/// </para>
/// <para>
/// Many threads may read a matrix at once, each with its own workspace, and a call that reads it sees it wholly before or
/// wholly after a refill. The spans of its arrays are views, which a refill overwrites.
/// </para>
/// </remarks>
/// <typeparam name="T"><see cref="float"/> or <see cref="double"/>.</typeparam>
[DebuggerDisplay("{Rows} × {Columns}, {NonZeros} entries")]
public sealed partial class CsrMatrix<T> : ITransposableOperator<T>, IStoredOperator, IGuarded
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private int[] _rowStarts, _columnIndices;
    private T[] _values;

    // Whether WithValues has given the index arrays a second owner, so that a fill must leave them alone.
    private bool _sharesPattern;

    // Found when a product first needs it.
    private int _longestColumn = -1;

    /// <summary>Allocates a matrix without entries, such as a destination for calls that fill one.</summary>
    /// <param name="rows">The number of rows.</param>
    /// <param name="columns">The number of columns.</param>
    /// <param name="capacity">The number of entries to make room for.</param>
    /// <exception cref="ArgumentOutOfRangeException">A number is negative or too large for an array.</exception>
    public CsrMatrix(int rows = 0, int columns = 0, int capacity = 0)
    {
        Simd.RequireElement<T>();
        RequireSparse.Size(rows);
        RequireSparse.Size(columns);
        RequireSparse.Size(capacity);
        (Rows, Columns) = (rows, columns);
        (_rowStarts, _columnIndices, _values) = (new int[rows + 1], new int[capacity], new T[capacity]);
    }

    /// <summary>Wraps the caller's arrays, which are checked once and not copied.</summary>
    /// <remarks>
    /// The arrays may be longer than needed. The caller may change <paramref name="values"/> between calls, but never the
    /// other two: products trust the indices and do not check them again. As a destination the matrix overwrites all three, so
    /// to give several matrices one pattern, use <see cref="WithValues"/>.
    /// </remarks>
    /// <param name="rows">The number of rows.</param>
    /// <param name="columns">The number of columns.</param>
    /// <param name="rowStarts">Row i has the entries from <c>rowStarts[i]</c> to before <c>rowStarts[i + 1]</c>.</param>
    /// <param name="columnIndices">The column of each entry, from 0, ascending within each row.</param>
    /// <param name="values">The value of each entry.</param>
    /// <exception cref="ArgumentException">
    /// An array is too short, or an index is out of range or out of order. <c>CsrMatrix.FromUnsortedRows</c> takes any order.
    /// </exception>
    public CsrMatrix(int rows, int columns, int[] rowStarts, int[] columnIndices, T[] values)
    {
        Simd.RequireElement<T>();
        RequireSparse.CompressedRows(rows, columns, rowStarts, columnIndices, values, sorted: true);
        (Rows, Columns, NonZeros) = (rows, columns, rowStarts[rows]);
        (_rowStarts, _columnIndices, _values) = (rowStarts, columnIndices, values);
    }

    private CsrMatrix(CsrMatrix<T> pattern, T[] values)
    {
        (Rows, Columns, NonZeros) = (pattern.Rows, pattern.Columns, pattern.NonZeros);
        (_rowStarts, _columnIndices, _values) = (pattern._rowStarts, pattern._columnIndices, values);
        _sharesPattern = pattern._sharesPattern = true;
        _longestColumn = pattern._longestColumn;
    }

    /// <summary>The number of rows.</summary>
    public int Rows { [MethodImpl(Inline)] get; [MethodImpl(Inline)] private set; }

    /// <summary>The number of columns.</summary>
    public int Columns { [MethodImpl(Inline)] get; [MethodImpl(Inline)] private set; }

    /// <summary>The number of stored entries.</summary>
    public int NonZeros { [MethodImpl(Inline)] get; [MethodImpl(Inline)] private set; }

    /// <summary>The most entries that the matrix can be refilled with before it allocates.</summary>
    public int Capacity { [MethodImpl(Inline)] get => _sharesPattern ? 0 : Math.Min(_columnIndices.Length, _values.Length); }

    /// <summary>Where each row starts in <see cref="ColumnIndices"/> and <see cref="Values"/>, and last where they end.</summary>
    public ReadOnlySpan<int> RowStarts { [MethodImpl(Inline)] get => new(_rowStarts, 0, Rows + 1); }

    /// <summary>The column of each entry.</summary>
    public ReadOnlySpan<int> ColumnIndices { [MethodImpl(Inline)] get => new(_columnIndices, 0, NonZeros); }

    /// <summary>The value of each entry.</summary>
    public ReadOnlySpan<T> Values { [MethodImpl(Inline)] get => new(_values, 0, NonZeros); }

    /// <summary>A public call holds this from before it looks at the matrix. Internal members take it as held.</summary>
    internal Guard Guard { [MethodImpl(Inline)] get; } = new("sparse matrix");

    /// <summary>The number of fills, by which whoever has measured the matrix can tell that it has changed.</summary>
    internal long Version { [MethodImpl(Inline)] get; [MethodImpl(Inline)] private set; }

    Guard IGuarded.Guard => Guard;

    /// <summary>An entry, found by bisection in its row; zero if it is not stored.</summary>
    /// <param name="row">The row, from 0.</param>
    /// <param name="column">The column, from 0.</param>
    /// <exception cref="ArgumentOutOfRangeException">The position is outside the matrix.</exception>
    public T this[int row, int column]
    {
        [MethodImpl(Hot)]
        get
        {
            using var read = Guard.Read();
            RequireSparse.Index(row, Rows);
            RequireSparse.Index(column, Columns);
            int place = ColumnsOf(row).BinarySearch(column);
            return place < 0 ? T.Zero : ValuesOf(row)[place];
        }
    }

    /// <summary>Makes a matrix with the same pattern and other values. No array is copied.</summary>
    /// <remarks>Either matrix may then be a destination: it moves to arrays of its own, and the other stays as it is.</remarks>
    /// <param name="values">The value of each entry, in the order of <see cref="ColumnIndices"/>. It is used in place.</param>
    /// <exception cref="ArgumentException">The array is shorter than <see cref="NonZeros"/>.</exception>
    public CsrMatrix<T> WithValues(T[] values)
    {
        using var read = Guard.Read();
        RequireSparse.AtLeast(values, NonZeros);
        return new CsrMatrix<T>(this, values);
    }

    void IStoredOperator.RequireFinite(string name) => RequireSparse.Finite(this, name);

    [MethodImpl(Inline)]
    internal ReadOnlySpan<int> ColumnsOf(int row) => new(_columnIndices, _rowStarts[row], _rowStarts[row + 1] - _rowStarts[row]);

    [MethodImpl(Inline)]
    internal ReadOnlySpan<T> ValuesOf(int row) => new(_values, _rowStarts[row], _rowStarts[row + 1] - _rowStarts[row]);

    /// <summary>Whether filling this matrix would change another.</summary>
    [MethodImpl(Inline)]
    internal bool SharesArraysWith(CsrMatrix<T> other) => this == other
        || (!_sharesPattern && _rowStarts == other._rowStarts)
        || (Capacity > 0 && (_columnIndices == other._columnIndices || _values == other._values));

    /// <summary>
    /// Hands out the arrays to be overwritten, grown if they must be. Until <see cref="EndFill"/> the matrix is 0 × 0 and
    /// refuses reads. If others can see it, the caller holds a write on <see cref="Guard"/>.
    /// </summary>
    [MethodImpl(Hot)]
    internal CsrArrays<T> BeginFill(int rows, long capacity)
    {
        RequireSparse.EntriesFit(capacity);
        Guard.BeginChange();
        (Rows, Columns, NonZeros, Version, _longestColumn) = (0, 0, 0, Version + 1, -1);
        if (_sharesPattern) (_rowStarts, _columnIndices, _values, _sharesPattern) = (new int[rows + 1], [], [], false);
        if (_rowStarts.Length <= rows) _rowStarts = new int[rows + 1];
        if (Capacity < capacity)
        {
            // A matrix that outgrows its arrays is being reused, and the next size will differ a little again.
            int length = (int)Math.Min(Capacity == 0 ? capacity : capacity + (capacity / 8), Array.MaxLength);
            (_columnIndices, _values) = (GC.AllocateUninitializedArray<int>(length), GC.AllocateUninitializedArray<T>(length));
        }

        _rowStarts[0] = 0;
        return new(_rowStarts.AsSpan(0, rows + 1), _columnIndices.AsSpan(0, (int)capacity), _values.AsSpan(0, (int)capacity));
    }

    /// <summary>Ends a fill. The arrays are trusted: columns must be in range and ascend within each row.</summary>
    [MethodImpl(Hot)]
    internal void EndFill(int rows, int columns)
    {
#if DEBUG
        RequireSparse.CompressedRows(rows, columns, _rowStarts, _columnIndices, _values, sorted: true);
#endif
        (Rows, Columns, NonZeros) = (rows, columns, _rowStarts[rows]);
        Guard.EndChange();
    }
}
