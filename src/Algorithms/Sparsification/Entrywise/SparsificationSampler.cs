using FastSketch.Sparse;

namespace FastSketch.Algorithms;

/// <summary>An entrywise sparsification as a random matrix, for the concentration check.</summary>
/// <typeparam name="T"><see cref="float"/> or <see cref="double"/>.</typeparam>
public readonly ref struct SparsificationSampler<T> : IMatrixSampler<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly EntryRows<T> _a;
    private readonly EntryScheme _scheme;

    /// <summary>
    /// Finds the probabilities of <see cref="EntrywiseSparsifier.Sparsify"/>, once for all draws. The matrix is not copied,
    /// and nothing is allocated once the workspace has seen its shape.
    /// </summary>
    /// <inheritdoc cref="EntrywiseSparsifier.Sparsify" path="/param[@name!='destination' and @name!='seed']|/exception"/>
    public SparsificationSampler(
        MatrixOperand<T> a, Accuracy accuracy, EntrywiseOptions options = default,
        Workspace? workspace = null, CancellationToken cancellationToken = default)
    {
        using var watch = Cancellation.Watch(cancellationToken);
        using var read = MatrixOperand<T>.Read(a);
        _a = new(a.AsTerms(rows: true, nameof(a)));
        using Scope scope = Workspace.Enter(workspace);
        _scheme = new EntrySchemeSearch<T>(_a, accuracy, options, scope.Workspace).Find();
    }

    /// <inheritdoc/>
    public int Rows => _a.Rows;

    /// <inheritdoc/>
    public int Columns => _a.Columns;

    /// <inheritdoc/>
    [MethodImpl(Hot)]
    public void Mean(Span2D<T> destination, Workspace? workspace = null)
    {
        using var read = TermMatrix<T>.Resume(_a.Matrix);
        RequireDestination(destination);
        if (_a.Matrix.Sparse is { } sparse) sparse.ToDense(destination);
        else if (!destination.IsEmpty) _a.Matrix.Entries.CopyTo(destination);
    }

    /// <inheritdoc/>
    [MethodImpl(Hot)]
    public void Sample(Span2D<T> destination, long seed, Workspace? workspace = null)
    {
        using var read = TermMatrix<T>.Resume(_a.Matrix);
        RequireDestination(destination);
        using Scope scope = Workspace.Enter(workspace);
        new KeptEntries<T>(scope, _a, _scheme, seed).WriteTo(destination);
    }

    /// <summary>
    /// The tail bound of the scheme, for absolute spectral errors. For <see cref="EntryRule.DrineasZouzias"/> it is proved at the
    /// deviation of the accuracy's failure probability alone, for which the small entries were cut. Allocates nothing.
    /// </summary>
    /// <param name="workspace">Not needed; every sampler's bound takes one.</param>
    public TailBound Bound(Workspace? workspace = null)
    {
        Workspace.RequireAvailable(workspace);
        return _scheme.Tail;
    }

    [MethodImpl(Inline)]
    private void RequireDestination(Span2D<T> destination)
    {
        Require.Shape<T>(destination, Rows, Columns);
        _a.Matrix.RequireDisjoint(destination, nameof(destination));
    }
}
