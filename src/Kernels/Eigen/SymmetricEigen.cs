using System.Runtime.InteropServices;

namespace FastSketch.Kernels;

/// <summary>Eigenvalues and eigenvectors of dense symmetric matrices of <see cref="float"/> or <see cref="double"/>.</summary>
/// <remarks>
/// Only the lower triangle of a matrix is read, and it is left as it was. Results are backward stable: exact for a matrix
/// that differs from the input by a small multiple of ε‖a‖. Their bits do not depend on the thread count, the pitch or the
/// alignment. An eigenvalue beyond the range of the element type comes back as an infinity.
/// </remarks>
public static unsafe class SymmetricEigen
{
    /// <summary>Computes <c>a = V·diag(values)·Vᵀ</c>. Allocates nothing once the workspace has seen the order.</summary>
    /// <typeparam name="T"><see cref="float"/> or <see cref="double"/>.</typeparam>
    /// <param name="a">The matrix, n × n. Only its lower triangle is read.</param>
    /// <param name="values">Receives the n eigenvalues, ascending.</param>
    /// <param name="vectors">
    /// Receives V, n × n and orthogonal. Column i belongs to <c>values[i]</c>; its sign is arbitrary.
    /// </param>
    /// <param name="workspace">Scratch and threads; without one, pooled scratch and the caller's thread.</param>
    /// <param name="cancellationToken">Stops the call and leaves the destinations undefined.</param>
    /// <exception cref="ArgumentException">The shapes do not fit, arguments overlap, or an entry is NaN or infinite.</exception>
    /// <exception cref="OperationCanceledException">The call was cancelled.</exception>
    [MethodImpl(Hot)]
    public static void Decompose<T>(
        ReadOnlySpan2D<T> a, Span<T> values, Span2D<T> vectors,
        Workspace? workspace = null, CancellationToken cancellationToken = default)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        RequireValues(a, values);
        ReadOnlySpan2D<T> destination = vectors;
        Require.Shape(destination, a.Height, a.Height, nameof(vectors));
        Require.Disjoint(destination, a, nameof(vectors));
        Require.Disjoint(((ReadOnlySpan<T>)values).AsRow(), destination, nameof(values), nameof(vectors));
        Unscale(values, Solve(a, values, vectors, workspace, cancellationToken));
    }

    /// <summary>Computes the eigenvalues alone. Allocates nothing once the workspace has seen the order.</summary>
    /// <typeparam name="T"><see cref="float"/> or <see cref="double"/>.</typeparam>
    /// <param name="a">The matrix, n × n. Only its lower triangle is read.</param>
    /// <param name="values">Receives the n eigenvalues, ascending.</param>
    /// <param name="workspace">Scratch and threads; without one, pooled scratch and the caller's thread.</param>
    /// <param name="cancellationToken">Stops the call and leaves the destination undefined.</param>
    /// <exception cref="ArgumentException">The shapes do not fit, arguments overlap, or an entry is NaN or infinite.</exception>
    /// <exception cref="OperationCanceledException">The call was cancelled.</exception>
    [MethodImpl(Hot)]
    public static void Values<T>(
        ReadOnlySpan2D<T> a, Span<T> values, Workspace? workspace = null, CancellationToken cancellationToken = default)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        RequireValues(a, values);
        Unscale(values, Solve(a, values, default, workspace, cancellationToken));
    }

    /// <summary>
    /// Computes <c>destination = V·diag(values)·Vᵀ</c>, both triangles: a function or a low-rank part of a matrix that is
    /// already decomposed. Allocates nothing once the workspace has seen the shape.
    /// </summary>
    /// <typeparam name="T"><see cref="float"/> or <see cref="double"/>.</typeparam>
    /// <param name="values">k numbers, in any order.</param>
    /// <param name="vectors">V, n × k.</param>
    /// <param name="destination">Receives the result, n × n.</param>
    /// <param name="workspace">Scratch and threads; without one, pooled scratch and the caller's thread.</param>
    /// <exception cref="ArgumentException">The shapes do not fit, or the destination overlaps an input.</exception>
    [MethodImpl(Hot)]
    public static void Compose<T>(
        ReadOnlySpan<T> values, ReadOnlySpan2D<T> vectors, Span2D<T> destination, Workspace? workspace = null)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        Require.Length(values, vectors.Width);
        Require.Shape<T>(destination, vectors.Height, vectors.Height);
        Require.Disjoint<T>(destination, vectors);
        Require.Disjoint<T>(destination, values.AsRow(), nameof(destination), nameof(values));

        using Scope scope = Workspace.Enter(workspace);
        var scaled = new MatrixView<T>(scope.RentMatrix<T>(vectors.Height, vectors.Width));
        fixed (T* pinValues = values, pinVectors = vectors, pinDestination = destination)
        {
            Simd.Run<T, ScaleColumnsKernel<T>>(new(new(vectors), pinValues, scaled));
            Gemm.RunLower(T.One, scaled, new(vectors), T.Zero, new MatrixView<T>(destination), Transpose.B, scope.Workspace);
            Matrices.MirrorLower(new MatrixView<T>(destination));
        }
    }

    /// <inheritdoc cref="Compose{T}(ReadOnlySpan{T}, ReadOnlySpan2D{T}, Span2D{T}, Workspace?)"/>
    /// <exception cref="OperationCanceledException">The token was cancelled; the destination is then undefined.</exception>
    [MethodImpl(Hot)]
    public static void Compose<T>(
        ReadOnlySpan<T> values, ReadOnlySpan2D<T> vectors, Span2D<T> destination,
        [Optional] Workspace? workspace, CancellationToken cancellationToken)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        using var watch = Cancellation.Watch(cancellationToken);
        Compose(values, vectors, destination, workspace);
    }

    /// <inheritdoc cref="EigenSolver{T, V}.Solve"/>
    [MethodImpl(Inline)]
    internal static T Solve<T>(
        in ReadOnlySpan2D<T> a, Span<T> values, in Span2D<T> vectors, Workspace? workspace, CancellationToken cancellationToken)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        using var watch = Cancellation.Watch(cancellationToken);
        fixed (T* pinA = a, pinValues = values, pinVectors = vectors)
            return Simd.Run<T, SolveKernel<T>, T>(new(new(a), pinValues, new(vectors), workspace, cancellationToken));
    }

    [MethodImpl(Inline)]
    private static void Unscale<T>(Span<T> values, T scale)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        T factor = T.One / scale;
        foreach (ref T value in values) value *= factor;
    }

    [MethodImpl(Inline)]
    private static void RequireValues<T>(in ReadOnlySpan2D<T> a, ReadOnlySpan<T> values)
    {
        Require.Square(a);
        Require.Length(values, a.Height);
        Require.Disjoint(values.AsRow(), a, nameof(values));
    }

    [method: MethodImpl(Inline)]
    private readonly struct SolveKernel<T>(
        MatrixView<T> a, T* values, MatrixView<T> vectors, Workspace? workspace, CancellationToken cancellationToken)
        : ISimdKernel<T, T>
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        [MethodImpl(Inline)]
        public T Run<V>() where V : unmanaged, IVector<V, T> =>
            EigenSolver<T, V>.Solve(a, values, vectors, workspace, cancellationToken);
    }

    [method: MethodImpl(Inline)]
    private readonly struct ScaleColumnsKernel<T>(MatrixView<T> source, T* scales, MatrixView<T> destination) : ISimdKernel<T>
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        [MethodImpl(Hot)]
        public void Run<V>() where V : unmanaged, IVector<V, T>
        {
            Poller poller = default;
            for (nint i = 0; i < source.Rows; i++)
            {
                poller.Count(source.Columns);
                for (nint j = 0; j < source.Columns; j += V.Count)
                {
                    V mask = V.FirstLanes((int)(source.Columns - j));
                    V.Store(destination.Row(i) + j, V.Load(source.Row(i) + j, mask) * V.Load(scales + j, mask), mask);
                }
            }
        }
    }
}
