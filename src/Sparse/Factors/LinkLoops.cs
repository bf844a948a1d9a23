namespace FastSketch.Sparse;

/// <summary>The count zero, beside N1 to N8.</summary>
internal struct NoLinks;

/// <summary>Unrolled loops over the N + 8 · octets links of a record. Unless TLong is Yes, there are no octets.</summary>
internal static unsafe class LinkLoops<V, S, W, N, TLong>
    where V : unmanaged, IVector<V, S>
    where S : unmanaged, IFloatingPointIeee754<S>
    where W : unmanaged, IFloatingPointIeee754<W>
    where N : unmanaged
{
    // Entries of a panel rarely stay in the cache, so each is asked for this many links before its use.
    private const int PanelLookAhead = 64;

    private interface ITerm
    {
        static abstract V Add(Link<W>* links, nint k, V* x, V* y, V own, V sum);
    }

    /// <summary>The sum of the values.</summary>
    [MethodImpl(Inline)]
    public static V Total(Link<W>* links, nint octets) => Fold<Value>(links, octets, null, null, V.Zero, V.Zero);

    /// <summary><c>sum + Σ value · x[vertex]</c>, in a pass that descends if TDescends is Yes.</summary>
    [MethodImpl(Inline)]
    public static V Gather<TDescends>(Link<W>* links, nint octets, V* x, V sum) =>
        Fold<Product<TDescends>>(links, octets, x, null, V.Zero, sum);

    /// <summary><c>x[vertex] += value · own</c>.</summary>
    [MethodImpl(Inline)]
    public static void Scatter(Link<W>* links, nint octets, V* x, V own) => Fold<Share>(links, octets, x, null, own, V.Zero);

    /// <summary>The sum of the currents <c>value · (x[vertex] − own)</c>.</summary>
    [MethodImpl(Inline)]
    public static V Inflow(Link<W>* links, nint octets, V* x, V own) => Fold<Current>(links, octets, x, null, own, V.Zero);

    /// <summary>Adds each current <c>value · (x[vertex] − own)</c> to <c>y[vertex]</c>, and returns their sum.</summary>
    [MethodImpl(Inline)]
    public static V Conduct(Link<W>* links, nint octets, V* x, V* y, V own) => Fold<Conduction>(links, octets, x, y, own, V.Zero);

    // Each octet has a sum of its own, so a long record is not one chain of dependent additions.
    [MethodImpl(Inline)]
    private static V Fold<TTerm>(Link<W>* links, nint octets, V* x, V* y, V own, V sum)
        where TTerm : ITerm
    {
        if (typeof(N) == typeof(NoLinks)) return sum;
        sum = Unrolled<TTerm, N>(links, x, y, own, sum);
        if (typeof(TLong) == typeof(No)) return sum;
        for (links += sizeof(N); octets > 0; octets--, links += 8) sum += Unrolled<TTerm, N8>(links, x, y, own, V.Zero);
        return sum;
    }

    [MethodImpl(Inline)]
    private static V Unrolled<TTerm, TCount>(Link<W>* links, V* x, V* y, V own, V sum)
        where TTerm : ITerm
        where TCount : unmanaged
    {
        sum = TTerm.Add(links, 0, x, y, own, sum);
        if (sizeof(TCount) > 1) sum = TTerm.Add(links, 1, x, y, own, sum);
        if (sizeof(TCount) > 2) sum = TTerm.Add(links, 2, x, y, own, sum);
        if (sizeof(TCount) > 3) sum = TTerm.Add(links, 3, x, y, own, sum);
        if (sizeof(TCount) > 4) sum = TTerm.Add(links, 4, x, y, own, sum);
        if (sizeof(TCount) > 5) sum = TTerm.Add(links, 5, x, y, own, sum);
        if (sizeof(TCount) > 6) sum = TTerm.Add(links, 6, x, y, own, sum);
        if (sizeof(TCount) > 7) sum = TTerm.Add(links, 7, x, y, own, sum);
        return sum;
    }

    private struct Value : ITerm
    {
        [MethodImpl(Inline)]
        public static V Add(Link<W>* links, nint k, V* x, V* y, V own, V sum) => sum + Lanes<V, S>.Of(links[k].Value);
    }

    private struct Product<TDescends> : ITerm
    {
        [MethodImpl(Inline)]
        public static V Add(Link<W>* links, nint k, V* x, V* y, V own, V sum)
        {
            nint ahead = typeof(TDescends) == typeof(Yes) ? -PanelLookAhead : PanelLookAhead;
            if (sizeof(V) > sizeof(S)) Simd.Prefetch(x + links[k + ahead].Vertex);
            return Lanes<V, S>.MultiplyAdd(Lanes<V, S>.Of(links[k].Value), x[links[k].Vertex], sum);
        }
    }

    private struct Share : ITerm
    {
        [MethodImpl(Inline)]
        public static V Add(Link<W>* links, nint k, V* x, V* y, V own, V sum)
        {
            if (sizeof(V) > sizeof(S)) Simd.Prefetch(x + links[k + PanelLookAhead].Vertex);
            nint vertex = links[k].Vertex;
            x[vertex] = Lanes<V, S>.MultiplyAdd(Lanes<V, S>.Of(links[k].Value), own, x[vertex]);
            return sum;
        }
    }

    private struct Current : ITerm
    {
        [MethodImpl(Inline)]
        public static V Add(Link<W>* links, nint k, V* x, V* y, V own, V sum) =>
            Lanes<V, S>.MultiplyAdd(Lanes<V, S>.Of(links[k].Value), x[links[k].Vertex] - own, sum);
    }

    private struct Conduction : ITerm
    {
        [MethodImpl(Inline)]
        public static V Add(Link<W>* links, nint k, V* x, V* y, V own, V sum)
        {
            if (sizeof(V) > sizeof(S))
            {
                nint later = links[k + PanelLookAhead].Vertex;
                Simd.Prefetch(x + later);
                Simd.Prefetch(y + later);
            }

            nint vertex = links[k].Vertex;
            V current = Lanes<V, S>.Of(links[k].Value) * (x[vertex] - own);
            y[vertex] += current;
            return sum + current;
        }
    }
}
