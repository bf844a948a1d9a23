namespace FastSketch.Sparse;

/// <summary>How nearly a matrix equals its transpose. A later value is a closer match.</summary>
public enum Symmetry
{
    /// <summary>Some entry differs from its mirror image by more than rounding.</summary>
    None,

    /// <summary>Symmetric, but for rows that hold only a diagonal entry while their columns hold more.</summary>
    ExceptFixedRows,

    /// <summary>Mirror images differ in their last digits.</summary>
    UpToRounding,

    /// <summary>Every entry equals its mirror image.</summary>
    Exact,
}
