using FastSketch.Sparse;

namespace FastSketch.Algorithms;

/// <summary>One pass that finds Bernstein's parameters for keeping each entry of a matrix independently.</summary>
[method: MethodImpl(Inline)]
internal readonly ref struct EntryVariances<T>(EntryRows<T> a, KeepRate rate, Span2D<double> columns, Span<EntryTotals> bands)
    : IJob
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly EntryRows<T> _a = a;
    private readonly Span2D<double> _columns = columns;
    private readonly Span<EntryTotals> _bands = bands;

    /// <summary>The totals of the matrix, but with the variance of its worst row; and the variance of its worst column.</summary>
    [MethodImpl(Hot)]
    public static (EntryTotals Rows, double ColumnVariance) Measure(in EntryRows<T> a, KeepRate rate, Workspace workspace)
    {
        using Scope scope = Workspace.Enter(workspace);
        Span2D<double> columns = scope.RentMatrix<double>(a.Bands, a.Columns);
        Span<EntryTotals> bands = scope.Rent<EntryTotals>(a.Bands);
        scope.For(a.Bands, new EntryVariances<T>(a, rate, columns, bands));
        for (int band = 1; band < bands.Length; band++)
        {
            bands[0] = Join(bands[0], bands[band]);
            Vectors.AddScaled(1, columns.GetRowSpan(band), columns.GetRowSpan(0));
        }

        return (bands[0], Vectors.MaxAbs<double>(columns.GetRowSpan(0)));
    }

    [MethodImpl(Hot)]
    public void Execute(int task, Worker worker)
    {
        using Scope scope = Workspace.Enter(worker.Workspace);
        Span<double> columns = _columns.GetRowSpan(task);
        Span<double> entries = _a.Matrix.Sparse is null ? columns : scope.Rent<double>(_a.Columns);
        columns.Clear();
        entries.Clear();
        EntryTotals totals = default;
        Poller poller = default;
        for (int row = _a.FirstRowOf(task), end = _a.FirstRowOf(task + 1); row < end; row++)
        {
            poller.CountRow(_a.Values(row).Length);
            totals = Join(totals, EntryLoops<T>.AddVariances(_a.Values(row), rate, entries));
            if (_a.Matrix.Sparse is not { } sparse) continue;
            ReadOnlySpan<int> indices = sparse.ColumnsOf(row);
            for (int e = 0; e < indices.Length; e++) (columns[indices[e]], entries[e]) = (columns[indices[e]] + entries[e], 0);
        }

        _bands[task] = totals;
    }

    [MethodImpl(Inline)]
    private static EntryTotals Join(EntryTotals x, EntryTotals y) =>
        new(x.Kept + y.Kept, Math.Max(x.Variance, y.Variance), Math.Max(x.Reach, y.Reach));
}
