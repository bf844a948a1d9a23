namespace FastSketch.Sparse;

/// <summary>What a solver factors.</summary>
public enum SolveMethod
{
    /// <summary>
    /// <see cref="Approximate"/> for a diagonally dominant matrix. Otherwise <see cref="Direct"/> if its fill allows, and else
    /// whichever of the others suits the matrix.
    /// </summary>
    Automatic,

    /// <summary>Conjugate gradients with an approximate Cholesky factor of the matrix, or of a dominant one near it.</summary>
    Approximate,

    /// <summary>The exact sparse LDLᵀ factor, with iterative refinement. Its time and memory grow with the fill.</summary>
    Direct,

    /// <summary>Conjugate gradients with Jacobi's preconditioner, which needs no set-up but can take many iterations.</summary>
    Diagonal,
}
