namespace FastSketch.Sparse;

/// <summary>
/// The entries of the inverse Z on the factor's pattern, from the last pivot to the first (Takahashi, Fagan and Chin, 1973).
/// With u the rest of pivot k's row and d the pivot, the rest of Z's row is <c>−u·Z</c>, and <c>Zₖₖ = 1/d + u·Z·uᵀ</c>.
/// </summary>
/// <remarks>
/// For a Laplacian it can carry the resistances <c>Rᵢⱼ = Zᵢᵢ + Zⱼⱼ − 2·Zᵢⱼ</c> instead, a difference that may cancel entirely.
/// There p = −u sums to 1, and the row is <c>p·R + 1/d − ½·p·R·pᵀ</c>. No term of that exceeds the result by more than the
/// length of the row, because <c>pᵢ·Rₖᵢ ≤ 1/d ≤ Rₖⱼ</c>.
/// </remarks>
internal readonly unsafe ref struct PanelInversion
{
    // As in the elimination: a block stays in the second-level cache, and a small one is not worth a product.
    private const int BlockColumns = 384, MinProductWork = 128;

    // Within a strip, rows are finished one by one.
    private const int StripRows = 16;

    private readonly SupernodalPattern _pattern;
    private readonly bool _resistances;

    // The result has the layout of the factor, with both halves of each panel's square.
    private readonly double* _values, _pivots, _result, _block;
    private readonly int* _sources;
    private readonly Workspace _workspace;
    private readonly CancellationToken _token;

    /// <summary>Computes all entries, in scratch of the factor's size.</summary>
    [MethodImpl(Hot)]
    public PanelInversion(
        SupernodalPattern pattern, double* values, double* pivots, bool resistances, scoped in Scope scope,
        CancellationToken token)
    {
        (_pattern, _resistances, _workspace, _token) = (pattern, resistances, scope.Workspace, token);
        _values = values;
        _pivots = pivots;
        _result = scope.RentPointer<double>(pattern.PanelEntries);
        _block = scope.RentPointer<double>(pattern.MaxPivots * Math.Min(pattern.MaxLength, BlockColumns));
        _sources = scope.RentPointer<int>(pattern.MaxLength);
        for (int index = pattern.Count - 1; index >= 0; index--) Invert(pattern.Supernodes + index);
    }

    /// <summary>An entry by its row and column in the matrix. It must lie on the pattern.</summary>
    public double this[int row, int column]
    {
        [MethodImpl(Hot)]
        get
        {
            (int i, int j) = (_pattern.Positions[row], _pattern.Positions[column]);
            Supernode* node = _pattern.Supernodes + _pattern.Owners[Math.Min(i, j)];
            return node->Panel(_result)[Math.Min(i, j) - node->First, Find(node, Math.Max(i, j), 0)];
        }
    }

    // The column of a pivot in a panel, which is at or after a given one.
    [MethodImpl(Inline)]
    private int Find(Supernode* node, int pivot, int from)
    {
        if (pivot < node->End) return pivot - node->First;
        from = Math.Max(from, node->Pivots);
        var rest = new ReadOnlySpan<int>(_pattern.BorderOf(node) + from - node->Pivots, node->Length - from);
        int place = !rest.IsEmpty && rest[0] == pivot ? 0 : rest.BinarySearch(pivot);
        return place >= 0 ? from + place : throw new InvalidOperationException("The entry is not on the factor's pattern.");
    }

    [MethodImpl(Hot)]
    private void Invert(Supernode* node)
    {
        MatrixView<double> u = node->Panel(_values), z = node->Panel(_result);
        for (nint k = 0; k < z.Rows; k++)
        {
            _token.ThrowIfCancellationRequested();
            new Span<double>(z.Row(k), node->Length).Clear();
        }

        for (int done = 0; done < node->Border;) done = TakeFromAncestor(node, done);
        for (nint end = z.Rows; end > 0; end -= StripRows)
        {
            _token.ThrowIfCancellationRequested();
            nint first = Math.Max(end - StripRows, 0), rows = end - first, below = z.Rows - end, right = z.Columns - end;
            if (below > 0)
            {
                Gemm.Run(
                    -1, u.Block(first, end, rows, below), z.Block(end, z.Rows, below, node->Border),
                    1, z.Block(first, z.Rows, rows, node->Border), Transpose.None, _workspace);
                Gemm.Run(
                    -1, u.Block(first, end, rows, right), z.Block(end, end, below, right),
                    0, z.Block(first, end, rows, below), Transpose.B, _workspace);
            }

            for (nint k = end - 1; k >= first; k--) FinishRow(u, z, k, end, _pivots[node->First + k]);
        }
    }

    // Takes the share of −u·Z that one later panel holds: some rows of Z, and their mirror image. Returns where they end.
    [MethodImpl(Hot)]
    private int TakeFromAncestor(Supernode* node, int done)
    {
        int* border = _pattern.BorderOf(node) + done, sources = _sources;
        Supernode* ancestor = _pattern.Supernodes + _pattern.Owners[border[0]];
        int length = node->Border - done, rows = 1;
        while (rows < length && border[rows] < ancestor->End) rows++;
        for (int j = 0, from = 0; j < length; from = sources[j++] + 1) sources[j] = Find(ancestor, border[j], from);

        MatrixView<double> known = ancestor->Panel(_result);
        MatrixView<double> u = node->Panel(_values).Block(0, node->Pivots + done, node->Pivots, length);
        MatrixView<double> z = node->Panel(_result).Block(0, node->Pivots + done, node->Pivots, length);
        if (u.Rows == 1 || u.Rows * rows * length < MinProductWork) TakeEntries(known, rows, u, z);
        else TakeBlocks(known, rows, u, z);
        return done + rows;
    }

    [MethodImpl(Inline)]
    private void TakeEntries(in MatrixView<double> known, int rows, in MatrixView<double> u, in MatrixView<double> z)
    {
        int* sources = _sources;
        for (nint k = 0; k < u.Rows; k++)
        {
            double* weights = u.Row(k), target = z.Row(k);
            for (nint i = 0; i < rows; i++)
            {
                double* source = known.Row(sources[i]);
                double weight = weights[i], sum = 0;
                for (nint j = 0; j < u.Columns; j++) sum += weights[j] * source[sources[j]];
                for (nint j = rows; j < u.Columns; j++) target[j] -= weight * source[sources[j]];
                target[i] -= sum;
            }
        }
    }

    [MethodImpl(Hot)]
    private void TakeBlocks(in MatrixView<double> known, int rows, in MatrixView<double> u, in MatrixView<double> z)
    {
        for (nint first = 0; first < u.Columns; first += BlockColumns)
        {
            _token.ThrowIfCancellationRequested();
            nint columns = Math.Min(BlockColumns, u.Columns - first);
            var block = new MatrixView<double>(_block, rows, columns, columns);
            int* sources = _sources + first;
            for (nint i = 0; i < rows; i++)
            {
                double* source = known.Row(_sources[i]), target = block.Row(i);
                for (nint j = 0; j < columns; j++) target[j] = source[sources[j]];
            }

            Gemm.Run(-1, u.Block(0, 0, u.Rows, rows), block, 1, z.Block(0, first, z.Rows, columns), Transpose.None, _workspace);

            // The first block begins with a square, which is its own mirror image.
            nint square = first == 0 ? rows : 0, rest = columns - square;
            if (rest == 0) continue;
            Gemm.Run(
                -1, u.Block(0, first + square, u.Rows, rest), block.Block(0, square, rows, rest),
                1, z.Block(0, 0, z.Rows, rows), Transpose.B, _workspace);
        }
    }

    // Row k lacks only what the later rows of its strip contribute.
    [MethodImpl(Hot)]
    private void FinishRow(in MatrixView<double> u, in MatrixView<double> z, nint k, nint end, double pivot)
    {
        nint next = k + 1, later = end - next, length = z.Columns - next;
        double* weights = u.Row(k) + next, row = z.Row(k) + next;
        if (later > 0)
        {
            if (length > later)
                Gemv.Run(-1, z.Block(next, end, later, length - later), weights, 1, row + later, true, _workspace);
            Gemv.Run(-1, z.Block(next, next, later, length), weights, 0, row, false, _workspace);
        }

        double form = -Vectors.Dot<double>(new(weights, (int)length), new(row, (int)length));
        if (_resistances)
        {
            double shift = (1 / pivot) - (form / 2);
            for (nint j = 0; j < length; j++) row[j] += shift;
        }

        z[k, k] = _resistances ? 0 : (1 / pivot) + form;
        for (nint j = next; j < z.Rows; j++) z[j, k] = z[k, j];
    }
}
