namespace FastSketch.Sparse;

/// <summary><c>y = alpha·Aᵀ·x + beta·y</c> for a vector or a block: each row of A is scattered into y.</summary>
/// <remarks>
/// Threads cannot share an entry of y. If y is small beside A, parts of the rows get a y each, and how many follows from the
/// shape alone. Otherwise each thread owns a range of y and takes from every row what falls in it, in the order of one thread.
/// </remarks>
[method: MethodImpl(Inline)]
internal readonly unsafe struct ScatterProduct<T, TSum>(
    T alpha, CsrView<T> a, MatrixView<T> x, MatrixView<TSum> y, nint low, nint high) : ISimdKernel<TSum>
    where T : unmanaged, IFloatingPointIeee754<T>
    where TSum : unmanaged, IFloatingPointIeee754<TSum>
{
    private const int MaxCopies = 16, MaxCopySize = 1 << 18, WorkPerCopiedEntry = 32, SamplesPerRange = 128;

    [MethodImpl(Hot)]
    public static void Run(T alpha, in CsrView<T> a, in MatrixView<T> x, TSum beta, in MatrixView<TSum> y, Workspace? workspace)
    {
        using Scope scope = Workspace.Enter(workspace);
        if (y.Rows == 0 || y.Columns == 0) return;
        long work = a.Work * (1 + (x.Columns / 8));
        int copies = (int)Math.Min(Math.Min(a.Work / WorkPerCopiedEntry / a.Columns, work / Tasks.Work), MaxCopies);
        if (copies > 1 && (long)y.Rows * y.Columns <= MaxCopySize)
        {
            // A line apart, so that threads do not write to the same one.
            nint size = y.Rows * y.Columns, stride = size + Caches.Line;
            TSum* sums = scope.RentPointer<TSum>(copies * (long)stride);
            scope.For(copies, new CopyJob(alpha, a, x, new MatrixView<TSum>(sums, copies, size, stride)));
            AddUp(new MatrixView<TSum>(sums, copies, size, stride), beta, y);
            return;
        }

        int ranges = Tasks.For(work, workspace, perThread: 1);
        if (ranges > 1 && !RangesPay(a, x.Columns)) ranges = 1;
        int* limits = scope.RentPointer<int>(ranges + 1);
        SplitColumns(a, new Span<int>(limits, ranges + 1), scope);
        scope.For(ranges, new RangeJob(alpha, a, x, beta, y, limits));
    }

    [MethodImpl(Inline)]
    public void Run<V>()
        where V : unmanaged, IVector<V, TSum>
    {
        if (x.Columns > 1) Scatter<V, Yes, Yes>();
        else if (high - low < a.Columns || y.Stride != 1) Scatter<V, No, Yes>();
        else Scatter<V, No, No>();
    }

    [MethodImpl(Hot)]
    private static void InStretches(T alpha, in CsrView<T> a, in MatrixView<T> x, in MatrixView<TSum> y, nint low, nint high)
    {
        int stretches = Tasks.Stretches(a.Work * (1 + (x.Columns / 8)));
        for (int stretch = 0; stretch < stretches; stretch++)
        {
            if (stretch > 0) Cancellation.Poll();
            nint first = a.FirstRowOf(stretch, stretches), end = a.FirstRowOf(stretch + 1, stretches);
            MatrixView<T> rows = x.Block(first, 0, end - first, x.Columns);
            Simd.Run<TSum, ScatterProduct<T, TSum>>(new(alpha, a.Slice(first, end), rows, y, low, high));
        }
    }

    [MethodImpl(Standalone)]
    private void Scatter<V, TBlock, TPart>()
        where V : unmanaged, IVector<V, TSum>
    {
        CsrView<T> matrix = a;
        T* source = x.Start;
        TSum* target = y.Start;
        nint stride = typeof(TPart) == typeof(Yes) ? y.Stride : 1, width = x.Columns, first = low, last = high;
        for (nint row = 0; row < matrix.Rows; row++, source += x.Stride)
        {
            nint entry = matrix.Starts[row], end = matrix.Starts[row + 1];
            if (typeof(TPart) == typeof(Yes))
            {
                if (entry == end || matrix.Indices[entry] >= last || matrix.Indices[end - 1] < first) continue;
                while (matrix.Indices[entry] < first) entry++;
                while (matrix.Indices[end - 1] >= last) end--;
            }

            ReadAhead.Of(matrix.Values + entry);
            if (typeof(TBlock) == typeof(No))
            {
                AddRow(Term(alpha * *source), matrix, entry, end, target, stride);
                continue;
            }

            for (; entry < end; entry++)
            {
                V factor = V.Broadcast(Term(alpha * matrix.Values[entry]));
                LongSum.AddScaled(factor, source, target + (matrix.Indices[entry] * stride), width);
            }
        }
    }

    [MethodImpl(Inline)]
    private static TSum Term(T value) => LongSum.Term<T, TSum>(value);

    // The columns of a row differ, so two sums can be read before either is written.
    [MethodImpl(Inline)]
    private static void AddRow(TSum factor, in CsrView<T> a, nint entry, nint end, TSum* y, nint stride)
    {
        for (; entry < end - 1; entry += 2)
        {
            nint i = a.Indices[entry] * stride, j = a.Indices[entry + 1] * stride;
            (y[i], y[j]) = (y[i] + (factor * Term(a.Values[entry])), y[j] + (factor * Term(a.Values[entry + 1])));
        }

        if (entry < end) y[a.Indices[entry] * stride] += factor * Term(a.Values[entry]);
    }

    // Every owner visits every row. That is cheap if rows are long, or so narrow that most belong to one owner.
    [MethodImpl(Hot)]
    private static bool RangesPay(in CsrView<T> a, nint width)
    {
        if (a.Starts[a.Rows] * (long)width >= 16L * a.Rows) return true;
        int narrow = 0;
        for (int i = 0; i < SamplesPerRange; i++)
        {
            int* start = a.Starts + Tasks.Sample(i, (int)a.Rows);
            if (start[0] < start[1] && a.Indices[start[1] - 1] - a.Indices[start[0]] < a.Columns / 8) narrow++;
        }

        return narrow > SamplesPerRange / 2;
    }

    // Quantiles of a sample of the entries' columns give ranges with about equally many entries.
    [MethodImpl(Hot)]
    private static void SplitColumns(in CsrView<T> a, Span<int> limits, Scope scope)
    {
        (limits[0], limits[^1]) = (0, (int)a.Columns);
        if (limits.Length == 2) return;
        Span<int> sample = scope.Rent<int>(SamplesPerRange * (limits.Length - 1));
        for (int i = 0; i < sample.Length; i++) sample[i] = a.Indices[Tasks.Sample(i, a.Starts[a.Rows])];
        sample.Sort();
        for (int range = 1; range < limits.Length - 1; range++) limits[range] = sample[range * SamplesPerRange];
    }

    [MethodImpl(Hot)]
    private static void AddUp(in MatrixView<TSum> sums, TSum beta, in MatrixView<TSum> y)
    {
        var total = new Span<TSum>(sums.Start, (int)sums.Columns);
        for (nint copy = 1; copy < sums.Rows; copy++)
            Vectors.AddScaled(TSum.One, new Span<TSum>(sums.Row(copy), total.Length), total);
        Scale(beta, y);
        for (nint i = 0; i < y.Rows; i++)
        {
            for (nint j = 0; j < y.Columns; j++) y[i, j] += sums.Start[(i * y.Columns) + j];
        }
    }

    [MethodImpl(Hot)]
    private static void Scale(TSum beta, in MatrixView<TSum> y)
    {
        if (beta == TSum.One) return;
        nint step = y.Stride == y.Columns ? Math.Max(1, Poller.Interval / y.Columns) : 1;
        Poller poller = default;
        for (nint i = 0; i < y.Rows; i += step)
        {
            var run = new Span<TSum>(y.Row(i), (int)(Math.Min(step, y.Rows - i) * y.Columns));
            poller.Count(run.Length);
            if (beta == TSum.Zero) run.Clear();
            else Vectors.Scale(beta, run, run);
        }
    }

    private readonly struct CopyJob(T alpha, CsrView<T> a, MatrixView<T> x, MatrixView<TSum> sums) : IJob
    {
        [MethodImpl(Hot)]
        public void Execute(int task, Worker worker)
        {
            nint first = a.FirstRowOf(task, (int)sums.Rows), end = a.FirstRowOf(task + 1, (int)sums.Rows);
            var copy = new MatrixView<TSum>(sums.Row(task), a.Columns, x.Columns, x.Columns);
            Scale(TSum.Zero, copy);
            MatrixView<T> rows = x.Block(first, 0, end - first, x.Columns);
            InStretches(alpha, a.Slice(first, end), rows, copy, 0, a.Columns);
        }
    }

    private readonly struct RangeJob(T alpha, CsrView<T> a, MatrixView<T> x, TSum beta, MatrixView<TSum> y, int* limits)
        : IJob
    {
        [MethodImpl(Hot)]
        public void Execute(int task, Worker worker)
        {
            (int low, int high) = (limits[task], limits[task + 1]);
            if (low == high) return;
            Scale(beta, y.Block(low, 0, high - low, y.Columns));
            InStretches(alpha, a, x, y, low, high);
        }
    }
}
