using System.Text.Json;
using FastSketch.IO;

namespace FastSketch.Tests.Tool;

/// <summary>The commands eigen and dense on singular, rounded and badly scaled matrices.</summary>
public class SpectrumTests : ToolTest
{
    private const string AverageReference = """
        0.8355900431948543,-0.30861228731616691,-0.27780483858561544,-0.24917291729307112
        -0.30861228731616691,0.7915653507085022,-0.35565570548928105,-0.12729735790305402
        -0.27780483858561544,-0.35565570548928105,0.90882609376032264,-0.27536554968542554
        -0.24917291729307112,-0.12729735790305402,-0.27536554968542554,0.65183582488155045
        """;

    private const string PrintedReference = """
        0.83559,-0.308612,-0.277805,-0.249173
        -0.308612,0.791565,-0.355656,-0.127297
        -0.277805,-0.355656,0.908826,-0.275366
        -0.249173,-0.127297,-0.275366,0.651836
        """;

    [Theory]
    [InlineData(AverageReference)]
    [InlineData(PrintedReference)]
    public void A_singular_covariance_is_refused_with_its_rank_and_a_way_out(string covariance)
    {
        foreach (string function in (string[])["inverse-sqrt", "cholesky"])
        {
            Outcome outcome = Run($"dense - --function {function}", covariance);
            Assert.Equal(2, outcome.Exit);
            Assert.Matches("rank is 3 of 4.*pseudo-inverse-sqrt", outcome.Error);
        }

        // From NumPy's pinv: the squared norm of its root is its trace.
        JsonElement root = Json("dense - --function pseudo-inverse-sqrt", covariance);
        Assert.Equal(3, root.Number("rank"));
        Assert.Equal(2.9117107, Math.Pow(root.Number("frobeniusNorm"), 2), 1e-5);
        Assert.Equal(1.7089115, Json("dense - --function pseudo-inverse", covariance).Number("frobeniusNorm"), 1e-5);
    }

    [Fact]
    public void Numbers_that_are_meant_exactly_are_not_taken_for_rounded()
    {
        Assert.Equal(19999, Json("dense - --function cholesky", "1 0.9999\n0.9999 1\n").Number("condition"), 1e-6);
        Assert.Equal(2, Run("dense - --function cholesky", "1.0001 1.0002\n1.0002 1.0004\n").Exit);
        Assert.Equal(2, Json("dense - --function cholesky --exact", "1.0001 1.0002\n1.0002 1.0004\n").Number("rank"));
    }

    [Fact]
    public void Floats_are_judged_as_floats()
    {
        float[,] correlation =
        {
            { 1, 0.02033904f, 0.10224395f, -0.18955113f }, { 0.02033904f, 1, -0.013879759f, 0.15276527f },
            { 0.10224395f, -0.01387976f, 1, 0.22821914f }, { -0.18955113f, 0.15276527f, 0.22821914f, 1 },
        };
        MatrixFile.Write<float>(PathOf("correlation.npy"), correlation);
        JsonElement eigen = Json("eigen correlation.npy");
        Assert.Equal([0.61176, 0.99815, 1.10017, 1.28991], eigen.Numbers("values"), (a, b) => Math.Abs(a - b) < 1e-5);
        Assert.Contains("mirror images", eigen.GetProperty("notes")[0].GetString(), StringComparison.Ordinal);

        float[] v = [1, 1f / 3, 0.7f];
        var outer = new float[3, 3];
        for (int i = 0; i < 9; i++) outer[i / 3, i % 3] = v[i / 3] * v[i % 3];
        MatrixFile.Write<float>(PathOf("outer.npy"), outer);
        JsonElement root = Json("dense outer.npy --function sqrt");
        Assert.Equal(1, root.Number("rank"));
        Assert.Equal(Math.Sqrt(v.Sum(x => x * x)), root.Number("frobeniusNorm"), 1e-6);
    }

    [Fact]
    public void A_shifted_Laplacian_keeps_its_shift_unless_it_is_declared_one()
    {
        const int Order = 2001;
        string entries = string.Concat(Enumerable.Range(1, Order).Select(i =>
            $"{i} {i} {(i is 1 or Order ? 1 : 2)}.00005\n{(i > 1 ? $"{i} {i - 1} -1\n" : "")}"));
        Create("a.mtx", $"%%MatrixMarket matrix coordinate real symmetric\n{Order} {Order} {(2 * Order) - 1}\n{entries}");
        JsonElement eigen = Json("eigen a.mtx --bottom 2");
        Assert.Equal(5e-5, eigen.Numbers("values")[0], eigen.Numbers("errorBounds")[0]);
        Assert.InRange(eigen.Number("relativeErrorBound"), 0, 1e-10);

        JsonElement declared = Json("eigen a.mtx --bottom 2 --kind laplacian");
        Assert.Equal(0, declared.Numbers("values")[0]);
        Assert.Contains("Laplacian", declared.GetProperty("notes")[0].GetString(), StringComparison.Ordinal);
    }

    [Fact]
    public void Values_that_cannot_be_resolved_are_a_miss_with_its_cause()
    {
        Outcome outcome = Run("eigen data/graphs/adder_dcop_05.mtx --graph --bottom 5 --json");
        Assert.Equal(1, outcome.Exit);
        Assert.Equal("range-of-scales", JsonElement.Parse(outcome.Output).GetProperty("stopReason").GetString());
    }
}
