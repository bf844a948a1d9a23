namespace FastSketch.Sparse;

/// <summary>
/// The exact factor <c>P·A·Pᵀ = Uᵀ·D·U</c> of a sparse symmetric matrix, in <see cref="double"/>. Pivots have either sign, and
/// their order follows from the pattern alone.
/// </summary>
/// <remarks>
/// Analysing or factoring again keeps the memory, and allocates nothing once that suffices. Many threads may read a factor at
/// once. It has no guard: its owner keeps readers away while it changes or is disposed.
/// </remarks>
internal sealed unsafe partial class SupernodalFactor : IDisposable
{
    private readonly SupernodalPattern _pattern = new();
    private readonly PivotRule _rule = new();
    private readonly PooledBuffer _values = new(), _pivots = new();
    private int _matrixEntries;
    private bool _isAnalyzed, _isFactored;

    public int Rows => _pattern.Rows;

    /// <summary>The entries of U, with its diagonal.</summary>
    public long NonZeros => _pattern.NonZeros;

    /// <summary>The additions and multiplications of one factorization.</summary>
    public double Flops => _pattern.Flops;

    /// <summary>The memory that the factor needs, known from the analysis.</summary>
    public long Bytes => _pattern.Bytes + ((_pattern.PanelEntries + Rows) * sizeof(double));

    /// <summary>What was added to the diagonal, by row of the matrix: the factor is that of <c>A + Σ s·eᵢ·eᵢᵀ</c>.</summary>
    public ReadOnlySpan<(int Row, double Stiffness)> Springs => _rule.Springs;

    /// <summary>The number of negative eigenvalues of the matrix with its springs.</summary>
    public int NegativePivots => _rule.NegativePivots;

    /// <summary>Orders the pattern of A + Aᵀ and sizes the factor, without taking its memory.</summary>
    [MethodImpl(Hot)]
    public void Analyze<T>(CsrMatrix<T> matrix, Workspace? workspace, CancellationToken token)
        where T : unmanaged, IFloatingPointIeee754<T> => TryAnalyze(matrix, double.PositiveInfinity, workspace, token);

    /// <summary>
    /// The same, unless <see cref="Flops"/> would exceed a limit. On a well-connected graph, giving up takes far less time
    /// than the whole ordering. The distinct rows in <paramref name="last"/> are eliminated after the rest of their components.
    /// </summary>
    [MethodImpl(Hot)]
    public bool TryAnalyze<T>(
        CsrMatrix<T> matrix, double maxFlops, Workspace? workspace, CancellationToken token, ReadOnlySpan<int> last = default)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        if (matrix.Rows != matrix.Columns)
            Require.ThrowShape(nameof(matrix), matrix.Rows, matrix.Columns, matrix.Rows, matrix.Rows);
        (_isAnalyzed, _isFactored, _matrixEntries) = (false, false, matrix.NonZeros);
        token.ThrowIfCancellationRequested();
        return _isAnalyzed = _pattern.TryAnalyze(matrix, last, maxFlops, workspace, token);
    }

    /// <summary>Factors a matrix with the pattern that was analysed. Of two mirrored entries, either is read.</summary>
    /// <param name="matrix">The matrix.</param>
    /// <param name="diagonal">Replaces the matrix's diagonal, unless it is empty.</param>
    /// <param name="weakPivot">
    /// A pivot no larger than this times its row's scale gets a positive spring of that scale. The scale is the magnitude of the
    /// diagonal; if that is 0, of the row's largest entry; and 1 for an empty row.
    /// </param>
    /// <param name="workspace">Where the call runs.</param>
    /// <param name="token">Checked throughout.</param>
    [MethodImpl(Hot)]
    public void Factor<T>(
        CsrMatrix<T> matrix, ReadOnlySpan<double> diagonal, double weakPivot, Workspace? workspace, CancellationToken token)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        RequireAnalyzed(matrix);
        if (!diagonal.IsEmpty) Require.Length(diagonal, Rows);
        Eliminate(matrix, diagonal, null, weakPivot, workspace, token);
    }

    /// <summary>
    /// Factors a matrix that has no positive entry off its diagonal and no negative row sum, without any subtraction
    /// (Grassmann, Taksar and Heyman, 1985). Every entry of the factor is then accurate, whatever the range of the weights.
    /// Exactly the components without excess get a spring, on their last pivot.
    /// </summary>
    /// <param name="matrix">The matrix, whose diagonal is not read.</param>
    /// <param name="excess">The sum of each row, or empty for a Laplacian.</param>
    /// <param name="workspace">Where the call runs.</param>
    /// <param name="token">Checked throughout.</param>
    [MethodImpl(Hot)]
    public void FactorDominant<T>(CsrMatrix<T> matrix, ReadOnlySpan<double> excess, Workspace? workspace, CancellationToken token)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        RequireAnalyzed(matrix);
        if (!excess.IsEmpty) Require.Length(excess, Rows);
        using Scope scope = Workspace.Enter(workspace);
        double* carried = scope.RentPointer<double>(Rows);
        for (int pivot = 0; pivot < Rows; pivot++)
        {
            token.ThrowIfCancellationRequested();
            carried[pivot] = excess.IsEmpty ? 0 : excess[_pattern.Order[pivot]];
        }

        Eliminate(matrix, [], carried, 0, scope.Workspace, token);
    }

    /// <summary>Row k of U belongs to row <c>order[k]</c> of the matrix.</summary>
    [MethodImpl(Hot)]
    public void GetPermutation(Span<int> order)
    {
        if (!_isAnalyzed) ThrowNotReady();
        Require.Length(order, Rows);
        new Span<int>(_pattern.Order, Rows).CopyTo(order);
        GC.KeepAlive(this);
    }

    /// <summary>
    /// Writes <c>√|D|·U</c>, which is the Cholesky factor of a definite matrix, in at most <see cref="NonZeros"/> entries.
    /// </summary>
    [MethodImpl(Hot)]
    public void GetUpper<T>(CsrMatrix<T> destination)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        if (!_isFactored) ThrowNotReady();
        CsrArrays<T> arrays = destination.BeginFill(Rows, NonZeros);
        for (int pivot = 0, entry = 0; pivot < Rows; pivot++)
        {
            Supernode* node = _pattern.Supernodes + _pattern.Owners[pivot];
            double* row = node->Panel(_values.As<double>()).Row(pivot - node->First);
            double root = Math.Sqrt(Math.Abs(_pivots.As<double>()[pivot]));
            for (int j = pivot - node->First; j < node->Length; j++)
            {
                if (row[j] == 0) continue;
                arrays.ColumnIndices[entry] = j < node->Pivots ? node->First + j : _pattern.BorderOf(node)[j - node->Pivots];
                arrays.Values[entry++] = Precision<T>.Of(root * row[j]);
            }

            arrays.RowStarts[pivot + 1] = entry;
        }

        destination.EndFill(Rows, Rows);
        GC.KeepAlive(this);
    }

    public void Dispose()
    {
        (_isAnalyzed, _isFactored) = (false, false);
        _rule.Reset(0);
        _pattern.Dispose();
        _rule.Dispose();
        _values.Dispose();
        _pivots.Dispose();
    }

    [MethodImpl(Hot)]
    private void Eliminate<T>(
        CsrMatrix<T> matrix, ReadOnlySpan<double> diagonal, double* excess, double weakPivot,
        Workspace? workspace, CancellationToken token)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        _isFactored = false;
        token.ThrowIfCancellationRequested();
        _values.Reserve<double>(_pattern.PanelEntries);
        _pivots.Reserve<double>(Rows);
        _pattern.ListBorders(workspace, token);
        _rule.Reset(weakPivot);
        Simd.Run<double, EliminationKernel<T>>(new(this, matrix, diagonal, excess, workspace, token));
        _isFactored = true;
    }

    [MethodImpl(Inline)]
    private void RequireAnalyzed<T>(CsrMatrix<T> matrix)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        if (!_isAnalyzed) ThrowNotReady();
        if (matrix.Rows != Rows || matrix.Columns != Rows || matrix.NonZeros != _matrixEntries)
            throw new ArgumentException("matrix does not have the pattern that was analysed.", nameof(matrix));
    }

    private static void ThrowNotReady() =>
        throw new InvalidOperationException("The factor is disposed, or its last analysis or factorization did not finish.");

    [method: MethodImpl(Inline)]
    private readonly ref struct EliminationKernel<T>(
        SupernodalFactor factor, CsrMatrix<T> matrix, ReadOnlySpan<double> diagonal, double* excess,
        Workspace? workspace, CancellationToken token) : ISimdKernel<double>
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        private readonly ReadOnlySpan<double> _diagonal = diagonal;

        [MethodImpl(Hot)]
        public void Run<V>() where V : unmanaged, IVector<V, double>
        {
            using Scope scope = Workspace.Enter(workspace);
            double* values = factor._values.As<double>(), pivots = factor._pivots.As<double>();
            new PanelElimination<V>(factor._pattern, factor._rule, values, pivots, excess, scope, token).Run(matrix, _diagonal);
        }
    }
}
