namespace FastSketch.Kernels;

/// <summary>A sum that keeps what each addition rounds away, by Knuth's two-sum. Start with the default.</summary>
internal struct CompensatedSum
{
    private double _sum, _lost;

    /// <summary>The sum. Once it is infinite, what was lost is NaN and means nothing.</summary>
    public readonly double Value { [MethodImpl(Inline)] get => double.IsFinite(_sum) ? _sum + _lost : _sum; }

    [MethodImpl(Inline)]
    public void Add(double term)
    {
        double sum = _sum + term, taken = sum - _sum;
        _lost += (_sum - (sum - taken)) + (term - taken);
        _sum = sum;
    }
}
