namespace FastSketch.Kernels;

/// <summary>Matrix products on pinned, checked operands: the choice of a path by shape.</summary>
internal static unsafe class Gemm
{
    /// <summary><c>c = alpha·a·b + beta·c</c>; with beta = 0, c is not read.</summary>
    [MethodImpl(Inline)]
    public static void Run<T>(
        T alpha, in MatrixView<T> a, in MatrixView<T> b, T beta, in MatrixView<T> c, Transpose transpose, Workspace? workspace)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        if (SmallProduct.Fits(c.Rows, c.Columns, (transpose & Transpose.A) == 0 ? a.Columns : a.Rows, transpose))
        {
            Workspace.RequireAvailable(workspace);
            SmallProduct.Run(alpha, a, b, beta, c, transpose);
        }
        else
        {
            RunBlocked(alpha, a, b, beta, c, transpose, workspace);
        }
    }

    /// <summary>The same, with scratch and threads whatever the size.</summary>
    [MethodImpl(Standalone)]
    public static void RunBlocked<T>(
        T alpha, in MatrixView<T> a, in MatrixView<T> b, T beta, in MatrixView<T> c, Transpose transpose, Workspace? workspace)
        where T : unmanaged, IFloatingPointIeee754<T> =>
            Run(Describe(alpha, a, b, beta, c, transpose, Product<T>.Whole), workspace);

    /// <summary><c>c = aᵀ·a</c> or <c>c = a·aᵀ</c>, symmetric to the last bit.</summary>
    [MethodImpl(Hot)]
    public static void RunSymmetric<T>(in MatrixView<T> a, in MatrixView<T> c, Transpose transpose, Workspace? workspace)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        // In a triangle this narrow, nearly every tile meets the diagonal.
        if (c.Rows * sizeof(T) <= 2 * Caches.Line) Run(T.One, a, a, T.Zero, c, transpose, workspace);
        else RunLower(T.One, a, a, T.Zero, c, transpose, workspace);
        Matrices.MirrorLower(c);
    }

    /// <summary>The same for the lower triangle of a square c. The rest of c is neither read nor written.</summary>
    [MethodImpl(Hot)]
    public static void RunLower<T>(
        T alpha, in MatrixView<T> a, in MatrixView<T> b, T beta, in MatrixView<T> c, Transpose transpose, Workspace? workspace)
        where T : unmanaged, IFloatingPointIeee754<T> => Run(Describe(alpha, a, b, beta, c, transpose, 0), workspace);

    /// <summary>The product of a scaled selection of terms, as <see cref="Dense.MultiplyTerms"/> describes it.</summary>
    [MethodImpl(Hot)]
    public static void RunTerms<T>(
        in MatrixView<T> a, in MatrixView<T> b, int* terms, T* scalesA, T* scalesB, nint count,
        T beta, in MatrixView<T> c, Transpose transpose, bool lower, Workspace? workspace)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        Product<T> product = Describe(T.One, a, b, beta, c, transpose, lower ? 0 : Product<T>.Whole);
        product.A.Selection = product.B.Selection = terms;
        product.A.Scales = scalesA;
        product.B.Scales = scalesB;
        product.Depth = count;
        Run(product, workspace);
    }

    [MethodImpl(Inline)]
    private static Product<T> Describe<T>(
        T alpha, in MatrixView<T> a, in MatrixView<T> b, T beta, in MatrixView<T> c, Transpose transpose, int diagonal)
        where T : unmanaged, IFloatingPointIeee754<T> => new()
        {
            A = new(a, termsAreRows: (transpose & Transpose.A) != 0),
            B = new(b, termsAreRows: (transpose & Transpose.B) == 0),
            C = c,
            Depth = (transpose & Transpose.A) == 0 ? a.Columns : a.Rows,
            Alpha = alpha,
            Beta = beta,
            Diagonal = diagonal,
        };

    [MethodImpl(Inline)]
    private static void Run<T>(Product<T> product, Workspace? workspace)
        where T : unmanaged, IFloatingPointIeee754<T> => Simd.Run<T, GeneralKernel<T>>(new(&product, workspace));

    private readonly struct GeneralKernel<T>(Product<T>* product, Workspace? workspace) : ISimdKernel<T>
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        [MethodImpl(Inline)]
        public void Run<V>() where V : unmanaged, IVector<V, T>
        {
            MatrixView<T> c = product->C;
            if (c.Rows == 0 || c.Columns == 0 || product->Depth == 0) ScaleDestination<V>();
            else if (TurnedProduct<T, V>.Pays(*product)) TurnedProduct<T, V>.Run(*product, workspace);
            else ProductJob<T, V>.Run(*product, workspace);
        }

        [MethodImpl(Standalone)]
        private void ScaleDestination<V>() where V : unmanaged, IVector<V, T>
        {
            MatrixView<T> c = product->C;
            Workspace.RequireAvailable(workspace);
            Poller poller = default;
            for (nint i = 0; i < c.Rows; i++)
            {
                poller.Count(c.Columns);
                if (product->Beta == T.Zero) new Span<T>(c.Row(i), (int)product->Width(i)).Clear();
                else VectorLoops<T, V>.Scale(product->Beta, c.Row(i), c.Row(i), product->Width(i));
            }
        }
    }
}
