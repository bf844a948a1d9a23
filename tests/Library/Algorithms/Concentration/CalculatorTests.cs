using FastSketch.Algorithms;
using MathNet.Numerics;
using Exact = MathNet.Numerics.Distributions;

namespace FastSketch.Tests.Algorithms;

[Large]
public class CalculatorTests
{
    private static readonly double[] FailureProbabilities = [0.9, 0.3, 1e-3, 1e-12, 1e-300];

    // For each calculator, the bound on the mean of c copies and its own count of them.
    private static readonly Dictionary<string, (Func<long, TailBound> Mean, Func<double, double, long> Samples)> Means = new()
    {
        ["Chebyshev"] = (c => Chebyshev.Bound(2.0 / c), (t, p) => Chebyshev.Samples(t, p, 2)),
        ["Hoeffding"] = (c => Hoeffding.Bound(3.0 / c), (t, p) => Hoeffding.Samples(t, p, 3)),
        ["Azuma"] = (c => Azuma.Bound(3.0 / c), (t, p) => Azuma.Samples(t, p, 3)),
        ["McDiarmid"] = (c => McDiarmid.Bound(3.0 / c), (t, p) => McDiarmid.Samples(t, p, 3)),
        ["Bernstein"] = (c => Bernstein.Bound(2.0 / c, 5.0 / c, 7), (t, p) => Bernstein.Samples(t, p, 2, 5, 7)),
        ["Bennett"] = (c => Bennett.Bound(2.0 / c, 5.0 / c, 7), (t, p) => Bennett.Samples(t, p, 2, 5, 7)),
        ["Freedman"] = (c => Freedman.Bound(2.0 / c, 5.0 / c, 7), (t, p) => Freedman.Samples(t, p, 2, 5, 7)),
        ["ChernoffUpper"] = (c => ChernoffUpper.Bound(2, 5.0 / c, 7), (t, p) => ChernoffUpper.Samples(t, p, 2, 5, 7)),
        ["ChernoffLower"] = (c => ChernoffLower.Bound(2, 5.0 / c, 7), (t, p) => ChernoffLower.Samples(t, p, 2, 5, 7)),
        ["MatrixHoeffding"] = (c => MatrixHoeffding.Bound(2.0 / c, 7), (t, p) => MatrixHoeffding.Samples(t, p, 2, 7)),
        ["LowRankChernoff"] = (c => LowRankChernoff.Bound(9, 2, c), (t, p) => LowRankChernoff.Samples(t, p, 9, 2)),
        ["Khintchine"] = (c => Khintchine.Bound(2 / Math.Sqrt(c), 3), (t, p) => Khintchine.Samples(t, p, 2, 3)),
        ["MatrixBernstein"] = (
            c => MatrixBernstein.Bound(2.0 / c, 5.0 / c, 7, 3), (t, p) => MatrixBernstein.Samples(t, p, 2, 5, 7, 3)),
        ["MatrixBennett"] = (c => MatrixBennett.Bound(2.0 / c, 5.0 / c, 7, 3), (t, p) => MatrixBennett.Samples(t, p, 2, 5, 7, 3)),
        ["MatrixFreedman"] = (
            c => MatrixFreedman.Bound(2.0 / c, 5.0 / c, 7, 3), (t, p) => MatrixFreedman.Samples(t, p, 2, 5, 7, 3)),
        ["IntrinsicBernstein"] = (
            c => IntrinsicBernstein.Bound(2.0 / c, 5.0 / c, 2.5), (t, p) => IntrinsicBernstein.Samples(t, p, 2, 5, 2.5)),
        ["MatrixSeries"] = (c => MatrixSeries.Bound(2.0 / c, 7, 3), (t, p) => MatrixSeries.Samples(t, p, 2, 7, 3)),
        ["MatrixSampling"] = (c => MatrixSampling.Bound(2, 5, 7, 3, c), (t, p) => MatrixSampling.Samples(t, p, 2, 5, 7, 3)),
        ["FrobeniusProductBound"] = (
            c => FrobeniusProductBound.Bound(2, c, 0.5), (t, p) => FrobeniusProductBound.Samples(t, p, 2, 0.5)),
        ["DrineasKannanMahoney"] = (
            c => DrineasKannanMahoney.Bound(2, c, 0.5), (t, p) => DrineasKannanMahoney.Samples(t, p, 2, 0.5)),
        ["SpectralProductBound"] = (
            c => SpectralProductBound.Bound(2, 70, 3, c), (t, p) => SpectralProductBound.Samples(t, p, 2, 70, 3)),
        ["ProjectionBound"] = (c => ProjectionBound.Bound(2, 1, c), (t, p) => ProjectionBound.Samples(t, p, 2, 1)),
        ["GaussianEmbedding"] = (c => GaussianEmbedding.Bound(7, c), (t, p) => GaussianEmbedding.Samples(t, p, 7)),
        ["GaussianCovariance"] = (c => GaussianCovariance.Bound(2, 7, c), (t, p) => GaussianCovariance.Samples(t, p, 2, 7)),
        ["JohnsonLindenstrauss"] = (c => JohnsonLindenstrauss.Bound(7, c), (t, p) => JohnsonLindenstrauss.Samples(t, p, 7)),
        ["DrineasZouzias"] = (c => DrineasZouzias.Bound(2, 7, 3, c), (t, p) => DrineasZouzias.Samples(t, p, 2, 7, 3)),
        ["RandomFeatureBound"] = (c => RandomFeatureBound.Bound(2, 7, c), (t, p) => RandomFeatureBound.Samples(t, p, 2, 7)),
    };

    public static TheoryData<string> Names => [.. Means.Keys];

    [Theory]
    [MemberData(nameof(Names))]
    public void Deviation_inverts_the_tail_at_any_scale(string name)
    {
        foreach (double scale in (double[])[1e-150, 1, 1e150])
        {
            TailBound bound = Means[name].Mean(4000).Scaled(scale);
            Assert.Equal(name, bound.Name);
            Assert.Equal(1, bound.Tail(0));
            foreach (double delta in FailureProbabilities) Close(Math.Log(delta), bound.LogTail(bound.Deviation(delta)), 1e-11);
        }
    }

    [Theory]
    [MemberData(nameof(Names))]
    public void A_sample_count_is_the_smallest_that_suffices(string name)
    {
        (Func<long, TailBound> mean, Func<double, double, long> samples) = Means[name];
        foreach (double deviation in (double[])[0.0137, 0.713, 1.93, 31.7])
        {
            foreach (double delta in (double[])[0.31, 1.3e-5])
            {
                long count = samples(deviation, delta);
                Assert.True(mean(count).Tail(deviation) <= delta);
                Assert.True(count == 1 || mean(count - 1).Tail(deviation) > delta);
            }
        }

        foreach (long count in (long[])[100, 777, 123_456]) Assert.Equal(count, samples(mean(count).Deviation(0.01), 0.01));
        Contracts.Refuses("deviation", () => samples(1e-12, 0.01), "1E-12", "count");
        Contracts.Refuses("deviation", () => samples(0, 0.01), "count");
    }

    [Fact]
    public void Tails_are_the_stated_formulas()
    {
        double bernstein = Math.Exp(-4.5 / (0.4 + 0.1)), bennett = Math.Exp(-40 * ((1.75 * Math.Log(1.75)) - 0.75));
        Close(0.25, Markov.Tail(8, mean: 2));
        Close(0.125, Chebyshev.Tail(4, variance: 2));
        Close(2 * Math.Exp(-18 / 5.0), Hoeffding.Tail(3, 5));
        Close(Math.Exp(-0.9), Azuma.Tail(3, 5));
        Close(Math.Exp(-18 / 5.0), McDiarmid.Tail(3, 5));
        Close(150 * bernstein, MatrixBernstein.Tail(deviation: 3, variance: 0.4, termBound: 0.1, rows: 100, columns: 50));
        Close(150 * bernstein, MatrixFreedman.Tail(3, 0.4, 0.1, 100, 50));
        Close(100 * bernstein, Bernstein.Tail(3, 0.4, 0.1, 100));
        Close(bernstein, Freedman.Tail(3, 0.4, 0.1));
        Close(10 * bernstein, IntrinsicBernstein.Tail(3, 0.4, 0.1, 2.5));
        Close(150 * bennett, MatrixBennett.Tail(3, 0.4, 0.1, 100, 50));
        Close(bennett, Bennett.Tail(3, 0.4, 0.1));
        Close(5 * Math.Pow(Math.Exp(0.5) / Math.Pow(1.5, 1.5), 60), ChernoffUpper.Tail(3, 6, 0.1, 5));
        Close(5 * Math.Pow(Math.Exp(-0.5) / Math.Pow(0.5, 0.5), 60), ChernoffLower.Tail(3, 6, 0.1, 5));
        Close(5 * Math.Exp(-9 / 3.2), MatrixHoeffding.Tail(3, 0.4, 5));
        Close(150 * Math.Exp(-9 / 0.8), MatrixSeries.Tail(3, 0.4, 100, 50));
        Close(8 * 13 * Math.Exp(-250 / (8 * (1 + (0.5 / 3)))), LowRankChernoff.Tail(0.5, 4, 3, 1000));
        Close(150 * Math.Exp(-125 / (3 + (4 / 3.0))), MatrixSampling.Tail(0.5, 3, 4, 100, 50, 1000));
        Close(15 * Math.Pow(2.0 / 9, 6), Khintchine.Tail(9, 2, p: 3));
    }

    [Fact]
    public void Schemes_have_the_stated_constants()
    {
        const double Delta = 1e-3, E = 0.1;
        double log = Math.Log(1 / Delta);
        Close((1 + Math.Sqrt(4 * log)) * 3 / Math.Sqrt(50), FrobeniusProductBound.Deviation(Delta, 3, 100, beta: 0.5));
        Close((1 + Math.Sqrt(16 * log)) * 3 / Math.Sqrt(50), DrineasKannanMahoney.Deviation(Delta, 3, 100, beta: 0.5));
        Close(Math.Sqrt(25 / (100 * Delta)), ProjectionBound.Deviation(Delta, 4, 3, 100));
        double edge = (3 + Math.Sqrt(2 * Math.Log(2 / Delta))) / 10;
        Close(edge, GaussianEmbedding.Deviation(Delta, 9, 100));
        Close(5 * edge * (2 + edge), GaussianCovariance.Deviation(Delta, 5, 9, 100));
        Count(4 * (1 + (E / 3)) * 5 * Math.Log(40 / Delta), SpectralProductBound.Samples(E, Delta, 5, 100, 50));
        Count(4 * (1 + (E / 3)) * 5 * Math.Log(15 / Delta), SpectralProductBound.Samples(E, Delta, 5, 10, 5));
        Count(40.0 / 3 * 100 * 4 * Math.Log(150 / Delta), DrineasZouzias.Samples(E, Delta, 2, 50, 100));
        Count(2 * (1 + (2 * E / 3)) * 5 * Math.Log(200 / Delta), RandomFeatureBound.Samples(E, Delta, 5, 100));
        Close(0.01, DrineasZouzias.Cut(0.2, 25, 4));

        double rho = SpielmanSrivastava.Oversampling(E, Delta, 100);
        Close(3 * Math.Log(200 / Delta) / (E * E), rho);
        Close(E, SpielmanSrivastava.Deviation(Delta, rho, 100));
        Close(Delta, SpielmanSrivastava.Tail(SpielmanSrivastava.Deviation(Delta, 2, 100), 2, 100));
        foreach (double deviation in (double[])[0.5, 1, 4])
            Assert.True(
                SpielmanSrivastava.Tail(deviation, 90, 100) >= MatrixBernstein.Tail(deviation, 1.0 / 90, 1.0 / 90, 100, 100));

        Close(16.48 * Math.Exp(-9.5), KrylovBound.Tail(0.25, 100, 10));
        Close(Delta, KrylovBound.Tail(KrylovBound.Deviation(Delta, 100, 10), 100, 10));
        Assert.Equal(11, KrylovBound.Iterations(0.25, Delta, 100));
        Contracts.Refuses("deviation", () => KrylovBound.Iterations(1e-30, Delta, 100), $"{int.MaxValue}");

        static void Count(double numerator, long samples) => Assert.Equal(Math.Ceiling(numerator / (E * E)), samples);
    }

    [Theory]
    [InlineData(40, 0.5)]
    [InlineData(300, 0.03)]
    [InlineData(1000, 0.3)]
    public void Exact_binomial_tails_lie_below_the_bounds_in_their_order(int n, double p)
    {
        double mean = n * p, variance = mean * (1 - p);
        for (int k = (int)mean + 1; k <= Math.Min(n, 2 * mean + 20); k++)
        {
            double t = k - mean, exact = Enumerable.Range(k, n - k + 1).Sum(i => Exact.Binomial.PMF(p, n, i));
            Ascending(exact, Bennett.Tail(t, variance, 1 - p), Bernstein.Tail(t, variance, 1 - p));
            Ascending(exact, ChernoffUpper.Tail(t, mean, 1));
            Ascending(exact, Markov.Tail(k, mean));
            Ascending(exact, McDiarmid.Tail(t, n), Hoeffding.Tail(t, n));
            Ascending(exact, Azuma.Tail(t, n * (1 - p) * (1 - p)), MatrixHoeffding.Tail(t, n * (1 - p) * (1 - p), 1));
            Ascending(exact, Chebyshev.Tail(t, variance));
        }

        for (int k = 0; k < mean; k++)
            Ascending(Enumerable.Range(0, k + 1).Sum(i => Exact.Binomial.PMF(p, n, i)), ChernoffLower.Tail(mean - k, mean, 1));
    }

    [Fact]
    public void Chernoff_bounds_are_sharp_for_a_Poisson_variable()
    {
        // Stirling's formula leaves a factor of √(2πk) between the bound and the mass at k.
        foreach (int k in (int[])[20, 45, 55, 200])
        {
            double bound = k < 50 ? ChernoffLower.LogTail(50 - k, 50, 1) : ChernoffUpper.LogTail(k - 50, 50, 1);
            Assert.Equal(Exact.Poisson.PMFLn(50, k) + (Math.Log(Math.Tau * k) / 2) + (1.0 / (12 * k)), bound, 1e-6);
        }

        Close(-50, ChernoffLower.LogTail(50, 50, 1));
        Assert.Equal(0, ChernoffLower.Tail(50.001, 50, 1));
        Assert.Equal(50, ChernoffLower.Deviation(1e-30, 50, 1));
    }

    [Fact]
    public void Exact_Gaussian_tails_and_moments_lie_below_the_bounds()
    {
        for (double t = 0.25; t < 20; t *= 1.5)
        {
            double twoSided = SpecialFunctions.Erfc(t / Math.Sqrt(2)), series = MatrixSeries.Tail(t, 1, 1, 1);
            Ascending(twoSided, series, twoSided * Math.Sqrt(Math.Tau) * (t + (1 / t)));
            Ascending(twoSided, Khintchine.Tail(t, 1, 4));
        }

        // For a Gaussian scalar, Khintchine's inequality is an equality.
        foreach (int p in (int[])[1, 2, 10, 11, 25, 1000, int.MaxValue])
        {
            double logMoment = (p * Math.Log(2)) + SpecialFunctions.GammaLn(p + 0.5) - (Math.Log(Math.PI) / 2);
            Close(Math.Exp(logMoment / (2.0 * p)), Khintchine.Expectation(1, p));
        }

        // The squared length of one sketched vector is χ² over its degrees of freedom.
        foreach (int rows in (int[])[1, 10, 200])
        {
            for (double e = 0.05; e < 5; e *= 1.4)
            {
                double below = e < 1 ? SpecialFunctions.GammaLowerRegularized(rows / 2.0, rows * (1 - e) / 2) : 0;
                double exact = below + SpecialFunctions.GammaUpperRegularized(rows / 2.0, rows * (1 + e) / 2);
                Ascending(exact, JohnsonLindenstrauss.Tail(e, 1, rows));
                Ascending(exact, GaussianCovariance.Tail(e, 1, 1, rows));

                // Of signs, only E X² ≤ 3 is known, so the lower tail rests on E exp(−hX) ≤ 1 − h + 3h²/2.
                double signs =
                    Enumerable.Range(1, 400).Select(i => i / 1000.0).Min(h => (h * (1 - e)) + Math.Log(1 - h + (1.5 * h * h)));
                if (e < 1) Ascending(Math.Min(0, Math.Log(2) + (rows * signs)), JohnsonLindenstrauss.LogTail(e, 1, rows));
            }
        }
    }

    [Fact]
    public void Expectations_are_the_stated_formulas_or_cover_the_integral_of_the_tail()
    {
        double log = Math.Log(150);
        Close(Math.Sqrt(0.8 * log) + (0.1 * log / 3), MatrixBernstein.Expectation(0.4, 0.1, 100, 50));
        Close(Math.Sqrt(0.8 * log) + (0.1 * log / 3), Bernstein.Expectation(0.4, 0.1, 150));
        Close(Math.Sqrt(0.8 * log), MatrixSeries.Expectation(0.4, 100, 50));
        Close(Math.Sqrt(3.2 * log), MatrixHoeffding.Expectation(0.4, 150));
        Close(Math.Sqrt(0.06 * log) + (8 * log / 300), MatrixSampling.Expectation(3, 4, 100, 50, 100));
        Close((6 * (Math.E - 1)) + (0.1 * log), ChernoffUpper.Expectation(6, 0.1, 150));
        Close((6 * (1 - (1 / Math.E))) - (0.1 * log), ChernoffLower.Expectation(6, 0.1, 150));
        Close(3 / Math.Sqrt(50), FrobeniusProductBound.Expectation(3, 100, 0.5));
        Close(0.5, ProjectionBound.Expectation(4, 3, 100));
        Close(1.5, Hoeffding.Expectation(9));
        Ascending(
            0.8 * Math.Sqrt(0.8 * log), MatrixBennett.Expectation(0.4, 0.1, 100, 50),
            MatrixBernstein.Expectation(0.4, 0.1, 100, 50));

        Covers(IntrinsicBernstein.Bound(0.4, 0.1, 3), IntrinsicBernstein.Expectation(0.4, 0.1, 3));
        Covers(LowRankChernoff.Bound(4, 1, 50), LowRankChernoff.Expectation(4, 1, 50));
        Covers(SpectralProductBound.Bound(2, 9, 9, 50), SpectralProductBound.Expectation(2, 9, 9, 50));
        Covers(GaussianCovariance.Bound(1, 9, 50), GaussianCovariance.Expectation(1, 9, 50));

        static void Covers(TailBound bound, double expectation)
        {
            double integral = Enumerable.Range(0, 20_000).Sum(i => bound.Tail((i + 0.5) / 1000) / 1000);
            Ascending(integral, expectation, 1.05 * integral);
        }
    }

    [Fact]
    public void Poisson_tails_invert_over_the_whole_range_of_ratios()
    {
        for (double log = -280; log <= 280; log += Math.Abs(log) < 12 ? 0.0037 : 4)
        {
            double variance = Math.Pow(10, log);
            double upper = Bennett.Deviation(1e-3, variance, 1), lower = ChernoffLower.Deviation(1e-3, variance, 1);
            Close(1e-3, Bennett.Tail(upper, variance, 1), 1e-11);
            Ascending(upper, Bernstein.Deviation(1e-3, variance, 1));
            if (variance > Math.Log(1e3)) Close(1e-3, ChernoffLower.Tail(lower, variance, 1), 1e-11);
            else Assert.Equal(variance, lower);
        }

        Close(1e-3, Bennett.Tail(Bennett.Deviation(1e-3, 1e-300, 1e100), 1e-300, 1e100), 1e-11);
        for (double gap = 0.5; gap > 1e-15; gap /= 3)
            Close(Math.Exp(gap - 1), ChernoffLower.Tail(ChernoffLower.Deviation(Math.Exp(gap - 1), 1, 1), 1, 1), 1e-11);
    }

    [Fact]
    public void Extreme_arguments_give_right_answers()
    {
        Assert.Equal(0, ChernoffLower.Tail(1e-300, mean: 1e300, termBound: 0));
        double rate = Math.Log(2e9) + (300 * Math.Log(10));
        Close(Math.Sqrt(2 * rate), MatrixSeries.Deviation(1e-300, 1, 1_000_000_000, 1_000_000_000));
        Assert.Equal(Math.Ceiling(200 * rate), MatrixBennett.Samples(0.1, 1e-300, 1, 0, 1_000_000_000, 1_000_000_000));
        Close(Math.Log(2) - 5e5, MatrixSeries.LogTail(1000, 1, 1, 1));
        Close(MatrixBernstein.Tail(3, 0.4, 0.1, 5, 5), MatrixBernstein.Tail(3e150, 0.4e300, 0.1e150, 5, 5));
        Close(-600 * Math.Log(10), Markov.LogTail(1e300, 1e-300));

        TailBound[] constant =
        [
            Markov.Bound(0), Chebyshev.Bound(0), Hoeffding.Bound(0), MatrixBernstein.Bound(0, 0, 9, 9), Bennett.Bound(0, 1),
            Bennett.Bound(0, 0), ChernoffUpper.Bound(0, 1), ChernoffUpper.Bound(1, 0), ChernoffLower.Bound(0, 0),
            ChernoffLower.Bound(1, 0), Khintchine.Bound(0, 2), FrobeniusProductBound.Bound(0, 1),
            GaussianCovariance.Bound(0, 3, 3),
        ];
        foreach (TailBound bound in constant)
        {
            Assert.Equal((1, 0, 0), (bound.Tail(0), bound.Tail(1e-200), bound.Tail(0.5)));
            Assert.Equal(0, bound.Deviation(1e-300));
        }

        Close(Math.Exp(-3), Bernstein.Tail(2, 0, 1));
        Assert.Equal(1, MatrixBernstein.Samples(0, 0.1, 0, 0, 3, 3));
        Assert.Equal(10_000, Chebyshev.Samples(0.1, 0.01, 1));
    }

    [Fact]
    public void Random_submatrices_get_Chernoff_bounds_at_any_scale()
    {
        double largest = RandomSubmatrixBound.Largest(0.01, 0.25, 20, 1, 8);
        double smallest = RandomSubmatrixBound.Smallest(0.01, 0.25, 20, 1, 8);
        Close(0.01, ChernoffUpper.Tail((largest * largest) - 100, 100, 1, 8));
        Close(0.01, ChernoffLower.Tail(100 - (smallest * smallest), 100, 1, 8));
        Close(largest * 1e200, RandomSubmatrixBound.Largest(0.01, 0.25, 20e200, 1e200, 8));
        Assert.Equal(0, RandomSubmatrixBound.Smallest(0.01, 0.25, 2, 1, 8));
        Assert.Equal(0, RandomSubmatrixBound.Largest(0.01, 0.25, 0, 0, 8));
    }

    [Fact]
    public void Markov_and_Chebyshev_in_the_semidefinite_order_are_traces()
    {
        // The inverse of the threshold is [2 −1; −1 2]/3, and its square is [5 −4; −4 5]/9.
        Span2D<double> moment = new double[,] { { 0.2, 0.05 }, { 0.05, 0.1 } }, threshold = new double[,] { { 2, 1 }, { 1, 2 } };
        Close(0.5 / 3, MatrixMarkov.Tail(1, moment, threshold));
        Close(5.0 / 3, MatrixMarkov.Deviation(0.1, moment, threshold));
        Close(Math.Log(1.1 / 36), MatrixChebyshev.LogTail(2, moment, threshold));
        Assert.Equal(13, MatrixChebyshev.Samples(1, 0.01, moment, threshold));

        float[,] indefinite = { { 1, 2 }, { 2, 1 } }, skew = { { 1, 0 }, { 0.5f, 1 } }, identity = { { 1, 0 }, { 0, 1 } };
        Contracts.Refuses("mean", () => MatrixMarkov.Tail(1, indefinite.AsSpan2D(), identity), "semidefinite");
        Contracts.Refuses("threshold", () => MatrixMarkov.Tail(1, identity.AsSpan2D(), indefinite), "positive definite");
        Contracts.Refuses("variance", () => MatrixChebyshev.Tail(1, skew.AsSpan2D(), identity), "symmetric", "[1, 0] is 0.5");
    }

    [Fact]
    public void Bad_arguments_are_refused_by_name()
    {
        foreach (double delta in (double[])[0, 1, -0.1, double.NaN])
        {
            Contracts.Refuses("failureProbability", () => MatrixBernstein.Deviation(delta, 1, 1, 2, 2));
            Contracts.Refuses("failureProbability", () => Hoeffding.Samples(1, delta, 1));
        }

        Contracts.Refuses("variance", () => MatrixBernstein.Tail(1, -2, 1, 2, 2), "-2");
        Contracts.Refuses("termBound", () => LowRankChernoff.Tail(1, -2, 1, 2));
        Contracts.Refuses("columns", () => MatrixSeries.Expectation(1, 2, 0));
        Contracts.Refuses("deviation", () => Bennett.Tail(double.NaN, 1, 1));
        Contracts.Refuses("samples", () => FrobeniusProductBound.Deviation(0.1, 1, 0));
        Contracts.Refuses("beta", () => FrobeniusProductBound.Deviation(0.1, 1, 5, beta: 1.5));
        Contracts.Refuses("intrinsicDimension", () => IntrinsicBernstein.Tail(1, 1, 1, 0.5));
        Contracts.Refuses("p", () => Khintchine.Tail(1, 1, 0));
    }

    [Fact]
    public void Calculators_allocate_nothing() => Contracts.AllocatesNothing(workspace =>
    {
        foreach ((Func<long, TailBound> mean, Func<double, double, long> samples) in Means.Values)
            _ = mean(samples(0.1, 0.01)).Tail(0.1) + mean(5).Deviation(0.01);
    });

    internal static void Close(double expected, double actual, double tolerance = 1e-12) =>
        Assert.Equal(expected, actual, tolerance * Math.Abs(expected));

    internal static void Ascending(params double[] values)
    {
        for (int i = 1; i < values.Length; i++)
            Assert.True(values[i - 1] <= values[i] + (1e-12 * Math.Abs(values[i])), string.Join(" ≤ ", values));
    }
}
