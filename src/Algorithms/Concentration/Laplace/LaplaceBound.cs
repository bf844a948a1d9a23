namespace FastSketch.Algorithms;

/// <summary>A bound P[λmax Z ≥ t] ≤ inf over θ > 0 of exp(K(θ) − θt), as <see cref="LaplaceTransform"/> makes it.</summary>
/// <remarks>
/// Each call searches for θ, at the cost of fifty to a hundred evaluations of K. Every θ gives a bound, so the search can cost
/// sharpness but never truth. A call allocates nothing once the workspace has seen it, and threads may share the object.
/// </remarks>
public sealed class LaplaceBound : ITailBound
{
    private readonly Method _method;
    private readonly Outcomes[] _terms;
    private readonly double _copies;

    // For one copy: a ceiling on λmax Z that also covers the rounding of the eigenvalues.
    private readonly double _ceiling;

    private readonly double _firstTheta;

    internal LaplaceBound(Method method, Outcomes[] terms, long copies)
    {
        (_method, _terms, _copies) = (method, terms, Parameter.AtLeastOne(copies));
        double size = terms.Sum(term => Math.Max(-term.Smallest, term.Largest));
        double rounding = Semidefinite.RoundingTolerance<double>(terms[0].Order + terms.Length) * size;
        _ceiling = terms.Sum(term => term.Largest) + rounding;
        double range = Math.Max(terms.Max(term => term.Largest - term.Smallest), rounding);
        _firstTheta = range == 0 ? 1 : Math.Min(1 / range, 1e280);
    }

    internal enum Method
    {
        Direct,
        Master,
        AhlswedeWinter,
    }

    /// <inheritdoc/>
    public Statistic Statistic => Statistic.LargestEigenvalue;

    /// <summary>The bound on P[λmax Z ≥ <paramref name="deviation"/>], at most 1.</summary>
    /// <inheritdoc cref="LogTail"/>
    [MethodImpl(Hot)]
    public double Tail(double deviation, Workspace? workspace = null, CancellationToken cancellationToken = default) =>
        Math.Exp(LogTail(deviation, workspace, cancellationToken));

    /// <summary>The natural logarithm of <see cref="Tail"/>, which does not underflow.</summary>
    /// <param name="deviation">The threshold t, of either sign.</param>
    /// <param name="workspace">Scratch and threads; without one, pooled scratch and the caller's thread.</param>
    /// <param name="cancellationToken">Stops the call.</param>
    /// <exception cref="ArgumentOutOfRangeException">
    /// The deviation is not finite, or a probability is not between 0 and 1.
    /// </exception>
    /// <exception cref="OperationCanceledException">The call was cancelled.</exception>
    [MethodImpl(Hot)]
    public double LogTail(double deviation, Workspace? workspace = null, CancellationToken cancellationToken = default)
    {
        RequireFinite(deviation);
        using Scope scope = Workspace.Enter(workspace);
        return LogTailOf(_copies, deviation, scope.Workspace, cancellationToken);
    }

    /// <summary>The least t for which the bound gives P[λmax Z > t] ≤ <paramref name="failureProbability"/>.</summary>
    /// <inheritdoc cref="LogTail"/>
    [MethodImpl(Hot)]
    public double Deviation(
        double failureProbability, Workspace? workspace = null, CancellationToken cancellationToken = default) =>
        Threshold(Parameter.LogInverse(failureProbability), workspace, cancellationToken);

    /// <summary>The bound inf K(θ)/θ on E λmax Z.</summary>
    /// <inheritdoc cref="LogTail"/>
    [MethodImpl(Hot)]
    public double Expectation(Workspace? workspace = null, CancellationToken cancellationToken = default) =>
        Threshold(0, workspace, cancellationToken);

    /// <summary>
    /// The fewest copies of the terms whose mean has a <see cref="Tail"/> of at most <paramref name="failureProbability"/> at
    /// <paramref name="deviation"/>, whatever copies this bound was made with. A count beyond <see cref="long"/> is refused.
    /// </summary>
    /// <remarks>With more than one copy, <see cref="LaplaceTransform.Direct"/> gives way to the master bound.</remarks>
    /// <inheritdoc cref="LogTail"/>
    [MethodImpl(Hot)]
    public long Samples(
        double deviation, double failureProbability, Workspace? workspace = null, CancellationToken cancellationToken = default)
    {
        RequireFinite(deviation);
        double target = -Parameter.LogInverse(failureProbability);
        using Scope scope = Workspace.Enter(workspace);
        long tooFew = 0, enough = 1;
        while (LogTailOf(enough, enough * deviation, scope.Workspace, cancellationToken) > target)
        {
            if (enough > long.MaxValue / 2) return Parameter.Count(double.PositiveInfinity, deviation);
            (tooFew, enough) = (enough, 2 * enough);
        }

        while (enough - tooFew > 1)
        {
            long middle = tooFew + ((enough - tooFew) / 2);
            if (LogTailOf(middle, middle * deviation, scope.Workspace, cancellationToken) > target) tooFew = middle;
            else enough = middle;
        }

        return enough;
    }

    double ITailBound.Tail(double deviation) => Tail(deviation);

    [MethodImpl(Inline)]
    private static void RequireFinite(double deviation)
    {
        if (!double.IsFinite(deviation)) Require.ThrowRange(nameof(deviation), deviation, "finite");
    }

    [MethodImpl(Hot)]
    private double LogTailOf(double copies, double deviation, Workspace workspace, CancellationToken cancellationToken)
    {
        double headroom = (copies * _ceiling) - deviation;
        if (headroom < 0) return double.NegativeInfinity;
        using var watch = Cancellation.Watch(cancellationToken);
        var exponent = new Exponent(this, copies, workspace, cancellationToken);
        return Math.Min(0, LineSearch.Minimize(new TailObjective(exponent, headroom), _firstTheta));
    }

    [MethodImpl(Hot)]
    private double Threshold(double rate, Workspace? workspace, CancellationToken cancellationToken)
    {
        using Scope scope = Workspace.Enter(workspace);
        using var watch = Cancellation.Watch(cancellationToken);
        var exponent = new Exponent(this, _copies, scope.Workspace, cancellationToken);
        return (_copies * _ceiling) + Math.Min(0, LineSearch.Minimize(new ThresholdObjective(exponent, rate), _firstTheta));
    }

    // K(θ) less θ times the sum of the terms' largest eigenvalues, which keeps it below ln d.
    // The master bound's K need not be convex. But by Jensen's inequality every K(θ)/θ lies within ln d/θ above a function
    // that never falls, which tells the search when to stop.
    [method: MethodImpl(Inline)]
    private readonly struct Exponent(LaplaceBound bound, double copies, Workspace workspace, CancellationToken cancellationToken)
    {
        public double LogOrder { [MethodImpl(Inline)] get => Math.Log(bound._terms[0].Order); }

        [MethodImpl(Hot)]
        public double At(double theta) => bound._method switch
        {
            Method.Direct when copies == 1 => bound._terms[0].LogTrace(theta),
            Method.AhlswedeWinter => LogProductOfNorms(theta),
            _ => LogTraceOfCumulants(theta),
        };

        [MethodImpl(Hot)]
        private double LogProductOfNorms(double theta)
        {
            double sum = 0;
            foreach (Outcomes term in bound._terms)
            {
                cancellationToken.ThrowIfCancellationRequested();
                sum += term.LogNorm(theta, workspace);
            }

            return LogOrder + (copies * sum);
        }

        [MethodImpl(Hot)]
        private double LogTraceOfCumulants(double theta)
        {
            using Scope scope = Workspace.Enter(workspace);
            int order = bound._terms[0].Order;
            Span2D<double> sum = scope.RentMatrix<double>(order, order), cumulant = scope.RentMatrix<double>(order, order);
            sum.Clear();
            foreach (Outcomes term in bound._terms)
            {
                cancellationToken.ThrowIfCancellationRequested();
                term.Cumulant(theta, cumulant, scope.Workspace);
                SmallMatrix.Combine<double>(copies, cumulant, 1, sum);
            }

            Span<double> values = scope.Rent<double>(order);
            SymmetricEigen.Values(sum, values, scope.Workspace, cancellationToken);
            double trace = 0;
            foreach (double value in values) trace += Math.Exp(value - values[^1]);
            return values[^1] + Math.Log(trace);
        }
    }

    [method: MethodImpl(Inline)]
    private readonly struct TailObjective(Exponent exponent, double headroom) : IObjective
    {
        [MethodImpl(Inline)]
        public double At(double x) => exponent.At(x) + (x * headroom);

        [MethodImpl(Inline)]
        public double FloorBeyond(double x, double value) =>
            value >= exponent.LogOrder ? double.PositiveInfinity : double.NegativeInfinity;
    }

    [method: MethodImpl(Inline)]
    private readonly struct ThresholdObjective(Exponent exponent, double rate) : IObjective
    {
        [MethodImpl(Inline)]
        public double At(double x) => (exponent.At(x) + rate) / x;

        [MethodImpl(Inline)]
        public double FloorBeyond(double x, double value) => value - ((exponent.LogOrder + rate) / x);
    }
}
