using FastSketch.Algorithms;
using FastSketch.Sparse;
using static FastSketch.Tests.Algorithms.Systems;
using static FastSketch.Tests.Support.GraphFamilies;

namespace FastSketch.Tests.Algorithms;

/// <summary>Seeded families of matrices against a dense solver: a changed matrix gives the answer that follows.</summary>
[Large]
public sealed class SolverPropertyTests
{
    private const int Seeds = 12;

    public static TheoryData<string> Families => ["laplacian", "shifted", "obtuse", "obtuse, shifted", "squared", "indefinite"];

    [Theory]
    [MemberData(nameof(Families))]
    public void Scaling_negating_and_permuting_only_do_the_same_to_x(string family)
    {
        for (int seed = 0; seed < Seeds; seed++)
        {
            CsrMatrix<double> matrix = Make(family, seed);
            double[] rhs = Reference.RandomVector<double>(matrix.Rows, seed), expected = LeastNormSolution(matrix, rhs);
            foreach (double scale in (double[])[1, -1, 1e150, -1e-150 / 3])
            {
                int[] order = [.. Enumerable.Range(0, matrix.Rows)];
                new Random(seed).Shuffle(order);
                double[,] dense = Dense(matrix), moved = new double[matrix.Rows, matrix.Rows];
                for (int k = 0; k < moved.Length; k++)
                    moved.AsSpan()[k] = scale * dense[order[k / order.Length], order[k % order.Length]];
                foreach (SolveMethod method in family == "indefinite" ? [default] : Enum.GetValues<SolveMethod>())
                {
                    double[] x = Solve(CsrMatrix.FromDense(moved), [.. order.Select(i => rhs[i])], new() { Method = method });
                    AssertNear([.. order.Select(i => expected[i] / scale)], x, 1e-6);
                }
            }
        }
    }

    [Theory]
    [InlineData("laplacian")]
    [InlineData("obtuse")]
    [InlineData("obtuse, shifted")]
    public void Rounding_changes_x_only_in_its_last_digits(string family)
    {
        for (int seed = 0; seed < Seeds; seed++)
        {
            CsrMatrix<double> matrix = Make(family, seed);
            double[] rhs = Reference.RandomVector<double>(matrix.Rows, seed), expected = LeastNormSolution(matrix, rhs);
            CsrMatrix<double> noisy = matrix.Map((i, j, value) => i < j ? Math.BitIncrement(value) : value);
            CsrMatrix<double>[] versions =
                [noisy, matrix.Printed("G12"), matrix.Printed("G8"), matrix.Printed("F7"), matrix.Narrowed().Widened()];
            foreach (CsrMatrix<double> version in versions) AssertNear(expected, Solve(version, rhs), 1e-3);
            AssertNear(expected, Solve(matrix.Narrowed(), rhs), 1e-3);
        }
    }

    [Theory]
    [InlineData("laplacian")]
    [InlineData("obtuse")]
    public void Identity_rows_and_penalties_fix_the_same_values(string family)
    {
        for (int seed = 0; seed < Seeds; seed++)
        {
            CsrMatrix<double> matrix = Make(family, seed);
            double[] rhs = Reference.RandomVector<double>(matrix.Rows, seed);
            CsrMatrix<double> byRows = matrix.Map((i, j, value) => i % 7 != 0 ? value : i == j ? 1 : 0);
            double[] expected = LeastNormSolution(byRows, rhs);
            foreach (SolveMethod method in Enum.GetValues<SolveMethod>())
            {
                AssertNear(expected, Solve(byRows, rhs, new() { Method = method }), 1e-6);
                foreach (double penalty in (double[])[1e12, 1e20, 1e30])
                {
                    CsrMatrix<double> byPenalty = matrix.Map((i, j, value) => i == j && i % 7 == 0 ? value + penalty : value);
                    double[] loads = [.. rhs.Select((entry, i) => i % 7 == 0 ? penalty * entry : entry)];
                    AssertNear(expected, Solve(byPenalty, loads, new() { Method = method }), 1e-5);
                }
            }
        }
    }

    [Theory]
    [InlineData("shifted")]
    [InlineData("squared")]
    public void Mixed_units_only_change_the_units_of_x(string family)
    {
        for (int seed = 0; seed < Seeds; seed++)
        {
            CsrMatrix<double> matrix = Make(family, seed);
            double[] rhs = Reference.RandomVector<double>(matrix.Rows, seed), expected = LeastNormSolution(matrix, rhs);
            double[] units = [.. Reference.RandomVector<double>(matrix.Rows, seed + 1).Select(power => Math.Pow(1e5, power))];
            double[] x = Solve(matrix.Map((i, j, value) => units[i] * value * units[j]), [.. rhs.Zip(units, (b, u) => b * u)]);
            AssertNear(expected, [.. x.Zip(units, (entry, unit) => entry * unit)], 1e-6);
        }
    }

    [Fact]
    public void A_null_space_that_is_not_constant_is_found()
    {
        for (int seed = 0; seed < Seeds; seed++)
        {
            // The normalized Laplacian of several components; and a stiffness of second differences, which ramps do not strain.
            CsrMatrix<double> laplacian = PowerLaw(40, 35, seed).Weighted(1, seed).Laplacian<double>();
            CsrMatrix<double> normalized = laplacian.Map((i, j, value) => value / Math.Sqrt(laplacian[i, i] * laplacian[j, j]));
            CsrMatrix<double> differences = Grid(9 + seed).Laplacian<double>().Map((i, _, a) => i % (8 + seed) == 0 ? 0 : a / 3);
            foreach (CsrMatrix<double> matrix in new[] { normalized, Gram(differences, 0) })
            {
                double[] rhs = matrix.RightHandSide(seed), x = new double[matrix.Rows];
                AssertNear(LeastNormSolution(matrix, rhs), Solve(matrix, rhs), 1e-7);
                AssertNear(LeastNormSolution(matrix, rhs), Solve(matrix.Narrowed(), rhs), 1e-2);

                using var solver = new LaplacianSolver<double>(matrix);
                rhs = Reference.RandomVector<double>(matrix.Rows, seed);
                SolveResult result = solver.Solve(rhs, x);
                Assert.Equal((StopReason.Singular, Assumptions.Singular), (result.StopReason, result.Assumptions));
                AssertNear(LeastNormSolution(matrix, rhs), x, 1e-7);
            }
        }
    }

    [Fact]
    public void A_shift_counts_in_heavy_rows_too()
    {
        // Whole weights of up to 2²⁰ make the shift as little as four units in the last place, and leave it exact.
        const double Shift = 1.0 / (1 << 28);
        for (int seed = 0; seed < Seeds; seed++)
        {
            EdgeList graph = Grid(12, 12).Weighted(3, seed);
            for (int e = 0; e < graph.Weights.Count; e++) graph.Weights[e] = Math.Ceiling(1000 * graph.Weights[e]);
            double[] x = Solve(graph.Laplacian<double>().Shifted(Shift), [.. Enumerable.Repeat(Shift, 144)]);
            AssertNear([.. Enumerable.Repeat(1.0, 144)], x, 1e-6);
        }
    }

    [Fact]
    public void Printing_does_not_hide_a_null_vector_beside_the_constants()
    {
        for (int seed = 0; seed < Seeds; seed++)
        {
            CsrMatrix<double> differences = Grid(9).Weighted(0.2, seed).Laplacian<double>().Map((i, _, a) => i % 8 == 0 ? 0 : a);
            CsrMatrix<double> matrix = Gram(differences, 0), printed = matrix.Printed("G8");
            double[] rhs = matrix.RightHandSide(seed);
            AssertNear(LeastNormSolution(matrix, rhs), Solve(printed, rhs), 1e-3);
            using var solver = new LaplacianSolver<double>(printed);
            Assert.Equal(StopReason.Singular, solver.Solve([1, 0, 0, 0, 0, 0, 0, 0, -1], new double[9]).StopReason);
        }
    }

    [Theory]
    [InlineData(8)]
    [InlineData(15)]
    [InlineData(60)]
    public void Light_rows_are_solved_beside_heavy_ones(double decades)
    {
        for (int seed = 0; seed < Seeds; seed++)
        {
            // Each vertex is tied to the ground by its own weight, so b determines every entry of x well.
            CsrMatrix<double> matrix =
                Grid(20, 20).Weighted(decades, seed).Laplacian<double>().Map((i, j, value) => i == j ? 1.01 * value : value);
            double[] expected = Reference.RandomVector<double>(400, seed), rhs = new double[400];
            matrix.Multiply(expected, rhs);
            AssertNear(expected, Solve(matrix, rhs), 1e-4);
        }
    }

    [Theory]
    [MemberData(nameof(Families))]
    public void Many_right_hand_sides_allocate_nothing_and_repeat_their_bits(string family)
    {
        CsrMatrix<double> matrix = Make(family, seed: 1).Map((i, j, value) => i != 3 ? -value : i == j ? 1 : 0);
        double[,] rhs = Reference.RandomMatrix<double>(matrix.Rows, 11, seed: 1), x = new double[matrix.Rows, 11];
        foreach (SolveMethod method in family == "indefinite" ? [default] : Enum.GetValues<SolveMethod>())
        {
            using var solver = new LaplacianSolver<double>(matrix, new() { Method = method });
            Contracts.AllocatesNothing(Run);
            Contracts.SameBitsOnAnyThreads<double>(workspace =>
            {
                Run(workspace);
                return [.. x.AsSpan()];
            });
            foreach (int column in (int[])[0, 10])
                AssertNear(LeastNormSolution(matrix, rhs.GetColumn(column).ToArray()), x.GetColumn(column).ToArray(), 1e-6);

            void Run(Workspace workspace)
            {
                solver.Refactor(matrix, workspace);
                if (!solver.Solve(rhs, x, workspace: workspace).Converged) Assert.Fail($"{method} did not converge.");
            }
        }
    }

    private static CsrMatrix<double> Make(string family, int seed)
    {
        CsrMatrix<double> laplacian = Grid(6, 4 + (seed % 3)).Weighted(0.5, seed).Laplacian<double>();
        return family switch
        {
            "laplacian" => laplacian,
            "shifted" => laplacian.Shifted(1e-3),
            "obtuse" => Cotangents(6, seed),
            "obtuse, shifted" => Cotangents(6, seed).Shifted(0.01),
            "squared" => Gram(laplacian, 0.1),
            _ => laplacian.Shifted(-1.234567),
        };
    }

    private static CsrMatrix<double> Gram(CsrMatrix<double> matrix, double shift)
    {
        var dense = MathNet.Numerics.LinearAlgebra.Matrix<double>.Build.DenseOfArray(Dense(matrix));
        return CsrMatrix.FromDense(dense.TransposeThisAndMultiply(dense).ToArray()).Shifted(shift);
    }

    // Linear finite elements on a square grid of triangles whose vertices are moved, so that many angles are obtuse.
    private static CsrMatrix<double> Cotangents(int side, int seed)
    {
        var random = new Random(seed);
        Complex[] points = [.. Enumerable.Range(0, side * side).Select(v =>
            new Complex((v % side) + (0.4 * random.NextDouble()), (v / side) + (0.4 * random.NextDouble())))];
        double[,] matrix = new double[points.Length, points.Length];
        for (int v = 0; v < points.Length - side; v++)
        {
            if (v % side == side - 1) continue;
            foreach (int[] corners in new int[][] { [v, v + 1, v + side], [v + 1, v + side + 1, v + side] })
            {
                for (int k = 0; k < 3; k++)
                {
                    (int i, int j, Complex apex) = (corners[(k + 1) % 3], corners[(k + 2) % 3], points[corners[k]]);
                    double weight = 0.5 / Math.Tan(((points[j] - apex) / (points[i] - apex)).Phase);
                    (matrix[i, i], matrix[j, j]) = (matrix[i, i] + weight, matrix[j, j] + weight);
                    matrix[i, j] = matrix[j, i] -= weight;
                }
            }
        }

        return CsrMatrix.FromDense(matrix);
    }

    private static double[] Solve<T>(CsrMatrix<T> matrix, double[] rhs, LaplacianOptions options = default)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        using Workspace workspace = Contracts.Poisoned();
        using var solver = new LaplacianSolver<T>(matrix, options, workspace);
        var x = new T[rhs.Length];
        SolveResult result = solver.Solve([.. rhs.Select(T.CreateChecked)], x, workspace: workspace);
        Assert.True(result.Converged, $"{solver.Factor.Method}: {result}");
        return [.. x.Select(double.CreateChecked)];
    }

    private static void AssertNear(double[] expected, double[] actual, double share) =>
        AssertClose(expected, actual, share * expected.Max(Math.Abs));
}
