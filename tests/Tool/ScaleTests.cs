using System.Text.Json;

namespace FastSketch.Tests.Tool;

/// <summary>Tables whose columns differ in scale or lie far from zero, and matrices that are symmetric up to rounding.</summary>
public class ScaleTests : ToolTest
{
    [Fact]
    public void A_product_that_is_instant_is_exact_unless_an_accuracy_is_asked_for()
    {
        const string Spam = "multiply data/dense/spambase.data --columns 1-57";
        JsonElement plain = Json($"{Spam} --verify");
        Assert.True(plain.GetProperty("isExact").GetBoolean());
        Assert.Equal(0, plain.Number("trueError"));

        Outcome sampled = Run($"{Spam} --samples 400");
        Assert.DoesNotContain("% of the result", sampled.Output, StringComparison.Ordinal);
        Assert.Contains("--norm columns", sampled.Output + sampled.Error, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("--norm columns --error 0.3", "columns")]
    [InlineData("", "frobenius")]
    public void A_larger_product_keeps_each_columns_scale(string options, string norm)
    {
        // Column 0 is huge in every other row, and the small ones have their weight in the rows between.
        const int Rows = 30_000, Columns = 150;
        var text = new System.Text.StringBuilder("%%MatrixMarket matrix coordinate integer general\n");
        text.Append(Rows).Append(' ').Append(Columns).Append(' ').Append(Rows * (Columns - 1)).Append('\n');
        for (int e = 0; e < Rows * (Columns - 1); e++)
        {
            (int row, int column) = Math.DivRem(e, Columns - 1);
            int value = column == 0 ? 1_000_000 * (row % 2) : 2 - (row % 2);
            text.Append(row + 1).Append(' ').Append(column + 1).Append(' ').Append(value).Append('\n');
        }

        Create("a.mtx", text.ToString());
        JsonElement product = Json($"multiply a.mtx {options} --verify -o c.csv");
        Assert.Equal((false, norm), (product.GetProperty("isExact").GetBoolean(), product.GetProperty("norm").GetString()));
        Assert.InRange(product.Number("trueError"), double.Epsilon, product.Number("errorBound"));
        string entry = File.ReadLines(PathOf("c.csv")).ElementAt(1).Split(',')[1];
        Assert.Equal(1, double.Parse(entry, System.Globalization.CultureInfo.InvariantCulture) / (2.5 * Rows), 0.05);
    }

    [Fact]
    public void The_usual_rate_of_timestamps_is_that_of_their_differences()
    {
        // Their variance is 2681/36, and γ is 1/(2·variance).
        int[] seconds = [0, 3, 7, 12, 18, 25];
        foreach (int start in (int[])[0, 1_700_000_000])
        {
            JsonElement features = Json("features -", string.Join('\n', seconds.Select(second => start + second)));
            Assert.Equal(18.0 / 2681, features.Number("gamma"), 1e-12);
        }
    }

    [Fact]
    public void A_matrix_that_is_symmetric_up_to_rounding_is_sparsified_with_a_note()
    {
        JsonElement result = Json("sparsify - --symmetric --samples 2", "2 0.1\n0.10000000000000002 3\n");
        Assert.Contains("up to rounding", result.GetProperty("notes").ToString(), StringComparison.Ordinal);
    }
}
