namespace FastSketch.Sparse;

/// <summary>The rows that fix a value: their diagonal is all there is, or a penalty that far outweighs the rest.</summary>
/// <remarks>
/// Their entries of b can have any size, and say nothing of the load on the other rows. So they are solved first, and the
/// residual that this leaves is what a solve has to reduce.
/// </remarks>
internal sealed unsafe class Anchors<T> : IDisposable
    where T : unmanaged, IFloatingPointIeee754<T>
{
    // The most that the rest of such a row may be of its diagonal. Solving it alone then gains three digits each time.
    private const double RestShare = 1e-3;

    private PooledBuffer? _rows;

    public int Count { [MethodImpl(Inline)] get; [MethodImpl(Inline)] private set; }

    private ReadOnlySpan<int> Rows { [MethodImpl(Inline)] get => Count == 0 ? default : new(_rows!.As<int>(), Count); }

    [MethodImpl(Inline)]
    public void Clear() => Count = 0;

    /// <param name="matrix">The given matrix.</param>
    /// <param name="survey">That of the matrix or of its nearby form, which rules out most rows.</param>
    [MethodImpl(Hot)]
    public void Find(CsrMatrix<T> matrix, in RowSurvey<T> survey)
    {
        var rows = new StoredRows<T>(matrix);
        for (int row = 0; row < rows.Count; row++)
        {
            rows.Poll(row);
            double diagonal = RowSurvey<T>.FromHead(survey.DiagonalHeads[row]);
            if (!(Math.Abs(Math.Abs(survey.Excess[row]) - diagonal) < 2 * RestShare * diagonal)) continue;
            if (RowBalance.Of(rows, row, default).Weight > RestShare * diagonal) continue;
            (_rows ??= new()).Reserve<int>(Count + 1L, Count)[Count++] = row;
        }
    }

    /// <summary>Solves each of the rows of <c>scale · matrix · x = b</c> for its own entry of x.</summary>
    [MethodImpl(Standalone)]
    public void Relax<V>(CsrMatrix<T> matrix, double scale, ReadOnlySpan<V> b, Span<V> x, V lanes)
        where V : unmanaged, IVector<V, double>
    {
        Poller poller = default;
        foreach (int row in Rows)
        {
            ReadOnlySpan<int> columns = matrix.ColumnsOf(row);
            ReadOnlySpan<T> values = matrix.ValuesOf(row);
            (V load, V diagonal) = (b[row], V.Zero);
            for (int i = 0; i < columns.Length; i++)
            {
                V entry = V.Broadcast(Precision<T>.Widen(values[i]) * scale);
                if (columns[i] == row) diagonal = entry;
                else load -= entry * x[columns[i]];
            }

            x[row] = V.Select(lanes, load / diagonal, x[row]);
            poller.Count(columns.Length * V.Count);
        }
    }

    /// <summary>Clears their entries of a residual where those are no more than a share of b's.</summary>
    [MethodImpl(Standalone)]
    public void ClearNoise<V>(Span<V> r, ReadOnlySpan<V> b, double share)
        where V : unmanaged, IVector<V, double>
    {
        foreach (int row in Rows) r[row] &= V.LessThan(V.Broadcast(share) * V.Abs(b[row]), V.Abs(r[row]));
    }

    public void Dispose() => _rows?.Dispose();
}
