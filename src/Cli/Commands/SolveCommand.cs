using System.Globalization;
using System.Text.RegularExpressions;

namespace FastSketch.Cli;

internal sealed partial class SolveCommand : ToolCommand
{
    private const double DefaultTolerance = 1e-8;
    private const string NullPart = "for a graph, its mean on each component";
    private const int DefaultIterations = 2000, MostIterations = 10_000_000;

    private readonly Argument<string> _file =
        Flags.File("FILE", $"A graph, or a symmetric, diagonally dominant matrix M: {Inputs.Kinds}.");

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

    private readonly Option<bool> _jacobi =
        Flags.Switch("--jacobi", "Precondition by the diagonal instead, which serves any positive definite matrix.");

    private readonly Option<string?> _output = Common.Output("x"), _plot = Common.Plot("the residual history");

    public SolveCommand()
        : base("solve", "Solve M·x = b by approximate Cholesky and conjugate gradients.", "solve demo:grid --tolerance 1e-10") =>
        AcceptWithInput(
            _file, Common.Graph, _rhs, _ids, _rhsColumns, _tolerance, _iterations, _rule, _split, _jacobi, _output, _plot);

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
        if (job.Has(_jacobi)) job.Forbid("with --jacobi", _rule, _split);
        Destination? output = job.Open(_output);
        using Chart? chart = job.OpenChart(_plot);
        Input input = job.Read(job.Get(_file)!);
        input.RequireSymmetric(job);
        CsrMatrix<double> matrix = input.ToSparse();
        double[,] b = job.Get(_rhs) is { } path ? ReadRightHandSides(job, path, input) : RandomRightHandSide(matrix, job.Seed);
        double[,] x = Job.Allocate(input.Rows, b.GetLength(1), "The solution");

        double tolerance = job.Get(_tolerance) ?? DefaultTolerance;
        double[] history = new double[(job.Get(_iterations) ?? DefaultIterations) + 1];
        var options = new SolveOptions { MaxIterations = history.Length - 1, History = history };
        var results = new SolveResult[b.GetLength(1)];
        job.Report.Line("Matrix", input.Description).Line("Right side", job.Get(_rhs) ?? "M·g for Gaussian g")
            .Fields(new { input.Rows, input.NonZeros, tolerance });
        var system = new Equations(matrix, b, x, tolerance, options, results);
        SolveResult result = job.Has(_jacobi)
            ? job.Timed("Solving", () => ByDiagonal(job, system))
            : ByFactor(job, input, system);

        string sides = results.Length == 1 ? "" : $", the worst of {results.Length} right-hand sides";
        job.Report.Line("Iterations", $"{result.Iterations}")
            .Line("True residual", $"{Show.Number(result.RelativeResidual, 3)} of ‖b‖{sides}").Fields(result);
        if (!result.Converged) job.Report.Miss($"The tolerance {Show.Number(tolerance)} was not reached.");
        if (result.Inconsistency > tolerance)
            job.Report.Note($"Left out the {Show.Number(100 * result.Inconsistency, 3)}% of b that no x produces: {NullPart}.");

        job.Report.Preview("x", x, input.VertexIds);
        output?.WriteByRow(x, input, "x");
        if (chart is not null) Draw(chart, history[..(results[0].Iterations + 1)], tolerance);
    }

    private SolveResult ByFactor(Job job, Input input, Equations system)
    {
        var (matrix, b, x, tolerance, options, results) = system;
        using LaplacianSolver<double> solver = job.Timed("Factoring", () => Factor(job, input, matrix));
        job.Report.Line("Factor", Show.Count(solver.Factor.NonZeros, "entry", "entries"))
            .Field("factorNonZeros", solver.Factor.NonZeros);
        return job.Timed("Solving", () => results.Length == 1
            ? results[0] = solver.Solve(b.AsSpan(), x.AsSpan(), tolerance, options, job.Workspace, job.Cancellation)
            : solver.Solve(b.AsSpan2D(), x.AsSpan2D(), tolerance, options, results, job.Workspace, job.Cancellation));
    }

    private static SolveResult ByDiagonal(Job job, Equations system)
    {
        var diagonal = new JacobiPreconditioner<double>(system.Matrix);
        double[] x = new double[system.Matrix.Rows];
        for (int column = 0; column < system.Results.Length; column++)
        {
            SolveOptions options = column == 0 ? system.Options : system.Options with { History = default };
            double[] b = system.B.GetColumn(column).ToArray();
            system.Results[column] = ConjugateGradients.Solve<double, CsrMatrix<double>, JacobiPreconditioner<double>>(
                system.Matrix, diagonal, b, x, system.Tolerance, options, job.Workspace, job.Cancellation);
            x.AsSpan().CopyTo(system.X.GetColumn(column));
        }

        job.Report.Line("Factor", "none; preconditioned by the diagonal");
        return system.Results.MaxBy(result => result.RelativeResidual);
    }

    private LaplacianSolver<double> Factor(Job job, Input input, CsrMatrix<double> matrix)
    {
        var options = new LaplacianOptions { Seed = job.Seed, Rule = job.Get(_rule) ?? default, Split = job.Get(_split) };
        try
        {
            return new LaplacianSolver<double>(matrix, options, job.Workspace, job.Cancellation);
        }
        catch (ArgumentException refusal) when (refusal.ParamName == "matrix" && !input.IsGraph)
        {
            // The library counts rows from 0, and files from 1.
            string cause = Position().Replace(
                Runner.Reword(refusal.Message), index => $"{int.Parse(index.Value, CultureInfo.InvariantCulture) + 1}");
            throw new UsageException($"{input.Name}: {cause} Add --graph for a graph, or --jacobi if it is positive definite.");
        }
    }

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

    [GeneratedRegex(@"(?<=\[|\[\d+, |row )\d+")]
    private static partial Regex Position();

    [GeneratedRegex("^(vertex|node|id)([ _]?id)?$", RegexOptions.IgnoreCase)]
    private static partial Regex IdHeading();

    private readonly record struct Equations(
        CsrMatrix<double> Matrix, double[,] B, double[,] X, double Tolerance, SolveOptions Options, SolveResult[] Results);
}
