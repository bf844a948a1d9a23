namespace FastSketch.Kernels;

/// <summary>Thick-restart Lanczos (Wu and Simon) with full reorthogonalization and locking.</summary>
/// <remarks>
/// One start vector sees one copy of each eigenvalue, and may hold too little of one to tell it from a close neighbour. So a run
/// locks what it has found, and further runs from fresh starts, orthogonal to that, look for anything better than the worst
/// locked value. The search ends with a run that finds nothing.
/// </remarks>
internal ref partial struct ThickRestart<T, TOperator>
    where T : unmanaged, IFloatingPointIeee754<T>
    where TOperator : ILinearOperator<T>, allows ref struct
{
    // The chance that a run rules out an eigenvalue that is there.
    private const double MissProbability = 1e-6;

    // A run passes over a value at a distance d from the last with a chance of about tolerance/d. At a tight tolerance that
    // leaves less to the next run, which otherwise would spend more on this search than on that for copies.
    private const double TightTolerance = 1e-9, NeighbourMissProbability = 1e-3;

    // In the first few steps a small residual says more about the start than about the end of the spectrum.
    private const int LeastSteps = 6;

    // A crowded spectrum needs a larger basis, so one that the caller did not fix grows by half after every few restarts.
    private const int RestartsPerGrowth = 12, MaxGrownSize = 256, MaxGrownNumbers = 1 << 20;

    // The locked vectors, best first, and then those of the current run.
    private readonly KrylovBasis<T> _basis;
    private readonly Span<double> _values;
    private readonly Workspace _workspace;
    private readonly SpectrumEnd _end;
    private readonly double _tolerance;
    private readonly int _order, _capacity, _maxIterations;
    private readonly long _seed;
    private readonly bool _isEstimate;
    private TOperator _a;
    private RitzProblem _ritz;
    private int _basisSize, _locked, _iterations, _restarts, _settledAt;
    private double _norm, _neighbourMiss, _nextMerit = double.NegativeInfinity;

    /// <summary>Rents the scratch to find <paramref name="count"/> eigenpairs, from 1 to the operator's order.</summary>
    [MethodImpl(Hot)]
    public ThickRestart(TOperator a, int count, SpectrumEnd end, EigenOptions options, Scope scope)
    {
        _a = a;
        _isEstimate = options.IsEstimate;
        (_tolerance, _maxIterations, _basisSize) = options.Resolve<T>(count);
        (_order, _end, _seed, _workspace) = (a.Rows, end, options.Seed, scope.Workspace);
        _basisSize = Math.Min(_basisSize, _order);
        int room = options.BasisSize is null ? Math.Min(Math.Min(MaxGrownSize, MaxGrownNumbers / _order), _order) : 0;
        _capacity = Math.Max(_basisSize, room);
        _basis = new KrylovBasis<T>(scope, (int)Math.Min((long)count + _capacity, _order) + 1, _order);
        _ritz = new RitzProblem(scope, _capacity, end);
        _values = scope.Rent<double>(count);
    }

    public readonly ReadOnlySpan<double> Values { [MethodImpl(Inline)] get => _values; }

    /// <summary>The eigenvectors, as rows.</summary>
    public readonly Span2D<T> Eigenvectors { [MethodImpl(Inline)] get => _basis.Rows(0, _values.Length); }

    private readonly double Rounding { [MethodImpl(Inline)] get => Precision<T>.Widen(Precision<T>.Epsilon) * _norm; }

    // The residuals of locked vectors leak into those of later ones, so each gets only a share of the tolerance.
    [MethodImpl(Inline)]
    private readonly double GoalFor(double value) =>
        Math.Max(_tolerance * Math.Abs(value) / (1 + Math.Sqrt(_values.Length)), Rounding);

    // Values nearer than this count as equal.
    [MethodImpl(Inline)]
    private readonly double MarginOf(double value) => GoalFor(value) + (8 * Rounding);

    [MethodImpl(Hot)]
    private bool Search()
    {
        for (int run = 0; ; run++)
        {
            Krylov.Randomize(_basis[_locked], _seed, run);
            if (_basis.Orthonormalize(_locked) == 0) continue;
            AimProbes();
            bool converged = Run(out int found);
            if (found > 0) Lock(found);
            if (_locked < _values.Length) continue;

            NoteNextValue();
            if (!converged || found == 0 || _locked == _order || _isEstimate) return converged;
            if (_iterations >= _maxIterations) return false;
        }
    }

    // The answer would change with a copy of a value that beats the worst, or with a neighbour just beyond the worst; by
    // magnitude, also with one at the other end.
    [MethodImpl(Hot)]
    private void AimProbes()
    {
        double neighbour = _locked < _values.Length ? 0 : _ritz.Merit(_values[^1]) + MarginOf(_values[^1]), copy = neighbour;
        for (int i = 0; i < _locked && _end != SpectrumEnd.LargestMagnitude; i++)
        {
            if (_ritz.Merit(_values[i]) > neighbour) copy = _ritz.Merit(_values[i]);
        }

        _neighbourMiss = copy > neighbour && _tolerance <= TightTolerance ? NeighbourMissProbability : MissProbability;
        _settledAt = 0;
        _ritz.Reset(_end == SpectrumEnd.Largest ? copy : -copy, _end == SpectrumEnd.Smallest ? -neighbour : neighbour);
    }

    // Iterates until the Ritz pairs that deserve locking have converged, or it is clear that there will be none.
    [MethodImpl(Hot)]
    private bool Run(out int found)
    {
        for (int steps = 1, nextCheck = LeastSteps; ; steps++)
        {
            bool invariant = !Step(), full = _ritz.Size == _basisSize;
            bool spent = _iterations >= _maxIterations && _locked + _ritz.Size >= _values.Length;
            if (!invariant && !full && !spent && steps < nextCheck) continue;

            _norm = Math.Max(_norm, _ritz.Solve());
            found = CountDeserving();
            if (invariant || (found > 0 ? HasConverged(found) : IsNothingLeft(steps))) return true;
            if (spent) return false;
            if (full) Restart(found);

            // On short vectors, solving the projection costs as much as several steps.
            nextCheck = steps + 1 + (int)Math.Min(8L * _ritz.Size * _ritz.Size / _order, _ritz.Size / 4);
        }
    }

    // Extends the basis by a vector; false if the basis spans an invariant subspace.
    [MethodImpl(Hot)]
    private bool Step()
    {
        Cancellation.Poll();
        _iterations++;
        int row = _locked + _ritz.Size;
        Span<T> vector = _basis[row], product = _basis[row + 1];
        T alpha = Krylov.Multiply<T, TOperator>(ref _a, vector, product, _workspace);

        // With the known terms gone, one pass of Gram–Schmidt nearly always suffices.
        Vectors.AddScaled(-alpha, vector, product);
        ReadOnlySpan<double> couplings = _ritz.Couplings;
        for (int i = 0; i < couplings.Length; i++)
        {
            if (couplings[i] != 0) Vectors.AddScaled(Precision<T>.Of(-couplings[i]), _basis[_locked + i], product);
        }

        double beta = row + 1 == _order ? 0 : _basis.Orthonormalize(row + 1);
        if (!double.IsFinite(beta)) Require.ThrowProductNotFinite<T, TOperator>(ref _a, []);
        _norm = Math.Max(_norm, Math.Max(beta, Math.Abs(Precision<T>.Widen(alpha))));
        _ritz.Append(Precision<T>.Widen(alpha), beta);
        return beta > Rounding;
    }

    // How many Ritz values fill a free place among the locked ones, or clearly beat the value in it.
    [MethodImpl(Hot)]
    private readonly int CountDeserving()
    {
        int count = 0;
        for (int place = _values.Length - 1; place >= 0 && count < _ritz.Size; place--, count++)
        {
            if (place >= _locked) continue;
            if (_ritz.Merit(_ritz.Value(count)) <= _ritz.Merit(_values[place]) + MarginOf(_values[place])) break;
        }

        return count;
    }

    [MethodImpl(Hot)]
    private readonly bool HasConverged(int found)
    {
        // The leak is why all must be as good as the smallest needs.
        double least = double.PositiveInfinity;
        for (int rank = 0; rank < found; rank++) least = Math.Min(least, Math.Abs(_ritz.Value(rank)));
        for (int rank = 0; rank < found; rank++)
        {
            if (_ritz.Residual(rank) > GoalFor(least)) return false;
        }

        return true;
    }

    [MethodImpl(Hot)]
    private bool IsNothingLeft(int steps)
    {
        // A Gaussian start has a component below t along a given direction with probability at most t·√n.
        double copy = Math.Sqrt(_order) / MissProbability, neighbour = Math.Sqrt(_order) / _neighbourMiss;
        if (_ritz.EndsAreSettled(Rounding, copy, neighbour)) return true;

        // Beside a cluster the probes grow very slowly. Twice the steps that met the tolerance about square its chance to miss.
        if (_settledAt == 0 && _ritz.EndsAreSettled(GoalFor(_values[^1]), copy, neighbour)) _settledAt = steps;
        return _settledAt > 0 && steps >= 2L * _settledAt;
    }

    [MethodImpl(Hot)]
    private void Restart(int found)
    {
        using Scope scope = Workspace.Enter(_workspace);
        int size = _ritz.Size, kept = found + Math.Max(2, (size - found) * 2 / 5);
        Span2D<T> weights = scope.RentMatrix<T>(kept, size);
        _ritz.Restart(found, weights);
        _basis.Combine(_locked, weights);
        _basis[_locked + size].CopyTo(_basis[_locked + kept]);
        if (++_restarts % RestartsPerGrowth == 0) _basisSize = Math.Min(_basisSize + (_basisSize / 2), _capacity);
    }

    // Merges the best Ritz pairs into the locked ones, from the worst up, so that the values can move in place.
    [MethodImpl(Hot)]
    private void Lock(int found)
    {
        using Scope scope = Workspace.Enter(_workspace);
        int count = Math.Min(_locked + found, _values.Length);
        Span2D<T> weights = scope.RentMatrix<T>(count, _locked + _ritz.Size);
        weights.Clear();
        for (int place = count - 1, old = count - found - 1, rank = found - 1; place >= 0; place--)
        {
            if (rank < 0 || (old >= 0 && _ritz.Merit(_values[old]) < _ritz.Merit(_ritz.Value(rank))))
            {
                weights[place, old] = T.One;
                _values[place] = _values[old--];
            }
            else
            {
                _ritz.CopyVector(rank, weights.GetRowSpan(place)[_locked..]);
                _values[place] = _ritz.Value(rank--);
            }
        }

        _basis.Combine(0, weights);
        _locked = count;
    }
}
