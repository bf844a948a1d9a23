using System.Text.RegularExpressions;

namespace FastSketch.Cli;

internal sealed partial class SolveCommand : ToolCommand
{
    private const double DefaultTolerance = 1e-8;
    private const string NullPart = "for a graph, its mean on each component";
    private const int DefaultIterations = 2000, MostIterations = 10_000_000;

    private readonly Argument<string> _file =
        Flags.File("FILE", $"A graph, or a symmetric matrix M: {Inputs.Kinds}.");

    private readonly Option<string?> _rhs =
        Flags.Text("--rhs", "FILE", "The right-hand sides b, one in each column [M·g for Gaussian g].");

    private readonly Option<bool> _ids =
        Flags.Switch("--rhs-ids", "Each row of --rhs begins with a vertex's id; other vertices get 0.");

    private readonly Option<string?> _rhsColumns = Inputs.ColumnsOf("--rhs-columns", "--rhs");
    private readonly Option<double?> _tolerance = Flags.Fraction("--tolerance", "T", "The relative residual to reach [1e-8].");

    private readonly Option<int?> _iterations =
        Flags.Count("--max-iterations", "N", "The most iterations [2000].", most: MostIterations);

    private readonly Option<EliminationRule?> _rule =
        Flags.Choice<EliminationRule>("--rule", "How the factor is sampled [adaptive].");

    private readonly Option<int?> _split =
        Flags.Count("--split", "K", "The copies of each edge: a larger factor, fewer iterations.", most: 4096);

    private readonly Option<SolveMethod?> _method = Flags.Choice<SolveMethod>("--method", "What to factor [automatic].");
    private readonly Option<bool> _jacobi = Flags.Switch("--jacobi", "The same as --method diagonal.");

    private readonly Option<string?> _output = Common.Output("x"), _plot = Common.Plot("the residual history");

    public SolveCommand()
        : base("solve", "Solve M·x = b for a graph or a sparse symmetric matrix.", "solve demo:grid --tolerance 1e-10") =>
        AcceptWithInput(
            _file, Common.Graph, Common.Kind, _rhs, _ids, _rhsColumns, _tolerance, _iterations, _method, _rule, _split, _jacobi,
            _output, _plot);

    /// <summary>M·g for Gaussian g, which every M can produce.</summary>
    public static double[,] RandomRightHandSide(CsrMatrix<double> matrix, long seed)
    {
        double[,] g = new double[matrix.Rows, 1], b = new double[matrix.Rows, 1];
        new RandomStream(seed).FillGaussian(g.AsSpan());
        matrix.Multiply(g.AsSpan(), b.AsSpan());
        return b;
    }

    public override void Run(Job job)
    {
        if (!job.Has(_rhs)) job.Forbid("without --rhs", _ids, _rhsColumns);
        if (job.Has(_jacobi)) job.Forbid("with --jacobi", _method, _rule, _split);
        if (job.Get(_method) is SolveMethod.Direct or SolveMethod.Diagonal) job.Forbid("with that --method", _rule, _split);
        Destination? output = job.Open(_output);
        using Chart? chart = job.OpenChart(_plot);
        Input input = job.Read(job.Get(_file)!);
        RequireSolvable(job, input);
        CsrMatrix<double> matrix = input.ToSparse();
        double[,] b = job.Get(_rhs) is { } path ? ReadRightHandSides(job, path, input) : RandomRightHandSide(matrix, job.Seed);
        double[,] x = Job.Allocate(input.Rows, b.GetLength(1), "The solution");

        double tolerance = job.Get(_tolerance) ?? DefaultTolerance;
        double[] history = new double[(job.Get(_iterations) ?? DefaultIterations) + 1];
        var options = new SolveOptions { MaxIterations = history.Length - 1, History = history };
        var results = new SolveResult[b.GetLength(1)];
        job.Report.Line("Matrix", input.Description).Line("Right side", job.Get(_rhs) ?? "M·g for Gaussian g")
            .Fields(new { input.Rows, input.NonZeros, tolerance });
        var settings = new LaplacianOptions
        {
            Seed = job.Seed,
            Rule = job.Get(_rule) ?? default,
            Split = job.Get(_split),
            Kind = job.Kind,
            Method = job.Has(_jacobi) ? SolveMethod.Diagonal : job.Get(_method) ?? default,
        };
        using LaplacianSolver<double> solver =
            job.Timed("Factoring", () => new LaplacianSolver<double>(matrix, settings, job.Workspace, job.Cancellation));
        DescribeFactor(job.Report, solver.Factor);
        SolveResult result = job.Timed("Solving", () =>
            solver.Solve(b.AsSpan2D(), x.AsSpan2D(), job.Get(_tolerance), options, results, job.Workspace, job.Cancellation));

        string sides = results.Length == 1 ? "" : $", the worst of {results.Length} right-hand sides";
        job.Report.Line("Iterations", $"{result.Iterations}")
            .Line("True residual", $"{Show.Number(result.RelativeResidual, 3)} of ‖b‖{sides}").Fields(result);
        Explain(job, input, result, tolerance);

        job.Report.Preview("x", x, input.VertexIds);
        output?.WriteByRow(x, input, "x");
        if (chart is not null) Draw(chart, history[..(results[0].Iterations + 1)], tolerance);
    }

    // The library would refuse the same, but it counts rows from 0 and knows no options.
    private static void RequireSolvable(Job job, Input input)
    {
        input.RequireSymmetric(job, Symmetry.ExceptFixedRows);
        if (input.IsGraph || input.Survey(job).HollowRow is not (>= 0 and int row)) return;
        throw new UsageException(
            $"{input.Name} must be definite, but row {row + 1} has entries and a zero on the diagonal{input.GraphAdvice()}.");
    }

    private static void DescribeFactor(Report report, LaplacianFactor<double> factor)
    {
        string entries = Show.Count(factor.NonZeros, "entry", "entries");
        report.Fields(new { factor.Method }).Line("Factor", factor.Method switch
        {
            SolveMethod.Diagonal => "none; preconditioned by the diagonal",
            SolveMethod.Direct => $"direct, {entries}",
            _ => $"approximate, {entries}",
        });
        if (factor.Method != SolveMethod.Diagonal) report.Field("factorNonZeros", factor.NonZeros);
        if (factor.IsIndefinite) report.Note("The matrix is indefinite: it has eigenvalues of both signs.");
    }

    private static void Explain(Job job, Input input, SolveResult result, double tolerance)
    {
        bool isSingular = (result.Assumptions & (Assumptions.Laplacian | Assumptions.Singular)) != 0;
        job.Report.Assumed(result.Assumptions);
        if (!result.Converged)
            job.Report.Miss($"The tolerance {Show.Number(tolerance)} was not reached: {Cause(job, input, result.StopReason)}.");
        else if (result.RelativeResidual > tolerance && !isSingular)
            job.Report.Note($"x is good to a relative {Show.Number(tolerance)}; the residual is what rounding x leaves.");
        if (result.Inconsistency > tolerance)
            job.Report.Note($"Left out the {Show.Number(100 * result.Inconsistency, 3)}% of b that no x produces: {NullPart}.");
    }

    private static string Cause(Job job, Input input, StopReason reason) => reason switch
    {
        StopReason.IterationLimit => "the iterations ran out; raise --max-iterations, or try --method direct",
        StopReason.Rounding => "rounding x leaves a larger residual; raise --tolerance, or leave it out",
        StopReason.RangeOfScales => $"the weights span {input.Survey(job).Decades:F0} decades, and x depends on the smallest",
        StopReason.Singular =>
            "the matrix is singular to within rounding, and x depends on that; add --kind laplacian if its rows are meant to " +
            "sum to zero, or --kind exact if its entries are meant as they stand",
        StopReason.NotDefinite => "the matrix is not definite",
        _ => "the iteration stalled, as the matrix is too ill-conditioned",
    };

    private double[,] ReadRightHandSides(Job job, string path, Input matrix)
    {
        Input rhs = job.ReadSecond(path, matrix, _rhsColumns, rowLabels: job.Has(_ids));
        if (job.Has(_ids)) return ByVertex(rhs, matrix);
        if (matrix.IsGraph && rhs.ColumnNames is [string first, _, ..] && IdHeading().IsMatch(first))
            throw new UsageException($"{rhs.Name} begins with the column '{first}'; add --rhs-ids to read it as ids.");
        if (rhs.Rows != matrix.Rows && (rhs.Rows, rhs.Columns) != (1, matrix.Rows))
        {
            string hint = matrix.IsGraph && rhs.Columns > 1 ? "; if they begin with ids, add --rhs-ids" : "";
            throw new UsageException(
                $"{rhs.Name} has {Show.Count(rhs.Rows, "row")}, but {matrix.Name} has {matrix.Rows:N0}{hint}.");
        }

        if (matrix.OwnIds is [string start, ..])
            job.Report.Note($"Matched {rhs.Name} to the vertices by their order, from '{start}' on; --rhs-ids matches by id.");
        return rhs.Rows == matrix.Rows ? rhs.ToDense() : rhs.ToDense().AsSpan().AsSpan2D(matrix.Rows, 1).ToArray();
    }

    private static double[,] ByVertex(Input rhs, Input graph)
    {
        if (!graph.IsGraph || rhs.RowLabels is not { } ids)
            throw new UsageException("--rhs-ids needs a graph, and delimited text for --rhs.");
        double[,] b = Job.Allocate(graph.Rows, rhs.Columns, "The right-hand side");
        Func<string, int> rowOf = graph.VertexFinder();
        HashSet<string> seen = [];
        foreach ((int row, string id) in ids.Index())
        {
            if (!seen.Add(id)) throw new UsageException($"{rhs.Name} lists the vertex '{id}' twice.");
            rhs.ToDense().GetRowSpan(row).CopyTo(b.GetRowSpan(rowOf(id)));
        }

        return b;
    }

    private static void Draw(Chart chart, double[] history, double tolerance)
    {
        chart.IsLogarithmic = true;
        chart.Sequence("residual", history, first: 0, joined: true);
        chart.Curve("tolerance", [(0, tolerance), (Math.Max(history.Length - 1, 1), tolerance)], dashed: true);
        chart.Save("Preconditioned conjugate gradients", "iteration", "relative residual");
    }

    [GeneratedRegex("^(vertex|node|id)([ _]?id)?$", RegexOptions.IgnoreCase)]
    private static partial Regex IdHeading();
}
