using System.Runtime.InteropServices;

namespace FastSketch.Kernels;

// The token is required and what precedes it is optional, so a call without one has only one overload to choose.
public static unsafe partial class Dense
{
    /// <inheritdoc cref="Multiply{T}(ReadOnlySpan2D{T}, ReadOnlySpan2D{T}, Span2D{T}, Transpose, Workspace?)"/>
    /// <exception cref="OperationCanceledException">The token was cancelled; the destination is then undefined.</exception>
    [MethodImpl(Hot)]
    public static void Multiply<T>(
        ReadOnlySpan2D<T> a, ReadOnlySpan2D<T> b, Span2D<T> c,
        [Optional] Transpose transpose, [Optional] Workspace? workspace, CancellationToken cancellationToken)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        using var watch = Cancellation.Watch(cancellationToken);
        Multiply(a, b, c, transpose, workspace);
    }

    /// <inheritdoc cref="MultiplyAdd{T}(T, ReadOnlySpan2D{T}, ReadOnlySpan2D{T}, T, Span2D{T}, Transpose, Workspace?)"/>
    /// <exception cref="OperationCanceledException">The token was cancelled; the destination is then undefined.</exception>
    [MethodImpl(Hot)]
    public static void MultiplyAdd<T>(
        T alpha, ReadOnlySpan2D<T> a, ReadOnlySpan2D<T> b, T beta, Span2D<T> c,
        [Optional] Transpose transpose, [Optional] Workspace? workspace, CancellationToken cancellationToken)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        using var watch = Cancellation.Watch(cancellationToken);
        MultiplyAdd(alpha, a, b, beta, c, transpose, workspace);
    }

    /// <inheritdoc cref="Gram{T}(ReadOnlySpan2D{T}, Span2D{T}, Transpose, Workspace?)"/>
    /// <exception cref="OperationCanceledException">The token was cancelled; the destination is then undefined.</exception>
    [MethodImpl(Hot)]
    public static void Gram<T>(
        ReadOnlySpan2D<T> a, Span2D<T> c,
        [Optional, DefaultParameterValue(Transpose.A)] Transpose transpose, [Optional] Workspace? workspace,
        CancellationToken cancellationToken)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        using var watch = Cancellation.Watch(cancellationToken);
        Gram(a, c, transpose, workspace);
    }

    /// <inheritdoc cref="Multiply{T}(ReadOnlySpan2D{T}, ReadOnlySpan{T}, Span{T}, Transpose, Workspace?)"/>
    /// <exception cref="OperationCanceledException">The token was cancelled; the destination is then undefined.</exception>
    [MethodImpl(Hot)]
    public static void Multiply<T>(
        ReadOnlySpan2D<T> a, ReadOnlySpan<T> x, Span<T> y,
        [Optional] Transpose transpose, [Optional] Workspace? workspace, CancellationToken cancellationToken)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        using var watch = Cancellation.Watch(cancellationToken);
        Multiply(a, x, y, transpose, workspace);
    }

    /// <inheritdoc cref="MultiplyAdd{T}(T, ReadOnlySpan2D{T}, ReadOnlySpan{T}, T, Span{T}, Transpose, Workspace?)"/>
    /// <exception cref="OperationCanceledException">The token was cancelled; the destination is then undefined.</exception>
    [MethodImpl(Hot)]
    public static void MultiplyAdd<T>(
        T alpha, ReadOnlySpan2D<T> a, ReadOnlySpan<T> x, T beta, Span<T> y,
        [Optional] Transpose transpose, [Optional] Workspace? workspace, CancellationToken cancellationToken)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        using var watch = Cancellation.Watch(cancellationToken);
        MultiplyAdd(alpha, a, x, beta, y, transpose, workspace);
    }
}
