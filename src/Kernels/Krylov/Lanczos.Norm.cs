namespace FastSketch.Kernels;

public static partial class Lanczos
{
    // Confirming a norm that is wanted more roughly than this would take several times the products of finding it.
    private const double RoughNorm = 1e-4;

    /// <summary>
    /// Estimates the spectral norm from below, by Lanczos on AᵀA or AAᵀ. Allocates nothing when repeated with a workspace.
    /// </summary>
    /// <typeparam name="T"><see cref="float"/> or <see cref="double"/>.</typeparam>
    /// <typeparam name="TOperator">The type of the operator: a class, a struct or a ref struct.</typeparam>
    /// <param name="a">An operator of any shape.</param>
    /// <param name="options">The tolerance, the limits and the seed.</param>
    /// <param name="workspace">Scratch and threads; without one, pooled scratch and the caller's thread.</param>
    /// <param name="cancellationToken">Checked before each product.</param>
    /// <exception cref="ArgumentException">An option is out of range, or a product is not finite.</exception>
    /// <exception cref="OperationCanceledException">The token was cancelled.</exception>
    [MethodImpl(Hot)]
    public static EigenvalueResult SpectralNorm<T, TOperator>(
        TOperator a, EigenOptions options = default, Workspace? workspace = null, CancellationToken cancellationToken = default)
        where T : unmanaged, IFloatingPointIeee754<T>
        where TOperator : ITransposableOperator<T>, allows ref struct
    {
        using var hold = Holds.Read(ref a, cancellationToken);
        using var watch = Cancellation.Watch(cancellationToken);
        using Scope scope = Workspace.Enter(workspace);
        var gram = new NormOperator<T, TOperator>(a, options.Seed, scope);
        if (gram.Rows == 0) return new EigenvalueResult { Converged = true };
        options = options with { IsEstimate = options.IsEstimate || options.Tolerance > RoughNorm };
        ThickRestart<T, NormOperator<T, TOperator>> search = new(gram, 1, SpectrumEnd.Largest, options, scope);
        EigenResult result = search.Solve([]);
        return gram.SingularValue(EigenvalueResult.Of(search.Values[0], result));
    }

    /// <inheritdoc cref="SpectralNorm{T, TOperator}"/>
    [MethodImpl(Inline)]
    public static EigenvalueResult SpectralNorm<T>(
        ITransposableOperator<T> a, EigenOptions options = default,
        Workspace? workspace = null, CancellationToken cancellationToken = default)
        where T : unmanaged, IFloatingPointIeee754<T> =>
        SpectralNorm<T, ITransposableOperator<T>>(a, options, workspace, cancellationToken);

    /// <inheritdoc cref="SpectralNorm{T, TOperator}"/>
    [MethodImpl(Inline)]
    public static EigenvalueResult SpectralNorm<T>(
        DenseOperator<T> a, EigenOptions options = default,
        Workspace? workspace = null, CancellationToken cancellationToken = default)
        where T : unmanaged, IFloatingPointIeee754<T> =>
        SpectralNorm<T, DenseOperator<T>>(a, options, workspace, cancellationToken);

    /// <inheritdoc cref="SpectralNorm{T, TOperator}"/>
    [MethodImpl(Inline)]
    public static EigenvalueResult SpectralNorm<T, TLeft, TRight>(
        DifferenceOperator<T, TLeft, TRight> a, EigenOptions options = default,
        Workspace? workspace = null, CancellationToken cancellationToken = default)
        where T : unmanaged, IFloatingPointIeee754<T>
        where TLeft : ITransposableOperator<T>, allows ref struct
        where TRight : ITransposableOperator<T>, allows ref struct =>
        SpectralNorm<T, DifferenceOperator<T, TLeft, TRight>>(a, options, workspace, cancellationToken);
}
