namespace FastSketch.Kernels;

/// <summary>Shares a tall input between threads, for the kinds of S that take only a few operations per entry.</summary>
/// <remarks>
/// The rows are cut by the shape alone. The first shard is added straight to the sketch and each other one to a blank, and the
/// blanks are added in order, so the number of threads changes no bit.
/// </remarks>
internal static unsafe class Shards<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    // A shard updates each row of its blank so often that clearing and adding the blank costs next to nothing.
    private const int UpdatesPerRow = 48, LeastUpdates = 1 << 20, UpdatesPerTransform = 4;

    /// <summary><c>sketch += S[:, offset..]·a</c>.</summary>
    [MethodImpl(Hot)]
    public static void Add(
        in SketchingMatrix s, in MatrixView<T> a, long offset, in MatrixView<T> sketch, Scope scope, CancellationToken token)
    {
        long least = Math.Max((long)UpdatesPerRow * s.Rows, LeastUpdates / Math.Max(a.Columns, 8));
        long shards = Math.Max(1, (long)a.Rows * (s.IsHashed ? s.Bands : UpdatesPerTransform) / least);
        long height = (((a.Rows - 1) / shards) | (HadamardSketch<T>.LargestBlock - 1)) + 1;
        shards = ((a.Rows - 1) / height) + 1;

        long stride = Aligned.Stride<T>((int)sketch.Columns);
        int slots = scope.ThreadsWithRoom(shards, stride * sketch.Rows * sizeof(T));
        T* blanks = shards == 1 ? null : scope.RentPointer<T>(slots * stride * sketch.Rows);
        for (long first = 0; first < shards; first += slots)
        {
            int count = (int)Math.Min(slots, shards - first);
            var job = new Job(s, a, offset, sketch, new(blanks, sketch.Rows, sketch.Columns, (nint)stride), first, height, token);
            scope.For(count, job);
            for (int slot = first == 0 ? 1 : 0; slot < count; slot++)
            {
                MatrixView<T> blank = job.Blank(slot);
                for (nint i = 0; i < sketch.Rows; i++)
                    Vectors.AddScaled<T>(T.One, new(blank.Row(i), (int)a.Columns), new(sketch.Row(i), (int)a.Columns));
            }
        }
    }

    [method: MethodImpl(Inline)]
    private readonly struct Job(
        SketchingMatrix s, MatrixView<T> a, long offset, MatrixView<T> sketch, MatrixView<T> blanks, long first, long height,
        CancellationToken token) : IJob
    {
        [MethodImpl(Inline)]
        public MatrixView<T> Blank(int slot) => blanks.Block(slot * blanks.Rows, 0, blanks.Rows, blanks.Columns);

        [MethodImpl(Hot)]
        public void Execute(int task, Worker worker)
        {
            using Scope scope = Workspace.Enter(worker.Workspace);
            nint top = (nint)((first + task) * height);
            MatrixView<T> shard = a.Block(top, 0, (nint)Math.Min(height, a.Rows - top), a.Columns);
            MatrixView<T> sums = top == 0 ? sketch : Blank(task);
            for (nint i = 0; top > 0 && i < sums.Rows; i++) new Span<T>(sums.Row(i), (int)sums.Columns).Clear();
            if (s.IsHashed) HashedSketch<T>.Add(s.Hashed, shard, offset + top, sums, scope, token);
            else HadamardSketch<T>.Add(s.Seed, shard, offset + top, sums, scope, token);
        }
    }
}
