using FastSketch.Sparse;

namespace FastSketch.Algorithms;

public sealed partial class ResistorNetwork<T>
{
    private const long SparsifierSeedLabel = 0x5370617273;

    // A budget of edges promises nothing in advance, and leverages within a fifth or so spend it nearly as well as exact ones.
    private const int SamplesForBudget = 64;

    // This many samples per unit of ln(m/δ) keep every leverage above 0.65 of its true value.
    private const int SamplesPerLog = 25;

    // The error of the solves, as the root of an energy: for leverages, where it costs 1% more edges, and for the measurement.
    private const double LeverageAllowance = 4e-3, MeasurementAllowance = 1e-4;

    /// <summary>
    /// Samples a graph with fewer edges and nearly the same Laplacian, and measures how near it is. Edge e is kept with
    /// probability p = min(1, ρ·wₑ·Rₑ) and then has the weight wₑ/p (Spielman and Srivastava).
    /// </summary>
    /// <remarks>
    /// A tolerance ε keeps up to about 4.6·n·ln(4n/δ)/ε² edges, so it thins only dense graphs. The bound is cautious: a budget of
    /// edges, judged by <see cref="SpectralSparsifierResult.ErrorEstimate"/>, gets much sparser.
    /// </remarks>
    /// <param name="sparsifier">Refilled with the Laplacian of the sampled graph.</param>
    /// <param name="accuracy">A spectral error ε, or as <see cref="Accuracy.Samples"/> the expected number of edges.</param>
    /// <param name="seed">The seed of the resistances and of the choice of edges.</param>
    /// <param name="workspace">Scratch and threads; without one, pooled scratch and the caller's thread.</param>
    /// <param name="cancellationToken">Checked throughout.</param>
    /// <exception cref="ArgumentException">The accuracy is in the Frobenius norm.</exception>
    /// <exception cref="OperationCanceledException">The token was cancelled.</exception>
    [MethodImpl(Hot)]
    public SpectralSparsifierResult Sparsify(
        CsrMatrix<T> sparsifier, Accuracy accuracy, long seed, Workspace? workspace = null,
        CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(sparsifier);
        using var write = sparsifier.Guard.WriteFrom(_guard, out Guard.ReadHold hold, cancellationToken);
        using var read = hold;
        using var watch = Cancellation.Watch(cancellationToken);
        ErrorBudget.RequireKind(accuracy);
        using Scope scope = Workspace.Enter(workspace);
        Span<double> perEdge = scope.Rent<double>(Edges);
        Span<T> weights = scope.Rent<T>(Edges);

        (double oversampling, StopReason reason) = ChooseProbabilities(accuracy, seed, perEdge, scope.Workspace);
        if (double.IsPositiveInfinity(oversampling)) perEdge.Fill(1);
        bool exact = !perEdge.ContainsAnyExcept(1);
        int kept = Draw(perEdge, weights, seed);
        (double smallest, double largest) = (0, 0);
        if (!exact) (smallest, largest, reason) = MeasureChange(perEdge, seed, scope.Workspace);

        Circuit.Edges.FillLaplacian<T>(weights, sparsifier);
        return new SpectralSparsifierResult
        {
            Converged = reason == StopReason.Converged,
            StopReason = reason,
            IsExact = exact,
            Edges = kept,
            ErrorBound = exact ? 0 : SpielmanSrivastava.Deviation(accuracy.FailureProbability, oversampling, TwiceVertices),
            SmallestRatio = Math.Max(0, 1 + smallest),
            LargestRatio = 1 + largest,
        };
    }

    // Half of the failure probability δ goes to the resistances. The bound depends on n/δ, and half of a tiny δ would underflow.
    private long TwiceVertices { [MethodImpl(Inline)] get => 2L * Vertices; }

    // Returns the ρ that holds for the true leverages: infinite if every edge is to be kept.
    [MethodImpl(Hot)]
    private (double Oversampling, StopReason Reason) ChooseProbabilities(
        Accuracy accuracy, long seed, Span<double> probabilities, Workspace workspace)
    {
        const double KeepAll = double.PositiveInfinity;
        bool hasCount = accuracy.Kind == AccuracyKind.Samples;
        if (accuracy.Kind == AccuracyKind.Exact || Edges <= accuracy.SampleCount) return (KeepAll, StopReason.Converged);

        double failure = accuracy.FailureProbability, log = Math.Log(2.0 * Edges) - Math.Log(failure);
        double oversampling = hasCount ? 0 : SpielmanSrivastava.Oversampling(accuracy.Tolerance, failure, TwiceVertices);
        if (oversampling * LeastLeverage() >= 1) return (KeepAll, StopReason.Converged);

        int samples = hasCount ? SamplesForBudget : (int)Math.Ceiling(SamplesPerLog * log);
        var budget = new ErrorBudget(samples < Vertices ? samples : 0, 0, LeverageAllowance);
        Span<double> leverages = probabilities;
        var estimates = EdgeEstimates.Compute(Circuit, budget, mustSample: false, Currents(seed), leverages, workspace);
        if (estimates.StopReason != StopReason.Converged) return (KeepAll, estimates.StopReason);

        // A leverage that underflowed would never be drawn.
        ReadOnlySpan<double> weights = Circuit.Edges.Weights;
        for (int e = 0; e < leverages.Length; e++) leverages[e] = Math.Clamp(weights[e] * leverages[e], 1e-300, 1);
        double root = estimates.Budget.Samples > 0 ? Math.Sqrt(Shortfall(2 * log / samples)) : 1;
        double shortfall = Math.Max(Math.Pow(Math.Max(root - estimates.Error, 0), 2), 1e-100);
        double factor = hasCount ? FactorForBudget(leverages, accuracy.SampleCount) : oversampling / shortfall;
        for (int e = 0; e < leverages.Length; e++) probabilities[e] = Math.Min(1, factor * leverages[e]);
        return (hasCount ? factor * shortfall : oversampling, StopReason.Converged);
    }

    // A floor under all leverages, with which sparse graphs need no solve.
    [MethodImpl(Hot)]
    private double LeastLeverage()
    {
        EdgeSet edges = Circuit.Edges;
        double least = 1;
        for (int u = 0, e = 0; u < Vertices; u++)
        {
            for (; e < edges.Starts[u + 1]; e++)
            {
                Cancellation.PollAt(e);
                least = Math.Min(least, edges.Weights[e] * Circuit.LeastResistance(u, edges.Ends[e]));
            }
        }

        return least;
    }

    // The extreme eigenvalues of L⁺·Δ for the Laplacian Δ of a change of the weights, by Lanczos in the inner product of L.
    [MethodImpl(Hot)]
    private (double Smallest, double Largest, StopReason Reason) MeasureChange(
        ReadOnlySpan<double> changes, long seed, Workspace workspace)
    {
        const int Steps = 48;
        using Scope scope = Workspace.Enter(workspace);
        EdgeSet edges = Circuit.Edges;
        var potentials = new Potentials(Circuit, 1, MeasurementAllowance, Circuit.Direct.InPlaceOf(Steps, workspace), scope);
        Span<double> alphas = scope.Rent<double>(Steps), betas = scope.Rent<double>(Steps);
        Span<double> vector = scope.Rent<double>(Vertices), previous = scope.Rent<double>(Vertices);
        Span<double> product = scope.Rent<double>(Vertices);
        RandomStream random = Currents(RandomStream.DeriveSeed(seed, SparsifierSeedLabel));
        vector.Clear();
        product.Clear();
        edges.InjectGaussians(ref random, product.AsSpan2D(Vertices, 1), workspace);
        Span<double> next = potentials.Of(product);
        int steps = 0;
        for (double beta = Math.Sqrt(edges.Energy(next)), least = 0; steps < Steps && beta > least; steps++)
        {
            if (!potentials.Converged) break;
            vector.CopyTo(previous);
            Vectors.Scale(1 / beta, next, vector);
            edges.Multiply(changes, vector, product);
            next = potentials.Of(product);
            alphas[steps] = Vectors.Dot<double>(vector, product);
            Vectors.AddScaled(-alphas[steps], vector, next);
            Vectors.AddScaled(-beta, previous, next);
            betas[steps] = beta = Math.Sqrt(edges.Energy(next));

            // What is left below this is the error of the solves.
            least = Math.Max(least, MeasurementAllowance / 10 * double.Hypot(alphas[steps], beta));
        }

        if (!potentials.Converged) return (double.NaN, double.NaN, potentials.StopReason);
        if (steps == 0) return default;
        double largest = Krylov.LargestEigenvalue(alphas[..steps], betas[..steps]);
        Vectors.Scale(-1, alphas[..steps], alphas);
        return (-Krylov.LargestEigenvalue(alphas[..steps], betas[..steps]), largest, StopReason.Converged);
    }

    // The mean of k squared Gaussians is below s with probability at most exp(−(k/2)·(s − 1 − ln s)). This solves
    // s − 1 − ln s = rate from below, so every iterate is safe.
    [MethodImpl(Hot)]
    private static double Shortfall(double rate)
    {
        double s = 0;
        for (int step = 0; step < 50; step++) s = Math.Exp(s - 1 - rate);
        return s;
    }

    // Newton's method on the concave Σ min(1, c·leverage) = budget, which it approaches from below.
    [MethodImpl(Hot)]
    private static double FactorForBudget(ReadOnlySpan<double> leverages, int budget)
    {
        double factor = 0;
        for (int step = 0; step < 100; step++)
        {
            Cancellation.Poll();
            double certain = 0, rest = 0;
            foreach (double leverage in leverages)
            {
                if (factor * leverage >= 1) certain++;
                else rest += leverage;
            }

            if (certain + (factor * rest) >= budget - 0.5) break;
            factor = (budget - certain) / rest;
        }

        return factor;
    }

    // Replaces each probability by the change of the edge's weight, and returns the number of edges that are kept.
    [MethodImpl(Hot)]
    private int Draw(Span<double> perEdge, Span<T> weights, long seed)
    {
        var random = new RandomStream(RandomStream.DeriveSeed(seed, SparsifierSeedLabel));
        ReadOnlySpan<double> original = Circuit.Edges.Weights;
        int kept = 0;
        for (int e = 0; e < weights.Length; e++)
        {
            Cancellation.PollAt(e);
            bool keep = random.NextUniform<double>() < perEdge[e];
            weights[e] = keep ? Precision<T>.Of(original[e] / perEdge[e]) : T.Zero;
            perEdge[e] = Precision<T>.Widen(weights[e]) - original[e];
            kept += keep ? 1 : 0;
        }

        return kept;
    }
}
