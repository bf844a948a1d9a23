namespace FastSketch.Kernels;

/// <summary>A vector times a matrix, as a weighted sum of its rows.</summary>
internal static unsafe class RowSums<T, V>
    where T : unmanaged, IFloatingPointIeee754<T>
    where V : unmanaged, IVector<V, T>
{
    // The sums of one block of columns stay in the first-level cache.
    private const int BlockBytes = 16 << 10;

    // A few milliseconds of the widest block. It is a multiple of eight, and so changes no bit.
    private const int RowsPerPoll = 2048;

    /// <summary><c>y = alpha·Σ x[i·step]·(row i) + beta·y</c>; with beta = 0, y is not read.</summary>
    [MethodImpl(Standalone)]
    public static void Run(T alpha, in MatrixView<T> matrix, T* x, nint step, T beta, T* y)
    {
        nint block = Math.Min(Tiles<T, V>.Pad(matrix.Columns), BlockBytes / sizeof(T));
        byte* memory = stackalloc byte[(int)(block * sizeof(T)) + Caches.Line];
        var sums = Aligned.Up<T>(memory);
        for (nint column = 0; column < matrix.Columns; column += block)
        {
            nint width = Math.Min(block, matrix.Columns - column);
            for (nint j = 0; j < width; j += V.Count) V.Store(sums + j, V.Zero);
            for (nint row = 0; row < matrix.Rows; row += RowsPerPoll)
            {
                if (row + column > 0) Cancellation.Poll();
                nint rows = Math.Min(RowsPerPoll, matrix.Rows - row);
                Accumulate(matrix.Row(row) + column, matrix.Stride, rows, width, x + (row * step), step, sums);
            }

            VectorLoops<T, V>.Combine(alpha, sums, beta, y + column, width);
        }
    }

    // Eight rows are summed among themselves first, so that a narrow matrix does not wait on its own sums.
    [MethodImpl(Standalone)]
    private static void Accumulate(T* a, nint stride, nint rows, nint width, T* x, nint step, T* sums)
    {
        nint whole = width & -V.Count, stride2 = 2 * stride, stride3 = 3 * stride;
        V mask = V.FirstLanes((int)(width - whole));
        for (; rows >= 8; rows -= 8, a += 8 * stride, x += 8 * step)
        {
            V x0 = V.Broadcast(x[0]), x1 = V.Broadcast(x[step]), x2 = V.Broadcast(x[2 * step]), x3 = V.Broadcast(x[3 * step]);
            V x4 = V.Broadcast(x[4 * step]), x5 = V.Broadcast(x[5 * step]), x6 = V.Broadcast(x[6 * step]);
            V x7 = V.Broadcast(x[7 * step]);
            T* p = a, q = a + (4 * stride), sum = sums;
            for (T* end = sums + whole; sum < end; p += V.Count, q += V.Count, sum += V.Count)
            {
                V upper = Weigh(x0, x1, x2, x3, V.Load(p), V.Load(p + stride), V.Load(p + stride2), V.Load(p + stride3));
                V lower = Weigh(x4, x5, x6, x7, V.Load(q), V.Load(q + stride), V.Load(q + stride2), V.Load(q + stride3));
                V.Store(sum, V.Load(sum) + (upper + lower));
            }

            if (whole == width) continue;
            V.Store(sum, V.Load(sum) + (WeighLast(x0, x1, x2, x3, p, stride, mask) + WeighLast(x4, x5, x6, x7, q, stride, mask)));
        }

        for (; rows > 0; rows--, a += stride, x += step)
        {
            V weight = V.Broadcast(*x);
            for (nint j = 0; j < whole; j += V.Count) V.Store(sums + j, V.MultiplyAdd(weight, V.Load(a + j), V.Load(sums + j)));
            if (whole < width) V.Store(sums + whole, V.MultiplyAdd(weight, V.Load(a + whole, mask), V.Load(sums + whole)));
        }
    }

    [MethodImpl(Inline)]
    private static V WeighLast(V x0, V x1, V x2, V x3, T* a, nint stride, V mask) => Weigh(
        x0, x1, x2, x3, V.Load(a, mask), V.Load(a + stride, mask), V.Load(a + (2 * stride), mask), V.Load(
            a + (3 * stride), mask));

    [MethodImpl(Inline)]
    private static V Weigh(V x0, V x1, V x2, V x3, V a0, V a1, V a2, V a3) =>
        V.MultiplyAdd(x3, a3, V.MultiplyAdd(x2, a2, V.MultiplyAdd(x1, a1, x0 * a0)));
}
