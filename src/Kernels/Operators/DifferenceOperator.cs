namespace FastSketch.Kernels;

/// <summary>A − B, never formed: a product with it is one with each, through scratch for one vector.</summary>
/// <typeparam name="T"><see cref="float"/> or <see cref="double"/>.</typeparam>
/// <typeparam name="TLeft">The type of A.</typeparam>
/// <typeparam name="TRight">The type of B.</typeparam>
public readonly ref struct DifferenceOperator<T, TLeft, TRight> : ITransposableOperator<T>
    where T : unmanaged, IFloatingPointIeee754<T>
    where TLeft : ITransposableOperator<T>, allows ref struct
    where TRight : ITransposableOperator<T>, allows ref struct
{
    private readonly TLeft _a;
    private readonly TRight _b;

    /// <summary>Wraps two operators. <see cref="Operators"/> does so without type arguments.</summary>
    /// <param name="a">The operator A.</param>
    /// <param name="b">The operator B.</param>
    /// <exception cref="ArgumentException">An operator is null, or the shapes differ.</exception>
    [MethodImpl(Hot)]
    public DifferenceOperator(TLeft a, TRight b)
    {
        Require.Operator<T, TLeft>(ref a);
        Require.Operator<T, TRight>(ref b);
        if (b.Rows != a.Rows || b.Columns != a.Columns) Require.ThrowShape(nameof(b), b.Rows, b.Columns, a.Rows, a.Columns);
        _a = a;
        _b = b;
        unsafe
        {
            Holds.Wrapper<DifferenceOperator<T, TLeft, TRight>>.GuardsOf = &GuardsOf;
        }
    }

    /// <inheritdoc/>
    public int Rows { [MethodImpl(Inline)] get => _a.Rows; }

    /// <inheritdoc/>
    public int Columns { [MethodImpl(Inline)] get => _a.Columns; }

    /// <inheritdoc/>
    [MethodImpl(Hot)]
    public void Multiply(ReadOnlySpan<T> x, Span<T> y, Workspace? workspace = null)
    {
        Require.VectorProduct(x, y, Rows, Columns);
        using Scope scope = Workspace.Enter(workspace);
        Span<T> subtrahend = scope.Rent<T>(y.Length);
        _b.Multiply(x, subtrahend, scope.Workspace);
        _a.Multiply(x, y, scope.Workspace);
        Vectors.AddScaled(-T.One, subtrahend, y);
    }

    /// <inheritdoc/>
    [MethodImpl(Hot)]
    public void MultiplyTransposed(ReadOnlySpan<T> x, Span<T> y, Workspace? workspace = null)
    {
        Require.VectorProduct(x, y, Columns, Rows);
        using Scope scope = Workspace.Enter(workspace);
        Span<T> subtrahend = scope.Rent<T>(y.Length);
        _b.MultiplyTransposed(x, subtrahend, scope.Workspace);
        _a.MultiplyTransposed(x, y, scope.Workspace);
        Vectors.AddScaled(-T.One, subtrahend, y);
    }

    [MethodImpl(Hot)]
    private static (Guard?, Guard?) GuardsOf(ref DifferenceOperator<T, TLeft, TRight> difference)
    {
        (Guard? First, Guard? Second) a = Holds.GuardsOf(ref Unsafe.AsRef(in difference._a));
        (Guard? First, Guard? Second) b = Holds.GuardsOf(ref Unsafe.AsRef(in difference._b));
        return a.First is null ? b : (a.First, b.First ?? a.Second);
    }
}
