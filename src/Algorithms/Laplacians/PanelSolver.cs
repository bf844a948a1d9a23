using FastSketch.Sparse;

namespace FastSketch.Algorithms;

/// <summary>Solves for as many right-hand sides as V has lanes, by iterative refinement. The lanes never mix.</summary>
/// <remarks>
/// <para>
/// Each pass takes the true residual of the given matrix in double, and corrects x. The <i>misfit</i> of x is its residual
/// relative to b, relative to the load that fixed values leave, or with its rows scaled, whichever is worst.
/// </para>
/// <para>
/// Rounding x to T leaves a residual that can lie above the tolerance. A pass then changes x by next to nothing: x has
/// <i>settled</i>, as it lies within the tolerance of a vector that meets it. That is all that the default tolerance asks.
/// </para>
/// </remarks>
internal ref struct PanelSolver<T, V>
    where T : unmanaged, IFloatingPointIeee754<T>
    where V : unmanaged, IVector<V, double>
{
    private const int DefaultIterations = 2000, MaxPasses = 60;

    // An iteration attends to the heaviest rows that are still wrong, and the lighter ones gain in fits and starts. After a pass
    // that gained nothing they get a few more, each long enough to even out the preconditioner's spectrum.
    private const double MaxIdlePasses = 4, LightFactor = 1e-3;

    private readonly PreparedSystem<T> _system;
    private readonly Span2D<T> _solution;
    private readonly Workspace _workspace;
    private readonly V _tolerance;
    private readonly bool _isDefault, _usesGuess;
    private Tally<V> _tally;
    private Corrector<T, V> _corrector;

    // The right-hand side and x, both scaled.
    private Span<V> _b, _x;

    // What x is multiplied by on its way out, and what gives b unit length once its rows are scaled.
    private V _unit, _toScaled;

    // The length of b, and that of the load: b, unless some rows fix values.
    private V _rhsNorm, _load;

    // The length of the corrector's residual, and what that has been divided by.
    private V _length, _residualUnit;

    private Fit _fit, _written;
    private V _settled, _settledResidual;

    [MethodImpl(Hot)]
    public PanelSolver(PreparedSystem<T> system, Span2D<T> solution, double? tolerance, SolveOptions options, Workspace workspace)
    {
        (_system, _workspace, _usesGuess) = (system, workspace, options.UseStartingGuess);
        _solution = solution;
        _tolerance = V.Broadcast(SolveOptions.Resolve<T>(options, tolerance));
        _isDefault = tolerance is null;
        _tally = new(options.MaxIterations ?? DefaultIterations, options.History.Span);
    }

    private static V Infinity { [MethodImpl(Inline)] get => V.Broadcast(double.PositiveInfinity); }

    private static V One { [MethodImpl(Inline)] get => V.Broadcast(1); }

    private static double Epsilon { [MethodImpl(Inline)] get => Precision<T>.Widen(Precision<T>.Epsilon); }

    private readonly bool IsSingularByAssumption
    {
        [MethodImpl(Inline)]
        get => (_system.Assumptions & (Assumptions.Laplacian | Assumptions.Singular)) != 0;
    }

    // The lanes that have settled, where that is enough. A faint ground may be an accident, which x would then depend on.
    private readonly V SettledWell
    {
        [MethodImpl(Inline)]
        get => _system.HasFaintGround ? V.Zero
            : _isDefault ? _settled : _settled & V.LessThanOrEqual(_settledResidual, _tolerance);
    }

    private readonly V OnlyLightRowsMiss { [MethodImpl(Inline)] get => V.LessThanOrEqual(_fit.Unscaled, _tolerance); }

    private readonly V Unfinished
    {
        [MethodImpl(Inline)]
        get => V.Select(_settled, V.Zero, V.LessThan(_tolerance, _fit.Misfit) & V.LessThan(_fit.Misfit, Infinity))
            & _tally.MayIterate;
    }

    [MethodImpl(Hot)]
    public void Solve(in ReadOnlySpan2D<T> rhs, Span<SolveResult> results)
    {
        using Scope scope = Workspace.Enter(_workspace);
        _b = scope.Rent<V>(rhs.Height);
        _x = scope.Rent<V>(rhs.Height);
        _corrector = new(_system, scope);
        (V inconsistency, V unexplained) = LoadRightHandSide(rhs);
        _written = new Fit { Unscaled = Infinity, Misfit = Infinity };
        Start();
        if (_corrector.HasSingle) Refine(single: true);
        Refine(single: false);

        // Where no pass ran, or none gave finite numbers.
        V unwritten = V.Equal(_written.Misfit, Infinity);
        if (V.SignBits(unwritten) != 0) _x.Clear();
        _fit = FitOfZero();
        Write(unwritten);
        Report(inconsistency, unexplained, results);
    }

    // Loads the part that some x can produce. Returns the relative length of the rest, and the length of what no constant
    // explains of it.
    [MethodImpl(Hot)]
    private (V All, V Unexplained) LoadRightHandSide(in ReadOnlySpan2D<T> rhs)
    {
        Panels.Load(rhs, _b);
        _unit = V.Broadcast(_system.Scale) / Panels.Normalize(_b, V.Equal(One, One));
        (V constant, V other) = _system.Balance(_b, V.Equal(One, One), _workspace);

        // Removing a large mean leaves a mean of the size of its rounding error.
        V lost = constant + other, again = V.LessThan(V.Broadcast(1e-6), lost);
        if (V.SignBits(again) != 0) _system.Balance(_b, again, _workspace);
        V kept = Panels.Dot<V>(_b, _b), whole = V.Max(lost + kept, V.Broadcast(Precision<double>.TinySquare));
        _rhsNorm = V.Sqrt(kept);
        _tally.ToRelative = V.First(Relative(One, _rhsNorm));
        if (_system.HasUnequalRows) _toScaled = _system.ScaledUnit<V>(_b);
        return (V.Sqrt(lost / whole), V.Sqrt(other));
    }

    [MethodImpl(Hot)]
    private void Start()
    {
        V loaded = V.LessThan(V.Zero, _rhsNorm);
        _x.Clear();
        _load = _rhsNorm;
        if (_system.Anchors.Count > 0) StartFromAnchors(loaded);
        if (_usesGuess)
        {
            LoadGuess(loaded);
        }
        else if (_system.Anchors.Count == 0)
        {
            (_fit, _length, _residualUnit) = (FitOfZero(), _rhsNorm, One);
            _corrector.Load(_b);
        }

        _tally.Record(_fit.Residual * _rhsNorm);
    }

    // The load is what the other rows have of their own, with what the fixed values put on them.
    [MethodImpl(Hot)]
    private void StartFromAnchors(V loaded)
    {
        using Scope scope = Workspace.Enter(_workspace);
        Span<V> r = scope.Rent<V>(_b.Length);
        _b.CopyTo(r);
        _system.Anchors.ClearNoise(r, _b, share: 1);
        V own = Panels.Dot<V>(r, r);
        Measure(loaded, r);
        _load = V.Sqrt(own + (_length * _length));
        Judge(r);
        if (_usesGuess) return;
        Stage(r);
        Write(V.LessThanOrEqual(_fit.Misfit, _tolerance) | V.Select(_tally.MayIterate, V.Zero, loaded));
    }

    // A guess that is worse than zero, both in its residual and in the energy of its error, is dropped: it would cost
    // iterations, and where the matrix is weak, no pass could take its large entries out again.
    [MethodImpl(Hot)]
    private void LoadGuess(V loaded)
    {
        using Scope scope = Workspace.Enter(_workspace);
        Span<V> r = scope.Rent<V>(_b.Length);
        Panels.Load<T, V>(_solution, _x);
        Panels.Scale((One / _unit) & loaded, _x);
        Measure(loaded, r);

        V saving = Panels.Dot<V>(_x, _b) + Panels.Dot<V>(_x, r);
        V helps = V.LessThan(_length, _load) | V.LessThan(V.Zero, saving);
        V kept = V.Select(_tally.MayIterate, helps, loaded) & V.LessThan(_fit.Misfit, Infinity);
        if (V.SignBits(V.Select(kept, V.Zero, loaded)) != 0)
        {
            Panels.Keep(kept, _x);
            Measure(V.Select(kept, V.Zero, loaded), r);
        }

        Stage(r);
        Write(kept | V.LessThanOrEqual(_fit.Misfit, _tolerance));
    }

    // Runs passes for as long as they make headway.
    [MethodImpl(Hot)]
    private void Refine(bool single)
    {
        V open = Unfinished, lastChange = Infinity, idle = V.Zero, best = _fit.Misfit;
        for (int pass = 0; pass < MaxPasses && V.SignBits(open) != 0; pass++)
        {
            // A little below the tolerance, as the true residual differs from the iteration's own. Light rows that need a pass
            // of their own get it without the slack.
            V margin = V.Select(OnlyLightRowsMiss, V.Broadcast(1 / PreparedSystem<T>.ScaleSlack), V.Broadcast(0.98));
            V factor = margin * _tolerance / _fit.Misfit, before = _fit.Unscaled;
            factor = V.Select(V.LessThan(V.Zero, idle), V.Min(factor, V.Broadcast(LightFactor)), factor);
            _corrector.Run(_x, _length, _residualUnit, factor, open, single, ref _tally);

            using Scope scope = Workspace.Enter(_workspace);
            Span<V> r = scope.Rent<V>(_b.Length);
            Measure(open, r);
            V gained = Halves(_fit.Misfit, best) | (Halves(_fit.Unscaled, before) & V.LessThan(_tolerance, before));
            V stalled = V.Select(gained, V.Zero, open & Unfinished), change = Settle(stalled);
            Write(open & (IsWorthWriting() | SettledWell));
            if ((V.SignBits(open) & 1) != 0) _tally.Record(_written.Residual * _rhsNorm);

            idle = (idle + One) & stalled & OnlyLightRowsMiss;
            V isPatient = V.LessThan(V.Zero, idle) & V.LessThanOrEqual(idle, V.Broadcast(MaxIdlePasses));
            open &= Unfinished & (gained | isPatient | (Halves(change, lastChange) & _corrector.Reached));
            (best, lastChange) = (V.Min(best, _fit.Misfit), V.Select(stalled, change, lastChange));
            Stage(r);
        }
    }

    // Finds which lanes of a mask have settled. Returns the relative change of their x in the last pass.
    [MethodImpl(Hot)]
    private V Settle(V lanes)
    {
        if (V.SignBits(lanes) == 0) return Infinity;
        V step = _corrector.Change, change = V.Select(lanes, step / Panels.MaxAbs<V>(_x), Infinity);
        V still = V.LessThanOrEqual(change, V.Max(_tolerance, V.Broadcast(16 * Epsilon))) & _corrector.Reached;

        // The correction has met the tolerance for the matrix itself only if next to nothing of it went through leaks.
        double leak = _system.IsDominant ? _system.Approximate.LargestLeak * Math.Sqrt(_x.Length) : 0;
        still &= V.LessThanOrEqual(V.Broadcast(leak) * step, _tolerance * _load);
        (_settled, _settledResidual) = (_settled | still, V.Select(still, _fit.Residual, _settledResidual));
        return change;
    }

    // The residual may rise while the error falls: a little once rounding dominates it, and more if a pass is cut short.
    [MethodImpl(Inline)]
    private readonly V IsWorthWriting()
    {
        V noWorse = V.LessThanOrEqual(_fit.Unscaled, V.Max(_tolerance, _written.Unscaled + _written.Unscaled));
        V better = V.LessThan(_fit.Misfit, _written.Misfit + _written.Misfit) | Halves(_fit.Unscaled, _written.Unscaled);
        return V.Select(_tally.MayIterate, noWorse & better, V.LessThan(_fit.Misfit, Infinity));
    }

    [MethodImpl(Inline)]
    private static V Halves(V now, V before) => V.LessThan(now + now, before);

    // Makes the changed lanes of x what the caller would get, and takes the residual.
    [MethodImpl(Hot)]
    private void Measure(V changed, Span<V> r)
    {
        _system.Shorten(_x, changed, _workspace);
        _system.Anchors.Relax(_system.Matrix, _system.Scale, _b, _x, changed);
        Panels.Round<T, V>(_x, _unit);
        (V meant, V given) = _system.Residual(_x, _b, r);
        _system.Anchors.ClearNoise(r, _b, share: 4 * Epsilon);
        if (IsSingularByAssumption) _system.BalanceResidual(r, _workspace);
        _length = V.Sqrt(IsSingularByAssumption || _system.Anchors.Count > 0 ? Panels.Dot<V>(r, r) : meant);
        _fit.Residual = Relative(V.Sqrt(given), _rhsNorm);
        Judge(r);
    }

    // A matrix that is singular by assumption is judged as such. As it stands, no x of this size need fit it.
    [MethodImpl(Hot)]
    private void Judge(Span<V> r)
    {
        V ofLoad = Relative(_length, _load), scaled = _system.HasUnequalRows ? _system.ScaledLength(r, _toScaled) : V.Zero;
        _fit.Unscaled = IsSingularByAssumption ? ofLoad : V.Max(ofLoad, _fit.Residual);
        _fit.Misfit = V.Max(scaled / V.Broadcast(PreparedSystem<T>.ScaleSlack), _fit.Unscaled);
        _fit.Misfit = V.Select(V.LessThan(scaled + ofLoad + _fit.Residual, Infinity), _fit.Misfit, Infinity);
    }

    // Hands the residual to the corrector, if another pass may need it.
    [MethodImpl(Hot)]
    private void Stage(Span<V> r)
    {
        V open = Unfinished, onlyLightRows = open & OnlyLightRowsMiss;
        if (V.SignBits(open) == 0) return;
        if (V.SignBits(onlyLightRows) != 0) _system.ClearNoise(r, _x, onlyLightRows);
        _system.BalanceResidual(r, _workspace);
        _residualUnit = One;
        if (V.SignBits(onlyLightRows) != 0)
        {
            // What is left can be so small that its squares vanish.
            _residualUnit /= Panels.Normalize(r, onlyLightRows);
            _length = V.Select(onlyLightRows, V.Sqrt(Panels.Dot<V>(r, r)), _length);
        }

        _corrector.Load(r);
    }

    [MethodImpl(Inline)]
    private void Write(V lanes)
    {
        if (V.SignBits(lanes) != 0) Panels.Store(_x, _unit, lanes, _solution);
        _written.Misfit = V.Select(lanes, _fit.Misfit, _written.Misfit);
        _written.Unscaled = V.Select(lanes, _fit.Unscaled, _written.Unscaled);
        _written.Residual = V.Select(lanes, _fit.Residual, _written.Residual);
    }

    [MethodImpl(Inline)]
    private static V Relative(V length, V whole) => (length / whole) & V.LessThan(V.Zero, whole);

    [MethodImpl(Inline)]
    private readonly Fit FitOfZero()
    {
        V whole = Relative(_rhsNorm, _rhsNorm);
        return new Fit { Residual = whole, Unscaled = whole, Misfit = whole };
    }

    [MethodImpl(Hot)]
    private readonly void Report(V inconsistency, V unexplained, Span<SolveResult> results)
    {
        V good = V.LessThanOrEqual(_written.Misfit, _tolerance) | SettledWell;

        // A null vector that was found is good to about half the digits of the entries.
        V unsolvable = V.LessThan(V.Max(_tolerance, V.Broadcast(Math.Sqrt(_system.Rounding))) * _load, unexplained);
        for (int lane = 0; lane < results.Length; lane++)
        {
            StopReason reason = Holds(unsolvable, lane) ? StopReason.Singular
                : Holds(good, lane) ? StopReason.Converged
                : Holds(_corrector.NotDefinite, lane) ? StopReason.NotDefinite
                : !Holds(_tally.MayIterate, lane) ? StopReason.IterationLimit
                : _system.HasFaintGround ? StopReason.Singular
                : Holds(_settled, lane) ? StopReason.Rounding
                : _system is { IsWide: true, IsDominant: true } ? StopReason.RangeOfScales : StopReason.Stagnation;
            results[lane] = new SolveResult
            {
                Converged = reason == StopReason.Converged,
                StopReason = reason,
                Iterations = (int)At(_tally.Iterations, lane),
                RelativeResidual = At(_written.Residual, lane),
                Inconsistency = At(inconsistency, lane),
                Assumptions = _system.Assumptions,
            };
        }

        static bool Holds(V mask, int lane) => ((V.SignBits(mask) >> lane) & 1) != 0;

        static double At(V vector, int lane) => Lanes<V, double>.At(ref vector, lane);
    }

    // How well an x fits, relative to b: the residual of the matrix as given, that which is judged, and the misfit.
    private struct Fit
    {
        public V Residual, Unscaled, Misfit;
    }
}
