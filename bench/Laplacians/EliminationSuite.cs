using FastSketch.Algorithms;
using FastSketch.Sparse;
using FastSketch.Tests.Support;
using static FastSketch.Bench.SolverSuite;
using static FastSketch.Tests.Support.GraphFamilies;

namespace FastSketch.Bench;

/// <summary>The solver against itself: its rules, many right-hand sides, and growing graphs.</summary>
internal sealed class EliminationSuite : ISuite
{
    public string Name => "elimination";

    public string Description => "the Laplacian solver's iterations, many right-hand sides, scaling and memory";

    public void Run(RunOptions options)
    {
        if (options.Selects("iterations")) CountIterations();
        SolveEight(options);
        Grow(options, "scaling square", [316, 316], [1000, 1000]);
        Grow(options, "scaling cube", [46, 46, 46], [99, 99, 99]);
    }

    // The references are from Gao, Kyng and Spielman for the first two, and from the Rust crate approx-chol 0.5.0.
    private static void CountIterations()
    {
        (string Name, CsrMatrix<double>? Matrix, int One, int Two)[] cases =
        [
            ("Poisson 66³", Poisson<double>(66, 66, 66), 24, 18),
            ("clique star 200", CliqueStar(200).Laplacian<double>(), 167, 37),
            ("power", Read("power.graph"), 18, 14), ("PGPgiantcompo", Read("PGPgiantcompo.graph"), 16, 14),
            ("hep-th", Read("hep-th.graph"), 16, 13), ("ca-GrQc", Read("ca-GrQc.txt"), 15, 13),
        ];
        var table = new Table(
            "Iterations to 1e-8, mean of three seeds", "Graph", "Default", "AC", "Reference", "AC(2)", "Reference");
        (double worst, double onCliques) = (0, double.NaN);
        foreach ((string name, CsrMatrix<double>? matrix, int one, int two) in cases)
        {
            if (matrix is null) continue;
            double automatic = Iterations(matrix, EliminationRule.Adaptive, 1);
            double single = Iterations(matrix, EliminationRule.Tree, 1), split = Iterations(matrix, EliminationRule.Tree, 2);
            table.Row(name, automatic, single, one, split, two);
            worst = Math.Max(worst, Math.Max(single / one, split / two));
            if (name == cases[1].Name) onCliques = automatic;
        }

        Target.AtMost("iterations over the reference, worst", worst, 1.2);
        Target.AtMost("iterations of the default on the clique star", onCliques, 60);
    }

    private static double Iterations(CsrMatrix<double> matrix, EliminationRule rule, int split) =>
        Enumerable.Range(1, 3).Average(seed =>
        {
            using var solver = new LaplacianSolver<double>(matrix, new() { Rule = rule, Split = split, Seed = seed });
            return solver.Solve(matrix.RightHandSide(seed), new double[matrix.Rows], Tolerance).Iterations;
        });

    private static void SolveEight(RunOptions options)
    {
        var table = new Table("Eight right-hand sides on one thread", "Graph", "One by one", "Together", "Speed-up");
        List<double> speedUps = [];
        foreach ((string name, Func<CsrMatrix<double>?> build) in Families)
        {
            if (!options.Selects($"eight {name}") || build() is not { } matrix) continue;
            using var workspace = new Workspace();
            using var solver = new LaplacianSolver<double>(matrix, new() { Seed = 1 }, workspace);
            double[][] columns = [.. Enumerable.Range(0, 8).Select(seed => matrix.RightHandSide(seed))];
            double[] x = new double[matrix.Rows];
            double[,] rhs = new double[matrix.Rows, 8], solutions = new double[matrix.Rows, 8];
            for (int j = 0; j < 8; j++) columns[j].CopyTo(rhs.GetColumn(j));

            // A workspace merges its blocks after a call that grew them, so the second call still touches fresh pages.
            solver.Solve(rhs, solutions, Tolerance, workspace: workspace);
            double[] seconds = Race.Run(options,
            [
                () => Array.ForEach(columns, column => solver.Solve(column, x, Tolerance, workspace: workspace)),
                () => solver.Solve(rhs, solutions, Tolerance, workspace: workspace),
            ]);
            speedUps.Add(seconds[0] / seconds[1]);
            table.Row(name, Table.Time(seconds[0]), Table.Time(seconds[1]), speedUps[^1]);
        }

        Target.AtLeast("speed-up of eight together, worst", Target.Worst(speedUps), 2);
    }

    private static void Grow(RunOptions options, string name, int[] small, int[] large)
    {
        if (!options.Selects(name)) return;
        CsrMatrix<double>[] grids = [Grid(small).Laplacian<double>(), Grid(large).Laplacian<double>()];
        using Workspace first = new(), second = new();
        long[] bytes = new long[2];
        Action[] runs = [SetUpAndSolve(0, first), SetUpAndSolve(1, second)];
        Array.ForEach(runs, run => run());
        double[] seconds = Race.Run(options, runs);
        double[] edges = [.. grids.Select(grid => (double)EdgesOf(grid))];

        var table = new Table($"Ten times the edges: {name}", "Grid", "Edges", "Time", "Per edge", "Bytes per edge");
        for (int i = 0; i < 2; i++)
        {
            string sides = string.Join(" × ", i == 0 ? small : large);
            table.Row(sides, edges[i], Table.Time(seconds[i]), Table.Time(seconds[i] / edges[i]), bytes[i] / edges[i]);
        }

        Target.AtMost("growth of the time per edge", seconds[1] / edges[1] / (seconds[0] / edges[0]), 2);
        double perEdge = Math.Max(bytes[0] / edges[0], bytes[1] / edges[1]);
        Target.AtMost("bytes per edge in the solver's buffers and the workspace", perEdge, 120);

        Action SetUpAndSolve(int i, Workspace workspace)
        {
            double[] rhs = grids[i].RightHandSide(seed: 1), x = new double[rhs.Length];
            return () =>
            {
                using var solver = new LaplacianSolver<double>(grids[i], new() { Seed = 1 }, workspace);
                solver.Solve(rhs, x, Tolerance, workspace: workspace);
                bytes[i] = Math.Max(bytes[i], solver.Factor.Prepared.Bytes + workspace.ScratchBytes);
            };
        }
    }
}
