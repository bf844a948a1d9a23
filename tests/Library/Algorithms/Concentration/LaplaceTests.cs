using FastSketch.Algorithms;
using MathNet.Numerics.LinearAlgebra;
using static FastSketch.Tests.Algorithms.CalculatorTests;

namespace FastSketch.Tests.Algorithms;

[Large]
public class LaplaceTests
{
    private static readonly double[] Chances = [0.2, 0.3, 0.5];

    [Theory]
    [InlineData(-1.5)]
    [InlineData(0)]
    [InlineData(0.3)]
    [InlineData(4)]
    public void Generating_functions_agree_with_MathNet(double theta)
    {
        Matrix<double>[] outcomes = RandomOutcomes(4, seed: 1);
        Matrix<double> moment = outcomes.Zip(Chances, (x, p) => p * Apply(theta * x, Math.Exp)).Aggregate((x, y) => x + y);
        Check<double>(1e-11);
        Check<float>(1e-5);

        void Check<T>(double tolerance)
            where T : unmanaged, IFloatingPointIeee754<T>
        {
            MatrixDistribution<T> distribution = Distribution<T>(outcomes, Chances);
            var result = new T[4, 4];
            distribution.MomentGeneratingFunction(theta, result);
            Reference.AssertClose<T>(moment.ToArray(), result, tolerance * moment.L2Norm());
            distribution.CumulantGeneratingFunction(theta, result);
            Reference.AssertClose<T>(Apply(moment, Math.Log).ToArray(), result, tolerance);
        }
    }

    [Theory]
    [InlineData(1e-9)]
    [InlineData(30)]
    [InlineData(-2000)]
    [InlineData(1e12)]
    public void The_cumulant_of_a_sign_is_log_cosh_at_any_theta(double theta)
    {
        double[] spectrum = [1, 0.5, -0.5, 0.1, 0];
        Matrix<double> a = CreateMatrix.DenseOfArray(Reference.Rotated(Reference.DiagonalMatrix(spectrum), 3));
        double[,] expected = Reference.Rotated(Reference.DiagonalMatrix([.. spectrum.Select(x => LogCosh(theta * x))]), 3);
        double[,] result = new double[5, 5];
        Distribution<double>([a, -a], [0.5, 0.5]).CumulantGeneratingFunction(theta, result);
        Reference.AssertClose<double>(expected, result, 1e-13 * Math.Abs(theta));

        static double LogCosh(double x) =>
            Math.Abs(x) < 1e-6 ? x * x / 2 : Math.Abs(x) + Math.Log((1 + Math.Exp(-2 * Math.Abs(x))) / 2);
    }

    [Fact]
    public void The_cumulant_of_outcomes_that_do_not_commute_keeps_its_small_eigenvalue()
    {
        // For projectors at an angle φ, the moment has the eigenvalues 1 + (e^θ − 1)(1 ± cos φ)/2, and 1 outside their plane.
        (double sin, double cos) = Math.SinCos(0.7);
        var u = CreateVector.Dense<double>([1, 0, 0]);
        var v = CreateVector.Dense<double>([cos, sin, 0]);
        double[,] result = new double[3, 3];
        Distribution<double>([u.OuterProduct(u), v.OuterProduct(v)], [0.5, 0.5]).CumulantGeneratingFunction(5000, result);
        double[] values = Eigenvalues(CreateMatrix.DenseOfArray(result));
        Assert.Equal(
            [0, 5000 + Math.Log((1 - cos) / 2), 5000 + Math.Log((1 + cos) / 2)], values, (x, y) => Math.Abs(x - y) < 1e-9);
    }

    [Fact]
    public void For_coins_every_method_is_the_relative_entropy_bound()
    {
        var coin = new MatrixDistribution<double>(new double[,] { { 0 }, { 1 } }, [0.7, 0.3]);
        foreach (long n in (long[])[1, 50, 1_000_000_000_000])
        {
            double excess = n > 50 ? 2e-6 : 0.2, q = 0.3 + excess;
            double entropy = n > 50 ? excess * excess / 0.42 : (q * Math.Log(q / 0.3)) + ((1 - q) * Math.Log((1 - q) / 0.7));
            LaplaceBound[] bounds = [LaplaceTransform.Master([coin], n), LaplaceTransform.AhlswedeWinter([coin], n)];
            foreach (LaplaceBound bound in bounds)
            {
                Close(-n * entropy, bound.LogTail(n * q), n > 50 ? 1e-5 : 1e-10);
                Close(0.3 * n, bound.Expectation(), 1e-7);
                Assert.Equal(1, bound.Tail(-5), 1e-9);
            }
        }

        LaplaceBound fifty = LaplaceTransform.Master([coin], 50);
        Close(50 * Math.Log(0.3), fifty.LogTail(50), 1e-9);
        Assert.Equal(0, fifty.Tail(50.001));
        Close(50, fifty.Deviation(1e-300));
        Close(0.3, LaplaceTransform.Direct(coin).Tail(1), 1e-9);
        Assert.Equal(Math.Ceiling(Math.Log(1e-6) / (Math.Log(0.6 * 1.4) / 2)), fifty.Samples(0.5, 1e-6));
        Contracts.Refuses("deviation", () => fifty.Samples(0.29, 1e-6), "count");
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public void The_bounds_stand_in_their_order_above_the_enumerated_tail(int seed)
    {
        Matrix<double>[][] terms = [.. Enumerable.Range(0, 6).Select(k => Centred(RandomOutcomes(3, (10 * seed) + k)))];
        (Matrix<double> Sum, double Chance)[] sums = [(CreateMatrix.Dense<double>(3, 3), 1)];
        foreach (Matrix<double>[] term in terms)
            sums = [.. sums.SelectMany(s => term.Zip(Chances, (x, p) => (s.Sum + x, s.Chance * p)))];
        (double Top, double Chance)[] exact = [.. sums.Select(s => (Eigenvalues(s.Sum)[^1], s.Chance))];
        double variance = sums.Select(s => s.Chance * s.Sum * s.Sum).Aggregate((x, y) => x + y).L2Norm();
        double termBound = terms.SelectMany(term => term).Max(x => Eigenvalues(x)[^1]), top = exact.Max(s => s.Top);

        MatrixDistribution<double>[] distributions = [.. terms.Select(term => Distribution<double>(term, Chances))];
        LaplaceBound direct = LaplaceTransform.Direct(distributions.Aggregate((x, y) => x.Plus(y)));
        LaplaceBound master = LaplaceTransform.Master(distributions), product = LaplaceTransform.AhlswedeWinter(distributions);
        for (double t = 0.15 * top; t < 1.3 * top; t += 0.1 * top)
        {
            double tail = exact.Where(s => s.Top >= t).Sum(s => s.Chance);
            Ascending(
                tail, direct.Tail(t), master.Tail(t), Bennett.Tail(t, variance, termBound, 3),
                Bernstein.Tail(t, variance, termBound, 3));
            Ascending(master.Tail(t), product.Tail(t));
        }

        Ascending(
            exact.Sum(s => s.Top * s.Chance), direct.Expectation(), master.Expectation(),
            Bennett.Expectation(variance, termBound, 3));
        foreach (LaplaceBound bound in (LaplaceBound[])[direct, master, product])
            Close(0.05, bound.Tail(bound.Deviation(0.05)), 1e-8);
    }

    [Fact]
    public void Degenerate_terms_keep_the_order_out_to_the_end_of_their_range()
    {
        // Outcomes of rank one that are equal, orthogonal or nearly parallel, of very different sizes and chances.
        for (int seed = 0; seed < 60; seed++)
        {
            var random = new Random(seed);
            double[] chances = seed % 3 == 0 ? [1e-30, 1e-9, 1 - 1e-9] : Chances;
            MatrixDistribution<double>[] terms = [.. Enumerable.Range(0, 3).Select(_ =>
                Distribution<double>([Outcome(random), Outcome(random), Outcome(random)], chances))];
            LaplaceBound direct = LaplaceTransform.Direct(terms.Aggregate((x, y) => x.Plus(y)));
            LaplaceBound master = LaplaceTransform.Master(terms), product = LaplaceTransform.AhlswedeWinter(terms);
            foreach (double delta in (double[])[0.3, 1e-4, 1e-300])
            {
                double[] deviations = [direct.Deviation(delta), master.Deviation(delta), product.Deviation(delta)];
                Ascending(deviations[0] - 1e-9, deviations[1], deviations[2] + 1e-9);
                Assert.InRange(master.Tail(deviations[1] + 1e-9), 0, delta);
            }
        }

        static Matrix<double> Outcome(Random random)
        {
            var u =
                CreateVector.Dense(4, _ => random.Next(-1, 2) + (random.Next(4) == 0 ? Math.Pow(10, -random.Next(3, 17)) : 0));
            return ((2 * random.Next(2)) - 1) * Math.Pow(10, -2 * random.Next(3)) * u.OuterProduct(u);
        }
    }

    [Fact]
    public void Scaling_the_outcomes_scales_the_deviation()
    {
        Matrix<double>[] outcomes = RandomOutcomes(3, seed: 5);
        double unit = LaplaceTransform.Master([Distribution<double>(outcomes, Chances).Centered()], 40).Deviation(1e-4);
        foreach (double scale in (double[])[1e-150, 1e150])
        {
            MatrixDistribution<double> scaled = Distribution<double>([.. Centred(outcomes).Select(x => scale * x)], Chances);
            Close(scale * unit, LaplaceTransform.Master([scaled], 40).Deviation(1e-4), 1e-10);
        }

        LaplaceBound zero = LaplaceTransform.Master([new MatrixDistribution<float>(new float[2, 2], [1])]);
        Assert.Equal((1, 0, 0), (zero.Tail(0), zero.Tail(1e-300), zero.Deviation(0.1)));
    }

    [Fact]
    public void Transformed_terms_give_the_general_Ahlswede_Winter_bound()
    {
        Matrix<double>[] outcomes = Centred(RandomOutcomes(2, seed: 7));
        Matrix<double> a = CreateMatrix.DenseOfArray(new[,] { { 0.5, 0.1 }, { 0.1, 0.3 } });
        Matrix<double> t = CreateMatrix.DenseOfArray(new[,] { { 1, 0.4 }, { 0, 2 } });
        double best = Enumerable.Range(1, 800).Min(i => outcomes
            .Zip(Chances, (x, p) => p * Apply(i / 200.0 * t * (x - a) * t.Transpose(), Math.Exp))
            .Aggregate((x, y) => x + y).L2Norm());
        MatrixDistribution<double> terms = Distribution<double>(outcomes, Chances).Transformed(a.ToArray(), t.ToArray());
        Close(Math.Log(2) + (60 * Math.Log(best)), LaplaceTransform.AhlswedeWinter([terms], 60).LogTail(0), 1e-3);
    }

    [Fact]
    public void The_master_bound_passes_the_check_and_allocates_nothing()
    {
        MatrixDistribution<double>[] terms = [Distribution<double>(RandomOutcomes(2, seed: 9), Chances).Centered()];
        LaplaceBound bound = LaplaceTransform.Master(terms, 20);
        CheckResult result =
            ConcentrationCheck.Run(new SumSampler<double>(terms, 20), bound, new double[2000], new TailPoint[3], seed: 1);
        Assert.Equal(Verdict.Consistent, result.Verdict);
        Assert.InRange(result.Slack, 1, 2);
        Contracts.AllocatesNothing(workspace => bound.Deviation(1e-30, workspace));
    }

    [Fact]
    public void Bad_distributions_are_refused_by_name()
    {
        double[,] skew = { { 1, 0 }, { 0, 1 }, { 1, 2 }, { 3, 1 } };
        var coin = new MatrixDistribution<double>(new double[,] { { 0 }, { 1 } }, [0.5, 0.5]);
        Contracts.Refuses("outcomes", () => _ = new MatrixDistribution<double>(skew, [0.5, 0.5]), "symmetric", "[3, 0] is 3");
        Contracts.Refuses("outcomes", () => _ = new MatrixDistribution<double>(new double[3, 2], [1]), "3 × 2");
        Contracts.Refuses("probabilities", () => _ = new MatrixDistribution<double>(new double[2, 1], [0.5, 0.25]), "0.75");
        Contracts.Refuses("probabilities", () => _ = new MatrixDistribution<double>(new double[2, 1], [1.5, -0.5]), "-0.5");
        Contracts.Refuses("theta", () => coin.MomentGeneratingFunction(1000, new double[1, 1]), "overflow");
        Contracts.Refuses("terms", () => LaplaceTransform.Master([coin, new(new double[2, 2], [1])]), "terms[1]");
        Contracts.Refuses("copies", () => LaplaceTransform.Master([coin], 0));
    }

    internal static double[] Eigenvalues(Matrix<double> a) => [.. a.Evd(Symmetricity.Symmetric).D.Diagonal()];

    internal static Matrix<double> Apply(Matrix<double> a, Func<double, double> function)
    {
        var evd = a.Evd(Symmetricity.Symmetric);
        Matrix<double> values = CreateMatrix.DiagonalOfDiagonalVector(evd.D.Diagonal().Map(function));
        return evd.EigenVectors * values * evd.EigenVectors.Transpose();
    }

    private static Matrix<double>[] RandomOutcomes(int order, int seed) =>
        [.. Enumerable.Range(0, 3).Select(k => CreateMatrix.DenseOfArray(Reference.RandomSymmetric(order, (3 * seed) + k)))];

    private static Matrix<double>[] Centred(Matrix<double>[] outcomes) =>
        [.. outcomes.Select(x => x - outcomes.Zip(Chances, (y, p) => p * y).Aggregate((y, z) => y + z))];

    private static MatrixDistribution<T> Distribution<T>(Matrix<double>[] outcomes, double[] chances)
        where T : unmanaged, IFloatingPointIeee754<T> =>
        new(Reference.Rounded<T>(outcomes.Aggregate((x, y) => x.Stack(y)).ToArray()), chances);
}
