using FastSketch.Sparse;

namespace FastSketch.Algorithms;

/// <summary>All that a resistor network keeps of its graph. The network's guard keeps readers away while it changes.</summary>
internal sealed class Circuit : IDisposable
{
    // Even weights stay below this contrast in any graph that fits into memory.
    private const double WideContrast = 1e8;

    private readonly CsrMatrix<double> _laplacian = new();
    private readonly LaplacianOptions _options;
    private LaplacianSolver<double>? _solver;
    private double[] _degrees = [];

    public Circuit(LaplacianOptions options) => (_options, Direct) = (options, new DirectFactor(_laplacian, Forest));

    public EdgeSet Edges { [MethodImpl(Inline)] get; } = new();

    public SpanningForest Forest { [MethodImpl(Inline)] get; } = new();

    public DirectFactor Direct { [MethodImpl(Inline)] get; }

    public LaplacianSolver<double> Solver { [MethodImpl(Inline)] get => _solver!; }

    public ReadOnlySpan<double> Degrees { [MethodImpl(Inline)] get => new(_degrees, 0, Edges.Vertices); }

    /// <summary>What to blame when more iterations would not help.</summary>
    public StopReason Obstacle => Forest.Extent < DirectFactor.MaxExtent && Forest.Contrast < WideContrast
        ? StopReason.Rounding
        : StopReason.RangeOfScales;

    [MethodImpl(Hot)]
    public void Refill<T>(CsrMatrix<T> laplacian, Workspace? workspace)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        Direct.Forget();
        Edges.Refill(laplacian, workspace, _options.Kind);
        Edges.FillLaplacian(Edges.Weights, _laplacian);
        if (_degrees.Length < Edges.Vertices) _degrees = GC.AllocateUninitializedArray<double>(Edges.Vertices);
        Edges.Degrees(_degrees.AsSpan(0, Edges.Vertices));
        Forest.Refill(Edges, _laplacian, Degrees, workspace);
        if (_solver is null) _solver = new(_laplacian, _options with { Kind = default }, workspace, Cancellation.Current);
        else _solver.Refactor(_laplacian, workspace, Cancellation.Current);
    }

    /// <summary>All current passes the edges of either end, so no resistance is less than this.</summary>
    [MethodImpl(Inline)]
    public double LeastResistance(int u, int v) => 1 / Math.Min(_degrees[u], _degrees[v]);

    public void Dispose()
    {
        _solver?.Dispose();
        Direct.Dispose();
        Forest.Dispose();
    }
}
