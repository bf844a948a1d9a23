using System.Runtime.InteropServices;

namespace FastSketch.Sparse;

// The token is required and what precedes it is optional, so a call without one has only one overload to choose.
public sealed partial class CsrMatrix<T>
{
    /// <inheritdoc cref="Multiply(ReadOnlySpan{T}, Span{T}, Workspace?)"/>
    /// <exception cref="OperationCanceledException">The token was cancelled; the destination is then undefined.</exception>
    [MethodImpl(Inline)]
    public void Multiply(
        ReadOnlySpan<T> x, Span<T> y, [Optional] Workspace? workspace, CancellationToken cancellationToken) =>
        MultiplyAdd(T.One, x, T.Zero, y, workspace, cancellationToken);

    /// <inheritdoc cref="MultiplyAdd(T, ReadOnlySpan{T}, T, Span{T}, Workspace?)"/>
    /// <exception cref="OperationCanceledException">The token was cancelled; the destination is then undefined.</exception>
    [MethodImpl(Hot)]
    public void MultiplyAdd(
        T alpha, ReadOnlySpan<T> x, T beta, Span<T> y, [Optional] Workspace? workspace, CancellationToken cancellationToken)
    {
        using var watch = Cancellation.Watch(cancellationToken);
        Product(alpha, x, beta, y, transposed: false, workspace);
    }

    /// <inheritdoc cref="MultiplyTransposed(ReadOnlySpan{T}, Span{T}, Workspace?)"/>
    /// <exception cref="OperationCanceledException">The token was cancelled; the destination is then undefined.</exception>
    [MethodImpl(Inline)]
    public void MultiplyTransposed(
        ReadOnlySpan<T> x, Span<T> y, [Optional] Workspace? workspace, CancellationToken cancellationToken) =>
        MultiplyTransposedAdd(T.One, x, T.Zero, y, workspace, cancellationToken);

    /// <inheritdoc cref="MultiplyTransposedAdd(T, ReadOnlySpan{T}, T, Span{T}, Workspace?)"/>
    /// <exception cref="OperationCanceledException">The token was cancelled; the destination is then undefined.</exception>
    [MethodImpl(Hot)]
    public void MultiplyTransposedAdd(
        T alpha, ReadOnlySpan<T> x, T beta, Span<T> y, [Optional] Workspace? workspace, CancellationToken cancellationToken)
    {
        using var watch = Cancellation.Watch(cancellationToken);
        Product(alpha, x, beta, y, transposed: true, workspace);
    }

    /// <inheritdoc cref="Multiply(ReadOnlySpan2D{T}, Span2D{T}, Workspace?)"/>
    /// <exception cref="OperationCanceledException">The token was cancelled; the destination is then undefined.</exception>
    [MethodImpl(Inline)]
    public void Multiply(
        ReadOnlySpan2D<T> x, Span2D<T> y, [Optional] Workspace? workspace, CancellationToken cancellationToken) =>
        MultiplyAdd(T.One, x, T.Zero, y, workspace, cancellationToken);

    /// <inheritdoc cref="MultiplyAdd(T, ReadOnlySpan2D{T}, T, Span2D{T}, Workspace?)"/>
    /// <exception cref="OperationCanceledException">The token was cancelled; the destination is then undefined.</exception>
    [MethodImpl(Hot)]
    public void MultiplyAdd(
        T alpha, ReadOnlySpan2D<T> x, T beta, Span2D<T> y, [Optional] Workspace? workspace, CancellationToken cancellationToken)
    {
        using var watch = Cancellation.Watch(cancellationToken);
        Product(alpha, x, beta, y, transposed: false, workspace);
    }

    /// <inheritdoc cref="MultiplyTransposed(ReadOnlySpan2D{T}, Span2D{T}, Workspace?)"/>
    /// <exception cref="OperationCanceledException">The token was cancelled; the destination is then undefined.</exception>
    [MethodImpl(Inline)]
    public void MultiplyTransposed(
        ReadOnlySpan2D<T> x, Span2D<T> y, [Optional] Workspace? workspace, CancellationToken cancellationToken) =>
        MultiplyTransposedAdd(T.One, x, T.Zero, y, workspace, cancellationToken);

    /// <inheritdoc cref="MultiplyTransposedAdd(T, ReadOnlySpan2D{T}, T, Span2D{T}, Workspace?)"/>
    /// <exception cref="OperationCanceledException">The token was cancelled; the destination is then undefined.</exception>
    [MethodImpl(Hot)]
    public void MultiplyTransposedAdd(
        T alpha, ReadOnlySpan2D<T> x, T beta, Span2D<T> y, [Optional] Workspace? workspace, CancellationToken cancellationToken)
    {
        using var watch = Cancellation.Watch(cancellationToken);
        Product(alpha, x, beta, y, transposed: true, workspace);
    }
}
