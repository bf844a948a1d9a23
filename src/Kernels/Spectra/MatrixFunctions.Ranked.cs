namespace FastSketch.Kernels;

// The functions that depend on which eigenvalues are zero. Their rank is that of Conditioning, so units do not matter.
public static partial class MatrixFunctions
{
    /// <summary>Computes the pseudo-inverse, which is the inverse if the rank is full.</summary>
    /// <typeparam name="T"><see cref="float"/> or <see cref="double"/>.</typeparam>
    /// <param name="a">The matrix, n × n. Only its lower triangle is read.</param>
    /// <param name="destination">Receives the result, n × n. Both triangles are filled.</param>
    /// <param name="rounding">
    /// The relative error that the entries may have, if they are coarser than their type: 5e-6 for six printed digits.
    /// It lowers the rank only where the eigenvalues show that the entries were rounded.
    /// </param>
    /// <param name="workspace">Scratch and threads; without one, pooled scratch and the caller's thread.</param>
    /// <param name="cancellationToken">Stops the call and leaves the destination undefined.</param>
    /// <returns>The rank that was used, and the condition.</returns>
    /// <exception cref="ArgumentException">
    /// The shapes do not fit, the arguments overlap, an entry or the result is not finite, the rounding is out of range, or an
    /// eigenvalue lies outside the function's domain.
    /// </exception>
    /// <exception cref="OperationCanceledException">The call was cancelled.</exception>
    [MethodImpl(Inline)]
    public static Conditioning PseudoInverse<T>(
        ReadOnlySpan2D<T> a, Span2D<T> destination, double rounding = 0,
        Workspace? workspace = null, CancellationToken cancellationToken = default)
        where T : unmanaged, IFloatingPointIeee754<T> =>
        RankedFunction.Evaluate(a, destination, RankedFunction.Kind.PseudoInverse, rounding, workspace, cancellationToken);

    /// <summary>Computes the root of the pseudo-inverse of a semidefinite matrix, which whitens within its range.</summary>
    /// <inheritdoc cref="PseudoInverse"/>
    [MethodImpl(Inline)]
    public static Conditioning PseudoInverseSqrt<T>(
        ReadOnlySpan2D<T> a, Span2D<T> destination, double rounding = 0,
        Workspace? workspace = null, CancellationToken cancellationToken = default)
        where T : unmanaged, IFloatingPointIeee754<T> =>
        RankedFunction.Evaluate(a, destination, RankedFunction.Kind.PseudoInverseSqrt, rounding, workspace, cancellationToken);

    /// <summary>Computes the logarithm of a positive definite matrix. A numerically singular one is refused.</summary>
    /// <inheritdoc cref="PseudoInverse"/>
    [MethodImpl(Inline)]
    [OverloadResolutionPriority(-1)]
    public static Conditioning Log<T>(
        ReadOnlySpan2D<T> a, Span2D<T> destination, double rounding,
        Workspace? workspace = null, CancellationToken cancellationToken = default)
        where T : unmanaged, IFloatingPointIeee754<T> =>
        RankedFunction.Evaluate(a, destination, RankedFunction.Kind.Log, rounding, workspace, cancellationToken);

    /// <inheritdoc cref="Log{T}(ReadOnlySpan2D{T}, Span2D{T}, double, Workspace, CancellationToken)"/>
    [MethodImpl(Inline)]
    public static void Log<T>(
        ReadOnlySpan2D<T> a, Span2D<T> destination, Workspace? workspace = null, CancellationToken cancellationToken = default)
        where T : unmanaged, IFloatingPointIeee754<T> => Log(a, destination, rounding: 0, workspace, cancellationToken);

    /// <summary>Computes the semidefinite square root. Negative eigenvalues that rounding explains count as 0.</summary>
    /// <inheritdoc cref="PseudoInverse"/>
    [MethodImpl(Inline)]
    [OverloadResolutionPriority(-1)]
    public static Conditioning Sqrt<T>(
        ReadOnlySpan2D<T> a, Span2D<T> destination, double rounding,
        Workspace? workspace = null, CancellationToken cancellationToken = default)
        where T : unmanaged, IFloatingPointIeee754<T> =>
        RankedFunction.Evaluate(a, destination, RankedFunction.Kind.Sqrt, rounding, workspace, cancellationToken);

    /// <inheritdoc cref="Sqrt{T}(ReadOnlySpan2D{T}, Span2D{T}, double, Workspace, CancellationToken)"/>
    [MethodImpl(Inline)]
    public static void Sqrt<T>(
        ReadOnlySpan2D<T> a, Span2D<T> destination, Workspace? workspace = null, CancellationToken cancellationToken = default)
        where T : unmanaged, IFloatingPointIeee754<T> => Sqrt(a, destination, rounding: 0, workspace, cancellationToken);

    /// <summary>Computes the inverse root of a positive definite matrix. A numerically singular one is refused.</summary>
    /// <inheritdoc cref="PseudoInverse"/>
    [MethodImpl(Inline)]
    [OverloadResolutionPriority(-1)]
    public static Conditioning InverseSqrt<T>(
        ReadOnlySpan2D<T> a, Span2D<T> destination, double rounding,
        Workspace? workspace = null, CancellationToken cancellationToken = default)
        where T : unmanaged, IFloatingPointIeee754<T> =>
        RankedFunction.Evaluate(a, destination, RankedFunction.Kind.InverseSqrt, rounding, workspace, cancellationToken);

    /// <inheritdoc cref="InverseSqrt{T}(ReadOnlySpan2D{T}, Span2D{T}, double, Workspace, CancellationToken)"/>
    [MethodImpl(Inline)]
    public static void InverseSqrt<T>(
        ReadOnlySpan2D<T> a, Span2D<T> destination, Workspace? workspace = null, CancellationToken cancellationToken = default)
        where T : unmanaged, IFloatingPointIeee754<T> => InverseSqrt(a, destination, rounding: 0, workspace, cancellationToken);
}
