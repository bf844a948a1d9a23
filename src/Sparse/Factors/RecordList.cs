using System.Runtime.InteropServices;

namespace FastSketch.Sparse;

/// <summary>A vertex with a weight or a multiplier.</summary>
[StructLayout(LayoutKind.Sequential, Pack = 4)]
[method: MethodImpl(Inline)]
internal struct Link<W>(int vertex, W value)
    where W : unmanaged
{
    public int Vertex = vertex;
    public W Value = value;
}

/// <summary>Consecutive records of one length.</summary>
internal struct RecordRun
{
    public int Length, Count;
}

[method: MethodImpl(Inline)]
internal readonly unsafe struct Record<W>(Link<W>* links, int length)
    where W : unmanaged
{
    public readonly Link<W>* Links = links;
    public readonly int Length = length;
}

[method: MethodImpl(Inline)]
internal unsafe struct RecordEnumerator<W>(RecordRun* runs, int runCount, Link<W>* links)
    where W : unmanaged
{
    private int _length, _left;

    public readonly Record<W> Current { [MethodImpl(Inline)] get => new(links, _length); }

    [MethodImpl(Inline)]
    public readonly RecordEnumerator<W> GetEnumerator() => this;

    [MethodImpl(Inline)]
    public bool MoveNext()
    {
        links += _length;
        if (_left-- > 0) return true;
        if (runCount-- == 0) return false;
        (_length, _left) = (runs->Length, runs->Count - 1);
        runs++;
        return true;
    }
}

/// <summary>
/// Records of a few links each, such as the columns of a factor, in runs of equal length. A loop over them needs no
/// offsets, and its branches are predicted: with records this short, a misprediction costs more than the arithmetic.
/// </summary>
internal sealed unsafe class RecordList : IDisposable
{
    /// <summary>
    /// This many links before the first and after the last may be read, to prefetch whatever they seem to name.
    /// </summary>
    public const int LookAhead = 192;

    /// <summary>A run is not extended past so many records, as cancellation is polled between runs.</summary>
    public const int MaxRun = 1 << 11;

    private readonly PooledBuffer _runs = new(), _links = new();

    public int RunCount { [MethodImpl(Inline)] get; [MethodImpl(Inline)] private set; }

    public long LinkCount { [MethodImpl(Inline)] get; [MethodImpl(Inline)] private set; }

    /// <summary>Whether the values are <see cref="float"/> rather than <see cref="double"/>.</summary>
    public bool IsSingle { [MethodImpl(Inline)] get; [MethodImpl(Inline)] private set; }

    public long Bytes => _runs.Bytes + _links.Bytes;

    public RecordRun* Runs { [MethodImpl(Inline)] get => _runs.As<RecordRun>(); }

    [MethodImpl(Inline)]
    public Link<W>* Links<W>()
        where W : unmanaged => _links.As<Link<W>>() + LookAhead;

    [MethodImpl(Hot)]
    public void Clear<W>(long expectedLinks)
        where W : unmanaged
    {
        (RunCount, LinkCount, IsSingle) = (0, 0, typeof(W) == typeof(float));
        _links.Reserve<Link<W>>(expectedLinks + (2 * LookAhead));
    }

    /// <summary>Adds records for the caller to fill.</summary>
    [MethodImpl(Inline)]
    public Link<W>* Append<W>(int length, int count)
        where W : unmanaged
    {
        RecordRun* last = Runs + RunCount - 1;
        if (RunCount > 0 && last->Length == length && last->Count < MaxRun) last->Count += count;
        else _runs.Reserve<RecordRun>(RunCount + 1L, RunCount)[RunCount++] = new RecordRun { Length = length, Count = count };

        long first = LinkCount;
        LinkCount = first + ((long)length * count);
        return _links.Reserve<Link<W>>(LinkCount + (2 * LookAhead), LookAhead + first) + LookAhead + first;
    }

    [MethodImpl(Inline)]
    public RecordEnumerator<W> Records<W>()
        where W : unmanaged => new(Runs, RunCount, Links<W>());

    /// <summary>Replaces each vertex by the number given for it.</summary>
    [MethodImpl(Standalone)]
    public void Renumber<W>(int* numbers)
        where W : unmanaged
    {
        for (Link<W>* link = Links<W>(), end = link + LinkCount; link < end; Cancellation.Poll())
        {
            for (Link<W>* pause = link + Math.Min(end - link, Poller.Interval); link < pause; link++)
                link->Vertex = numbers[link->Vertex];
        }
    }

    /// <summary>Applies a step to every record, and returns the sum of their terms.</summary>
    [MethodImpl(Inline)]
    public V Sweep<V, S, TStep>(Span<V> x, Span<V> y)
        where V : unmanaged, IVector<V, S>
        where S : unmanaged, IFloatingPointIeee754<S>
        where TStep : IRecordStep<V, S>
    {
        fixed (V* px = x, py = y)
        {
            V sum = IsSingle
                ? RecordLoop<V, S, float, TStep>.Run(this, px, py)
                : RecordLoop<V, S, double, TStep>.Run(this, px, py);
            GC.KeepAlive(this);
            return sum;
        }
    }

    public void Dispose()
    {
        _runs.Dispose();
        _links.Dispose();
    }
}

/// <summary>Appends records whose order does not matter, and holds the short ones back until they make long runs.</summary>
internal readonly unsafe struct RecordSorter<W>
    where W : unmanaged
{
    /// <summary>The longest record that is held back. That many links may be written for any shorter one.</summary>
    public const int MaxLength = 65;

    // Enough for long runs, and few enough that the records of a run come from one region of the graph.
    private const int ShelfLinks = 1024, ShelfStride = ShelfLinks + (2 * MaxLength);

    private readonly RecordList _list;
    private readonly Link<W>* _shelves;
    private readonly int* _filled;

    [MethodImpl(Hot)]
    public RecordSorter(RecordList list, in Scope scope)
    {
        _list = list;
        _shelves = scope.RentPointer<Link<W>>((MaxLength + 1) * ShelfStride);
        _filled = scope.RentPointer<int>(MaxLength + 1);
        new Span<int>(_filled, MaxLength + 1).Clear();
    }

    /// <summary>Adds a record for the caller to fill before the next call.</summary>
    [MethodImpl(Inline)]
    public Link<W>* Add(int length)
    {
        if (length > MaxLength) return AddInOrder(length);
        if (_filled[length] >= ShelfLinks) Flush(length);
        Link<W>* record = _shelves + (length * ShelfStride) + _filled[length];
        _filled[length] += length;
        return record;
    }

    /// <summary>Adds a record at the list's end now.</summary>
    [MethodImpl(Standalone)]
    public Link<W>* AddInOrder(int length) => _list.Append<W>(length, 1);

    [MethodImpl(Hot)]
    public void Flush()
    {
        for (int length = 1; length <= MaxLength; length++)
        {
            if (_filled[length] > 0) Flush(length);
        }
    }

    [MethodImpl(Standalone)]
    private void Flush(int length)
    {
        Link<W>* records = _list.Append<W>(length, _filled[length] / length);
        NativeMemory.Copy(_shelves + (length * ShelfStride), records, (nuint)(_filled[length] * sizeof(Link<W>)));
        _filled[length] = 0;
    }
}
