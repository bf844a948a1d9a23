namespace FastSketch.Algorithms;

/// <summary>How the entries of a matrix are sampled.</summary>
public enum EntryRule
{
    /// <summary>Each entry independently, with the average of the next two probabilities. It suits any matrix.</summary>
    Mixture,

    /// <summary>Each entry independently, in proportion to its absolute value (Arora, Hazan and Kale).</summary>
    Magnitude,

    /// <summary>
    /// Each entry independently, in proportion to its square (Achlioptas and McSherry). Tiny entries spoil its bound.
    /// </summary>
    Square,

    /// <summary>Small entries are dropped, and the rest drawn with replacement in proportion to their squares.</summary>
    DrineasZouzias,
}

/// <summary>Settings of <see cref="EntrywiseSparsifier"/>. The default suits most uses.</summary>
public readonly record struct EntrywiseOptions
{
    /// <summary>How entries are sampled; by the mixture by default.</summary>
    public EntryRule Rule { get; init; }

    /// <summary>
    /// Whether an entry and its mirror image are kept or dropped together. The matrix must be symmetric up to rounding, and its
    /// lower triangle is sampled.
    /// </summary>
    public bool Symmetric { get; init; }
}

/// <summary>
/// What a sparsification did, and how far it can be from its matrix. Errors are absolute, in the spectral norm.
/// </summary>
public readonly record struct EntrywiseResult
{
    /// <summary>The entries of the result.</summary>
    public int NonZeros { get; init; }

    /// <summary>
    /// The entries kept on average over the seeds. For <see cref="EntryRule.DrineasZouzias"/>, the draws that the accuracy
    /// needs: if they are as many as the entries, they are not made and the result is exact.
    /// </summary>
    public double Samples { get; init; }

    /// <summary>Whether every nonzero entry was kept as it is, because nothing less has the accuracy.</summary>
    public bool IsExact { get; init; }

    /// <summary>
    /// Proved: the error of sampling exceeds it with at most the failure probability. It does not cover rounding.
    /// </summary>
    public double ErrorBound { get; init; }

    /// <summary>The typical size of the error, without a guarantee.</summary>
    public double ErrorEstimate { get; init; }

    /// <summary>
    /// The part of <see cref="ErrorBound"/> that covers mirroring a matrix that was symmetric only up to rounding; otherwise 0.
    /// </summary>
    public double Asymmetry { get; init; }
}
