namespace FastSketch.Sparse;

/// <summary>Forward substitution: a vertex hands its current on to its neighbours. The sum is the energy.</summary>
internal readonly unsafe struct ForwardSweep<V, S> : IRecordStep<V, S>
    where V : unmanaged, IVector<V, S>
    where S : unmanaged, IFloatingPointIeee754<S>
{
    public static int Header => 1;

    public static bool Descends => false;

    public static bool WalksY => true;

    [MethodImpl(Inline)]
    public static V Apply<W, N, TLong>(Link<W>* record, nint octets, V* x, V* y, V sum)
        where W : unmanaged, IFloatingPointIeee754<W>
        where N : unmanaged
    {
        V own = *y;
        LinkLoops<V, S, W, N, TLong>.Scatter(record + 1, octets, x, own);
        return sum + (own * Lanes<V, S>.Of(record->Value) * own);
    }
}

/// <summary>Back substitution: the mean of the neighbours' potentials, raised by the vertex's own current.</summary>
internal readonly unsafe struct BackwardSweep<V, S> : IRecordStep<V, S>
    where V : unmanaged, IVector<V, S>
    where S : unmanaged, IFloatingPointIeee754<S>
{
    public static int Header => 1;

    public static bool Descends => true;

    public static bool WalksY => true;

    [MethodImpl(Inline)]
    public static V Apply<W, N, TLong>(Link<W>* record, nint octets, V* x, V* y, V sum)
        where W : unmanaged, IFloatingPointIeee754<W>
        where N : unmanaged
    {
        *y = LinkLoops<V, S, W, N, TLong>.Gather<Yes>(record + 1, octets, x, *y * Lanes<V, S>.Of(record->Value));
        return sum;
    }
}

/// <summary>Forward substitution with a star, which holds weights in place of multipliers.</summary>
internal readonly unsafe struct OuterForward<V, S> : IRecordStep<V, S>
    where V : unmanaged, IVector<V, S>
    where S : unmanaged, IFloatingPointIeee754<S>
{
    public static int Header => 0;

    public static bool Descends => false;

    public static bool WalksY => true;

    [MethodImpl(Inline)]
    public static V Apply<W, N, TLong>(Link<W>* record, nint octets, V* x, V* y, V sum)
        where W : unmanaged, IFloatingPointIeee754<W>
        where N : unmanaged
    {
        LinkLoops<V, S, W, N, TLong>.Scatter(record, octets, x, *y / LinkLoops<V, S, W, N, TLong>.Total(record, octets));
        return sum;
    }
}

/// <summary>Back substitution with a star.</summary>
internal readonly unsafe struct OuterBackward<V, S> : IRecordStep<V, S>
    where V : unmanaged, IVector<V, S>
    where S : unmanaged, IFloatingPointIeee754<S>
{
    public static int Header => 0;

    public static bool Descends => false;

    public static bool WalksY => true;

    [MethodImpl(Inline)]
    public static V Apply<W, N, TLong>(Link<W>* record, nint octets, V* x, V* y, V sum)
        where W : unmanaged, IFloatingPointIeee754<W>
        where N : unmanaged
    {
        *y = LinkLoops<V, S, W, N, TLong>.Gather<No>(record, octets, x, *y) / LinkLoops<V, S, W, N, TLong>.Total(record, octets);
        return sum;
    }
}

/// <summary>Adds to y the currents through some edges of one vertex, the first of which goes to the ground.</summary>
internal readonly unsafe struct EdgeProduct<V, S> : IRecordStep<V, S>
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
        nint vertex = record->Vertex;
        V own = x[vertex], inflow = LinkLoops<V, S, W, N, TLong>.Conduct(record + 1, octets, x, y, own);
        y[vertex] += (own * Lanes<V, S>.Of(record->Value)) - inflow;
        return sum;
    }
}
