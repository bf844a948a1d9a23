namespace FastSketch.Kernels;

/// <summary>The end of a spectrum that is wanted. Eigenvalues come back from that end inwards.</summary>
public enum SpectrumEnd
{
    /// <summary>The largest eigenvalues, descending.</summary>
    Largest,

    /// <summary>The smallest eigenvalues, ascending.</summary>
    Smallest,

    /// <summary>The eigenvalues of largest absolute value, of either sign.</summary>
    LargestMagnitude,
}

/// <summary>Settings of <see cref="Lanczos"/> and <see cref="PowerIteration"/>. The default suits most uses.</summary>
public readonly record struct EigenOptions
{
    /// <summary>
    /// The error allowed in each eigenvalue, relative to that eigenvalue, as far as the rounding of the matrix determines it. By
    /// default 1e-10 in <see cref="double"/> and 1e-4 in <see cref="float"/>.
    /// </summary>
    public double? Tolerance { get; init; }

    /// <summary>The most iterations, each of one product. By default 20,000, and 200 more for each eigenvalue wanted.</summary>
    public int? MaxIterations { get; init; }

    /// <summary>
    /// The vectors that Lanczos gathers before it restarts: at least k + 4 for k eigenvalues. More take fewer products, but more
    /// memory and more work per product. By default the larger of 32 and 2k + 12, which grows while convergence is slow, as far
    /// as 256 vectors or 2²⁰ numbers.
    /// </summary>
    public int? BasisSize { get; init; }

    /// <summary>The seed of the starting vectors.</summary>
    public long Seed { get; init; }

    /// <summary>
    /// Whether a value from just inside the spectrum will do. Lanczos then spares the fresh start that confirms the last one.
    /// </summary>
    public bool IsEstimate { [MethodImpl(Inline)] get; [MethodImpl(Inline)] init; }

    /// <summary>Checks the options and fills in the defaults for <paramref name="count"/> eigenvalues.</summary>
    [MethodImpl(Hot)]
    internal (double Tolerance, int MaxIterations, int BasisSize) Resolve<T>(int count)
    {
        const string Name = "options";
        if (Tolerance is double tolerance and not (> 0 and < 1)) Refuse(Name, nameof(Tolerance), tolerance, "between 0 and 1");
        if (MaxIterations is int iterations and < 1) Refuse(Name, nameof(MaxIterations), iterations, "at least 1");
        if (BasisSize is int size && size < count + 4L) Refuse(Name, nameof(BasisSize), size, $"at least {count + 4L}");
        return (
            Tolerance ?? (typeof(T) == typeof(double) ? 1e-10 : 1e-4),
            MaxIterations ?? int.CreateSaturating(20_000 + (200L * count)),
            BasisSize ?? int.CreateSaturating(Math.Max(32, (2L * count) + 12)));
    }

    private static void Refuse(string name, string member, double value, string range) =>
        throw new ArgumentOutOfRangeException(name, FormattableString.Invariant($"{member} is {value}, but must be {range}."));
}
