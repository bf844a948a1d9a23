using FastSketch.Sparse;

namespace FastSketch.Algorithms;

/// <summary>The resistance of every edge: from the exact factor, from random currents, or from a solve for each vertex.</summary>
/// <param name="StopReason">Why the budget was missed.</param>
/// <param name="Budget">The one that was used. It has no samples if the exact factor stepped in.</param>
/// <param name="Solves">The number of right-hand sides.</param>
/// <param name="Error">The η of the budget.</param>
internal readonly record struct EdgeEstimates(StopReason StopReason, ErrorBudget Budget, int Solves, double Error)
{
    /// <param name="circuit">The network.</param>
    /// <param name="budget">What to do if the exact factor costs more.</param>
    /// <param name="mustSample">Whether to sample even then, for as long as the solves keep their allowance.</param>
    /// <param name="random">The source of the currents.</param>
    /// <param name="resistances">Receives a number for each edge.</param>
    /// <param name="workspace">Where the call runs.</param>
    [MethodImpl(Hot)]
    public static EdgeEstimates Compute(
        Circuit circuit, ErrorBudget budget, bool mustSample, RandomStream random, Span<double> resistances, Workspace workspace)
    {
        EdgeSet edges = circuit.Edges;
        if (edges.Count == 0) return default;

        // Small graphs are not worth a choice.
        int solves = budget.Samples > 0 ? budget.Samples : Math.Max(edges.Vertices, Potentials.Width);
        SupernodalFactor? factor = circuit.Direct.InPlaceOf(solves, workspace);
        EdgeEstimates outcome = default;
        if (mustSample || factor is null)
            outcome = Solve(circuit, budget, mustSample, random, ref factor, resistances, workspace);
        if (factor is not null && !(mustSample && outcome.StopReason == StopReason.Converged))
        {
            factor.GetResistances(edges.Upper, resistances, workspace, Cancellation.Current);
            outcome = new(StopReason.Converged, default, outcome.Solves, 0);
        }

        // The true value lies between these limits, so they can only bring an estimate closer.
        ReadOnlySpan<int> starts = edges.Starts, ends = edges.Ends;
        for (int u = 0, e = 0; u < edges.Vertices; u++)
        {
            for (; e < starts[u + 1]; e++)
            {
                Cancellation.PollAt(e);
                double least = circuit.LeastResistance(u, ends[e]), most = 1 / edges.Weights[e];
                resistances[e] = Math.Max(double.MinNumber(resistances[e], most), least);
            }
        }

        return outcome;
    }

    // Stops early once the exact factor is bound to take over.
    [MethodImpl(Hot)]
    private static EdgeEstimates Solve(
        Circuit circuit, ErrorBudget budget, bool mustSample, RandomStream random, ref SupernodalFactor? factor,
        Span<double> resistances, Workspace workspace)
    {
        using Scope scope = Workspace.Enter(workspace);
        var potentials = new Potentials(circuit, Potentials.Width, budget.Allowance, factor, scope);
        int count = budget.Samples > 0 ? budget.Samples : circuit.Edges.Vertices;
        if (!potentials.Converged) factor ??= circuit.Direct.AsLastResort(workspace);
        resistances.Clear();
        double worst = 0;
        for (int first = 0; first < count && (factor is null || (mustSample && potentials.Converged)); first += Potentials.Width)
        {
            (int columns, double before) = (Math.Min(Potentials.Width, count - first), potentials.SquaredError);
            if (budget.Samples > 0) circuit.Edges.AddSquaredDistances(potentials.OfGaussians(ref random, columns), resistances);
            else AddDrops(circuit, potentials.OfVertices(first, columns), first, resistances);
            (worst, factor) = (Math.Max(worst, potentials.SquaredError - before), factor ?? potentials.Factor);
        }

        if (budget.Samples > 0) Vectors.Scale(1.0 / count, resistances, resistances);

        // A vertex's potentials have an energy of up to the spread, and the noise grows with its root.
        SpanningForest forest = circuit.Forest;
        double error = budget.Samples > 0
            ? Math.Sqrt(potentials.SquaredError / count) + forest.Noise
            : Math.Sqrt(worst) + (forest.Noise * Math.Sqrt(forest.Spread));
        StopReason reason = potentials.Converged && !(error <= budget.Allowance) ? circuit.Obstacle : potentials.StopReason;
        if (reason != StopReason.Converged) factor ??= circuit.Direct.AsLastResort(workspace);
        return new(reason, budget, potentials.Solves, error);
    }

    // With xᵤ the potentials of a unit current from u to the root, R is the drop of xᵤ from u to v plus that of xᵥ from v to u.
    [MethodImpl(Hot)]
    private static void AddDrops(Circuit circuit, Span2D<double> x, int first, Span<double> resistances)
    {
        ReadOnlySpan<int> starts = circuit.Edges.Starts, ends = circuit.Edges.Ends;
        ReadOnlySpan<double> degrees = circuit.Degrees;
        for (int u = 0, e = 0; u < first + x.Width; u++)
        {
            for (; e < starts[u + 1]; e++)
            {
                Cancellation.PollAt(e);
                (int v, int own, int other) = (ends[e], u - first, ends[e] - first);
                if (own >= 0) resistances[e] += (x[u, own] - x[v, own]) / Math.Sqrt(degrees[u]);
                if ((uint)other < (uint)x.Width) resistances[e] += (x[v, other] - x[u, other]) / Math.Sqrt(degrees[v]);
            }
        }
    }
}
