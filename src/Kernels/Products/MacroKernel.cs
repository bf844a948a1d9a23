namespace FastSketch.Kernels;

/// <summary>The two loops around the micro-kernel: strips of rows, and within a strip, panels of columns.</summary>
internal static unsafe class MacroKernel<T, V>
    where T : unmanaged, IFloatingPointIeee754<T>
    where V : unmanaged, IVector<V, T>
{
    // A strip of one tile with no more terms than this takes less time than planning its prefetches.
    private const int MaxShallowDepth = 16;

    // A power of two. So many rows of the largest block take a millisecond with vectors, and twenty without.
    private const int RowsPerPoll = 128;

    /// <summary>Computes a block. An operand whose panels are null is read in place.</summary>
    [MethodImpl(Standalone)]
    public static void Run(in Product<T> block, T* packedA, T* packedB, Lookahead nextA, Lookahead nextB)
    {
        (nint height, nint depth) = (Tiles<T, V>.Rows, block.Depth);
        TileArguments<T> tile = new()
        {
            Depth = depth,
            RowStepA = packedA == null ? block.A.EntryStep : 1,
            StepA = packedA == null ? block.A.TermStep : height,
            StepB = packedB == null ? block.B.Stride : Tiles<T, V>.Pad(block.C.Columns),
            StepC = block.C.Stride,
        };
        tile.SetFactors(block.Alpha, block.Beta);
        T* a = packedA == null ? block.A.Start : packedA, startB = packedB == null ? block.B.Start : packedB;
        if (packedA == null && depth <= MaxShallowDepth && block.C.Columns <= Math.Min(Tiles<T, V>.Columns, block.Width(0)))
        {
            Tiles<T, V>.RunPanel(block.C.Rows, block.C.Columns, &tile, a, startB, block.C.Start);
            return;
        }

        nint rowStep = packedA == null ? block.A.EntryStep : depth, columnStep = packedB == null ? 1 : depth;
        bool stripsLieApart = packedA != null || !block.A.TermsAreRows;
        for (nint row = 0, rows; row < block.C.Rows; row += rows, a += rows * rowStep)
        {
            rows = packedA == null ? Tiles<T, V>.NextRows(block.C.Rows - row) : Math.Min(height, block.C.Rows - row);
            if ((row ^ (row + rows)) >= RowsPerPoll) Cancellation.Poll();
            Lookahead nextStrip = stripsLieApart ? Lookahead.Over(a + (rows * rowStep), rowStep, height, depth) : default;
            nint whole = block.Width(row), width = block.Width(row + rows - 1);
            for (nint column = 0, columns; column < width; column += columns)
            {
                columns = Tiles<T, V>.NextColumns(block.C.Columns - column);
                T* b = startB + (column * columnStep), c = block.C.Row(row) + column;
                if (packedB != null) tile.StepB = Tiles<T, V>.Pad(columns);
                PrefetchTile(c, tile.StepC, rows);
                if (!nextStrip.Assign(ref tile) && !nextB.Assign(ref tile) && !nextA.Assign(ref tile)) tile.Ahead = null;

                nint wanted = Math.Min(columns, Tiles<T, V>.Pad(width - column));
                if (column + columns <= whole) RunTile(rows, columns, &tile, a, b, c);
                else RunOnDiagonal(rows, wanted, block.Diagonal + row - column, tile, a, b, c);
            }
        }
    }

    [MethodImpl(Inline)]
    private static void RunTile(nint rows, nint columns, TileArguments<T>* tile, T* a, T* b, T* c)
    {
        if (tile->Ahead != null) Tiles<T, V>.Run<Yes>(rows, columns, tile, a, b, c);
        else Tiles<T, V>.Run<No>(rows, columns, tile, a, b, c);
    }

    // The lines in which a row of the tile ends; the one in which it starts came with the tile before.
    [MethodImpl(Inline)]
    private static void PrefetchTile(T* c, nint stride, nint rows)
    {
        int last = (Tiles<T, V>.Columns * sizeof(T)) - 1;
        for (; rows > 0; rows--, c += stride)
        {
            if (last >= 2 * Caches.Line) Simd.Prefetch((byte*)c + last - (2 * Caches.Line));
            if (last >= Caches.Line) Simd.Prefetch((byte*)c + last - Caches.Line);
            Simd.Prefetch((byte*)c + last);
        }
    }

    // A tile that the diagonal crosses is computed aside, and only its lower part is copied back.
    [MethodImpl(Standalone)]
    private static void RunOnDiagonal(nint rows, nint columns, long diagonal, TileArguments<T> tile, T* a, T* b, T* c)
    {
        (nint step, nint stride) = (Tiles<T, V>.Columns, tile.StepC);
        T* aside = stackalloc T[Tiles<T, V>.Rows * Tiles<T, V>.Columns];
        for (nint i = 0; i < rows && tile.Beta != T.Zero; i++)
        {
            int width = (int)Math.Min(diagonal + i + 1, columns);
            for (int j = 0; j < columns; j += V.Count)
                V.Store(aside + (i * step) + j, V.Load(c + (i * stride) + j, V.FirstLanes(width - j)));
        }

        tile.StepC = step;
        RunTile(rows, columns, &tile, a, b, aside);
        for (nint i = 0; i < rows; i++)
        {
            int width = (int)Math.Min(diagonal + i + 1, columns);
            for (int j = 0; j < width; j += V.Count)
                V.Store(c + (i * stride) + j, V.Load(aside + (i * step) + j), V.FirstLanes(width - j));
        }
    }
}
