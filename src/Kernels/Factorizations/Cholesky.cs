using System.Runtime.InteropServices;

namespace FastSketch.Kernels;

/// <summary>How a Cholesky factorization ended.</summary>
public readonly record struct CholeskyResult
{
    /// <summary>Whether every pivot was finite and more than rounding above zero, so that the factor is whole.</summary>
    public bool IsPositiveDefinite { get; init; }

    /// <summary>The index of the first pivot that was not, or −1. The leading block of this order is positive definite.</summary>
    public int FailedPivot { get; init; }

    /// <summary>The value of that pivot, before its square root: NaN or infinite if the input was. 0 if none failed.</summary>
    public double FailedPivotValue { get; init; }

    /// <summary>
    /// The rank, as <see cref="Conditioning"/> judges it, if the matrix failed by being singular to within rounding.
    /// </summary>
    public int? Rank { get; init; }
}

/// <summary>The factorization <c>a = uᵀ·u</c> of a symmetric positive definite matrix, with u upper triangular.</summary>
public static unsafe class Cholesky
{
    // Rounding separates its eigenvalue so far from the rest that two steps find it. A mere estimate takes more.
    private const int SingularitySteps = 2, ConditionSteps = 6;

    /// <summary>Computes the factor. Allocates nothing once the workspace has seen the order.</summary>
    /// <typeparam name="T"><see cref="float"/> or <see cref="double"/>.</typeparam>
    /// <param name="a">The symmetric matrix, of which only the lower triangle is read.</param>
    /// <param name="upper">
    /// The destination for u, with zeros below its diagonal. If a pivot fails, it holds the factor of the leading block before
    /// that pivot, and zeros elsewhere.
    /// </param>
    /// <param name="workspace">Scratch and threads; without one, pooled scratch and the caller's thread.</param>
    /// <param name="cancellationToken">Stops the call and leaves the destination undefined.</param>
    /// <returns>Success, or the pivot that failed: a matrix that is not positive definite is no exception.</returns>
    /// <exception cref="ArgumentException">The shapes do not fit, or the destination overlaps the input.</exception>
    /// <exception cref="OperationCanceledException">The call was cancelled.</exception>
    [MethodImpl(Hot)]
    public static CholeskyResult Factor<T>(
        ReadOnlySpan2D<T> a, Span2D<T> upper, Workspace? workspace = null, CancellationToken cancellationToken = default)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        Require.Square(a);
        Require.Shape<T>(upper, a.Height, a.Height);
        Require.Disjoint(upper, a);
        using var watch = Cancellation.Watch(cancellationToken);
        using Scope scope = Workspace.Enter(workspace);
        int done, weakest;
        fixed (T* pinA = a, pinUpper = upper)
        {
            MatrixView<T> matrix = new(a), factor = new(upper);
            done = (int)Simd.Run<T, CholeskyKernel<T>, nint>(new(matrix, factor, scope.Workspace));
            weakest = FindWeakPivot(matrix, factor, done);
        }

        if (done == a.Height && weakest < 0) return new() { IsPositiveDefinite = true, FailedPivot = -1 };
        return Examine(a, upper, done, weakest, scope);
    }

    /// <summary>
    /// Estimates the condition number of <c>uᵀ·u</c> scaled to a unit diagonal, which is what a solve loses in accuracy. The
    /// estimate is never too large and seldom below half. It takes O(n²) steps, and allocates nothing with a warm workspace.
    /// </summary>
    /// <typeparam name="T"><see cref="float"/> or <see cref="double"/>.</typeparam>
    /// <param name="upper">The factor from <see cref="Factor"/>, of which only the upper triangle is read.</param>
    /// <param name="workspace">Scratch and threads; without one, pooled scratch and the caller's thread.</param>
    /// <param name="cancellationToken">Stops the call.</param>
    /// <returns>The estimate, which is infinite for a factor that failed.</returns>
    /// <exception cref="ArgumentException">The factor is not square.</exception>
    /// <exception cref="OperationCanceledException">The call was cancelled.</exception>
    [MethodImpl(Hot)]
    public static double EstimateCondition<T>(
        ReadOnlySpan2D<T> upper, Workspace? workspace = null, CancellationToken cancellationToken = default)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        Require.Square(upper);
        using var watch = Cancellation.Watch(cancellationToken);
        using Scope scope = Workspace.Enter(workspace);
        if (upper.IsEmpty) return 1;
        var scaled = new ScaledFactor<T>(upper, scope);
        double smallest = scaled.Smallest(ConditionSteps);
        return smallest == 0 ? double.PositiveInfinity : Math.Max(1, scaled.Largest(ConditionSteps) / smallest);
    }

    /// <summary>Solves <c>uᵀ·u·x = rhs</c>. Allocates nothing once the workspace has seen the shape.</summary>
    /// <typeparam name="T"><see cref="float"/> or <see cref="double"/>.</typeparam>
    /// <param name="upper">The factor from <see cref="Factor"/>, of which only the upper triangle is read.</param>
    /// <param name="rhs">The right-hand sides, one in each column.</param>
    /// <param name="x">The destination, in the shape of <paramref name="rhs"/>.</param>
    /// <param name="workspace">Scratch and threads; without one, pooled scratch and the caller's thread.</param>
    /// <exception cref="ArgumentException">
    /// The shapes do not fit, the destination overlaps an input, or the factor is singular, as one that failed is.
    /// </exception>
    [MethodImpl(Hot)]
    public static void Solve<T>(ReadOnlySpan2D<T> upper, ReadOnlySpan2D<T> rhs, Span2D<T> x, Workspace? workspace = null)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        using Scope scope = Workspace.Enter(workspace);
        Triangular.BeginSolve(upper, rhs, x, nameof(upper));
        fixed (T* pinUpper = upper, pinX = x)
        {
            TriangularSolve.Run(new(upper), Triangle.Upper, Transpose.A, new MatrixView<T>(x), scope.Workspace);
            TriangularSolve.Run(new(upper), Triangle.Upper, Transpose.None, new MatrixView<T>(x), scope.Workspace);
        }
    }

    /// <inheritdoc cref="Solve{T}(ReadOnlySpan2D{T}, ReadOnlySpan2D{T}, Span2D{T}, Workspace?)"/>
    [MethodImpl(Hot)]
    public static void Solve<T>(ReadOnlySpan2D<T> upper, ReadOnlySpan<T> rhs, Span<T> x, Workspace? workspace = null)
        where T : unmanaged, IFloatingPointIeee754<T> => Solve(upper, rhs.AsColumn(), x.AsColumn(), workspace);

    /// <inheritdoc cref="Solve{T}(ReadOnlySpan2D{T}, ReadOnlySpan2D{T}, Span2D{T}, Workspace?)"/>
    /// <exception cref="OperationCanceledException">The token was cancelled; the destination is then undefined.</exception>
    [MethodImpl(Hot)]
    public static void Solve<T>(
        ReadOnlySpan2D<T> upper, ReadOnlySpan2D<T> rhs, Span2D<T> x,
        [Optional] Workspace? workspace, CancellationToken cancellationToken)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        using var watch = Cancellation.Watch(cancellationToken);
        Solve(upper, rhs, x, workspace);
    }

    /// <inheritdoc cref="Solve{T}(ReadOnlySpan2D{T}, ReadOnlySpan2D{T}, Span2D{T}, Workspace?)"/>
    /// <exception cref="OperationCanceledException">The token was cancelled; the destination is then undefined.</exception>
    [MethodImpl(Hot)]
    public static void Solve<T>(
        ReadOnlySpan2D<T> upper, ReadOnlySpan<T> rhs, Span<T> x,
        [Optional] Workspace? workspace, CancellationToken cancellationToken)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        using var watch = Cancellation.Watch(cancellationToken);
        Solve(upper, rhs, x, workspace);
    }

    // A pivot that is rounding can still be far above ε, by as much as the null vector is small in its row.
    [MethodImpl(Inline)]
    private static T WeakShare<T>()
        where T : unmanaged, IFloatingPointIeee754<T> => Precision<T>.Of(Precision<T>.IsDouble ? 1e-7 : 1e-2);

    // The pivot that kept the least of its diagonal entry, if that is little enough to be rounding; or −1.
    [MethodImpl(Inline)]
    private static int FindWeakPivot<T>(in MatrixView<T> a, in MatrixView<T> upper, int count)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        (int weakest, T share) = (-1, WeakShare<T>());
        T* entry = a.Start, root = upper.Start;
        for (int k = 0; k < count; k++, entry += a.Stride + 1, root += upper.Stride + 1)
        {
            if (*root * *root < share * *entry) (weakest, share) = (k, *root * *root / *entry);
        }

        return weakest;
    }

    // From the cheap test to the dear one: a weak pivot, then an estimate of the smallest eigenvalue, then all of them.
    [MethodImpl(Standalone)]
    private static CholeskyResult Examine<T>(ReadOnlySpan2D<T> a, Span2D<T> upper, int done, int weakest, Scope scope)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        int order = a.Height;
        bool isWhole = done == order;
        bool maybeSingular = isWhole
            ? new ScaledFactor<T>(upper, scope).Smallest(SingularitySteps) <= 4 * ZeroEigenvalues.Largest<T>(order)
            : (weakest >= 0 || T.Abs(upper[done, done]) <= WeakShare<T>() * a[done, done]) && IsFinite(a);
        int? rank = null;
        if (maybeSingular && Conditioning.Of(a, 0, scope.Workspace) is { Nullity: > 0, NegativeEigenvalues: 0 } singular)
            rank = singular.Rank;
        if (isWhole && rank is null) return new() { IsPositiveDefinite = true, FailedPivot = -1 };

        int failed = isWhole ? weakest : done;
        double pivot = Precision<T>.Widen(upper[failed, failed]);
        for (int i = 0; i < order; i++) upper.GetRowSpan(i)[(i < failed ? failed : 0)..].Clear();
        return new() { FailedPivot = failed, FailedPivotValue = isWhole ? pivot * pivot : pivot, Rank = rank };
    }

    [MethodImpl(Hot)]
    private static bool IsFinite<T>(ReadOnlySpan2D<T> a)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        Poller poller = default;
        for (int i = 0; i < a.Height; poller.Count(++i))
        {
            if (Vectors.IndexOfNonFinite(a.GetRowSpan(i)[..(i + 1)]) >= 0) return false;
        }

        return true;
    }
}
