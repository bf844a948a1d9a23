namespace FastSketch.Kernels;

/// <summary>The Euclidean norms of all rows or all columns of a matrix, in one read of it.</summary>
internal static unsafe class LineNorms
{
    /// <summary>The most lines that one call measures: their sums stay in the first-level cache.</summary>
    public const int MaxLines = 2048;

    // Longer sums continue in double, so that a long float line loses no more than a short one.
    private const int Run = 4096;
    private const int Ahead = 2048;

    /// <summary>
    /// Free of overflow and underflow in the squares. A line with NaN or infinity gets a norm that is not finite.
    /// </summary>
    [MethodImpl(Hot)]
    public static void Compute<T>(in ReadOnlySpan2D<T> matrix, bool ofRows, Span<double> norms)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        fixed (T* pin = matrix)
        fixed (double* results = norms)
        {
            var all = new MatrixView<T>(matrix);
            for (nint first = 0; first < norms.Length; first += MaxLines)
            {
                nint count = Math.Min(MaxLines, norms.Length - first);
                MatrixView<T> block = ofRows ? all.Block(first, 0, count, all.Columns) : all.Block(0, first, all.Rows, count);
                Measure(block, ofRows, new Span<double>(results + first, (int)count), results + first);
            }
        }
    }

    // Lines whose squares left the range are measured again, scaled by a fixed power of two (Blue, 1978).
    [MethodImpl(Hot)]
    private static void Measure<T>(in MatrixView<T> block, bool ofRows, Span<double> norms, double* sums)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        Simd.Run<T, SquaresKernel<T>>(new(block, ofRows, T.One, sums));
        double tiny = Math.Sqrt(Precision<T>.Widen(Precision<T>.TinySquare));
        (double least, double total) = TermLoops.TakeRoots(norms);
        if (least < tiny) Remeasure(block, ofRows, norms, Precision<T>.IsDouble ? 600 : 100, 0, tiny);
        if (total > double.MaxValue) Remeasure(block, ofRows, norms, Precision<T>.IsDouble ? -600 : -80, total, total);
    }

    [MethodImpl(Standalone)]
    private static void Remeasure<T>(
        in MatrixView<T> block, bool ofRows, Span<double> norms, int exponent, double from, double to)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        double* sums = stackalloc double[MaxLines];
        Simd.Run<T, SquaresKernel<T>>(new(block, ofRows, T.ScaleB(T.One, exponent), sums));
        double unit = Math.ScaleB(1, -exponent);
        for (int i = 0; i < norms.Length; i++)
        {
            if (norms[i] >= from && norms[i] <= to) norms[i] = Math.Sqrt(sums[i]) * unit;
        }
    }

    /// <summary>Reads four rows at once, from the four quarters of the block: more streams draw more from memory.</summary>
    [MethodImpl(Standalone)]
    private static void AddRowSquares<T, V>(in MatrixView<T> block, T factor, double* sums)
        where T : unmanaged, IFloatingPointIeee754<T>
        where V : unmanaged, IVector<V, T>
    {
        T* four = stackalloc T[4];
        nint quarter = block.Rows / 4, apart = quarter * block.Stride, whole = block.Columns & -V.Count;
        V scale = V.Broadcast(factor), mask = V.FirstLanes((int)(block.Columns - whole));
        for (nint i = 0; i < quarter; i++)
        {
            T* r0 = block.Row(i), r1 = r0 + apart, r2 = r1 + apart, r3 = r2 + apart;
            V s0 = V.Zero, s1 = V.Zero, s2 = V.Zero, s3 = V.Zero;
            for (nint j = 0; j < whole; j += V.Count)
            {
                Prefetch(r0 + j, r1 + j, r2 + j, r3 + j);
                s0 = AddSquare<T, V>(scale * V.Load(r0 + j), s0);
                s1 = AddSquare<T, V>(scale * V.Load(r1 + j), s1);
                s2 = AddSquare<T, V>(scale * V.Load(r2 + j), s2);
                s3 = AddSquare<T, V>(scale * V.Load(r3 + j), s3);
            }

            if (whole < block.Columns)
            {
                s0 = AddSquare<T, V>(scale * V.Load(r0 + whole, mask), s0);
                s1 = AddSquare<T, V>(scale * V.Load(r1 + whole, mask), s1);
                s2 = AddSquare<T, V>(scale * V.Load(r2 + whole, mask), s2);
                s3 = AddSquare<T, V>(scale * V.Load(r3 + whole, mask), s3);
            }

            Reductions<T, V>.SumEach(s0, s1, s2, s3, four);
            sums[i] += Precision<T>.Widen(four[0]);
            sums[i + quarter] += Precision<T>.Widen(four[1]);
            sums[i + (2 * quarter)] += Precision<T>.Widen(four[2]);
            sums[i + (3 * quarter)] += Precision<T>.Widen(four[3]);
        }

        for (nint i = 4 * quarter; i < block.Rows; i++)
        {
            T* row = block.Row(i);
            V sum = V.Zero;
            for (nint j = 0; j < whole; j += V.Count) sum = AddSquare<T, V>(scale * V.Load(row + j), sum);
            sums[i] += Precision<T>.Widen(V.Sum(AddSquare<T, V>(scale * V.Load(row + whole, mask), sum)));
        }
    }

    [MethodImpl(Standalone)]
    private static void AddColumnSquares<T, V>(in MatrixView<T> block, T factor, double* sums)
        where T : unmanaged, IFloatingPointIeee754<T>
        where V : unmanaged, IVector<V, T>
    {
        T* partial = stackalloc T[MaxLines];
        nint whole = block.Columns & -V.Count, i = 0;
        V scale = V.Broadcast(factor), mask = V.FirstLanes((int)(block.Columns - whole));
        for (nint j = 0; j < block.Columns; j += V.Count) V.Store(partial + j, V.Zero);
        for (; i + 4 <= block.Rows; i += 4)
        {
            T* r0 = block.Row(i), r1 = r0 + block.Stride, r2 = r1 + block.Stride, r3 = r2 + block.Stride;
            for (nint j = 0; j < whole; j += V.Count)
            {
                Prefetch(r0 + j, r1 + j, r2 + j, r3 + j);
                V sum = AddSquare<T, V>(scale * V.Load(r1 + j), AddSquare<T, V>(scale * V.Load(r0 + j), V.Load(partial + j)));
                V.Store(partial + j, AddSquare<T, V>(scale * V.Load(r3 + j), AddSquare<T, V>(scale * V.Load(r2 + j), sum)));
            }
        }

        for (; i < block.Rows; i++)
        {
            T* row = block.Row(i);
            for (nint j = 0; j < whole; j += V.Count)
                V.Store(partial + j, AddSquare<T, V>(scale * V.Load(row + j), V.Load(partial + j)));
        }

        if (whole < block.Columns)
        {
            V sum = V.Zero;
            for (i = 0; i < block.Rows; i++) sum = AddSquare<T, V>(scale * V.Load(block.Row(i) + whole, mask), sum);
            V.Store(partial + whole, sum);
        }

        for (nint j = 0; j < block.Columns; j++) sums[j] += Precision<T>.Widen(partial[j]);
    }

    // The hardware's own prefetching stops at the end of every page.
    [MethodImpl(Inline)]
    private static void Prefetch(void* first, void* second, void* third, void* fourth)
    {
        Simd.Prefetch((byte*)first + Ahead);
        Simd.Prefetch((byte*)second + Ahead);
        Simd.Prefetch((byte*)third + Ahead);
        Simd.Prefetch((byte*)fourth + Ahead);
    }

    [MethodImpl(Inline)]
    private static V AddSquare<T, V>(V x, V sum)
        where T : unmanaged, IFloatingPointIeee754<T>
        where V : unmanaged, IVector<V, T> => V.MultiplyAdd(x, x, sum);

    [method: MethodImpl(Inline)]
    private readonly struct SquaresKernel<T>(MatrixView<T> block, bool ofRows, T factor, double* sums) : ISimdKernel<T>
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        [MethodImpl(Hot)]
        public void Run<V>() where V : unmanaged, IVector<V, T>
        {
            (nint lines, nint length) = ofRows ? (block.Rows, block.Columns) : (block.Columns, block.Rows);
            new Span<double>(sums, (int)lines).Clear();
            for (nint first = 0; first < length; first += LineNorms.Run)
            {
                if (first > 0) Cancellation.Poll();
                nint count = Math.Min(LineNorms.Run, length - first);
                if (ofRows) AddRowSquares<T, V>(block.Block(0, first, lines, count), factor, sums);
                else AddColumnSquares<T, V>(block.Block(first, 0, count, lines), factor, sums);
            }
        }
    }
}
