namespace FastSketch.Sparse;

/// <summary>What a call took a matrix to be, beyond what its entries say.</summary>
[Flags]
public enum Assumptions
{
    /// <summary>The matrix was used as it stands.</summary>
    None = 0,

    /// <summary>Mirror images that differ in their last digits were taken to be equal.</summary>
    Symmetrized = 1,

    /// <summary>Rows that miss a sum of zero were taken to have it, so the matrix is singular as a Laplacian is.</summary>
    Laplacian = 2,

    /// <summary>Directions that the matrix maps to mere rounding, other than constants, were taken for its null space.</summary>
    Singular = 4,

    /// <summary>The diagonal is negative, so the matrix was negated to be factored. The answer is the given one's.</summary>
    Negated = 8,

    /// <summary>Rows that hold only a diagonal entry were solved first, which leaves the others symmetric.</summary>
    FixedRows = 16,
}
