namespace FastSketch.Sparse;

// Substitution: forward through Uᵀ and D, then backward through U.
internal sealed unsafe partial class SupernodalFactor
{
    // Enough columns for products to run at full speed. Each such block is a task.
    private const int BlockColumns = 48;

    /// <summary>Overwrites each column b of x with the solution of <c>A·x = b</c>. If cancelled, x is undefined.</summary>
    [MethodImpl(Hot)]
    public void Solve(Span2D<double> x, Workspace? workspace, CancellationToken token)
    {
        if (!_isFactored) ThrowNotReady();
        if (x.IsEmpty && (Rows == 0 || x.Width == 0)) return;
        Require.Shape<double>(x, Rows, x.Width);
        using Scope scope = Workspace.Enter(workspace);
        fixed (double* pinned = x)
        {
            scope.For((x.Width + BlockColumns - 1) / BlockColumns, new SolveJob(this, new(x), token));
        }

        GC.KeepAlive(this);
    }

    [method: MethodImpl(Inline)]
    private readonly struct SolveJob(SupernodalFactor factor, MatrixView<double> x, CancellationToken token) : IJob
    {
        [MethodImpl(Hot)]
        public void Execute(int task, Worker worker)
        {
            nint first = (nint)task * BlockColumns;
            MatrixView<double> block = x.Block(0, first, x.Rows, Math.Min(BlockColumns, x.Columns - first));
            Simd.Run<double, SolveKernel>(new(factor, block, worker.Workspace, token));
        }
    }

    [method: MethodImpl(Inline)]
    private readonly struct SolveKernel(
        SupernodalFactor factor, MatrixView<double> x, Workspace workspace, CancellationToken token) : ISimdKernel<double>
    {
        [MethodImpl(Hot)]
        public void Run<V>() where V : unmanaged, IVector<V, double>
        {
            using Scope scope = Workspace.Enter(workspace);
            double* values = factor._values.As<double>(), pivots = factor._pivots.As<double>();
            if (x.Columns == 1) new ColumnSubstitution<V>(factor._pattern, values, pivots, scope).Run(x, token);
            else new BlockSubstitution<V>(factor._pattern, values, pivots, x, scope).Run(token);
        }
    }
}
