namespace FastSketch.Sparse;

// What a solver does with the factor.
internal sealed unsafe partial class Factorization<T>
{
    /// <summary>Brings a vector from the order of the rows to that of elimination.</summary>
    [MethodImpl(Hot)]
    public void Permute<V>(ReadOnlySpan<V> x, Span<V> whole)
        where V : unmanaged, IVector<V, double>
    {
        int* positions = Schur.Positions;
        int outer = Outer;
        for (int row = 0; row < x.Length; row++) whole[outer + positions[row]] = x[row];
        for (int v = x.Length; v < Vertices; v++) whole[outer + positions[v]] = -x[v - x.Length];
        whole[Vertices..].Clear();
    }

    /// <summary>Undoes <see cref="Permute"/>, and adds the result to x.</summary>
    [MethodImpl(Hot)]
    public void AddUnpermuted<V>(ReadOnlySpan<V> whole, Span<V> x)
        where V : unmanaged, IVector<V, double>
    {
        int* positions = Schur.Positions;
        int outer = Outer;
        if (Vertices == Rows)
        {
            for (int row = 0; row < x.Length; row++) x[row] += whole[outer + positions[row]];
            return;
        }

        for (int row = 0; row < x.Length; row++)
            x[row] += V.Broadcast(0.5) * (whole[outer + positions[row]] - whole[outer + positions[Rows + row]]);
    }

    /// <summary>Replaces a vector in the order of the rows by the factor's solution, which may have any mean.</summary>
    [MethodImpl(Hot)]
    public void Solve<V>(Span<V> x, Workspace workspace)
        where V : unmanaged, IVector<V, double>
    {
        using Scope scope = Workspace.Enter(workspace);
        Span<V> whole = scope.Rent<V>(Outer + InnerLength);
        Permute(x, whole);
        Schur.Reduce(whole);
        Precondition<V, double>(whole[Outer..]);
        Schur.Extend(whole);
        x.Clear();
        AddUnpermuted(whole, x);
    }

    /// <summary>Replaces an inner vector r by the factor's solution z, and returns rᵀz.</summary>
    [MethodImpl(Hot)]
    public V Precondition<V, S>(Span<V> r)
        where V : unmanaged, IVector<V, S>
        where S : unmanaged, IFloatingPointIeee754<S>
    {
        V energy = Forward<V, S>(r);
        Backward<V, S>(r);
        return energy;
    }

    // Divides by the pivots, and solves with the transpose of the lower factor.
    [MethodImpl(Inline)]
    private void Backward<V, S>(Span<V> r)
        where V : unmanaged, IVector<V, S>
        where S : unmanaged, IFloatingPointIeee754<S> => _columns.Sweep<V, S, BackwardSweep<V, S>>(r, r[Schur.Inner..]);

    // Solves with the lower factor, whose diagonal is 1.
    [MethodImpl(Inline)]
    private V Forward<V, S>(Span<V> r)
        where V : unmanaged, IVector<V, S>
        where S : unmanaged, IFloatingPointIeee754<S>
    {
        V energy = _columns.Sweep<V, S, ForwardSweep<V, S>>(r, r);
        r[Schur.Inner] = V.Zero;
        return energy;
    }
}
