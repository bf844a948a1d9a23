using FastSketch.Sparse;

namespace FastSketch.Algorithms;

/// <summary>Replaces a matrix by a sparse random one that is near it in the spectral norm.</summary>
public static class EntrywiseSparsifier
{
    /// <summary>
    /// Keeps some entries of a matrix, each divided by its probability, so that the result is unbiased; for
    /// <see cref="EntryRule.DrineasZouzias"/>, but for the small entries that it drops. Allocates nothing once the
    /// destination has the capacity and the workspace has seen the shape.
    /// </summary>
    /// <remarks>
    /// Scratch is a bit per entry and a few numbers per row, column and draw. The bits do not depend on the thread count.
    /// </remarks>
    /// <typeparam name="T"><see cref="float"/> or <see cref="double"/>.</typeparam>
    /// <param name="a">The matrix, dense or sparse.</param>
    /// <param name="destination">The matrix to refill, which takes the shape of <paramref name="a"/>.</param>
    /// <param name="accuracy">
    /// <see cref="Accuracy.Spectral"/>, for the fewest entries whose bound is within the tolerance times ‖a‖; or
    /// <see cref="Accuracy.Samples"/>, a budget of entries that the independent rules meet on average.
    /// </param>
    /// <param name="seed">Fixes the draws.</param>
    /// <param name="options">The rule, and whether to keep symmetry.</param>
    /// <param name="workspace">Scratch and threads; without one, pooled scratch and the caller's thread.</param>
    /// <param name="cancellationToken">Stops the call.</param>
    /// <returns>What ran, with its bound.</returns>
    /// <exception cref="ArgumentException">
    /// An entry is NaN or infinite, the accuracy is of another kind, the matrix is not symmetric as the options say, or the
    /// destination shares its memory. Nothing has been written then.
    /// </exception>
    /// <exception cref="OperationCanceledException">The token was cancelled.</exception>
    [MethodImpl(Hot)]
    public static EntrywiseResult Sparsify<T>(
        MatrixOperand<T> a, CsrMatrix<T> destination, Accuracy accuracy, long seed, EntrywiseOptions options = default,
        Workspace? workspace = null, CancellationToken cancellationToken = default)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        using var watch = Cancellation.Watch(cancellationToken);
        using var write = a.WriteTo(destination, nameof(a));
        using var read = MatrixOperand<T>.Read(a);
        var rows = new EntryRows<T>(a.AsTerms(rows: true, nameof(a)));
        rows.Matrix.RequireDistinct(destination, nameof(destination));
        using Scope scope = Workspace.Enter(workspace);
        EntryScheme scheme = new EntrySchemeSearch<T>(rows, accuracy, options, scope.Workspace).Find();
        new KeptEntries<T>(scope, rows, scheme, seed).WriteTo(destination);
        return new EntrywiseResult
        {
            NonZeros = destination.NonZeros,
            Samples = scheme.Samples,
            IsExact = scheme.IsExact,
            ErrorBound = scheme.ErrorBound,
            ErrorEstimate = scheme.ErrorEstimate,
            Asymmetry = scheme.Asymmetry,
        };
    }
}
