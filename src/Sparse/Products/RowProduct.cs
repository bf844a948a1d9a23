namespace FastSketch.Sparse;

/// <summary>
/// <c>y = alpha·A·x + beta·y</c> for a vector. A row is summed by one thread, so any split gives the same bits.
/// </summary>
[method: MethodImpl(Inline)]
internal readonly unsafe struct RowProduct<T>(T alpha, CsrView<T> a, T* x, T beta, T* y, int parts, bool ragged)
    : IJob, ISimdKernel<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    // A gather saves little per entry and its sum across lanes costs much, so shorter rows take scalar loads.
    private const int GatherLength = 16;

    // A hub's row is summed in runs of so many vectors, whose sums are added in double.
    private const int RunLength = LongSum.Run / 4;

    [MethodImpl(Hot)]
    public static void Run(T alpha, in CsrView<T> a, T* x, T beta, T* y, Workspace? workspace)
    {
        int parts = Tasks.Brief(a.Work, workspace);
        Tasks.Run(parts, new RowProduct<T>(alpha, a, x, beta, y, parts, RaggedProduct<T>.Suits(a)), workspace);
    }

    [MethodImpl(Hot)]
    public void Execute(int task, Worker worker)
    {
        nint first = a.FirstRowOf(task, parts), end = a.FirstRowOf(task + 1, parts);
        if (ragged) Simd.Run<T, RaggedProduct<T>>(new(alpha, a.Slice(first, end), x, beta, y + first));
        else Simd.Run<T, RowProduct<T>>(new(alpha, a.Slice(first, end), x, beta, y + first, 1, ragged));
    }

    [MethodImpl(Inline)]
    public void Run<V>()
        where V : unmanaged, IVector<V, T>
    {
        if (a.Work * sizeof(T) > Caches.Level2) Run<V, Yes>();
        else Run<V, No>();
    }

    [MethodImpl(Inline)]
    private void Run<V, TLarge>()
        where V : unmanaged, IVector<V, T>
    {
        for (T* next = y, last = y + a.Rows; next < last; next++)
        {
            int* starts = a.Starts + (next - y);
            next = beta == T.Zero
                ? Rows<V, TLarge, No>(alpha, starts, a.Indices, a.Values, x, beta, next, last)
                : Rows<V, TLarge, Yes>(alpha, starts, a.Indices, a.Values, x, beta, next, last);
            if (next == last) return;
            T product = alpha * Hub<V, TLarge>(a, (nint)(next - y), x);
            *next = beta == T.Zero ? product : product + (beta * *next);
        }
    }

    [MethodImpl(Standalone)]
    private static T Hub<V, TLarge>(CsrView<T> a, nint row, T* x)
        where V : unmanaged, IVector<V, T>
    {
        (nint entry, nint end, double total) = (a.Starts[row], a.Starts[row + 1], 0);
        while (entry <= end - V.Count)
        {
            V run = V.Zero;
            for (nint stop = Math.Min(entry + (RunLength * V.Count), end); entry <= stop - V.Count; entry += V.Count)
                run = Add<V, TLarge>(run, a.Values + entry, a.Indices + entry, x);
            total += Precision<T>.Widen(V.Sum(run));
        }

        for (; entry < end; entry++) total += Precision<T>.Widen(a.Values[entry] * x[a.Indices[entry]]);
        return Precision<T>.Of(total);
    }

    [MethodImpl(Inline)]
    private static void Prefetch<TLarge>(T* values, int* indices)
    {
        if (typeof(TLarge) == typeof(No)) return;
        ReadAhead.Of(values);
        ReadAhead.Of(indices);
    }

    [MethodImpl(Inline)]
    private static V Add<V, TLarge>(V sum, T* values, int* indices, T* x)
        where V : unmanaged, IVector<V, T>
    {
        Prefetch<TLarge>(values, indices);
        return V.MultiplyAdd(V.Load(values), V.Gather(x, indices), sum);
    }

    // Stops at a hub, and returns its place in y.
    [MethodImpl(Standalone)]
    private static T* Rows<V, TLarge, TAdds>(T alpha, int* starts, int* indices, T* values, T* x, T beta, T* y, T* last)
        where V : unmanaged, IVector<V, T>
    {
        for (nint entry = *starts; y < last; y++)
        {
            nint end = *++starts;
            Prefetch<TLarge>(values + entry, indices + entry);
            T even = T.Zero, odd = T.Zero;
            if (end - entry >= (V.Count > 1 ? GatherLength : RunLength))
            {
                if (end - entry > RunLength * V.Count) break;
                V sum = V.Zero;
                for (; entry <= end - V.Count; entry += V.Count) sum = Add<V, TLarge>(sum, values + entry, indices + entry, x);
                even = V.Sum(sum);
            }

            for (; entry < end - 1; entry += 2)
            {
                even = T.MultiplyAddEstimate(values[entry], x[indices[entry]], even);
                odd = T.MultiplyAddEstimate(values[entry + 1], x[indices[entry + 1]], odd);
            }

            if (entry < end) even = T.MultiplyAddEstimate(values[entry], x[indices[entry]], even);
            entry = end;
            *y = typeof(TAdds) == typeof(Yes) ? (alpha * (even + odd)) + (beta * *y) : alpha * (even + odd);
        }

        return y;
    }
}
