namespace FastSketch.Sparse;

/// <summary>
/// Solves for several right-hand sides where they lie. Each panel copies the rows that it meets to a dense <i>front</i>, padded
/// to whole vectors, and works on that.
/// </summary>
[method: MethodImpl(Inline)]
internal readonly unsafe ref struct BlockSubstitution<V>(
    SupernodalPattern pattern, double* values, double* pivots, MatrixView<double> x, scoped in Scope scope)
    where V : unmanaged, IVector<V, double>
{
    private readonly double* _front = scope.RentPointer<double>((long)pattern.MaxLength * Tiles<double, V>.Pad(x.Columns));
    private readonly nint _width = Tiles<double, V>.Pad(x.Columns);
    private readonly Workspace _workspace = scope.Workspace;

    [MethodImpl(Hot)]
    public void Run(CancellationToken token)
    {
        for (int index = 0; index < pattern.Count; index++)
        {
            token.ThrowIfCancellationRequested();
            Forward(pattern.Supernodes + index);
        }

        for (int index = pattern.Count - 1; index >= 0; index--)
        {
            token.ThrowIfCancellationRequested();
            Backward(pattern.Supernodes + index);
        }
    }

    [MethodImpl(Hot)]
    private void Forward(Supernode* node)
    {
        (MatrixView<double> square, MatrixView<double> side, MatrixView<double> own, MatrixView<double> rest) = Blocks(node);
        for (int k = 0; k < own.Rows; k++) Load(node->First + k, own.Row(k));
        if (own.Rows > 1) TriangularSolve.Run(square, Triangle.Upper, Transpose.A, own, _workspace);
        for (int k = 0; k < own.Rows; k++) Store(own.Row(k), node->First + k);
        if (rest.Rows == 0) return;

        int* border = pattern.BorderOf(node);
        Gemm.Run(1, side, own, 0, rest, Transpose.A, _workspace);
        for (int j = 0; j < rest.Rows; j++) Subtract(rest.Row(j), border[j]);
    }

    [MethodImpl(Hot)]
    private void Backward(Supernode* node)
    {
        (MatrixView<double> square, MatrixView<double> side, MatrixView<double> own, MatrixView<double> rest) = Blocks(node);
        for (int k = 0; k < own.Rows; k++)
        {
            double* row = own.Row(k);
            Load(node->First + k, row);
            V pivot = V.Broadcast(pivots[node->First + k]);
            for (nint j = 0; j < _width; j += V.Count) V.Store(row + j, V.Load(row + j) / pivot);
        }

        int* border = pattern.BorderOf(node);
        for (int j = 0; j < rest.Rows; j++) Load(border[j], rest.Row(j));
        if (rest.Rows > 0) Gemm.Run(-1, side, rest, 1, own, Transpose.None, _workspace);
        if (own.Rows > 1) TriangularSolve.Run(square, Triangle.Upper, Transpose.None, own, _workspace);
        for (int k = 0; k < own.Rows; k++) Store(own.Row(k), node->First + k);
    }

    // The panel's columns and the front's rows, each split into the pivots' and the border's.
    [MethodImpl(Inline)]
    private (MatrixView<double>, MatrixView<double>, MatrixView<double>, MatrixView<double>) Blocks(Supernode* node)
    {
        MatrixView<double> panel = node->Panel(values), front = new(_front, node->Length, _width, _width);
        (nint count, nint border) = (node->Pivots, node->Border);
        return (panel.Block(0, 0, count, count), panel.Block(0, count, count, border),
            front.Block(0, 0, count, _width), front.Block(count, 0, border, _width));
    }

    [MethodImpl(Inline)]
    private void Load(int pivot, double* target)
    {
        double* row = x.Row(pattern.Order[pivot]);
        nint j = 0;
        for (; j + V.Count <= x.Columns; j += V.Count) V.Store(target + j, V.Load(row + j));
        if (j < x.Columns) V.Store(target + j, V.Load(row + j, V.FirstLanes((int)(x.Columns - j))));
    }

    [MethodImpl(Inline)]
    private void Store(double* source, int pivot)
    {
        double* row = x.Row(pattern.Order[pivot]);
        nint j = 0;
        for (; j + V.Count <= x.Columns; j += V.Count) V.Store(row + j, V.Load(source + j));
        for (; j < x.Columns; j++) row[j] = source[j];
    }

    [MethodImpl(Inline)]
    private void Subtract(double* source, int pivot)
    {
        double* row = x.Row(pattern.Order[pivot]);
        nint j = 0;
        for (; j + V.Count <= x.Columns; j += V.Count) V.Store(row + j, V.Load(row + j) - V.Load(source + j));
        for (; j < x.Columns; j++) row[j] -= source[j];
    }
}
