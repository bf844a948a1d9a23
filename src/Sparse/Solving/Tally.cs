namespace FastSketch.Sparse;

/// <summary>Counts the iterations of each lane against a limit, and writes the first lane's residuals to a history.</summary>
[method: MethodImpl(Inline)]
internal ref struct Tally<V>(int limit, Span<double> history)
    where V : unmanaged, IVector<V, double>
{
    public V Iterations;

    /// <summary>What turns the length of a residual into the history's relative one.</summary>
    public double ToRelative;

    private readonly Span<double> _history = history;

    public readonly V MayIterate { [MethodImpl(Inline)] get => V.LessThan(Iterations, V.Broadcast(limit)); }

    [MethodImpl(Inline)]
    public void Step(V active, V residual)
    {
        Iterations += V.Broadcast(1) & active;
        if ((V.SignBits(active) & 1) != 0) Record(residual);
    }

    [MethodImpl(Inline)]
    public readonly void Record(V residual)
    {
        int iteration = (int)V.First(Iterations);
        if (iteration < _history.Length) _history[iteration] = V.First(residual) * ToRelative;
    }
}
