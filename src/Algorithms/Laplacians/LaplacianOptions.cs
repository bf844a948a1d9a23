using FastSketch.Sparse;

namespace FastSketch.Algorithms;

/// <summary>How a matrix is factored. By default the method follows from the matrix.</summary>
public readonly record struct LaplacianOptions
{
    internal const int MaxSplit = 4096;

    /// <summary>The seed of the random choices. It changes the number of iterations a little, and never the accuracy.</summary>
    public long Seed { get; init; }

    /// <summary>What replaces the clique that eliminating a vertex leaves.</summary>
    public EliminationRule Rule { get; init; }

    /// <summary>The order in which vertices are eliminated.</summary>
    public EliminationOrder Order { get; init; }

    /// <summary>
    /// The number of copies that each edge is split into, 1 to 4096: the k of AC(k). More give a larger factor that is closer
    /// to the matrix. By default 1, or for the pairwise rule log₂ of the number of rows.
    /// </summary>
    public int? Split { get; init; }

    /// <summary>What the matrix is known to be, where its rows sum to nearly zero.</summary>
    public MatrixKind Kind { get; init; }

    /// <summary>What to factor. The other options shape an approximate factor.</summary>
    public SolveMethod Method { get; init; }

    [MethodImpl(Hot)]
    internal EliminationPlan PlanFor(int rows)
    {
        const long Label = 0x4C61706C;
        if ((uint)Rule > (uint)EliminationRule.Exact) Refuse(this, $"Rule is {Rule}, which is no rule.");
        if ((uint)Order > (uint)EliminationOrder.Natural) Refuse(this, $"Order is {Order}, which is no order.");
        if ((uint)Kind > (uint)MatrixKind.Exact) Refuse(this, $"Kind is {Kind}, which is no kind.");
        if ((uint)Method > (uint)SolveMethod.Diagonal) Refuse(this, $"Method is {Method}, which is no method.");
        if (Split is < 1 or > MaxSplit) Refuse(this, $"Split is {Split}, but must be from 1 to {MaxSplit}.");

        bool pairwise = Rule == EliminationRule.Pairwise;
        EliminationOrder usual = pairwise ? EliminationOrder.Random : EliminationOrder.LowDegree;
        int split = Split ?? (pairwise ? BitOperations.Log2((uint)rows) + 1 : 1);
        return new(Rule, Order == EliminationOrder.Automatic ? usual : Order, split, RandomStream.DeriveSeed(Seed, Label));
    }

    private static void Refuse(LaplacianOptions options, string message) =>
        throw new ArgumentOutOfRangeException(nameof(options), message);
}
