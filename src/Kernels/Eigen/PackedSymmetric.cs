namespace FastSketch.Kernels;

/// <summary>
/// A symmetric matrix stored as a staircase: each row runs to the end of its diagonal block, so it is made of whole, aligned
/// vectors, and the rows follow each other without gaps. Zeros pad the last block. Kernels take a strip of four rows at a time.
/// </summary>
internal readonly unsafe struct PackedSymmetric<T, V>
    where T : unmanaged, IFloatingPointIeee754<T>
    where V : unmanaged, IVector<V, T>
{
    public const int Strip = 4;

    public readonly nint Order;

    private readonly T* _start;

    /// <summary>Copies scale·a from its lower triangle into scratch.</summary>
    [MethodImpl(Hot)]
    public PackedSymmetric(in MatrixView<T> a, T scale, Scope scope)
    {
        Order = a.Rows;
        nint rows = (Order + Strip - 1) & -Strip;
        _start = scope.RentPointer<T>(Offset(rows));
        V factor = V.Broadcast(scale);
        T* row = _start;
        Poller poller = default;
        for (nint i = 0; i < rows; row += Length(i), i++)
        {
            poller.Count(i);
            nint j = 0, entries = i < a.Rows ? i + 1 : 0;
            T* source = a.Row(i < a.Rows ? i : 0);
            for (; j + V.Count <= entries; j += V.Count) V.Store(row + j, factor * V.Load(source + j));
            for (; j < Length(i); j += V.Count) V.Store(row + j, factor * V.Load(source + j, V.FirstLanes((int)(entries - j))));

            T* above = row + i - Length(i);
            for (j = entries - 2; j >= (i & -Block); j--, above -= Length(i)) *above = scale * source[j];
        }
    }

    /// <summary>The order of the diagonal blocks.</summary>
    public static int Block { [MethodImpl(Inline)] get => V.Count > Strip ? V.Count : Strip; }

    /// <summary>The number of entries stored for a row.</summary>
    [MethodImpl(Inline)]
    public static nint Length(nint row) => (row & -Block) + Block;

    [MethodImpl(Inline)]
    public T* Row(nint row) => _start + Offset(row);

    [MethodImpl(Inline)]
    private static nint Offset(nint row) => Length(row) * (row - ((row & -Block) >> 1));
}
