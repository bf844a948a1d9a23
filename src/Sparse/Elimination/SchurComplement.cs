namespace FastSketch.Sparse;

/// <summary>
/// What is left of a dominant matrix when an independent set of vertices, the <i>outer</i> ones, is eliminated exactly.
/// </summary>
/// <remarks>
/// It is kept as the stars of the outer vertices and the edges between inner ones, so a product costs no more than one with
/// the matrix, while vectors and triangular sweeps shrink by the whole set: by half on a grid. Weights are scaled.
/// Links count from the first inner vertex, and the ground follows the last.
/// </remarks>
internal sealed unsafe class SchurComplement : IDisposable
{
    // Outer vertices are sorted by degree within windows: long runs, from one region of the graph.
    private const int Window = 2048;

    private readonly PooledBuffer _positions = new();

    /// <summary>The links of each outer vertex, the heaviest first.</summary>
    public RecordList Stars { [MethodImpl(Inline)] get; } = new();

    /// <summary>An inner vertex with its edge to the ground, then its edges to some other inner vertices.</summary>
    public RecordList Edges { [MethodImpl(Inline)] get; } = new();

    public int Outer { [MethodImpl(Inline)] get; [MethodImpl(Inline)] private set; }

    public int Inner { [MethodImpl(Inline)] get; [MethodImpl(Inline)] private set; }

    /// <summary>
    /// For each row of the matrix: its place among the inner vertices, or that among the outer ones minus their number.
    /// </summary>
    public int* Positions { [MethodImpl(Inline)] get => _positions.As<int>(); }

    public long Bytes => Stars.Bytes + Edges.Bytes + _positions.Bytes;

    /// <param name="input">A matrix without positive entries off its diagonal. Its degrees are used up.</param>
    /// <param name="share">The share of the vertices, by ascending degree, that may be outer.</param>
    /// <param name="workspace">The running call's.</param>
    [MethodImpl(Hot)]
    public void Fill<T, W>(in DominantMatrix<T> input, double share, Workspace workspace)
        where T : unmanaged, IFloatingPointIeee754<T>
        where W : unmanaged, IFloatingPointIeee754<W>
    {
        using Scope scope = Workspace.Enter(workspace);
        int rows = input.Matrix.Rows;
        int* outer = scope.RentPointer<int>(rows + 1L), labels = _positions.Reserve<int>(rows + 1L);
        Outer = share > 0 ? PickOuter(input, share, outer, scope) : 0;
        Inner = rows - Outer;

        new Span<int>(labels, rows).Clear();
        for (int i = 0, count = Outer; i < count; i++) labels[outer[i]] = i - count;
        for (int row = 0, next = 0; row < rows; row++)
        {
            int isInner = ~labels[row] >> 31;
            labels[row] |= next & isInner;
            next -= isInner;
        }

        fixed (int* starts = input.Matrix.RowStarts, columns = input.Matrix.ColumnIndices)
        fixed (T* values = input.Matrix.Values)
        {
            var matrix = new CsrView<T>(starts, columns, values, rows, rows);
            CopyEdges<T, W>(input, matrix, outer, scope);
        }
    }

    /// <summary>Moves each inner vertex, and the ground, to the place given for it.</summary>
    [MethodImpl(Hot)]
    public void Renumber<W>(int* places)
        where W : unmanaged
    {
        Stars.Renumber<W>(places);
        Edges.Renumber<W>(places);
        for (int* position = Positions, end = position + Outer + Inner; position < end; position++)
        {
            int isOuter = *position >> 31;
            *position = (*position & isOuter) | (places[*position & ~isOuter] & ~isOuter);
        }
    }

    /// <summary>Makes the inner part of a right-hand side that of the complement. The outer part lies before it.</summary>
    [MethodImpl(Hot)]
    public void Reduce<V>(Span<V> whole)
        where V : unmanaged, IVector<V, double>
    {
        Stars.Sweep<V, double, OuterForward<V, double>>(whole[Outer..], whole);
        whole[Outer + Inner] = V.Zero;
    }

    /// <summary>Given the solution in the inner part, replaces the right-hand side in the outer part by the solution.</summary>
    [MethodImpl(Hot)]
    public void Extend<V>(Span<V> whole)
        where V : unmanaged, IVector<V, double> => Stars.Sweep<V, double, OuterBackward<V, double>>(whole[Outer..], whole);

    /// <summary>Adds the product with p to q.</summary>
    [MethodImpl(Hot)]
    public void AddProduct<V, S>(Span<V> p, Span<V> q)
        where V : unmanaged, IVector<V, S>
        where S : unmanaged, IFloatingPointIeee754<S>
    {
        Stars.Sweep<V, S, StarProduct<V, S>>(p, q);
        Edges.Sweep<V, S, EdgeProduct<V, S>>(p, q);
        q[Inner] = V.Zero;
    }

    public void Dispose()
    {
        Stars.Dispose();
        Edges.Dispose();
        _positions.Dispose();
    }

    // Greedily in the order of the rows, which colours a grid like a chessboard; but a vertex yields to one of half its degree.
    [MethodImpl(Standalone)]
    private static int PickOuter<T>(in DominantMatrix<T> input, double share, int* outer, in Scope scope)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        int rows = input.Matrix.Rows, count = 0;
        int* degrees = input.Degrees, counts = scope.RentPointer<int>(DegreeClasses.Count);
        int maxDegree = Math.Min(DegreeClasses.Quantile(degrees, rows, share, counts), byte.MaxValue);
        byte* open = scope.RentPointer<byte>(rows);
        for (int row = 0; row < rows; row++) open[row] = (byte)(degrees[row] & ~((maxDegree - degrees[row]) >> 31));

        // The solver divides by the outer pivots as they are, so they must be sound.
        double weak = input.Rows.IsNarrow ? 0 : 1e-12 * input.Rows.Heaviest;
        for (int row = 0; (weak > 0 || input.Rows.LeastExcess < 0) && row < rows; row++)
        {
            if (input.Excess[row] < 0 || (weak > 0 && RowSurvey<T>.FromHead(input.Rows.DiagonalHeads[row]) < weak)) open[row] = 0;
        }

        fixed (int* starts = input.Matrix.RowStarts, columns = input.Matrix.ColumnIndices)
        {
            for (int row = 0; row < rows; row++)
            {
                Cancellation.PollAt(row);
                if (open[row] == 0) continue;
                int* first = columns + starts[row], end = columns + starts[row + 1];
                int half = open[row] / 2, yields = 0;
                for (int* column = first; column < end; column++) yields |= (uint)(open[*column] - 1) < (uint)half ? 1 : 0;
                open[row] = 0;
                if (yields != 0) continue;
                for (int* column = first; column < end; column++) open[*column] = 0;
                outer[count++] = row;
            }
        }

        for (int first = 0; first < count; first += Window)
        {
            Cancellation.Poll();
            SortByDegree(outer + first, Math.Min(Window, count - first), degrees);
        }

        return count;
    }

    [MethodImpl(Standalone)]
    private static void SortByDegree(int* rows, int count, int* degrees)
    {
        int* unsorted = stackalloc int[Window], starts = stackalloc int[byte.MaxValue + 1];
        new Span<int>(starts, byte.MaxValue + 1).Clear();
        for (int i = 0; i < count; i++) starts[degrees[unsorted[i] = rows[i]]]++;
        for (int degree = 0, start = 0; degree <= byte.MaxValue; degree++)
            (starts[degree], start) = (start, start + starts[degree]);
        for (int i = 0; i < count; i++) rows[starts[degrees[unsorted[i]]]++] = unsorted[i];
    }

    [MethodImpl(Hot)]
    private void CopyEdges<T, W>(in DominantMatrix<T> input, in CsrView<T> matrix, int* outer, in Scope scope)
        where T : unmanaged, IFloatingPointIeee754<T>
        where W : unmanaged, IFloatingPointIeee754<W>
    {
        long starLinks = 0;
        for (int i = 0; i < Outer; i++) starLinks += input.Degrees[outer[i]];
        Stars.Clear<W>(starLinks + 1);
        Poller poller = default;
        for (int first = 0, end; first < Outer; first = end)
        {
            int degree = input.Degrees[outer[first]];
            int limit = Math.Min(Outer, first + RecordList.MaxRun);
            for (end = first + 1; end < limit && input.Degrees[outer[end]] == degree;) end++;
            poller.Count((long)degree * (end - first));
            CopyStars(input, matrix, outer + first, end - first, Stars.Append<W>(degree, end - first));
        }

        Edges.Clear<W>(input.Edges - starLinks + Inner);
        CopyInnerEdges<T, W>(input, matrix, scope);
    }

    // Takes each edge off the degree of its inner end. May write one link too many.
    [MethodImpl(Standalone)]
    private void CopyStars<T, W>(in DominantMatrix<T> input, CsrView<T> matrix, int* rows, int count, Link<W>* link)
        where T : unmanaged, IFloatingPointIeee754<T>
        where W : unmanaged, IFloatingPointIeee754<W>
    {
        int* labels = Positions, degrees = input.Degrees;
        double scale = input.Scale;
        for (int i = 0; i < count; i++)
        {
            int row = rows[i];
            Link<W>* first = link;
            for (nint entry = matrix.Starts[row], end = matrix.Starts[row + 1]; entry < end; entry++)
            {
                int column = matrix.Indices[entry], isEdge = matrix.Values[entry] < T.Zero ? 1 : 0;
                *link = new(labels[column], Precision<W>.Of(Precision<T>.Widen(matrix.Values[entry]) * -scale));
                link += isEdge;
                degrees[column] -= isEdge;
            }

            if (input.Excess[row] != 0) *link++ = new(Inner, Precision<W>.Of(input.Excess[row] * scale));

            nint heaviest = 0;
            for (nint k = 1; k < link - first; k++) heaviest += (k - heaviest) * (first[k].Value > first[heaviest].Value ? 1 : 0);
            if (heaviest == 0) continue;
            (first->Vertex, first[heaviest].Vertex) = (first[heaviest].Vertex, first->Vertex);
            (first->Value, first[heaviest].Value) = (first[heaviest].Value, first->Value);
        }
    }

    // An edge goes with its earlier end.
    [MethodImpl(Standalone)]
    private void CopyInnerEdges<T, W>(in DominantMatrix<T> input, CsrView<T> matrix, in Scope scope)
        where T : unmanaged, IFloatingPointIeee754<T>
        where W : unmanaged, IFloatingPointIeee754<W>
    {
        var rows = new StoredRows<T>(input.Matrix);
        var sorter = new RecordSorter<W>(Edges, scope);
        int* labels = Positions, degrees = input.Degrees;
        double scale = input.Scale;
        for (int row = 0; row < matrix.Rows; row++)
        {
            rows.Poll(row);
            int own = labels[row], count = 0;
            if ((own | (degrees[row] - 1)) < 0) continue;
            nint first = matrix.Starts[row], end = matrix.Starts[row + 1];
            for (nint entry = first; entry < end; entry++)
                count += ((own - labels[matrix.Indices[entry]]) >>> 31) & (matrix.Values[entry] < T.Zero ? 1 : 0);
            if (count == 0 && input.Excess[row] == 0) continue;

            Link<W>* record = sorter.Add(count + 1);
            *record = new(own, Precision<W>.Of(input.Excess[row] * scale));
            for (nint entry = end - 1; count > 0; entry--)
            {
                int other = labels[matrix.Indices[entry]];
                record[count] = new(other, Precision<W>.Of(Precision<T>.Widen(matrix.Values[entry]) * -scale));
                count -= ((own - other) >>> 31) & (matrix.Values[entry] < T.Zero ? 1 : 0);
            }
        }

        sorter.Flush();
    }
}
