namespace FastSketch.Algorithms;

/// <summary>How the error of resistances is shared between sampling and arithmetic.</summary>
/// <remarks>
/// Sampling changes a squared distance by a factor within 1 ± ε. The solves and the storage then move the distance itself by
/// at most η times the root of the resistance. Together that is a factor within 1 ± ((√(1 + ε) + η)² − 1).
/// </remarks>
/// <param name="Samples">The number of random currents; zero for the exact answer.</param>
/// <param name="Deviation">Their ε.</param>
/// <param name="Allowance">The largest η that is accepted.</param>
internal readonly record struct ErrorBudget(int Samples, double Deviation, double Allowance)
{
    // This share of the error costs about 5% more samples. A smaller one would cost iterations.
    private const double ArithmeticShare = 0.01;

    // An exact result is good to five digits at the very least, and nobody can ask for more than ten.
    private const double ExactAllowance = 5e-6, LeastAllowance = 5e-11;

    /// <summary>The budget for the resistances of some pairs, which so many solves would give exactly.</summary>
    [MethodImpl(Hot)]
    public static ErrorBudget For(in Accuracy accuracy, long pairs, int exactSolves)
    {
        RequireKind(accuracy);
        if (accuracy.Kind == AccuracyKind.Exact || pairs == 0) return new(0, 0, ExactAllowance);
        double failure = accuracy.FailureProbability;
        if (accuracy.Kind == AccuracyKind.Samples)
        {
            double deviation = JohnsonLindenstrauss.Deviation(failure, pairs, accuracy.SampleCount);
            return new(accuracy.SampleCount, deviation, ArithmeticShare * Math.Min(deviation, 1));
        }

        double allowance = ArithmeticShare * Math.Min(accuracy.Tolerance, 1);
        double left = accuracy.Tolerance - (2 * allowance * Math.Sqrt(1 + accuracy.Tolerance));
        if (JohnsonLindenstrauss.Deviation(failure, pairs, exactSolves) >= left)
            return new(0, 0, Math.Clamp(accuracy.Tolerance / 3, LeastAllowance, ExactAllowance));
        int samples = (int)JohnsonLindenstrauss.Samples(left, failure, pairs);
        return new(samples, JohnsonLindenstrauss.Deviation(failure, pairs, samples), allowance);
    }

    [MethodImpl(Inline)]
    public static void RequireKind(in Accuracy accuracy)
    {
        if (accuracy.Kind is AccuracyKind.Frobenius or AccuracyKind.Columns)
            throw new ArgumentException("accuracy must be Exact, Relative, Spectral or Samples.", nameof(accuracy));
    }

    /// <summary>The result of a call whose arithmetic erred by η, and whose answers are stored in T.</summary>
    [MethodImpl(Hot)]
    public ResistanceResult Report<T>(StopReason reason, int solves, double eta)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        double bound = Deviation + (eta * ((2 * Math.Sqrt(1 + Deviation)) + eta));
        bool isRounding = Samples == 0 && bound <= (Precision<T>.IsDouble ? 1e-10 : 1e-5);
        return new ResistanceResult
        {
            Converged = reason == StopReason.Converged,
            StopReason = reason,
            IsExact = Samples == 0,
            Solves = solves,
            ErrorBound = reason != StopReason.Converged ? double.PositiveInfinity : isRounding ? 0 : bound,
        };
    }
}
