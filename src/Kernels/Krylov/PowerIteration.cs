namespace FastSketch.Kernels;

/// <summary>The dominant eigenpair, or the spectral norm, by repeated products, in the memory of a few vectors.</summary>
/// <remarks>
/// The error shrinks by |λ₂/λ₁| in each step, so <see cref="Lanczos"/> needs far fewer products where that ratio is near 1.
/// With a workspace, a call allocates nothing after the first of its shape.
/// </remarks>
public static class PowerIteration
{
    // A residual of no more roundings than this is what the products themselves leave.
    private const double ResidualRoundings = 64;

    /// <summary>Computes the eigenvalue of largest size and its eigenvector. Of λ and −λ, either is found.</summary>
    /// <typeparam name="T"><see cref="float"/> or <see cref="double"/>.</typeparam>
    /// <typeparam name="TOperator">The type of the operator: a class, a struct or a ref struct.</typeparam>
    /// <param name="a">A symmetric operator.</param>
    /// <param name="vector">Receives the unit eigenvector. It is not read: the start is random.</param>
    /// <param name="options">The tolerance, the limits and the seed.</param>
    /// <param name="workspace">Scratch and threads; without one, pooled scratch and the caller's thread.</param>
    /// <param name="cancellationToken">Checked before each product.</param>
    /// <exception cref="ArgumentException">A shape or an option does not fit, or a product is not finite.</exception>
    /// <exception cref="OperationCanceledException">The token was cancelled.</exception>
    [MethodImpl(Hot)]
    public static EigenvalueResult Eigenpair<T, TOperator>(
        TOperator a, Span<T> vector, EigenOptions options = default,
        Workspace? workspace = null, CancellationToken cancellationToken = default)
        where T : unmanaged, IFloatingPointIeee754<T>
        where TOperator : ILinearOperator<T>, allows ref struct
    {
        using var hold = Holds.Read(ref a, cancellationToken);
        using var watch = Cancellation.Watch(cancellationToken);
        Require.Length(vector, Require.SquareOperator<T, TOperator>(ref a));
        (double tolerance, int maxIterations, _) = options.Resolve<T>(1);
        using Scope scope = Workspace.Enter(workspace);
        Span2D<T> recent = scope.RentMatrix<T>(3, vector.Length);
        if (vector.IsEmpty) return new EigenvalueResult { Converged = true };

        Krylov.Randomize(recent.GetRowSpan(0), options.Seed, run: 0);
        Krylov.Normalize(recent.GetRowSpan(0));
        int steps = 0;
        bool done = false;
        for (; !done && steps < maxIterations; steps++)
        {
            cancellationToken.ThrowIfCancellationRequested();
            Span<T> current = recent.GetRowSpan(steps % 3), next = recent.GetRowSpan((steps + 1) % 3);
            Krylov.Multiply<T, TOperator>(ref a, current, next, scope.Workspace);
            if (Krylov.Normalize(next) == 0) current.CopyTo(next);
            if (steps == 0) continue;

            // Iterates two steps apart come to agree even if λ and −λ make neighbours alternate for ever.
            Span<T> change = recent.GetRowSpan((steps - 1) % 3);
            Vectors.AddScaled(-T.One, next, change);
            done = Vectors.Norm<T>(change) <= Math.Max(tolerance, 2 * Precision<T>.Widen(Precision<T>.Epsilon));
        }

        // The sum of two neighbours has lost the part of −λ, and their difference that of λ: take the longer.
        Span<T> last = recent.GetRowSpan(steps % 3), other = recent.GetRowSpan((steps - 1) % 3);
        Vectors.AddScaled(Krylov.Dot<T>(last, other) < 0 ? -T.One : T.One, other, last);
        Krylov.Normalize(last);
        T value = Krylov.Multiply<T, TOperator>(ref a, last, other, scope.Workspace);
        Vectors.AddScaled(-value, last, other);
        double residual = Vectors.Norm<T>(other), relative = residual == 0 ? 0 : residual / Math.Abs(Precision<T>.Widen(value));
        last.CopyTo(vector);
        StopReason miss = !done ? StopReason.IterationLimit
            : relative <= ResidualRoundings * Precision<T>.Widen(Precision<T>.Epsilon) ? StopReason.Rounding
            : StopReason.Stagnation;
        return new EigenvalueResult
        {
            Value = Precision<T>.Widen(value),
            Converged = relative <= tolerance,
            StopReason = relative <= tolerance ? StopReason.Converged : miss,
            Iterations = steps,
            RelativeResidual = relative,
            ErrorBound = residual + Krylov.ResidualError<T>(Precision<T>.Widen(value)),
        };
    }

    /// <summary>Estimates the spectral norm from below, by power iteration on AᵀA or AAᵀ.</summary>
    /// <typeparam name="T"><see cref="float"/> or <see cref="double"/>.</typeparam>
    /// <typeparam name="TOperator">The type of the operator: a class, a struct or a ref struct.</typeparam>
    /// <param name="a">An operator of any shape.</param>
    /// <param name="options">The tolerance, the limits and the seed.</param>
    /// <param name="workspace">Scratch and threads; without one, pooled scratch and the caller's thread.</param>
    /// <param name="cancellationToken">Checked before each product.</param>
    /// <exception cref="ArgumentException">An option is out of range, or a product is not finite.</exception>
    /// <exception cref="OperationCanceledException">The token was cancelled.</exception>
    [MethodImpl(Hot)]
    public static EigenvalueResult SpectralNorm<T, TOperator>(
        TOperator a, EigenOptions options = default, Workspace? workspace = null, CancellationToken cancellationToken = default)
        where T : unmanaged, IFloatingPointIeee754<T>
        where TOperator : ITransposableOperator<T>, allows ref struct
    {
        using var hold = Holds.Read(ref a, cancellationToken);
        using var watch = Cancellation.Watch(cancellationToken);
        using Scope scope = Workspace.Enter(workspace);
        var gram = new NormOperator<T, TOperator>(a, options.Seed, scope);
        EigenvalueResult result = Eigenpair(gram, scope.Rent<T>(gram.Rows), options, scope.Workspace, cancellationToken);
        return gram.SingularValue(result);
    }

    /// <inheritdoc cref="SpectralNorm{T, TOperator}"/>
    [MethodImpl(Inline)]
    public static EigenvalueResult SpectralNorm<T>(
        ITransposableOperator<T> a, EigenOptions options = default,
        Workspace? workspace = null, CancellationToken cancellationToken = default)
        where T : unmanaged, IFloatingPointIeee754<T> =>
        SpectralNorm<T, ITransposableOperator<T>>(a, options, workspace, cancellationToken);

    /// <inheritdoc cref="SpectralNorm{T, TOperator}"/>
    [MethodImpl(Inline)]
    public static EigenvalueResult SpectralNorm<T>(
        DenseOperator<T> a, EigenOptions options = default,
        Workspace? workspace = null, CancellationToken cancellationToken = default)
        where T : unmanaged, IFloatingPointIeee754<T> =>
        SpectralNorm<T, DenseOperator<T>>(a, options, workspace, cancellationToken);

    /// <inheritdoc cref="SpectralNorm{T, TOperator}"/>
    [MethodImpl(Inline)]
    public static EigenvalueResult SpectralNorm<T, TLeft, TRight>(
        DifferenceOperator<T, TLeft, TRight> a, EigenOptions options = default,
        Workspace? workspace = null, CancellationToken cancellationToken = default)
        where T : unmanaged, IFloatingPointIeee754<T>
        where TLeft : ITransposableOperator<T>, allows ref struct
        where TRight : ITransposableOperator<T>, allows ref struct =>
        SpectralNorm<T, DifferenceOperator<T, TLeft, TRight>>(a, options, workspace, cancellationToken);
}
