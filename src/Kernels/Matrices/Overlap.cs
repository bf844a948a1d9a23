namespace FastSketch.Kernels;

/// <summary>
/// Decides whether two matrices share memory. Separate blocks of one matrix do not, though their extents interleave.
/// </summary>
internal static class Overlap
{
    [MethodImpl(Inline)]
    public static bool Exists<T>(in ReadOnlySpan2D<T> first, in ReadOnlySpan2D<T> second) => Exists(
        Unsafe.ByteOffset(ref first.DangerousGetReference(), ref second.DangerousGetReference()),
        first.Height, (nint)first.Width * Unsafe.SizeOf<T>(), first.Stride() * Unsafe.SizeOf<T>(),
        second.Height, (nint)second.Width * Unsafe.SizeOf<T>(), second.Stride() * Unsafe.SizeOf<T>());

    [MethodImpl(Inline)]
    public static unsafe bool Exists<T>(in MatrixView<T> first, in MatrixView<T> second)
        where T : unmanaged => Exists(
        (nint)second.Start - (nint)first.Start,
        first.Rows, first.Columns * sizeof(T), first.Stride * sizeof(T),
        second.Rows, second.Columns * sizeof(T), second.Stride * sizeof(T));

    // Widths and strides are in bytes; the second matrix starts `offset` bytes after the first.
    [MethodImpl(Inline)]
    private static bool Exists(nint offset, nint rows1, nint width1, nint stride1, nint rows2, nint width2, nint stride2) =>
        offset < rows1 * stride1 && -offset < rows2 * stride2 && RowsMeet(offset, rows1, width1, stride1, rows2, width2, stride2);

    [MethodImpl(Standalone)]
    private static bool RowsMeet(nint offset, nint rows1, nint width1, nint stride1, nint rows2, nint width2, nint stride2)
    {
        if (rows1 == 0 || width1 == 0 || rows2 == 0 || width2 == 0) return false;
        if (offset < 0) return RowsMeet(-offset, rows2, width2, stride2, rows1, width1, stride1);

        // With equal strides every row of the second lies as its first row does, only further on.
        nint rows = stride1 == stride2 ? 1 : rows2;
        for (nint start = offset; rows > 0; rows--, start += stride2)
        {
            // The first row of the first matrix that ends after this row starts.
            nint row = start < width1 ? 0 : ((start - width1) / stride1) + 1;
            if (row >= rows1) return false;
            if (row * stride1 < start + width2) return true;
        }

        return false;
    }
}
