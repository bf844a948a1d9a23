using FastSketch.Sparse;

namespace FastSketch.Algorithms;

/// <summary>The low end of a graph's spectrum: its Fiedler pair and its lowest eigenpairs, repeated ones included.</summary>
/// <remarks>
/// <para>
/// The method is block Davidson, preconditioned by an approximate Cholesky factor, so its pace does not suffer from tiny
/// eigenvalues as that of <see cref="Lanczos"/> does. It works in <see cref="double"/> on its own copy of the edges. Each value
/// is refined until its error is at most tolerance·λ; an iteration applies the factor to one vector, and
/// <see cref="EigenOptions.BasisSize"/> has no effect. Scratch holds about 7.5k + 8 vectors.
/// </para>
/// <para>
/// Many threads may use it at once, each with its own workspace, while another refactors or disposes it.
/// With a workspace, a call that is repeated allocates nothing.
/// </para>
/// </remarks>
/// <typeparam name="T"><see cref="float"/> or <see cref="double"/>.</typeparam>
public sealed class LaplacianSpectrum<T> : IDisposable
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly LaplacianProblem _problem;
    private readonly MatrixKind _kind;
    private readonly Guard _guard;

    /// <inheritdoc cref="ResistorNetwork{T}(CsrMatrix{T}, LaplacianOptions, Workspace, CancellationToken)"/>
    public LaplacianSpectrum(
        CsrMatrix<T> laplacian, LaplacianOptions options = default, Workspace? workspace = null,
        CancellationToken cancellationToken = default)
    {
        (_problem, _kind) = (new LaplacianProblem(options), options.Kind);
        _guard = new Guard(nameof(LaplacianSpectrum<>), _problem);
        Refactor(laplacian, workspace, cancellationToken);
    }

    /// <summary>The number of vertices.</summary>
    public int Vertices { [MethodImpl(Inline)] get; private set; }

    /// <summary>The number of connected components, which is how often zero is an eigenvalue.</summary>
    public int Components { [MethodImpl(Inline)] get; private set; }

    /// <summary>What the matrix was taken to be, beyond what its entries say.</summary>
    public Assumptions Assumptions { get; private set; }

    /// <summary>
    /// Takes another Laplacian, with the same options, once the calls that are running have ended. Allocates nothing once the
    /// buffers suffice. If it fails or is cancelled, other calls are refused until a later one has finished.
    /// </summary>
    /// <param name="laplacian">A Laplacian of any size and pattern.</param>
    /// <param name="workspace">Where the call runs.</param>
    /// <param name="cancellationToken">Stops the call.</param>
    /// <exception cref="ArgumentException">The matrix is not a Laplacian, up to rounding.</exception>
    /// <exception cref="ObjectDisposedException">The spectrum is disposed.</exception>
    /// <exception cref="OperationCanceledException">The call was cancelled.</exception>
    [MethodImpl(Hot)]
    public void Refactor(CsrMatrix<T> laplacian, Workspace? workspace = null, CancellationToken cancellationToken = default)
    {
        using var write = _guard.Rebuild(cancellationToken);
        using var watch = Cancellation.Watch(cancellationToken);
        _problem.Load(laplacian, _kind, workspace);
        (Vertices, Components, Assumptions) = (_problem.Edges.Vertices, _problem.Edges.Components, _problem.Edges.Assumptions);
        write.Finish();
    }

    /// <summary>
    /// Computes the second lowest eigenvalue and a unit eigenvector for it that sums to zero. If the graph is disconnected the
    /// value is zero, and the signs of the vector set the first component apart.
    /// </summary>
    /// <param name="vector">Receives the Fiedler vector.</param>
    /// <param name="options">The tolerance, the limit on the iterations and the seed.</param>
    /// <param name="workspace">Scratch and threads; without one, pooled scratch and the caller's thread.</param>
    /// <param name="cancellationToken">Checked in every round.</param>
    /// <exception cref="ArgumentException">
    /// The length is wrong, the graph has fewer than two vertices, or an option is out of range.
    /// </exception>
    /// <exception cref="OperationCanceledException">The token was cancelled.</exception>
    [MethodImpl(Hot)]
    public EigenvalueResult Fiedler(
        Span<T> vector, EigenOptions options = default, Workspace? workspace = null,
        CancellationToken cancellationToken = default)
    {
        using var read = _guard.Read(cancellationToken);
        Require.Length(vector, Vertices);
        if (Vertices < 2)
            throw new ArgumentException($"A Fiedler vector needs 2 vertices, but the graph has {Vertices}.", nameof(vector));
        if (Components > 1)
        {
            double inside = _problem.Edges.Sizes[0], outside = Vertices - inside;
            double unit = 1 / Math.Sqrt(inside * outside * Vertices);
            (T high, T low) = (Precision<T>.Of(unit * outside), Precision<T>.Of(-unit * inside));
            for (int v = 0; v < vector.Length; v++) vector[v] = _problem.Edges.Labels[v] == 0 ? high : low;
            return new EigenvalueResult { Converged = true };
        }

        using Scope scope = Workspace.Enter(workspace);
        Span<T> value = scope.Rent<T>(1);
        EigenResult result = Solve(value, vector.AsColumn(), withZeros: false, options, scope.Workspace, cancellationToken);
        return EigenvalueResult.Of(Precision<T>.Widen(value[0]), result);
    }

    /// <summary>
    /// Computes the k lowest eigenpairs. They begin with a zero for each component, whose vector is constant on it.
    /// </summary>
    /// <param name="values">Receives the eigenvalues, ascending. Its length says how many are wanted.</param>
    /// <param name="vectors">Receives orthonormal eigenvectors as its columns, n × k, unless it is <c>default</c>.</param>
    /// <param name="options">The tolerance, the limit on the iterations and the seed.</param>
    /// <param name="workspace">Scratch and threads; without one, pooled scratch and the caller's thread.</param>
    /// <param name="cancellationToken">Checked in every round.</param>
    /// <exception cref="ArgumentException">A shape or an option does not fit, or the destinations overlap.</exception>
    /// <exception cref="OperationCanceledException">The token was cancelled.</exception>
    [MethodImpl(Hot)]
    public EigenResult Lowest(
        Span<T> values, Span2D<T> vectors = default, EigenOptions options = default, Workspace? workspace = null,
        CancellationToken cancellationToken = default) =>
        Solve(values, vectors, withZeros: true, options, workspace, cancellationToken);

    /// <summary>Computes the k lowest eigenpairs after the zeros, as for a spectral embedding.</summary>
    /// <inheritdoc cref="Lowest"/>
    [MethodImpl(Hot)]
    public EigenResult LowestNonZero(
        Span<T> values, Span2D<T> vectors = default, EigenOptions options = default, Workspace? workspace = null,
        CancellationToken cancellationToken = default) =>
        Solve(values, vectors, withZeros: false, options, workspace, cancellationToken);

    /// <summary>Returns the memory to the pool, once running calls have ended. Disposing twice is harmless.</summary>
    public void Dispose() => _guard.Close();

    [MethodImpl(Hot)]
    private EigenResult Solve(
        Span<T> values, Span2D<T> vectors, bool withZeros, EigenOptions options, Workspace? workspace,
        CancellationToken cancellationToken)
    {
        using var read = _guard.Read(cancellationToken);
        using var watch = Cancellation.Watch(cancellationToken);
        int zeros = withZeros ? Math.Min(values.Length, Components) : 0;
        WantedPairs<T>.Require(values, vectors, [], Vertices, available: zeros + Vertices - Components);
        using Scope scope = Workspace.Enter(workspace);
        return _problem.Lowest<T>(new(values, vectors, scope.Rent<T>(values.Length)), zeros, options, scope.Workspace);
    }
}
