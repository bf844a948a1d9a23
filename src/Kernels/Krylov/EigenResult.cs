namespace FastSketch.Kernels;

/// <summary>How a search for several eigenpairs ended.</summary>
public readonly record struct EigenResult
{
    /// <summary>
    /// Whether every eigenvalue meets the tolerance, or is as accurate as the rounding of the matrix allows, and the search for
    /// eigenvalues that were missed is complete.
    /// </summary>
    public bool Converged { get; init; }

    /// <summary>Why the search ended.</summary>
    public StopReason StopReason { get; init; }

    /// <summary>Each value lies within this distance of an eigenvalue.</summary>
    public double ErrorBound { get; init; }

    /// <summary>
    /// The largest bound of a value over the size of that value, and at most 1. It is 1 if a value cannot be told from zero,
    /// unless that value is known to be exactly zero.
    /// </summary>
    public double RelativeErrorBound { get; init; }

    /// <summary>The Lanczos steps, each of one product. Recomputing the residuals takes one more product per pair.</summary>
    public int Iterations { get; init; }

    /// <summary>The largest ‖Av − λv‖ of the pairs, over <see cref="NormEstimate"/>.</summary>
    public double RelativeResidual { get; init; }

    /// <summary>The estimate of ‖A‖ that the residual is relative to.</summary>
    public double NormEstimate { get; init; }

    [MethodImpl(Inline)]
    internal static double Share(double bound, double value) => bound == 0 ? 0 : Math.Min(1, bound / Math.Abs(value));
}

/// <summary>One eigenvalue or singular value, and how the search for it ended.</summary>
public readonly record struct EigenvalueResult
{
    /// <summary>
    /// The value. Converged or not, it errs only towards the inside of the spectrum, up to rounding: a norm is never too large,
    /// and a Fiedler value never too small.
    /// </summary>
    public double Value { get; init; }

    /// <summary>Whether the value meets the tolerance, or is as accurate as the rounding of the matrix allows.</summary>
    public bool Converged { get; init; }

    /// <summary>Why the search ended.</summary>
    public StopReason StopReason { get; init; }

    /// <summary>The value lies within this distance of an eigenvalue, or of a singular value.</summary>
    public double ErrorBound { get; init; }

    /// <summary>The steps, each of one product; for a norm, of one with A and one with Aᵀ.</summary>
    public int Iterations { get; init; }

    /// <summary>‖Av − λv‖ over an estimate of ‖A‖; for a norm, that of AᵀA.</summary>
    public double RelativeResidual { get; init; }

    [MethodImpl(Inline)]
    internal static EigenvalueResult Of(double value, in EigenResult search) => new()
    {
        Value = value,
        Converged = search.Converged,
        StopReason = search.StopReason,
        ErrorBound = search.ErrorBound,
        Iterations = search.Iterations,
        RelativeResidual = search.RelativeResidual,
    };
}
