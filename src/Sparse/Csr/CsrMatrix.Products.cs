namespace FastSketch.Sparse;

public sealed unsafe partial class CsrMatrix<T>
{
    /// <summary>Computes <c>y = A·x</c>. Allocates nothing once the workspace has seen the shape.</summary>
    /// <param name="x">A vector of <see cref="Columns"/> entries.</param>
    /// <param name="y">The destination, of <see cref="Rows"/> entries.</param>
    /// <param name="workspace">Scratch and threads; without one, pooled scratch and the caller's thread.</param>
    /// <exception cref="ArgumentException">The lengths do not fit, or the destination overlaps an operand.</exception>
    [MethodImpl(Inline)]
    public void Multiply(ReadOnlySpan<T> x, Span<T> y, Workspace? workspace = null) =>
        MultiplyAdd(T.One, x, T.Zero, y, workspace);

    /// <summary>Computes <c>y = alpha·A·x + beta·y</c>. Allocates nothing once the workspace has seen the shape.</summary>
    /// <param name="alpha">The factor of the product. Zero does not hide a NaN in it.</param>
    /// <param name="x">A vector of <see cref="Columns"/> entries.</param>
    /// <param name="beta">The factor of the destination, which is not read if this is zero.</param>
    /// <param name="y">The destination, of <see cref="Rows"/> entries.</param>
    /// <param name="workspace">Scratch and threads; without one, pooled scratch and the caller's thread.</param>
    /// <exception cref="ArgumentException">The lengths do not fit, or the destination overlaps an operand.</exception>
    [MethodImpl(Inline)]
    public void MultiplyAdd(T alpha, ReadOnlySpan<T> x, T beta, Span<T> y, Workspace? workspace = null) =>
        Product(alpha, x, beta, y, transposed: false, workspace);

    /// <summary>Computes <c>y = Aᵀ·x</c>. Allocates nothing once the workspace has seen the shape.</summary>
    /// <param name="x">A vector of <see cref="Rows"/> entries.</param>
    /// <param name="y">The destination, of <see cref="Columns"/> entries.</param>
    /// <param name="workspace">Scratch and threads; without one, pooled scratch and the caller's thread.</param>
    /// <exception cref="ArgumentException">The lengths do not fit, or the destination overlaps an operand.</exception>
    [MethodImpl(Inline)]
    public void MultiplyTransposed(ReadOnlySpan<T> x, Span<T> y, Workspace? workspace = null) =>
        MultiplyTransposedAdd(T.One, x, T.Zero, y, workspace);

    /// <summary>Computes <c>y = alpha·Aᵀ·x + beta·y</c>. Allocates nothing once the workspace has seen the shape.</summary>
    /// <param name="alpha">The factor of the product. Zero does not hide a NaN in it.</param>
    /// <param name="x">A vector of <see cref="Rows"/> entries.</param>
    /// <param name="beta">The factor of the destination, which is not read if this is zero.</param>
    /// <param name="y">The destination, of <see cref="Columns"/> entries.</param>
    /// <param name="workspace">Scratch and threads; without one, pooled scratch and the caller's thread.</param>
    /// <exception cref="ArgumentException">The lengths do not fit, or the destination overlaps an operand.</exception>
    [MethodImpl(Inline)]
    public void MultiplyTransposedAdd(T alpha, ReadOnlySpan<T> x, T beta, Span<T> y, Workspace? workspace = null) =>
        Product(alpha, x, beta, y, transposed: true, workspace);

    /// <summary>Computes <c>y = A·x</c>. Allocates nothing once the workspace has seen the shape.</summary>
    /// <param name="x">A dense matrix with as many rows as <see cref="Columns"/>.</param>
    /// <param name="y">The destination, with as many rows as <see cref="Rows"/> and the width of x.</param>
    /// <param name="workspace">Scratch and threads; without one, pooled scratch and the caller's thread.</param>
    /// <exception cref="ArgumentException">The shapes do not fit, or the destination overlaps an operand.</exception>
    [MethodImpl(Inline)]
    public void Multiply(ReadOnlySpan2D<T> x, Span2D<T> y, Workspace? workspace = null) =>
        MultiplyAdd(T.One, x, T.Zero, y, workspace);

    /// <summary>Computes <c>y = alpha·A·x + beta·y</c>. Allocates nothing once the workspace has seen the shape.</summary>
    /// <param name="alpha">The factor of the product. Zero does not hide a NaN in it.</param>
    /// <param name="x">A dense matrix with as many rows as <see cref="Columns"/>.</param>
    /// <param name="beta">The factor of the destination, which is not read if this is zero.</param>
    /// <param name="y">The destination, with as many rows as <see cref="Rows"/> and the width of x.</param>
    /// <param name="workspace">Scratch and threads; without one, pooled scratch and the caller's thread.</param>
    /// <exception cref="ArgumentException">The shapes do not fit, or the destination overlaps an operand.</exception>
    [MethodImpl(Inline)]
    public void MultiplyAdd(T alpha, ReadOnlySpan2D<T> x, T beta, Span2D<T> y, Workspace? workspace = null) =>
        Product(alpha, x, beta, y, transposed: false, workspace);

    /// <summary>Computes <c>y = Aᵀ·x</c>. Allocates nothing once the workspace has seen the shape.</summary>
    /// <param name="x">A dense matrix with as many rows as <see cref="Rows"/>.</param>
    /// <param name="y">The destination, with as many rows as <see cref="Columns"/> and the width of x.</param>
    /// <param name="workspace">Scratch and threads; without one, pooled scratch and the caller's thread.</param>
    /// <exception cref="ArgumentException">The shapes do not fit, or the destination overlaps an operand.</exception>
    [MethodImpl(Inline)]
    public void MultiplyTransposed(ReadOnlySpan2D<T> x, Span2D<T> y, Workspace? workspace = null) =>
        MultiplyTransposedAdd(T.One, x, T.Zero, y, workspace);

    /// <summary>Computes <c>y = alpha·Aᵀ·x + beta·y</c>. Allocates nothing once the workspace has seen the shape.</summary>
    /// <param name="alpha">The factor of the product. Zero does not hide a NaN in it.</param>
    /// <param name="x">A dense matrix with as many rows as <see cref="Rows"/>.</param>
    /// <param name="beta">The factor of the destination, which is not read if this is zero.</param>
    /// <param name="y">The destination, with as many rows as <see cref="Columns"/> and the width of x.</param>
    /// <param name="workspace">Scratch and threads; without one, pooled scratch and the caller's thread.</param>
    /// <exception cref="ArgumentException">The shapes do not fit, or the destination overlaps an operand.</exception>
    [MethodImpl(Inline)]
    public void MultiplyTransposedAdd(T alpha, ReadOnlySpan2D<T> x, T beta, Span2D<T> y, Workspace? workspace = null) =>
        Product(alpha, x, beta, y, transposed: true, workspace);

    /// <summary>Whether some column is too long to be summed in <typeparamref name="T"/>.</summary>
    [MethodImpl(Inline)]
    internal bool ColumnSumsDrift(Workspace? workspace) =>
        LongSum.Drifts<T>(Rows) && LongSum.Drifts<T>(_longestColumn >= 0 ? _longestColumn : MeasureColumns(workspace));

    /// <summary>Whether some row is.</summary>
    [MethodImpl(Hot)]
    internal bool RowSumsDrift()
    {
        for (int row = 0; row < Rows && LongSum.Drifts<T>(Columns); row++)
        {
            if (LongSum.Drifts<T>(_rowStarts[row + 1] - _rowStarts[row])) return true;
        }

        return false;
    }

    /// <summary>Writes the number of entries in each column.</summary>
    [MethodImpl(Hot)]
    internal void CountColumns(Span<int> counts)
    {
        counts.Clear();
        ReadOnlySpan<int> columns = ColumnIndices;
        for (int entry = 0; entry < columns.Length; entry++)
        {
            Cancellation.PollAt(entry);
            counts[columns[entry]]++;
        }
    }

    // Readers that get here together all store the same number.
    [MethodImpl(Standalone)]
    private int MeasureColumns(Workspace? workspace)
    {
        using Scope scope = Workspace.Enter(workspace);
        Span<int> counts = scope.Rent<int>(Columns);
        CountColumns(counts);
        int longest = 0;
        foreach (int count in counts) longest = Math.Max(longest, count);
        return _longestColumn = longest;
    }

    [MethodImpl(Hot)]
    private void Product(T alpha, ReadOnlySpan<T> x, T beta, Span<T> y, bool transposed, Workspace? workspace)
    {
        using var read = Guard.Read();
        Require.VectorProduct(x, y, transposed ? Columns : Rows, transposed ? Rows : Columns);
        Require.Disjoint(y, Values, otherName: "the matrix");
        fixed (int* starts = _rowStarts, columns = _columnIndices)
        fixed (T* values = _values, px = x, py = y)
        {
            var a = new CsrView<T>(starts, columns, values, Rows, Columns);
            if (transposed)
            {
                MatrixView<T> from = new(px, Rows, 1, 1), to = new(py, Columns, 1, 1);
                TransposedProduct<T>.Run(alpha, a, ColumnSumsDrift(workspace), from, beta, to, workspace);
            }
            else
            {
                RowProduct<T>.Run(alpha, a, px, beta, py, workspace);
            }
        }
    }

    [MethodImpl(Hot)]
    private void Product(T alpha, ReadOnlySpan2D<T> x, T beta, Span2D<T> y, bool transposed, Workspace? workspace)
    {
        using var read = Guard.Read();
        Require.Shape(x, transposed ? Rows : Columns, x.Width);
        Require.Shape<T>(y, transposed ? Columns : Rows, x.Width);
        Require.Disjoint(y, x);
        Require.Disjoint<T>(y, Values.AsRow(), otherName: "the matrix");
        fixed (int* starts = _rowStarts, columns = _columnIndices)
        fixed (T* values = _values, pinX = x, pinY = y)
        {
            var a = new CsrView<T>(starts, columns, values, Rows, Columns);
            if (transposed) TransposedProduct<T>.Run(alpha, a, ColumnSumsDrift(workspace), new(x), beta, new(y), workspace);
            else BlockProduct<T>.Run(alpha, a, new(x), beta, new(y), workspace);
        }
    }
}
