using FastSketch.Sparse;

namespace FastSketch.Algorithms;

/// <summary>One sampled product, from the norms of its operands on: it chooses a scheme and runs it.</summary>
internal ref struct ProductRun<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    /// <summary>Pilots draw from a seed of their own, so the number of samples depends on the data alone.</summary>
    public const long PilotSeed = 0x70696C6F74;

    private const long SeedLabel = 0x70726F64756374;

    // Each round of a relative accuracy takes this share of the failure probability that is left.
    private const double RoundShare = 0.9;
    private const int Rounds = 3;

    // A pilot's estimate of ‖AB‖F is lowered by this many of its standard errors, so that the first round nearly always passes.
    private const double Margin = 1.5;
    private const double PilotShare = 0.06;
    private const int MinPilot = 16, PilotGrowth = 4;

    private readonly TermSum<T> _sum;
    private readonly OperandNorms _a, _b;
    private readonly TermWeights _weights;
    private readonly ProductCosts _costs;
    private readonly Accuracy _accuracy;
    private readonly Workspace _workspace;

    // Empty unless the error is measured with unit rows of A and unit columns of B.
    private readonly ReadOnlySpan<double> _rowScales, _columnScales;

    private TermSelection<T> _selection;

    /// <summary>Reads the operands, and refuses NaN and infinity.</summary>
    /// <param name="scope">Holds the scratch of the run.</param>
    /// <param name="sum">The product, which has terms, rows and columns.</param>
    /// <param name="accuracy">Not the exact one.</param>
    /// <param name="savesTime">Whether a scheme must beat the exact product, or only have fewer terms.</param>
    [MethodImpl(Hot)]
    public ProductRun(Scope scope, TermSum<T> sum, Accuracy accuracy, bool savesTime)
    {
        _sum = sum;
        (_accuracy, _workspace) = (accuracy, scope.Workspace);
        if (accuracy.Kind == AccuracyKind.Columns)
        {
            _rowScales = UnitScales.Of(scope, sum.A);
            _columnScales = sum.IsSymmetric ? _rowScales : UnitScales.Of(scope, sum.B);
            _a = OperandNorms.Scaled(scope, sum.A, _rowScales);
            _b = sum.IsSymmetric ? _a : OperandNorms.Scaled(scope, sum.B, _columnScales);
        }
        else
        {
            _a = Measure(scope, sum.A, sum.KnownA, accuracy.Kind);
            _b = sum.IsSymmetric ? _a : Measure(scope, sum.B, sum.KnownB, accuracy.Kind);
        }

        if (!IsInRange) return;
        _weights = new TermWeights(scope, _a, _b, accuracy);
        _selection = new TermSelection<T>(scope, sum.Count);
        _costs = savesTime ? ProductCosts.Of(sum) : ProductCosts.ByCount(sum.Count);
        if (savesTime && !sum.IsDense) _costs = _costs.Counted(scope, sum);
    }

    /// <summary>False if the norm of an operand overflows, which leaves nothing to sample by.</summary>
    public readonly bool IsInRange { [MethodImpl(Inline)] get => double.IsFinite(_a.Frobenius) && double.IsFinite(_b.Frobenius); }

    /// <summary>The terms of the last scheme that ran.</summary>
    public readonly TermSelection<T> Selection { [MethodImpl(Inline)] get => _selection; }

    /// <summary>
    /// Samples into c, or returns null if the exact product is cheaper. Unless the accuracy is relative, c may be empty: the
    /// terms are then drawn and not summed.
    /// </summary>
    [MethodImpl(Hot)]
    public ProductResult? Sample(Span2D<T> c, long seed)
    {
        if (!IsInRange) return null;
        seed = RandomStream.DeriveSeed(seed, SeedLabel);
        if (_accuracy.IsRelative && _weights.Whole.Totals.Light > 0) return SampleRelative(c, seed);

        TermSplit split = Scheme();
        if ((_accuracy.Kind != AccuracyKind.Samples || split.Draws == 0) && !Pays(split)) return null;
        double estimate = Run(split, c, seed), bound = split.Tail.Deviation(_accuracy.FailureProbability);
        if (_accuracy.Kind != AccuracyKind.Spectral || split.Draws == 0) return Result(split, bound, estimate);

        // As for a Gaussian matrix, each side adds the root of its variance.
        double spread = 2 * Math.Sqrt(_weights.StableRank / split.Draws) * (split.Totals.Mass / _weights.Whole.Totals.Mass);
        double typical = spread * _weights.InUnits(_a.SpectralFloor, _b.SpectralFloor);
        return Result(split, Math.Min(bound, _accuracy.Tolerance * SpectralCeiling(c)), Math.Min(estimate, typical));
    }

    /// <summary>The tail of the error in the norm of the accuracy, which is not the relative one.</summary>
    /// <param name="spectralNorms">‖A‖·‖B‖, for a spectral accuracy.</param>
    [MethodImpl(Hot)]
    public readonly TailBound Tail(double spectralNorms)
    {
        TermSplit split = IsInRange ? Scheme() : default;
        if (_accuracy.Kind != AccuracyKind.Spectral) return split.Tail.Scaled(_weights.Absolute(split.Draws == 0 ? 0 : 1));
        double stableRank = Math.Max(1, _weights.StableRank);
        long samples = ProductForecast<T>.SpectralSamples(_sum, _accuracy, stableRank);
        return ProductForecast<T>.SpectralTail(_sum, stableRank, samples).Scaled(split.Draws == 0 ? 0 : spectralNorms);
    }

    [MethodImpl(Hot)]
    private static OperandNorms Measure(Scope scope, scoped in TermMatrix<T> matrix, KnownNorms? known, AccuracyKind kind)
    {
        bool needsFloor = kind == AccuracyKind.Spectral && known is null;
        Span<T> direction = needsFloor ? ProductForecast<T>.Direction(scope, matrix) : default;
        return OperandNorms.Measure<T>(scope, matrix, known, direction);
    }

    [MethodImpl(Hot)]
    private readonly TermSplit Scheme() => _weights.Whole.Totals.Light == 0 ? _weights.AllHeavy : _accuracy.Kind switch
    {
        AccuracyKind.Samples => _weights.ForCount(_accuracy.SampleCount),
        AccuracyKind.Spectral => _weights.ForRate(ProductForecast<T>.SpectralSamples(_sum, _accuracy, _weights.StableRank)),
        _ => _weights.ForBound(_accuracy.Tolerance * _weights.InUnits(_a.Frobenius, _b.Frobenius), _accuracy.FailureProbability),
    };

    // Every round draws afresh, so its bound holds whatever earlier rounds made its size. A bound b ≤ ε(‖Ĉ‖F − b) is accepted.
    [MethodImpl(Hot)]
    private ProductResult? SampleRelative(Span2D<T> c, long seed)
    {
        double failure = Math.Max(RoundShare * _accuracy.FailureProbability, double.Epsilon), norm = Pilot(c, failure);
        for (int round = 0; round < Rounds && failure > 0; round++, failure *= 1 - RoundShare)
        {
            TermSplit split = ForNorm(norm, failure);
            if (!Pays(split)) break;
            double estimate = Run(split, c, RandomStream.DeriveSeed(seed, round)), bound = split.Tail.Deviation(failure);
            if (split.Draws == 0) return Result(split, 0, 0);
            norm = Norm(c);
            if (!double.IsFinite(norm)) break;
            if (bound <= _accuracy.Tolerance * (norm - bound)) return Result(split, bound, estimate);
            norm -= 2 * Margin * estimate;
        }

        return null;
    }

    /// <summary>A value that ‖AB‖F probably exceeds, from products of few terms that grow while that promises a saving.</summary>
    [MethodImpl(Hot)]
    private double Pilot(Span2D<T> c, double failure)
    {
        double total = _weights.Whole.Totals.Weight, budget = PilotShare * _costs.Exact;

        // The heaviest term may outweigh all others, and the norm of AᵀA is at least its trace over the root of its order.
        double floor = Math.Max(0, (2 * Vectors.MaxAbs(_weights.Weights)) - total);
        if (_sum.IsSymmetric) floor = Math.Max(floor, total / Math.Sqrt(_sum.Rows));
        TermSplit best = ForNorm(total, failure);
        if (!Pays(best)) return 0;

        // This size balances the pilot's own cost against the samples that its margin adds.
        long samples = Math.Max(MinPilot, (long)(2 * Math.Cbrt((double)best.Samples * best.Samples)));
        while (samples >= 2 * MinPilot && _costs.Sampled(samples) > budget) samples /= 2;
        double low = floor, gain = Cost(ForNorm(low, failure)) - Cost(best);
        for (; (budget -= _costs.Sampled(samples)) >= 0 && gain > 4 * _costs.Sampled(samples); samples *= PilotGrowth)
        {
            double error = Run(_weights.ForCount(samples), c, PilotSeed + samples), seen = Norm(c);
            if (!double.IsFinite(seen)) return 0;
            double norm = Math.Sqrt(Math.Max(0, (seen * seen) - (error * error)));
            low = Math.Max(floor, norm - (Margin * error));
            gain = Cost(ForNorm(low, failure)) - Cost(ForNorm(Math.Min(total, norm + (Margin * error)), failure));
        }

        return low;
    }

    [MethodImpl(Inline)]
    private readonly TermSplit ForNorm(double norm, double failure) =>
        norm > 0 ? _weights.ForBound(norm * (_accuracy.Tolerance / (1 + _accuracy.Tolerance)), failure) : _weights.AllHeavy;

    [MethodImpl(Inline)]
    private readonly double Cost(scoped in TermSplit split) => Math.Min(_costs.Exact, _costs.Sampled(split, _weights.Masses));

    [MethodImpl(Inline)]
    private readonly bool Pays(scoped in TermSplit split) => Cost(split) < _costs.Exact;

    [MethodImpl(Inline)]
    private readonly double Norm(Span2D<T> c) =>
        _weights.InUnits(_rowScales.IsEmpty ? Norms.Frobenius(c) : UnitScales.Norm<T>(c, _rowScales, _columnScales, _workspace));

    /// <summary>Draws and sums the terms of a scheme. Returns the estimate of its Frobenius error.</summary>
    [MethodImpl(Hot)]
    private double Run(scoped in TermSplit split, Span2D<T> c, long seed)
    {
        Cancellation.Poll();
        if (split.Draws == 0) _selection.TakeAll(_a.Terms, _b.Terms);
        else _selection.Draw(_weights, split, seed);
        int drawn = _selection.Drawn;
        double variance = _selection.MeanSquare / Math.Max(1, split.Draws);
        if (c.IsEmpty) return split.Totals.Weight * Math.Sqrt(variance);

        if (drawn > 0) _sum.Sum(_selection.Terms[..drawn], _selection.Scales[..drawn], accumulate: false, c, _workspace);
        double mean = split.Draws > 1 ? Norm(c) / split.Totals.Weight : double.NaN;
        if (double.IsFinite(mean)) variance = Math.Max(0, _selection.MeanSquare - (mean * mean)) / (split.Draws - 1);
        _sum.Sum(_selection.Terms[drawn..], _selection.Scales[drawn..], accumulate: drawn > 0, c, _workspace);
        return split.Totals.Weight * Math.Sqrt(variance);
    }

    /// <summary>At least ‖A‖·‖B‖ whenever the spectral promise holds: for AᵀA, that promise gives (1 − ε)‖A‖² ≤ ‖Ĉ‖F.</summary>
    [MethodImpl(Hot)]
    private readonly double SpectralCeiling(Span2D<T> c)
    {
        double ceiling = _weights.InUnits(_a.Frobenius, _b.Frobenius);
        bool tells = _sum.IsSymmetric && _accuracy.Tolerance < 1 && !c.IsEmpty;
        return tells ? double.MinNumber(ceiling, Norm(c) / (1 - _accuracy.Tolerance)) : ceiling;
    }

    [MethodImpl(Hot)]
    private readonly ProductResult Result(scoped in TermSplit split, double bound, double estimate) => split.Draws == 0
        ? ProductResult.Exact(_sum.Count)
        : new()
        {
            Samples = (int)split.Samples,
            ExactTerms = split.Totals.Heavy,
            ErrorBound = _weights.Absolute(bound),
            ErrorEstimate = _weights.Absolute(estimate),
            Beta = split.Beta,
        };
}
