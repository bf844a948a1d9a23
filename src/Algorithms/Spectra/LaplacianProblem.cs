using System.Runtime.InteropServices;
using FastSketch.Sparse;

namespace FastSketch.Algorithms;

/// <summary>A graph's Laplacian off its null space, preconditioned by its approximate factor. Many threads may read it.</summary>
internal sealed class LaplacianProblem(LaplacianOptions options) : IShiftedProblem, IDisposable
{
    // The factor magnifies the rounding of a residual by the ratio of the weights. So no edge is lighter in it than this share
    // of the heaviest, below which that rounding would drown the correction.
    private const double LightestShare = 1e-17;

    private readonly CsrMatrix<double> _evened = new();
    private readonly NullSpace _constants = new();
    private LaplacianFactor<double>? _factor;
    private double[] _rowSizes = [];
    private double _slack;

    public EdgeSet Edges { [MethodImpl(Inline)] get; } = new();

    public int Dimension { [MethodImpl(Inline)] get => Edges.Vertices - Edges.Components; }

    public ReadOnlySpan<double> RowSizes { [MethodImpl(Inline)] get => new(_rowSizes, 0, Edges.Vertices); }

    public double Shift { [MethodImpl(Inline)] get => 0; }

    public bool HasRelativeEntries { [MethodImpl(Inline)] get => true; }

    public double EntryRounding { [MethodImpl(Inline)] get => 0; }

    public bool SolvesExactly { [MethodImpl(Inline)] get => false; }

    /// <summary>Takes the edges of a Laplacian and factors it. Any other matrix is refused.</summary>
    [MethodImpl(Hot)]
    public void Load<T>(CsrMatrix<T> laplacian, MatrixKind kind, Workspace? workspace)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        Edges.Refill(laplacian, workspace, kind);
        _constants.FillFloating(Edges.Labels, Edges.Components, workspace);
        Even(workspace);
        if (_rowSizes.Length < Edges.Vertices) _rowSizes = new double[Edges.Vertices];
        RowMeasures.FindSizes(_evened, _rowSizes.AsSpan(0, Edges.Vertices));
        LaplacianOptions declared = options with { Kind = MatrixKind.Laplacian };
        if (_factor is null) _factor = new(_evened, declared, workspace, Cancellation.Current);
        else _factor.Refactor(_evened, workspace, Cancellation.Current);
    }

    /// <summary>Finds the lowest pairs: the zeros of the first few components, and then those that are not zero.</summary>
    [MethodImpl(Hot)]
    public EigenResult Lowest<T>(WantedPairs<T> wanted, int zeros, EigenOptions options, Workspace workspace)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        int count = wanted.Count - zeros;
        Span2D<T> vectors = wanted.Vectors;
        (double tolerance, int maxIterations, _) = (options with { BasisSize = null }).Resolve<T>(count);
        using Scope scope = Workspace.Enter(workspace);
        var result = new EigenResult { Converged = true, NormEstimate = Dimension > 0 ? Vectors.MaxAbs(RowSizes) / 2 : 0 };
        if (count > 0)
        {
            var search = new BlockDavidson(this, count, tolerance, maxIterations, options.Seed, scope);
            result = search.Solve();
            search.Store<T>(new(wanted.Values[zeros..], vectors.Block(0, zeros, vectors.Height, count), wanted.Bounds[zeros..]));
        }

        for (int i = 0; i < wanted.Count; i++) wanted.Values[i] = i < zeros ? T.Zero : T.Max(T.Zero, wanted.Values[i]);
        wanted.Bounds[..zeros].Clear();
        for (int v = 0; v < vectors.Height && zeros > 0; v++)
        {
            int component = Edges.Labels[v];
            vectors.GetRowSpan(v)[..zeros].Clear();
            if (component < zeros) vectors[v, component] = Precision<T>.Of(1 / Math.Sqrt(Edges.Sizes[component]));
        }

        return wanted.Narrowed(result);
    }

    [MethodImpl(Inline)]
    public double Slack(double size) => _slack;

    // The diagonal alone gives half of the size.
    [MethodImpl(Inline)]
    public double Terms(ReadOnlySpan<double> x, double size) => size;

    // By edges rather than rows: a row's rounding error would lie along the lowest modes, which the factor magnifies most.
    [MethodImpl(Hot)]
    public void Multiply(ReadOnlySpan<double> x, Span<double> y) => Edges.Multiply(Edges.Weights, x, y);

    [MethodImpl(Hot)]
    public void Precondition(Span2D<double> x, Span2D<double> y, Workspace workspace)
    {
        using Scope scope = Workspace.Enter(workspace);
        scope.For(x.Height, new PreconditionJob(this, _factor!, x, y));
    }

    [MethodImpl(Hot)]
    public void Project(Span<double> x, Workspace workspace) =>
        _constants.Remove(MemoryMarshal.Cast<double, ScalarVector<double>>(x), workspace);

    [MethodImpl(Hot)]
    public bool Improve(ReadOnlySpan<double> settled, double next, double reach, int iterations, Workspace workspace) => false;

    public void Dispose()
    {
        _factor?.Dispose();
        _constants.Dispose();
    }

    [MethodImpl(Hot)]
    private void Even(Workspace? workspace)
    {
        using Scope scope = Workspace.Enter(workspace);
        ReadOnlySpan<double> weights = Edges.Weights;
        Span<double> evened = scope.Rent<double>(weights.Length);
        double lightest = LightestShare * Vectors.MaxAbs(weights);
        _slack = 0;
        for (int e = 0; e < weights.Length; e++)
        {
            Cancellation.PollAt(e);
            evened[e] = Math.Max(weights[e], lightest);
            if (weights[e] < lightest) _slack = lightest;
        }

        Edges.FillLaplacian<double>(evened, _evened);
    }
}
