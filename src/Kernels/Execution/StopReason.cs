namespace FastSketch.Kernels;

/// <summary>Why an iteration stopped. Of several outcomes, the later in this list is reported.</summary>
public enum StopReason
{
    /// <summary>The answer is as good as was asked.</summary>
    Converged,

    /// <summary>The iterations ran out. More may help.</summary>
    IterationLimit,

    /// <summary>Progress ended above the level of rounding. More iterations do not help.</summary>
    Stagnation,

    /// <summary>Only rounding errors are left, and they exceed the tolerance. A larger one or a wider type helps.</summary>
    Rounding,

    /// <summary>The entries span more digits than the arithmetic holds, and the answer depends on the small ones.</summary>
    RangeOfScales,

    /// <summary>The matrix is singular to within rounding, and the answer depends on that rounding or does not exist.</summary>
    Singular,

    /// <summary>The matrix or its preconditioner turned out not to be definite, which the method needs.</summary>
    NotDefinite,
}
