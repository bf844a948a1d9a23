using System.Text.Json;

namespace FastSketch.Tests.Tool;

/// <summary>What <c>solve</c> makes of matrices as people assemble them, and what it tells of that.</summary>
public class SolveTests : ToolTest
{
    [Theory]
    [InlineData("-1 1 0\n1 -2 1\n0 1 -1\n", "1 0 -1", "", "-1 0 1", "negated", "negative")]
    [InlineData("1 0 0\n-1 2 -1\n0 0 1\n", "100 0 20", "", "100 60 20", "fixed-rows", "fixed values")]
    [InlineData("2 -0.3\n-0.30000000000000004 2\n", "1.7 1.7", "", "1 1", "symmetrized", "symmetric")]
    [InlineData("0.666667 -0.666667 0\n-0.666667 1.33333 -0.666667\n0 -0.666667 0.666667\n", "2 0 -2", "", "3 0 -3", "laplacian",
        "rounding")]
    [InlineData("1 -1 0\n-1 2.1 -1\n0 -1 1\n", "3 0 0", "--kind laplacian", "1.666667 -0.333333 -1.333333", "laplacian",
        "Left out")]
    [InlineData("1 -1 0\n-1 2 -1\n0 -1 1\n", "3 0 0", "--jacobi", "1.666667 -0.333333 -1.333333", "", "Left out")]
    [InlineData("1 2\n2 1\n", "3 0", "", "-1 2", "", "indefinite")]
    public void The_answer_comes_with_what_was_assumed(
        string matrix, string rhs, string options, string expected, string assumed, string note)
    {
        Create("b.txt", rhs.Replace(' ', '\n'));
        JsonElement solve = Json($"solve - --rhs b.txt -o x.txt {options}", matrix);
        Assert.Equal(Parse(expected.Split(' ')), Parse(File.ReadAllLines(PathOf("x.txt"))), (a, b) => Math.Abs(a - b) < 1e-5);
        Assert.Equal(assumed, string.Concat(solve.GetProperty("assumptions").EnumerateArray()));
        Assert.Contains(note, solve.GetProperty("notes").ToString(), StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("2 -1\n-0.5 2\n")]
    [InlineData("2.5 1\n0.5 2\n")]
    public void A_matrix_that_is_no_graph_gets_no_advice_to_read_it_as_one(string matrix)
    {
        Outcome outcome = Run("solve -", matrix);
        Assert.Equal(2, outcome.Exit);
        Assert.DoesNotContain("--graph", outcome.Error, StringComparison.Ordinal);
    }

    [Fact]
    public void A_miss_names_its_cause()
    {
        Create("b.txt", string.Join('\n', Enumerable.Range(0, 1813).Select(i => (i * i % 17) - 8)));
        Outcome outcome = Run("solve data/graphs/adder_dcop_05.mtx --graph --rhs b.txt");
        Assert.Equal(1, outcome.Exit);
        Assert.Matches("weights span 30[45] decades", outcome.Output);
    }

    [Fact]
    public void Info_tells_the_survey()
    {
        JsonElement survey = Json("info -", "-0.333333 0.333333\n0.333333 -0.333333\n").GetProperty("survey");
        Assert.Equal((-1, 6, 1), (survey.Number("sign"), survey.Number("digits"), survey.Number("floatingComponents")));
    }

    private static double[] Parse(string[] numbers) =>
        [.. numbers.Select(number => double.Parse(number, System.Globalization.CultureInfo.InvariantCulture))];
}
