namespace FastSketch.Algorithms;

/// <summary>
/// The terms of one run of a scheme: first those that were drawn, repeats merged, then the heavy ones. Each part ascends, so
/// that the operands are read in order.
/// </summary>
internal ref struct TermSelection<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly Span<int> _terms, _counts;
    private readonly Span<T> _scales;
    private readonly Span<double> _sums;
    private double _summedThreshold;

    [MethodImpl(Hot)]
    public TermSelection(Scope scope, int terms)
    {
        _terms = scope.Rent<int>(terms);
        _counts = scope.Rent<int>(terms);
        _scales = scope.Rent<T>(terms);
        _sums = scope.Rent<double>(terms);
        Matrices.Clear(_counts.AsColumn());
    }

    /// <summary>The number of different terms that were drawn.</summary>
    public int Drawn { [MethodImpl(Inline)] get; [MethodImpl(Inline)] private set; }

    /// <summary>The same plus the heavy terms.</summary>
    public int Count { [MethodImpl(Inline)] get; [MethodImpl(Inline)] private set; }

    /// <summary>The mean over the draws of (weight / probability)², relative to the squared weight of all light terms.</summary>
    public double MeanSquare { [MethodImpl(Inline)] get; [MethodImpl(Inline)] private set; }

    public readonly ReadOnlySpan<int> Terms { [MethodImpl(Inline)] get => _terms[..Count]; }

    /// <summary>The factor of aₖ, and again of bₖ.</summary>
    public readonly ReadOnlySpan<T> Scales { [MethodImpl(Inline)] get => _scales[..Count]; }

    [MethodImpl(Hot)]
    public void Draw(scoped in TermWeights weights, scoped in TermSplit split, long seed)
    {
        DrawLight(weights, split, seed);
        Count = Drawn;
        ReadOnlySpan<double> masses = weights.Masses;
        for (int k = 0, end = Drawn + split.Totals.Heavy; Count < end; k++)
        {
            if (masses[k] >= split.Threshold) (_terms[Count], _scales[Count++]) = (k, T.One);
        }
    }

    /// <summary>Takes every term that is not zero. It goes by the norms, because a weight can underflow.</summary>
    [MethodImpl(Hot)]
    public void TakeAll(scoped ReadOnlySpan<double> left, scoped ReadOnlySpan<double> right)
    {
        (Drawn, Count, MeanSquare) = (0, 0, 0);
        for (int k = 0; k < left.Length; k++)
        {
            Cancellation.PollAt(k);
            if (left[k] > 0 && right[k] > 0) (_terms[Count], _scales[Count++]) = (k, T.One);
        }
    }

    [MethodImpl(Hot)]
    private void DrawLight(scoped in TermWeights weights, scoped in TermSplit split, long seed)
    {
        if (_summedThreshold != split.Threshold) TermLoops.SumBelow(weights.Masses, _summedThreshold = split.Threshold, _sums);
        Span<int> draws = _terms[..(int)split.Draws];
        new RandomStream(seed).FillIndicesFromSums(_sums, draws);
        for (int t = 0; t < draws.Length; t++)
        {
            Cancellation.PollAt(t);
            _counts[draws[t]]++;
        }

        int drawn = TermLoops.FindNonZero(_counts, _terms);
        double massPerDraw = _sums[^1] / split.Draws, squares = 0;
        for (int t = 0; t < drawn; t++)
        {
            Cancellation.PollAt(t);
            int k = _terms[t];
            double scale = massPerDraw / weights.Masses[k], share = scale * (weights.Weights[k] / split.Totals.Weight);
            _scales[t] = Precision<T>.Of(Math.Sqrt(_counts[k] * scale));
            squares += _counts[k] * share * share;
            _counts[k] = 0;
        }

        (Drawn, MeanSquare) = (drawn, squares * split.Draws);
    }
}
