using System.Text.Json;
using FastSketch.IO;

namespace FastSketch.Tests.Tool;

/// <summary>The command dense on short numbers, which may be exact or rounded.</summary>
public class DenseRankTests : ToolTest
{
    private const string FixedDecimals = """
        0.000160,-0.000700,-0.002331,-0.001236,-0.005451,-0.272304
        -0.000700,0.005705,0.002035,-0.060110,-0.019243,1.005758
        -0.002331,0.002035,0.090814,0.378696,-0.760592,4.588815
        -0.001236,-0.060110,0.378696,2.426146,-3.762567,6.936680
        -0.005451,-0.019243,-0.760592,-3.762567,30.986868,11.202113
        -0.272304,1.005758,4.588815,6.936680,11.202113,477.438326
        """;

    [Fact]
    public void Fixed_decimals_give_every_function_the_same_rank()
    {
        foreach (string function in (string[])["sqrt", "pseudo-inverse-sqrt"])
            Assert.Equal(3, Json($"dense - --function {function}", FixedDecimals).Number("rank"));
        foreach (string function in (string[])["inverse-sqrt", "cholesky"])
            Assert.Matches("rank is 3 of 6.*pseudo-inverse-sqrt", Run($"dense - --function {function}", FixedDecimals).Error);

        // From NumPy's pinv with three singular values.
        JsonElement inverse = Json("dense - --function pseudo-inverse", FixedDecimals);
        Assert.Equal(3, inverse.Number("rank"));
        Assert.Equal(0.5514821, inverse.Number("frobeniusNorm"), 1e-6);
    }

    [Theory]
    [InlineData(156.25)]
    [InlineData(1.001)]
    public void A_second_difference_with_short_entries_is_factored(double weight)
    {
        const int Order = 300;
        var a = new double[Order, Order];
        for (int i = 0; i < Order; i++) a[i, i] = 2 * weight;
        for (int i = 1; i < Order; i++) a[i, i - 1] = a[i - 1, i] = -weight;
        MatrixFile.Write<double>(PathOf("a.npy"), a);
        JsonElement factor = Json("dense a.npy --function cholesky");
        Assert.Equal(Order, factor.Number("rank"));
        Assert.Equal(Math.Sqrt(2 * weight * Order), factor.Number("frobeniusNorm"), 1e-10);
    }

    [Fact]
    public void Multiples_of_one_weight_are_exact_even_below_a_gap() =>
        Assert.Equal(2, Json("dense - --function pseudo-inverse", "1.1 110\n110 11001.1\n").Number("rank"));

    [Fact]
    public void Binary_fractions_are_exact_even_below_a_gap() =>
        Assert.Equal(2, Json("dense - --function pseudo-inverse", "1000.25 1000.5\n1000.5 1000.75\n").Number("rank"));
}
