namespace FastSketch.Algorithms;

/// <summary>Puts a tail bound to the test: draws a random matrix many times and counts how often it strays.</summary>
/// <remarks>
/// Trials run on the workspace's threads, and the result does not depend on how many there are. Scratch is one trial's for
/// each thread and one number for each trial. With a workspace, a call allocates nothing after the first of its shape.
/// </remarks>
public static class ConcentrationCheck
{
    private const double DefaultRisk = 1e-3;

    /// <summary>
    /// Runs trials and judges a bound at the deviations where it falls from ½ to about the least probability that so many
    /// trials can confirm.
    /// </summary>
    /// <inheritdoc cref="Run{T, S, B}(S, B, ReadOnlySpan{double}, Span{T}, Span{TailPoint}, long, double, Workspace,
    /// CancellationToken)"/>
    [MethodImpl(Inline)]
    public static CheckResult Run<T, TSampler, TBound>(
        TSampler sampler, TBound bound, Span<T> observed, Span<TailPoint> points, long seed,
        double failureProbability = DefaultRisk, Workspace? workspace = null, CancellationToken cancellationToken = default)
        where T : unmanaged, IFloatingPointIeee754<T>
        where TSampler : IMatrixSampler<T>, allows ref struct
        where TBound : ITailBound =>
        Run(sampler, bound, [], observed, points, seed, failureProbability, workspace, cancellationToken);

    /// <summary>Runs trials and judges a bound at the given deviations.</summary>
    /// <param name="sampler">The random matrix.</param>
    /// <param name="bound">The claim, which also says what is measured.</param>
    /// <param name="deviations">One for each point, chosen without sight of the trials; or none, to have them chosen.</param>
    /// <param name="observed">Receives the statistic of each trial. Its length is the number of trials.</param>
    /// <param name="points">Receives the comparison at each deviation.</param>
    /// <param name="seed">Fixes the trials.</param>
    /// <param name="failureProbability">The chance that any confidence limit misses, and so that a true bound is refuted.</param>
    /// <param name="workspace">Scratch and threads; without one, pooled scratch and the caller's thread.</param>
    /// <param name="cancellationToken">Stops the call, and the library's calls inside the sampler.</param>
    /// <exception cref="ArgumentException">
    /// A length or a number is out of range, or a draw is not finite, or not symmetric where eigenvalues are measured.
    /// </exception>
    /// <exception cref="OperationCanceledException">The call was cancelled.</exception>
    [MethodImpl(Hot)]
    public static CheckResult Run<T, TSampler, TBound>(
        TSampler sampler, TBound bound, ReadOnlySpan<double> deviations, Span<T> observed, Span<TailPoint> points, long seed,
        double failureProbability = DefaultRisk, Workspace? workspace = null, CancellationToken cancellationToken = default)
        where T : unmanaged, IFloatingPointIeee754<T>
        where TSampler : IMatrixSampler<T>, allows ref struct
        where TBound : ITailBound
    {
        using var watch = Cancellation.Watch(cancellationToken);
        RequireJudgement(bound, deviations, observed.Length, points.Length, failureProbability);
        using Scope scope = Workspace.Enter(workspace);

        // The deviations are kept aside, as the caller may hand in memory that the trials overwrite.
        Span<double> fixedDeviations = scope.Rent<double>(deviations.Length);
        deviations.CopyTo(fixedDeviations);
        Observe(sampler, bound.Statistic, observed, seed, scope.Workspace, cancellationToken);
        return Judge<T, TBound>(observed, bound, fixedDeviations, points, failureProbability, scope.Workspace);
    }

    /// <summary>Runs the trials alone, for <see cref="Judge"/> to test several bounds on.</summary>
    /// <param name="sampler">The random matrix.</param>
    /// <param name="statistic">What is measured. A value within rounding of the mean's entries counts as 0.</param>
    /// <param name="observed">Receives the statistic of each trial. Its length is the number of trials.</param>
    /// <param name="seed">Fixes the trials; more trials with the same seed begin with the same values.</param>
    /// <param name="workspace">Scratch and threads; without one, pooled scratch and the caller's thread.</param>
    /// <param name="cancellationToken">Stops the call, and the library's calls inside the sampler.</param>
    /// <exception cref="ArgumentException">
    /// A draw is empty, not finite, or not symmetric where eigenvalues are measured.
    /// </exception>
    /// <exception cref="OperationCanceledException">The call was cancelled.</exception>
    [MethodImpl(Hot)]
    public static void Observe<T, TSampler>(
        TSampler sampler, Statistic statistic, Span<T> observed, long seed,
        Workspace? workspace = null, CancellationToken cancellationToken = default)
        where T : unmanaged, IFloatingPointIeee754<T>
        where TSampler : IMatrixSampler<T>, allows ref struct
    {
        using var watch = Cancellation.Watch(cancellationToken);
        if (sampler is null) throw new ArgumentNullException(nameof(sampler));
        if (statistic is < 0 or > Statistic.SpectralNorm) Require.ThrowRange(nameof(statistic), (int)statistic, "a named value");
        (int rows, int columns) = (sampler.Rows, sampler.Columns);
        if (rows < 1 || columns < 1)
            throw new ArgumentException($"sampler draws empty {rows} × {columns} matrices.", nameof(sampler));

        using Scope scope = Workspace.Enter(workspace);
        Span2D<T> mean = scope.RentMatrix<T>(rows, columns);
        sampler.Mean(mean, scope.Workspace);
        var gauge = new Gauge<T>(statistic, mean, scope.Workspace);
        var trials = new Trials<T, TSampler>(sampler, gauge, observed, seed, cancellationToken);
        scope.For(trials.Tasks, trials);
    }

    /// <summary>Judges a bound on values of its statistic from independent trials.</summary>
    /// <param name="observed">The statistic of each trial.</param>
    /// <param name="bound">The claim.</param>
    /// <param name="deviations">One for each point, chosen without sight of the trials; or none, to have them chosen.</param>
    /// <param name="points">Receives the comparison at each deviation.</param>
    /// <param name="failureProbability">The chance that any confidence limit misses, and so that a true bound is refuted.</param>
    /// <param name="workspace">Scratch; without one, it is pooled.</param>
    /// <exception cref="ArgumentException">A length or a number is out of range, or a value is not finite.</exception>
    [MethodImpl(Hot)]
    public static CheckResult Judge<T, TBound>(
        ReadOnlySpan<T> observed, TBound bound, ReadOnlySpan<double> deviations, Span<TailPoint> points,
        double failureProbability = DefaultRisk, Workspace? workspace = null)
        where T : unmanaged, IFloatingPointIeee754<T>
        where TBound : ITailBound
    {
        RequireJudgement(bound, deviations, observed.Length, points.Length, failureProbability);
        Require.Finite(observed);

        using Scope scope = Workspace.Enter(workspace);
        Span<double> sorted = scope.Rent<double>(observed.Length);
        SmallMatrix.Convert<T, double>(observed.AsRow(), sorted.AsRow());
        sorted.Sort();

        // Every point has two limits, and all of them are to hold together.
        var tail = new ObservedTail(sorted, risk: Math.Max(failureProbability / (2.0 * points.Length), double.Epsilon));
        for (int i = 0; i < points.Length; i++)
        {
            double deviation = deviations.IsEmpty ? Choose<T, TBound>(bound, tail.Level(i, points.Length)) : deviations[i];
            points[i] = tail.Compare(deviation, Claim(bound, deviation));
        }

        return tail.Summarize(points);
    }

    [MethodImpl(Hot)]
    private static void RequireJudgement<TBound>(
        TBound bound, ReadOnlySpan<double> deviations, int observed, int points, double failureProbability)
    {
        if (bound is null) throw new ArgumentNullException(nameof(bound));
        if (observed == 0) throw new ArgumentException("observed is empty, but needs an entry for each trial.", nameof(observed));
        if (points == 0) throw new ArgumentException("points is empty, but needs an entry for each deviation.", nameof(points));
        if (!deviations.IsEmpty) Require.Length(deviations, points);
        foreach (double deviation in deviations) Require.NonNegative(deviation, nameof(deviations));
        Require.FailureProbability(failureProbability);
    }

    // The deviation at which the bound falls to a level. Where it drops at once, as at the end of the statistic's range, the
    // draws that end there overshoot by rounding, so the deviation steps clear of them.
    [MethodImpl(Hot)]
    private static double Choose<T, TBound>(TBound bound, double level)
        where T : unmanaged, IFloatingPointIeee754<T>
        where TBound : ITailBound
    {
        double found = Bisection.Least(new FallsTo<TBound>(bound, level), double.MaxValue);
        double least = Math.Max(found, Precision<double>.LeastNormal);
        double clear = Math.Min(least * (1 + Math.Sqrt(Precision<T>.Widen(Precision<T>.Epsilon))), double.MaxValue);
        return bound.Tail(clear) < level / 2 ? clear : least;
    }

    [MethodImpl(Inline)]
    private static double Claim<TBound>(TBound bound, double deviation)
        where TBound : ITailBound
    {
        double tail = bound.Tail(deviation);
        if (tail >= 0) return Math.Min(tail, 1);
        throw new ArgumentException(
            FormattableString.Invariant($"bound gives {tail} at {deviation}, which is no probability."), nameof(bound));
    }

    // The search visits absurd deviations, where a caller's formula may give NaN from ∞/∞.
    [method: MethodImpl(Inline)]
    private readonly struct FallsTo<TBound>(TBound bound, double level) : IThreshold
        where TBound : ITailBound
    {
        [MethodImpl(Inline)]
        public bool IsReached(double x) => !(bound.Tail(x) > level);
    }
}
