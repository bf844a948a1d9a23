namespace FastSketch.Sparse;

/// <summary>
/// Consecutive pivots whose rows of the factor share one pattern, and so form a dense <i>panel</i> of <see cref="Pivots"/> rows
/// and <see cref="Length"/> columns. The first columns are the pivots' own. The rest, the <i>border</i>, belong to later ones.
/// </summary>
internal unsafe struct Supernode
{
    /// <summary>
    /// Longer runs are cut. Products are at full speed at this depth, and the unused half of a panel's square stays small.
    /// </summary>
    public const int MaxPivots = 192;

    public int First, Pivots, Border;

    /// <summary>The supernode of the border's first pivot, or −1.</summary>
    public int Parent;

    /// <summary>Where the panel starts among all values, and the border among all borders.</summary>
    public long PanelStart, BorderStart;

    public readonly int Length { [MethodImpl(Inline)] get => Pivots + Border; }

    public readonly int End { [MethodImpl(Inline)] get => First + Pivots; }

    [MethodImpl(Inline)]
    public readonly MatrixView<double> Panel(double* values) => new(values + PanelStart, Pivots, Length, Length);
}
