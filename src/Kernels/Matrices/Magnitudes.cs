namespace FastSketch.Kernels;

/// <summary>Finds the largest absolute entry of a matrix, and refuses NaN and infinity with their position on the way.</summary>
internal static unsafe class Magnitudes
{
    [MethodImpl(Inline)]
    public static T Largest<T>(in MatrixView<T> matrix, string name)
        where T : unmanaged, IFloatingPointIeee754<T> => Simd.Run<T, Kernel<T>, T>(new(matrix, lower: false, name));

    /// <summary>Reads only the lower triangle.</summary>
    [MethodImpl(Inline)]
    public static T LargestInLower<T>(in MatrixView<T> matrix, string name)
        where T : unmanaged, IFloatingPointIeee754<T> => Simd.Run<T, Kernel<T>, T>(new(matrix, lower: true, name));

    [MethodImpl(Hot)]
    private static T Scan<T, V>(in MatrixView<T> matrix, bool lower, string name)
        where T : unmanaged, IFloatingPointIeee754<T>
        where V : unmanaged, IVector<V, T>
    {
        // x − x has no bits set unless x is NaN or infinite.
        V largest = V.Zero, flaws = V.Zero;
        Poller poller = default;
        for (nint i = 0; i < matrix.Rows; i++)
        {
            poller.Count(matrix.Columns);
            T* entries = matrix.Row(i);
            nint left = lower ? i + 1 : matrix.Columns;
            for (; left > V.Count; left -= V.Count, entries += V.Count)
            {
                V x = V.Load(entries);
                largest = V.Max(largest, V.Abs(x));
                flaws |= x - x;
            }

            V last = V.Load(entries, V.FirstLanes((int)left));
            largest = V.Max(largest, V.Abs(last));
            flaws |= last - last;
        }

        if (V.SignBits(V.Equal(flaws, V.Zero)) != (1u << V.Count) - 1) Refuse(matrix, lower, name);
        return V.MaxAcross(largest);
    }

    private static void Refuse<T>(in MatrixView<T> matrix, bool lower, string name)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        for (nint i = 0; i < matrix.Rows; i++)
        {
            int j = Vectors.IndexOfNonFinite<T>(new(matrix.Row(i), (int)(lower ? i + 1 : matrix.Columns)));
            if (j >= 0) Require.ThrowNotFinite(name, i, j, Precision<T>.Widen(matrix[i, j]));
        }
    }

    [method: MethodImpl(Inline)]
    private readonly struct Kernel<T>(MatrixView<T> matrix, bool lower, string name) : ISimdKernel<T, T>
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        [MethodImpl(Inline)]
        public T Run<V>() where V : unmanaged, IVector<V, T> => Scan<T, V>(matrix, lower, name);
    }
}
