using System.Runtime.InteropServices;

namespace FastSketch.Algorithms;

/// <summary>Markov's inequality in the semidefinite order: P[X ⋠ tA] ≤ tr(E[X] A⁻¹)/t.</summary>
/// <remarks>
/// For any X ⪰ 0 and A ≻ 0 (Ahlswede and Winter).
/// The deviation t counts multiples of A, so t = 1 gives the usual statement. A call allocates nothing once the workspace has
/// seen the order.
/// </remarks>
public static class MatrixMarkov
{
    /// <summary>The bound on P[X ⋠ tA] for t = <paramref name="deviation"/>, at most 1.</summary>
    /// <param name="deviation">The multiple t.</param>
    /// <param name="mean">E X, which is positive semidefinite.</param>
    /// <param name="threshold">A, which is positive definite.</param>
    /// <param name="workspace">Scratch and threads; without one, pooled scratch and the caller's thread.</param>
    /// <exception cref="ArgumentException">A number is out of range, or a matrix breaks its condition.</exception>
    [MethodImpl(Hot)]
    public static double Tail<T>(
        double deviation, ReadOnlySpan2D<T> mean, ReadOnlySpan2D<T> threshold, Workspace? workspace = null)
        where T : unmanaged, IFloatingPointIeee754<T> =>
        Markov.Tail(deviation, Trace(mean, threshold, workspace));

    /// <inheritdoc cref="Tail{T}(double, ReadOnlySpan2D{T}, ReadOnlySpan2D{T}, Workspace?)"/>
    /// <exception cref="OperationCanceledException">The token was cancelled.</exception>
    [MethodImpl(Hot)]
    public static double Tail<T>(
        double deviation, ReadOnlySpan2D<T> mean, ReadOnlySpan2D<T> threshold, [Optional] Workspace? workspace,
        CancellationToken cancellationToken)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        using var watch = Cancellation.Watch(cancellationToken);
        return Tail(deviation, mean, threshold, workspace);
    }

    /// <inheritdoc cref="Tail{T}(double, ReadOnlySpan2D{T}, ReadOnlySpan2D{T}, Workspace)"/>
    [MethodImpl(Inline)]
    public static double Tail<T>(
        double deviation, Span2D<T> mean, Span2D<T> threshold, Workspace? workspace = null)
        where T : unmanaged, IFloatingPointIeee754<T> =>
        Tail(deviation, (ReadOnlySpan2D<T>)mean, threshold, workspace);

    /// <summary>The natural logarithm of the tail bound.</summary>
    /// <inheritdoc cref="Tail{T}(double, ReadOnlySpan2D{T}, ReadOnlySpan2D{T}, Workspace)"/>
    [MethodImpl(Hot)]
    public static double LogTail<T>(
        double deviation, ReadOnlySpan2D<T> mean, ReadOnlySpan2D<T> threshold, Workspace? workspace = null)
        where T : unmanaged, IFloatingPointIeee754<T> =>
        Markov.LogTail(deviation, Trace(mean, threshold, workspace));

    /// <inheritdoc cref="LogTail{T}(double, ReadOnlySpan2D{T}, ReadOnlySpan2D{T}, Workspace?)"/>
    /// <exception cref="OperationCanceledException">The token was cancelled.</exception>
    [MethodImpl(Hot)]
    public static double LogTail<T>(
        double deviation, ReadOnlySpan2D<T> mean, ReadOnlySpan2D<T> threshold, [Optional] Workspace? workspace,
        CancellationToken cancellationToken)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        using var watch = Cancellation.Watch(cancellationToken);
        return LogTail(deviation, mean, threshold, workspace);
    }

    /// <inheritdoc cref="LogTail{T}(double, ReadOnlySpan2D{T}, ReadOnlySpan2D{T}, Workspace)"/>
    [MethodImpl(Inline)]
    public static double LogTail<T>(
        double deviation, Span2D<T> mean, Span2D<T> threshold, Workspace? workspace = null)
        where T : unmanaged, IFloatingPointIeee754<T> =>
        LogTail(deviation, (ReadOnlySpan2D<T>)mean, threshold, workspace);

    /// <summary>The least t for which the bound gives P[X ⋠ tA] ≤ <paramref name="failureProbability"/>.</summary>
    /// <inheritdoc cref="Tail{T}(double, ReadOnlySpan2D{T}, ReadOnlySpan2D{T}, Workspace)"/>
    [MethodImpl(Hot)]
    public static double Deviation<T>(
        double failureProbability, ReadOnlySpan2D<T> mean, ReadOnlySpan2D<T> threshold, Workspace? workspace = null)
        where T : unmanaged, IFloatingPointIeee754<T> =>
        Markov.Deviation(failureProbability, Trace(mean, threshold, workspace));

    /// <inheritdoc cref="Deviation{T}(double, ReadOnlySpan2D{T}, ReadOnlySpan2D{T}, Workspace?)"/>
    /// <exception cref="OperationCanceledException">The token was cancelled.</exception>
    [MethodImpl(Hot)]
    public static double Deviation<T>(
        double failureProbability, ReadOnlySpan2D<T> mean, ReadOnlySpan2D<T> threshold, [Optional] Workspace? workspace,
        CancellationToken cancellationToken)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        using var watch = Cancellation.Watch(cancellationToken);
        return Deviation(failureProbability, mean, threshold, workspace);
    }

    /// <inheritdoc cref="Deviation{T}(double, ReadOnlySpan2D{T}, ReadOnlySpan2D{T}, Workspace)"/>
    [MethodImpl(Inline)]
    public static double Deviation<T>(
        double failureProbability, Span2D<T> mean, Span2D<T> threshold, Workspace? workspace = null)
        where T : unmanaged, IFloatingPointIeee754<T> =>
        Deviation(failureProbability, (ReadOnlySpan2D<T>)mean, threshold, workspace);

    [MethodImpl(Inline)]
    private static double Trace<T>(ReadOnlySpan2D<T> mean, ReadOnlySpan2D<T> threshold, Workspace? workspace)
        where T : unmanaged, IFloatingPointIeee754<T> =>
        RelativeTrace.Of(mean, nameof(mean), threshold, power: 1, workspace);
}
