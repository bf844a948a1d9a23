namespace FastSketch.Kernels;

/// <summary>Matrix × vector on pinned, checked operands.</summary>
internal static unsafe class Gemv
{
    // Up to here neither threads nor blocks could help.
    private const int MaxSmallEntries = 1 << 16;

    // The small kernels add some eight terms at a time, in one run.
    private const int MaxSmallTerms = 8 * LongSum.Run;

    /// <summary><c>y = alpha·a·x + beta·y</c>, or the same with aᵀ; with beta = 0, y is not read.</summary>
    [MethodImpl(Inline)]
    public static void Run<T>(T alpha, in MatrixView<T> a, T* x, T beta, T* y, bool transposed, Workspace? workspace)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        bool drifts = !Precision<T>.IsDouble && (transposed ? a.Rows : a.Columns) > MaxSmallTerms;
        if ((ulong)(((long)a.Rows * a.Columns) - 1) < MaxSmallEntries && !drifts)
        {
            Workspace.RequireAvailable(workspace);
            Simd.Run<T, SmallKernel<T>>(new(alpha, in a, x, beta, y, transposed));
        }
        else
        {
            // As rows: yᵀ = xᵀ·a, or xᵀ·aᵀ.
            (nint terms, nint length) = transposed ? (a.Rows, a.Columns) : (a.Columns, a.Rows);
            Transpose transpose = transposed ? Transpose.None : Transpose.B;
            Gemm.RunBlocked(alpha, new(x, 1, terms, terms), a, beta, new(y, 1, length, length), transpose, workspace);
        }
    }

    [method: MethodImpl(Inline)]
    private readonly ref struct SmallKernel<T>(T alpha, ref readonly MatrixView<T> a, T* x, T beta, T* y, bool transposed)
        : ISimdKernel<T>
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        private readonly ref readonly MatrixView<T> _a = ref a;

        [MethodImpl(Inline)]
        public void Run<V>() where V : unmanaged, IVector<V, T>
        {
            if (transposed) RowSums<T, V>.Run(alpha, _a, x, 1, beta, y);
            else Dots<T, V>.Run(_a, new(x, 1, _a.Columns, 0), new(alpha, beta, y, 1, 0));
        }
    }
}
