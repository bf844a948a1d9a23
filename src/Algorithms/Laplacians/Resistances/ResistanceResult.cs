namespace FastSketch.Algorithms;

/// <summary>The effective resistance between two vertices.</summary>
public readonly record struct PairResistanceResult
{
    /// <summary>The resistance: zero from a vertex to itself, and infinite between components.</summary>
    public double Value { get; init; }

    /// <summary>Whether its relative error is known to be below 10⁻⁸.</summary>
    public bool Converged { get; init; }

    /// <summary>Why not, if it did not converge.</summary>
    public StopReason StopReason { get; init; }
}

/// <summary>How many effective resistances were computed at once, and how well.</summary>
public readonly record struct ResistanceResult
{
    /// <summary>Whether the solves were accurate enough. If not, <see cref="ErrorBound"/> is infinite.</summary>
    public bool Converged { get; init; }

    /// <summary>Why not, if it did not converge.</summary>
    public StopReason StopReason { get; init; }

    /// <summary>Whether nothing was sampled, because that was asked for, was cheaper, or was the only way.</summary>
    public bool IsExact { get; init; }

    /// <summary>The number of right-hand sides that were solved for. The exact factor needs none.</summary>
    public int Solves { get; init; }

    /// <summary>
    /// The ε for which all resistances are within a factor 1 ± ε of the true ones, except with the failure probability. It counts
    /// the error of the solves. For an exact result, less than 10⁻¹⁰ (10⁻⁵ in <see cref="float"/>) is given as zero.
    /// </summary>
    public double ErrorBound { get; init; }
}

/// <summary>The size and the quality of a spectral sparsifier L̃ of a Laplacian L.</summary>
public readonly record struct SpectralSparsifierResult
{
    /// <summary>
    /// Whether every solve was accurate enough. If those for the resistances were not, every edge was kept. If those of the
    /// measurement were not, the ratios are NaN, and the bound still holds.
    /// </summary>
    public bool Converged { get; init; }

    /// <summary>Why not, if it did not converge.</summary>
    public StopReason StopReason { get; init; }

    /// <summary>Whether every edge was kept at its weight.</summary>
    public bool IsExact { get; init; }

    /// <summary>The number of edges that were kept.</summary>
    public int Edges { get; init; }

    /// <summary>The ε for which (1 − ε)·L ⪯ L̃ ⪯ (1 + ε)·L, except with the failure probability.</summary>
    public double ErrorBound { get; init; }

    /// <summary>The least such ε as Lanczos measures it, from below.</summary>
    public double ErrorEstimate => Math.Max(1 - SmallestRatio, LargestRatio - 1);

    /// <summary>The measured minimum of xᵀL̃x / xᵀLx. It is near zero if a component fell apart.</summary>
    public double SmallestRatio { get; init; }

    /// <summary>The measured maximum of xᵀL̃x / xᵀLx.</summary>
    public double LargestRatio { get; init; }
}
