using FastSketch.Sparse;

namespace FastSketch.Algorithms;

/// <summary>
/// Solves <c>A·x = b</c> for any symmetric, definite operator of either sign by the method of Hestenes and Stiefel. A
/// semidefinite operator serves if b lies in its range. Symmetry is not checked.
/// </summary>
public static class ConjugateGradients
{
    private const int MaxRestarts = 10;

    /// <summary>Solves without a preconditioner. Allocates nothing.</summary>
    /// <inheritdoc cref="Solve{T, TOperator, TPreconditioner}"/>
    [MethodImpl(Hot)]
    public static SolveResult Solve<T, TOperator>(
        TOperator a, ReadOnlySpan<T> rhs, Span<T> x, double? tolerance = null, SolveOptions options = default,
        Workspace? workspace = null, CancellationToken cancellationToken = default)
        where T : unmanaged, IFloatingPointIeee754<T>
        where TOperator : ILinearOperator<T>, allows ref struct
    {
        var identity = new Identity<T>(Require.SquareOperator<T, TOperator>(ref a));
        return Solve(a, identity, rhs, x, tolerance, options, workspace, cancellationToken);
    }

    /// <summary>Solves with a preconditioner. Allocates nothing.</summary>
    /// <typeparam name="T"><see cref="float"/> or <see cref="double"/>.</typeparam>
    /// <typeparam name="TOperator">The type of the operator: a class, a struct or a ref struct.</typeparam>
    /// <typeparam name="TPreconditioner">The type of the preconditioner, likewise.</typeparam>
    /// <param name="a">The operator.</param>
    /// <param name="preconditioner">
    /// A symmetric, definite stand-in for A⁻¹, such as <see cref="JacobiPreconditioner{T}"/> or
    /// <see cref="LaplacianFactor{T}"/>.
    /// </param>
    /// <param name="rhs">b.</param>
    /// <param name="x">The destination.</param>
    /// <param name="tolerance">The relative residual to reach: 10⁻⁸ by default, or 10⁻⁵ in <see cref="float"/>.</param>
    /// <param name="options">A starting guess, a limit on the iterations, a residual history.</param>
    /// <param name="workspace">Where the call runs; it is passed on to the operators.</param>
    /// <param name="cancellationToken">Checked in every iteration.</param>
    /// <returns>
    /// How it ended. The residual is judged also with its rows scaled: by Jacobi's preconditioner if that is given, and
    /// otherwise by two further products.
    /// </returns>
    /// <exception cref="ArgumentException">
    /// A size is wrong, x overlaps b, the tolerance is not positive, or b, the guess or a product is not finite.
    /// </exception>
    /// <exception cref="OperationCanceledException">The call was cancelled.</exception>
    [MethodImpl(Hot)]
    public static SolveResult Solve<T, TOperator, TPreconditioner>(
        TOperator a, TPreconditioner preconditioner, ReadOnlySpan<T> rhs, Span<T> x, double? tolerance = null,
        SolveOptions options = default, Workspace? workspace = null, CancellationToken cancellationToken = default)
        where T : unmanaged, IFloatingPointIeee754<T>
        where TOperator : ILinearOperator<T>, allows ref struct
        where TPreconditioner : ILinearOperator<T>, allows ref struct
    {
        using var watch = Cancellation.Watch(cancellationToken);
        Holds.GuardsOf(ref preconditioner).First?.YieldToWriter(cancellationToken);
        using var readOperator = Holds.Read(ref a, cancellationToken);
        using var readPreconditioner = Holds.Read(ref preconditioner, cancellationToken);
        int order = Require.SquareOperator<T, TOperator>(ref a);
        if (Require.SquareOperator<T, TPreconditioner>(ref preconditioner) != order)
            Require.ThrowShape(nameof(preconditioner), preconditioner.Rows, preconditioner.Columns, order, order);
        double goal = options.Check(rhs, x, order, tolerance);
        options = options with { MaxIterations = options.MaxIterations ?? int.CreateSaturating(100 + (10L * order)) };

        using Scope scope = Workspace.Enter(workspace);
        var iteration = new Iteration<T, TOperator, TPreconditioner>(a, preconditioner, rhs, x, options, scope);
        StopReason reason = iteration.Refine(iteration.Start(), goal);
        if (reason == StopReason.Converged && iteration.Residual > 0) reason = iteration.Refine(iteration.ScaleRows(), goal);
        return new SolveResult
        {
            Converged = reason == StopReason.Converged,
            StopReason = reason,
            Iterations = iteration.Count,
            RelativeResidual = iteration.Residual,
        };
    }

    // The misfit is the relative residual, and after ScaleRows the worse of that and its scaled counterpart.
    private ref struct Iteration<T, TOperator, TPreconditioner>
        where T : unmanaged, IFloatingPointIeee754<T>
        where TOperator : ILinearOperator<T>, allows ref struct
        where TPreconditioner : ILinearOperator<T>, allows ref struct
    {
        private readonly ReadOnlySpan<T> _rhs;
        private readonly Span<T> _x, _r, _p, _q, _probed;
        private readonly SolveOptions _options;
        private readonly Workspace _workspace;
        private readonly double _rhsNorm;
        private TOperator _a;
        private TPreconditioner _preconditioner;
        private ReadOnlySpan<T> _weights;
        private double _weightedNorm;

        [MethodImpl(Hot)]
        public Iteration(
            TOperator a, TPreconditioner preconditioner, ReadOnlySpan<T> rhs, Span<T> x, SolveOptions options, Scope scope)
        {
            _a = a;
            _preconditioner = preconditioner;
            _rhs = rhs;
            _x = x;
            _r = scope.Rent<T>(x.Length);
            _p = scope.Rent<T>(x.Length);
            _q = scope.Rent<T>(x.Length);
            _probed = scope.Rent<T>(IsJacobi ? 0 : x.Length);
            (_options, _workspace, _rhsNorm) = (options, scope.Workspace, Vectors.Norm(rhs));
        }

        public int Count { [MethodImpl(Inline)] get; private set; }

        /// <summary>The true relative residual of x.</summary>
        public double Residual { [MethodImpl(Inline)] get; private set; }

        private static bool IsJacobi { [MethodImpl(Inline)] get => typeof(TPreconditioner) == typeof(JacobiPreconditioner<T>); }

        private static double Epsilon { [MethodImpl(Inline)] get => Precision<T>.Widen(Precision<T>.Epsilon); }

        /// <summary>Returns the misfit of the first x.</summary>
        [MethodImpl(Hot)]
        public double Start()
        {
            if (_options.UseStartingGuess && _rhsNorm > 0) return TakeResidual();
            _x.Clear();
            _rhs.CopyTo(_r);
            _options.Record(0, Residual = Math.Sign(_rhsNorm));
            return Residual;
        }

        /// <summary>Judges the scaled residual too from now on, and returns the misfit.</summary>
        [MethodImpl(Hot)]
        public double ScaleRows()
        {
            if (!IsJacobi) RowWeights.Probe(ref _a, _probed, _workspace);
            _weights = IsJacobi ? Unsafe.As<TPreconditioner, JacobiPreconditioner<T>>(ref _preconditioner).Inverses : _probed;
            _weightedNorm = WeightedNorm(_rhs);
            return Math.Max(Residual, ScaledResidual());
        }

        // The recurrence drifts from the true residual. Starting again from that helps until rounding is all that is left.
        [MethodImpl(Hot)]
        public StopReason Refine(double misfit, double goal)
        {
            StopReason obstacle = StopReason.Rounding;
            for (int restart = 0; restart <= MaxRestarts && misfit > goal && Count < _options.MaxIterations; restart++)
            {
                double before = misfit;
                obstacle = Run(misfit, 0.98 * goal);
                misfit = TakeResidual();
                if (!(misfit < before / 2)) break;
            }

            if (misfit <= goal) return StopReason.Converged;
            return obstacle == StopReason.Rounding && Count >= _options.MaxIterations ? StopReason.IterationLimit : obstacle;
        }

        [MethodImpl(Hot)]
        private double TakeResidual()
        {
            _a.Multiply(_x, _r, _workspace);
            Vectors.Combine(T.One, _rhs, -T.One, _r);
            Residual = Vectors.Norm<T>(_r) / _rhsNorm;
            if (double.IsNaN(Residual)) Require.ThrowProductNotFinite<T, TOperator>(ref _a, _r);
            _options.Record(Count, Residual);
            return Math.Max(Residual, ScaledResidual());
        }

        [MethodImpl(Inline)]
        private readonly double ScaledResidual() =>
            double.IsNormal(_weightedNorm) ? WeightedNorm(_r) / _weightedNorm / PreparedSystem<T>.ScaleSlack : 0;

        [MethodImpl(Hot)]
        private readonly double WeightedNorm(ReadOnlySpan<T> r)
        {
            Vectors.MultiplyEach(r, _weights, _q);
            return Vectors.Norm<T>(_q);
        }

        /// <summary>Iterates from r until the recurrence meets the goal. Returns what is to blame if x still misses it.</summary>
        [MethodImpl(Hot)]
        private StopReason Run(double misfit, double goal)
        {
            // With r near 1, no square leaves the range of T unless the operator's entries nearly do.
            // Among unequal rows the mean of r and z must be, or the energy of the light rows would vanish.
            double size = Precision<T>.Widen(Vectors.MaxAbs<T>(_r));
            if (IsJacobi && double.IsNormal(_weightedNorm)) size = Math.Sqrt(size) * Math.Sqrt(WeightedNorm(_r));
            T scale = Precision<T>.UnitScale(Precision<T>.Of(size)), rho = T.Zero, firstStep = T.Zero;
            Vectors.Scale(scale, _r, _r);
            double toRelative = Residual / Vectors.Norm<T>(_r);
            goal = Math.Max(goal, Epsilon * misfit);
            for (bool first = true; misfit > goal && Count < _options.MaxIterations; first = false)
            {
                Cancellation.Poll();
                Span<T> z = typeof(TPreconditioner) == typeof(Identity<T>) ? _r : _q;
                if (z != _r) _preconditioner.Multiply(_r, z, _workspace);
                T next = Vectors.Dot<T>(_r, z);
                if (!T.IsFinite(next))
                    Require.ThrowProductNotFinite<T, TPreconditioner>(ref _preconditioner, z, "preconditioner");
                if (next == T.Zero) return StopReason.Singular;
                if (!first && next > T.Zero != rho > T.Zero) return StopReason.NotDefinite;
                Vectors.Combine(T.One, z, first ? T.Zero : next / rho, _p);
                rho = next;

                _a.Multiply(_p, _q, _workspace);
                T curvature = Vectors.Dot<T>(_p, _q), alpha = rho / curvature;
                if (!T.IsFinite(curvature)) Require.ThrowProductNotFinite<T, TOperator>(ref _a, _q);
                if (first) firstStep = alpha;
                if (!T.IsFinite(alpha / scale) || alpha > T.Zero != firstStep > T.Zero) return CauseOfBreakdown(alpha, firstStep);
                Vectors.AddScaled(alpha / scale, _p, _x);
                Vectors.AddScaled(-alpha, _q, _r);
                double residual = toRelative * Vectors.Norm<T>(_r);
                _options.Record(++Count, residual);
                misfit = Math.Max(residual, PreparedSystem<T>.ScaleSlack * ScaledResidual() / Precision<T>.Widen(scale));

                // Only a system without a solution makes the residual grow so much.
                if (residual * Epsilon > Math.Max(1, toRelative)) return StopReason.Singular;
            }

            return StopReason.Rounding;
        }

        // A direction whose energy is zero or of the wrong sign is a null vector if it is far cheaper to go along than the first.
        [MethodImpl(Hot)]
        private readonly StopReason CauseOfBreakdown(T step, T firstStep)
        {
            bool isNull = T.IsFinite(firstStep)
                ? Math.Abs(Precision<T>.Widen(step / firstStep)) * Math.Sqrt(Epsilon) > 1
                : Vectors.MaxAbs<T>(_q) == T.Zero;
            return isNull ? StopReason.Singular : StopReason.NotDefinite;
        }
    }

    private readonly struct Identity<T>(int order) : ILinearOperator<T>
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        public int Rows => order;

        public int Columns => order;

        public void Multiply(ReadOnlySpan<T> x, Span<T> y, Workspace? workspace = null) => x.CopyTo(y);
    }
}
