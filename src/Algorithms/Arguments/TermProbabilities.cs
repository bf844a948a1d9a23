using System.ComponentModel;
using System.Diagnostics.CodeAnalysis;
using System.Text.Json.Serialization;

namespace FastSketch.Algorithms;

/// <summary>
/// The probabilities with which a sampled product draws its terms aₖ·bₖᵀ. A term that is zero is never drawn: the others
/// share its probability.
/// </summary>
public readonly record struct TermProbabilities
{
    private const string Argument = "accuracy";

    /// <summary>Restores a value from its properties, for serializers.</summary>
    /// <exception cref="ArgumentException">No value has these properties.</exception>
    [JsonConstructor]
    [EditorBrowsable(EditorBrowsableState.Never)]
    public TermProbabilities(bool isUniform, ReadOnlyMemory<double>? weights)
    {
        if (isUniform && weights is not null)
            throw new ArgumentException("Uniform probabilities have no weights.", nameof(weights));
        (IsUniform, IsSupplied, Supplied) = (isUniform, weights is not null, weights.GetValueOrDefault());
    }

    /// <summary>The default: proportional to ‖aₖ‖·‖bₖ‖, or for a spectral accuracy to the scaled ‖aₖ‖² + ‖bₖ‖².</summary>
    public static TermProbabilities Optimal => default;

    /// <summary>The same for every term.</summary>
    public static TermProbabilities Uniform => new() { IsUniform = true };

    /// <summary>Whether these are <see cref="Uniform"/>.</summary>
    public bool IsUniform { get; private init; }

    /// <summary>What was given to <see cref="ProportionalTo"/>; otherwise null.</summary>
    public ReadOnlyMemory<double>? Weights => IsSupplied ? Supplied : default(ReadOnlyMemory<double>?);

    internal bool IsSupplied { get; private init; }

    internal ReadOnlyMemory<double> Supplied { get; private init; }

    internal bool IsOptimal => !IsUniform && !IsSupplied;

    /// <summary>The caller's own. They are not copied, and each product that uses them checks them.</summary>
    /// <param name="weights">One per term, with any sum: finite, not negative, and 0 only where the term is zero.</param>
    public static TermProbabilities ProportionalTo(ReadOnlyMemory<double> weights) =>
        new() { IsSupplied = true, Supplied = weights };

    /// <summary>Whether the choice is the same, and any weights have the same values.</summary>
    /// <param name="other">The probabilities to compare with.</param>
    public bool Equals(TermProbabilities other) =>
        (IsUniform, IsSupplied) == (other.IsUniform, other.IsSupplied) && Supplied.Span.SequenceEqual(other.Supplied.Span);

    /// <inheritdoc/>
    public override int GetHashCode() => HashCode.Combine(IsUniform, IsSupplied, Supplied.Length);

    /// <summary>Names the choice.</summary>
    public override string ToString() => IsUniform ? nameof(Uniform) : IsOptimal ? nameof(Optimal) : nameof(Supplied);

    [DoesNotReturn]
    internal static void ThrowZero(int term, string argument = Argument) =>
        throw new ArgumentException($"The probability of term {term} is 0, but the term is not zero.", argument);

    /// <summary>
    /// Refuses supplied probabilities that cannot be valid. Returns whether any is 0, which only a zero term may have.
    /// </summary>
    [MethodImpl(Inline)]
    internal bool Check(int terms) => IsSupplied && Check(Supplied.Span, terms);

    [MethodImpl(Standalone)]
    private static bool Check(ReadOnlySpan<double> weights, int terms, string argument = Argument)
    {
        if (weights.Length != terms)
            throw new ArgumentException($"There are {weights.Length} probabilities for {terms} terms.", argument);

        bool anyZero = false;
        for (int k = 0; k < weights.Length; k++)
        {
            if (weights[k] is > 0 and <= double.MaxValue) continue;
            anyZero = true;
            if (weights[k] == 0) continue;
            throw new ArgumentException(
                FormattableString.Invariant($"The probability of term {k} is {weights[k]}, but must be finite and at least 0."),
                argument);
        }

        return anyZero;
    }
}
