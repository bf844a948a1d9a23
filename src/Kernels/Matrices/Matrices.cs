namespace FastSketch.Kernels;

/// <summary>Moves the entries of dense matrices.</summary>
internal static unsafe partial class Matrices
{
    /// <summary>Writes the transpose of a matrix to other memory.</summary>
    [MethodImpl(Hot)]
    public static void Transpose<T>(ReadOnlySpan2D<T> source, Span2D<T> destination)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        Require.Shape<T>(destination, source.Width, source.Height);
        fixed (T* from = source, to = destination) Transpose(new MatrixView<T>(source), new MatrixView<T>(destination));
    }

    /// <inheritdoc cref="Transpose{T}(ReadOnlySpan2D{T}, Span2D{T})"/>
    [MethodImpl(Inline)]
    public static void Transpose<T>(in MatrixView<T> source, in MatrixView<T> destination)
        where T : unmanaged, IFloatingPointIeee754<T> => Simd.Run<T, TransposeKernel<T>>(new(source, destination));

    /// <summary>Zeroes a matrix, and polls on the way: the first touch of fresh memory is slow.</summary>
    [MethodImpl(Hot)]
    public static void Clear<T>(Span2D<T> matrix)
    {
        int step = Math.Max(1, Poller.Interval / Math.Max(1, matrix.Width));
        for (int row = 0, rows; row < matrix.Height && !matrix.IsEmpty; row += rows)
        {
            if (row > 0) Cancellation.Poll();
            rows = Math.Min(step, matrix.Height - row);
            matrix.Slice(row, 0, rows, matrix.Width).Clear();
        }
    }

    /// <summary>Copies the lower triangle of a square matrix over its upper one.</summary>
    [MethodImpl(Hot)]
    public static void MirrorLower<T>(Span2D<T> matrix)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        Require.Square<T>(matrix);
        fixed (T* pin = matrix) MirrorLower(new MatrixView<T>(matrix));
    }

    /// <inheritdoc cref="MirrorLower{T}(Span2D{T})"/>
    [MethodImpl(Inline)]
    public static void MirrorLower<T>(in MatrixView<T> matrix)
        where T : unmanaged, IFloatingPointIeee754<T> => Simd.Run<T, MirrorKernel<T>>(new(matrix));

    /// <inheritdoc cref="Transpose{T}(ReadOnlySpan2D{T}, Span2D{T})"/>
    [MethodImpl(Hot)]
    public static void Transpose<T, V>(T* source, nint from, T* destination, nint to, nint rows, nint columns)
        where T : unmanaged, IFloatingPointIeee754<T>
        where V : unmanaged, IVector<V, T>
    {
        if (rows < V.Count || columns < V.Count)
        {
            for (nint i = 0; i < rows; i++)
            {
                for (nint j = 0; j < columns; j++) destination[(j * to) + i] = source[(i * from) + j];
            }

            return;
        }

        // The last block of each direction steps back to end at the edge, and writes some entries twice.
        for (nint row = 0; row < rows; row += V.Count)
        {
            nint i = Math.Min(row, rows - V.Count);
            for (nint column = 0; column < columns; column += V.Count)
            {
                nint j = Math.Min(column, columns - V.Count);
                V.TransposeBlock(source + (i * from) + j, from, destination + (j * to) + i, to);
            }
        }
    }

    private readonly struct TransposeKernel<T>(MatrixView<T> source, MatrixView<T> destination) : ISimdKernel<T>
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        [MethodImpl(Inline)]
        public void Run<V>() where V : unmanaged, IVector<V, T>
        {
            // Bands of whole vectors, between which cancellation is polled.
            nint band = ((Poller.Interval / (source.Columns + 1)) | 63) + 1;
            for (nint row = 0; row < source.Rows; row += band)
            {
                if (row > 0) Cancellation.Poll();
                nint rows = Math.Min(band, source.Rows - row);
                T* to = destination.Start + row;
                Transpose<T, V>(source.Row(row), source.Stride, to, destination.Stride, rows, source.Columns);
            }
        }
    }

    private readonly struct MirrorKernel<T>(MatrixView<T> matrix) : ISimdKernel<T>
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        [MethodImpl(Hot)]
        public void Run<V>() where V : unmanaged, IVector<V, T>
        {
            MatrixView<T> m = matrix;
            Poller poller = default;
            for (nint first = 0; first < m.Rows; first += V.Count)
            {
                poller.Count(first * V.Count);
                nint end = Math.Min(first + V.Count, m.Rows), band = Math.Max(0, end - V.Count);
                for (nint j = 0; j + V.Count <= band; j += V.Count)
                    V.TransposeBlock(m.Row(band) + j, m.Stride, m.Row(j) + band, m.Stride);
                for (nint i = first; i < end; i++)
                {
                    for (nint j = band - (band % V.Count); j < i; j++) m[j, i] = m[i, j];
                }
            }
        }
    }
}
