namespace FastSketch.Kernels;

/// <summary>What a kernel measures between two points.</summary>
internal enum Separation
{
    /// <summary>k = 1 − 2∠(x, y)/π.</summary>
    Angle,

    /// <summary>k = exp(−γ‖x − y‖²).</summary>
    SquaredDistance,

    /// <summary>k = exp(−γ‖x − y‖₁).</summary>
    TaxicabDistance,
}

/// <summary>The values of a kernel on all pairs of rows. Nothing is checked.</summary>
/// <remarks>
/// Distances are summed from differences. A matrix product would be faster, but ‖x‖² + ‖y‖² − 2⟨x, y⟩ cancels for exactly
/// the close pairs that carry the kernel's weight. Wide points are taken a run of coordinates at a time, which bounds the
/// scratch and keeps floats from drifting.
/// </remarks>
internal static unsafe class KernelMatrix<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private const int BlockPoints = 96, Pairs = BlockPoints * BlockPoints, TileRows = 4, PaddedPoints = 32;

    /// <summary>With <paramref name="symmetric"/>, y is x, and half the work is saved.</summary>
    [MethodImpl(Hot)]
    public static void Run(
        Separation separation, double gamma, ReadOnlySpan2D<T> x, ReadOnlySpan2D<T> y, Span2D<T> values, bool symmetric,
        Workspace? workspace)
    {
        using Scope scope = Workspace.Enter(workspace);
        if (values.IsEmpty) return;

        fixed (T* pinX = x, pinY = y, pin = values)
        {
            int power = separation == Separation.SquaredDistance ? 2 : 1;
            int exponent = separation == Separation.Angle ? 0 : ScaleExponent(gamma, power, new(x), new(y));
            T shrink = Precision<T>.Of(Math.ScaleB(1, exponent)), rate = Precision<T>.Of(Math.ScaleB(gamma, -power * exponent));
            var problem = new Problem(separation, shrink, rate, new(x), new(y), new(values), symmetric);
            scope.For(((x.Height - 1) / BlockPoints) + 1, problem);
            if (symmetric) Matrices.MirrorLower(new MatrixView<T>(values));
        }
    }

    // Far-flung points with a tiny γ are shrunk by a power of two, lest a sum overflow whose product with γ would not. With a γ
    // so huge that denormal sums would matter, points grow instead, as far as they have room.
    [MethodImpl(Hot)]
    private static int ScaleExponent(double gamma, int power, in MatrixView<T> x, in MatrixView<T> y)
    {
        int exponent = Math.ILogB(gamma) / power;
        bool isHuge = gamma * Precision<T>.Widen(Precision<T>.TinySquare) > 1e-3;
        if (!isHuge || x.Columns == 0) return Math.Min(0, exponent);
        T largest = T.Max(Magnitudes.Largest(x, nameof(x)), Magnitudes.Largest(y, nameof(y)));
        int room = -Precision<T>.Exponent(Precision<T>.LeastNormal) - Precision<T>.Exponent(largest);
        return Math.Clamp(room, 0, exponent / 2);
    }

    /// <summary>For points in the rows of x and the columns of y, the sums of their differences' squares or magnitudes.</summary>
    [MethodImpl(Standalone)]
    private static void SumDifferences<V, TSquared>(MatrixView<T> x, MatrixView<T> y, T* sums)
        where V : unmanaged, IVector<V, T>
        where TSquared : unmanaged
    {
        for (nint j = 0; j < y.Columns; j += 2 * V.Count)
        {
            for (nint i = 0; i < x.Rows; i += TileRows)
            {
                V a0 = V.Zero, a1 = V.Zero, b0 = V.Zero, b1 = V.Zero, c0 = V.Zero, c1 = V.Zero, d0 = V.Zero, d1 = V.Zero;
                for (T* from = x.Row(i), end = from + x.Columns, to = y.Start + j; from < end; from++, to += BlockPoints)
                {
                    V y0 = V.Load(to), y1 = V.Load(to + V.Count);
                    Add<V, TSquared>(ref a0, ref a1, V.Broadcast(*from), y0, y1);
                    Add<V, TSquared>(ref b0, ref b1, V.Broadcast(from[x.Stride]), y0, y1);
                    Add<V, TSquared>(ref c0, ref c1, V.Broadcast(from[2 * x.Stride]), y0, y1);
                    Add<V, TSquared>(ref d0, ref d1, V.Broadcast(from[3 * x.Stride]), y0, y1);
                }

                T* tile = sums + (i * BlockPoints) + j;
                Store(tile, a0, a1);
                Store(tile + BlockPoints, b0, b1);
                Store(tile + (2 * BlockPoints), c0, c1);
                Store(tile + (3 * BlockPoints), d0, d1);
            }
        }
    }

    [MethodImpl(Inline)]
    private static void Add<V, TSquared>(ref V sum0, ref V sum1, V x, V y0, V y1)
        where V : unmanaged, IVector<V, T>
        where TSquared : unmanaged
    {
        V d0 = x - y0, d1 = x - y1;
        sum0 = typeof(TSquared) == typeof(Yes) ? V.MultiplyAdd(d0, d0, sum0) : sum0 + V.Abs(d0);
        sum1 = typeof(TSquared) == typeof(Yes) ? V.MultiplyAdd(d1, d1, sum1) : sum1 + V.Abs(d1);
    }

    [MethodImpl(Inline)]
    private static void Store<V>(T* row, V first, V second)
        where V : unmanaged, IVector<V, T>
    {
        V.Store(row, first);
        V.Store(row + V.Count, second);
    }

    [MethodImpl(Standalone)]
    private static void WriteDecay<V>(T rate, T* sums, MatrixView<T> values)
        where V : unmanaged, IVector<V, T>
    {
        for (nint i = 0; i < values.Rows; i++, sums += BlockPoints)
        {
            for (nint j = 0; j < values.Columns; j += V.Count)
            {
                V decay = Elementary<T, V>.Decay(V.Broadcast(rate) * V.Load(sums + j));
                V.Store(values.Row(i) + j, decay, V.FirstLanes((int)(values.Columns - j)));
            }
        }
    }

    // Between unit vectors, tan(∠/2) = ‖u − v‖/‖u + v‖ keeps its accuracy at every angle, as an arc cosine does not (Kahan).
    [MethodImpl(Standalone)]
    private static void WriteAngles(T* apart, T* together, MatrixView<T> values)
    {
        for (nint i = 0; i < values.Rows; i++, apart += BlockPoints, together += BlockPoints)
        {
            for (nint j = 0; j < values.Columns; j++)
                values[i, j] = T.One - (Precision<T>.Of(4) * T.Atan2Pi(T.Sqrt(apart[j]), T.Sqrt(together[j])));
        }
    }

    /// <summary>A block of points, of which one run of coordinates at a time is copied: shrunk, or to unit length.</summary>
    [method: MethodImpl(Inline)]
    private struct Points<V>(T* space, T* scales, bool normalizes)
        where V : unmanaged, IVector<V, T>
    {
        private MatrixView<T> _points;

        public readonly nint Count { [MethodImpl(Inline)] get => _points.Rows; }

        /// <summary>The count in whole tiles of either operand.</summary>
        public readonly nint Padded { [MethodImpl(Inline)] get => (Count + PaddedPoints - 1) & -PaddedPoints; }

        // A point has two scales, since their product might not be a number.
        [MethodImpl(Hot)]
        public void Select(in MatrixView<T> all, nint first, T shrink)
        {
            _points = all.Block(first, 0, Math.Min(BlockPoints, all.Rows - first), all.Columns);
            Poller poller = default;
            for (nint i = 0; i < Count; i++)
            {
                T scale = normalizes ? Precision<T>.UnitScale(VectorLoops<T, V>.MaxAbs(_points.Row(i), all.Columns)) : shrink;
                double squares = 0;
                for (nint j = 0; normalizes && j < all.Columns; j += LongSum.Run)
                {
                    nint length = Math.Min(LongSum.Run, all.Columns - j);
                    poller.Count(length);
                    VectorLoops<T, V>.Scale(scale, _points.Row(i) + j, space, length);
                    squares += Precision<T>.Widen(VectorLoops<T, V>.Dot(space, space, length));
                }

                (scales[2 * i], scales[(2 * i) + 1]) = (scale, squares > 0 ? Precision<T>.Of(1 / Math.Sqrt(squares)) : T.One);
            }
        }

        /// <summary>Copies a run of coordinates, and pads it with points at the origin.</summary>
        [MethodImpl(Hot)]
        public readonly MatrixView<T> Pack(nint first, nint length)
        {
            var packed = new MatrixView<T>(space, Count, length, length);
            for (nint i = 0; i < Count; i++)
            {
                VectorLoops<T, V>.Scale(scales[2 * i], _points.Row(i) + first, packed.Row(i), length);
                if (normalizes) VectorLoops<T, V>.Scale(scales[(2 * i) + 1], packed.Row(i), packed.Row(i), length);
            }

            new Span<T>(packed.Row(Count), (int)((Padded - Count) * length)).Clear();
            return packed;
        }
    }

    // A task is a block of rows.
    [method: MethodImpl(Inline)]
    private readonly struct Problem(
        Separation separation, T shrink, T rate, MatrixView<T> x, MatrixView<T> y, MatrixView<T> values, bool symmetric) : IJob
    {
        [MethodImpl(Hot)]
        public void Execute(int task, Worker worker) =>
            Simd.Run<T, Kernel>(new(this, (nint)task * BlockPoints, worker.Workspace));

        [MethodImpl(Hot)]
        public void RunRows<V>(nint top, Workspace workspace)
            where V : unmanaged, IVector<V, T>
        {
            using Scope scope = Workspace.Enter(workspace);
            bool isAngle = separation == Separation.Angle, isWide = x.Columns > LongSum.Run;
            long entries = BlockPoints * Math.Min(x.Columns, LongSum.Run);
            Points<V> left = new(scope.RentPointer<T>(entries), scope.RentPointer<T>(2 * BlockPoints), isAngle);
            Points<V> right = new(scope.RentPointer<T>(entries), scope.RentPointer<T>(2 * BlockPoints), isAngle);
            T* turned = scope.RentPointer<T>(entries), sums = scope.RentPointer<T>(2 * Pairs);
            double* totals = scope.RentPointer<double>(isWide ? 2 * Pairs : 0);
            left.Select(x, top, shrink);
            MatrixView<T> rows = isWide ? default : left.Pack(0, x.Columns);
            for (nint first = 0; first < (symmetric ? top + 1 : y.Rows); first += BlockPoints)
            {
                right.Select(y, first, shrink);
                if (isWide) SumInRuns(left, right, turned, sums, totals);
                else Sum(rows, right, 0, turned, sums);

                MatrixView<T> block = values.Block(top, first, left.Count, right.Count);
                if (isAngle) WriteAngles(sums, sums + Pairs, block);
                else WriteDecay<V>(rate, sums, block);
            }
        }

        // For angles, the distances to the opposite points follow those to the points.
        [MethodImpl(Hot)]
        private void Sum<V>(in MatrixView<T> rows, in Points<V> right, nint first, T* turned, T* sums)
            where V : unmanaged, IVector<V, T>
        {
            Cancellation.Poll();
            nint length = rows.Columns;
            var columns = new MatrixView<T>(turned, length, right.Count, BlockPoints);
            Matrices.Transpose<T, V>(right.Pack(first, length).Start, length, turned, BlockPoints, right.Padded, length);
            if (separation == Separation.TaxicabDistance) SumDifferences<V, No>(rows, columns, sums);
            else SumDifferences<V, Yes>(rows, columns, sums);
            if (separation != Separation.Angle) return;

            VectorLoops<T, V>.Scale(T.NegativeOne, turned, turned, length * BlockPoints);
            SumDifferences<V, Yes>(rows, columns, sums + Pairs);
        }

        [MethodImpl(Hot)]
        private void SumInRuns<V>(in Points<V> left, in Points<V> right, T* turned, T* sums, double* totals)
            where V : unmanaged, IVector<V, T>
        {
            nint used = (separation == Separation.Angle ? Pairs : 0) + (left.Count * BlockPoints);
            new Span<double>(totals, (int)used).Clear();
            for (nint first = 0; first < x.Columns; first += LongSum.Run)
            {
                Sum(left.Pack(first, Math.Min(LongSum.Run, x.Columns - first)), right, first, turned, sums);
                LongSum.Add(sums, totals, used);
            }

            LongSum.Finish(T.One, totals, T.Zero, sums, used);
        }
    }

    [method: MethodImpl(Inline)]
    private readonly struct Kernel(Problem problem, nint top, Workspace workspace) : ISimdKernel<T>
    {
        [MethodImpl(Inline)]
        public void Run<V>() where V : unmanaged, IVector<V, T> => problem.RunRows<V>(top, workspace);
    }
}
