using System.ComponentModel;
using System.Text.Json.Serialization;

namespace FastSketch.Algorithms;

/// <summary>What an <see cref="Accuracy"/> promises about the error E of an approximation.</summary>
public enum AccuracyKind
{
    /// <summary>No error: the exact answer.</summary>
    Exact,

    /// <summary>‖E‖F ≤ tolerance · ‖AB‖F.</summary>
    Relative,

    /// <summary>‖E‖F ≤ tolerance · ‖A‖F · ‖B‖F.</summary>
    Frobenius,

    /// <summary>‖E‖ ≤ tolerance · ‖A‖ · ‖B‖ in the spectral norm; for a single matrix, tolerance · ‖A‖.</summary>
    Spectral,

    /// <summary>The work is fixed, and the result says which error it buys.</summary>
    Samples,

    /// <summary>As <see cref="Relative"/>, once the rows of A and the columns of B are scaled to unit norm.</summary>
    Columns,
}

/// <summary>The error that a caller accepts, and how often it may be exceeded. The default asks for the exact answer.</summary>
public readonly record struct Accuracy
{
    /// <summary>The failure probability of an accuracy that names none.</summary>
    public const double DefaultFailureProbability = 1e-3;

    /// <summary>Restores a value from its properties, for serializers.</summary>
    /// <exception cref="ArgumentException">No value has these properties.</exception>
    [JsonConstructor]
    [EditorBrowsable(EditorBrowsableState.Never)]
    public Accuracy(AccuracyKind kind, double tolerance, int sampleCount, double failureProbability)
    {
        this = kind switch
        {
            AccuracyKind.Exact => Exact,
            AccuracyKind.Samples => Samples(sampleCount, failureProbability),
            > AccuracyKind.Exact and <= AccuracyKind.Columns => Within(kind, tolerance, failureProbability),
            _ => throw new ArgumentOutOfRangeException(nameof(kind), $"kind is {kind}, but must be a named value."),
        };
        if ((Tolerance, SampleCount, FailureProbability) != (tolerance, sampleCount, failureProbability))
            throw new ArgumentException($"kind is {kind}, but a number that it does not use is not 0.", nameof(kind));
    }

    /// <summary>Asks for the exact answer.</summary>
    public static Accuracy Exact => default;

    /// <summary>Which promise is asked for.</summary>
    public AccuracyKind Kind { get; private init; }

    /// <summary>The error allowed, relative to what <see cref="Kind"/> names; 0 for a sample count.</summary>
    public double Tolerance { get; private init; }

    /// <summary>The count given to <see cref="Samples"/>; otherwise 0.</summary>
    public int SampleCount { get; private init; }

    /// <summary>The most probability, over the seed, with which the promise or the reported bound may fail.</summary>
    public double FailureProbability { get; private init; }

    /// <summary>How a sampled product draws its terms; optimally by default. Set it in a <c>with</c> expression.</summary>
    public TermProbabilities Probabilities { get; init; }

    /// <summary>Whether the error is a share of the product itself, which must then be formed to judge it.</summary>
    internal bool IsRelative { [MethodImpl(Inline)] get => Kind is AccuracyKind.Relative or AccuracyKind.Columns; }

    /// <summary>Asks for ‖AB − C‖F ≤ tolerance · ‖AB‖F. Allocates nothing.</summary>
    /// <param name="tolerance">The error allowed: positive and finite.</param>
    /// <param name="failureProbability">How often it may be exceeded: strictly between 0 and 1.</param>
    /// <exception cref="ArgumentOutOfRangeException">An argument is out of range.</exception>
    [MethodImpl(Inline)]
    public static Accuracy Relative(double tolerance, double failureProbability = DefaultFailureProbability) =>
        Within(AccuracyKind.Relative, tolerance, failureProbability);

    /// <summary>
    /// Asks for a <see cref="Relative"/> error in which entry (i, j) is divided by the norms of row i of A and column j of B.
    /// For aᵀ·b those are the columns of the two tables, whose units then do not matter. Allocates nothing.
    /// </summary>
    /// <inheritdoc cref="Relative"/>
    [MethodImpl(Inline)]
    public static Accuracy Columns(double tolerance, double failureProbability = DefaultFailureProbability) =>
        Within(AccuracyKind.Columns, tolerance, failureProbability);

    /// <summary>Asks for ‖AB − C‖F ≤ tolerance · ‖A‖F · ‖B‖F. Allocates nothing.</summary>
    /// <inheritdoc cref="Relative"/>
    [MethodImpl(Inline)]
    public static Accuracy Frobenius(double tolerance, double failureProbability = DefaultFailureProbability) =>
        Within(AccuracyKind.Frobenius, tolerance, failureProbability);

    /// <summary>
    /// Asks for ‖AB − C‖ ≤ tolerance · ‖A‖ · ‖B‖ in the spectral norm, or ‖A − Ã‖ ≤ tolerance · ‖A‖. Allocates nothing.
    /// </summary>
    /// <inheritdoc cref="Relative"/>
    [MethodImpl(Inline)]
    public static Accuracy Spectral(double tolerance, double failureProbability = DefaultFailureProbability) =>
        Within(AccuracyKind.Spectral, tolerance, failureProbability);

    /// <summary>Asks for a fixed number of samples, whatever they cost. Allocates nothing.</summary>
    /// <param name="count">The terms of a product or the entries of a matrix to sample: at least 1.</param>
    /// <param name="failureProbability">How often the reported bound may fail: strictly between 0 and 1.</param>
    /// <exception cref="ArgumentOutOfRangeException">An argument is out of range.</exception>
    [MethodImpl(Inline)]
    public static Accuracy Samples(int count, double failureProbability = DefaultFailureProbability)
    {
        if (count < 1) Require.ThrowRange(nameof(count), count, "at least 1");
        Require.FailureProbability(failureProbability);
        return new Accuracy { Kind = AccuracyKind.Samples, SampleCount = count, FailureProbability = failureProbability };
    }

    /// <summary>
    /// Whether it asks for fewer samples than there are terms, which are then taken even where that saves no time.
    /// </summary>
    [MethodImpl(Inline)]
    internal bool Demands(int terms) => Kind == AccuracyKind.Samples && SampleCount < terms;

    [MethodImpl(Inline)]
    private static Accuracy Within(AccuracyKind kind, double tolerance, double failureProbability)
    {
        Require.Positive(tolerance);
        Require.FailureProbability(failureProbability);
        return new Accuracy { Kind = kind, Tolerance = tolerance, FailureProbability = failureProbability };
    }
}
