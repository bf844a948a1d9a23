namespace FastSketch.Sparse;

/// <summary>Turns a residual into a correction of x, for as many right-hand sides as V has lanes. The lanes never mix.</summary>
/// <remarks>
/// For a dominant matrix it runs preconditioned conjugate gradients on the Schur complement, in float if the system is large.
/// For any other it runs them on the matrix itself, or just applies an exact factor. A lane that is done takes steps of length
/// zero.
/// </remarks>
internal ref struct Corrector<T, V>
    where T : unmanaged, IFloatingPointIeee754<T>
    where V : unmanaged, IVector<V, double>
{
    /// <summary>The lanes whose last run met its goal.</summary>
    public V Reached;

    /// <summary>The lanes that met a direction without positive energy.</summary>
    public V NotDefinite;

    private readonly PreparedSystem<T> _system;
    private readonly Workspace _workspace;

    // The residual, and after a run the correction: in the order of elimination if the matrix is dominant.
    private readonly Span<V> _vector;

    [MethodImpl(Hot)]
    public Corrector(PreparedSystem<T> system, scoped in Scope scope)
    {
        (_system, _workspace) = (system, scope.Workspace);
        _vector = scope.Rent<V>(system.IsDominant ? system.Approximate.Outer + system.Approximate.InnerLength : system.Rows);
    }

    /// <summary>Whether <see cref="Run"/> can iterate in float, which halves its memory.</summary>
    public readonly bool HasSingle
    {
        [MethodImpl(Inline)]
        get => _system.IsDominant && _system.Approximate.IteratesInSingle && V.Count != 2;
    }

    /// <summary>The largest entry of the last correction.</summary>
    public readonly V Change { [MethodImpl(Inline)] get => Panels.MaxAbs<V>(_vector); }

    /// <summary>Takes a residual in the range of the matrix.</summary>
    [MethodImpl(Hot)]
    public readonly void Load(ReadOnlySpan<V> r)
    {
        if (_system.IsDominant) _system.Approximate.Permute(r, _vector);
        else r.CopyTo(_vector);
    }

    /// <summary>Adds to x a correction that shrinks the residual by a factor, or as far as rounding lets one run go.</summary>
    /// <param name="x">The solution.</param>
    /// <param name="length">That of the residual which was loaded.</param>
    /// <param name="unit">What the correction is multiplied by, if the residual was scaled.</param>
    /// <param name="factor">The factor.</param>
    /// <param name="active">The lanes to correct.</param>
    /// <param name="single">Whether to iterate in float.</param>
    /// <param name="tally">Counts the iterations.</param>
    [MethodImpl(Hot)]
    public void Run(Span<V> x, V length, V unit, V factor, V active, bool single, ref Tally<V> tally)
    {
        V size = length * unit, moving = active & V.LessThan(V.Zero, length);
        V scale = (V.Broadcast(1) / length) & moving, goal = WithinReach(factor, single);
        Reached = V.Select(moving, V.Zero, active);
        if (!_system.IsDominant)
        {
            IterateOnMatrix(scale, size, goal, moving, ref tally);
            Panels.Keep(moving, _vector);
            Panels.Scale(size & moving, _vector);
            Panels.AddScaled(V.Broadcast(1), _vector, x);
            return;
        }

        Factorization<T> core = _system.Approximate;
        Span<V> inner = _vector[core.Outer..];
        core.Schur.Reduce(_vector);
        if (!single) IterateOnSchur<V, double>(inner, scale, size, goal, moving, ref tally);
        else if (V.Count == 1) IterateOnSchur<ScalarVector<float>, float>(inner, scale, size, goal, moving, ref tally);
        else if (V.Count == 4) IterateOnSchur<PortableVector<float>, float>(inner, scale, size, goal, moving, ref tally);
        else if (V.Count == 8) IterateOnSchur<Avx2Vector<float>, float>(inner, scale, size, goal, moving, ref tally);
        Panels.Scale(length, inner);
        core.Schur.Extend(_vector);
        Panels.Keep(moving, _vector);
        if (V.SignBits(V.Equal(unit, V.Broadcast(1))) != (1u << V.Count) - 1) Panels.Scale(unit, _vector);
        core.AddUnpermuted(_vector, x);
    }

    // The true residual follows the iteration's own only so far. Two runs in float reach 10⁻⁸.
    [MethodImpl(Inline)]
    private readonly V WithinReach(V factor, bool single)
    {
        if (single) return V.Select(V.LessThan(factor, V.Broadcast(1e-6)), V.Broadcast(1e-4), factor);

        // A spring can hold a stiff part in the wrong place at the cost of a tiny residual, and further steps are few.
        if (_system.Method == SolveMethod.Direct) return V.Broadcast(1e-13);
        bool isRough = _system is { IsDominant: true, Approximate: { IsSingle: true } or { PivotRaise: > 1 } or { Leaks: true } };
        return V.Max(factor, V.Broadcast(isRough ? 1e-9 : 1e-13));
    }

    // Replaces a right-hand side of the Schur complement by its solution, divided by the residual's length.
    [MethodImpl(Hot)]
    private void IterateOnSchur<F, S>(Span<V> x, V scale, V size, V goal, V active, ref Tally<V> tally)
        where F : unmanaged, IVector<F, S>
        where S : unmanaged, IFloatingPointIeee754<S>
    {
        using Scope scope = Workspace.Enter(_workspace);
        Factorization<T> core = _system.Approximate;
        var vectors = new IterationVectors<V, F, S>(x.Length, scope);
        V sheets = V.Broadcast((double)core.Rows / core.Vertices);
        vectors.Start(scale, x);
        V rho = IterationVectors<V, F, S>.Widen(core.Precondition<F, S>(vectors.P)), least = rho;
        V noise = V.Broadcast(Precision<S>.IsDouble ? 1e-30 : 1e-14) * rho;
        Reached |= active & V.Equal(rho, V.Zero);
        do
        {
            Cancellation.Poll();
            core.Schur.AddProduct<F, S>(vectors.P, vectors.Q);
            V alpha = rho / vectors.Curvature();
            active &= V.LessThan(V.Abs(alpha), V.Broadcast(double.PositiveInfinity));
            V residual = V.Sqrt(sheets * vectors.Descend(alpha &= active));
            tally.Step(active, size * residual);
            Reached |= active & V.LessThanOrEqual(residual, goal);
            active &= V.LessThan(goal, residual) & tally.MayIterate;

            // Once the error's energy is down to rounding, or has risen far above its least, further steps only add noise.
            V next = V.SignBits(active) == 0 ? V.Zero : IterationVectors<V, F, S>.Widen(core.Precondition<F, S>(vectors.Q));
            Reached |= active & V.LessThanOrEqual(next, noise);
            active &= V.LessThan(noise, next) & V.LessThan(next, V.Broadcast(1e6) * least);
            vectors.Turn(alpha, (next / rho) & active, x);
            (rho, least) = (next, V.Min(next, least));
        }
        while (V.SignBits(active) != 0);
    }

    // The same for the matrix itself.
    [MethodImpl(Hot)]
    private void IterateOnMatrix(V scale, V size, V goal, V active, ref Tally<V> tally)
    {
        Span<V> x = _vector;
        SolveMethod method = _system.Method;
        Panels.Scale(scale, x);
        if (method == SolveMethod.Direct && _system.Direct.IsExact)
        {
            _system.Precondition(method, x, _workspace);
            tally.Step(active, V.Zero);
            Reached |= active;
            return;
        }

        using Scope scope = Workspace.Enter(_workspace);
        Span<V> r = scope.Rent<V>(x.Length), p = scope.Rent<V>(x.Length), q = scope.Rent<V>(x.Length);
        x.CopyTo(r);
        x.Clear();
        p.Clear();
        for (V rho = V.Broadcast(1); V.SignBits(active) != 0;)
        {
            Cancellation.Poll();
            r.CopyTo(q);
            _system.Precondition(method, q, _workspace);
            V next = Panels.Dot<V>(r, q);
            Panels.Keep(active, q);
            Panels.Turn((next / rho) & active, q, p);
            _system.Multiply(p, q);
            V curvature = Panels.Dot<V>(p, q), alpha = (rho = next) / curvature;

            // A direct factor has the signs of the matrix, so the iteration goes through negative energies as well.
            V positive = V.LessThan(V.Zero, curvature) & V.LessThan(V.Zero, rho);
            NotDefinite |= V.Select(positive, V.Zero, active);
            active &= V.LessThan(V.Zero, V.Abs(alpha)) & V.LessThan(V.Abs(alpha), V.Broadcast(double.PositiveInfinity));
            if (method != SolveMethod.Direct) active &= positive;

            Panels.AddScaled(alpha & active, p, x);
            Panels.AddScaled(-alpha & active, q, r);
            _system.BalanceResidual(r, _workspace);
            V residual = V.Sqrt(Panels.Dot<V>(r, r));
            tally.Step(active, size * residual);
            Reached |= active & V.LessThanOrEqual(residual, goal);
            active &= V.LessThan(goal, residual) & tally.MayIterate;
        }
    }
}
