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
    /// <summary>For a diagonally dominant matrix.</summary>
    /// <param name="matrix">The matrix.</param>
    /// <param name="scale">A power of two, of either sign.</param>
    /// <param name="nullSpace">Its rows are meant to have no excess, if it is only in their last bits that they have.</param>
    /// <param name="x">The solution.</param>
    /// <param name="b">The right-hand side.</param>
    /// <param name="r">The destination.</param>
    [MethodImpl(Standalone)]
    public static (V Meant, V Given) OfDominant(
        CsrMatrix<T> matrix, double scale, NullSpace nullSpace, ReadOnlySpan<V> x, ReadOnlySpan<V> b, Span<V> r)
    {
        (V meant, V given, Poller poller) = (V.Zero, V.Zero, default);
        (int stretch, int first, int last) = (0, 0, -1);
        fixed (int* starts = matrix.RowStarts, columns = matrix.ColumnIndices)
        fixed (T* values = matrix.Values)
        fixed (V* px = x)
        {
            for (int row = 0; row < r.Length; row++)
            {
                (V own, V outflow, double diagonal, double sum) = (px[row], V.Zero, 0, 0);
                (nint entry, nint end) = (starts[row], starts[row + 1]);
                for (; entry < end; entry++)
                {
                    (double value, nint column) = (Precision<T>.Widen(values[entry]) * scale, columns[entry]);
                    if (column == row)
                    {
                        diagonal = value;
                        continue;
                    }

                    V drop = value > 0 ? own + px[column] : own - px[column];
                    outflow = Lanes<V, double>.MultiplyAdd(V.Broadcast(Math.Abs(value)), drop, outflow);
                    sum += Math.Abs(value);
                }

                int terms = (int)end - starts[row];
                V inflow = b[row] - outflow, asGiven = inflow - (V.Broadcast(diagonal - sum) * own);
                if (row > last) (first, last) = nullSpace.RowsOf(stretch++);
                V residual = r[row] = row >= first && RowSurvey<T>.ExcessOf(diagonal, sum, terms - 1) == 0 ? inflow : asGiven;
                (meant, given) = (meant + (residual * residual), given + (asGiven * asGiven));
                poller.Count((terms + 1) * V.Count);
            }
        }

        return (meant, given);
    }

    /// <summary>For any matrix. Terms cancel, and are summed in twice the precision (Ogita, Rump and Oishi, 2005).</summary>
    /// <param name="matrix">The matrix.</param>
    /// <param name="scale">A power of two, of either sign.</param>
    /// <param name="floats">Whether each row is meant to sum to zero.</param>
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
                (V origin, V total, V lost, double sum) = (floats[row] ? px[row] : V.Zero, b[row], V.Zero, 0);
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
}
