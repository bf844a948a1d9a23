using System.Text.Json;

namespace FastSketch.Tests.Tool;

/// <summary>Answers that are known by hand.</summary>
public class AnswerTests : ToolTest
{
    private const string Roads = "from,to,lanes\nRome,=Bari,2\n=Bari,\"Lecce, LE\",0.5\nOslo,Bergen,1\n";

    [Fact]
    public void An_exact_product_goes_to_standard_output_and_its_summary_beside_it()
    {
        Create("b.txt", "1 0\n0 1\n1 1\n");
        Outcome outcome = Run("multiply - b.txt --transpose-a --exact --columns x,y -o -", "name,x,y\na,1,2\nb,3,4\nc,5,6\n");
        Assert.Equal((0, "6,8\n8,10\n"), (outcome.Exit, outcome.Output));
        Assert.Contains("AᵀB, 2 × 2", outcome.Error, StringComparison.Ordinal);
    }

    [Fact]
    public void A_solution_is_written_by_the_users_ids_and_they_stay_text()
    {
        Create("roads.csv", Roads);
        Create("b.csv", "vertex,current\nBergen,-1\nOslo,1\n");
        Text("solve roads.csv --graph --rhs b.csv --rhs-ids -o x.csv");
        string[] lines = File.ReadAllLines(PathOf("x.csv"));
        Assert.Equal(
            ["vertex", "Rome", "'=Bari", "\"Lecce, LE\"", "Oslo", "Bergen"], lines.Select(line => line[..line.LastIndexOf(',')]));
        Assert.Equal(0.5, double.Parse(lines[4].Split(',')[1], System.Globalization.CultureInfo.InvariantCulture), 1e-8);
    }

    [Fact]
    public void Resistances_add_in_series_and_are_null_between_components()
    {
        JsonElement pairs = Json("resistance - --between 10 30 10 50", "10 20 2\n20 30 0.5\n40 50 1\n").GetProperty("pairs");
        Assert.Equal(2.5, pairs[0].Number("resistance"), 1e-7);
        Assert.Equal(JsonValueKind.Null, pairs[1].GetProperty("resistance").ValueKind);
    }

    [Fact]
    public void Resistances_over_very_uneven_weights_are_right_or_the_cause_is_named()
    {
        JsonElement result = Json("resistance - --graph", "1 2 1e100\n2 3 1e-100\n3 4 1e100\n4 1 1e-100\n");
        Assert.Equal(1, result.GetProperty("largest")[0].Number("resistance") / 5e99, 1e-12);
        Assert.Equal("converged", result.GetProperty("stopReason").GetString());

        Outcome beyond = Run("resistance - --graph --samples 8", "1 2 1e200\n2 3 1e-200\n3 4 1e200\n");
        Assert.Equal(1, beyond.Exit);
        Assert.Contains("the weights span 400 decades", beyond.Output, StringComparison.Ordinal);
        Assert.DoesNotContain("Infinity", beyond.Output, StringComparison.Ordinal);
    }

    [Fact]
    public void The_ends_of_a_grids_spectrum_are_found_without_a_dense_copy()
    {
        // A dense copy of the 10,000 vertices would take 800 MB.
        Variables["DOTNET_GCHeapHardLimit"] = "0x8000000";
        double gap = 2 - (2 * Math.Cos(Math.PI / 100));
        Assert.Equal([0, gap, gap], Json("eigen demo:grid --bottom 3").Numbers("values"), (a, b) => Math.Abs(a - b) < 1e-9);
        Assert.Equal(8 - (2 * gap), Json("eigen demo:grid --top 1").Numbers("values")[0], 1e-9);
    }

    [Fact]
    public void The_bottom_of_a_sparse_matrix_that_is_no_Laplacian_is_found_by_Lanczos()
    {
        const int Order = 2500;
        string entries = string.Concat(Enumerable.Range(1, Order).Select(i => $"{i} {i} {i - 3}\n"));
        JsonElement eigen =
            Json("eigen - --bottom 2", $"%%MatrixMarket matrix coordinate real general\n{Order} {Order} {Order}\n{entries}");
        Assert.Equal("lanczos", eigen.GetProperty("method").GetString());
        Assert.Equal([-2.0, -1.0], eigen.Numbers("values"), (a, b) => Math.Abs(a - b) < 1e-6);
    }

    [Fact]
    public void Dense_gives_singular_values_and_functions()
    {
        Assert.Equal([4.0, 3.0], Json("dense -", "0 4\n-3 0\n0 0\n").Numbers("values"), (a, b) => Math.Abs(a - b) < 1e-14);
        Assert.Equal("2,1\n0,3\n", Run("dense - --function cholesky -o -", "4 2\n2 10\n").Output);

        // The eigenvalues are 1 and 4.
        (string Name, Func<double, double> Of)[] functions =
        [
            ("exp", Math.Exp), ("log", Math.Log), ("sqrt", Math.Sqrt), ("inverse-sqrt", x => Math.Pow(x, -0.5)),
            ("abs", Math.Abs),
        ];
        foreach ((string name, Func<double, double> f) in functions)
        {
            double norm = Json($"dense - --function {name}", "2.5 1.5\n1.5 2.5\n").Number("frobeniusNorm");
            Assert.Equal(double.Hypot(f(1), f(4)), norm, 1e-12);
        }
    }

    [Fact]
    public void A_calculator_gives_the_tail_the_deviation_or_the_samples()
    {
        const string Bernstein = "bound matrix-bernstein --variance 0.4 --term-bound 0.1 --rows 100 --columns 50";
        double tail = 150 * Math.Exp(-4.5 / 0.5);
        Assert.Equal(tail, Json($"{Bernstein} --deviation 3").Number("tail"), 1e-12);
        Assert.Equal(3, Json(FormattableString.Invariant($"{Bernstein} --failure-probability {tail}")).Number("deviation"), 1e-9);
        Assert.Equal(
            Math.Ceiling(4 * (1 + (0.2 / 3)) * Math.Log(2 * 1000 / 0.001) / 0.01),
            Json("bound johnson-lindenstrauss --vectors 1000 --deviation 0.1").Number("samples"));
    }

    [Fact]
    public void Bounds_on_matrices_take_them_from_files()
    {
        Assert.Equal(0.2, Json("bound matrix-markov demo:covariance demo:covariance --deviation 10").Number("tail"), 1e-12);

        // For a sum of 100 signs, the bound is exp(−100·KL(0.6 ‖ 0.5)).
        double expected = Math.Exp(-100 * ((0.6 * Math.Log(1.2)) + (0.4 * Math.Log(0.8))));
        Assert.Equal(expected, Json("bound master - --copies 100 --deviation 20", "1\n-1\n").Number("tail"), 1e-6);
    }

    [Theory]
    [InlineData("product")]
    [InlineData("sketch --sketch count-sketch")]
    [InlineData("sparsify")]
    [InlineData("submatrix")]
    [InlineData("features --kernel angular --samples 20")]
    public void Every_scheme_passes_its_check(string scheme)
    {
        Create("a.txt", string.Concat(Enumerable.Range(1, 240).Select(i => $"{i % 7} {(i % 11) - 5} {i % 3}\n")));
        JsonElement check = Json($"check a.txt --trials 100 --scheme {scheme}");
        Assert.Equal("consistent", check.GetProperty("verdict").GetString());
        Assert.True(check.Number("largest") > 0);
    }

    [Fact]
    public void The_seed_decides_the_result_and_the_threads_do_not()
    {
        string Product(string options) => Run($"multiply demo:table --samples 100 -o - {options}").Output;
        string first = Product("--seed 7 --threads 1");
        Assert.Equal(first, Product("--seed 7 --threads 3"));
        Assert.NotEqual(first, Product("--seed -7"));
    }
}
