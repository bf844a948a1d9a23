using FastSketch.Algorithms;
using FastSketch.Sparse;

namespace FastSketch.Tests.Algorithms;

public class EntrywiseSparsifierTests
{
    public static TheoryData<EntryRule> IndependentRules => [EntryRule.Mixture, EntryRule.Magnitude, EntryRule.Square];

    public static MatrixTheoryData<EntryRule, bool> RulesAndSymmetry => new(Enum.GetValues<EntryRule>(), [false, true]);

    [Theory]
    [MemberData(nameof(IndependentRules))]
    public void A_budget_gives_the_probabilities_and_the_bound_of_a_plain_search(EntryRule rule)
    {
        CheckBudget<double>(rule, 1);
        CheckBudget<double>(rule, 1e150);
        CheckBudget<double>(rule, 1e-150);
        CheckBudget<float>(rule, 1e15);
        CheckBudget<float>(rule, 1e-15);
    }

    [Theory]
    [MemberData(nameof(RulesAndSymmetry))]
    public void Negligible_entries_do_not_break_a_budget(EntryRule rule, bool symmetric)
    {
        double[,] a = new double[20, 20];
        var sparse = new CsrMatrix<double>();
        var options = new EntrywiseOptions { Rule = rule, Symmetric = symmetric };
        foreach (double large in (double[])[1e75, 1e150, 1e200])
        {
            a.AsSpan().Fill(1 / large);
            a[0, 0] = large;
            EntrywiseResult result = EntrywiseSparsifier.Sparsify(a, sparse, Accuracy.Samples(10), 1, options);
            Assert.False(result.IsExact);
            Assert.InRange(result.NonZeros, 1, 40);
            Assert.Equal(400, EntrywiseSparsifier.Sparsify(a, sparse, Accuracy.Exact, 1, options).Samples);
        }
    }

    [Theory, Large]
    [MemberData(nameof(RulesAndSymmetry))]
    public void Every_rule_is_unbiased_with_the_predicted_variance_and_within_its_bound(EntryRule rule, bool symmetric)
    {
        const int Order = 40, Budget = 500, Trials = 1000;
        double[,] a = Mixed(Order, Order, 1), mean = (double[,])a.Clone();
        double[,] c = new double[Order, Order], total = new double[Order, Order];
        if (symmetric) (a, mean) = (Symmetrized(a), Symmetrized(a));
        Accuracy accuracy = Accuracy.Samples(Budget, 0.01);
        var options = new EntrywiseOptions { Rule = rule, Symmetric = symmetric };
        double variance = rule == EntryRule.DrineasZouzias
            ? CutAndPredict(mean, symmetric ? Budget / 2 : Budget, 0.01, symmetric)
            : Probabilities(a, rule, Budget).Zip(a.Cast<double>(), (p, x) => x == 0 ? 0 : x * x * (1 - p) / p).Sum();

        var sparse = new CsrMatrix<double>();
        double[] squares = new double[Trials];
        int failures = 0;
        for (int seed = 0; seed < Trials; seed++)
        {
            EntrywiseResult result =
                EntrywiseSparsifier.Sparsify(a.Stored(sparse: seed % 2 == 0), sparse, accuracy, seed, options);
            sparse.ToDense(c);
            squares[seed] = Math.Pow(Reference.Distance<double>(mean, c), 2);
            for (int i = 0; i < c.Length; i++) total.AsSpan()[i] += c.AsSpan()[i] / Trials;
            if (Operands.SpectralDistance(a, c) > result.ErrorBound) failures++;
            if (symmetric) Contracts.SameBits<double>(c.AsSpan(), c.Transposed().AsSpan());
        }

        Assert.InRange(Reference.Distance<double>(mean, total), 0, 2 * Math.Sqrt(variance / Trials));
        ProductStatisticsTests.AssertMean(variance, squares);
        FailureRates.AssertAtMost(0.01, failures, Trials);
    }

    [Theory, Large]
    [MemberData(nameof(RulesAndSymmetry))]
    public void A_spectral_accuracy_is_met_with_no_more_entries_than_it_needs(EntryRule rule, bool symmetric)
    {
        double tolerance = rule == EntryRule.DrineasZouzias ? 0.9 : 0.3;
        double[,] a = Symmetrized(Operands.Uniform<double>(400, 400, 1));
        foreach (ref double entry in a.AsSpan()) entry += 1;
        double norm = Norms.Spectral<double>(a);
        var sparse = new CsrMatrix<double>();
        var options = new EntrywiseOptions { Rule = rule, Symmetric = symmetric };
        EntrywiseResult result = EntrywiseSparsifier.Sparsify(a, sparse, Accuracy.Spectral(tolerance), 1, options);

        double[,] error = sparse.ToDense();
        Vectors.AddScaled<double>(-1, a.AsSpan(), error.AsSpan());
        Assert.InRange(result.ErrorBound, 0.99 * tolerance * norm, tolerance * norm);
        Assert.InRange(
            Norms.Spectral<double>(error), result.ErrorEstimate / 2, Math.Min(result.ErrorBound, 2 * result.ErrorEstimate));
        Assert.InRange(result.NonZeros, 1, 0.9 * a.Length);
    }

    [Fact]
    public void Drineas_Zouzias_says_when_it_needs_more_draws_than_there_are_entries()
    {
        double[,] a = Mixed(20, 30, 1);
        var sparse = new CsrMatrix<double>();
        EntrywiseResult result =
            EntrywiseSparsifier.Sparsify(a, sparse, Accuracy.Spectral(0.5), 1, new() { Rule = EntryRule.DrineasZouzias });
        double needed =
            40.0 / 3 * 30 * Math.Pow(Operands.Norm(a.AsSpan()) / (0.5 * Operands.SpectralNorm(a)), 2) * Math.Log(50 / 1e-3);
        Assert.Equal((true, 0.0), (result.IsExact, result.ErrorBound));
        Assert.InRange(result.Samples, needed, 1.05 * needed);
        Assert.Equal(a, sparse.ToDense());
    }

    [Theory]
    [MemberData(nameof(RulesAndSymmetry))]
    public void Matrices_with_nothing_to_drop_are_copied(EntryRule rule, bool symmetric)
    {
        var sparse = new CsrMatrix<double>();
        double[][,] inputs =
            [new double[0, 0], new double[3, 3], new double[,] { { -2 } }, new double[,] { { 1, 1e-200 }, { 1e-200, 0 } }];
        foreach (double[,] a in symmetric ? inputs : [.. inputs, new double[0, 4], new double[4, 0]])
        {
            foreach (Accuracy accuracy in (Accuracy[])[Accuracy.Exact, Accuracy.Samples(3), Accuracy.Spectral(1e-250)])
            {
                EntrywiseResult result =
                    EntrywiseSparsifier.Sparsify(a, sparse, accuracy, 1, new() { Rule = rule, Symmetric = symmetric });
                Assert.Equal((true, a.Cast<double>().Count(x => x != 0)), (result.IsExact, result.NonZeros));
                Assert.Equal(a, sparse.ToDense());
            }
        }
    }

    [Theory]
    [InlineData(EntryRule.Mixture, false)]
    [InlineData(EntryRule.Magnitude, true)]
    [InlineData(EntryRule.DrineasZouzias, true)]
    public void Refills_allocate_nothing_and_repeat_on_any_threads(EntryRule rule, bool sparse)
    {
        double[,] a = Operands.Uniform<double>(70, 1100, 1, density: 0.9);
        CsrMatrix<double> csr = CsrMatrix.FromDense(a), destination = new();
        var options = new EntrywiseOptions { Rule = rule };
        long seed = 0;
        Contracts.AllocatesNothing(workspace =>
            EntrywiseSparsifier.Sparsify(sparse ? csr : a, destination, Accuracy.Samples(20_000), seed++, options, workspace));
        Contracts.SameBitsOnAnyThreads<double>(workspace =>
        {
            EntrywiseResult result =
                EntrywiseSparsifier.Sparsify(sparse ? csr : a, destination, Accuracy.Samples(20_000), 1, options, workspace);
            return [.. destination.Values, result.ErrorBound];
        });
    }

    [Fact]
    public void Bad_arguments_are_refused_and_leave_the_destination_alone()
    {
        double[,] a = { { 1, 2 }, { 3, 4 } }, flawed = { { 1, 2 }, { double.NaN, 4 } };
        CsrMatrix<double> destination = CsrMatrix.FromDense(a);
        Accuracy any = Accuracy.Spectral(0.5);
        var symmetric = new EntrywiseOptions { Symmetric = true };
        foreach (bool sparse in (bool[])[false, true])
        {
            Contracts.Refuses("a", () => EntrywiseSparsifier.Sparsify(flawed.Stored(sparse), destination, any, 1), "a[1, 0]");
            Contracts.Refuses(
                "a", () => EntrywiseSparsifier.Sparsify(a.Stored(sparse), destination, any, 1, symmetric), "symmetric");
        }

        Contracts.Refuses(
            "a", () => EntrywiseSparsifier.Sparsify(new double[2, 3], destination, any, 1, symmetric), "2 × 3");
        Contracts.Refuses("accuracy", () => EntrywiseSparsifier.Sparsify(a, destination, Accuracy.Relative(0.5), 1));
        Contracts.Refuses("options", () => EntrywiseSparsifier.Sparsify(a, destination, any, 1, new() { Rule = (EntryRule)9 }));
        Contracts.Refuses("destination", () => EntrywiseSparsifier.Sparsify(destination, destination, any, 1));
        Assert.Equal(a, destination.ToDense());
    }

    // Signed entries between 0.2 and 1 in size, with zeros among them and some rows that are much larger.
    private static double[,] Mixed(int rows, int columns, int seed)
    {
        double[,] a = Operands.Uniform<double>(rows, columns, seed, centred: true, density: 0.7);
        foreach (ref double entry in a.AsSpan()) entry = (0.2 * Math.Sign(entry)) + (1.6 * entry);
        return a.ScaleRows(i => i % 13 == 0 ? 15 : i == 2 ? 0 : 1);
    }

    private static double[,] Symmetrized(double[,] a)
    {
        var symmetric = (double[,])a.Clone();
        for (int i = 0; i < a.GetLength(0); i++)
        {
            for (int j = 0; j < i; j++) symmetric[j, i] = a[i, j];
        }

        return symmetric;
    }

    private static double[] Probabilities(double[,] a, EntryRule rule, double expected)
    {
        double[] x = [.. a.Cast<double>().Select(Math.Abs)];
        double sum = x.Sum(), squares = x.Sum(v => v * v);
        double share = rule == EntryRule.Magnitude ? 1 : rule == EntryRule.Square ? 0 : 0.5;
        double[] At(double s) => [.. x.Select(v => Math.Min(1, s * ((share * v / sum) + ((1 - share) * v * v / squares))))];
        (double low, double high) = (1, 1e9);
        for (int step = 0; step < 40; step++)
        {
            double middle = Math.Sqrt(low * high);
            (low, high) = At(middle).Sum() < expected ? (middle, high) : (low, middle);
        }

        return At(low);
    }

    // Zeroes the small entries, and returns the mean squared Frobenius distance of a result from what is left.
    private static double CutAndPredict(double[,] a, int draws, double failure, bool symmetric)
    {
        int order = a.GetLength(0);
        double error = Operands.Norm(a.AsSpan()) * Math.Sqrt(40.0 / 3 * order * Math.Log(2 * order / failure) / draws);
        double cut = error / (2 * order);
        double count = 0;
        for (int i = 0; i < a.Length; i++)
        {
            if (Math.Abs(a.AsSpan()[i]) <= cut) a.AsSpan()[i] = 0;
            else count += symmetric && i / order != i % order ? 0.5 : 1;
        }

        Assert.InRange(count, 10, a.Length);
        return Reference.Dot(a.AsSpan(), a.AsSpan()) * (count - 1) / draws;
    }

    private static void CheckBudget<T>(EntryRule rule, double scale)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        const int Rows = 9, Columns = 67, Budget = 200;
        double[,] a = Mixed(Rows, Columns, 2);
        double[] p = Probabilities(a, rule, Budget), rows = new double[Rows], columns = new double[Columns];
        double reach = 0;
        for (int e = 0; e < p.Length; e++)
        {
            if (p[e] is 0 or 1) continue;
            double x = Math.Abs(a.AsSpan()[e]);
            rows[e / Columns] += x * x * (1 - p[e]) / p[e];
            columns[e % Columns] += x * x * (1 - p[e]) / p[e];
            reach = Math.Max(reach, x * Math.Max(1, (1 / p[e]) - 1));
        }

        double log = Math.Log((Rows + Columns) / 1e-3), variance = Math.Max(rows.Max(), columns.Max());
        double bound = (reach * log / 3) + Math.Sqrt(Math.Pow(reach * log / 3, 2) + (2 * variance * log));
        using var guarded = new Guarded<T>(Reference.Rounded<T>(a, scale), pitch: 2);
        foreach (bool isSparse in (bool[])[false, true])
        {
            var sparse = new CsrMatrix<T>();
            MatrixOperand<T> operand = isSparse ? CsrMatrix.FromDense(guarded.Matrix) : guarded.Matrix;
            EntrywiseResult result =
                EntrywiseSparsifier.Sparsify(operand, sparse, Accuracy.Samples(Budget), 1, new() { Rule = rule });
            Assert.InRange(result.Samples, Budget * 0.999, Budget * 1.0001);
            Assert.InRange(result.NonZeros, Budget - (6 * Math.Sqrt(Budget)), Budget + (6 * Math.Sqrt(Budget)));
            Assert.Equal(1, result.ErrorBound / scale / bound, 1e-3);
            for (int e = 0; e < p.Length; e++)
            {
                double kept = double.CreateChecked(sparse[e / Columns, e % Columns]) / scale;
                if (kept != 0 || p[e] == 1) Assert.Equal(1, kept * p[e] / a.AsSpan()[e], 1e-3);
            }
        }
    }
}
