namespace FastSketch.Sparse;

/// <summary>Applies a sketching matrix S to compressed rows. Nothing is checked.</summary>
/// <remarks>
/// Tasks own separate entries of the sketch and add to each in the input's order, so their number changes no bit.
/// </remarks>
internal static unsafe class CsrSketch<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private const int Strip = DenseEntries.StripRows, TileRows = 64, TargetsPerPass = 1 << 14, LeastParallelWork = 1 << 16;

    // A fast Hadamard transform costs about as much per entry, zero or not, as this many rows of S cost per stored entry.
    private const int TransformCost = 16;

    /// <summary><c>sketch += S[:, offset..]·a</c>.</summary>
    [MethodImpl(Hot)]
    public static void Add(
        in SketchingMatrix s, CsrMatrix<T> a, long offset, Span2D<T> sketch, Workspace? workspace, CancellationToken token)
    {
        using Scope scope = Workspace.Enter(workspace);
        if (a.NonZeros == 0) return;
        bool transforms = s.IsHadamard && (double)a.NonZeros * s.Rows > (double)TransformCost * a.Rows * a.Columns;
        fixed (int* starts = a.RowStarts, indices = a.ColumnIndices)
        fixed (T* values = a.Values, pin = sketch)
        {
            var view = new CsrView<T>(starts, indices, values, a.Rows, a.Columns);
            if (s.IsHashed) AddHashed(s.Hashed, view, offset, new(sketch), scope, token);
            else if (transforms) AddAsDense(s, view, offset, new(sketch), scope, token);
            else scope.For(s.Dense.Strips, new StripJob(s.Dense, view, offset, new(sketch), token));
        }
    }

    [MethodImpl(Hot)]
    private static void AddHashed(
        HashedEntries entries, CsrView<T> a, long offset, MatrixView<T> sketch, Scope scope, CancellationToken token)
    {
        // Tasks that shared a band would each read the whole input to find their few rows in it.
        int parts = a.Work * entries.Bands < LeastParallelWork ? 1 : Math.Min(scope.Threads, entries.Bands);
        T* values = scope.RentPointer<T>(2L * entries.Bands);
        entries.FillValues(values);
        scope.For(parts, new HashedJob(entries, a, offset, values, sketch, parts, token));
    }

    [MethodImpl(Hot)]
    private static void AddAsDense(
        SketchingMatrix s, CsrView<T> a, long offset, MatrixView<T> sketch, Scope scope, CancellationToken token)
    {
        nint block = HadamardSketch<T>.BlockRows(s.Rows);
        Span2D<T> space = scope.RentMatrix<T>((int)Math.Min(block, a.Rows), (int)a.Columns);
        for (nint first = 0, rows; first < a.Rows; first += rows)
        {
            rows = Math.Min(a.Rows - first, block - (nint)((offset + first) % block));
            Matrices.Clear(space);
            MatrixView<T> panel = new MatrixView<T>(space).Block(0, 0, rows, a.Columns);
            for (nint i = 0; i < rows; i++)
            {
                for (nint entry = a.Starts[first + i]; entry < a.Starts[first + i + 1]; entry++)
                    panel[i, a.Indices[entry]] = a.Values[entry];
            }

            s.Add(panel, offset + first, sketch, scope.Workspace, token);
        }
    }

    // A task is a range of the sketch's rows, and passes over the entries of S that lie outside it.
    [method: MethodImpl(Inline)]
    private readonly struct HashedJob(
        HashedEntries entries, CsrView<T> a, long offset, T* values, MatrixView<T> sketch, int parts,
        CancellationToken token) : IJob
    {
        [MethodImpl(Hot)]
        public void Execute(int task, Worker worker)
        {
            using Scope scope = Workspace.Enter(worker.Workspace);
            nint pass = Math.Clamp(TargetsPerPass / entries.Bands, 1, a.Rows);
            nint top = (nint)((long)entries.Rows * task / parts), bottom = (nint)((long)entries.Rows * (task + 1) / parts);
            uint* space = scope.RentPointer<uint>(pass * entries.Bands);
            for (nint first = 0; first < a.Rows; first += pass)
            {
                token.ThrowIfCancellationRequested();
                var targets = new MatrixView<uint>(space, Math.Min(pass, a.Rows - first), entries.Bands, entries.Bands);
                entries.FillTargets(offset + first, targets);
                Scatter(a.Slice(first, first + targets.Rows), targets, values, sketch, top, bottom);
            }
        }

        [MethodImpl(Standalone)]
        private static void Scatter(
            CsrView<T> a, MatrixView<uint> targets, T* values, MatrixView<T> sketch, nint top, nint bottom)
        {
            uint* target = targets.Start;
            Poller poller = default;
            for (nint i = 0; i < a.Rows; i++)
            {
                poller.Count((long)(a.Starts[i + 1] - a.Starts[i]) * targets.Columns);
                for (nint band = 0; band < targets.Columns; band++, target++)
                {
                    nint row = (nint)(*target >> 1);
                    if ((nuint)(row - top) >= (nuint)(bottom - top)) continue;
                    T value = values[(2 * band) + (*target & 1)];
                    T* sums = sketch.Row(row);
                    for (nint entry = a.Starts[i], end = a.Starts[i + 1]; entry < end; entry++)
                        sums[a.Indices[entry]] += value * a.Values[entry];
                }
            }
        }
    }

    // A task is a strip of the sketch's rows. It is summed transposed, so that an entry of the input updates adjacent numbers.
    [method: MethodImpl(Inline)]
    private readonly struct StripJob(
        DenseEntries entries, CsrView<T> a, long offset, MatrixView<T> sketch, CancellationToken token) : IJob
    {
        [MethodImpl(Hot)]
        public void Execute(int task, Worker worker)
        {
            using Scope scope = Workspace.Enter(worker.Workspace);
            nint top = (nint)task * Strip, height = Math.Min(Strip, entries.Rows - top);
            MatrixView<T> band = sketch.Block(top, 0, height, a.Columns);
            nint stride = Math.Min(Strip, entries.Rows);
            var sums = new MatrixView<T>(scope.RentPointer<T>((long)a.Columns * stride), a.Columns, height, stride);
            T* space = scope.RentPointer<T>(TileRows * Strip);
            Matrices.Transpose(band, sums);
            for (nint first = 0; first < a.Rows; first += TileRows)
            {
                token.ThrowIfCancellationRequested();
                CsrView<T> rows = a.Slice(first, Math.Min(first + TileRows, a.Rows));
                if (rows.Starts[0] == rows.Starts[rows.Rows]) continue;
                entries.Fill(task, offset + first, new MatrixView<T>(space, rows.Rows, Strip, Strip));
                Simd.Run<T, Spread>(new(Precision<T>.Of(entries.Scale), rows, space, sums));
            }

            Matrices.Transpose(sums, band);
        }
    }

    /// <summary><c>sums += scale·aᵀ·tile</c>.</summary>
    [method: MethodImpl(Inline)]
    private readonly struct Spread(T scale, CsrView<T> a, T* tile, MatrixView<T> sums) : ISimdKernel<T>
    {
        [MethodImpl(Hot)]
        public void Run<V>()
            where V : unmanaged, IVector<V, T>
        {
            (CsrView<T> rows, MatrixView<T> to, T factor) = (a, sums, scale);
            V mask = RowUpdate<T, V>.LastMask(to.Columns);
            T* column = tile;
            for (nint i = 0; i < rows.Rows; i++, column += Strip)
            {
                for (nint entry = rows.Starts[i], end = rows.Starts[i + 1]; entry < end; entry++)
                    RowUpdate<T, V>.AddScaled(factor * rows.Values[entry], column, to.Row(rows.Indices[entry]), to.Columns, mask);
            }
        }
    }
}
