namespace FastSketch.Kernels;

/// <summary>The loops over the blocks of a product, on one thread.</summary>
internal static unsafe class BlockedProduct<T, V>
    where T : unmanaged, IFloatingPointIeee754<T>
    where V : unmanaged, IVector<V, T>
{
    // Some milliseconds of reading.
    private const int StretchEntries = 8 * Poller.Interval;

    /// <summary>Computes a product in slabs of terms, with <see cref="Blocking{T, V}.Scratch"/> elements of scratch.</summary>
    [MethodImpl(Hot)]
    public static void Run(in Product<T> product, in Blocking<T, V> blocking, T* scratch)
    {
        for (nint term = 0; term < product.Depth; term += blocking.Depth)
        {
            Product<T> slab = product.Terms(term, Math.Min(blocking.Depth, product.Depth - term));
            bool isLast = term + slab.Depth == product.Depth;
            if (term > 0) slab.Beta = T.One;
            if (blocking.Method == ProductMethod.Tiles) ByTiles(slab, blocking, scratch, isLast);
            else if (blocking.Method == ProductMethod.OneRow) ByRows(slab);
            else InStretches(slab, blocking.Method, scratch);
        }
    }

    // A thin result is cut along its long side, only so that cancellation is seen.
    [MethodImpl(Hot)]
    private static void InStretches(in Product<T> slab, ProductMethod method, T* scratch)
    {
        bool isTall = method == ProductMethod.FewColumns;
        nint length = isTall ? slab.C.Rows : slab.C.Columns, stretch = Tiles<T, V>.Pad(StretchEntries / slab.Depth);
        for (nint first = 0; first < length; first += stretch)
        {
            Cancellation.Poll();
            nint count = Math.Min(stretch, length - first);
            Product<T> piece = isTall ? slab.Block(first, 0, count, slab.C.Columns) : slab.Block(0, first, slab.C.Rows, count);
            ByDots(piece, method, scratch);
        }
    }

    [MethodImpl(Hot)]
    private static void ByTiles(in Product<T> slab, in Blocking<T, V> blocking, T* scratch, bool isLast)
    {
        T* packedA = blocking.PacksA ? scratch : null, packedB = blocking.PacksB ? scratch + blocking.ScratchForA : null;
        for (nint row = 0; row < slab.C.Rows; row += blocking.Rows)
        {
            nint rows = Math.Min(blocking.Rows, slab.C.Rows - row), width = slab.Width(row + rows - 1);
            if (packedA != null) Packing<T, V>.Rows(slab.A.Skip(0, row), rows, slab.Depth, packedA);
            for (nint column = 0; column < width; column += blocking.Columns)
            {
                Cancellation.Poll();
                nint columns = Math.Min(blocking.Columns, width - column), beyond = width - column - columns;
                Product<T> block = slab.Block(row, column, rows, columns);
                if (packedB != null) Packing<T, V>.Columns(block.B, columns, slab.Depth, packedB);

                // The next block lies to the right, or at the start of the next slab.
                Lookahead nextA = default, nextB = default;
                if (beyond > 0)
                {
                    nextB = Lookahead.Over(block.B.Skip(0, columns), Math.Min(beyond, blocking.Columns), slab.Depth);
                }
                else if (!isLast)
                {
                    nextB = Lookahead.Over(slab.B.Skip(slab.Depth, 0), Math.Min(width, blocking.Columns), slab.Depth);
                    if (slab.A.TermsAreRows && slab.A.Start != slab.B.Start)
                        nextA = Lookahead.Over(slab.A.Skip(slab.Depth, 0), rows, slab.Depth);
                }

                MacroKernel<T, V>.Run(block, packedA, packedB, nextA, nextB);
            }
        }
    }

    [MethodImpl(Inline)]
    private static void ByRows(in Product<T> slab)
    {
        Cancellation.Poll();
        var b = new MatrixView<T>(slab.B.Start, slab.Depth, slab.C.Columns, slab.B.Stride);
        RowSums<T, V>.Run(slab.Alpha, b, slab.A.Start, slab.A.TermStep, slab.Beta, slab.C.Start);
    }

    [MethodImpl(Hot)]
    private static void ByDots(in Product<T> slab, ProductMethod method, T* scratch)
    {
        MatrixView<T> c = slab.C;
        MatrixView<T> a = EntriesAsRows(slab.A, c.Rows, slab.Depth, scratch);
        MatrixView<T> b = EntriesAsRows(slab.B, c.Columns, slab.Depth, scratch);
        if (method == ProductMethod.FewColumns) Dots<T, V>.Run(a, b, new(slab.Alpha, slab.Beta, c.Start, c.Stride, 1));
        else Dots<T, V>.Run(b, a, new(slab.Alpha, slab.Beta, c.Start, 1, c.Stride));
    }

    // Only the thin operand can need the scratch.
    [MethodImpl(Inline)]
    private static MatrixView<T> EntriesAsRows(in Operand<T> operand, nint entries, nint depth, T* scratch)
    {
        if (!operand.TermsAreRows) return new(operand.Start, entries, depth, operand.Stride);
        Matrices.Transpose<T, V>(operand.Start, operand.Stride, scratch, Tiles<T, V>.Pad(depth), depth, entries);
        return new(scratch, entries, depth, Tiles<T, V>.Pad(depth));
    }
}
