namespace FastSketch.Sparse;

/// <summary>
/// What a pass over a <see cref="RecordList"/> does with one record. Each lane is a right-hand side of its own.
/// </summary>
internal unsafe interface IRecordStep<V, S>
    where V : unmanaged, IVector<V, S>
    where S : unmanaged, IFloatingPointIeee754<S>
{
    /// <summary>The number of links, 0 or 1, that describe the record's own vertex.</summary>
    static abstract int Header { get; }

    /// <summary>Whether the pass goes from the last record to the first.</summary>
    static abstract bool Descends { get; }

    /// <summary>Whether y has an entry for each record, and is to point at the current one.</summary>
    static abstract bool WalksY { get; }

    /// <summary>
    /// Handles a record with N + 8 · octets links after its header, and returns the pass's sum with its term added.
    /// </summary>
    static abstract V Apply<W, N, TLong>(Link<W>* record, nint octets, V* x, V* y, V sum)
        where W : unmanaged, IFloatingPointIeee754<W>
        where N : unmanaged;
}

/// <summary>Applies a step to every record, through a loop that is compiled for its length modulo 8.</summary>
internal static unsafe class RecordLoop<V, S, W, TStep>
    where V : unmanaged, IVector<V, S>
    where S : unmanaged, IFloatingPointIeee754<S>
    where W : unmanaged, IFloatingPointIeee754<W>
    where TStep : IRecordStep<V, S>
{
    // The hardware's prefetcher stops at the end of every page.
    private const int PrefetchBytes = 2048;

    // Some milliseconds, if each run is as long as it can be.
    private const int RunsPerPoll = 128;

    [MethodImpl(Standalone)]
    public static V Run(RecordList records, V* x, V* y)
    {
        V sum = V.Zero;
        Link<W>* links = records.Links<W>() + (TStep.Descends ? records.LinkCount : 0);
        RecordRun* run = records.Runs + (TStep.Descends ? records.RunCount - 1 : 0);
        nint direction = TStep.Descends ? -1 : 1;
        for (int left = records.RunCount; left > 0; left--, run += direction)
        {
            nint neighbours = run->Length - TStep.Header, count = run->Count, octets = (neighbours - 1) >> 3;
            switch (neighbours == 0 ? 8 : neighbours & 7)
            {
                case 1: Loop<N1>(links, octets, count, x, y, &sum); break;
                case 2: Loop<N2>(links, octets, count, x, y, &sum); break;
                case 3: Loop<N3>(links, octets, count, x, y, &sum); break;
                case 4: Loop<N4>(links, octets, count, x, y, &sum); break;
                case 5: Loop<N5>(links, octets, count, x, y, &sum); break;
                case 6: Loop<N6>(links, octets, count, x, y, &sum); break;
                case 7: Loop<N7>(links, octets, count, x, y, &sum); break;
                case 0: Loop<N8>(links, octets, count, x, y, &sum); break;
                default: Loop<NoLinks, No>(links, 0, count, x, y, &sum); break;
            }

            links += direction * run->Length * count;
            if (TStep.WalksY) y += direction * count;
            if ((left & (RunsPerPoll - 1)) == 0) Cancellation.Poll();
        }

        return sum;
    }

    [MethodImpl(Inline)]
    private static void Loop<N>(Link<W>* links, nint octets, nint count, V* x, V* y, V* total)
        where N : unmanaged
    {
        if (octets == 0) Loop<N, No>(links, 0, count, x, y, total);
        else Loop<N, Yes>(links, octets, count, x, y, total);
    }

    [MethodImpl(Standalone)]
    private static void Loop<N, TLong>(Link<W>* links, nint octetCount, nint count, V* x, V* y, V* total)
        where N : unmanaged
    {
        nint octets = typeof(TLong) == typeof(Yes) ? octetCount : 0;
        nint length = TStep.Header + (typeof(N) == typeof(NoLinks) ? 0 : sizeof(N)) + (8 * octets);
        V sum = V.Zero;
        for (; count > 0; count--)
        {
            if (TStep.Descends) links -= length;
            if (TStep.Descends && TStep.WalksY) y--;
            byte* ahead = (byte*)links + (TStep.Descends ? -PrefetchBytes : PrefetchBytes);
            Simd.Prefetch(ahead);
            for (nint octet = 0; typeof(TLong) == typeof(Yes) && octet < octets; octet++)
                Simd.Prefetch(ahead += 8 * sizeof(Link<W>));
            sum = TStep.Apply<W, N, TLong>(links, octets, x, y, sum);
            if (!TStep.Descends) links += length;
            if (!TStep.Descends && TStep.WalksY) y++;
        }

        *total += sum;
    }
}
