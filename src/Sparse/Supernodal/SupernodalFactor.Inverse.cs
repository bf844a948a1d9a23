namespace FastSketch.Sparse;

// Entries of the inverse. They take twice the flops of the factorization, and scratch of the factor's size.
internal sealed unsafe partial class SupernodalFactor
{
    /// <summary>
    /// Writes the inverse's entry for each entry of <paramref name="places"/>, which must lie on the diagonal or on the pattern
    /// that was analysed.
    /// </summary>
    [MethodImpl(Hot)]
    public void GetInverseEntries<T>(CsrMatrix<T> places, Span<double> entries, Workspace? workspace, CancellationToken token)
        where T : unmanaged, IFloatingPointIeee754<T> => Invert(places, entries, resistances: false, workspace, token);

    /// <summary>
    /// The same for the effective resistances of a Laplacian, after <see cref="FactorDominant"/>. Each is accurate relative to
    /// itself, whatever the range of the weights.
    /// </summary>
    [MethodImpl(Hot)]
    public void GetResistances<T>(CsrMatrix<T> places, Span<double> entries, Workspace? workspace, CancellationToken token)
        where T : unmanaged, IFloatingPointIeee754<T> => Invert(places, entries, resistances: true, workspace, token);

    [MethodImpl(Hot)]
    private void Invert<T>(
        CsrMatrix<T> places, Span<double> entries, bool resistances, Workspace? workspace, CancellationToken token)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        if (!_isFactored) ThrowNotReady();
        if (places.Rows != Rows || places.Columns != Rows)
            Require.ThrowShape(nameof(places), places.Rows, places.Columns, Rows, Rows);
        Require.Length(entries, places.NonZeros);
        using Scope scope = Workspace.Enter(workspace);
        var inverse = new PanelInversion(_pattern, _values.As<double>(), _pivots.As<double>(), resistances, scope, token);
        for (int row = 0, entry = 0; row < Rows; row++)
        {
            token.ThrowIfCancellationRequested();
            foreach (int column in places.ColumnsOf(row)) entries[entry++] = inverse[row, column];
        }

        GC.KeepAlive(this);
    }
}
