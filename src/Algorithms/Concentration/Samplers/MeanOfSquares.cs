namespace FastSketch.Algorithms;

/// <summary>Writes the mean of xxᵀ over vectors that arrive in blocks. Many blocks of floats are summed in runs.</summary>
internal ref struct MeanOfSquares<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private const int VectorsPerBlock = 256;

    private readonly Span2D<T> _mean, _run;
    private readonly T _weight;
    private readonly Workspace _workspace;
    private int _left, _blocks;

    [MethodImpl(Hot)]
    public MeanOfSquares(Span2D<T> mean, int vectors, Scope scope)
    {
        _mean = mean;
        _run = LongSum.Drifts<T>(1 + ((vectors - 1) / VectorsPerBlock)) ? scope.RentMatrix<T>(mean.Height, mean.Height) : default;
        (_weight, _workspace, _left) = (Precision<T>.Of(1.0 / vectors), scope.Workspace, vectors);
    }

    /// <summary>The number of vectors in the next block; 0 once the mean is complete.</summary>
    public readonly int Wanted { [MethodImpl(Inline)] get => Math.Min(_left, VectorsPerBlock); }

    [MethodImpl(Hot)]
    public void Add(scoped ReadOnlySpan2D<T> block)
    {
        Cancellation.Poll();
        bool isAside = !_run.IsEmpty && _blocks >= LongSum.Run, starts = _blocks % LongSum.Run == 0;
        T keep = _blocks == 0 || (isAside && starts) ? T.Zero : T.One;
        Dense.AddGram(_weight, block, keep, isAside ? _run : _mean, _workspace);
        (_left, _blocks) = (_left - block.Height, _blocks + 1);
        if (isAside && (_left == 0 || _blocks % LongSum.Run == 0)) SmallMatrix.Combine(T.One, _run, T.One, _mean);
    }
}
