namespace FastSketch.Kernels;

/// <summary>The kernel that suits a product's shape.</summary>
internal enum ProductMethod
{
    /// <summary>Register tiles, with vectors along the rows of C.</summary>
    Tiles,

    /// <summary>Too few columns to fill a vector: dot products of A's rows with B's columns.</summary>
    FewColumns,

    /// <summary>Too few rows to repay transposing B: dot products too.</summary>
    FewRows,

    /// <summary>A vector times a matrix: a weighted sum of B's rows.</summary>
    OneRow,
}

/// <summary>
/// How a product is cut to fit the caches, after Goto and van de Geijn: a block of B stays in the second-level cache while
/// strips of A pass by. Only <see cref="Method"/> and <see cref="Depth"/> affect rounding, and they follow from the shape and
/// the instruction set. The rest may depend on the cache, strides and threads too.
/// </summary>
internal readonly unsafe struct Blocking<T, V>
    where T : unmanaged, IFloatingPointIeee754<T>
    where V : unmanaged, IVector<V, T>
{
    private const int MaxPackedBytesOfA = 8 << 20, MaxDotLength = 4096;

    // A shallow block of this many rows takes a few milliseconds, after which cancellation is polled.
    private const int MaxRows = 1 << 16;

    // An operand whose entries are used at most this often sets the pace as it arrives from memory.
    private const int MaxStreamedUses = 256;

    // A is packed once it would be read from beyond the cache more often than this.
    private const int MaxPassesOverA = 8;

    public readonly ProductMethod Method;

    /// <summary>The terms, rows and columns of a block.</summary>
    public readonly nint Depth, Rows, Columns;

    /// <summary>Whether an operand is copied, or read where it lies.</summary>
    public readonly bool PacksA, PacksB;

    /// <summary>The blocks for pieces of a product that have up to so many rows and columns.</summary>
    [MethodImpl(Hot)]
    public Blocking(in Product<T> product, nint rows, nint columns)
    {
        Method = MethodFor(product);
        if (Method != ProductMethod.Tiles)
        {
            (Rows, Columns) = (rows, columns);

            // A weighted sum of rows needs no slabs, except to keep floats from drifting.
            bool isWhole = Method == ProductMethod.OneRow && Precision<T>.IsDouble;
            int length = Precision<T>.IsDouble ? MaxDotLength : Math.Min(MaxDotLength, LongSum.Run * V.Count);
            Depth = isWhole ? product.Depth : Even(product.Depth, length, 16);
            PacksA = Method == ProductMethod.FewRows && product.A.TermsAreRows;
            PacksB = Method == ProductMethod.FewColumns && product.B.TermsAreRows;
            return;
        }

        Depth = DepthOf(product, out bool streamed);
        nint termBytes = Depth * sizeof(T), panel = Tiles<T, V>.Columns;
        Columns = Even(columns, Math.Max(Caches.Level2 / 2 / termBytes, panel), panel);

        bool selected = product.A.Selection != null;
        PacksA = selected || (product.A.TermsAreRows
            ? PackingPays(product.A, Depth, streamed, uses: (columns + panel - 1) / panel)
            : columns > WidestWithoutPacking(Columns));
        PacksB = selected || !product.B.TermsAreRows
            || PackingPays(product.B, Depth, streamed, uses: (rows + (2 * Tiles<T, V>.Rows) - 1) / (2 * Tiles<T, V>.Rows));
        Rows = PacksA ? Even(rows, MaxPackedBytesOfA / termBytes, Tiles<T, V>.Rows) : Math.Min(rows, MaxRows);
    }

    // Depths are fitted to the cache that processors with these vectors usually have, so that all of them round alike.
    private static int UsualCacheBytes { [MethodImpl(Inline)] get => typeof(V) == typeof(Avx512Vector<T>) ? 1 << 20 : 512 << 10; }

    /// <summary>The scratch for A, in elements. That for B follows it.</summary>
    public nint ScratchForA { [MethodImpl(Inline)] get => PacksA ? WholeLines(Rows * Depth) : 0; }

    /// <summary>The scratch of one thread, in elements.</summary>
    public nint Scratch { [MethodImpl(Inline)] get => ScratchForA + (PacksB ? WholeLines(Columns * Depth) : 0); }

    [MethodImpl(Inline)]
    private static ProductMethod MethodFor(in Product<T> product)
    {
        if (product.A.Selection != null || product.Diagonal != Product<T>.Whole) return ProductMethod.Tiles;
        (nint rows, nint columns) = (product.C.Rows, product.C.Columns);
        if (!product.A.TermsAreRows && Dots<T, V>.Pay(columns, product.Depth)) return ProductMethod.FewColumns;
        if (product.B.TermsAreRows) return rows == 1 ? ProductMethod.OneRow : ProductMethod.Tiles;
        return rows <= Tiles<T, V>.Rows && product.Depth >= 2 * rows * V.Count ? ProductMethod.FewRows : ProductMethod.Tiles;
    }

    // Every block reads and writes C once, so blocks are deep. But a streamed operand arrives fastest in a few long rows,
    // which also leave room in the cache for the next block.
    [MethodImpl(Inline)]
    private static nint DepthOf(in Product<T> product, out bool streamed)
    {
        (long rows, long columns) = (product.C.Rows, product.C.Columns);
        long limit = UsualCacheBytes / 2048 * (product.A.TermsAreRows ? 2 : 3) / 2;
        long entries = (product.A.TermsAreRows ? rows : 0) + (product.B.TermsAreRows ? columns : 0);
        long uses = product.B.TermsAreRows && (rows < columns || !product.A.TermsAreRows) ? rows : columns;
        streamed = entries > 0 && uses <= MaxStreamedUses;
        if (streamed) limit = Math.Clamp(UsualCacheBytes / 4 / (entries * sizeof(T)), Math.Max(uses, 32), limit);
        return product.Depth <= limit ? product.Depth : Even(product.Depth, (nint)limit, 8);
    }

    // For an operand whose terms are rows. A use is a panel of B that meets A, or two strips of A that meet B.
    [MethodImpl(Inline)]
    private static bool PackingPays(in Operand<T> operand, nint depth, bool streamed, nint uses)
    {
        if (uses <= 1) return false;

        // In place, a tile of narrow vectors loads lines that it only partly needs.
        if (sizeof(V) < Caches.Line && uses >= 8) return true;

        // The cache would lose a block that is spread widely. Rows whole pages apart compete for the same few sets.
        long rowBytes = (long)operand.Stride * sizeof(T);
        return rowBytes * depth > Caches.Level2 / 2 && (!streamed || rowBytes % Caches.Page == 0);
    }

    // For a row-major A. NEON multiplies by the lanes of A, which needs a term's entries side by side.
    [MethodImpl(Inline)]
    private static nint WidestWithoutPacking(nint blockColumns) =>
        typeof(V) == typeof(NeonVector<T>) ? 4 * Tiles<T, V>.Columns : MaxPassesOverA * blockColumns;

    // The size, a multiple of the unit, of equal blocks that are not much above a limit.
    [MethodImpl(Inline)]
    private static nint Even(nint total, nint limit, nint unit)
    {
        nint size = total <= limit ? total : ((total - 1) / (((total - 1) / limit) + 1)) + 1;
        return (size + unit - 1) / unit * unit;
    }

    [MethodImpl(Inline)]
    private static nint WholeLines(nint elements) => (elements + 15) & -16;
}
