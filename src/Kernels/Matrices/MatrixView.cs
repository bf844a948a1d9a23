namespace FastSketch.Kernels;

/// <summary>
/// A row-major matrix in memory that does not move: what kernels see once a public method has pinned its spans.
/// </summary>
[method: MethodImpl(Inline)]
internal readonly unsafe struct MatrixView<T>(T* start, nint rows, nint columns, nint stride)
    where T : unmanaged
{
    public readonly T* Start = start;
    public readonly nint Rows = rows, Columns = columns;

    /// <summary>The distance between rows, in elements.</summary>
    public readonly nint Stride = stride;

    /// <summary>Views a span that is scratch, or that the caller has pinned.</summary>
    [MethodImpl(Inline)]
    public MatrixView(in ReadOnlySpan2D<T> pinned)
        : this((T*)Unsafe.AsPointer(ref pinned.DangerousGetReference()), pinned.Height, pinned.Width, pinned.Stride())
    {
    }

    /// <inheritdoc cref="MatrixView{T}(in ReadOnlySpan2D{T})"/>
    [MethodImpl(Inline)]
    public MatrixView(in Span2D<T> pinned)
        : this((T*)Unsafe.AsPointer(ref pinned.DangerousGetReference()), pinned.Height, pinned.Width, pinned.Stride())
    {
    }

    public ref T this[nint row, nint column] { [MethodImpl(Inline)] get => ref Start[(row * Stride) + column]; }

    [MethodImpl(Inline)]
    public T* Row(nint row) => Start + (row * Stride);

    [MethodImpl(Inline)]
    public MatrixView<T> Block(nint row, nint column, nint rows, nint columns) => new(Row(row) + column, rows, columns, Stride);
}
