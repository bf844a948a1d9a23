namespace FastSketch.Kernels;

/// <summary>AᵀA, never formed: a product with it is one with A and one with Aᵀ, through scratch for one vector.</summary>
/// <typeparam name="T"><see cref="float"/> or <see cref="double"/>.</typeparam>
/// <typeparam name="TOperator">The type of A.</typeparam>
public readonly ref struct GramOperator<T, TOperator> : ITransposableOperator<T>
    where T : unmanaged, IFloatingPointIeee754<T>
    where TOperator : ITransposableOperator<T>, allows ref struct
{
    private readonly TOperator _a;

    /// <summary>Wraps an operator. <see cref="Operators"/> does so without type arguments.</summary>
    /// <param name="a">The operator A.</param>
    /// <exception cref="ArgumentNullException">The operator is null.</exception>
    [MethodImpl(Inline)]
    public GramOperator(TOperator a)
    {
        Require.Operator<T, TOperator>(ref a);
        _a = a;
        unsafe
        {
            Holds.Wrapper<GramOperator<T, TOperator>>.GuardsOf = &GuardsOf;
        }
    }

    /// <inheritdoc/>
    public int Rows { [MethodImpl(Inline)] get => _a.Columns; }

    /// <inheritdoc/>
    public int Columns { [MethodImpl(Inline)] get => _a.Columns; }

    /// <inheritdoc/>
    [MethodImpl(Hot)]
    public void Multiply(ReadOnlySpan<T> x, Span<T> y, Workspace? workspace = null)
    {
        using var read = Holds.Read(ref Unsafe.AsRef(in _a), default);
        Require.VectorProduct(x, y, Rows, Columns);
        using Scope scope = Workspace.Enter(workspace);
        Span<T> image = scope.Rent<T>(_a.Rows);
        _a.Multiply(x, image, scope.Workspace);
        _a.MultiplyTransposed(image, y, scope.Workspace);
    }

    /// <inheritdoc/>
    [MethodImpl(Inline)]
    public void MultiplyTransposed(ReadOnlySpan<T> x, Span<T> y, Workspace? workspace = null) => Multiply(x, y, workspace);

    [MethodImpl(Hot)]
    private static (Guard?, Guard?) GuardsOf(ref GramOperator<T, TOperator> gram) => Holds.GuardsOf(ref Unsafe.AsRef(in gram._a));
}
