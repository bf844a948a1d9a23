namespace FastSketch.Kernels;

/// <summary>The rank, the signs and the condition of a symmetric matrix, whatever units its rows are measured in.</summary>
/// <remarks>
/// They are read from the eigenvalues of the matrix scaled to a unit diagonal, which for a covariance is the correlation matrix.
/// An eigenvalue that the rounding of the entries explains counts as zero.
/// </remarks>
public readonly record struct Conditioning
{
    // Entries were mostly computed in their type, and not just stored in it. In double the eigensolver's own error comes on top.
    private const double EntryRoundings = 2, SolverRoundings = 12;

    /// <summary>The number of eigenvalues that are not zero.</summary>
    public int Rank { get; init; }

    /// <summary>The number of eigenvalues that are zero.</summary>
    public int Nullity { get; init; }

    /// <summary>The number of eigenvalues that are negative and not zero.</summary>
    public int NegativeEigenvalues { get; init; }

    /// <summary>
    /// The largest size of an eigenvalue of the scaled matrix, over the smallest that is not zero. It is 1 if the rank is 0.
    /// </summary>
    public double Condition { get; init; }

    /// <summary>Whether no eigenvalue is zero or negative.</summary>
    public bool IsPositiveDefinite => Nullity == 0 && NegativeEigenvalues == 0;

    /// <summary>Judges a matrix, at the cost of its eigenvalues. Allocates nothing with a warm workspace.</summary>
    /// <typeparam name="T"><see cref="float"/> or <see cref="double"/>.</typeparam>
    /// <param name="a">The matrix, n × n. Only its lower triangle is read.</param>
    /// <param name="rounding">
    /// The relative error of the entries, if they are coarser than their type: 5e-6 for six printed digits.
    /// </param>
    /// <param name="workspace">Scratch and threads; without one, pooled scratch and the caller's thread.</param>
    /// <param name="cancellationToken">Stops the call.</param>
    /// <exception cref="ArgumentException">The matrix is not square or not finite, or the rounding is out of range.</exception>
    /// <exception cref="OperationCanceledException">The call was cancelled.</exception>
    [MethodImpl(Hot)]
    public static Conditioning Of<T>(
        ReadOnlySpan2D<T> a, double rounding = 0, Workspace? workspace = null, CancellationToken cancellationToken = default)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        Require.Square(a);
        RequireRounding(rounding);
        using var watch = Cancellation.Watch(cancellationToken);
        using Scope scope = Workspace.Enter(workspace);
        Span2D<double> wide = Equilibration.Widen(a, scope);
        Span<double> units = scope.Rent<double>(a.Height);
        Equilibration.FindUnits(wide, units, scope.Workspace);
        return Judge<T>(wide, units, rounding, scope.Workspace);
    }

    /// <inheritdoc cref="Of{T}(ReadOnlySpan2D{T}, double, Workspace, CancellationToken)"/>
    [MethodImpl(Inline)]
    public static Conditioning Of<T>(
        Span2D<T> a, double rounding = 0, Workspace? workspace = null, CancellationToken cancellationToken = default)
        where T : unmanaged, IFloatingPointIeee754<T> => Of((ReadOnlySpan2D<T>)a, rounding, workspace, cancellationToken);

    /// <inheritdoc cref="Of{T}(ReadOnlySpan2D{T}, double, Workspace, CancellationToken)"/>
    [MethodImpl(Inline)]
    public static Conditioning Of<T>(
        T[,] a, double rounding = 0, Workspace? workspace = null, CancellationToken cancellationToken = default)
        where T : unmanaged, IFloatingPointIeee754<T> =>
        Of(new ReadOnlySpan2D<T>(a ?? throw new ArgumentNullException(nameof(a))), rounding, workspace, cancellationToken);

    [MethodImpl(Inline)]
    internal static void RequireRounding(double rounding)
    {
        if (rounding is not (>= 0 and < 1)) Require.ThrowRange(nameof(rounding), rounding, "at least 0 and below 1");
    }

    /// <summary>No eigenvalue of the scaled matrix above this is zero, if its entries are as fine as their type.</summary>
    [MethodImpl(Inline)]
    internal static double LargestZero<T>(int order)
        where T : unmanaged, IFloatingPointIeee754<T> =>
        (2 * EntryRoundings * Precision<T>.Widen(Precision<T>.Epsilon) * Math.Sqrt(order))
        + (SolverRoundings * Precision<double>.Epsilon * order);

    /// <summary>Judges a matrix whose entries came as <typeparamref name="T"/>, divided by units on both sides.</summary>
    [MethodImpl(Hot)]
    internal static Conditioning Judge<T>(
        ReadOnlySpan2D<double> a, ReadOnlySpan<double> units, double rounding, Workspace workspace)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        int order = a.Height;
        if (order == 0) return new Conditioning { Condition = 1 };
        using Scope scope = Workspace.Enter(workspace);
        Span2D<double> scaled = scope.RentMatrix<double>(order, order);
        Span<double> values = scope.Rent<double>(order);
        (double longestRow, double frobenius) = Scale(a, units, scaled, scope);
        SymmetricEigen.Values<double>(scaled, values, workspace, Cancellation.Current);

        // Errors of random signs have about the norm of a row of them. Only those that conspire reach the Frobenius norm.
        double norm = Vectors.MaxAbs<double>(values), epsilon = Precision<T>.Widen(Precision<T>.Epsilon);
        double likely = (2 * Math.Max(rounding, EntryRoundings * epsilon) * longestRow)
            + (SolverRoundings * Precision<double>.Epsilon * frobenius);
        double possible = likely + Math.Max(rounding * frobenius, 4 * order * epsilon * norm);

        // If rounding alone has given a definite matrix eigenvalues of the wrong sign, they show how large it is.
        double wrongSide = Math.Min(-values[0], values[^1]);
        double zero = Math.Min(wrongSide <= possible ? Math.Max(likely, 2 * wrongSide) : likely, norm / 2);
        (int rank, int negative, double least) = (0, 0, norm);
        foreach (double value in values)
        {
            if (Math.Abs(value) <= zero) continue;
            rank++;
            if (value < 0) negative++;
            least = Math.Min(least, Math.Abs(value));
        }

        double condition = rank > 0 ? norm / least : 1;
        return new() { Rank = rank, Nullity = order - rank, NegativeEigenvalues = negative, Condition = condition };
    }

    [MethodImpl(Hot)]
    private static (double LongestRow, double Frobenius) Scale(
        ReadOnlySpan2D<double> a, ReadOnlySpan<double> units, Span2D<double> scaled, Scope scope)
    {
        Span<double> reciprocals = scope.Rent<double>(units.Length);
        for (int i = 0; i < units.Length; i++) reciprocals[i] = 1 / units[i];
        (double longest, double sum) = (0, 0);
        Poller poller = default;
        for (int i = 0; i < units.Length; i++)
        {
            poller.Count(units.Length);
            Span<double> row = scaled.GetRowSpan(i);
            Vectors.MultiplyEach(a.GetRowSpan(i), reciprocals, row);
            Vectors.Scale(reciprocals[i], row, row);
            double square = Vectors.Dot<double>(row, row);
            (longest, sum) = (Math.Max(longest, square), sum + square);
        }

        return (Math.Sqrt(longest), Math.Sqrt(sum));
    }
}
