namespace FastSketch.Algorithms;

/// <summary>How one matrix is to be sparsified: all that does not depend on the seed.</summary>
internal readonly record struct EntryScheme
{
    public KeepRate Rate { get; init; }

    /// <summary>
    /// Whether entries are drawn with replacement, <see cref="Samples"/> times. Otherwise each is kept independently.
    /// </summary>
    public bool Replaces { get; init; }

    /// <summary>For draws with replacement: the scaled size up to which entries are dropped.</summary>
    public double Cut { get; init; }

    public bool IsSymmetric { get; init; }

    public bool IsExact { get; init; }

    public double Samples { get; init; }

    /// <summary>A number of entries that hardly any seed exceeds.</summary>
    public long Capacity { get; init; }

    /// <summary>
    /// The tail of the absolute error. For draws with replacement, it is proved at <see cref="ErrorBound"/> alone.
    /// </summary>
    public TailBound Tail { get; init; }

    public double ErrorBound { get; init; }

    public double Asymmetry { get; init; }

    public double ErrorEstimate { get; init; }
}
