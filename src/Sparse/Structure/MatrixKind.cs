namespace FastSketch.Sparse;

/// <summary>What a caller knows of a matrix whose rows sum to nearly zero, where its entries alone may leave a doubt.</summary>
public enum MatrixKind
{
    /// <summary>A component is taken for a Laplacian if the rounding of its entries explains the sum of each row.</summary>
    Automatic,

    /// <summary>Every row is meant to sum to zero. The diagonal is taken from the rest of its row.</summary>
    Laplacian,

    /// <summary>Every entry is meant as it stands. Only the last bits of a row's sum count as rounding.</summary>
    Exact,
}
