using System.Diagnostics;
using FastSketch.Algorithms;
using FastSketch.Sparse;
using static FastSketch.Tests.Support.GraphFamilies;

namespace FastSketch.Bench;

/// <summary>How long calls of about a second go on after their token is cancelled.</summary>
internal sealed class CancellationSuite : ISuite
{
    public string Name => "cancellation";

    public string Description => "the delay from cancelling a long call to its end";

    public void Run(RunOptions options)
    {
        var table = new Table("Cancellation at evenly spread moments, one thread", "Call", "whole", "worst delay", "at");
        using var workspace = new Workspace();
        double worst = double.NaN;
        foreach ((string name, Func<Action<CancellationToken>> prepare) in Cases(workspace))
        {
            if (options.Selects(name)) worst = double.MaxNumber(worst, Measure(table, name, prepare(), options.Quick ? 6 : 20));
        }

        Target.AtMost("worst delay, ms", 1e3 * worst, 50);
    }

    private static double Measure(Table table, string name, Action<CancellationToken> call, int moments)
    {
        call(default);
        long start = Stopwatch.GetTimestamp();
        call(default);
        TimeSpan whole = Stopwatch.GetElapsedTime(start);
        (double Delay, double Share) worst = Enumerable.Range(0, moments).Select(moment => (moment + 0.2) / moments)
            .Max(share => (DelayOf(call, share * whole), share));
        table.Row(name, Table.Time(whole.TotalSeconds), Table.Time(worst.Delay), $"{worst.Share:P0}");
        return worst.Delay;
    }

    private static double DelayOf(Action<CancellationToken> call, TimeSpan moment)
    {
        using var source = new CancellationTokenSource();
        long cancelled = long.MaxValue;
        var canceller = new Thread(() =>
        {
            Thread.Sleep(moment);
            cancelled = Stopwatch.GetTimestamp();
            source.Cancel();
        });
        canceller.Start();
        try
        {
            call(source.Token);
        }
        catch (OperationCanceledException)
        {
            // It is the time that counts.
        }

        long ended = Stopwatch.GetTimestamp();
        canceller.Join();
        return Math.Max(Stopwatch.GetElapsedTime(cancelled, ended).TotalSeconds, 0);
    }

    private static IEnumerable<(string, Func<Action<CancellationToken>>)> Cases(Workspace workspace)
    {
        CsrMatrix<double> Mesh() => Grid(2000, 2000).Laplacian<double>();
        yield return ("factor, grid 2000²", () => Factoring(Mesh()));
        yield return ("factor, power law", () => Factoring(PowerLaw(1_000_000, 6_000_000, seed: 1).Laplacian<double>()));
        yield return ("factor, printed grid", () => Factoring(Mesh().Map((_, _, value) => value / -3).Printed("G6")));
        yield return ("factor, direct", () => Factoring(Poisson<double>(40, 40, 40), SolveMethod.Direct));
        yield return ("solve, grid 2000²", () => Solving(Mesh(), 1));
        yield return ("solve, 8 columns", () => Solving(Grid(1400, 1400).Laplacian<double>(), 8));
        yield return ("new ResistorNetwork", () => With(Mesh(), (mesh, token) =>
            new ResistorNetwork<double>(mesh, default, workspace, token).Dispose()));
        yield return ("product", () => WithSquare(4000, (a, c, token) => Dense.Multiply<double>(a, a, c, 0, workspace, token)));
        yield return ("Cholesky", () => WithSquare(6000, (a, c, token) => Cholesky.Factor<double>(a, c, workspace, token)));
        yield return ("eigenvectors", () => WithSquare(2500, (a, c, token) =>
            SymmetricEigen.Decompose<double>(a, new double[2500], c, workspace, token)));

        Action<CancellationToken> Factoring(CsrMatrix<double> matrix, SolveMethod method = default) =>
            With(new LaplacianFactor<double>(matrix, new() { Method = method }, workspace), (factor, token) =>
                factor.Refactor(matrix, workspace, token));

        Action<CancellationToken> Solving(CsrMatrix<double> matrix, int columns)
        {
            double[,] rhs = Calls.Matrix(matrix.Rows, columns), x = new double[matrix.Rows, columns];
            return With(new LaplacianSolver<double>(matrix, default, workspace), (solver, token) =>
                solver.Solve(rhs, x, 1e-6, workspace: workspace, cancellationToken: token));
        }
    }

    private static Action<CancellationToken> With<T>(T state, Action<T, CancellationToken> call) => token => call(state, token);

    private static Action<CancellationToken> WithSquare(int order, Action<double[,], double[,], CancellationToken> call)
    {
        double[,] a = Calls.Matrix(order, order), c = new double[order, order];
        for (int i = 0; i < order; i++) a[i, i] += order;
        return token => call(a, c, token);
    }
}
