namespace FastSketch.Sparse;

/// <summary>Measures the terms of a dense or sparse matrix.</summary>
internal static class TermNorms
{
    // Long blocks stream best, but one that is read a second time must still be in the second-level cache.
    private const int BlockBytes = 2 << 20, CachedBlockBytes = 256 << 10, MinBlockRows = 16;

    /// <summary>Writes each term's norm, which is not finite if an entry is not.</summary>
    [MethodImpl(Inline)]
    public static void Measure<T>(in TermMatrix<T> matrix, Span<double> norms, Workspace? workspace)
        where T : unmanaged, IFloatingPointIeee754<T> => Measure(matrix, norms, [], [], workspace);

    /// <summary>The same, and in the same read the inner product of each term with a direction, unless that is empty.</summary>
    [MethodImpl(Hot)]
    public static void Measure<T>(
        in TermMatrix<T> matrix, Span<double> norms, ReadOnlySpan<T> direction, Span<T> products, Workspace? workspace)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        using Scope scope = Workspace.Enter(workspace);
        if (matrix.Sparse is not { } sparse)
        {
            long rowBytes = Math.Max(1, (long)matrix.Length * Unsafe.SizeOf<T>());
            long rows = Math.Max((direction.IsEmpty ? BlockBytes : CachedBlockBytes) / rowBytes, MinBlockRows) & -MinBlockRows;
            int block = matrix.TermsAreRows ? (int)Math.Min(rows, LineNorms.MaxLines) : LineNorms.MaxLines;
            int blocks = (int)((matrix.Count + (block - 1L)) / block);
            scope.For(blocks, new DenseJob<T>(matrix, block, norms, direction, products));
            return;
        }

        if (matrix.TermsAreRows) MeasureRows(sparse, norms);
        else MeasureColumns(sparse, norms, scope);
        if (!direction.IsEmpty) matrix.Project(direction, products, scope.Workspace);
    }

    [MethodImpl(Hot)]
    private static void MeasureRows<T>(CsrMatrix<T> matrix, Span<double> norms)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        Poller poller = default;
        for (int k = 0; k < norms.Length; k++)
        {
            ReadOnlySpan<T> values = matrix.ValuesOf(k);
            poller.CountRow(values.Length);
            norms[k] = Vectors.Norm(values);
        }
    }

    [MethodImpl(Hot)]
    private static void MeasureColumns<T>(CsrMatrix<T> matrix, Span<double> norms, in Scope scope)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        ReadOnlySpan<int> columns = matrix.ColumnIndices;
        ReadOnlySpan<T> values = matrix.Values;
        bool inRange = true;
        Matrices.Clear(norms.AsColumn());
        for (int e = 0; e < values.Length; e++)
        {
            Cancellation.PollAt(e);
            double value = Precision<T>.Widen(values[e]), square = value * value;
            norms[columns[e]] += square;
            if (square is < 1e-290 or > 1e290) inRange &= value == 0;
        }

        TermLoops.TakeRoots(norms);
        if (inRange) return;

        // Each column is summed again in units of its own largest entry.
        Span<double> units = scope.Rent<double>(norms.Length);
        units.Fill(Precision<double>.LeastNormal);
        Matrices.Clear(norms.AsColumn());
        for (int e = 0; e < values.Length; e++)
        {
            Cancellation.PollAt(e);
            units[columns[e]] = Math.Max(units[columns[e]], Math.Abs(Precision<T>.Widen(values[e])));
        }

        for (int e = 0; e < values.Length; e++)
        {
            Cancellation.PollAt(e);
            double value = Precision<T>.Widen(values[e]) / units[columns[e]];
            norms[columns[e]] += value * value;
        }

        TermLoops.TakeRoots(norms);
        TermLoops.Multiply(norms, units, norms);
    }

    [method: MethodImpl(Inline)]
    private readonly ref struct DenseJob<T>(
        TermMatrix<T> matrix, int block, Span<double> norms, ReadOnlySpan<T> direction, Span<T> products) : IJob
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        private readonly TermMatrix<T> _matrix = matrix;
        private readonly Span<double> _norms = norms;
        private readonly ReadOnlySpan<T> _direction = direction;
        private readonly Span<T> _products = products;

        [MethodImpl(Hot)]
        public void Execute(int task, Worker worker)
        {
            int first = task * block, count = Math.Min(block, _matrix.Count - first);
            TermMatrix<T> part = _matrix.Slice(first, count);
            LineNorms.Compute(part.Entries, part.TermsAreRows, _norms.Slice(first, count));
            if (!_direction.IsEmpty) part.Project(_direction, _products.Slice(first, count), worker.Workspace);
        }
    }
}
