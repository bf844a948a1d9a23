using FastSketch.Sparse;

namespace FastSketch.Algorithms;

/// <summary>
/// A graph whose weights are conductances, factored once to give effective resistances and spectral sparsifiers.
/// </summary>
/// <remarks>
/// <para>
/// The network keeps its own copy of the edges and works in <see cref="double"/>. Every solve is checked by a bound on its
/// error. An exact factor takes over where it is cheaper or where solves fail, and it is accurate whatever the range of the
/// weights. If neither serves, the result says that it did not converge, and why.
/// </para>
/// <para>
/// Many threads may use a network at once, each with its own workspace, and another may refactor or dispose it meanwhile. With a
/// workspace, a call that is repeated allocates nothing once its destination has the room.
/// </para>
/// </remarks>
/// <typeparam name="T"><see cref="float"/> or <see cref="double"/>.</typeparam>
public sealed partial class ResistorNetwork<T> : IDisposable
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private const long SeedLabel = 0x526573697374;

    // The error of a pair's resistance is the square of this.
    private const double PairAllowance = 1e-4;

    private readonly Guard _guard;

    /// <summary>Copies and factors a graph.</summary>
    /// <param name="laplacian">Its Laplacian: symmetric, not positive off the diagonal, and with rows that sum to zero.</param>
    /// <param name="options">
    /// How it is factored. With <see cref="MatrixKind.Laplacian"/> the diagonal is ignored; otherwise it may be off by rounding.
    /// </param>
    /// <param name="workspace">Scratch and threads; without one, pooled scratch and the caller's thread.</param>
    /// <param name="cancellationToken">Checked throughout.</param>
    /// <exception cref="ArgumentException">The matrix is not a Laplacian; the message names the entry.</exception>
    /// <exception cref="OperationCanceledException">The token was cancelled.</exception>
    public ResistorNetwork(
        CsrMatrix<T> laplacian, LaplacianOptions options = default, Workspace? workspace = null,
        CancellationToken cancellationToken = default)
    {
        Circuit = new Circuit(options);
        _guard = new Guard(nameof(ResistorNetwork<>), Circuit);
        try
        {
            Refactor(laplacian, workspace, cancellationToken);
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    /// <summary>The number of vertices.</summary>
    public int Vertices { [MethodImpl(Inline)] get => Circuit.Edges.Vertices; }

    /// <summary>The number of edges.</summary>
    public int Edges { [MethodImpl(Inline)] get => Circuit.Edges.Count; }

    /// <summary>The number of connected components, isolated vertices included.</summary>
    public int Components { [MethodImpl(Inline)] get => Circuit.Edges.Components; }

    /// <summary>What was put down to rounding, in taking the matrix for a Laplacian.</summary>
    public Assumptions Assumptions => Circuit.Edges.Assumptions;

    internal Circuit Circuit { [MethodImpl(Inline)] get; }

    /// <summary>Takes another graph, or new weights, with the same options. Allocates nothing once the buffers suffice.</summary>
    /// <remarks>
    /// It waits for the calls that are running. If it fails or is cancelled, no call is served until a later one has finished.
    /// </remarks>
    /// <inheritdoc cref="ResistorNetwork{T}(CsrMatrix{T}, LaplacianOptions, Workspace, CancellationToken)"/>
    [MethodImpl(Hot)]
    public void Refactor(CsrMatrix<T> laplacian, Workspace? workspace = null, CancellationToken cancellationToken = default)
    {
        using var write = _guard.Rebuild(cancellationToken);
        using var watch = Cancellation.Watch(cancellationToken);
        Circuit.Refill(laplacian, workspace);
        write.Finish();
    }

    /// <summary>Computes the effective resistance between two vertices, usually with one solve.</summary>
    /// <param name="u">A vertex, from 0.</param>
    /// <param name="v">Another vertex.</param>
    /// <param name="workspace">Scratch and threads; without one, pooled scratch and the caller's thread.</param>
    /// <param name="cancellationToken">Checked throughout.</param>
    /// <exception cref="ArgumentOutOfRangeException">There is no such vertex.</exception>
    /// <exception cref="OperationCanceledException">The token was cancelled.</exception>
    [MethodImpl(Hot)]
    public PairResistanceResult Resistance(
        int u, int v, Workspace? workspace = null, CancellationToken cancellationToken = default)
    {
        using var read = _guard.Read(cancellationToken);
        using var watch = Cancellation.Watch(cancellationToken);
        RequireSparse.Index(u, Vertices);
        RequireSparse.Index(v, Vertices);
        if (u == v || Circuit.Edges.Labels[u] != Circuit.Edges.Labels[v])
            return new PairResistanceResult { Value = u == v ? 0 : double.PositiveInfinity, Converged = true };

        using Scope scope = Workspace.Enter(workspace);
        var potentials = new Potentials(Circuit, 1, PairAllowance, null, scope);
        double? value = potentials.Converged ? potentials.Between(u, v) : null;
        if (!potentials.Converged && Circuit.Direct.Between(u, v, Circuit.Degrees[v], scope.Workspace) is double exact)
            return new PairResistanceResult { Value = exact, Converged = true };
        value ??= potentials.Between(u, v);
        return new() { Value = value.Value, Converged = potentials.Converged, StopReason = potentials.StopReason };
    }

    /// <summary>
    /// Computes the effective resistance across every edge, from about 4·ln(2m/δ)/ε² solves with random currents (Spielman and
    /// Srivastava), or exactly if that is cheaper. Scratch holds a number per edge, and 64 vectors or the exact factor's size.
    /// </summary>
    /// <param name="resistances">Refilled with the resistance of each edge, in the pattern of the adjacency matrix.</param>
    /// <param name="accuracy">Exact, a relative error for all edges at once, or a number of samples.</param>
    /// <param name="seed">The seed of the currents.</param>
    /// <param name="workspace">Scratch and threads; without one, pooled scratch and the caller's thread.</param>
    /// <param name="cancellationToken">Checked throughout.</param>
    /// <exception cref="ArgumentException">The accuracy is of another kind.</exception>
    /// <exception cref="OperationCanceledException">The token was cancelled.</exception>
    [MethodImpl(Hot)]
    public ResistanceResult EdgeResistances(
        CsrMatrix<T> resistances, Accuracy accuracy, long seed, Workspace? workspace = null,
        CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(resistances);
        using var write = resistances.Guard.WriteFrom(_guard, out Guard.ReadHold hold, cancellationToken);
        using var read = hold;
        using var watch = Cancellation.Watch(cancellationToken);
        var budget = ErrorBudget.For(accuracy, pairs: Edges, exactSolves: Vertices);
        using Scope scope = Workspace.Enter(workspace);
        Span<double> values = scope.Rent<double>(Edges);
        var (reason, used, solves, error) = EdgeEstimates.Compute(
            Circuit, budget, mustSample: accuracy.Kind == AccuracyKind.Samples, Currents(seed), values, scope.Workspace);

        if (!TryNarrow(values)) reason = StopReason.RangeOfScales;
        Circuit.Edges.FillSymmetric(values, resistances);
        return used.Report<T>(reason, solves, error);
    }

    /// <summary>
    /// Prepares queries for the resistance between any two vertices: about 4·ln(n²/δ)/ε² solves, and as many numbers per vertex.
    /// If the edges are fewer than that, it takes one solve for each and is exact.
    /// </summary>
    /// <param name="sketch">The sketch to refill.</param>
    /// <param name="accuracy">Exact, a relative error for all pairs at once, or a number of samples.</param>
    /// <param name="seed">The seed of the currents.</param>
    /// <param name="workspace">Scratch and threads; without one, pooled scratch and the caller's thread.</param>
    /// <param name="cancellationToken">Checked throughout. A cancelled call leaves the sketch empty.</param>
    /// <exception cref="ArgumentException">
    /// The accuracy is of another kind, or needs more numbers than an array holds.
    /// </exception>
    /// <exception cref="OperationCanceledException">The token was cancelled.</exception>
    [MethodImpl(Hot)]
    public ResistanceResult SketchResistances(
        ResistanceSketch<T> sketch, Accuracy accuracy, long seed, Workspace? workspace = null,
        CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(sketch);
        using var write = sketch.Guard.WriteFrom(_guard, out Guard.ReadHold hold, cancellationToken);
        using var read = hold;
        using var watch = Cancellation.Watch(cancellationToken);
        var budget = ErrorBudget.For(accuracy, pairs: Edges == 0 ? 0 : Vertices * (Vertices - 1L) / 2, exactSolves: Edges);
        int dimensions = budget.Samples > 0 ? budget.Samples : Edges, averaged = Math.Max(budget.Samples, 1);
        if ((long)Vertices * dimensions > Array.MaxLength)
            throw new ArgumentException($"accuracy needs {Vertices} × {dimensions} numbers, too many to hold.", nameof(accuracy));

        // Storing the points may take a quarter of the allowance.
        using Scope scope = Workspace.Enter(workspace);
        double rounding = sketch.BeginFill(Circuit, dimensions, budget.Allowance / 4);
        SupernodalFactor? factor = Circuit.Direct.InPlaceOf(dimensions, scope.Workspace);
        var potentials = new Potentials(Circuit, Potentials.Width, 3 * budget.Allowance / 4, factor, scope);
        RandomStream random = Currents(seed);
        for (int first = 0; first < dimensions; first += Potentials.Width)
        {
            int columns = Math.Min(Potentials.Width, dimensions - first);
            Span2D<double> block =
                budget.Samples > 0 ? potentials.OfGaussians(ref random, columns) : potentials.OfEdges(first, columns);
            sketch.Store(Circuit, block, first, 1 / Math.Sqrt(averaged));
        }

        sketch.EndFill(Circuit);
        double error = Math.Sqrt(potentials.SquaredError / averaged) + Circuit.Forest.Noise + rounding;
        StopReason reason = potentials.Converged && !(error <= budget.Allowance) ? Circuit.Obstacle : potentials.StopReason;
        return budget.Report<T>(reason, potentials.Solves, error);
    }

    /// <summary>Returns the memory to the pool, once running calls have ended. Disposing twice is harmless.</summary>
    public void Dispose() => _guard.Close();

    [MethodImpl(Inline)]
    private static RandomStream Currents(long seed) => new(RandomStream.DeriveSeed(seed, SeedLabel));

    // Rounds each edge's resistance to T, but never up past 1/w. Returns whether T has the range for all.
    [MethodImpl(Hot)]
    private bool TryNarrow(Span<double> resistances)
    {
        ReadOnlySpan<double> weights = Circuit.Edges.Weights;
        bool fits = true;
        for (int e = 0; e < resistances.Length; e++)
        {
            Cancellation.PollAt(e);
            T value = Precision<T>.Of(resistances[e]);
            fits &= T.IsNormal(value);
            resistances[e] = Precision<T>.Widen(Precision<T>.Widen(value) > 1 / weights[e] ? T.BitDecrement(value) : value);
        }

        return fits;
    }
}
