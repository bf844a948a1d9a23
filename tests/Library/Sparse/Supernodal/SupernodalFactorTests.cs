using FastSketch.IO;
using FastSketch.Sparse;

namespace FastSketch.Tests.Sparse;

public sealed class SupernodalFactorTests
{
    private const double Weak = 1e-12;

    public static TheoryData<string> Families => ["grid", "cube", "expander", "hubs", "star", "cliques", "pieces"];

    [Theory]
    [MemberData(nameof(Families))]
    public void The_factor_multiplies_back_and_has_the_predicted_fill(string family)
    {
        CsrMatrix<double> matrix = Definite(Family(family)), upper = new();
        using SupernodalFactor factor = Factored(matrix);
        int[] order = new int[matrix.Rows];
        factor.GetPermutation(order);
        factor.GetUpper(upper);
        Assert.Equal(Enumerable.Range(0, matrix.Rows), order.Order());
        Assert.Equal(factor.NonZeros, upper.NonZeros);
        Assert.Equal(factor.Flops, Enumerable.Range(0, upper.Rows).Sum(row => Math.Pow(upper.ColumnsOf(row).Length, 2)));

        double[,] dense = upper.ToDense(), product = Reference.Product<double>(dense, dense, Transpose.A);
        for (int i = 0; i < matrix.Rows; i++)
        {
            for (int j = 0; j < matrix.Rows; j++) Assert.Equal(matrix[order[i], order[j]], product[i, j], 1e-11);
        }
    }

    [Theory]
    [MemberData(nameof(Families))]
    public void Solves_any_number_of_columns(string family)
    {
        CsrMatrix<double> matrix = Definite(Family(family));
        using SupernodalFactor factor = Factored(matrix);
        foreach (int columns in (int[])[1, 2, 9, 49]) AssertSolves(factor, matrix, columns, 1e-11);
    }

    [Fact]
    public void One_factor_serves_many_random_patterns()
    {
        using var factor = new SupernodalFactor();
        using Workspace workspace = Contracts.Poisoned();
        for (int seed = 0; seed < 60; seed++)
        {
            var random = new Random(seed);
            int vertices = random.Next(1, 70);
            CsrMatrix<double> matrix = Definite(GraphFamilies.PowerLaw(vertices, random.Next(6 * vertices), seed));
            factor.Analyze(matrix, workspace, default);
            factor.Factor(matrix, [], Weak, workspace, default);
            AssertSolves(factor, matrix, 1 + (seed % 3), 1e-11);
        }
    }

    [Theory]
    [InlineData(1e150)]
    [InlineData(1e-150)]
    [InlineData(-1)]
    public void Scaling_a_matrix_with_penalties_only_scales_the_answer(double scale)
    {
        CsrMatrix<double> matrix = GraphFamilies.Grid(6, 5).Laplacian<double>()
            .Map((row, column, value) => scale * (row == column && row % 6 is 0 or 5 ? value + 1e30 : value));
        using SupernodalFactor factor = Factored(matrix);
        double[] x = [.. Enumerable.Range(0, 30).Select(row => row % 6 == 0 ? 100 * 1e30 * scale : 0)];
        factor.Solve(x.AsSpan().AsSpan2D(30, 1), null, default);
        for (int row = 0; row < 30; row++) Assert.Equal(100 - (20 * (row % 6)), x[row], 1e-12);
        Assert.Equal((0, scale < 0 ? 30 : 0), (factor.Springs.Length, factor.NegativePivots));
    }

    [Fact]
    public void Negative_pivots_count_the_eigenvalues_below_a_shift()
    {
        const double Shift = 1.2345;
        CsrMatrix<float> matrix = GraphFamilies.Poisson<float>(9, 8);
        using var factor = new SupernodalFactor();
        factor.Analyze(matrix, null, default);
        factor.Factor(matrix, [.. Enumerable.Repeat(4 - Shift, 72)], Weak, null, default);
        int below = Enumerable.Range(0, 72)
            .Count(k => 4 - (2 * Math.Cos(((k % 9) + 1) * Math.PI / 10)) - (2 * Math.Cos(((k / 9) + 1) * Math.PI / 9)) < Shift);
        Assert.Equal(below, factor.NegativePivots);
    }

    [Fact]
    public void Springs_ground_each_floating_component_and_each_empty_row()
    {
        CsrMatrix<double> laplacian = Family("pieces").Laplacian<double>();
        using SupernodalFactor factor = Factored(laplacian);
        Assert.Equal(Graph.Components(laplacian, new int[laplacian.Rows]), factor.Springs.Length);
        AssertSolves(factor, WithSprings(laplacian, factor), 2, 1e-11);
    }

    [Fact]
    public void A_missing_diagonal_gets_a_spring_of_the_largest_entry()
    {
        CsrMatrix<double> matrix = CsrMatrix.FromDense(new double[,] { { 0, 3 }, { 3, 0 } });
        using SupernodalFactor factor = Factored(matrix);
        Assert.Equal(3, Assert.Single(factor.Springs.ToArray()).Stiffness);
        AssertSolves(factor, WithSprings(matrix, factor), 1, 1e-14);
    }

    [Fact]
    public void A_stored_zero_needs_no_mirror_image()
    {
        CsrMatrix<double> matrix = new(3, 3, [0, 2, 3, 5], [0, 2, 1, 1, 2], [2, 0, 4, 0, 8]);
        using SupernodalFactor factor = Factored(matrix);
        AssertSolves(factor, matrix, 1, 1e-15);
    }

    [Fact]
    public void Order_zero_works()
    {
        using SupernodalFactor factor = Factored(new CsrMatrix<double>());
        factor.Solve(new double[0, 3], null, default);
        Assert.Equal((0, 0L, 0.0), (factor.Rows, factor.NonZeros, factor.Flops));
    }

    [Fact]
    public void Pivots_that_are_sums_keep_weights_over_two_hundred_decades()
    {
        // A unit current along a path that is grounded at its start drops 1/w over each edge.
        EdgeList path = GraphFamilies.Grid(40).Weighted(100, seed: 1);
        CsrMatrix<double> laplacian = path.Laplacian<double>();
        using var factor = new SupernodalFactor();
        factor.Analyze(laplacian, null, default);
        factor.FactorDominant(laplacian, [1e120, .. new double[39]], null, default);
        double[] x = [.. new double[39], 1];
        factor.Solve(x.AsSpan().AsSpan2D(40, 1), null, default);
        for (int v = 0; v < 40; v++) Assert.Equal(1, x[v] / (1e-120 + path.Weights.Take(v).Sum(weight => 1 / weight)), 1e-13);

        factor.FactorDominant(laplacian, [], null, default);
        Assert.Equal(1, factor.Springs.Length);
    }

    [Theory]
    [MemberData(nameof(Families))]
    public void Pivots_that_are_sums_factor_the_same_matrix(string family)
    {
        CsrMatrix<double> matrix = Definite(Family(family));
        using SupernodalFactor factor = Factored(matrix);
        factor.FactorDominant(matrix, [.. Enumerable.Repeat(0.5, matrix.Rows)], null, default);
        AssertSolves(factor, matrix, 1, 1e-11);
    }

    [Fact]
    public void A_tree_has_no_fill_and_a_limit_on_flops_is_exact()
    {
        (var tree, var random) = (new EdgeList(200), new Random(1));
        for (int v = 1; v < 200; v++) tree.Add(v, random.Next(v));
        using SupernodalFactor factor = Factored(Definite(tree));
        Assert.Equal(399, factor.NonZeros);

        CsrMatrix<double> matrix = Definite(Family("expander"));
        factor.Analyze(matrix, null, default);
        double flops = factor.Flops;
        Assert.True(factor.TryAnalyze(matrix, flops, null, default));
        Assert.False(factor.TryAnalyze(matrix, flops - 1, null, default));
        Assert.False(factor.TryAnalyze(matrix, flops / 100, null, default));
        Assert.Throws<InvalidOperationException>(() => factor.Factor(matrix, [], Weak, null, default));
    }

    [Fact]
    public void A_cancelled_factorization_serves_nothing()
    {
        CsrMatrix<double> matrix = Definite(Family("grid"));
        using SupernodalFactor factor = Factored(matrix);
        var cancelled = new CancellationToken(true);
        Assert.Throws<OperationCanceledException>(() => factor.Solve(new double[matrix.Rows, 1], null, cancelled));
        Assert.Throws<OperationCanceledException>(() => factor.Factor(matrix, [], Weak, null, cancelled));
        Assert.Throws<InvalidOperationException>(() => factor.Solve(new double[matrix.Rows, 1], null, default));
        Assert.Throws<OperationCanceledException>(() => factor.Analyze(matrix, null, cancelled));
    }

    [Fact]
    public void Allocates_nothing_when_warm()
    {
        CsrMatrix<double> matrix = Family("cube").Laplacian<double>();
        using var factor = new SupernodalFactor();
        double[,] column = new double[matrix.Rows, 1], block = new double[matrix.Rows, 50];
        Contracts.AllocatesNothing(workspace =>
        {
            factor.Analyze(matrix, workspace, default);
            factor.Factor(matrix, [], Weak, workspace, default);
            factor.Solve(column, workspace, default);
            factor.Solve(block, workspace, default);
        });
    }

    [Fact]
    [Large]
    public void Wide_supernodes_are_right_and_have_the_same_bits_on_any_threads()
    {
        CsrMatrix<double> matrix = Definite(GraphFamilies.Permutations(1200, 4, seed: 2));
        using var factor = new SupernodalFactor();
        Contracts.SameBitsOnAnyThreads(workspace =>
        {
            double[] x = Reference.RandomVector<double>(1200 * 49, seed: 1);
            factor.Analyze(matrix, workspace, default);
            factor.Factor(matrix, [], Weak, workspace, default);
            factor.Solve(x.AsSpan().AsSpan2D(1200, 49), workspace, default);
            return x;
        });
        AssertSolves(factor, matrix, 49, 1e-11);
    }

    [Fact]
    [Large]
    public void A_stiffness_matrix_has_little_fill_and_is_solved()
    {
        CsrMatrix<double> matrix = MatrixMarket.ReadSparse<double>(SharedData.PathOf("stiffness/bcsstk13.mtx.gz"));
        using SupernodalFactor factor = Factored(matrix);

        // The whole triangle has two million entries.
        Assert.InRange(factor.NonZeros, 0, 280_000);
        AssertSolves(factor, matrix, 1, 1e-7);
    }

    [Theory]
    [MemberData(nameof(Families))]
    public void The_entries_of_the_inverse_are_those_of_its_columns(string family) => AssertInverse(Definite(Family(family)));

    [Fact]
    [Large]
    public void The_entries_of_the_inverse_are_right_across_wide_supernodes() =>
        AssertInverse(Definite(GraphFamilies.Permutations(1200, 4, seed: 2)));

    private static EdgeList Family(string name) => name switch
    {
        "grid" => GraphFamilies.Grid(11, 9),
        "cube" => GraphFamilies.Grid(5, 5, 4),
        "expander" => GraphFamilies.Permutations(90, 3, seed: 1),
        "hubs" => GraphFamilies.PowerLaw(100, 300, seed: 1),
        "star" => GraphFamilies.Star(120).Add(3, 4).Add(4, 5),
        "cliques" => GraphFamilies.CliqueStar(12),
        _ => GraphFamilies.PowerLaw(80, 50, seed: 1),
    };

    private static CsrMatrix<double> Definite(EdgeList graph) =>
        Plus(graph.Weighted(1, seed: 1).Laplacian<double>(), [.. Enumerable.Range(0, graph.Vertices).Select(row => (row, 0.5))]);

    private static SupernodalFactor Factored(CsrMatrix<double> matrix)
    {
        using Workspace workspace = Contracts.Poisoned();
        var factor = new SupernodalFactor();
        factor.Analyze(matrix, workspace, default);
        factor.Factor(matrix, [], Weak, workspace, default);
        return factor;
    }

    private static void AssertInverse(CsrMatrix<double> matrix)
    {
        using Workspace workspace = Contracts.Poisoned();
        using SupernodalFactor factor = Factored(matrix);
        double[,] inverse = Reference.DiagonalMatrix([.. Enumerable.Repeat(1.0, matrix.Rows)]);
        double[] entries = new double[matrix.NonZeros];
        factor.Solve(inverse, workspace, default);
        factor.GetInverseEntries(matrix, entries, workspace, default);
        for (int row = 0, entry = 0; row < matrix.Rows; row++)
        {
            foreach (int column in matrix.ColumnsOf(row)) Assert.Equal(inverse[row, column], entries[entry++], 1e-12);
        }
    }

    private static CsrMatrix<double> WithSprings(CsrMatrix<double> matrix, SupernodalFactor factor) =>
        Plus(matrix, factor.Springs.ToArray());

    private static CsrMatrix<double> Plus(CsrMatrix<double> matrix, (int Row, double Value)[] diagonal)
    {
        var rows = Enumerable.Range(0, matrix.Rows).SelectMany(i => Enumerable.Repeat(i, matrix.ColumnsOf(i).Length));
        int[] places = [.. diagonal.Select(entry => entry.Row)];
        return CsrMatrix.FromTriplets<double>(
            matrix.Rows, matrix.Rows, [.. rows, .. places], [.. matrix.ColumnIndices, .. places],
            [.. matrix.Values, .. diagonal.Select(entry => entry.Value)]);
    }

    // The columns lie within a wider matrix, whose last column must stay as it is.
    private static void AssertSolves(SupernodalFactor factor, CsrMatrix<double> matrix, int columns, double tolerance)
    {
        using Workspace workspace = Contracts.Poisoned();
        double[,] expected = Reference.RandomMatrix<double>(matrix.Rows, columns, seed: 3);
        double[,] wider = new double[matrix.Rows, columns + 1];
        Span2D<double> x = wider.AsSpan2D(0, 0, matrix.Rows, columns);
        matrix.Multiply(expected, x);
        factor.Solve(x, workspace, default);
        Reference.AssertClose<double>(expected, x, tolerance);
        for (int row = 0; row < matrix.Rows; row++) Assert.Equal(0, wider[row, columns]);
    }
}
