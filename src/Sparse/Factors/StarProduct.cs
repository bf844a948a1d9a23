namespace FastSketch.Sparse;

/// <summary>Adds to y the currents through a star whose centre floats at the weighted mean of the potentials x.</summary>
/// <remarks>
/// The first link is the heaviest. Potentials are taken relative to its end, so that however unequal the weights are,
/// rounding errs by a fraction of the currents and never of the potentials.
/// </remarks>
internal readonly unsafe struct StarProduct<V, S> : IRecordStep<V, S>
    where V : unmanaged, IVector<V, S>
    where S : unmanaged, IFloatingPointIeee754<S>
{
    public static int Header => 1;

    public static bool Descends => false;

    public static bool WalksY => false;

    [MethodImpl(Inline)]
    public static V Apply<W, N, TLong>(Link<W>* record, nint octets, V* x, V* y, V sum)
        where W : unmanaged, IFloatingPointIeee754<W>
        where N : unmanaged
    {
        if (typeof(N) == typeof(NoLinks)) return sum;
        Spoke first = Spoke.Of(record, 0, x, y, V.Zero);
        V origin = x[first.Vertex], total = first.Weight;
        if (typeof(TLong) == typeof(Yes))
        {
            total += LinkLoops<V, S, W, N, TLong>.Total(record + 1, octets);
            V rise = LinkLoops<V, S, W, N, TLong>.Inflow(record + 1, octets, x, origin) / total;
            for (nint k = 1; k <= sizeof(N) + (8 * octets); k++) Spoke.Of(record, k, x, y, origin).Conduct(rise, y);
            y[first.Vertex] -= first.Weight * rise;
            return sum;
        }

        Spoke s1 = Spoke.Of(record, 1, x, y, origin), s2 = s1, s3 = s1, s4 = s1, s5 = s1, s6 = s1, s7 = s1, s8 = s1;
        V inflow = s1.Weight * s1.Potential;
        total += s1.Weight;
        if (sizeof(N) > 1) (s2 = Spoke.Of(record, 2, x, y, origin)).AddTo(ref inflow, ref total);
        if (sizeof(N) > 2) (s3 = Spoke.Of(record, 3, x, y, origin)).AddTo(ref inflow, ref total);
        if (sizeof(N) > 3) (s4 = Spoke.Of(record, 4, x, y, origin)).AddTo(ref inflow, ref total);
        if (sizeof(N) > 4) (s5 = Spoke.Of(record, 5, x, y, origin)).AddTo(ref inflow, ref total);
        if (sizeof(N) > 5) (s6 = Spoke.Of(record, 6, x, y, origin)).AddTo(ref inflow, ref total);
        if (sizeof(N) > 6) (s7 = Spoke.Of(record, 7, x, y, origin)).AddTo(ref inflow, ref total);
        if (sizeof(N) > 7) (s8 = Spoke.Of(record, 8, x, y, origin)).AddTo(ref inflow, ref total);
        V centre = inflow / total;
        y[first.Vertex] -= first.Weight * centre;
        s1.Conduct(centre, y);
        if (sizeof(N) > 1) s2.Conduct(centre, y);
        if (sizeof(N) > 2) s3.Conduct(centre, y);
        if (sizeof(N) > 3) s4.Conduct(centre, y);
        if (sizeof(N) > 4) s5.Conduct(centre, y);
        if (sizeof(N) > 5) s6.Conduct(centre, y);
        if (sizeof(N) > 6) s7.Conduct(centre, y);
        if (sizeof(N) > 7) s8.Conduct(centre, y);
        return sum;
    }

    // A link, held in registers between its two uses.
    private struct Spoke
    {
        public nint Vertex;
        public V Weight, Potential;

        // The neighbours of successive stars lie in more streams than the hardware's prefetcher follows.
        [MethodImpl(Inline)]
        public static Spoke Of<W>(Link<W>* links, nint k, V* x, V* y, V origin)
            where W : unmanaged, IFloatingPointIeee754<W>
        {
            nint vertex = links[k].Vertex, later = links[k + RecordList.LookAhead].Vertex;
            Simd.Prefetch(x + later);
            Simd.Prefetch(y + later);
            return new Spoke { Vertex = vertex, Weight = Lanes<V, S>.Of(links[k].Value), Potential = x[vertex] - origin };
        }

        [MethodImpl(Inline)]
        public readonly void AddTo(ref V inflow, ref V total) =>
            (inflow, total) = (Lanes<V, S>.MultiplyAdd(Weight, Potential, inflow), total + Weight);

        [MethodImpl(Inline)]
        public readonly void Conduct(V centre, V* y) =>
            y[Vertex] = Lanes<V, S>.MultiplyAdd(Weight, Potential - centre, y[Vertex]);
    }
}
