namespace FastSketch.Sparse;

/// <summary>
/// The arithmetic of <c>Uᵀ·D·U</c>, looking left (Ng and Peyton, 1993): each panel in turn takes its rows of the matrix,
/// subtracts what earlier panels contribute, and is factored. A panel writes only itself.
/// </summary>
/// <remarks>U has a unit diagonal, so no product of two entries of the matrix is ever formed, and no scale overflows.</remarks>
internal readonly unsafe ref struct PanelElimination<V>
    where V : unmanaged, IVector<V, double>
{
    private const int None = -1;

    // A product of this many columns stays in the second-level cache, and ends within a millisecond or two.
    private const int BlockColumns = 384;

    // Up to here rows are eliminated one by one.
    private const int LeafRows = 8;

    // A contribution of fewer multiplications is cheaper in a plain loop than as a product.
    private const int MinProductWork = 64;

    private readonly SupernodalPattern _pattern;
    private readonly PivotRule _rule;
    private readonly double* _values, _pivots, _excess, _scales, _weighted, _product;

    // The column of each pivot in the current panel, and of each column of a contribution.
    private readonly int* _columns, _targets;

    // Each finished supernode waits in the list of the next one that it updates, with the part of its border that is done.
    private readonly int* _firstWaiting, _nextWaiting, _done;
    private readonly Workspace _workspace;
    private readonly CancellationToken _token;

    /// <summary>With <paramref name="excess"/>, the row sums by pivot, pivots are sums instead of differences.</summary>
    [MethodImpl(Hot)]
    public PanelElimination(
        SupernodalPattern pattern, PivotRule rule, double* values, double* pivots, double* excess,
        scoped in Scope scope, CancellationToken token)
    {
        (_pattern, _rule, _workspace, _token) = (pattern, rule, scope.Workspace, token);
        _values = values;
        _pivots = pivots;
        _excess = excess;
        _scales = scope.RentPointer<double>(pattern.MaxPivots);
        _weighted = scope.RentPointer<double>(pattern.MaxPivots * pattern.MaxPivots);
        _product = scope.RentPointer<double>(pattern.MaxPivots * Math.Min(pattern.MaxLength, BlockColumns));
        _columns = scope.RentPointer<int>(pattern.Rows);
        _targets = scope.RentPointer<int>(pattern.MaxLength);
        _firstWaiting = scope.RentPointer<int>(pattern.Count);
        _nextWaiting = scope.RentPointer<int>(pattern.Count);
        _done = scope.RentPointer<int>(pattern.Count);
    }

    [MethodImpl(Hot)]
    public void Run<T>(CsrMatrix<T> matrix, ReadOnlySpan<double> diagonal)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        for (int index = 0; index < _pattern.Count; index++)
        {
            _token.ThrowIfCancellationRequested();
            _firstWaiting[index] = None;
        }

        for (int index = 0; index < _pattern.Count; index++)
        {
            Supernode* node = _pattern.Supernodes + index;
            Assemble(node, matrix, diagonal);
            for (int source = _firstWaiting[index], next; source != None; source = next)
            {
                next = _nextWaiting[source];
                Wait(source, Subtract(_pattern.Supernodes + source, _done[source], node));
            }

            FactorRows(node, 0, node->Pivots);
            Wait(index, 0);
        }
    }

    [MethodImpl(Inline)]
    private void Wait(int index, int done)
    {
        Supernode* node = _pattern.Supernodes + index;
        if (done == node->Border) return;
        int* list = _firstWaiting + _pattern.Owners[_pattern.BorderOf(node)[done]];
        (_done[index], _nextWaiting[index], *list) = (done, *list, index);
    }

    [MethodImpl(Hot)]
    private void Assemble<T>(Supernode* node, CsrMatrix<T> matrix, ReadOnlySpan<double> diagonal)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        int* border = _pattern.BorderOf(node), positions = _pattern.Positions;
        for (int k = 0; k < node->Border; k++) _columns[border[k]] = node->Pivots + k;
        MatrixView<double> panel = node->Panel(_values);
        for (int k = 0; k < node->Pivots; k++)
        {
            _token.ThrowIfCancellationRequested();
            int pivot = node->First + k, row = _pattern.Order[pivot];
            var target = new Span<double>(panel.Row(k), node->Length);
            target.Clear();
            _columns[pivot] = k;

            ReadOnlySpan<int> columns = matrix.ColumnsOf(row);
            ReadOnlySpan<T> values = matrix.ValuesOf(row);
            double largest = 0;
            for (int entry = 0; entry < columns.Length; entry++)
            {
                int other = positions[columns[entry]];
                double value = Precision<T>.Widen(values[entry]);
                if (other != pivot) largest = double.MaxNative(largest, Math.Abs(value));
                if (other >= pivot) target[other < node->End ? other - node->First : _columns[other]] = value;
            }

            if (_excess != null) target[k] = 0;
            else if (!diagonal.IsEmpty) target[k] = diagonal[row];
            _scales[k] = target[k] != 0 ? Math.Abs(target[k]) : largest;
        }
    }

    // Subtracts a finished panel's contribution, which starts at a place in its border. Returns the place of its next one.
    [MethodImpl(Hot)]
    private int Subtract(Supernode* source, int done, Supernode* node)
    {
        int* border = _pattern.BorderOf(source) + done, targets = _targets;
        int length = source->Border - done, rows = 1;
        while (rows < length && border[rows] < node->End) rows++;
        for (int j = 0; j < length; j++) targets[j] = _columns[border[j]];

        MatrixView<double> panel = node->Panel(_values);
        MatrixView<double> terms = source->Panel(_values).Block(0, source->Pivots + done, source->Pivots, length);
        double* pivots = _pivots + source->First;
        if (terms.Rows == 1 || terms.Rows * rows * length < MinProductWork)
        {
            SubtractTerms(terms, pivots, rows, panel);
        }
        else if (targets[length - 1] - targets[0] == length - 1)
        {
            SubtractProduct(terms, pivots, panel.Block(targets[0], targets[0], rows, length));
        }
        else
        {
            ScatterProduct(terms, pivots, rows, panel);
        }

        return done + rows;
    }

    [MethodImpl(Inline)]
    private void SubtractTerms(in MatrixView<double> terms, double* pivots, int rows, in MatrixView<double> panel)
    {
        int* targets = _targets;
        for (nint k = 0, length = terms.Columns; k < terms.Rows; k++)
        {
            double* term = terms.Row(k);
            for (nint i = 0; i < rows; i++)
            {
                double* target = panel.Row(targets[i]);
                double weight = pivots[k] * term[i];
                for (nint j = i; j < length; j++) target[targets[j]] -= weight * term[j];
            }
        }
    }

    // What lands below the diagonal is never read.
    [MethodImpl(Hot)]
    private void SubtractProduct(in MatrixView<double> terms, double* pivots, in MatrixView<double> target)
    {
        MatrixView<double> weighted = Weigh(terms, pivots, target.Rows);

        // Nothing is buffered here, so blocks are only as short as cancellation needs.
        const int Step = 4 * BlockColumns;
        for (nint first = 0; first < terms.Columns; first += Step)
        {
            _token.ThrowIfCancellationRequested();
            nint columns = Math.Min(Step, terms.Columns - first);
            MatrixView<double> block = target.Block(0, first, target.Rows, columns);
            Gemm.Run(-1, weighted, terms.Block(0, first, terms.Rows, columns), 1, block, Transpose.A, _workspace);
        }
    }

    [MethodImpl(Hot)]
    private void ScatterProduct(in MatrixView<double> terms, double* pivots, int rows, in MatrixView<double> panel)
    {
        MatrixView<double> weighted = Weigh(terms, pivots, rows);
        for (nint first = 0; first < terms.Columns; first += BlockColumns)
        {
            _token.ThrowIfCancellationRequested();
            nint columns = Math.Min(BlockColumns, terms.Columns - first);
            var product = new MatrixView<double>(_product, rows, columns, columns);
            Gemm.Run(1, weighted, terms.Block(0, first, terms.Rows, columns), 0, product, Transpose.A, _workspace);
            int* targets = _targets + first;
            for (nint i = 0; i < rows; i++)
            {
                double* target = panel.Row(_targets[i]), source = product.Row(i);
                for (nint j = Math.Max(i - first, 0); j < columns; j++) target[targets[j]] -= source[j];
            }
        }
    }

    // The first columns of the terms, each term times its pivot.
    [MethodImpl(Inline)]
    private MatrixView<double> Weigh(in MatrixView<double> terms, double* pivots, nint columns)
    {
        var weighted = new MatrixView<double>(_weighted, terms.Rows, columns, columns);
        for (nint k = 0; k < terms.Rows; k++) VectorLoops<double, V>.Scale(pivots[k], terms.Row(k), weighted.Row(k), columns);
        return weighted;
    }

    // Halving leaves nearly all of the work to products. Rows are whole throughout, so a pivot can be its row's sum.
    [MethodImpl(Hot)]
    private void FactorRows(Supernode* node, int first, int end)
    {
        MatrixView<double> panel = node->Panel(_values);
        double* pivots = _pivots + node->First;
        if (end - first > LeafRows)
        {
            int middle = first + ((((end - first) / 2) + LeafRows - 1) & -LeafRows), length = node->Length - middle;
            FactorRows(node, first, middle);
            SubtractProduct(
                panel.Block(first, middle, middle - first, length), pivots + first,
                panel.Block(middle, middle, end - middle, length));
            FactorRows(node, middle, end);
            return;
        }

        for (int k = first; k < end; k++)
        {
            double* row = panel.Row(k) + k;
            int length = node->Length - k;
            for (int i = first; i < k; i++) _weighted[i - first] = pivots[i] * panel[i, k];
            if (k > first) Gemv.Run(-1, panel.Block(first, k, k - first, length), _weighted, 1, row, true, _workspace);

            double pivot = _excess == null ? row[0] : _excess[node->First + k] - Sum(row + 1, length - 1);
            pivots[k] = pivot = _rule.Settle(_pattern.Order[node->First + k], pivot, _scales[k]);
            row[0] = 1;
            Divide(row + 1, length - 1, pivot);
            if (_excess != null) PassOnExcess(node, k, panel.Row(k));
        }
    }

    [MethodImpl(Inline)]
    private void PassOnExcess(Supernode* node, int k, double* row)
    {
        double excess = _excess[node->First + k];
        if (excess == 0) return;
        int* border = _pattern.BorderOf(node);
        for (int j = k + 1; j < node->Pivots; j++) _excess[node->First + j] -= excess * row[j];
        for (int j = 0; j < node->Border; j++) _excess[border[j]] -= excess * row[node->Pivots + j];
    }

    [MethodImpl(Inline)]
    private static double Sum(double* x, int length)
    {
        V sum = V.Zero;
        for (; length >= V.Count; length -= V.Count, x += V.Count) sum += V.Load(x);
        return V.Sum(sum + V.Load(x, V.FirstLanes(length)));
    }

    // The reciprocal of a pivot near either end of the range is not a normal number.
    [MethodImpl(Inline)]
    private static void Divide(double* x, int length, double pivot)
    {
        if (length >= V.Count && Math.Abs(pivot) is > 1e-300 and < 1e300) VectorLoops<double, V>.Scale(1 / pivot, x, x, length);
        else for (int j = 0; j < length; j++) x[j] /= pivot;
    }
}
