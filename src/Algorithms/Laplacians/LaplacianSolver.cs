using System.Runtime.InteropServices;
using FastSketch.Sparse;

namespace FastSketch.Algorithms;

/// <summary>
/// Solves <c>M·x = b</c> for a sparse symmetric matrix. A graph Laplacian, or any diagonally dominant matrix, is solved by
/// conjugate gradients with an approximate Cholesky factor; any other by a direct factor, if its fill allows.
/// </summary>
/// <remarks>
/// <para>
/// Where M is singular, x is the solution of least norm: for a Laplacian, it has mean zero on each component. The solver keeps
/// a reference to the matrix, to recompute residuals; after changing the matrix, call <see cref="Refactor"/>.
/// </para>
/// <para>
/// Many threads may solve at once, each with its own workspace. <see cref="Refactor"/> waits for them, and they for it.
/// </para>
/// </remarks>
/// <typeparam name="T"><see cref="float"/> or <see cref="double"/>. Residuals are taken in double for both.</typeparam>
public sealed class LaplacianSolver<T> : IDisposable
    where T : unmanaged, IFloatingPointIeee754<T>
{
    /// <summary>Factors a matrix, into memory from the shared array pool.</summary>
    /// <inheritdoc cref="LaplacianFactor{T}(CsrMatrix{T}, LaplacianOptions, Workspace, CancellationToken)"/>
    public LaplacianSolver(
        CsrMatrix<T> matrix, LaplacianOptions options = default, Workspace? workspace = null,
        CancellationToken cancellationToken = default) => Factor = new(matrix, options, workspace, cancellationToken);

    /// <summary>The order of the matrix.</summary>
    public int Rows => Factor.Rows;

    /// <summary>The factor, which tells the method that was chosen. The solver owns it.</summary>
    public LaplacianFactor<T> Factor { [MethodImpl(Inline)] get; }

    /// <inheritdoc cref="LaplacianFactor{T}.Refactor"/>
    [MethodImpl(Hot)]
    public void Refactor(CsrMatrix<T> matrix, Workspace? workspace = null, CancellationToken cancellationToken = default) =>
        Factor.Refactor(matrix, workspace, cancellationToken);

    /// <summary>Solves for one right-hand side. Allocates nothing.</summary>
    /// <param name="rhs">
    /// b. A part that no x can produce is left out, and reported as <see cref="SolveResult.Inconsistency"/>.
    /// </param>
    /// <param name="x">The destination.</param>
    /// <param name="tolerance">
    /// The relative residual to reach. The default is 10⁻⁸, or 10⁻⁵ in <see cref="float"/>; where rounding x leaves a larger
    /// residual than that, the default asks instead that x be as close to the solution.
    /// </param>
    /// <param name="options">A starting guess, a limit on the iterations, a residual history.</param>
    /// <param name="workspace">Where the call runs.</param>
    /// <param name="cancellationToken">Checked in every iteration.</param>
    /// <returns>How it ended. Missing the tolerance is a result, not an exception.</returns>
    /// <exception cref="ArgumentException">
    /// A size is wrong, x overlaps b, an entry of b or of the guess is not finite, or the tolerance is not positive.
    /// </exception>
    /// <exception cref="InvalidOperationException">The last factorization did not finish, or the matrix was resized.</exception>
    /// <exception cref="ObjectDisposedException">The solver is disposed.</exception>
    /// <exception cref="OperationCanceledException">The call was cancelled.</exception>
    [MethodImpl(Hot)]
    public SolveResult Solve(
        ReadOnlySpan<T> rhs, Span<T> x, double? tolerance = null, SolveOptions options = default, Workspace? workspace = null,
        CancellationToken cancellationToken = default)
    {
        using var watch = Cancellation.Watch(cancellationToken);
        using var read = HoldFactor(cancellationToken);
        options.Check(rhs, x, Rows, tolerance);
        return SolveColumns(
            ReadOnlySpan2D<T>.DangerousCreate(in MemoryMarshal.GetReference(rhs), Rows, 1, 0),
            Span2D<T>.DangerousCreate(ref MemoryMarshal.GetReference(x), Rows, 1, 0),
            tolerance, options, default, workspace);
    }

    /// <summary>
    /// Solves for many right-hand sides, a vector register's worth at a time, and those on the workspace's threads. Allocates
    /// nothing.
    /// </summary>
    /// <param name="rhs">A right-hand side in each column.</param>
    /// <param name="x">The destination, of the same shape.</param>
    /// <param name="tolerance">The relative residual that each column is to reach, with the default of a single one.</param>
    /// <param name="options">A starting guess, a limit on the iterations, a residual history.</param>
    /// <param name="results">Receives the result for each column, unless it is empty.</param>
    /// <param name="workspace">Where the call runs.</param>
    /// <param name="cancellationToken">Checked in every iteration.</param>
    /// <returns>The worst of each figure over the columns.</returns>
    /// <exception cref="ArgumentException">
    /// A shape is wrong, x overlaps the right-hand sides, an entry is not finite, or the tolerance is not positive.
    /// </exception>
    /// <exception cref="InvalidOperationException">The solver is disposed, or has no factor of the matrix.</exception>
    /// <exception cref="OperationCanceledException">The call was cancelled.</exception>
    [MethodImpl(Hot)]
    public SolveResult Solve(
        ReadOnlySpan2D<T> rhs, Span2D<T> x, double? tolerance = null, SolveOptions options = default,
        Span<SolveResult> results = default, Workspace? workspace = null, CancellationToken cancellationToken = default)
    {
        using var watch = Cancellation.Watch(cancellationToken);
        using var read = HoldFactor(cancellationToken);
        Require.Shape(rhs, Rows, rhs.Width);
        Require.Shape<T>(x, Rows, rhs.Width);
        if (!results.IsEmpty) Require.Length(results, rhs.Width);
        Require.Disjoint(x, rhs);
        Require.Finite(rhs);
        if (options.UseStartingGuess) Require.Finite<T>(x);
        return SolveColumns(rhs, x, tolerance, options, results, workspace);
    }

    /// <summary>Returns the factor's memory to the pool, once the solves that are running have ended.</summary>
    public void Dispose() => Factor.Dispose();

    // Which matrix is to be held too is certain only once the factor is.
    [MethodImpl(Inline)]
    private Guard.ReadHold HoldFactor(CancellationToken cancellationToken)
    {
        Factor.Matrix.Guard.YieldToWriter(cancellationToken);
        return Factor.Hold(cancellationToken);
    }

    [MethodImpl(Hot)]
    private SolveResult SolveColumns(
        ReadOnlySpan2D<T> rhs, Span2D<T> x, double? tolerance, SolveOptions options, Span<SolveResult> results,
        Workspace? workspace)
    {
        CsrMatrix<T> matrix = Factor.Matrix;
        using var read = matrix.Guard.Read();
        if (matrix.Rows != Rows || matrix.Columns != Rows)
        {
            throw new InvalidOperationException(
                $"The matrix had {Rows} rows when factored, but is now {matrix.Rows} × {matrix.Columns}; call Refactor.");
        }

        Require.Disjoint(x, matrix.Values.AsRow(), otherName: "the matrix");
        SolveOptions.Resolve<T>(options, tolerance);
        using Scope scope = Workspace.Enter(workspace);
        if (results.IsEmpty) results = scope.Rent<SolveResult>(rhs.Width);
        Simd.Run<double, Columns>(new()
        {
            Prepared = Factor.Prepared,
            Rhs = rhs,
            X = x,
            Tolerance = tolerance,
            Options = options,
            Results = results,
            Scope = scope,
        });

        var worst = new SolveResult { Converged = true, Assumptions = Factor.Prepared.Assumptions };
        foreach (SolveResult result in results)
        {
            worst = worst with
            {
                Converged = worst.Converged && result.Converged,
                StopReason = result.StopReason > worst.StopReason ? result.StopReason : worst.StopReason,
                Iterations = Math.Max(worst.Iterations, result.Iterations),
                RelativeResidual = Math.Max(worst.RelativeResidual, result.RelativeResidual),
                Inconsistency = Math.Max(worst.Inconsistency, result.Inconsistency),
            };
        }

        return worst;
    }

    private ref struct Columns : ISimdKernel<double>
    {
        public PreparedSystem<T> Prepared;
        public ReadOnlySpan2D<T> Rhs;
        public Span2D<T> X;
        public double? Tolerance;
        public SolveOptions Options;
        public Span<SolveResult> Results;
        public Scope Scope;

        [MethodImpl(Hot)]
        public readonly void Run<V>() where V : unmanaged, IVector<V, double>
        {
            // A panel costs as much whether it is full or not, so a few columns that are left over go one by one.
            int panels = (Results.Length + (V.Count * 5 / 8)) / V.Count, inPanels = Math.Min(panels * V.Count, Results.Length);
            Scope.For(panels + Results.Length - inPanels, new Job<V>(this, panels));
        }

        [MethodImpl(Hot)]
        public readonly void Solve<V>(int first, Workspace workspace) where V : unmanaged, IVector<V, double>
        {
            int rows = Prepared.Rows, count = Math.Min(V.Count, Results.Length - first);
            SolveOptions options = first == 0 ? Options : Options with { History = default };
            new PanelSolver<T, V>(Prepared, X.Block(0, first, rows, count), Tolerance, options, workspace)
                .Solve(Rhs.Block(0, first, rows, count), Results.Slice(first, count));
        }
    }

    private readonly ref struct Job<V>(Columns columns, int panels) : IJob
        where V : unmanaged, IVector<V, double>
    {
        private readonly Columns _columns = columns;

        [MethodImpl(Hot)]
        public void Execute(int task, Worker worker)
        {
            if (task < panels) _columns.Solve<V>(task * V.Count, worker.Workspace);
            else _columns.Solve<ScalarVector<double>>((panels * V.Count) + task - panels, worker.Workspace);
        }
    }
}
