namespace FastSketch.Kernels;

/// <summary>The rank, the signs and the condition of a symmetric matrix, whatever units its rows are measured in.</summary>
/// <remarks>
/// They are read from the eigenvalues of the matrix scaled to a unit diagonal, which for a covariance is the correlation matrix.
/// An eigenvalue that the rounding of the entries explains counts as zero.
/// </remarks>
public readonly record struct Conditioning
{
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
    /// The relative error that the entries may have, if they are coarser than their type: 5e-6 for six printed digits.
    /// It lowers the rank only where the eigenvalues show that the entries were rounded.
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
        return ZeroEigenvalues.Find<T>(wide, units, known: 0, rounding, scope.Workspace).Conditioning;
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
}
