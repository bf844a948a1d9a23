using FastSketch.Sparse;

namespace FastSketch.Algorithms;

/// <summary>The low end of a graph's spectrum: its Fiedler pair and its lowest eigenpairs, repeated ones included.</summary>
/// <remarks>
/// <para>
/// The method is block Davidson, preconditioned by an approximate Cholesky factor, so its pace does not suffer from tiny
/// eigenvalues as that of <see cref="Lanczos"/> does. It works in <see cref="double"/> on its own copy of the edges. A pair is
/// refined until ‖Lv − λv‖ ≤ tolerance·λ or only rounding is left; an iteration applies the factor to one vector, and
/// <see cref="EigenOptions.BasisSize"/> has no effect. Scratch holds about 6.5k + 6 vectors.
/// </para>
/// <para>
/// Many threads may use it at once, each with its own workspace. With a workspace, a call that is repeated allocates nothing.
/// </para>
/// </remarks>
/// <typeparam name="T"><see cref="float"/> or <see cref="double"/>.</typeparam>
public sealed class LaplacianSpectrum<T> : IDisposable
    where T : unmanaged, IFloatingPointIeee754<T>
{
    // Relative to the largest degree. A shift changes no eigenvector, and bounds how much the factor magnifies rounding errors.
    private const double Shift = 1e-12;

    private readonly EdgeSet _edges = new();
    private readonly CsrMatrix<double> _shifted = new();
    private readonly LaplacianFactor<double> _factor;
    private double _largestDegree;

    /// <inheritdoc cref="ResistorNetwork{T}(CsrMatrix{T}, LaplacianOptions, Workspace, CancellationToken)"/>
    public LaplacianSpectrum(
        CsrMatrix<T> laplacian, LaplacianOptions options = default, Workspace? workspace = null,
        CancellationToken cancellationToken = default) =>
        _factor = new LaplacianFactor<double>(Load(laplacian, workspace), options, workspace, cancellationToken);

    /// <summary>The number of vertices.</summary>
    public int Vertices { [MethodImpl(Inline)] get => _edges.Vertices; }

    /// <summary>The number of connected components, which is how often zero is an eigenvalue.</summary>
    public int Components { [MethodImpl(Inline)] get => _edges.Components; }

    /// <inheritdoc cref="ResistorNetwork{T}.Refactor"/>
    [MethodImpl(Hot)]
    public void Refactor(CsrMatrix<T> laplacian, Workspace? workspace = null, CancellationToken cancellationToken = default) =>
        _factor.Refactor(Load(laplacian, workspace), workspace, cancellationToken);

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
        _factor.RequireUsable();
        Require.Length(vector, Vertices);
        if (Vertices < 2)
            throw new ArgumentException($"A Fiedler vector needs 2 vertices, but the graph has {Vertices}.", nameof(vector));
        if (Components > 1)
        {
            double inside = _edges.Sizes[0], outside = Vertices - inside, unit = 1 / Math.Sqrt(inside * outside * Vertices);
            (T high, T low) = (Precision<T>.Of(unit * outside), Precision<T>.Of(-unit * inside));
            for (int v = 0; v < vector.Length; v++) vector[v] = _edges.Labels[v] == 0 ? high : low;
            return new EigenvalueResult { Converged = true };
        }

        using Scope scope = Workspace.Enter(workspace);
        Span<T> value = scope.Rent<T>(1);
        EigenResult result = Solve(value, vector.AsSpan2D(Vertices, 1), zeros: 0, options, scope.Workspace, cancellationToken);
        return new EigenvalueResult
        {
            Value = Precision<T>.Widen(value[0]),
            Converged = result.Converged,
            Iterations = result.Iterations,
            RelativeResidual = result.RelativeResidual,
        };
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
        Solve(values, vectors, Math.Min(values.Length, Components), options, workspace, cancellationToken);

    /// <summary>Computes the k lowest eigenpairs after the zeros, as for a spectral embedding.</summary>
    /// <inheritdoc cref="Lowest"/>
    [MethodImpl(Hot)]
    public EigenResult LowestNonZero(
        Span<T> values, Span2D<T> vectors = default, EigenOptions options = default, Workspace? workspace = null,
        CancellationToken cancellationToken = default) => Solve(values, vectors, zeros: 0, options, workspace, cancellationToken);

    /// <inheritdoc cref="ResistorNetwork{T}.Dispose"/>
    public void Dispose() => _factor.Dispose();

    [MethodImpl(Hot)]
    private EigenResult Solve(
        Span<T> values, Span2D<T> vectors, int zeros, EigenOptions options, Workspace? workspace,
        CancellationToken cancellationToken)
    {
        _factor.RequireUsable();
        int count = values.Length - zeros, available = zeros + Vertices - Components;
        if (values.Length > available)
            throw new ArgumentException($"values has {values.Length} entries, but there are only {available}.", nameof(values));
        if (vectors.Height > 0 || vectors.Width > 0) Require.Shape<T>(vectors, Vertices, values.Length);
        Require.Disjoint<T>(vectors, values.AsRow(), otherName: nameof(values));
        (double tolerance, int maxIterations, _) = (options with { BasisSize = null }).Resolve<T>(count);

        using Scope scope = Workspace.Enter(workspace);
        var result = new EigenResult { Converged = true, NormEstimate = _largestDegree };
        if (count > 0)
        {
            var search = new BlockDavidson(_edges, _factor, count, scope);
            result = search.Solve(options.Seed, tolerance, maxIterations, _largestDegree, cancellationToken);
            Store(search.Eigenvectors, values[zeros..], vectors.Block(0, zeros, vectors.Height, count), scope);
        }

        values[..zeros].Clear();
        for (int v = 0; v < vectors.Height && zeros > 0; v++)
        {
            int component = _edges.Labels[v];
            vectors.GetRowSpan(v)[..zeros].Clear();
            if (component < zeros) vectors[v, component] = Precision<T>.Of(1 / Math.Sqrt(_edges.Sizes[component]));
        }

        return result;
    }

    // An energy summed over edges cannot cancel, so it gives even a tiny eigenvalue to many digits.
    [MethodImpl(Hot)]
    private void Store(Span2D<double> rows, Span<T> values, Span2D<T> vectors, Scope scope)
    {
        Span<int> order = scope.Rent<int>(values.Length);
        for (int i = 0; i < values.Length; i++) (order[i], values[i]) = (i, Precision<T>.Of(_edges.Energy(rows.GetRowSpan(i))));
        values.Sort(order);
        for (int v = 0; v < vectors.Height; v++)
        {
            for (int i = 0; i < order.Length; i++) vectors[v, i] = Precision<T>.Of(rows[order[i], v]);
        }
    }

    [MethodImpl(Hot)]
    private CsrMatrix<double> Load(CsrMatrix<T> laplacian, Workspace? workspace)
    {
        _edges.Refill(laplacian, workspace);
        _largestDegree = Precision<T>.Widen(Vectors.MaxAbs(laplacian.Values));
        _edges.FillLaplacian(_edges.Weights, _shifted, Shift * _largestDegree);
        return _shifted;
    }
}
