namespace FastSketch.Sparse;

/// <summary>A symmetric matrix that is diagonally dominant or nearly so, with its survey: the graph to eliminate.</summary>
[method: MethodImpl(Inline)]
internal unsafe ref struct DominantMatrix<T>(CsrMatrix<T> matrix, RowSurvey<T> rows)
    where T : unmanaged, IFloatingPointIeee754<T>
{
    // Weights that span more than this would underflow with the heaviest at 1, so it is put this much higher.
    private const double UnitRange = 1e200, Headroom = 1e100;

    public readonly CsrMatrix<T> Matrix = matrix;

    public readonly RowSurvey<T> Rows = rows;

    /// <inheritdoc cref="RowSurvey{T}.Edges"/>
    public long Edges = rows.Edges;

    /// <inheritdoc cref="RowSurvey{T}.Excess"/>
    public readonly double* Excess { [MethodImpl(Inline)] get => Rows.Excess; }

    /// <inheritdoc cref="RowSurvey{T}.Degrees"/>
    public readonly int* Degrees { [MethodImpl(Inline)] get => Rows.Degrees; }

    /// <summary>The power of two that brings the weights near 1.</summary>
    public readonly double Scale
    {
        [MethodImpl(Inline)]
        get => Rows.Heaviest == 0 ? 1
            : Precision<double>.UnitScale(Rows.Heaviest / UnitRange > Rows.Lightest ? Rows.Heaviest / Headroom : Rows.Heaviest);
    }

    [MethodImpl(Inline)]
    public static DominantMatrix<T> Survey(CsrMatrix<T> matrix, scoped in Scope scope) => new(matrix, new(new(matrix), scope));

    /// <summary>Ties each vertex to the ground by a further share of its diagonal.</summary>
    /// <remarks>
    /// Rounding leaves a stray current at each vertex, in proportion to its diagonal. If that had to cross far lighter edges it
    /// would raise potentials that swamp the solution. Now it leaks away on the spot.
    /// </remarks>
    [MethodImpl(Hot)]
    public void Leak(double share)
    {
        for (int row = 0; row < Matrix.Rows; row++)
        {
            double leak = share * RowSurvey<T>.FromHead(Rows.DiagonalHeads[row]);
            if (Excess[row] < 0 || leak == 0) continue;
            if (Excess[row] == 0) (Degrees[row], Edges) = (Degrees[row] + 1, Edges + 1);
            Excess[row] += leak;
        }
    }

    /// <summary>
    /// Fills in Gremban's double cover, of twice the order and without positive entries off its diagonal: it maps (x, −x)
    /// to (b, −b) if the matrix maps x to b.
    /// </summary>
    [MethodImpl(Hot)]
    public readonly void Cover(CsrMatrix<T> cover)
    {
        int n = Matrix.Rows, filled = 0;
        RequireSparse.EntriesFit(2L * n);
        CsrArrays<T> arrays = cover.BeginFill(2 * n, 2L * Matrix.NonZeros);
        for (int vertex = 0; vertex < 2 * n; vertex++)
        {
            Cancellation.PollAt(vertex);
            (int sheet, int row) = Math.DivRem(vertex, n);
            ReadOnlySpan<int> columns = Matrix.ColumnsOf(row);
            ReadOnlySpan<T> values = Matrix.ValuesOf(row);
            for (int target = 0; target < 2; target++)
            {
                for (int i = 0; i < columns.Length; i++)
                {
                    bool crosses = columns[i] != row && values[i] > T.Zero;
                    if (crosses != (target != sheet)) continue;
                    arrays.ColumnIndices[filled] = columns[i] + (target * n);
                    arrays.Values[filled++] = crosses ? -values[i] : values[i];
                }
            }

            arrays.RowStarts[vertex + 1] = filled;
        }

        cover.EndFill(2 * n, 2 * n);
    }
}
