namespace FastSketch.Algorithms;

/// <summary>
/// For each term its weight ‖aₖ‖·‖bₖ‖ and its mass, to which its probability is proportional. Weights and errors are
/// counted in a unit, a power of two, that makes the largest weight about 1.
/// </summary>
internal readonly ref struct TermWeights
{
    // No mass is smaller, so that every ratio and every sum of masses is a normal number.
    private const double LeastMass = 1e-200;

    // A threshold that every mass reaches and zero does not, also where denormals are flushed.
    private const double AnyMass = 1e-307;

    private const int MaxFillings = 32, Bisections = 6;

    public readonly ReadOnlySpan<double> Weights, Masses;

    /// <summary>The scheme without heavy terms, yet without draws.</summary>
    public readonly TermSplit Whole;

    /// <summary>The r of the spectral bound, raised by as much as the masses fall short of the ideal ones.</summary>
    public readonly double StableRank;

    private readonly int _exponent;
    private readonly double _largestMass;

    [MethodImpl(Hot)]
    public TermWeights(Scope scope, OperandNorms a, OperandNorms b, Accuracy accuracy)
    {
        Span<double> weights = scope.Rent<double>(a.Terms.Length), masses = weights;
        _exponent = Weigh(a.Terms, b.Terms, weights);
        if (accuracy.Kind == AccuracyKind.Spectral) masses = SpectralMasses(scope, a, b, weights);
        ReadOnlySpan<double> ideal = masses;
        if (!accuracy.Probabilities.IsOptimal) masses = ChosenMasses(scope, a, b, weights, accuracy.Probabilities);

        Weights = weights;
        Masses = masses;
        _largestMass = Vectors.MaxAbs(Masses);
        Whole = At(double.PositiveInfinity);
        if (accuracy.Kind != AccuracyKind.Spectral || Whole.Totals.Light == 0) return;
        double shortfall = TermLoops.Divide(ideal, masses, double.PositiveInfinity).Ratio;
        StableRank = Math.Max(1, Math.Max(a.StableRank + b.StableRank, shortfall * Whole.Totals.Mass) / 2);
    }

    /// <summary>The scheme that adds every nonzero term exactly.</summary>
    public TermSplit AllHeavy { [MethodImpl(Inline)] get => new(AnyMass, new() { Heavy = Whole.Totals.Light }, 0); }

    /// <summary>The product of two magnitudes, in the unit.</summary>
    [MethodImpl(Inline)]
    public double InUnits(double x, double y = 1) => ScaledProduct(x, y, _exponent);

    [MethodImpl(Inline)]
    public double Absolute(double units) => Math.ScaleB(units, _exponent);

    /// <summary>Spends a number of samples: a term that would be drawn at least once on average takes one for itself.</summary>
    [MethodImpl(Hot)]
    public TermSplit ForCount(long samples)
    {
        if (samples >= Whole.Totals.Light) return AllHeavy;
        TermSplit split = Whole;
        for (int filling = 0; filling < MaxFillings; filling++)
        {
            TermSplit next = Divide(split.Totals.Mass / (samples - split.Totals.Heavy));
            if (next.Totals.Heavy <= split.Totals.Heavy || next.Totals.Heavy >= samples) break;
            split = next;
        }

        return split.WithDraws(samples - split.Totals.Heavy);
    }

    /// <summary>The scheme in which no term is scaled by more than it would be among a number of plain draws.</summary>
    [MethodImpl(Hot)]
    public TermSplit ForRate(long draws)
    {
        if (draws >= TermSplit.TooMany) return AllHeavy;
        TermSplit split = Divide(Whole.Totals.Mass / draws);
        split = split.WithDraws(Math.Max(1, (long)Math.Ceiling(draws * (split.Totals.Mass / Whole.Totals.Mass))));
        return split.SavesTerms ? split : AllHeavy;
    }

    /// <summary>The scheme with the fewest samples, among those tried, whose Frobenius bound is at most a deviation.</summary>
    [MethodImpl(Hot)]
    public TermSplit ForBound(double deviation, double failureProbability)
    {
        // Adding heavy terms exactly lowers the draws, which makes fewer terms heavy: bisect for the threshold that agrees.
        TermSplit plain = Whole.WithBound(deviation, failureProbability), best = plain.SavesTerms ? plain : AllHeavy;
        if (plain.Totals.Light == 0) return best;
        double low = plain.Totals.Mass / Math.Min(plain.Draws, 16L * plain.Totals.Light), high = _largestMass;
        for (int step = 0; step < Bisections && low <= high; step++)
        {
            double threshold = step == 0 ? low : Math.Sqrt(low) * Math.Sqrt(high);
            TermSplit split = Divide(threshold).WithBound(deviation, failureProbability);
            if (split.SavesTerms && split.Samples < best.Samples) best = split;
            double agreeing = split.Draws == 0 ? double.PositiveInfinity : split.Totals.Mass / split.Draws;
            if (agreeing > threshold) (low, high) = (threshold, Math.Min(high, agreeing));
            else (low, high) = (Math.Max(low, agreeing), threshold);
            if (high < 1.1 * low) break;
        }

        return best;
    }

    [MethodImpl(Inline)]
    private TermSplit Divide(double threshold) => threshold > _largestMass ? Whole : At(threshold);

    [MethodImpl(Hot)]
    private TermSplit At(double threshold)
    {
        TermTotals totals = TermLoops.Divide(Weights, Masses, threshold);
        bool vanishes = totals.Light > 0 && totals.Mass < LeastMass;
        return vanishes ? new(AnyMass, new() { Heavy = totals.Heavy + totals.Light }, 0) : new(threshold, totals, 0);
    }

    /// <summary>Writes the weights and returns the exponent of their unit.</summary>
    [MethodImpl(Hot)]
    private static int Weigh(ReadOnlySpan<double> a, ReadOnlySpan<double> b, Span<double> weights)
    {
        double largest = TermLoops.Multiply(a, b, weights);
        if (largest is > 1e-100 and < 1e100)
        {
            Vectors.Scale(Precision<double>.UnitScale(largest), weights, weights);
            return Math.ILogB(largest);
        }

        // Some products may have left the range.
        int exponent = -4096;
        for (int k = 0; k < weights.Length; k++)
        {
            if (a[k] > 0 && b[k] > 0) exponent = Math.Max(exponent, Math.ILogB(a[k]) + Math.ILogB(b[k]));
        }

        for (int k = 0; k < weights.Length; k++) weights[k] = ScaledProduct(a[k], b[k], exponent);
        return exponent;
    }

    [MethodImpl(Hot)]
    private static double ScaledProduct(double x, double y, int exponent)
    {
        if (x == 0 || y == 0 || !double.IsFinite(x) || !double.IsFinite(y)) return x * y;
        (int ex, int ey) = (Math.ILogB(x), Math.ILogB(y));
        return Math.ScaleB(Math.ScaleB(x, -ex) * Math.ScaleB(y, -ey), ex + ey - exponent);
    }

    [MethodImpl(Hot)]
    private static Span<double> SpectralMasses(Scope scope, OperandNorms a, OperandNorms b, scoped ReadOnlySpan<double> weights)
    {
        Span<double> masses = scope.Rent<double>(weights.Length);
        TermLoops.AddSquaredRatios(a.Terms, a.SpectralFloor, b.Terms, b.SpectralFloor, masses);
        TermLoops.Restrict(masses, weights, LeastMass);
        return masses;
    }

    [MethodImpl(Hot)]
    private static Span<double> ChosenMasses(
        Scope scope, OperandNorms a, OperandNorms b, scoped ReadOnlySpan<double> weights, TermProbabilities probabilities)
    {
        Span<double> masses = scope.Rent<double>(weights.Length);
        ReadOnlySpan<double> supplied = probabilities.Supplied.Span;
        for (int k = 0; k < supplied.Length; k++)
        {
            if (supplied[k] == 0 && a.Terms[k] > 0 && b.Terms[k] > 0) TermProbabilities.ThrowZero(k);
        }

        if (probabilities.IsUniform) masses.Fill(1);
        else Vectors.Scale(Precision<double>.UnitScale(Vectors.MaxAbs(supplied)), supplied, masses);
        TermLoops.Restrict(masses, weights, LeastMass);
        return masses;
    }
}
