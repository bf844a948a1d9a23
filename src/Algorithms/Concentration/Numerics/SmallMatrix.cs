using FastSketch.Sparse;

namespace FastSketch.Algorithms;

/// <summary>What the bounds need to know of a term, and the checks of their conditions on it.</summary>
internal static class SmallMatrix
{
    /// <summary>The smallest and the largest eigenvalue, from the lower triangle of a matrix that is not empty.</summary>
    [MethodImpl(Hot)]
    public static (double Smallest, double Largest) Extremes<T>(ReadOnlySpan2D<T> matrix, Workspace? workspace)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        using Scope scope = Workspace.Enter(workspace);
        Span<T> values = scope.Rent<T>(matrix.Height);
        SymmetricEigen.Values(matrix, values, scope.Workspace, Cancellation.Current);
        return (Precision<T>.Widen(values[0]), Precision<T>.Widen(values[^1]));
    }

    /// <summary>The spectral norm of any matrix.</summary>
    [MethodImpl(Inline)]
    public static double Norm<T>(ReadOnlySpan2D<T> matrix, Workspace? workspace)
        where T : unmanaged, IFloatingPointIeee754<T> => Norms.Spectral(matrix, workspace, Cancellation.Current);

    /// <summary>The spectral norm, from the lower triangle.</summary>
    [MethodImpl(Hot)]
    public static double SymmetricNorm<T>(ReadOnlySpan2D<T> matrix, Workspace? workspace)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        (double smallest, double largest) = Extremes(matrix, workspace);
        return Math.Max(-smallest, largest);
    }

    [MethodImpl(Hot)]
    public static double LargestEntry<T>(ReadOnlySpan2D<T> matrix)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        T largest = T.Zero;
        for (int i = 0; i < matrix.Height; i++) largest = T.Max(largest, Vectors.MaxAbs(matrix.GetRowSpan(i)));
        return Precision<T>.Widen(largest);
    }

    [MethodImpl(Hot)]
    public static double Trace(ReadOnlySpan2D<double> matrix)
    {
        double trace = 0;
        for (int i = 0; i < matrix.Height; i++) trace += matrix[i, i];
        return trace;
    }

    /// <summary><c>y = alpha·x + beta·y</c>. With beta = 0, y is not read.</summary>
    [MethodImpl(Hot)]
    public static void Combine<T>(T alpha, ReadOnlySpan2D<T> x, T beta, Span2D<T> y)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        for (int i = 0; i < x.Height; i++) Vectors.Combine(alpha, x.GetRowSpan(i), beta, y.GetRowSpan(i));
    }

    /// <summary>Copies a matrix into another element type.</summary>
    [MethodImpl(Hot)]
    public static void Convert<TFrom, TTo>(ReadOnlySpan2D<TFrom> source, Span2D<TTo> destination)
        where TFrom : unmanaged, IFloatingPointIeee754<TFrom>
        where TTo : unmanaged, IFloatingPointIeee754<TTo>
    {
        for (int i = 0; i < source.Height; i++)
        {
            ReadOnlySpan<TFrom> from = source.GetRowSpan(i);
            Span<TTo> to = destination.GetRowSpan(i);
            for (int j = 0; j < from.Length; j++) to[j] = Precision<TTo>.Of(Precision<TFrom>.Widen(from[j]));
        }
    }

    /// <summary>A copy in scratch, in <see cref="double"/>.</summary>
    [MethodImpl(Hot)]
    public static Span2D<double> Widen<T>(ReadOnlySpan2D<T> matrix, in Scope scope)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        Span2D<double> copy = scope.RentMatrix<double>(matrix.Height, matrix.Width);
        Convert(matrix, copy);
        return copy;
    }

    /// <summary>
    /// Whether a finite matrix is square, and its triangles differ by less than an eigenvalue solver would round anyway.
    /// </summary>
    [MethodImpl(Hot)]
    public static bool IsSymmetric<T>(ReadOnlySpan2D<T> matrix)
        where T : unmanaged, IFloatingPointIeee754<T> =>
        matrix.Height == matrix.Width && MirrorsAgree(matrix, Rounding(matrix));

    /// <summary>Whether a finite square matrix equals its transpose.</summary>
    [MethodImpl(Hot)]
    public static bool IsExactlySymmetric<T>(ReadOnlySpan2D<T> matrix)
        where T : unmanaged, IFloatingPointIeee754<T> => MirrorsAgree(matrix, T.Zero);

    /// <summary>Whether eigenvalues are those of a semidefinite matrix that was rounded to <typeparamref name="T"/>.</summary>
    [MethodImpl(Inline)]
    public static bool IsSemidefinite<T>((double Smallest, double Largest) extremes, int order)
        where T : unmanaged, IFloatingPointIeee754<T> =>
        extremes.Smallest >= -Semidefinite.RoundingTolerance<T>(order) * extremes.Largest;

    /// <summary>Refuses a matrix that is empty or not finite.</summary>
    [MethodImpl(Hot)]
    public static void RequireFilled<T>(ReadOnlySpan2D<T> matrix, string name)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        if (matrix.IsEmpty)
            throw new ArgumentException($"{name} is {matrix.Height} × {matrix.Width}, but must have entries.", name);
        Require.Finite(matrix, name);
    }

    /// <summary>Refuses a matrix that is empty, not square, not finite or not symmetric up to rounding.</summary>
    [MethodImpl(Hot)]
    public static void RequireSymmetric<T>(ReadOnlySpan2D<T> matrix, string name, Workspace? workspace, int firstRow = 0)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        Require.Square(matrix, name);
        RequireFilled(matrix, name);
        if (IsSymmetric(matrix)) return;
        using Scope scope = Workspace.Enter(workspace);
        SymmetryRule.Require(new StoredRows<T>(matrix, scope), name, scope.Workspace, firstRow);
    }

    /// <summary>
    /// Refuses a matrix that is not symmetric, or that has an eigenvalue below −√ε times its norm: a moment that was summed
    /// from many terms is semidefinite only roughly.
    /// </summary>
    [MethodImpl(Hot)]
    public static void RequireSemidefinite<T>(ReadOnlySpan2D<T> matrix, string name, Workspace? workspace)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        RequireSymmetric(matrix, name, workspace);
        (double smallest, double largest) = Extremes(matrix, workspace);
        if (smallest >= -Math.Sqrt(Precision<T>.Widen(Precision<T>.Epsilon)) * largest) return;
        throw new ArgumentException(
            FormattableString.Invariant($"{name} has the eigenvalue {smallest}, but must be positive semidefinite."), name);
    }

    /// <summary>The number of matrices of a given height that lie one under another.</summary>
    [MethodImpl(Hot)]
    public static int CountStacked<T>(ReadOnlySpan2D<T> stack, int rows, string name)
    {
        if (rows > 0 && stack.Height > 0 && stack.Width > 0 && stack.Height % rows == 0) return stack.Height / rows;
        throw new ArgumentException(
            $"{name} is {stack.Height} × {stack.Width}, but must be a stack of matrices with {rows} rows each.", name);
    }

    [MethodImpl(Hot)]
    private static T Rounding<T>(ReadOnlySpan2D<T> matrix)
        where T : unmanaged, IFloatingPointIeee754<T> =>
        Precision<T>.Of(Semidefinite.RoundingTolerance<T>(matrix.Height) * LargestEntry(matrix));

    [MethodImpl(Hot)]
    private static bool MirrorsAgree<T>(ReadOnlySpan2D<T> matrix, T allowance)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        const int RowsPerPoll = 64;
        for (int first = 0; first < matrix.Height; first += RowsPerPoll)
        {
            Cancellation.Poll();
            if (!MirrorsAgree(matrix, first, Math.Min(first + RowsPerPoll, matrix.Height), allowance)) return false;
        }

        return true;
    }

    [MethodImpl(Standalone)]
    private static bool MirrorsAgree<T>(ReadOnlySpan2D<T> matrix, int first, int end, T allowance)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        for (int i = first; i < end; i++)
        {
            ReadOnlySpan<T> row = matrix.GetRowSpan(i)[..i];
            for (int j = 0; j < row.Length; j++)
            {
                if (T.Abs(row[j] - matrix.DangerousGetReferenceAt(j, i)) > allowance) return false;
            }
        }

        return true;
    }
}
