using System.Diagnostics;
using FastSketch.Algorithms;
using FastSketch.Sparse;
using static FastSketch.Tests.Support.GraphFamilies;

namespace FastSketch.Tests.Algorithms;

/// <summary>A call that fits under a cap on one thread fits with many, and gives the same bits.</summary>
[Large]
public sealed class ScratchCapTests
{
    private static readonly double[,] Square = Reference.RandomMatrix<double>(400, 400, seed: 1);
    private static readonly double[,] Tall = Reference.RandomMatrix<double>(40_000, 64, seed: 2);
    private static readonly CsrMatrix<double> Mesh = Grid(60, 60).Laplacian<double>();

    private static readonly Dictionary<string, Func<Workspace, double[,]>> Calls = new()
    {
        ["product"] = workspace => Filled(400, 400, c => Dense.Multiply<double>(Square, Square, c, Transpose.B, workspace)),
        ["Gram"] = workspace => Filled(64, 64, c => Dense.Multiply<double>(Tall, Tall, c, Transpose.A, workspace)),
        ["eigen"] = workspace => Filled(400, 400, c => SymmetricEigen.Decompose<double>(Square, new double[400], c, workspace)),
        ["sketch"] = workspace =>
            Filled(100, 64, c => new Sketch(SketchKind.CountSketch, 100, seed: 1).Apply<double>(Tall, c, workspace: workspace)),
        ["solve"] = workspace => Filled(3600, 40, x =>
        {
            using var solver = new LaplacianSolver<double>(Mesh, default, workspace);
            solver.Solve(Reference.RandomMatrix<double>(3600, 40, seed: 3), x, workspace: workspace);
        }),
    };

    public static TheoryData<string> Names => [.. Calls.Keys];

    [Theory]
    [MemberData(nameof(Names))]
    public void Fewer_threads_run_rather_than_none(string name)
    {
        using var single = new Workspace(1, maxScratchBytes: long.MaxValue - 1);
        double[,] expected = Calls[name](single);
        foreach (double room in (double[])[1, 1.5, 3])
        {
            using var capped = new Workspace(8, (long)(room * single.ScratchBytes));
            for (int round = 0; round < 3; round++)
            {
                Contracts.SameBits<double>(expected.AsSpan(), Calls[name](capped).AsSpan());
                Assert.InRange(capped.ScratchBytes, 0, capped.MaxScratchBytes);
            }
        }
    }

    [Fact]
    public void Without_a_workspace_a_large_call_fits_under_a_heap_limit()
    {
        const string Limit = "DOTNET_GCHeapHardLimit";
        const int Order = 2100;
        if (Environment.GetEnvironmentVariable(Limit) is null)
        {
            // A limit is set when a process starts, so this test runs itself in another.
            string name = $"{GetType().FullName}.{nameof(Without_a_workspace_a_large_call_fits_under_a_heap_limit)}";
            var start = new ProcessStartInfo("dotnet", [GetType().Assembly.Location, "-method", name]);
            (start.Environment[Limit], start.RedirectStandardOutput) = ($"{200 << 20:X}", true);
            using Process child = Process.Start(start)!;
            Assert.Contains("Total: 1, Errors: 0, Failed: 0", child.StandardOutput.ReadToEnd(), StringComparison.Ordinal);
            return;
        }

        double[,] a = Reference.RandomMatrix<double>(Order, Order, seed: 1), vectors = new double[Order, Order];
        double[] values = new double[Order];
        SymmetricEigen.Decompose<double>(a, values, vectors);
        Assert.Equal(Enumerable.Range(0, Order).Sum(i => a[i, i]), values.Sum(), 1e-8);
    }

    private static double[,] Filled(int rows, int columns, Action<double[,]> fill)
    {
        double[,] result = new double[rows, columns];
        fill(result);
        return result;
    }
}
