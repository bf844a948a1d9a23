using FastSketch.Sparse;

namespace FastSketch.Algorithms;

/// <summary>
/// The eigenpairs at either end of any symmetric matrix, dense or sparse, or all of them. It picks the method, and gives each
/// eigenvalue to a share of its own size where the matrix determines it that well.
/// </summary>
/// <remarks>
/// The object only keeps memory from one call to the next, so that with a workspace a call that is repeated allocates nothing.
/// It serves one call at a time; others wait.
/// </remarks>
public sealed class SymmetricSpectrum : IDisposable
{
    private readonly SpectrumSearch _search;
    private readonly Guard _guard;

    /// <summary>Creates a solver, which holds no memory yet.</summary>
    /// <param name="kind">What the matrices are known to be, where their rows sum to nearly zero.</param>
    public SymmetricSpectrum(MatrixKind kind = default)
    {
        _search = new SpectrumSearch(kind);
        _guard = new Guard(nameof(SymmetricSpectrum), _search);
    }

    /// <summary>Computes the k lowest eigenvalues, ascending, with repeated ones as often as they occur.</summary>
    /// <typeparam name="T"><see cref="float"/> or <see cref="double"/>.</typeparam>
    /// <param name="a">The matrix, which must be symmetric up to rounding. Both triangles are read.</param>
    /// <param name="values">Receives the eigenvalues. Its length says how many are wanted.</param>
    /// <param name="vectors">Receives orthonormal eigenvectors as its columns, n × k, unless it is <c>default</c>.</param>
    /// <param name="errorBounds">Receives the absolute error bound of each value, unless it is empty.</param>
    /// <param name="options">The tolerance, the limits and the seed.</param>
    /// <param name="workspace">Scratch and threads; without one, pooled scratch and the caller's thread.</param>
    /// <param name="cancellationToken">Stops the call and leaves the destinations undefined.</param>
    /// <exception cref="ArgumentException">
    /// The matrix is not square, finite and symmetric, a shape or an option does not fit, or arguments overlap.
    /// </exception>
    /// <exception cref="ObjectDisposedException">The solver is disposed.</exception>
    /// <exception cref="OperationCanceledException">The call was cancelled.</exception>
    [MethodImpl(Inline)]
    public SpectrumResult Lowest<T>(
        MatrixOperand<T> a, Span<T> values, Span2D<T> vectors = default, Span<T> errorBounds = default,
        EigenOptions options = default, Workspace? workspace = null, CancellationToken cancellationToken = default)
        where T : unmanaged, IFloatingPointIeee754<T> =>
        Find(a, sign: 1, values, vectors, errorBounds, options, workspace, cancellationToken);

    /// <summary>Computes the k highest eigenvalues, descending, with repeated ones as often as they occur.</summary>
    /// <inheritdoc cref="Lowest"/>
    [MethodImpl(Inline)]
    public SpectrumResult Highest<T>(
        MatrixOperand<T> a, Span<T> values, Span2D<T> vectors = default, Span<T> errorBounds = default,
        EigenOptions options = default, Workspace? workspace = null, CancellationToken cancellationToken = default)
        where T : unmanaged, IFloatingPointIeee754<T> =>
        Find(a, sign: -1, values, vectors, errorBounds, options, workspace, cancellationToken);

    /// <summary>Returns the memory to the pool, once a call that is running has ended. Disposing twice is harmless.</summary>
    public void Dispose() => _guard.Close();

    [MethodImpl(Hot)]
    private SpectrumResult Find<T>(
        MatrixOperand<T> a, int sign, Span<T> values, Span2D<T> vectors, Span<T> errorBounds,
        EigenOptions options, Workspace? workspace, CancellationToken cancellationToken)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        using var write = _guard.Write(cancellationToken);
        using var read = MatrixOperand<T>.Read(a);
        using var watch = Cancellation.Watch(cancellationToken);
        using Scope scope = Workspace.Enter(workspace);
        TermMatrix<T> matrix = a.AsTerms(rows: true, nameof(a));
        CsrMatrix<T>? sparse = matrix.Sparse;
        ReadOnlySpan2D<T> dense = matrix.Entries;
        int order = RequireSquareAndFinite(sparse, dense);
        WantedPairs<T>.Require(values, vectors, errorBounds, order, available: order);
        ReadOnlySpan2D<T> entries = sparse is null ? dense : sparse.Values.AsRow();
        Require.Disjoint<T>(values.AsRow(), entries, nameof(values), nameof(a));
        Require.Disjoint<T>(errorBounds.AsRow(), entries, nameof(errorBounds), nameof(a));
        Require.Disjoint<T>(vectors, entries, otherName: nameof(a));
        options.Resolve<T>(values.Length);

        var wanted = new WantedPairs<T>(values, vectors, errorBounds.IsEmpty ? scope.Rent<T>(values.Length) : errorBounds);
        SpectrumResult result = sparse is null
            ? _search.Lowest(dense, sign, wanted, options, scope.Workspace)
            : _search.Lowest(sparse, sign, wanted, options, scope.Workspace);

        // Subtracting leaves no negative zero.
        for (int i = 0; i < values.Length && sign < 0; i++) values[i] = T.Zero - values[i];
        return result;
    }

    [MethodImpl(Hot)]
    private static int RequireSquareAndFinite<T>(CsrMatrix<T>? sparse, ReadOnlySpan2D<T> a)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        if (sparse is null)
        {
            Require.Square(a);
            Require.Finite(a);
            return a.Height;
        }

        RequireSparse.Square(sparse, nameof(a));
        RequireSparse.Finite(sparse, nameof(a));
        return sparse.Rows;
    }
}
