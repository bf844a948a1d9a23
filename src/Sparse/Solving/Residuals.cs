namespace FastSketch.Sparse;

/// <summary>
/// <c>r = b − scale · matrix · x</c> for a panel, in double whatever the matrix holds. A row that is meant to sum to zero is
/// taken to do so, and works on differences of x, so r errs by a fraction of the currents and never of the potentials.
/// </summary>
/// <remarks>Each routine returns the squared length of r, and that of the residual of the matrix exactly as it stands.</remarks>
internal static unsafe class Residuals<T, V>
    where T : unmanaged, IFloatingPointIeee754<T>
    where V : unmanaged, IVector<V, double>
{
    /// <summary>For a diagonally dominant matrix without a positive entry off its diagonal.</summary>
    /// <param name="matrix">The matrix.</param>
    /// <param name="scale">A power of two, of either sign.</param>
    /// <param name="nullSpace">Its rows are meant to sum to zero.</param>
    /// <param name="x">The solution.</param>
    /// <param name="b">The right-hand side.</param>
    /// <param name="r">The destination.</param>
    [MethodImpl(Hot)]
    public static (V Meant, V Given) OfGraph(
        CsrMatrix<T> matrix, double scale, NullSpace nullSpace, ReadOnlySpan<V> x, ReadOnlySpan<V> b, Span<V> r)
    {
        (V Meant, V Given) squares = default;
        int step = new StoredRows<T>(matrix).RowsPerPoll;
        fixed (int* starts = matrix.RowStarts, columns = matrix.ColumnIndices)
        fixed (T* values = matrix.Values)
        fixed (V* px = x, pb = b, pr = r)
        {
            var view = new CsrView<T>(starts, columns, values, r.Length, r.Length);
            for (int row = 0, stretch = 0, end; row < r.Length; row = end)
            {
                if (row > 0) Cancellation.Poll();
                (int first, int last) = nullSpace.RowsOf(stretch);
                end = (int)Math.Min(Math.Min((long)row + step, r.Length), row < first ? first : last + 1L);
                OfRows(view, row, end, scale, row < first ? 1 : 0, px, pb, pr, ref squares);
                if (end > last) stretch++;
            }
        }

        return squares;
    }

    /// <summary>For any matrix. Terms cancel, and are summed in twice the precision (Ogita, Rump and Oishi, 2005).</summary>
    /// <param name="matrix">The matrix.</param>
    /// <param name="scale">A power of two, of either sign.</param>
    /// <param name="floats">Whether each row is meant to sum to zero; null if none is.</param>
    /// <param name="x">The solution.</param>
    /// <param name="b">The right-hand side.</param>
    /// <param name="r">The destination.</param>
    [MethodImpl(Standalone)]
    public static (V Meant, V Given) OfAny(
        CsrMatrix<T> matrix, double scale, bool* floats, ReadOnlySpan<V> x, ReadOnlySpan<V> b, Span<V> r)
    {
        (V meant, V given, Poller poller) = (V.Zero, V.Zero, default);
        fixed (int* starts = matrix.RowStarts, columns = matrix.ColumnIndices)
        fixed (T* values = matrix.Values)
        fixed (V* px = x)
        {
            for (int row = 0; row < r.Length; row++)
            {
                (V origin, V total, V lost, double sum) = (V.Zero, b[row], V.Zero, 0);
                if (floats != null && floats[row]) origin = px[row];
                for (nint entry = starts[row], end = starts[row + 1]; entry < end; entry++)
                {
                    double value = Precision<T>.Widen(values[entry]) * scale;
                    V weight = V.Broadcast(value), drop = origin - px[columns[entry]], term = weight * drop;
                    V next = total + term, added = next - total;
                    lost += total - (next - added) + (term - added) + Lanes<V, double>.MultiplyAdd(weight, drop, -term);
                    (total, sum) = (next, sum + value);
                }

                V residual = r[row] = total + lost, asGiven = residual - (V.Broadcast(sum) * origin);
                (meant, given) = (meant + (residual * residual), given + (asGiven * asGiven));
                poller.Count((starts[row + 1] - starts[row] + 1) * V.Count);
            }
        }

        return (meant, given);
    }

    /// <summary><c>y = scale · matrix · x</c>, with the rows as in <see cref="OfAny"/> but in plain precision.</summary>
    [MethodImpl(Standalone)]
    public static void Multiply(CsrMatrix<T> matrix, double scale, bool* floats, ReadOnlySpan<V> x, Span<V> y)
    {
        Poller poller = default;
        fixed (int* starts = matrix.RowStarts, columns = matrix.ColumnIndices)
        fixed (T* values = matrix.Values)
        fixed (V* px = x)
        {
            for (int row = 0; row < y.Length; row++)
            {
                (V origin, V sum) = (floats[row] ? px[row] : V.Zero, V.Zero);
                for (nint entry = starts[row], end = starts[row + 1]; entry < end; entry++)
                {
                    V weight = V.Broadcast(Precision<T>.Widen(values[entry]) * scale);
                    sum = Lanes<V, double>.MultiplyAdd(weight, px[columns[entry]] - origin, sum);
                }

                y[row] = sum;
                poller.Count((starts[row + 1] - starts[row] + 1) * V.Count);
            }
        }
    }

    // The share of its sum that a row is meant to have is 1, or 0 if it floats. The diagonal's own difference is zero.
    [MethodImpl(Standalone)]
    private static void OfRows(
        CsrView<T> matrix, nint row, nint end, double scale, double share, V* x, V* b, V* r, ref (V Meant, V Given) squares)
    {
        (V meant, V given) = squares;
        for (; row < end; row++)
        {
            (V own, V inflow, double sum) = (x[row], V.Zero, 0);
            for (nint entry = matrix.Starts[row], last = matrix.Starts[row + 1]; entry < last; entry++)
            {
                double value = Precision<T>.Widen(matrix.Values[entry]) * scale;
                (inflow, sum) = (inflow + (V.Broadcast(value) * (own - x[matrix.Indices[entry]])), sum + value);
            }

            V balance = b[row] + inflow, asGiven = balance - (V.Broadcast(sum) * own);
            V residual = r[row] = balance - (V.Broadcast(share * sum) * own);
            (meant, given) = (meant + (residual * residual), given + (asGiven * asGiven));
        }

        squares = (meant, given);
    }
}
