namespace FastSketch.Sparse;

/// <summary><c>y = alpha·A·x + beta·y</c> for dense x and y: a row of y is summed in registers from rows of x.</summary>
[method: MethodImpl(Inline)]
internal readonly unsafe struct BlockProduct<T>(T alpha, CsrView<T> a, MatrixView<T> x, T beta, MatrixView<T> y, int parts)
    : IJob, ISimdKernel<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    // A wide block passes over this many rows once per band, while their entries are still in the cache.
    private const int RowsPerPass = 32;

    // The columns whose totals a long row keeps on the stack.
    private const int LongRowBand = 256;

    // Doubles do not drift, but a hub's row must still poll for cancellation.
    private static int LongestRun { [MethodImpl(Inline)] get => Precision<T>.IsDouble ? 1 << 14 : LongSum.Run; }

    [MethodImpl(Hot)]
    public static void Run(T alpha, in CsrView<T> a, in MatrixView<T> x, T beta, in MatrixView<T> y, Workspace? workspace)
    {
        int parts = Tasks.Brief(a.Work * (1 + (x.Columns / 8)), workspace);
        Tasks.Run(parts, new BlockProduct<T>(alpha, a, x, beta, y, parts), workspace);
    }

    [MethodImpl(Hot)]
    public void Execute(int task, Worker worker)
    {
        nint first = a.FirstRowOf(task, parts), end = a.FirstRowOf(task + 1, parts);
        Simd.Run<T, BlockProduct<T>>(new(alpha, a.Slice(first, end), x, beta, y.Block(first, 0, end - first, y.Columns), 1));
    }

    [MethodImpl(Hot)]
    public void Run<V>()
        where V : unmanaged, IVector<V, T>
    {
        for (nint first = 0, end; first < a.Rows; first = end)
        {
            end = EndOfPass(first);
            if (end == first)
            {
                LongRow(end++);
                continue;
            }

            nint column = 0;
            for (; column + (8 * V.Count) <= x.Columns; column += 8 * V.Count) Band<V, N8, No>(first, end, column);
            for (; column + (4 * V.Count) <= x.Columns; column += 4 * V.Count) Band<V, N4, No>(first, end, column);
            for (; column + (2 * V.Count) <= x.Columns; column += 2 * V.Count) Band<V, N2, No>(first, end, column);
            for (; column + V.Count <= x.Columns; column += V.Count) Band<V, N1, No>(first, end, column);
            if (column < x.Columns) Band<V, N1, Yes>(first, end, column);
        }
    }

    // A pass stops before a long row.
    [MethodImpl(Inline)]
    private nint EndOfPass(nint row)
    {
        nint end = Math.Min(row + RowsPerPass, a.Rows);
        if (a.Starts[end] - a.Starts[row] <= LongestRun) return end;
        while (row < end && a.Starts[row + 1] - a.Starts[row] <= LongestRun) row++;
        return row;
    }

    // Each run of the row is multiplied as a matrix of its own.
    [MethodImpl(Standalone)]
    private void LongRow(nint row)
    {
        T* sums = stackalloc T[LongRowBand];
        double* totals = stackalloc double[LongRowBand];
        int* run = stackalloc int[2];
        var piece = new CsrView<T>(run, a.Indices, a.Values, 1, a.Columns);
        for (nint column = 0; column < x.Columns; column += LongRowBand)
        {
            nint width = Math.Min(LongRowBand, x.Columns - column);
            BlockProduct<T> band = new(T.One, piece, x.Block(0, column, x.Rows, width), T.Zero, new(sums, 1, width, width), 1);
            new Span<double>(totals, (int)width).Clear();
            for (run[0] = a.Starts[row]; run[0] < a.Starts[row + 1]; run[0] = run[1])
            {
                Cancellation.Poll();
                run[1] = run[0] + Math.Min(LongestRun, a.Starts[row + 1] - run[0]);
                Simd.Run<T, BlockProduct<T>>(band);
                LongSum.Add(sums, totals, width);
            }

            LongSum.Finish(alpha, totals, beta, y.Row(row) + column, width);
        }
    }

    // N vectors of columns, or the part of one that is left.
    [MethodImpl(Standalone)]
    private void Band<V, N, TPartial>(nint row, nint endRow, nint column)
        where V : unmanaged, IVector<V, T>
        where N : unmanaged
    {
        CsrView<T> matrix = a;
        T* source = x.Start + column, target = y.Row(row) + column;
        nint stride = x.Stride;
        V mask = V.FirstLanes((int)(x.Columns - column));
        for (nint entry = matrix.Starts[row]; row < endRow; row++, target += y.Stride)
        {
            ReadAhead.Of(matrix.Values + entry);
            V s0 = V.Zero, s1 = V.Zero, s2 = V.Zero, s3 = V.Zero, s4 = V.Zero, s5 = V.Zero, s6 = V.Zero, s7 = V.Zero;
            for (nint end = matrix.Starts[row + 1]; entry < end; entry++)
            {
                V value = V.Broadcast(matrix.Values[entry]);
                T* from = source + (matrix.Indices[entry] * stride);
                s0 = V.MultiplyAdd(value, typeof(TPartial) == typeof(Yes) ? V.Load(from, mask) : V.Load(from), s0);
                if (sizeof(N) == 1) continue;
                s1 = V.MultiplyAdd(value, V.Load(from + V.Count), s1);
                if (sizeof(N) == 2) continue;
                s2 = V.MultiplyAdd(value, V.Load(from + (2 * V.Count)), s2);
                s3 = V.MultiplyAdd(value, V.Load(from + (3 * V.Count)), s3);
                if (sizeof(N) == 4) continue;
                s4 = V.MultiplyAdd(value, V.Load(from + (4 * V.Count)), s4);
                s5 = V.MultiplyAdd(value, V.Load(from + (5 * V.Count)), s5);
                s6 = V.MultiplyAdd(value, V.Load(from + (6 * V.Count)), s6);
                s7 = V.MultiplyAdd(value, V.Load(from + (7 * V.Count)), s7);
            }

            if (typeof(TPartial) == typeof(Yes))
            {
                s0 *= V.Broadcast(alpha);
                V.Store(target, beta == T.Zero ? s0 : V.MultiplyAdd(V.Broadcast(beta), V.Load(target, mask), s0), mask);
                continue;
            }

            Store(target, 0, s0);
            if (sizeof(N) == 1) continue;
            Store(target, 1, s1);
            if (sizeof(N) == 2) continue;
            Store(target, 2, s2);
            Store(target, 3, s3);
            if (sizeof(N) == 4) continue;
            Store(target, 4, s4);
            Store(target, 5, s5);
            Store(target, 6, s6);
            Store(target, 7, s7);
        }
    }

    [MethodImpl(Inline)]
    private void Store<V>(T* row, int vector, V sum)
        where V : unmanaged, IVector<V, T>
    {
        T* target = row + (vector * V.Count);
        sum *= V.Broadcast(alpha);
        V.Store(target, beta == T.Zero ? sum : V.MultiplyAdd(V.Broadcast(beta), V.Load(target), sum));
    }
}
