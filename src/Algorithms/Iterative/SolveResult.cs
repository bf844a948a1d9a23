namespace FastSketch.Algorithms;

/// <summary>How an iterative solve of <c>M·x = b</c> ended.</summary>
public readonly record struct SolveResult
{
    /// <summary>Whether <see cref="RelativeResidual"/> meets the tolerance.</summary>
    public bool Converged { get; init; }

    /// <summary>The number of iterations that ran.</summary>
    public int Iterations { get; init; }

    /// <summary>
    /// <c>‖b − M·x‖ / ‖b‖</c>, recomputed from the matrix and the x that was returned, where b is the right-hand side without
    /// its inconsistent part. Zero if that b is zero.
    /// </summary>
    public double RelativeResidual { get; init; }

    /// <summary>
    /// The length of the part of the right-hand side that no x can produce, relative to the whole: for a Laplacian, its mean on
    /// each component. That part is left out and the rest is solved. Only <see cref="LaplacianSolver{T}"/> looks for one.
    /// </summary>
    public double Inconsistency { get; init; }
}
