using FastSketch.Sparse;
using static FastSketch.Tests.Support.GraphFamilies;

namespace FastSketch.Tests.Sparse;

public sealed class MatrixSurveyTests
{
    private static readonly CsrMatrix<double> Path = Grid(40).Laplacian<double>();

    [Fact]
    public void Describes_a_laplacian_beside_a_grounded_component()
    {
        double[,] dense = { { 2, 0, -2, 0, 0 }, { 0, 3, 0, -1, 0 }, { -2, 0, 2, 0, 0 }, { 0, -1, 0, 1, 0 }, { 0, 0, 0, 0, 0 } };
        int[] floating = new int[5];
        MatrixSurvey survey = MatrixSurvey.Of(CsrMatrix.FromDense(dense), floating: floating);
        Assert.Equal([0, -1, 0, -1, 1], floating);
        Assert.True(survey is { Symmetry: Symmetry.Exact, Sign: 1, IsDominant: true, IsLaplacian: false, HollowRow: -1 });
        Assert.True(survey is { Components: 3, FloatingComponents: 2, RoundedComponents: 0 });
        Assert.True(survey is { Digits: 16, Smallest: 1, Largest: 3 });
        Assert.Equal(survey, MatrixSurvey.Of(dense));
        Assert.True(MatrixSurvey.Of(new CsrMatrix<float>()) is { IsLaplacian: true, Components: 0, Decades: 0 });
    }

    [Theory]
    [InlineData("G4", 4)]
    [InlineData("G6", 6)]
    [InlineData("E7", 8)]
    [InlineData("G12", 12)]
    [InlineData("F5", 7)]
    public void A_printed_laplacian_is_one_by_assumption(string format, int digits)
    {
        for (int seed = 0; seed < 10; seed++)
        {
            CsrMatrix<double> printed = Grid(6, 3 + seed).Weighted(1, seed).Laplacian<double>().Printed(format);
            MatrixSurvey survey = MatrixSurvey.Of(printed);
            Assert.True(survey is { IsLaplacian: true, IsDominant: true, RoundedComponents: 1 }, $"{survey}");
            Assert.Equal(digits, survey.Digits);
            Assert.Equal(survey with { Sign = -1 }, MatrixSurvey.Of(printed.Map((_, _, value) => -value)));
            Assert.Equal(0, MatrixSurvey.Of(printed, MatrixKind.Exact).FloatingComponents);
        }
    }

    [Theory]
    [InlineData(2.0 / 3)]
    [InlineData(1e-30 / 3)]
    [InlineData(1e9 / 7)]
    public void Equal_weights_are_rounded_alike(double weight)
    {
        foreach (EdgeList graph in new[] { Grid(3), Grid(30).Add(0, 29), Grid(5, 5, 5) })
            Assert.True(MatrixSurvey.Of(graph.Laplacian<double>().Map((_, _, a) => weight * a).Printed("G6")).IsLaplacian);
    }

    [Fact]
    public void Floats_keep_their_rounding_when_widened_or_printed()
    {
        CsrMatrix<float> single = Grid(7, 7).Weighted(1, seed: 1).Laplacian<float>();
        Assert.True(MatrixSurvey.Of(single) is { IsLaplacian: true, RoundedComponents: 0, Digits: 7 });
        Assert.True(MatrixSurvey.Of(single.Printed("G5")) is { IsLaplacian: true, RoundedComponents: 1, Digits: 5 });
        Assert.True(MatrixSurvey.Of(single.Widened()) is { IsLaplacian: true, RoundedComponents: 1, Digits: 7 });
        Assert.True(MatrixSurvey.Of(single.Widened().Printed("G9")) is { IsLaplacian: true, Digits: 7 });
        CsrMatrix<double> shortest = single.Widened().Map((_, _, value) => double.Parse($"{(float)value}", provider: null));
        Assert.True(MatrixSurvey.Of(shortest) is { IsLaplacian: true, Digits: 7 });
    }

    [Theory]
    [InlineData(1, 5e-5)]
    [InlineData(1, -1e-4)]
    [InlineData(1, 1e-5)]
    [InlineData(1, 1e-13)]
    [InlineData(1, 1.0 / (1 << 20))]
    [InlineData(1234, 1)]
    [InlineData(1e13, 1)]
    [InlineData(Math.PI * 1e9, 1e-3)]
    public void A_shift_is_never_rounding(double weight, double shift)
    {
        CsrMatrix<double> shifted = Path.Map((_, _, value) => weight * value).Shifted(shift);
        MatrixSurvey survey = MatrixSurvey.Of(shifted);
        Assert.Equal((0, shift > 0), (survey.FloatingComponents, survey.IsDominant));
        Assert.Equal(0, MatrixSurvey.Of(shifted.Printed("G15")).FloatingComponents);
        Assert.True(MatrixSurvey.Of(shifted, MatrixKind.Laplacian) is { IsLaplacian: true, RoundedComponents: 1 });
    }

    [Fact]
    public void A_potential_or_a_single_ground_is_never_rounding()
    {
        CsrMatrix<double> stiff = Path.Map((_, _, value) => 1e10 * value);
        Assert.False(MatrixSurvey.Of(stiff.Map((i, j, value) => i == j ? value + Math.Cos(i) : value)).IsLaplacian);
        Assert.False(MatrixSurvey.Of(stiff.Map((i, j, value) => i + j == 0 ? value + 1 : value)).IsLaplacian);

        // Nine digits could be a float's, but these are not.
        CsrMatrix<double> wavy = Path.Map((i, j, value) => (12345.6789 * value) + (i == j ? 0.004 * Math.Sin(i) : 0));
        Assert.True(MatrixSurvey.Of(wavy.Printed("F4")) is { IsLaplacian: false, Digits: 9 });

        // Each row alone could be rounded so, but not all of them in one direction, nor one among exact ones.
        EdgeList prices = Grid(400).Add(0, 399).Weighted(0.3, seed: 1);
        for (int e = 0; e < prices.Weights.Count; e++) prices.Weights[e] = Math.Round(prices.Weights[e], 3);
        CsrMatrix<double> ring = prices.Laplacian<double>();
        Assert.False(MatrixSurvey.Of(ring.Shifted(0.001).Printed("F3")).IsLaplacian);
        Assert.False(MatrixSurvey.Of(ring.Map((i, j, value) => i + j == 0 ? value + 0.001 : value).Printed("F3")).IsLaplacian);
        Assert.True(MatrixSurvey.Of(ring.Printed("F3")) is { IsLaplacian: true, RoundedComponents: 0 });
    }

    [Fact]
    public void Tells_the_kinds_of_asymmetry_apart()
    {
        Check(Symmetry.UpToRounding, Path.Map((i, j, value) => (i, j) == (4, 5) ? Math.BitIncrement(value) : value));
        Check(Symmetry.UpToRounding, Path.Map((i, j, value) => (i, j) == (4, 5) ? -0.333334 : value / 3).Printed("G6"));
        Check(Symmetry.None, Path.Map((i, j, value) => (i, j) == (4, 5) ? -1.0001 * Math.PI : value * Math.PI));
        Check(Symmetry.None, Path.Map((i, j, value) => (i, j) == (5, 4) ? 0 : i + j == 0 ? 1e30 : value));
        CsrMatrix<double> fixedRow = Path.Map((i, j, value) => i != 5 ? -value : i == j ? 1 : 0);
        Check(Symmetry.ExceptFixedRows, fixedRow);
        Assert.True(MatrixSurvey.Of(fixedRow) is { FixedRows: 1, Sign: -1, IsDominant: true, FloatingComponents: 0 });

        static void Check(Symmetry expected, CsrMatrix<double> matrix)
        {
            MatrixSurvey survey = MatrixSurvey.Of(matrix);
            Assert.Equal((expected, 4, 5), (survey.Symmetry, survey.AsymmetricRow, survey.AsymmetricColumn));
        }
    }

    [Fact]
    public void Finds_negative_weights_and_hollow_rows()
    {
        double[,] obtuse = { { 0.75, 0.25, -0.5, -0.5 }, { 0.25, 0.75, -0.5, -0.5 }, { -0.5, -0.5, 1, 0 }, { -0.5, -0.5, 0, 1 } };
        Assert.True(MatrixSurvey.Of(obtuse) is { HasNegativeWeights: true, IsDominant: false, FloatingComponents: 1 });
        Assert.True(MatrixSurvey.Of(new double[,] { { 1, 1 }, { 1, 0 } }) is { HollowRow: 1, IsDominant: false });
        Assert.True(MatrixSurvey.Of(new double[,] { { 3, 1 }, { 1, -3 } }) is { Sign: 0, IsDominant: false });
        Assert.True(MatrixSurvey.Of(new double[,] { { 3, 0 }, { 0, -3 } }) is { Sign: 0, IsDominant: false });
    }

    [Fact]
    public void The_symmetric_part_halves_differences_and_frees_fixed_rows()
    {
        var part = new CsrMatrix<double>();
        SymmetricPart.Fill(CsrMatrix.FromDense(new double[,] { { 7, 0, 0 }, { 1, 2, 3 }, { 0, 4, 0 } }), -1, part, null);
        Assert.Equal(new double[,] { { -7, 0, 0 }, { 0, -2, -3.5 }, { 0, -3.5, -0.0 } }, part.ToDense());
        Assert.Equal(5, part.NonZeros);
    }

    [Fact]
    public void Refuses_bad_arguments_and_allocates_nothing()
    {
        Contracts.Refuses("matrix", () => MatrixSurvey.Of(new double[2, 3]), "2 × 3");
        Contracts.Refuses("matrix", () => MatrixSurvey.Of(Path.Shifted(double.NaN)), "[0, 0]");
        Contracts.Refuses("floating", () => MatrixSurvey.Of(Path, floating: new int[3]), "40");
        Contracts.Refuses("kind", () => MatrixSurvey.Of(Path, (MatrixKind)7), "7");
        CsrMatrix<double> rough = Path.Map((i, j, value) => (i, j) == (4, 5) ? -0.333334 : value / 3).Printed("G6");
        Contracts.AllocatesNothing(workspace => MatrixSurvey.Of(rough, workspace: workspace));
    }
}
