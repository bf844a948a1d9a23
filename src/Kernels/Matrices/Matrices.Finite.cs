namespace FastSketch.Kernels;

internal static unsafe partial class Matrices
{
    /// <summary>Whether no entry is NaN or infinite, at the speed of a plain read.</summary>
    [MethodImpl(Hot)]
    public static bool AllFinite<T>(in ReadOnlySpan2D<T> matrix)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        fixed (T* pin = matrix)
        {
            var all = new MatrixView<T>(matrix);
            nint band = matrix.Length <= Poller.Interval ? all.Rows : 1 + (Poller.Interval / all.Columns);
            for (nint row = 0; row < all.Rows; row += band)
            {
                if (row > 0) Cancellation.Poll();
                if (!AllFinite(all.Block(row, 0, Math.Min(band, all.Rows - row), all.Columns), default)) return false;
            }
        }

        return true;
    }

    /// <summary>The same for two matrices.</summary>
    [MethodImpl(Inline)]
    public static bool AllFinite<T>(in MatrixView<T> first, in MatrixView<T> second)
        where T : unmanaged, IFloatingPointIeee754<T> => Simd.Run<T, FiniteKernel<T>, bool>(new(first, second));

    [method: MethodImpl(Inline)]
    private readonly struct FiniteKernel<T>(MatrixView<T> first, MatrixView<T> second) : ISimdKernel<T, bool>
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        [MethodImpl(Inline)]
        public bool Run<V>() where V : unmanaged, IVector<V, T> =>
            V.SignBits(V.Equal(Flaws<V>(first) | Flaws<V>(second), V.Zero)) == (1u << V.Count) - 1;

        // x − x has no bits set unless x is NaN or infinite.
        [MethodImpl(Inline)]
        private static V Flaws<V>(MatrixView<T> matrix) where V : unmanaged, IVector<V, T>
        {
            bool contiguous = matrix.Stride == matrix.Columns;
            nint rows = contiguous ? 1 : matrix.Rows, length = contiguous ? matrix.Rows * matrix.Columns : matrix.Columns;
            V flaws = V.Zero;
            for (nint i = 0; i < rows; i++)
            {
                T* x = matrix.Row(i);
                nint left = length;
                for (; left >= 4 * V.Count; left -= 4 * V.Count, x += 4 * V.Count)
                {
                    V x0 = V.Load(x), x1 = V.Load(x + V.Count), x2 = V.Load(x + (2 * V.Count)), x3 = V.Load(x + (3 * V.Count));
                    flaws |= (x0 - x0) | (x1 - x1) | ((x2 - x2) | (x3 - x3));
                }

                for (; left > 0; left -= V.Count, x += V.Count)
                {
                    V last = V.Load(x, V.FirstLanes((int)left));
                    flaws |= last - last;
                }
            }

            return flaws;
        }
    }
}
