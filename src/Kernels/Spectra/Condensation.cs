namespace FastSketch.Kernels;

/// <summary>Shrinks a long matrix to a nearly square one with the same singular values.</summary>
/// <remarks>
/// Blocks of reflectors reduce each slice of the matrix to a triangle, and the triangles side by side are the matrix of the next
/// round (Demmel, Grigori, Hoemmen and Langou). Slices stay in cache, run in parallel, and keep the sums short.
/// </remarks>
[method: MethodImpl(Inline)]
internal readonly unsafe struct Condensation<T, V>(
    MatrixView<T> a, T scale, MatrixView<T> triangles, CancellationToken token) : IJob
    where T : unmanaged, IFloatingPointIeee754<T>
    where V : unmanaged, IVector<V, T>
{
    private const int PanelRows = 16, ShortestSlice = 512;

    /// <summary>Returns a scratch matrix with the singular values of scale·a: not tall, and with zeros after each row.</summary>
    [MethodImpl(Hot)]
    public static MatrixView<T> Run(MatrixView<T> a, T scale, Scope scope, CancellationToken cancellationToken)
    {
        nint n = Math.Min(a.Rows, a.Columns), length = Math.Max(a.Rows, a.Columns);
        for (; length - n > Math.Max(n / 2, 2 * PanelRows); length = a.Columns)
        {
            nint slices = Math.Max(1, length / Math.Max(8 * n, ShortestSlice));
            MatrixView<T> triangles = Scratch<T>.Matrix(n, slices * n, scope);
            scope.For((int)slices, new Condensation<T, V>(a, scale, triangles, cancellationToken));
            (a, scale) = (triangles, T.One);
        }

        MatrixView<T> result = Scratch<T>.Matrix(n, length, scope);
        Scratch<T>.Clear(result);
        Load(a, 0, scale, result);
        return result;
    }

    [MethodImpl(Hot)]
    public void Execute(int task, Worker worker)
    {
        using Scope scope = Workspace.Enter(worker.Workspace);
        nint n = triangles.Rows, slices = triangles.Columns / n;
        long length = Math.Max(a.Rows, a.Columns), first = length * task / slices, end = length * (task + 1) / slices;
        MatrixView<T> slice = Scratch<T>.Matrix(n, (nint)(end - first), scope);
        Load(a, (nint)first, scale, slice);

        MatrixView<T> triangle = triangles.Block(0, task * n, n, n);
        for (nint rows = n; rows > 0; rows -= PanelRows)
        {
            token.ThrowIfCancellationRequested();
            nint above = Math.Max(0, rows - PanelRows), columns = slice.Columns - (n - rows);
            for (nint i = above; i < rows; i++)
            {
                new Span<T>(triangle.Row(i), (int)i).Clear();
                VectorLoops<T, V>.Copy(slice.Row(i) + columns, triangle.Row(i) + rows, n - rows);
            }

            MatrixView<T> panel = slice.Block(above, 0, rows - above, columns);
            Reflector<T, V>.FactorPanel(panel, triangle.Block(above, above, panel.Rows, panel.Rows));
            if (above > 0) ReflectRows(slice.Block(0, 0, above, columns), panel, scope.Workspace);
        }
    }

    // Copies scaled columns of a, or of aᵀ if a is tall.
    [MethodImpl(Hot)]
    private static void Load(in MatrixView<T> a, nint first, T scale, in MatrixView<T> slice)
    {
        bool tall = a.Rows > a.Columns;
        if (tall) Matrices.Transpose(a.Block(first, 0, slice.Columns, a.Columns), slice);
        Poller poller = default;
        for (nint i = 0; i < slice.Rows; i++)
        {
            poller.Count(slice.Columns);
            VectorLoops<T, V>.Scale(scale, tall ? slice.Row(i) : a.Row(i) + first, slice.Row(i), slice.Columns);
        }
    }

    [MethodImpl(Inline)]
    private static MatrixView<T> Narrow(nint rows, Scope scope) => new(scope.RentMatrix<T>((int)rows, PanelRows));

    // rows −= rows·V·F·Vᵀ.
    [MethodImpl(Hot)]
    private static void ReflectRows(in MatrixView<T> rows, in MatrixView<T> panel, Workspace workspace)
    {
        using Scope scope = Workspace.Enter(workspace);
        MatrixView<T> v = Narrow(rows.Columns, scope), f = Narrow(PanelRows, scope);
        MatrixView<T> y = Narrow(rows.Rows, scope), x = Narrow(rows.Rows, scope);
        Reflector<T, V>.Join(panel, v, f, workspace);
        Gemm.Run(T.One, rows, v, T.Zero, y, Transpose.None, workspace);
        Gemm.Run(T.One, y, f, T.Zero, x, Transpose.None, workspace);
        Gemm.Run(-T.One, x, panel, T.One, rows, Transpose.None, workspace);
    }
}
