namespace FastSketch.Sparse;

/// <summary>
/// <c>projection = a·Sᵀ</c> for compressed rows: each stored entry adds a multiple of a column of S to its row.
/// </summary>
/// <remarks>
/// With more entries than columns, S is made a panel at a time and every row moves a cursor through it. With fewer, each
/// entry makes its own column, so the cost never depends on columns that are not used. Both add in the same order.
/// </remarks>
internal static unsafe class CsrProjection<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private const int PanelEntries = 1 << 17, LeastParallelWork = 1 << 14;

    /// <summary>Consecutive columns of S.</summary>
    private interface IPanel
    {
        void Fill(nint first, nint count);

        /// <summary>Adds a multiple of one of the columns to a row.</summary>
        void Add<V>(nint column, T factor, T* row)
            where V : unmanaged, IVector<V, T>;
    }

    [MethodImpl(Hot)]
    public static void Run(
        in SketchingMatrix s, CsrMatrix<T> a, Span2D<T> projection, Workspace? workspace, CancellationToken token)
    {
        using Scope scope = Workspace.Enter(workspace);
        Matrices.Clear(projection);
        if (a.NonZeros == 0) return;
        int parts = a.NonZeros < LeastParallelWork ? 1 : scope.Threads;
        int* cursors = scope.RentPointer<int>(a.Rows);
        a.RowStarts[..^1].CopyTo(new(cursors, a.Rows));
        fixed (int* starts = a.RowStarts, indices = a.ColumnIndices)
        fixed (T* values = a.Values, pin = projection)
        {
            scope.For(parts, new Job(s, new(starts, indices, values, a.Rows, a.Columns), cursors, new(projection), parts, token));
        }
    }

    [method: MethodImpl(Inline)]
    private readonly struct Job(
        SketchingMatrix s, CsrView<T> a, int* cursors, MatrixView<T> projection, int parts, CancellationToken token) : IJob
    {
        [MethodImpl(Hot)]
        public void Execute(int task, Worker worker)
        {
            using Scope scope = Workspace.Enter(worker.Workspace);
            nint top = a.FirstRowOf(task, parts), bottom = a.FirstRowOf(task + 1, parts);
            var part = new Part(a.Slice(top, bottom), cursors + top, projection.Block(top, 0, bottom - top, s.Rows), token);
            nint height = s.IsHashed ? s.Bands : (nint)s.Dense.Strips * DenseEntries.StripRows;
            nint width = Math.Clamp(PanelEntries / height, 1, a.Columns);
            if (s.IsHashed)
            {
                var panel = new HashedPanel(s.Hashed, scope.RentPointer<uint>(width * height), scope.RentPointer<T>(2 * height));
                Simd.Run<T, Sweep<HashedPanel>>(new(part, panel, width));
            }
            else
            {
                Simd.Run<T, Sweep<DensePanel>>(new(part, new(s.Dense, scope.RentPointer<T>(width * height), height), width));
            }
        }
    }

    [method: MethodImpl(Inline)]
    private readonly struct Part(CsrView<T> a, int* cursors, MatrixView<T> projection, CancellationToken token)
    {
        public readonly CsrView<T> A = a;
        public readonly int* Cursors = cursors;
        public readonly MatrixView<T> Projection = projection;
        public readonly CancellationToken Token = token;
    }

    [method: MethodImpl(Inline)]
    private readonly struct Sweep<TPanel>(Part part, TPanel panel, nint width) : ISimdKernel<T>
        where TPanel : struct, IPanel
    {
        // A column costs about this many times more on its own than in a panel.
        private const int SingleColumnCost = 4;

        [MethodImpl(Hot)]
        public void Run<V>()
            where V : unmanaged, IVector<V, T>
        {
            if (SingleColumnCost * (part.A.Work - part.A.Rows) < part.A.Columns) ByEntries<V>(part, panel);
            else ByPanels<V>(part, panel, width);
        }

        [MethodImpl(Standalone)]
        private static void ByEntries<V>(Part part, TPanel panel)
            where V : unmanaged, IVector<V, T>
        {
            CsrView<T> a = part.A;
            for (nint i = 0; i < a.Rows; i++)
            {
                part.Token.ThrowIfCancellationRequested();
                for (nint entry = a.Starts[i]; entry < a.Starts[i + 1]; entry++)
                {
                    panel.Fill(a.Indices[entry], 1);
                    panel.Add<V>(0, a.Values[entry], part.Projection.Row(i));
                }
            }
        }

        [MethodImpl(Standalone)]
        private static void ByPanels<V>(Part part, TPanel panel, nint width)
            where V : unmanaged, IVector<V, T>
        {
            CsrView<T> a = part.A;
            for (nint first = 0; first < a.Columns; first += width)
            {
                nint limit = Math.Min(first + width, a.Columns);
                panel.Fill(first, limit - first);
                for (nint i = 0; i < a.Rows; i++)
                {
                    part.Token.ThrowIfCancellationRequested();
                    nint entry = part.Cursors[i], end = a.Starts[i + 1];
                    for (; entry < end && a.Indices[entry] < limit; entry++)
                        panel.Add<V>(a.Indices[entry] - first, a.Values[entry], part.Projection.Row(i));
                    part.Cursors[i] = (int)entry;
                }
            }
        }
    }

    [method: MethodImpl(Inline)]
    private readonly struct DensePanel(DenseEntries entries, T* columns, nint stride) : IPanel
    {
        private readonly T _scale = Precision<T>.Of(entries.Scale);

        [MethodImpl(Hot)]
        public void Fill(nint first, nint count)
        {
            const int Strip = DenseEntries.StripRows;
            for (int strip = 0; strip < entries.Strips; strip++)
                entries.Fill(strip, first, new MatrixView<T>(columns + (strip * Strip), count, Strip, stride));
        }

        [MethodImpl(Inline)]
        public void Add<V>(nint column, T factor, T* row)
            where V : unmanaged, IVector<V, T> => RowUpdate<T, V>.AddScaled(
            _scale * factor, columns + (column * stride), row, entries.Rows, RowUpdate<T, V>.LastMask(entries.Rows));
    }

    private readonly struct HashedPanel : IPanel
    {
        private readonly HashedEntries _entries;
        private readonly uint* _targets;
        private readonly T* _values;

        [MethodImpl(Inline)]
        public HashedPanel(HashedEntries entries, uint* targets, T* values)
        {
            _entries = entries;
            _targets = targets;
            _values = values;
            entries.FillValues(values);
        }

        [MethodImpl(Inline)]
        public void Fill(nint first, nint count) =>
            _entries.FillTargets(first, new(_targets, count, _entries.Bands, _entries.Bands));

        [MethodImpl(Inline)]
        public void Add<V>(nint column, T factor, T* row)
            where V : unmanaged, IVector<V, T>
        {
            uint* targets = _targets + (column * _entries.Bands);
            for (nint band = 0; band < _entries.Bands; band++)
                row[targets[band] >> 1] += _values[(2 * band) + (targets[band] & 1)] * factor;
        }
    }
}
