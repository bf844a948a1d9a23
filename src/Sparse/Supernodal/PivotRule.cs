namespace FastSketch.Sparse;

/// <summary>Decides each pivot once its row is complete, and records the springs and the signs.</summary>
internal sealed unsafe class PivotRule : IDisposable
{
    private readonly PooledBuffer _springs = new();
    private int _springCount;
    private double _weakPivot;

    public ReadOnlySpan<(int Row, double Stiffness)> Springs => new(_springs.As<(int, double)>(), _springCount);

    public int NegativePivots { get; private set; }

    public void Reset(double weakPivot) => (_weakPivot, _springCount, NegativePivots) = (weakPivot, 0, 0);

    /// <summary>The pivot to use for a row of the matrix: the computed one, stiffened if it is weak beside the scale.</summary>
    [MethodImpl(Inline)]
    public double Settle(int row, double pivot, double scale)
    {
        // An empty row has no scale, and touches nothing that could give it one.
        if (Math.Abs(pivot) <= _weakPivot * scale) pivot += AddSpring(row, scale > 0 ? scale : 1);
        if (pivot < 0) NegativePivots++;
        return pivot;
    }

    public void Dispose() => _springs.Dispose();

    [MethodImpl(Standalone)]
    private double AddSpring(int row, double stiffness)
    {
        _springs.Reserve<(int, double)>(_springCount + 1L, _springCount)[_springCount++] = (row, stiffness);
        return stiffness;
    }
}
