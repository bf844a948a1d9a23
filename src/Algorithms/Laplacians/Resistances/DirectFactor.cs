using FastSketch.Sparse;

namespace FastSketch.Algorithms;

/// <summary>The exact factor of a network's Laplacian, made by the first call for which it pays, and then shared.</summary>
/// <remarks>Whether a call gets it depends on that call's budget alone, so earlier calls never change a result.</remarks>
internal sealed class DirectFactor(CsrMatrix<double> laplacian, SpanningForest forest) : IDisposable
{
    /// <summary>Up to this <see cref="SpanningForest.Extent"/>, what underflows in the factor does not matter.</summary>
    public const double MaxExtent = 1e290;

    // One iterative solve in a block takes about as long as this many flops of the factor for each entry of the matrix, with
    // the inverse's entries or the substitutions that follow counted in.
    private const double FlopsPerSolvedEntry = 250;

    // Finding out that a factor is too large takes as long as a dozen solves.
    private const int FewestSolves = 32;

    // Where iterating has failed, a right answer is worth about a minute.
    private const double RescueFlops = 1e12;

    // The inverse's entries take as much again, and pools round sizes up.
    private static readonly long MaxBytes = GC.GetGCMemoryInfo().TotalAvailableMemoryBytes / 8;

    private readonly Lock _lock = new();
    private readonly Slot _floating = new(), _grounded = new();
    private bool _isFactored;

    /// <summary>A cap on every budget, by which tests reach the paths of graphs that are too large to factor.</summary>
    public double MaxFlops { get; set; } = double.PositiveInfinity;

    /// <summary>Drops what belongs to the last matrix.</summary>
    public void Forget()
    {
        _isFactored = false;
        _floating.Forget();
        _grounded.Forget();
    }

    /// <summary>The factor, if it costs less than some iterative solves.</summary>
    [MethodImpl(Hot)]
    public SupernodalFactor? InPlaceOf(int solves, Workspace workspace) =>
        solves < FewestSolves ? null : Within(FlopsPerSolvedEntry * solves * laplacian.NonZeros, workspace);

    /// <summary>The factor, if it is affordable at all.</summary>
    [MethodImpl(Hot)]
    public SupernodalFactor? AsLastResort(Workspace workspace) => Within(RescueFlops, workspace);

    /// <summary>
    /// The resistance between two vertices of one component, from a factor of its own in which v is tied to the ground. All
    /// terms are then positive, so the range of the weights does not matter. Null if that is not affordable.
    /// </summary>
    [MethodImpl(Hot)]
    public double? Between(int u, int v, double degreeOfV, Workspace workspace)
    {
        using Lock.Scope turn = AwaitTurn();
        if (!Affords(_grounded, RescueFlops, workspace)) return null;
        using Scope scope = Workspace.Enter(workspace);
        Span<double> x = scope.Rent<double>(laplacian.Rows);
        x.Clear();

        // The tie's own resistance is no more than the answer, so subtracting it loses at most a bit.
        x[v] = degreeOfV;
        _grounded.Factor.FactorDominant(laplacian, x, workspace, Cancellation.Current);
        (x[v], x[u]) = (0, 1);
        _grounded.Factor.Solve(x.AsSpan2D(x.Length, 1), workspace, Cancellation.Current);
        return x[u] - (1 / degreeOfV);
    }

    public void Dispose()
    {
        _floating.Factor.Dispose();
        _grounded.Factor.Dispose();
    }

    [MethodImpl(Hot)]
    private SupernodalFactor? Within(double flops, Workspace workspace)
    {
        using Lock.Scope turn = AwaitTurn();
        if (!Affords(_floating, flops, workspace)) return null;
        if (!_isFactored) _floating.Factor.FactorDominant(laplacian, [], workspace, Cancellation.Current);
        _isFactored = true;
        return _floating.Factor;
    }

    [MethodImpl(Hot)]
    private bool Affords(Slot slot, double flops, Workspace workspace)
    {
        flops = Math.Min(flops, MaxFlops);
        long bytes = Math.Min(MaxBytes, workspace.MaxScratchBytes / 2);
        long bytesToOrder = (6L * laplacian.NonZeros) + (64L * laplacian.Rows);
        if (!(forest.Extent < MaxExtent) || bytesToOrder > bytes) return false;
        if (!slot.IsAnalyzed && flops > slot.ExceededFlops)
        {
            // Potentials are measured from the last pivot, and need the most digits where the edges are heaviest.
            slot.IsAnalyzed = slot.Factor.TryAnalyze(laplacian, flops, workspace, Cancellation.Current, last: forest.Roots);
            slot.ExceededFlops = flops;
        }

        return slot.IsAnalyzed && slot.Factor.Flops <= flops && slot.Factor.Bytes <= bytes;
    }

    // Waits in short steps, so that a call can be cancelled while another thread is factoring.
    [MethodImpl(Hot)]
    private Lock.Scope AwaitTurn()
    {
        const int StepMilliseconds = 5;
        while (!_lock.TryEnter(StepMilliseconds)) Cancellation.Poll();
        Lock.Scope turn = _lock.EnterScope();
        _lock.Exit();
        return turn;
    }

    private sealed class Slot
    {
        public SupernodalFactor Factor { get; } = new();

        public bool IsAnalyzed { get; set; }

        /// <summary>While there is no analysis: the largest budget that was too small.</summary>
        public double ExceededFlops { get; set; }

        public void Forget() => (IsAnalyzed, ExceededFlops) = (false, 0);
    }
}
