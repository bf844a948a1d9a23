namespace FastSketch.Kernels;

/// <summary>
/// Recursive Cholesky factorization (Gustavson). What remains to be factored lies in the lower triangle of the destination and
/// what is done in the upper, so that every step has its vectors along rows.
/// </summary>
/// <remarks>Each method returns the number of good pivots, and leaves a bad one on the diagonal.</remarks>
[method: MethodImpl(Inline)]
internal readonly unsafe struct CholeskyKernel<T>(MatrixView<T> source, MatrixView<T> upper, Workspace workspace)
    : ISimdKernel<T, nint>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private const int LeafOrder = 128;

    [MethodImpl(Inline)]
    public nint Run<V>() where V : unmanaged, IVector<V, T> => Factor<V>(source, upper);

    // The source may be the destination.
    [MethodImpl(Hot)]
    private nint Factor<V>(in MatrixView<T> a, in MatrixView<T> u)
        where V : unmanaged, IVector<V, T>
    {
        if (a.Rows <= LeafOrder) return FactorLeaf<V>(a, u);

        nint half = TriangularSolve.Halve(a.Rows), rest = a.Rows - half;
        MatrixView<T> head = u.Block(0, 0, half, half), corner = u.Block(0, half, half, rest);
        MatrixView<T> tail = u.Block(half, half, rest, rest);
        nint done = Factor<V>(a.Block(0, 0, half, half), head);
        if (done < half) return done;

        Matrices.Transpose(a.Block(half, 0, rest, half), corner);
        TriangularSolve.Run(head, Triangle.Upper, Transpose.A, corner, workspace);
        for (nint i = 0; i < rest; i++)
        {
            if (i % 64 == 0) Cancellation.Poll();
            new Span<T>(u.Row(half + i), (int)half).Clear();
            if (a.Start != u.Start) new Span<T>(a.Row(half + i) + half, (int)i + 1).CopyTo(new(tail.Row(i), (int)rest));
        }

        Gemm.RunLower(-T.One, corner, corner, T.One, tail, Transpose.A, workspace);
        return half + Factor<V>(tail, tail);
    }

    // Strip by strip from the top, each taking its updates from the rows above.
    [MethodImpl(Standalone)]
    private static nint FactorLeaf<V>(in MatrixView<T> a, in MatrixView<T> u)
        where V : unmanaged, IVector<V, T>
    {
        const int Strip = Substitution<T, V>.StripRows;
        nint order = u.Rows;
        for (nint row = 0; row < order; row += Strip)
        {
            nint rows = Math.Min(Strip, order - row), right = order - row - rows;
            MatrixView<T> from = a.Block(row, row, rows, rows), block = u.Block(row, row, rows, rows);
            for (nint i = 0; i < rows; i++)
            {
                new Span<T>(u.Row(row + i), (int)row).Clear();
                for (nint j = 0; j <= i; j++) block[j, i] = block[i, j] = from[i, j];
            }

            // Eight columns are half a vector of the widest floats.
            if (V.Count <= Strip) Matrices.Transpose<T, V>(from.Row(rows), a.Stride, block.Start + rows, u.Stride, right, rows);
            else Matrices.Transpose<T, Avx2Vector<T>>(from.Row(rows), a.Stride, block.Start + rows, u.Stride, right, rows);

            Substitution<T, V>.SubtractRowsAbove(u.Start + row, 1, u.Stride, u.Block(0, row, order, order - row), row, rows);
            nint done = FactorBlock(block);
            if (done < rows) return row + done;
            if (right > 0) Substitution<T, V>.SolveStrip(block.Start, 1, u.Stride, u.Block(row, row + rows, rows, right));
        }

        return order;
    }

    // Rows are eliminated before they are scaled, which keeps the square root off the chain from one pivot to the next.
    [MethodImpl(Standalone)]
    private static nint FactorBlock(MatrixView<T> block)
    {
        for (nint k = 0; k < block.Rows; k++)
        {
            T* row = block.Row(k);
            T pivot = row[k];
            if (!(pivot > T.Zero && pivot < T.PositiveInfinity)) return k;

            for (nint i = k + 1; i < block.Rows; i++)
            {
                T multiplier = row[i] / pivot;
                T* below = block.Row(i);
                for (nint j = i; j < block.Rows; j++) below[j] -= multiplier * row[j];
                below[k] = T.Zero;
            }

            T root = T.Sqrt(pivot), scale = T.One / root;
            row[k] = root;
            for (nint j = k + 1; j < block.Rows; j++) row[j] *= scale;
        }

        return block.Rows;
    }
}
