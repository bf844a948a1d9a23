using System.Runtime.Intrinsics.X86;

namespace FastSketch.Kernels;

/// <summary>
/// Applies the S of <see cref="HashedEntries"/> to dense rows: each is added to one row of the sketch per band.
/// </summary>
/// <remarks>
/// The work is bound by memory, and one stream does not fill a core's queue of cache misses. So the thirds of the input are
/// read side by side, and fetched past the outer caches, which the sketch needs for itself.
/// </remarks>
internal static unsafe class HashedSketch<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private const int TargetsPerPass = 3 << 12, BytesAhead = 1536;

    // Wide rows are taken in slices, which changes no bit, so that a pass polls for cancellation every few milliseconds.
    private const int SliceColumns = 1024;

    /// <summary><c>sketch += S[:, offset..]·a</c>, on one thread.</summary>
    [MethodImpl(Hot)]
    public static void Add(
        in HashedEntries entries, in MatrixView<T> a, long offset, in MatrixView<T> sketch, Scope scope, CancellationToken token)
    {
        nint pass = Math.Clamp(TargetsPerPass / entries.Bands, 1, a.Rows);
        uint* space = scope.RentPointer<uint>(pass * entries.Bands);
        T* values = scope.RentPointer<T>(2L * entries.Bands);
        entries.FillValues(values);
        for (nint first = 0; first < a.Rows; first += pass)
        {
            token.ThrowIfCancellationRequested();
            var targets = new MatrixView<uint>(space, Math.Min(pass, a.Rows - first), entries.Bands, entries.Bands);
            entries.FillTargets(offset + first, targets);
            MatrixView<T> rows = a.Block(first, 0, targets.Rows, a.Columns);
            if (a.Columns == 1) ScatterColumn(rows, targets, values, sketch);
            else ScatterSlices(rows, targets, values, sketch);
        }
    }

    [MethodImpl(Hot)]
    private static void ScatterSlices(in MatrixView<T> a, in MatrixView<uint> targets, T* values, in MatrixView<T> sketch)
    {
        for (nint first = 0; first < a.Columns; first += SliceColumns)
        {
            if (first > 0) Cancellation.Poll();
            nint width = Math.Min(SliceColumns, a.Columns - first);
            MatrixView<T> from = a.Block(0, first, a.Rows, width), to = sketch.Block(0, first, sketch.Rows, width);
            Simd.Run<T, Kernel>(new(from, targets, values, to));
        }
    }

    [MethodImpl(Standalone)]
    private static void ScatterColumn(MatrixView<T> a, MatrixView<uint> targets, T* values, MatrixView<T> sketch)
    {
        uint* target = targets.Start;
        for (nint i = 0; i < a.Rows; i++)
        {
            T x = a[i, 0];
            for (nint band = 0; band < targets.Columns; band++, target++)
                *RowOf(sketch, *target) += values[(2 * band) + (*target & 1)] * x;
        }
    }

    [MethodImpl(Standalone)]
    private static void Scatter<V>(MatrixView<T> a, MatrixView<uint> targets, T* values, MatrixView<T> sketch)
        where V : unmanaged, IVector<V, T>
    {
        nint third = a.Rows / 3, apart = third * a.Stride, targetsApart = third * targets.Stride;
        V mask = RowUpdate<T, V>.LastMask(a.Columns);
        uint* target = targets.Start;
        for (nint i = 0; i < third; i++)
        {
            for (T* pair = values, end = pair + (2 * targets.Columns); pair < end; pair += 2, target++)
            {
                (uint t0, uint t1, uint t2) = (*target, target[targetsApart], target[2 * targetsApart]);
                var first = new Update<V>(pair[t0 & 1], a.Row(i), RowOf(sketch, t0));
                var second = new Update<V>(pair[t1 & 1], a.Row(i) + apart, RowOf(sketch, t1));
                AddThree(first, second, new(pair[t2 & 1], a.Row(i) + (2 * apart), RowOf(sketch, t2)), a.Columns, mask);
            }
        }

        target = targets.Row(3 * third);
        for (nint i = 3 * third; i < a.Rows; i++)
        {
            for (T* pair = values, end = pair + (2 * targets.Columns); pair < end; pair += 2, target++)
                RowUpdate<T, V>.AddScaled(pair[*target & 1], a.Row(i), RowOf(sketch, *target), a.Columns, mask);
        }
    }

    // Each vector is stored before the next is loaded, so the three may well meet in one row of the sketch.
    [MethodImpl(Inline)]
    private static void AddThree<V>(Update<V> p, Update<V> q, Update<V> r, nint length, V mask)
        where V : unmanaged, IVector<V, T>
    {
        for (; length >= 4 * V.Count; length -= 4 * V.Count)
        {
            AddAt(0, p, q, r);
            AddAt(V.Count, p, q, r);
            AddAt(2 * V.Count, p, q, r);
            AddAt(3 * V.Count, p, q, r);
            Advance(4 * V.Count, ref p, ref q, ref r);
        }

        for (; length >= V.Count; length -= V.Count)
        {
            AddAt(0, p, q, r);
            Advance(V.Count, ref p, ref q, ref r);
        }

        if (length == 0) return;
        p.AddLast(mask);
        q.AddLast(mask);
        r.AddLast(mask);
    }

    [MethodImpl(Inline)]
    private static void AddAt<V>(int i, in Update<V> p, in Update<V> q, in Update<V> r)
        where V : unmanaged, IVector<V, T>
    {
        p.AddAt(i);
        q.AddAt(i);
        r.AddAt(i);
    }

    [MethodImpl(Inline)]
    private static void Advance<V>(int count, ref Update<V> p, ref Update<V> q, ref Update<V> r)
        where V : unmanaged, IVector<V, T>
    {
        p.Advance(count);
        q.Advance(count);
        r.Advance(count);
    }

    [MethodImpl(Inline)]
    private static T* RowOf(in MatrixView<T> sketch, uint target) => sketch.Row((nint)(target >> 1));

    /// <summary>The update <c>y += factor·x</c> of one stream, a vector at a time.</summary>
    [method: MethodImpl(Inline)]
    private struct Update<V>(T factor, T* x, T* y)
        where V : unmanaged, IVector<V, T>
    {
        private readonly V _factor = V.Broadcast(factor);

        [MethodImpl(Inline)]
        public void Advance(int count)
        {
            x += count;
            y += count;
        }

        [MethodImpl(Inline)]
        public readonly void AddAt(int i)
        {
            ReadAhead(i);
            V.Store(y + i, V.MultiplyAdd(_factor, V.Load(x + i), V.Load(y + i)));
        }

        [MethodImpl(Inline)]
        public readonly void AddLast(V mask)
        {
            ReadAhead(0);
            V.Store(y, V.MultiplyAdd(_factor, V.Load(x, mask), V.Load(y, mask)), mask);
        }

        [MethodImpl(Inline)]
        private readonly void ReadAhead(int i)
        {
            if (Sse.IsSupported) Sse.PrefetchNonTemporal((byte*)(x + i) + BytesAhead);
        }
    }

    [method: MethodImpl(Inline)]
    private readonly struct Kernel(MatrixView<T> a, MatrixView<uint> targets, T* values, MatrixView<T> sketch) : ISimdKernel<T>
    {
        [MethodImpl(Inline)]
        public void Run<V>() where V : unmanaged, IVector<V, T> => Scatter<V>(a, targets, values, sketch);
    }
}
