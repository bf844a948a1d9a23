namespace FastSketch.Kernels;

/// <summary>The smaller of AᵀA and AAᵀ, scaled by a power of two so that squaring the norm of A cannot overflow.</summary>
internal ref struct NormOperator<T, TOperator> : ILinearOperator<T>
    where T : unmanaged, IFloatingPointIeee754<T>
    where TOperator : ITransposableOperator<T>, allows ref struct
{
    private readonly Span<T> _image;
    private readonly T _scale;
    private TOperator _a;

    /// <summary>Takes its scale from one product with a random vector.</summary>
    [MethodImpl(Hot)]
    public NormOperator(TOperator a, long seed, Scope scope)
    {
        Require.Operator<T, TOperator>(ref a);
        _a = a;
        Rows = Math.Min(a.Rows, a.Columns);
        _image = scope.Rent<T>(Math.Max(a.Rows, a.Columns));

        using Scope inner = Workspace.Enter(scope.Workspace);
        Span<T> probe = inner.Rent<T>(Rows);
        Krylov.Randomize(probe, seed, run: -1);
        Krylov.Normalize(probe);
        Apply(probe, _image, transposed: a.Rows < a.Columns, scope.Workspace);
        _scale = Precision<T>.UnitScale(Vectors.MaxAbs<T>(_image));
    }

    public int Rows { [MethodImpl(Inline)] get; }

    public readonly int Columns { [MethodImpl(Inline)] get => Rows; }

    [MethodImpl(Hot)]
    public void Multiply(ReadOnlySpan<T> x, Span<T> y, Workspace? workspace = null)
    {
        bool wide = _a.Rows < _a.Columns;
        Apply(x, _image, wide, workspace);
        Vectors.Scale(_scale, _image, _image);
        Apply(_image, y, !wide, workspace);
        Vectors.Scale(_scale, y, y);
    }

    /// <summary>The singular value of A that an eigenvalue of this operator stands for.</summary>
    [MethodImpl(Hot)]
    public readonly EigenvalueResult SingularValue(EigenvalueResult square)
    {
        double root = Math.Sqrt(Math.Abs(square.Value)), scale = Precision<T>.Widen(_scale);
        double error = square.ErrorBound == 0 ? 0 : square.ErrorBound / Math.Max(root, Math.Sqrt(square.ErrorBound));
        return square with { Value = root / scale, ErrorBound = error / scale };
    }

    [MethodImpl(Hot)]
    private void Apply(ReadOnlySpan<T> x, Span<T> y, bool transposed, Workspace? workspace)
    {
        if (transposed) _a.MultiplyTransposed(x, y, workspace);
        else _a.Multiply(x, y, workspace);
        if (Vectors.IndexOfNonFinite<T>(y) >= 0) Require.ThrowProductNotFinite<T, TOperator>(ref _a, y);
    }
}
