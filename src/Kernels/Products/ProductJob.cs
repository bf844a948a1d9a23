namespace FastSketch.Kernels;

/// <summary>
/// Shares a product between threads. C is cut into a grid to suit their number, which changes no bit. A long inner dimension
/// is cut into parts whose results are added in order; that affects rounding, so it follows from the shape alone.
/// </summary>
internal unsafe struct ProductJob<T, V> : IJob
    where T : unmanaged, IFloatingPointIeee754<T>
    where V : unmanaged, IVector<V, T>
{
    private const int MaxParts = 16, MaxPartialBytes = 4 << 20, MinPartDepth = 2048;

    // Vector multiply-adds that are worth handing to another thread: some ten microseconds.
    private const int MinTaskWork = 1 << 16;

    // Each slab rounds C once more. Floats take so many, and no slab has fewer terms than the least.
    private const int MaxSlabs = LongSum.Run / 2, LeastSlab = 32;

    private Product<T> _product;
    private Blocking<T, V> _blocking;
    private int _parts, _gridRows, _gridColumns;
    private T* _panels, _partials;

    private readonly nint PartialStride { [MethodImpl(Inline)] get => Tiles<T, V>.Pad(_product.C.Columns); }

    [MethodImpl(Inline)]
    public static void Run(in Product<T> product, Workspace? workspace)
    {
        if (Precision<T>.IsDouble || product.Depth <= MaxSlabs * LeastSlab) RunAtOnce(product, workspace);
        else RunDeep(product, workspace);
    }

    [MethodImpl(Standalone)]
    private static void RunDeep(in Product<T> product, Workspace? workspace)
    {
        MatrixView<T> c = product.C;
        long slab = new Blocking<T, V>(product, c.Rows, c.Columns).Depth;
        nint run = (nint)Math.Min(MaxSlabs * slab * Parts(product), product.Depth);
        RunAtOnce(product.Terms(0, run), workspace);
        if (run == product.Depth) return;

        using Scope scope = Workspace.Enter(workspace);
        MatrixView<T> sums = Scratch<T>.Matrix(c.Rows, c.Columns, scope);
        for (nint first = run; first < product.Depth; first += run)
        {
            Product<T> next = product.Terms(first, Math.Min(run, product.Depth - first));
            RunAtOnce(next with { C = sums, Beta = T.Zero }, scope.Workspace);
            for (nint i = 0; i < c.Rows; i++) VectorLoops<T, V>.Combine(T.One, sums.Row(i), T.One, c.Row(i), product.Width(i));
        }
    }

    [MethodImpl(Standalone)]
    private static void RunAtOnce(in Product<T> product, Workspace? workspace)
    {
        using Scope scope = Workspace.Enter(workspace);
        (nint rows, nint columns) = (product.C.Rows, product.C.Columns);

        // Reading B costs about as much as one more strip.
        double work = (double)(rows + Tiles<T, V>.Rows) * Tiles<T, V>.Pad(columns) * product.Depth / V.Count;
        int threads = (int)Math.Clamp(work / MinTaskWork, 1, scope.Threads);

        ProductJob<T, V> job = default;
        job._product = product;
        job._parts = Parts(product);
        if (job._parts > 1) job._partials = scope.RentPointer<T>((job._parts - 1) * rows * job.PartialStride);
        job.Plan(threads);
        for (int fit; threads > 1 && (fit = scope.ThreadsWithRoom(threads, job._blocking.Scratch * sizeof(T))) < threads;)
            job.Plan(threads = fit);
        job._panels = scope.RentPointer<T>(job._blocking.Scratch * threads);

        int tasks = job._parts * job._gridRows * job._gridColumns;
        if (threads > 1) scope.For(tasks, job, threads);
        else for (int task = 0; task < tasks; task++) job.Execute(task, default);
        for (int part = 1; part < job._parts; part++) job.AddPartial(part);
    }

    [MethodImpl(Inline)]
    private void Plan(int threads)
    {
        (nint rows, nint columns) = (_product.C.Rows, _product.C.Columns);
        ChooseGrid((threads + _parts - 1) / _parts);
        _blocking = new(
            _product,
            _gridRows == 1 || _product.Diagonal != Product<T>.Whole ? rows : (rows / _gridRows) + Tiles<T, V>.Rows,
            _gridColumns == 1 ? columns : (columns / _gridColumns) + V.Count);
    }

    [MethodImpl(Hot)]
    public readonly void Execute(int task, Worker worker)
    {
        Product<T> piece = _product;
        (int cell, int part) = Math.DivRem(task, _parts);
        if (_parts > 1)
        {
            nint first = Cut(piece.Depth, part, _parts, 16);
            piece = piece.Terms(first, Cut(piece.Depth, part + 1, _parts, 16) - first);
            if (part > 0) (piece.C, piece.Beta) = (Partial(part), T.Zero);
        }

        if (_gridRows * _gridColumns > 1)
        {
            (int i, int j) = Math.DivRem(cell, _gridColumns);
            nint row = FirstRow(i), column = Cut(piece.C.Columns, j, _gridColumns, V.Count);
            piece = piece.Block(row, column, FirstRow(i + 1) - row, Cut(piece.C.Columns, j + 1, _gridColumns, V.Count) - column);
        }

        BlockedProduct<T, V>.Run(piece, _blocking, _panels + (worker.Index * _blocking.Scratch));
    }

    [MethodImpl(Inline)]
    private static int Parts(in Product<T> product)
    {
        if (product.Depth < 2 * MinPartDepth) return 1;
        long byDepth = product.Depth / Math.Max(MinPartDepth, 8L * Math.Min(product.C.Rows, product.C.Columns));
        long byMemory = MaxPartialBytes / sizeof(T) / ((long)product.C.Rows * Tiles<T, V>.Pad(product.C.Columns));
        return 1 << BitOperations.Log2((ulong)Math.Min(Math.Min(byDepth, byMemory), MaxParts));
    }

    // Where piece `index` of `count` starts, on a multiple of `unit`.
    [MethodImpl(Inline)]
    private static nint Cut(nint total, int index, int count, int unit) =>
        (nint)Math.Min((total + unit - 1L) / unit * index / count * unit, total);

    // The rows of a triangle grow longer, so equal shares of it end at square roots.
    [MethodImpl(Hot)]
    private readonly nint FirstRow(int index)
    {
        const int Steps = 1 << 16;
        double share = (double)index / _gridRows;
        return _product.Diagonal == Product<T>.Whole
            ? Cut(_product.C.Rows, index, _gridRows, Tiles<T, V>.Rows)
            : Cut(_product.C.Rows, (int)(Math.Sqrt(share) * Steps), Steps, Tiles<T, V>.Rows);
    }

    // Each row of the grid reads all of B and each column all of A: take the grid that moves least.
    [MethodImpl(Hot)]
    private void ChooseGrid(int cells)
    {
        (_gridRows, _gridColumns) = (cells, 1);
        if (cells == 1 || _product.Diagonal != Product<T>.Whole) return;
        double sizeA = _product.C.Rows, sizeB = _product.C.Columns, least = double.MaxValue;
        for (int rows = cells; rows >= 1; rows--)
        {
            double moved = (rows * sizeB) + (cells / rows * sizeA);
            if (cells % rows == 0 && moved < least) (least, _gridRows, _gridColumns) = (moved, rows, cells / rows);
        }
    }

    [MethodImpl(Inline)]
    private readonly MatrixView<T> Partial(int part) =>
        new(_partials + ((part - 1) * _product.C.Rows * PartialStride), _product.C.Rows, _product.C.Columns, PartialStride);

    [MethodImpl(Hot)]
    private readonly void AddPartial(int part)
    {
        MatrixView<T> partial = Partial(part);
        for (nint i = 0; i < partial.Rows; i++)
            VectorLoops<T, V>.Combine(T.One, partial.Row(i), T.One, _product.C.Row(i), _product.Width(i));
    }
}
