using System.Runtime.InteropServices;

namespace FastSketch.Algorithms;

/// <summary>Chebyshev's inequality in the semidefinite order: P[|X − E X| ⋠ tA] ≤ tr(E[(X − E X)²] A⁻²)/t².</summary>
/// <remarks>
/// For any symmetric X and A ≻ 0, where |Y| = (Y²)^½ (Ahlswede and Winter).
/// The deviation t counts multiples of A, so t = 1 gives the usual statement. A call allocates nothing once the workspace has
/// seen the order.
/// </remarks>
public static class MatrixChebyshev
{
    /// <summary>The bound on P[|X − E X| ⋠ tA] for t = <paramref name="deviation"/>, at most 1.</summary>
    /// <param name="deviation">The multiple t.</param>
    /// <param name="variance">E[(X − E X)²], which is positive semidefinite.</param>
    /// <param name="threshold">A, which is positive definite.</param>
    /// <param name="workspace">Scratch and threads; without one, pooled scratch and the caller's thread.</param>
    /// <exception cref="ArgumentException">A number is out of range, or a matrix breaks its condition.</exception>
    [MethodImpl(Hot)]
    public static double Tail<T>(
        double deviation, ReadOnlySpan2D<T> variance, ReadOnlySpan2D<T> threshold, Workspace? workspace = null)
        where T : unmanaged, IFloatingPointIeee754<T> =>
        Chebyshev.Tail(deviation, Trace(variance, threshold, workspace));

    /// <inheritdoc cref="Tail{T}(double, ReadOnlySpan2D{T}, ReadOnlySpan2D{T}, Workspace?)"/>
    /// <exception cref="OperationCanceledException">The token was cancelled.</exception>
    [MethodImpl(Hot)]
    public static double Tail<T>(
        double deviation, ReadOnlySpan2D<T> variance, ReadOnlySpan2D<T> threshold, [Optional] Workspace? workspace,
        CancellationToken cancellationToken)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        using var watch = Cancellation.Watch(cancellationToken);
        return Tail(deviation, variance, threshold, workspace);
    }

    /// <inheritdoc cref="Tail{T}(double, ReadOnlySpan2D{T}, ReadOnlySpan2D{T}, Workspace)"/>
    [MethodImpl(Inline)]
    public static double Tail<T>(
        double deviation, Span2D<T> variance, Span2D<T> threshold, Workspace? workspace = null)
        where T : unmanaged, IFloatingPointIeee754<T> =>
        Tail(deviation, (ReadOnlySpan2D<T>)variance, threshold, workspace);

    /// <summary>The natural logarithm of the tail bound.</summary>
    /// <inheritdoc cref="Tail{T}(double, ReadOnlySpan2D{T}, ReadOnlySpan2D{T}, Workspace)"/>
    [MethodImpl(Hot)]
    public static double LogTail<T>(
        double deviation, ReadOnlySpan2D<T> variance, ReadOnlySpan2D<T> threshold, Workspace? workspace = null)
        where T : unmanaged, IFloatingPointIeee754<T> =>
        Chebyshev.LogTail(deviation, Trace(variance, threshold, workspace));

    /// <inheritdoc cref="LogTail{T}(double, ReadOnlySpan2D{T}, ReadOnlySpan2D{T}, Workspace?)"/>
    /// <exception cref="OperationCanceledException">The token was cancelled.</exception>
    [MethodImpl(Hot)]
    public static double LogTail<T>(
        double deviation, ReadOnlySpan2D<T> variance, ReadOnlySpan2D<T> threshold, [Optional] Workspace? workspace,
        CancellationToken cancellationToken)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        using var watch = Cancellation.Watch(cancellationToken);
        return LogTail(deviation, variance, threshold, workspace);
    }

    /// <inheritdoc cref="LogTail{T}(double, ReadOnlySpan2D{T}, ReadOnlySpan2D{T}, Workspace)"/>
    [MethodImpl(Inline)]
    public static double LogTail<T>(
        double deviation, Span2D<T> variance, Span2D<T> threshold, Workspace? workspace = null)
        where T : unmanaged, IFloatingPointIeee754<T> =>
        LogTail(deviation, (ReadOnlySpan2D<T>)variance, threshold, workspace);

    /// <summary>The least t for which the bound gives P[|X − E X| ⋠ tA] ≤ <paramref name="failureProbability"/>.</summary>
    /// <inheritdoc cref="Tail{T}(double, ReadOnlySpan2D{T}, ReadOnlySpan2D{T}, Workspace)"/>
    [MethodImpl(Hot)]
    public static double Deviation<T>(
        double failureProbability, ReadOnlySpan2D<T> variance, ReadOnlySpan2D<T> threshold, Workspace? workspace = null)
        where T : unmanaged, IFloatingPointIeee754<T> =>
        Chebyshev.Deviation(failureProbability, Trace(variance, threshold, workspace));

    /// <inheritdoc cref="Deviation{T}(double, ReadOnlySpan2D{T}, ReadOnlySpan2D{T}, Workspace?)"/>
    /// <exception cref="OperationCanceledException">The token was cancelled.</exception>
    [MethodImpl(Hot)]
    public static double Deviation<T>(
        double failureProbability, ReadOnlySpan2D<T> variance, ReadOnlySpan2D<T> threshold, [Optional] Workspace? workspace,
        CancellationToken cancellationToken)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        using var watch = Cancellation.Watch(cancellationToken);
        return Deviation(failureProbability, variance, threshold, workspace);
    }

    /// <inheritdoc cref="Deviation{T}(double, ReadOnlySpan2D{T}, ReadOnlySpan2D{T}, Workspace)"/>
    [MethodImpl(Inline)]
    public static double Deviation<T>(
        double failureProbability, Span2D<T> variance, Span2D<T> threshold, Workspace? workspace = null)
        where T : unmanaged, IFloatingPointIeee754<T> =>
        Deviation(failureProbability, (ReadOnlySpan2D<T>)variance, threshold, workspace);

    /// <summary>The fewest copies of X whose mean keeps within tA but for <paramref name="failureProbability"/>.</summary>
    /// <inheritdoc cref="Tail{T}(double, ReadOnlySpan2D{T}, ReadOnlySpan2D{T}, Workspace)"/>
    [MethodImpl(Hot)]
    public static long Samples<T>(
        double deviation, double failureProbability, ReadOnlySpan2D<T> variance, ReadOnlySpan2D<T> threshold,
        Workspace? workspace = null)
        where T : unmanaged, IFloatingPointIeee754<T> =>
        Chebyshev.Samples(deviation, failureProbability, Trace(variance, threshold, workspace));

    /// <inheritdoc cref="Samples{T}(double, double, ReadOnlySpan2D{T}, ReadOnlySpan2D{T}, Workspace?)"/>
    /// <exception cref="OperationCanceledException">The token was cancelled.</exception>
    [MethodImpl(Hot)]
    public static long Samples<T>(
        double deviation, double failureProbability, ReadOnlySpan2D<T> variance, ReadOnlySpan2D<T> threshold,
        [Optional] Workspace? workspace, CancellationToken cancellationToken)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        using var watch = Cancellation.Watch(cancellationToken);
        return Samples(deviation, failureProbability, variance, threshold, workspace);
    }

    /// <inheritdoc cref="Samples{T}(double, double, ReadOnlySpan2D{T}, ReadOnlySpan2D{T}, Workspace)"/>
    [MethodImpl(Inline)]
    public static long Samples<T>(
        double deviation, double failureProbability, Span2D<T> variance, Span2D<T> threshold, Workspace? workspace = null)
        where T : unmanaged, IFloatingPointIeee754<T> =>
        Samples(deviation, failureProbability, (ReadOnlySpan2D<T>)variance, threshold, workspace);

    [MethodImpl(Inline)]
    private static double Trace<T>(ReadOnlySpan2D<T> variance, ReadOnlySpan2D<T> threshold, Workspace? workspace)
        where T : unmanaged, IFloatingPointIeee754<T> =>
        RelativeTrace.Of(variance, nameof(variance), threshold, power: 2, workspace);
}
