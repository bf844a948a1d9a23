using System.Runtime.InteropServices;

namespace FastSketch.Kernels;

/// <summary>The half of a square matrix that is read, its diagonal included.</summary>
public enum Triangle
{
    /// <summary>The entries on and above the diagonal.</summary>
    Upper,

    /// <summary>The entries on and below the diagonal.</summary>
    Lower,
}

/// <summary>Linear systems whose matrix is triangular.</summary>
public static unsafe class Triangular
{
    /// <summary>Solves <c>a·x = rhs</c> or <c>aᵀ·x = rhs</c>. Allocates nothing once the workspace has seen the shape.</summary>
    /// <typeparam name="T"><see cref="float"/> or <see cref="double"/>.</typeparam>
    /// <param name="a">The square matrix, of which only one triangle is read. NaN and infinity pass through.</param>
    /// <param name="rhs">The right-hand sides, one in each column.</param>
    /// <param name="x">The destination, in the shape of <paramref name="rhs"/>.</param>
    /// <param name="triangle">The triangle of <paramref name="a"/> as it is stored.</param>
    /// <param name="transpose"><see cref="Transpose.None"/> or <see cref="Transpose.A"/>.</param>
    /// <param name="workspace">Scratch and threads; without one, pooled scratch and the caller's thread.</param>
    /// <exception cref="ArgumentException">
    /// The shapes do not fit, the destination overlaps an input, or a diagonal entry has no finite reciprocal.
    /// </exception>
    [MethodImpl(Hot)]
    public static void Solve<T>(
        ReadOnlySpan2D<T> a, ReadOnlySpan2D<T> rhs, Span2D<T> x, Triangle triangle,
        Transpose transpose = Transpose.None, Workspace? workspace = null)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        if (triangle is not (Triangle.Upper or Triangle.Lower))
            Require.ThrowRange(nameof(triangle), (int)triangle, "Upper or Lower");
        if (transpose is not (Transpose.None or Transpose.A)) Dense.ThrowTranspose(transpose, "None or A");
        using Scope scope = Workspace.Enter(workspace);
        BeginSolve(a, rhs, x, nameof(a));
        fixed (T* pinA = a, pinX = x) TriangularSolve.Run(new(a), triangle, transpose, new MatrixView<T>(x), scope.Workspace);
    }

    /// <inheritdoc cref="Solve{T}(ReadOnlySpan2D{T}, ReadOnlySpan2D{T}, Span2D{T}, Triangle, Transpose, Workspace?)"/>
    [MethodImpl(Hot)]
    public static void Solve<T>(
        ReadOnlySpan2D<T> a, ReadOnlySpan<T> rhs, Span<T> x, Triangle triangle,
        Transpose transpose = Transpose.None, Workspace? workspace = null)
        where T : unmanaged, IFloatingPointIeee754<T> => Solve(a, rhs.AsColumn(), x.AsColumn(), triangle, transpose, workspace);

    /// <inheritdoc cref="Solve{T}(ReadOnlySpan2D{T}, ReadOnlySpan2D{T}, Span2D{T}, Triangle, Transpose, Workspace?)"/>
    /// <exception cref="OperationCanceledException">The token was cancelled; the destination is then undefined.</exception>
    [MethodImpl(Hot)]
    public static void Solve<T>(
        ReadOnlySpan2D<T> a, ReadOnlySpan2D<T> rhs, Span2D<T> x, Triangle triangle,
        [Optional] Transpose transpose, [Optional] Workspace? workspace, CancellationToken cancellationToken)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        using var watch = Cancellation.Watch(cancellationToken);
        Solve(a, rhs, x, triangle, transpose, workspace);
    }

    /// <inheritdoc cref="Solve{T}(ReadOnlySpan2D{T}, ReadOnlySpan2D{T}, Span2D{T}, Triangle, Transpose, Workspace?)"/>
    /// <exception cref="OperationCanceledException">The token was cancelled; the destination is then undefined.</exception>
    [MethodImpl(Hot)]
    public static void Solve<T>(
        ReadOnlySpan2D<T> a, ReadOnlySpan<T> rhs, Span<T> x, Triangle triangle,
        [Optional] Transpose transpose, [Optional] Workspace? workspace, CancellationToken cancellationToken)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        using var watch = Cancellation.Watch(cancellationToken);
        Solve(a, rhs, x, triangle, transpose, workspace);
    }

    /// <summary>Checks a triangular system, and copies its right-hand sides to the destination.</summary>
    [MethodImpl(Hot)]
    internal static void BeginSolve<T>(in ReadOnlySpan2D<T> a, in ReadOnlySpan2D<T> rhs, in Span2D<T> x, string name)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        Simd.RequireElement<T>();
        Require.Square(a, name);
        Require.Shape(rhs, a.Height, rhs.Width);
        Require.Shape<T>(x, a.Height, rhs.Width);
        Require.Disjoint(x, a, otherName: name);
        Require.Disjoint(x, rhs);
        for (int i = 0; i < a.Height; i++)
        {
            if (!T.IsInfinity(T.One / a[i, i])) continue;
            string entry = FormattableString.Invariant($"{name}[{i}, {i}] is {a[i, i]}");
            throw new ArgumentException($"{entry}: the matrix is singular.", name);
        }

        if (rhs.IsEmpty) return;
        for (int first = 0, step = 1 + (Poller.Interval / rhs.Width); first < rhs.Height; first += step)
        {
            if (first > 0) Cancellation.Poll();
            int rows = Math.Min(step, rhs.Height - first);
            rhs.Block(first, 0, rows, rhs.Width).CopyTo(x.Block(first, 0, rows, rhs.Width));
        }
    }
}
