namespace FastSketch.Kernels;

/// <summary><c>y = aᵀ·(b·x)</c> in one pass over the rows. If a is b, memory is read once instead of twice.</summary>
internal static unsafe class ChainedProduct
{
    private const int Group = 4, MaxTasks = 32, EntriesPerTask = 1 << 16, RowsPerTask = 64;

    // A task sums runs of rows apart, so that floats do not drift, and polls for cancellation between them.
    private const int EntriesPerRun = 8 * Poller.Interval;

    /// <summary>The operands have the same number of rows. Nothing is checked.</summary>
    [MethodImpl(Hot)]
    public static void Multiply<T>(ReadOnlySpan2D<T> a, ReadOnlySpan2D<T> b, ReadOnlySpan<T> x, Span<T> y, Workspace? workspace)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        using Scope scope = Workspace.Enter(workspace);
        int tasks = (int)Math.Clamp(Math.Min(a.Length / EntriesPerTask, a.Height / RowsPerTask), 1, MaxTasks);

        // A line apart, so that no two threads write to one.
        int line = 64 / sizeof(T);
        nint stride = ((nint)y.Length + line - 1) & -line;
        var parts = new MatrixView<T>(scope.RentPointer<T>(tasks * stride), tasks, y.Length, stride);
        fixed (T* pinA = a, pinB = b, pinX = x) scope.For(tasks, new Job<T>(new(a), new(b), pinX, parts));

        y.Clear();
        for (int task = 0; task < tasks; task++) Vectors.AddScaled(T.One, new(parts.Row(task), y.Length), y);
    }

    [MethodImpl(Hot)]
    private static void Run<T, V>(MatrixView<T> a, MatrixView<T> b, T* x, T* y)
        where T : unmanaged, IFloatingPointIeee754<T>
        where V : unmanaged, IVector<V, T>
    {
        new Span<T>(y, (int)a.Columns).Clear();
        T* dots = stackalloc T[Group];
        nint grouped = a.Rows - (a.Rows % Group), shared = Math.Min(a.Columns, b.Columns) / V.Count * V.Count;
        for (int i = 0; i < Group && grouped > 0; i++) dots[i] = VectorLoops<T, V>.Dot(b.Row(i), x, b.Columns);

        // While a group of rows is added from the cache, the next one arrives from memory for its dot products.
        T* weights = stackalloc T[Group];
        for (nint row = 0; row + Group < grouped; row += Group)
        {
            for (int i = 0; i < Group; i++) weights[i] = dots[i];
            AddAndDot<T, V>(a.Row(row), a.Stride, weights, y, b.Row(row + Group), b.Stride, x, dots, shared);
            for (int i = 0; i < Group && shared < a.Columns; i++)
                VectorLoops<T, V>.Combine(weights[i], a.Row(row + i) + shared, T.One, y + shared, a.Columns - shared);
            for (int i = 0; i < Group && shared < b.Columns; i++)
                dots[i] += VectorLoops<T, V>.Dot(b.Row(row + Group + i) + shared, x + shared, b.Columns - shared);
        }

        for (nint row = Math.Max(0, grouped - Group); row < a.Rows; row++)
            VectorLoops<T, V>.Combine(VectorLoops<T, V>.Dot(b.Row(row), x, b.Columns), a.Row(row), T.One, y, a.Columns);
    }

    // y += Σ weights[i]·a[i] and dots[i] = b[i]·x for a group of rows of each, over whole vectors.
    [MethodImpl(Standalone)]
    private static void AddAndDot<T, V>(T* a, nint strideA, T* weights, T* y, T* b, nint strideB, T* x, T* dots, nint length)
        where T : unmanaged, IFloatingPointIeee754<T>
        where V : unmanaged, IVector<V, T>
    {
        V w0 = V.Broadcast(weights[0]), w1 = V.Broadcast(weights[1]), w2 = V.Broadcast(weights[2]), w3 = V.Broadcast(weights[3]);
        V d0 = V.Zero, d1 = V.Zero, d2 = V.Zero, d3 = V.Zero;
        T* a2 = a + (2 * strideA), b2 = b + (2 * strideB);
        nint ahead = Group * strideB;
        for (T* end = x + length; x < end; x += V.Count, y += V.Count, a += V.Count, a2 += V.Count, b += V.Count, b2 += V.Count)
        {
            // The processor's own prefetching stops at every page, so the next group is asked for here.
            Simd.Prefetch(b + ahead);
            Simd.Prefetch(b + ahead + strideB);
            Simd.Prefetch(b2 + ahead);
            Simd.Prefetch(b2 + ahead + strideB);

            V entries = V.Load(x);
            d0 = V.MultiplyAdd(V.Load(b), entries, d0);
            d1 = V.MultiplyAdd(V.Load(b + strideB), entries, d1);
            d2 = V.MultiplyAdd(V.Load(b2), entries, d2);
            d3 = V.MultiplyAdd(V.Load(b2 + strideB), entries, d3);

            V sum = V.MultiplyAdd(V.Load(a + strideA), w1, V.Load(a) * w0);
            V.Store(y, V.Load(y) + V.MultiplyAdd(V.Load(a2 + strideA), w3, V.MultiplyAdd(V.Load(a2), w2, sum)));
        }

        (dots[0], dots[1], dots[2], dots[3]) = (V.Sum(d0), V.Sum(d1), V.Sum(d2), V.Sum(d3));
    }

    [method: MethodImpl(Inline)]
    private readonly struct Job<T>(MatrixView<T> a, MatrixView<T> b, T* x, MatrixView<T> parts) : IJob
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        [MethodImpl(Hot)]
        public void Execute(int task, Worker worker)
        {
            nint first = (nint)((long)a.Rows * task / parts.Rows), rows = (nint)((long)a.Rows * (task + 1) / parts.Rows) - first;
            nint run = Math.Clamp(EntriesPerRun / (a.Columns + b.Columns + 1), Group, LongSum.Run);
            T* sums = parts.Row(task);
            if (rows <= run)
            {
                Multiply(first, rows, sums);
                return;
            }

            using Scope scope = Workspace.Enter(worker.Workspace);
            double* totals = scope.RentPointer<double>(a.Columns);
            new Span<double>(totals, (int)a.Columns).Clear();
            for (nint done = 0; done < rows; done += run)
            {
                Cancellation.Poll();
                Multiply(first + done, Math.Min(run, rows - done), sums);
                LongSum.Add(sums, totals, a.Columns);
            }

            LongSum.Finish(T.One, totals, T.Zero, sums, a.Columns);
        }

        [MethodImpl(Inline)]
        private void Multiply(nint first, nint rows, T* y)
        {
            MatrixView<T> left = a.Block(first, 0, rows, a.Columns), right = b.Block(first, 0, rows, b.Columns);
            Simd.Run<T, Kernel<T>>(new(left, right, x, y));
        }
    }

    [method: MethodImpl(Inline)]
    private readonly struct Kernel<T>(MatrixView<T> a, MatrixView<T> b, T* x, T* y) : ISimdKernel<T>
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        [MethodImpl(Inline)]
        public void Run<V>() where V : unmanaged, IVector<V, T> => Run<T, V>(a, b, x, y);
    }
}
