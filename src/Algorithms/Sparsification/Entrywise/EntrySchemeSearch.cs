using FastSketch.Sparse;

namespace FastSketch.Algorithms;

/// <summary>
/// Finds the scheme that meets an accuracy or spends a budget. It works on entries scaled so that the largest is about 1.
/// </summary>
internal readonly ref struct EntrySchemeSearch<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    // The search is for ln s, between these limits, and ends when its aim or s itself is known to the tolerance.
    private const double LeastLog = -200, MostLog = 650, Tolerance = 1e-4;
    private const int MaxSteps = 64;

    private readonly EntryRows<T> _a;
    private readonly Accuracy _accuracy;
    private readonly EntrywiseOptions _options;
    private readonly Workspace _workspace;
    private readonly double _scale, _sum, _squares;
    private readonly long _nonZeros;

    // What mirroring the lower triangle changes, where the matrix is symmetric only up to rounding.
    private readonly double _asymmetry;

    // The scaled error allowed, if the accuracy is spectral.
    private readonly double _target;

    /// <summary>Checks the arguments and measures the matrix.</summary>
    [MethodImpl(Hot)]
    public EntrySchemeSearch(EntryRows<T> a, Accuracy accuracy, EntrywiseOptions options, Workspace workspace)
    {
        if (accuracy.IsRelative || accuracy.Kind == AccuracyKind.Frobenius || !accuracy.Probabilities.IsOptimal)
            throw new ArgumentException("accuracy must be Spectral, Samples or Exact, with no Probabilities.", nameof(accuracy));
        if ((uint)options.Rule > (uint)EntryRule.DrineasZouzias)
            throw new ArgumentOutOfRangeException(nameof(options), $"Rule is {options.Rule}, but must be a named value.");

        _a = a;
        (_accuracy, _options, _workspace) = (accuracy, options, workspace);
        double largest = a.Largest();
        if (options.Symmetric) _asymmetry = a.RequireSymmetric(workspace);
        _scale = Precision<double>.UnitScale(largest);
        (_sum, _squares, _nonZeros) = Moments(cut: 0);
        if (accuracy.Kind != AccuracyKind.Spectral || _nonZeros == 0) return;

        // Lanczos errs low, which is the safe side, so it need not converge far.
        double norm = a.Matrix.SpectralNorm(new EigenOptions { Tolerance = 0.02, MaxIterations = 24 }, workspace);
        _target = (accuracy.Tolerance * _scale * Math.Clamp(norm, largest, double.MaxValue)) - (_scale * _asymmetry);
    }

    private bool HasBudget { [MethodImpl(Inline)] get => _accuracy.Kind == AccuracyKind.Samples; }

    [MethodImpl(Hot)]
    public EntryScheme Find()
    {
        bool keepsAll = HasBudget ? _nonZeros <= _accuracy.SampleCount : _target <= 0;
        if (keepsAll) return Exact(_nonZeros);
        EntryScheme scheme = _options.Rule == EntryRule.DrineasZouzias ? WithReplacement() : Independent();
        return scheme.IsExact ? scheme : scheme with { ErrorBound = scheme.ErrorBound + _asymmetry, Asymmetry = _asymmetry };
    }

    [MethodImpl(Hot)]
    private EntryScheme Exact(double samples) => new()
    {
        Rate = KeepRate.Always,
        IsExact = true,
        Samples = samples,
        Capacity = _nonZeros,
        Tail = MatrixBernstein.Bound(0, 0, 1, 1),
    };

    [MethodImpl(Hot)]
    private (double Sum, double Squares, long Count) Moments(double cut)
    {
        if (_a.Matrix.Sparse is { } sparse) return EntryLoops<T>.Moments(sparse.Values, _scale, cut);
        (double Sum, double Squares, long Count) total = default;
        Poller poller = default;
        for (int row = 0; row < _a.Rows && _a.Columns > 0; row++)
        {
            poller.CountRow(_a.Columns);
            (double sum, double squares, long count) = EntryLoops<T>.Moments(_a.Values(row), _scale, cut);
            total = (total.Sum + sum, total.Squares + squares, total.Count + count);
        }

        return total;
    }

    [MethodImpl(Hot)]
    private EntryScheme WithReplacement()
    {
        double frobenius = Math.Sqrt(_squares), failure = _accuracy.FailureProbability;
        int copies = _options.Symmetric ? 2 : 1;
        double ratio = HasBudget ? 0 : DrineasZouzias.Deviation(failure, frobenius, _a.Rows, _a.Columns, samples: 1) / _target;
        if (ratio * ratio >= Math.Min(_nonZeros, int.MaxValue)) return Exact(Math.Ceiling(ratio * ratio));

        long draws = HasBudget
            ? Math.Max(1, _accuracy.SampleCount / copies)
            : DrineasZouzias.Samples(Math.Min(_target, double.MaxValue), failure, frobenius, _a.Rows, _a.Columns);
        TailBound tail = DrineasZouzias.Bound(frobenius, _a.Rows, _a.Columns, draws);
        double deviation = tail.Deviation(failure), cut = DrineasZouzias.Cut(deviation, _a.Rows, _a.Columns);
        (_, double squares, long survivors) = Moments(cut);

        // Each surviving entry has a variance of about squares/draws, and the dropped ones are errors themselves.
        double perEntry = ((survivors * squares / draws) + Math.Max(0, _squares - squares)) / ((double)_a.Rows * _a.Columns);
        return new()
        {
            Rate = new(_scale, 0, survivors == 0 ? 0 : draws / squares),
            Replaces = true,
            Cut = cut,
            IsSymmetric = _options.Symmetric,
            Samples = survivors == 0 ? 0 : draws,
            Capacity = Math.Min(copies * draws, survivors),
            Tail = tail.Scaled(1 / _scale),
            ErrorBound = deviation / _scale,
            ErrorEstimate = Math.Min(deviation, Math.Sqrt(perEntry) * (Math.Sqrt(_a.Rows) + Math.Sqrt(_a.Columns))) / _scale,
        };
    }

    // The aim rises with s and is met from some s on: widen a bracket around that point, then narrow it by secants.
    [MethodImpl(Hot)]
    private EntryScheme Independent()
    {
        (double Log, double Aim) low = (double.NegativeInfinity, 0), high = (double.PositiveInfinity, 0);
        EntryScheme best = Exact(_nonZeros);
        double log = Math.Log(HasBudget ? _accuracy.SampleCount : _nonZeros);
        for (int step = 0; step < MaxSteps; step++)
        {
            (EntryScheme scheme, double aim) = Try(Math.Exp(log));
            if (aim >= 0) (high, best) = ((log, aim), scheme);
            else low = (log, aim);

            // Entries too small for any s can leave a budget unspent, but must not bring back the whole matrix.
            if (HasBudget && double.IsInfinity(high.Log)) best = scheme;
            double width = high.Log - low.Log;
            if (aim is >= 0 and <= Tolerance || width <= Tolerance || low.Log == MostLog || high.Log == LeastLog) break;

            // The secant points at the middle of the tolerance. Every fourth step bisects, as the aim may jump.
            double share = (low.Aim - (Tolerance / 2)) / (low.Aim - high.Aim);
            if (double.IsFinite(width)) log = low.Log + (width * (share is > 0 and < 1 && step % 4 != 3 ? share : 0.5));
            else log = Math.Clamp(log + Math.ScaleB(aim < 0 ? 1 : -1, step), LeastLog, MostLog);
        }

        return best;
    }

    /// <summary>The scheme with probabilities min(1, s·q), and the logarithm of how far it exceeds the aim.</summary>
    [MethodImpl(Hot)]
    private (EntryScheme Scheme, double Aim) Try(double s)
    {
        Cancellation.Poll();
        double share = _options.Rule switch { EntryRule.Magnitude => 1, EntryRule.Square => 0, _ => 0.5 };
        var rate = new KeepRate(_scale, share * s / _sum, (1 - share) * s / _squares);
        (EntryTotals rows, double columnVariance) = EntryVariances<T>.Measure(_a, rate, _workspace);
        if (rows.Reach == 0 && !HasBudget) return (Exact(_nonZeros), double.PositiveInfinity);

        const double Largest = 1e300;

        // By squares, an entry of rounding noise has as much variance as any, and mirroring may add it to a row that lacks it.
        bool mirrorsNoise = _asymmetry > 0 && _options.Rule == EntryRule.Square;
        double variance = mirrorsNoise ? rows.Variance + columnVariance : Math.Max(rows.Variance, columnVariance);
        variance = Math.Min(variance, Largest);
        TailBound tail = MatrixBernstein.Bound(variance, Math.Min(rows.Reach, Largest), _a.Rows, _a.Columns);
        double bound = tail.Deviation(_accuracy.FailureProbability);
        var scheme = new EntryScheme
        {
            Rate = rate,
            IsSymmetric = _options.Symmetric,
            Samples = rows.Kept,
            Capacity = (long)Math.Min(_nonZeros, rows.Kept + (9 * Math.Sqrt(rows.Kept)) + 32),
            Tail = tail.Scaled(1 / _scale),
            ErrorBound = bound / _scale,
            ErrorEstimate = Math.Min(bound, Math.Sqrt(rows.Variance) + Math.Sqrt(columnVariance)) / _scale,
        };
        return (scheme, HasBudget ? Math.Log(rows.Kept / _accuracy.SampleCount) + Tolerance : Math.Log(_target / bound));
    }
}
