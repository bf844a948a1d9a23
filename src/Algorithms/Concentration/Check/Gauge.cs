namespace FastSketch.Algorithms;

/// <summary>Measures a <see cref="Statistic"/> of draws against their mean.</summary>
internal readonly ref struct Gauge<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private const string Source = "sampler";

    private readonly Statistic _statistic;
    private readonly ReadOnlySpan2D<T> _mean;
    private readonly (double Smallest, double Largest) _meanExtremes;

    // A statistic that is 0 but for rounding must not refute a bound of 0.
    private readonly double _rounding;

    [MethodImpl(Hot)]
    public Gauge(Statistic statistic, ReadOnlySpan2D<T> mean, Workspace workspace)
    {
        _statistic = statistic;
        _mean = mean;
        RequireFit(mean, workspace);
        if (statistic is Statistic.LargestEigenvalueRise or Statistic.SmallestEigenvalueFall)
            _meanExtremes = SmallMatrix.Extremes(mean, workspace);
        if (statistic != Statistic.SpectralNorm) _rounding = Semidefinite.RoundingTolerance<T>(1) * Norms.Frobenius(mean);
    }

    /// <summary>The statistic of a draw, which is overwritten.</summary>
    [MethodImpl(Hot)]
    public T Measure(Span2D<T> draw, Workspace workspace)
    {
        RequireFit(draw, workspace);
        if (_statistic is Statistic.SpectralError or Statistic.FrobeniusError or Statistic.UpperError)
            SmallMatrix.Combine(-T.One, _mean, T.One, draw);

        double value = _statistic switch
        {
            Statistic.FrobeniusError => Norms.Frobenius(draw),
            Statistic.UpperError or Statistic.LargestEigenvalue => SmallMatrix.Extremes<T>(draw, workspace).Largest,
            Statistic.LargestEigenvalueRise => SmallMatrix.Extremes<T>(draw, workspace).Largest - _meanExtremes.Largest,
            Statistic.SmallestEigenvalueFall =>
                Settle(_meanExtremes.Smallest) - Settle(SmallMatrix.Extremes<T>(draw, workspace).Smallest),
            _ when SmallMatrix.IsSymmetric<T>(draw) => SmallMatrix.SymmetricNorm<T>(draw, workspace),
            _ => SmallMatrix.Norm<T>(draw, workspace),
        };
        return Math.Abs(value) <= _rounding ? T.Zero : Precision<T>.Of(value);
    }

    // A singular sum of many semidefinite terms has a smallest eigenvalue that is their rounding, of either sign.
    [MethodImpl(Inline)]
    private double Settle(double smallest) => Math.Abs(smallest) <= 16 * _rounding ? 0 : smallest;

    [MethodImpl(Hot)]
    private void RequireFit(ReadOnlySpan2D<T> matrix, Workspace workspace)
    {
        bool isNorm = _statistic is Statistic.SpectralError or Statistic.FrobeniusError or Statistic.SpectralNorm;
        if (isNorm) Require.Finite(matrix, Source);
        else SmallMatrix.RequireSymmetric(matrix, Source, workspace);
    }
}
