using FastSketch.Sparse;

namespace FastSketch.Algorithms;

/// <summary>The method that gave some eigenvalues.</summary>
public enum SpectrumMethod
{
    /// <summary>A decomposition of the whole matrix.</summary>
    Dense,

    /// <summary>Thick-restart Lanczos.</summary>
    Lanczos,

    /// <summary>Block Davidson on the edges of a graph, with its approximate factor.</summary>
    Laplacian,

    /// <summary>Block Davidson, with a factor of the shifted matrix.</summary>
    Davidson,
}

/// <summary>How a call of <see cref="SymmetricSpectrum"/> ended.</summary>
public readonly record struct SpectrumResult
{
    /// <summary>The method that gave the values. Others may have been tried before it.</summary>
    public SpectrumMethod Method { get; init; }

    /// <summary>What the matrix was taken to be. The values and their bounds are those of that matrix.</summary>
    public Assumptions Assumptions { get; init; }

    /// <summary>The accuracy that was reached, and the iterations of all methods that were tried.</summary>
    public EigenResult Search { get; init; }

    /// <inheritdoc cref="EigenResult.Converged"/>
    public bool Converged => Search.Converged;
}
