namespace FastSketch.Sparse;

/// <summary>Solves for one right-hand side, in a copy that has the pivots' order. Vectors run along the panels' rows.</summary>
[method: MethodImpl(Inline)]
internal readonly unsafe ref struct ColumnSubstitution<V>(
    SupernodalPattern pattern, double* values, double* pivots, scoped in Scope scope)
    where V : unmanaged, IVector<V, double>
{
    // Below these sizes a plain loop is done before a vector kernel has started.
    private const int MinVectorEntries = 32, MinVectorLength = 16;

    private readonly double* _y = scope.RentPointer<double>(pattern.Rows), _border = scope.RentPointer<double>(pattern.MaxLength);
    private readonly Workspace _workspace = scope.Workspace;

    [MethodImpl(Hot)]
    public void Run(in MatrixView<double> x, CancellationToken token)
    {
        int* order = pattern.Order;
        for (int pivot = 0; pivot < pattern.Rows; pivot++)
        {
            token.ThrowIfCancellationRequested();
            _y[pivot] = *x.Row(order[pivot]);
        }

        for (int index = 0; index < pattern.Count; index++)
        {
            token.ThrowIfCancellationRequested();
            Forward(pattern.Supernodes + index);
        }

        for (int index = pattern.Count - 1; index >= 0; index--)
        {
            token.ThrowIfCancellationRequested();
            Supernode* node = pattern.Supernodes + index;
            Backward(node);
            for (int pivot = node->First; pivot < node->End; pivot++) *x.Row(order[pivot]) = _y[pivot];
        }
    }

    [MethodImpl(Inline)]
    private void Forward(Supernode* node)
    {
        MatrixView<double> panel = node->Panel(values);
        double* y = _y, own = y + node->First;
        int* border = pattern.BorderOf(node);
        nint count = node->Pivots, length = node->Border;
        bool isSmall = count * length < MinVectorEntries;
        for (nint k = 0; k < count; k++)
        {
            double* row = panel.Row(k);
            double value = own[k];
            if (count - k > MinVectorLength) VectorLoops<double, V>.Combine(-value, row + k + 1, 1, own + k + 1, count - k - 1);
            else for (nint j = k + 1; j < count; j++) own[j] -= value * row[j];
            if (!isSmall) continue;
            for (nint j = 0; j < length; j++) y[border[j]] -= value * row[count + j];
        }

        if (isSmall) return;
        double* sums = _border;
        Gemv.Run(1, panel.Block(0, count, count, length), own, 0, sums, transposed: true, _workspace);
        for (nint j = 0; j < length; j++) y[border[j]] -= sums[j];
    }

    [MethodImpl(Inline)]
    private void Backward(Supernode* node)
    {
        MatrixView<double> panel = node->Panel(values);
        double* y = _y, own = y + node->First, known = _border;
        int* border = pattern.BorderOf(node);
        nint count = node->Pivots, length = node->Border;
        bool isSmall = count * length < MinVectorEntries;
        for (nint k = 0; k < count; k++) own[k] /= pivots[node->First + k];
        if (!isSmall)
        {
            for (nint j = 0; j < length; j++) known[j] = y[border[j]];
            Gemv.Run(-1, panel.Block(0, count, count, length), known, 1, own, transposed: false, _workspace);
        }

        for (nint k = count - 1; k >= 0; k--)
        {
            double* row = panel.Row(k);
            double value = own[k];
            for (nint j = isSmall ? length - 1 : -1; j >= 0; j--) value -= row[count + j] * y[border[j]];
            if (count - k > MinVectorLength) value -= VectorLoops<double, V>.Dot(row + k + 1, own + k + 1, count - k - 1);
            else for (nint j = count - 1; j > k; j--) value -= row[j] * own[j];
            own[k] = value;
        }
    }
}
