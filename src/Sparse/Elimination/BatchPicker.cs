namespace FastSketch.Sparse;

/// <summary>Chooses the vertices to eliminate next.</summary>
internal unsafe ref struct BatchPicker<W>
    where W : unmanaged, IFloatingPointIeee754<W>
{
    private const int Chunk = 256;

    public readonly int* Batch;

    /// <summary>For each vertex, zero if it is no candidate; otherwise the lower, the better.</summary>
    private readonly byte* _ranks;
    private readonly int* _counts, _spare;

    [MethodImpl(Hot)]
    public BatchPicker(int vertices, in Scope scope)
    {
        Batch = scope.RentPointer<int>(vertices + 1L);
        _spare = scope.RentPointer<int>(vertices + 1L);
        _ranks = scope.RentPointer<byte>(vertices + 4L);
        _counts = scope.RentPointer<int>(DegreeClasses.Count);
    }

    /// <inheritdoc cref="DegreeClasses.Quantile"/>
    [MethodImpl(Inline)]
    public readonly int DegreeQuantile(scoped in RemainingGraph<W> graph, double share) =>
        DegreeClasses.Quantile(graph.Degrees, graph.Vertices, share, _counts);

    /// <summary>Makes candidates of the vertices of at most a degree.</summary>
    [MethodImpl(Standalone)]
    public readonly void Nominate(scoped in RemainingGraph<W> graph, int maxDegree)
    {
        int* degrees = graph.Degrees;
        byte* ranks = _ranks;
        int shift = Math.Max(0, BitOperations.Log2((uint)maxDegree) - 6);
        for (nint v = 0, end = graph.Vertices; v < end; v++)
            ranks[v] = (byte)(((degrees[v] >> shift) + 1) & ~((maxDegree - degrees[v]) >> 31));
        ranks[graph.Vertices] = 0;
    }

    /// <summary>Picks candidates of which no two are neighbours, preferring low degree. Returns their number.</summary>
    [MethodImpl(Standalone)]
    public readonly int PickIndependent(scoped in RemainingGraph<W> graph)
    {
        byte* ranks = _ranks;
        int* from = graph.From, to = graph.To, batch = Batch;
        nint* conflicts = stackalloc nint[Chunk];
        for (nint first = 0; first < graph.Edges; first += Chunk)
        {
            Cancellation.PollAt(first + Chunk - 1);

            // Few edges join two candidates, so they are sifted out before anything is stored that a load could wait for.
            nint* last = conflicts;
            for (nint e = first, end = Math.Min(first + Chunk, graph.Edges); e < end; e++)
            {
                *last = e;
                last += -(ranks[from[e]] * ranks[to[e]]) >>> 31;
            }

            for (nint* e = conflicts; e < last; e++)
            {
                int u = from[*e], v = to[*e], uRank = ranks[u], vRank = ranks[v];

                // The worse withdraws, unless the other has done so meanwhile: a rank of zero counts as the worst.
                ranks[v ^ ((u ^ v) & (((byte)(vRank - 1) - (byte)(uRank - 1)) >> 31))] = 0;
            }
        }

        int count = 0;
        for (int v = 0, end = graph.Vertices; v < end; v++)
        {
            batch[count] = v;
            count += -ranks[v] >>> 31;
        }

        return count;
    }

    /// <summary>Picks a share of the vertices by ascending degree, neighbours or not, with ties broken at random.</summary>
    [MethodImpl(Standalone)]
    public readonly int PickLowest(scoped in RemainingGraph<W> graph, double share, ref RandomStream random)
    {
        int maxDegree = DegreeQuantile(graph, share), count = 0;
        for (int v = 0; v < graph.Vertices; v++)
        {
            if (graph.Degrees[v] > maxDegree) continue;
            int other = random.NextIndex(count + 1);
            _spare[count++] = _spare[other];
            _spare[other] = v;
        }

        for (int i = 0, start = 0; i < DegreeClasses.Count; i++) (_counts[i], start) = (start, start + _counts[i]);
        for (int i = 0; i < count; i++) Batch[_counts[DegreeClasses.Of(graph.Degrees[_spare[i]])]++] = _spare[i];
        return (int)Math.Ceiling(share * graph.Vertices);
    }

    /// <summary>Picks the first vertices.</summary>
    [MethodImpl(Hot)]
    public readonly int PickFirst(int count)
    {
        for (int v = 0; v < count; v++) Batch[v] = v;
        return count;
    }
}
