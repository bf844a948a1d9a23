using System.Runtime.InteropServices;

namespace FastSketch.Kernels;

/// <summary>What <see cref="Span2D{T}"/> lacks: its stride, and slices that may be empty.</summary>
internal static class Span2DExtensions
{
    /// <summary>The distance between rows, in elements.</summary>
    [MethodImpl(Inline)]
    public static nint Stride<T>(this in ReadOnlySpan2D<T> matrix) =>
        (nint)((nuint)Unsafe.ByteOffset(ref matrix.DangerousGetReference(), ref matrix.DangerousGetReferenceAt(1, 0))
            / (nuint)Unsafe.SizeOf<T>());

    /// <inheritdoc cref="Stride{T}(in ReadOnlySpan2D{T})"/>
    [MethodImpl(Inline)]
    public static nint Stride<T>(this in Span2D<T> matrix) =>
        (nint)((nuint)Unsafe.ByteOffset(ref matrix.DangerousGetReference(), ref matrix.DangerousGetReferenceAt(1, 0))
            / (nuint)Unsafe.SizeOf<T>());

    /// <summary>A block of a matrix. Unlike <c>Slice</c>, it may be empty at the matrix's edge.</summary>
    [MethodImpl(Inline)]
    public static ReadOnlySpan2D<T> Block<T>(
        this scoped in ReadOnlySpan2D<T> matrix, int row, int column, int rows, int columns) =>
        rows == 0 || columns == 0 ? Empty<T>(rows, columns) : matrix.Slice(row, column, rows, columns);

    /// <inheritdoc cref="Block{T}(in ReadOnlySpan2D{T}, int, int, int, int)"/>
    [MethodImpl(Inline)]
    public static Span2D<T> Block<T>(this scoped in Span2D<T> matrix, int row, int column, int rows, int columns) =>
        rows == 0 || columns == 0 ? Empty<T>(rows, columns) : matrix.Slice(row, column, rows, columns);

    /// <summary>A vector as a matrix of one row.</summary>
    [MethodImpl(Inline)]
    public static ReadOnlySpan2D<T> AsRow<T>(this ReadOnlySpan<T> vector) =>
        ReadOnlySpan2D<T>.DangerousCreate(in MemoryMarshal.GetReference(vector), 1, vector.Length, 0);

    /// <inheritdoc cref="AsRow{T}(ReadOnlySpan{T})"/>
    [MethodImpl(Inline)]
    public static Span2D<T> AsRow<T>(this Span<T> vector) =>
        Span2D<T>.DangerousCreate(ref MemoryMarshal.GetReference(vector), 1, vector.Length, 0);

    /// <summary>A vector as a matrix of one column.</summary>
    [MethodImpl(Inline)]
    public static ReadOnlySpan2D<T> AsColumn<T>(this ReadOnlySpan<T> vector) =>
        ReadOnlySpan2D<T>.DangerousCreate(in MemoryMarshal.GetReference(vector), vector.Length, 1, 0);

    /// <inheritdoc cref="AsColumn{T}(ReadOnlySpan{T})"/>
    [MethodImpl(Inline)]
    public static Span2D<T> AsColumn<T>(this Span<T> vector) =>
        Span2D<T>.DangerousCreate(ref MemoryMarshal.GetReference(vector), vector.Length, 1, 0);

    private static Span2D<T> Empty<T>(int rows, int columns) =>
        Span2D<T>.DangerousCreate(ref Unsafe.NullRef<T>(), rows, columns, 0);
}
