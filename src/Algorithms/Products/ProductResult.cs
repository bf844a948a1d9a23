namespace FastSketch.Algorithms;

/// <summary>What a sampled product did, and how far it can be from the exact one.</summary>
/// <remarks>
/// Errors are absolute: in the spectral norm for <see cref="Accuracy.Spectral"/>, otherwise in the Frobenius norm, which for
/// <see cref="Accuracy.Columns"/> is that of the scaled product. They are the errors of sampling. Rounding adds to them what it
/// adds to an exact product.
/// </remarks>
public readonly record struct ProductResult
{
    /// <summary>The random draws plus <see cref="ExactTerms"/>. For the exact product, the inner dimension.</summary>
    public int Samples { get; init; }

    /// <summary>The terms so heavy that they were added as they are, not drawn.</summary>
    public int ExactTerms { get; init; }

    /// <summary>Whether nothing was left to chance, because sampling would not have been cheaper.</summary>
    public bool IsExact { get; init; }

    /// <summary>Proved: the error exceeds it with at most the failure probability. 0 for the exact product.</summary>
    public double ErrorBound { get; init; }

    /// <summary>The typical size of the error, without a guarantee. In the Frobenius norm, its square is unbiased.</summary>
    public double ErrorEstimate { get; init; }

    /// <summary>The β of the bound: every term was drawn with at least β times its optimal probability. At most 1.</summary>
    public double Beta { get; init; }

    [MethodImpl(Inline)]
    internal static ProductResult Exact(int terms) => new() { Samples = terms, ExactTerms = terms, IsExact = true, Beta = 1 };
}
