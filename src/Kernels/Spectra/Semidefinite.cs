namespace FastSketch.Kernels;

/// <summary>The outcome of a test of the semidefinite order.</summary>
public readonly record struct SemidefiniteResult
{
    /// <summary>Whether <see cref="SmallestEigenvalue"/> is at least −<see cref="Allowance"/>.</summary>
    public bool Holds => SmallestEigenvalue >= -Allowance;

    /// <summary>The smallest eigenvalue of the matrix, or of the difference: the margin by which the order holds.</summary>
    public double SmallestEigenvalue { get; init; }

    /// <summary>The tolerance as an absolute number.</summary>
    public double Allowance { get; init; }
}

/// <summary>Tests of the semidefinite (Loewner) order: a ⪯ b if b − a has no negative eigenvalue.</summary>
/// <remarks>Only lower triangles are read. A call allocates nothing once the workspace has seen the order.</remarks>
public static unsafe class Semidefinite
{
    /// <summary>Tests whether 0 ⪯ a.</summary>
    /// <typeparam name="T"><see cref="float"/> or <see cref="double"/>.</typeparam>
    /// <param name="a">The matrix, n × n.</param>
    /// <param name="tolerance">How far below 0 an eigenvalue may lie, relative to ‖a‖; 4nε by default.</param>
    /// <param name="workspace">Scratch and threads; without one, pooled scratch and the caller's thread.</param>
    /// <param name="cancellationToken">Stops the call.</param>
    /// <exception cref="ArgumentException">The matrix is not square or not finite, or the tolerance is negative.</exception>
    /// <exception cref="OperationCanceledException">The call was cancelled.</exception>
    [MethodImpl(Hot)]
    public static SemidefiniteResult Test<T>(
        ReadOnlySpan2D<T> a, double? tolerance = null, Workspace? workspace = null, CancellationToken cancellationToken = default)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        Require.Square(a);
        Require.NonNegative(tolerance ?? 0, nameof(tolerance));
        return Judge(a, entry: 0, unit: 1, tolerance, workspace, cancellationToken);
    }

    /// <inheritdoc cref="Test{T}(ReadOnlySpan2D{T}, double?, Workspace, CancellationToken)"/>
    [MethodImpl(Inline)]
    public static SemidefiniteResult Test<T>(
        Span2D<T> a, double? tolerance = null, Workspace? workspace = null, CancellationToken cancellationToken = default)
        where T : unmanaged, IFloatingPointIeee754<T> => Test((ReadOnlySpan2D<T>)a, tolerance, workspace, cancellationToken);

    /// <summary>Tests whether a ⪯ b.</summary>
    /// <typeparam name="T"><see cref="float"/> or <see cref="double"/>.</typeparam>
    /// <param name="a">The matrix that should be the smaller, n × n.</param>
    /// <param name="b">The matrix that should be the larger, n × n.</param>
    /// <param name="tolerance">
    /// How far below 0 an eigenvalue of b − a may lie, relative to the largest of ‖b − a‖ and the absolute entries of a and b;
    /// 4nε by default.
    /// </param>
    /// <param name="workspace">Scratch and threads; without one, pooled scratch and the caller's thread.</param>
    /// <param name="cancellationToken">Stops the call.</param>
    /// <exception cref="ArgumentException">
    /// The shapes do not fit, an entry is not finite, or the tolerance is negative.
    /// </exception>
    /// <exception cref="OperationCanceledException">The call was cancelled.</exception>
    [MethodImpl(Hot)]
    public static SemidefiniteResult TestOrder<T>(
        ReadOnlySpan2D<T> a, ReadOnlySpan2D<T> b, double? tolerance = null,
        Workspace? workspace = null, CancellationToken cancellationToken = default)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        Require.Square(a);
        Require.Shape(b, a.Height, a.Height);
        Require.NonNegative(tolerance ?? 0, nameof(tolerance));
        using var watch = Cancellation.Watch(cancellationToken);
        T entry;
        fixed (T* pinA = a, pinB = b)
            entry = T.Max(Magnitudes.LargestInLower<T>(new(a), nameof(a)), Magnitudes.LargestInLower<T>(new(b), nameof(b)));

        using Scope scope = Workspace.Enter(workspace);
        Span2D<T> difference = scope.RentMatrix<T>(a.Height, a.Height);
        T scale = Precision<T>.UnitScale(entry);
        Poller poller = default;
        for (int i = 0; i < a.Height; poller.Count(++i))
        {
            Vectors.Scale(scale, b.GetRowSpan(i)[..(i + 1)], difference.GetRowSpan(i));
            Vectors.AddScaled(-scale, a.GetRowSpan(i)[..(i + 1)], difference.GetRowSpan(i));
        }

        double unit = 1 / Precision<T>.Widen(scale);
        return Judge<T>(difference, Precision<T>.Widen(entry * scale), unit, tolerance, scope.Workspace, cancellationToken);
    }

    /// <inheritdoc cref="TestOrder{T}(ReadOnlySpan2D{T}, ReadOnlySpan2D{T}, double?, Workspace, CancellationToken)"/>
    [MethodImpl(Inline)]
    public static SemidefiniteResult TestOrder<T>(
        Span2D<T> a, Span2D<T> b, double? tolerance = null,
        Workspace? workspace = null, CancellationToken cancellationToken = default)
        where T : unmanaged, IFloatingPointIeee754<T> =>
        TestOrder((ReadOnlySpan2D<T>)a, (ReadOnlySpan2D<T>)b, tolerance, workspace, cancellationToken);

    /// <summary>How far, relative to the norm, rounding alone moves an eigenvalue.</summary>
    [MethodImpl(Inline)]
    internal static double RoundingTolerance<T>(int order)
        where T : unmanaged, IFloatingPointIeee754<T> => 4.0 * order * Precision<T>.Widen(Precision<T>.Epsilon);

    // The matrix and the entry are measured in the given unit.
    [MethodImpl(Hot)]
    private static SemidefiniteResult Judge<T>(
        ReadOnlySpan2D<T> a, double entry, double unit, double? tolerance,
        Workspace? workspace, CancellationToken cancellationToken)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        using Scope scope = Workspace.Enter(workspace);
        Span<T> values = scope.Rent<T>(a.Height);
        double scale = Precision<T>.Widen(SymmetricEigen.Solve(a, values, default, scope.Workspace, cancellationToken));
        double relative = tolerance ?? RoundingTolerance<T>(a.Height), norm = Precision<T>.Widen(Vectors.MaxAbs<T>(values));
        return new SemidefiniteResult
        {
            SmallestEigenvalue = values.IsEmpty ? 0 : Precision<T>.Widen(values[0]) / scale * unit,
            Allowance = Math.Max(relative * norm / scale, relative * entry) * unit,
        };
    }
}
