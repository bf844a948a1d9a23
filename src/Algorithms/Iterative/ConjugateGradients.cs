namespace FastSketch.Algorithms;

/// <summary>
/// Solves <c>A·x = b</c> for any symmetric, positive definite operator by the method of Hestenes and Stiefel. A semidefinite
/// operator serves if b lies in its range. Symmetry is not checked.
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
    /// A symmetric, positive definite stand-in for A⁻¹, such as <see cref="JacobiPreconditioner{T}"/> or
    /// <see cref="LaplacianFactor{T}"/>.
    /// </param>
    /// <param name="rhs">b.</param>
    /// <param name="x">The destination.</param>
    /// <param name="tolerance">The relative residual to reach: 10⁻⁸ by default, or 10⁻⁵ in <see cref="float"/>.</param>
    /// <param name="options">A starting guess, a limit on the iterations, a residual history.</param>
    /// <param name="workspace">Where the call runs; it is passed on to the operators.</param>
    /// <param name="cancellationToken">Checked in every iteration.</param>
    /// <returns>How it ended. It ends without converging if an operator turns out not to be positive.</returns>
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
        int order = Require.SquareOperator<T, TOperator>(ref a);
        if (Require.SquareOperator<T, TPreconditioner>(ref preconditioner) != order)
            Require.ThrowShape(nameof(preconditioner), preconditioner.Rows, preconditioner.Columns, order, order);
        double goal = options.Check(rhs, x, order, tolerance);
        options = options with { MaxIterations = options.MaxIterations ?? int.CreateSaturating(100 + (10L * order)) };

        using Scope scope = Workspace.Enter(workspace);
        var iteration = new Iteration<T, TOperator, TPreconditioner>(a, preconditioner, rhs, x, options, scope);
        double residual = iteration.Start();
        for (int restart = 0; restart <= MaxRestarts && residual > goal && iteration.Count < options.MaxIterations; restart++)
        {
            // The recurrence drifts from the true residual. Starting again from that helps until rounding is all that is left.
            double before = residual;
            iteration.Run(residual, 0.98 * goal, cancellationToken);
            residual = iteration.TakeResidual();
            if (!(residual < before / 2)) break;
        }

        return new SolveResult { Converged = residual <= goal, Iterations = iteration.Count, RelativeResidual = residual };
    }

    private ref struct Iteration<T, TOperator, TPreconditioner>
        where T : unmanaged, IFloatingPointIeee754<T>
        where TOperator : ILinearOperator<T>, allows ref struct
        where TPreconditioner : ILinearOperator<T>, allows ref struct
    {
        private readonly ReadOnlySpan<T> _rhs;
        private readonly Span<T> _x, _r, _p, _q;
        private readonly SolveOptions _options;
        private readonly Workspace _workspace;
        private readonly double _rhsNorm;
        private TOperator _a;
        private TPreconditioner _preconditioner;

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
            (_options, _workspace, _rhsNorm) = (options, scope.Workspace, Vectors.Norm(rhs));
        }

        public int Count { [MethodImpl(Inline)] get; private set; }

        /// <summary>Returns the relative residual of the first x.</summary>
        [MethodImpl(Hot)]
        public double Start()
        {
            if (_options.UseStartingGuess && _rhsNorm > 0) return TakeResidual();
            _x.Clear();
            _rhs.CopyTo(_r);
            _options.Record(0, Math.Sign(_rhsNorm));
            return Math.Sign(_rhsNorm);
        }

        [MethodImpl(Hot)]
        public double TakeResidual()
        {
            _a.Multiply(_x, _r, _workspace);
            Vectors.Combine(T.One, _rhs, -T.One, _r);
            double residual = Vectors.Norm<T>(_r) / _rhsNorm;
            if (double.IsNaN(residual)) Require.ThrowProductNotFinite<T, TOperator>(ref _a, _r);
            _options.Record(Count, residual);
            return residual;
        }

        /// <summary>Iterates from r until the recurrence meets the goal, or has lost all its digits.</summary>
        [MethodImpl(Hot)]
        public void Run(double residual, double goal, CancellationToken cancellationToken)
        {
            // With r near 1, no square leaves the range of T unless the operator's entries nearly do.
            T scale = Precision<T>.UnitScale(Vectors.MaxAbs<T>(_r)), rho = T.Zero;
            Vectors.Scale(scale, _r, _r);
            double toRelative = residual / Vectors.Norm<T>(_r);
            goal = Math.Max(goal, Precision<T>.Widen(Precision<T>.Epsilon) * residual);
            for (bool first = true; residual > goal && Count < _options.MaxIterations; first = false)
            {
                cancellationToken.ThrowIfCancellationRequested();
                Span<T> z = typeof(TPreconditioner) == typeof(Identity<T>) ? _r : _q;
                if (z != _r) _preconditioner.Multiply(_r, z, _workspace);
                T next = Vectors.Dot<T>(_r, z);
                if (!T.IsFinite(next))
                    Require.ThrowProductNotFinite<T, TPreconditioner>(ref _preconditioner, z, "preconditioner");
                Vectors.Combine(T.One, z, first ? T.Zero : next / rho, _p);
                rho = next;

                _a.Multiply(_p, _q, _workspace);
                T curvature = Vectors.Dot<T>(_p, _q), alpha = rho / curvature;
                if (!T.IsFinite(curvature)) Require.ThrowProductNotFinite<T, TOperator>(ref _a, _q);
                if (!(rho > T.Zero && curvature > T.Zero && T.IsFinite(alpha / scale))) return;
                Vectors.AddScaled(alpha / scale, _p, _x);
                Vectors.AddScaled(-alpha, _q, _r);
                residual = toRelative * Vectors.Norm<T>(_r);
                _options.Record(++Count, residual);

                // Only a system without a solution makes the residual grow so much.
                if (residual * Precision<T>.Widen(Precision<T>.Epsilon) > Math.Max(1, toRelative)) return;
            }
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
