using FastSketch.Sparse;

namespace FastSketch.Algorithms;

/// <summary>
/// Guesses whether sampling can pay, before the operands are read. For a narrow product, reading them costs about as much as
/// multiplying them, so the guess comes from a small excerpt. A wrong guess loses time, never accuracy.
/// </summary>
internal static class ProductForecast<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    // A look that costs at most this share of the exact product is always taken: it may find a few dominant terms.
    private const double CheapShare = 0.1;

    // An excerpt has two halves, each of runs of consecutive terms that are spread evenly over the operand.
    private const int TermsPerExcerptTerm = 48, MinExcerpt = 16, MaxExcerpt = 512, Runs = 16, Thresholds = 6;

    // Even the smallest excerpt is taken only if it costs at most this share.
    private const double ExcerptShare = 0.04;

    // Any other look must promise to finish within this share.
    private const double Caution = 0.9;

    // The samples of a relative accuracy, with its pilot and the margin on that, over those that the bound alone needs.
    private const double WithPilot = 1.25;

    // How much longer a look takes if it also bounds the spectral norms.
    private const double DensePasses = 2, SparsePasses = 4;

    [MethodImpl(Hot)]
    public static bool MayPay(in TermSum<T> sum, in Accuracy accuracy, Workspace? workspace)
    {
        var costs = ProductCosts.Of(sum);
        if (accuracy.Kind == AccuracyKind.Columns) return MayPayScaled(sum, costs, accuracy);
        bool spectral = accuracy.Kind == AccuracyKind.Spectral;
        double look = costs.Look * (!spectral ? 1 : sum.IsDense ? DensePasses : SparsePasses);
        if (look <= CheapShare * costs.Exact) return true;

        double spare = (Caution * costs.Exact) - look;
        if (costs.Sampled(spectral ? SpectralSamples(sum, accuracy, stableRank: 1) : 0) >= spare) return false;
        if (costs.Sampled(MostSamples(sum, accuracy)) < spare) return true;
        bool enoughTerms = sum.Count >= TermsPerExcerptTerm * MinExcerpt;
        if (!sum.IsDense || !enoughTerms || costs.Sampled(MinExcerpt) > ExcerptShare * costs.Exact) return false;

        using Scope scope = Workspace.Enter(workspace);
        TermMatrix<T> a = Excerpt(scope, sum.A), b = sum.IsSymmetric ? a : Excerpt(scope, sum.B);
        if (!spectral)
        {
            double samples = FrobeniusSamples(scope, new(a, b, sum.IsSymmetric), sum.Count, accuracy);
            return costs.Sampled(accuracy.Kind == AccuracyKind.Relative ? WithPilot * samples : samples) < spare;
        }

        double left = StableRank(scope, a), right = sum.IsSymmetric ? left : StableRank(scope, b);
        return costs.Sampled(SpectralSamples(sum, accuracy, Math.Max(1, (left + right) / 2))) < spare;
    }

    /// <summary>The samples for a spectral accuracy, or <see cref="TermSplit.TooMany"/>.</summary>
    [MethodImpl(Hot)]
    public static long SpectralSamples(in TermSum<T> sum, in Accuracy accuracy, double stableRank)
    {
        TailBound one = SpectralTail(sum, stableRank, 1);
        bool tooMany = one.OfMean(TermSplit.TooMany).Deviation(accuracy.FailureProbability) >= accuracy.Tolerance;
        return tooMany ? TermSplit.TooMany : one.Samples(accuracy.Tolerance, accuracy.FailureProbability);
    }

    /// <summary>The tail of the spectral error, relative to ‖A‖·‖B‖.</summary>
    [MethodImpl(Inline)]
    public static TailBound SpectralTail(in TermSum<T> sum, double stableRank, long samples) => sum.IsSymmetric
        ? LowRankChernoff.Bound(stableRank, rank: 1, samples)
        : SpectralProductBound.Bound(stableRank, sum.Rows, sum.Columns, samples);

    /// <summary>A direction, in scratch, along which an operand's terms are long. Of a dense one it reads an excerpt.</summary>
    [MethodImpl(Hot)]
    public static Span<T> Direction(Scope scope, scoped in TermMatrix<T> matrix)
    {
        Span<T> direction = scope.Rent<T>(matrix.Length);
        using Scope inner = Workspace.Enter(scope.Workspace);
        bool whole = matrix.Sparse is not null || matrix.Count <= 4 * MinExcerpt;
        OperandNorms.FindDirection(whole ? matrix : Excerpt(inner, matrix), direction, inner.Workspace);
        return direction;
    }

    // Scaling takes two passes over each operand, whatever a plan knows. Unit columns rarely point one way, so their product is
    // taken to be half the sum of its terms' sizes.
    [MethodImpl(Hot)]
    private static bool MayPayScaled(in TermSum<T> sum, in ProductCosts costs, in Accuracy accuracy)
    {
        double look = DensePasses * ProductCosts.Of(new TermSum<T>(sum.A, sum.B, sum.IsSymmetric)).Look;
        long draws = Draws(accuracy, accuracy.Tolerance / (1 + accuracy.Tolerance), weight: 2);
        return look <= CheapShare * costs.Exact || look + costs.Sampled(draws) < Caution * costs.Exact;
    }

    // What suffices for any data of this shape.
    [MethodImpl(Hot)]
    private static long MostSamples(in TermSum<T> sum, in Accuracy accuracy) => accuracy.Kind switch
    {
        AccuracyKind.Spectral => SpectralSamples(sum, accuracy, stableRank: (sum.Rows / 2.0) + (sum.Columns / 2.0)),
        AccuracyKind.Frobenius => Draws(accuracy, accuracy.Tolerance, weight: 1),
        _ => TermSplit.TooMany,
    };

    [MethodImpl(Inline)]
    private static long Draws(in Accuracy accuracy, double deviation, double weight) =>
        TermSplit.DrawsFor(deviation, accuracy.FailureProbability, weight);

    [MethodImpl(Hot)]
    private static TermMatrix<T> Excerpt(Scope scope, scoped in TermMatrix<T> matrix)
    {
        int run = Math.Clamp(matrix.Count / TermsPerExcerptTerm, MinExcerpt, MaxExcerpt) / Runs, count = run * Runs;
        (int rows, int columns) = matrix.TermsAreRows ? (count, matrix.Length) : (matrix.Length, count);
        Span2D<T> copy = scope.RentMatrix<T>(rows, columns);
        using Scope inner = Workspace.Enter(scope.Workspace);
        Span<int> terms = inner.Rent<int>(count);
        for (int r = 0, t = 0; r < Runs; r++)
        {
            int first = matrix.Count / Runs * ((2 * r % Runs) + (2 * r / Runs));
            for (int i = 0; i < run; i++) terms[t++] = first + i;
        }

        matrix.Gather(terms, scales: [], copy, matrix.TermsAreRows, inner.Workspace);
        return new(copy, null, matrix.TermsAreRows, matrix.Name);
    }

    /// <summary>The samples for a relative or Frobenius accuracy, if each term of an excerpt stands for many.</summary>
    [MethodImpl(Hot)]
    private static double FrobeniusSamples(in Scope scope, in TermSum<T> excerpt, int terms, in Accuracy accuracy)
    {
        Span<double> weights = scope.Rent<double>(excerpt.Count);
        Span<double> right = excerpt.IsSymmetric ? weights : scope.Rent<double>(excerpt.Count);
        LineNorms.Compute(excerpt.A.Entries, excerpt.A.TermsAreRows, weights);
        if (!excerpt.IsSymmetric) LineNorms.Compute(excerpt.B.Entries, excerpt.B.TermsAreRows, right);
        double allowed = accuracy.Tolerance * Vectors.Norm<double>(weights) * Vectors.Norm<double>(right);
        double largest = TermLoops.Multiply(weights, right, weights), own = Vectors.Norm<double>(weights);
        if (!(own > 0 && own < double.MaxValue / excerpt.Count)) return terms;
        if (accuracy.Kind == AccuracyKind.Relative)
            allowed = accuracy.Tolerance / (1 + accuracy.Tolerance) * SharedNorm(scope, excerpt, own);

        // Ever more of the terms are taken as heavy.
        double fewest = terms, threshold = 2 * largest;
        for (int step = 0; step < Thresholds && allowed > 0; step++, threshold /= 4)
        {
            TermTotals totals = TermLoops.Divide(weights, weights, threshold);
            double heavy = (double)totals.Heavy * terms / excerpt.Count;
            if (heavy >= fewest) break;
            fewest = Math.Min(fewest, heavy + Draws(accuracy, allowed / largest, totals.Weight / largest));
        }

        return fewest;
    }

    /// <summary>
    /// The norm of an excerpt's product without what its terms contribute alone, whose norm is given: only the rest grows in
    /// step with their number. Unless the terms are squares, which never cancel, as much again comes off for noise.
    /// </summary>
    [MethodImpl(Hot)]
    private static double SharedNorm(in Scope scope, in TermSum<T> excerpt, double own)
    {
        Span2D<T> product = scope.RentMatrix<T>(excerpt.Rows, excerpt.Columns);
        excerpt.SumAll(product, scope.Workspace);
        double ratio = Norms.Frobenius(product) / own, shared = (ratio * ratio) - (excerpt.IsSymmetric ? 1 : 2);
        return shared > 0 ? own * Math.Sqrt(shared) : 0;
    }

    /// <summary>Finds a direction in one half of an excerpt, and judges it on the other.</summary>
    [MethodImpl(Hot)]
    private static double StableRank(in Scope scope, in TermMatrix<T> excerpt)
    {
        int half = excerpt.Count / 2;
        Span<T> direction = scope.Rent<T>(excerpt.Length), products = scope.Rent<T>(half);
        OperandNorms.FindDirection(excerpt.Slice(0, half), direction, scope.Workspace);
        TermMatrix<T> rest = excerpt.Slice(half, half);
        rest.Project(direction, products, scope.Workspace);
        double ratio = Norms.Frobenius(rest.Entries) / Vectors.Norm<T>(products);
        return ratio * ratio < excerpt.Length ? ratio * ratio : excerpt.Length;
    }
}
