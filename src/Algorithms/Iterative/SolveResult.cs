using FastSketch.Sparse;

namespace FastSketch.Algorithms;

/// <summary>How an iterative solve of <c>M·x = b</c> ended.</summary>
public readonly record struct SolveResult
{
    /// <summary>
    /// Whether the answer is good: the residual meets the tolerance, also once the rows are scaled alike, so that no heavy row
    /// hides the others. With the default tolerance, <see cref="LaplacianSolver{T}"/> also accepts an x that is as close to
    /// the solution as the tolerance asks, where rounding x itself leaves a larger residual.
    /// </summary>
    public bool Converged { get; init; }

    /// <summary>Why the iteration stopped.</summary>
    public StopReason StopReason { get; init; }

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

    /// <summary>
    /// What <see cref="LaplacianSolver{T}"/> took the matrix to be. If it is singular by assumption, the tolerance applies to
    /// that singular matrix, and <see cref="RelativeResidual"/> shows the rounding of the given one.
    /// </summary>
    public Assumptions Assumptions { get; init; }
}
