namespace FastSketch.Kernels;

// What the pairs that were found are worth. No residual falls below about ε‖A‖, however small its eigenvalue is.
internal ref partial struct ThickRestart<T, TOperator>
{
    // What a residual gathers over many restarts, in roundings of the products that it comes from. The value itself errs by
    // far less, and so many roundings of a value that nothing cancels in are still within the default tolerance of float.
    private const double ResidualRoundings = 256;

    /// <summary>Finds the pairs and recomputes their residuals, which are stored if there is room.</summary>
    [MethodImpl(Hot)]
    public EigenResult Solve(Span<T> residuals)
    {
        using Scope scope = Workspace.Enter(_workspace);
        Span<double> lengths = scope.Rent<double>(_values.Length);
        Reserve();
        StopReason reason = Search() ? StopReason.Converged : StopReason.IterationLimit;
        for (int i = 0; i < _values.Length; i++)
        {
            lengths[i] = Recompute(i);
            MoveIntoOrder(i, lengths);
        }

        (double largest, double worstBound, double worstShare) = (0, 0, 0);
        for (int i = 0; i < _values.Length; i++)
        {
            StopReason verdict = Judge(i, lengths);
            if (reason != StopReason.IterationLimit && verdict > reason) reason = verdict;
            double bound = lengths[i] + Krylov.ResidualError<T>(_values[i]);
            (largest, worstBound) = (Math.Max(largest, lengths[i]), Math.Max(worstBound, bound));
            worstShare = Math.Max(worstShare, EigenResult.Share(bound, _values[i]));
            if (!residuals.IsEmpty) residuals[i] = Precision<T>.Of(lengths[i]);
        }

        return new EigenResult
        {
            Converged = reason == StopReason.Converged,
            StopReason = reason,
            Iterations = _iterations,
            RelativeResidual = largest == 0 ? 0 : largest / _norm,
            NormEstimate = _norm,
            ErrorBound = worstBound,
            RelativeErrorBound = worstShare,
        };
    }

    // Whether a verdict needs its four vectors depends on the values, and a later call of the same shape must find them.
    [MethodImpl(Hot)]
    private readonly void Reserve()
    {
        using Scope scope = Workspace.Enter(_workspace);
        for (int i = 0; i < 4; i++) scope.Rent<T>(_order);
    }

    // A small Ritz value carries the rounding of the large ones, and the Rayleigh quotient of its vector does not.
    [MethodImpl(Hot)]
    private double Recompute(int i)
    {
        Cancellation.Poll();
        Span<T> vector = _basis[i], product = _basis[_values.Length];
        Krylov.Normalize(vector);
        _values[i] = Precision<T>.Widen(Krylov.Multiply<T, TOperator>(ref _a, vector, product, _workspace));
        Vectors.AddScaled(Precision<T>.Of(-_values[i]), vector, product);
        return Vectors.Norm<T>(product);
    }

    [MethodImpl(Hot)]
    private readonly void MoveIntoOrder(int i, Span<double> lengths)
    {
        Span<T> spare = _basis[_values.Length];
        for (; i > 0 && _ritz.Merit(_values[i]) > _ritz.Merit(_values[i - 1]); i--)
        {
            Cancellation.Poll();
            _values.Slice(i - 1, 2).Reverse();
            lengths.Slice(i - 1, 2).Reverse();
            _basis[i].CopyTo(spare);
            _basis[i - 1].CopyTo(_basis[i]);
            spare.CopyTo(_basis[i - 1]);
        }
    }

    [MethodImpl(Hot)]
    private StopReason Judge(int i, ReadOnlySpan<double> lengths)
    {
        (double size, double residual) = (Math.Abs(_values[i]), lengths[i]);
        if (residual <= _tolerance * size) return StopReason.Converged;
        if (residual > _tolerance * _norm)
            return residual <= ResidualRoundings * Rounding ? StopReason.Rounding : StopReason.Stagnation;

        // A value that stands apart errs by residual²/gap (Kato and Temple). Gaps below the residual cannot be seen, though.
        if (residual <= Math.Sqrt(_tolerance) * size && residual / Gap(i, lengths) * residual <= _tolerance * size)
            return StopReason.Converged;

        Cancellation.Poll();
        if (size <= residual && Sensitivity.IsNullVector<T, TOperator>(ref _a, _basis[i], _seed, _workspace))
            return StopReason.Converged;
        bool isAllThereIs = residual <= ResidualRoundings * Sensitivity.Of<T, TOperator>(ref _a, _basis[i], _seed, _workspace);
        return isAllThereIs ? StopReason.Converged : StopReason.RangeOfScales;
    }

    // The distance to the nearest value that was seen and is no copy of this one.
    [MethodImpl(Hot)]
    private readonly double Gap(int i, ReadOnlySpan<double> lengths)
    {
        double gap = Math.Max(_ritz.Merit(_values[i]) - _nextMerit, lengths[i]);
        for (int j = 0; j < _values.Length; j++)
        {
            double distance = Math.Abs(_values[j] - _values[i]);
            if (distance > _tolerance * Math.Abs(_values[i])) gap = Math.Min(gap, distance);
        }

        return gap;
    }

    // Remembers the best Ritz value of a run that is neither wanted nor a copy of the worst that is.
    [MethodImpl(Hot)]
    private void NoteNextValue()
    {
        double copies = _ritz.Merit(_values[^1]) - MarginOf(_values[^1]);
        for (int rank = 0; rank < _ritz.Size; rank++)
        {
            double merit = _ritz.Merit(_ritz.Value(rank));
            if (merit < copies) _nextMerit = Math.Max(_nextMerit, merit);
        }
    }
}
