namespace FastSketch.Sparse;

// What a solver does with the system. Panels are in the order of the rows, and the matrix is taken times Scale.
internal sealed unsafe partial class PreparedSystem<T>
{
    // A sum of this share of its terms' magnitudes is what rounding a product with the matrix leaves.
    private static double NegligibleSum { [MethodImpl(Inline)] get => Precision<T>.IsDouble ? 1e-12 : 5e-7; }

    private bool HasModes { [MethodImpl(Inline)] get => (Assumptions & Assumptions.Singular) != 0; }

    /// <summary><c>r = b − M·x</c>. Returns its squared length, and that for the matrix without any assumption.</summary>
    [MethodImpl(Hot)]
    public (V Meant, V Given) Residual<V>(ReadOnlySpan<V> x, ReadOnlySpan<V> b, Span<V> r)
        where V : unmanaged, IVector<V, double> => _hasFloats || Approximate.Vertices > Rows
        ? Residuals<T, V>.OfAny(Matrix, Scale, _hasFloats ? _extras!.Floats.As<bool>() : null, x, b, r)
        : Residuals<T, V>.OfGraph(Matrix, Scale, Constants, x, b, r);

    /// <summary>Gives the lanes of a mask the least norm that their product with the matrix allows.</summary>
    [MethodImpl(Hot)]
    public void Shorten<V>(Span<V> x, V lanes, Workspace workspace)
        where V : unmanaged, IVector<V, double>
    {
        Constants.Remove(x, lanes, workspace);
        if (HasModes) Direct.Modes.Remove(x, lanes, workspace);
    }

    /// <summary>Removes the part of a right-hand side that no x produces.</summary>
    /// <returns>The squared lengths of what it lost along constants, and along other null vectors.</returns>
    [MethodImpl(Hot)]
    public (V Constant, V Other) Balance<V>(Span<V> b, V lanes, Workspace workspace)
        where V : unmanaged, IVector<V, double> => (
        IsWide ? Constants.Drain(b, lanes, _scales, NegligibleSum, workspace) : Constants.Remove(b, lanes, workspace),
        HasModes ? Direct.Modes.Remove(b, lanes, workspace) : V.Zero);

    /// <summary>The same for a residual, in which any such part is rounding.</summary>
    [MethodImpl(Hot)]
    public void BalanceResidual<V>(Span<V> r, Workspace workspace)
        where V : unmanaged, IVector<V, double>
    {
        V all = V.Equal(V.Zero, V.Zero);
        if (IsWide) Constants.Drain(r, all, _scales, negligible: 2, workspace);
        else Constants.Remove(r, workspace);
        if (HasModes) Direct.Modes.Remove(r, all, workspace);
    }

    /// <summary>The factor that gives <c>D⁻¹·b</c> about unit length, where D is the diagonal; zero if b is.</summary>
    [MethodImpl(Hot)]
    public V ScaledUnit<V>(ReadOnlySpan<V> b)
        where V : unmanaged, IVector<V, double>
    {
        // Only among rows of any range can the squares overflow.
        V largest = IsWide ? V.Zero : V.Broadcast(1);
        for (int row = 0; IsWide && row < b.Length; row++)
            largest = V.Max(V.Abs(b[row]) * V.Broadcast(InverseScale(row)), largest);
        V factor = V.Broadcast(1) / largest;
        factor /= ScaledLength(b, factor);
        return factor & V.LessThan(factor, V.Broadcast(double.PositiveInfinity));
    }

    /// <summary>About the length of <c>factor · D⁻¹·r</c>.</summary>
    [MethodImpl(Inline)]
    public V ScaledLength<V>(ReadOnlySpan<V> r, V factor)
        where V : unmanaged, IVector<V, double> => _scales.InverseLength(r, Math.Abs(Scale), factor);

    /// <summary>
    /// In the lanes of a mask, clears each entry of a residual that rounding x explains. That of a heavy row would otherwise
    /// take all the attention of an iteration, and light rows none.
    /// </summary>
    [MethodImpl(Standalone)]
    public void ClearNoise<V>(Span<V> r, ReadOnlySpan<V> x, V lanes)
        where V : unmanaged, IVector<V, double>
    {
        V noise = V.Broadcast(4 * Precision<T>.Widen(Precision<T>.Epsilon)) * Panels.MaxAbs(x);
        for (int row = 0; row < r.Length; row++)
        {
            V limit = noise * V.Broadcast(_scales[row] * Math.Abs(Scale));
            r[row] = V.Select(lanes & V.LessThanOrEqual(V.Abs(r[row]), limit), V.Zero, r[row]);
        }
    }

    /// <summary><c>y = M·x</c>, for a system that is not <see cref="IsDominant"/>.</summary>
    [MethodImpl(Inline)]
    public void Multiply<V>(ReadOnlySpan<V> x, Span<V> y)
        where V : unmanaged, IVector<V, double> => Residuals<T, V>.Multiply(Matrix, Scale, _extras!.Floats.As<bool>(), x, y);

    /// <summary>Replaces a panel in the range of the matrix by what a method's factor takes for its solution.</summary>
    [MethodImpl(Hot)]
    public void Precondition<V>(SolveMethod method, Span<V> r, Workspace workspace)
        where V : unmanaged, IVector<V, double>
    {
        switch (method)
        {
            case SolveMethod.Approximate:
                Approximate.Solve(r, workspace);
                if (!IsDominant) Panels.Scale(V.Broadcast(Approximate.Scale / Math.Abs(Scale)), r);
                break;
            case SolveMethod.Direct:
                Panels.Scale(V.Broadcast(1 / Math.Abs(Scale)), r);
                Direct.Solve(r, workspace);
                break;
            default:
                for (int row = 0; row < r.Length; row++) r[row] *= V.Broadcast(InverseScale(row));
                break;
        }
    }

    [MethodImpl(Inline)]
    private double InverseScale(int row) => _scales[row] * Math.Abs(Scale) is > 1e-307 and double scale ? 1 / scale : 0;
}
