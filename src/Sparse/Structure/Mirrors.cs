namespace FastSketch.Sparse;

/// <summary>Compares each entry of a square matrix with its mirror image.</summary>
internal readonly struct Mirrors
{
    // What mirror images may differ by, as a share of their rows' largest entries: they are sums of products, taken in
    // different orders, whose terms may have been far larger than the result.
    private const double DoubleShare = 1e-10, SingleShare = 2e-6;

    // A row that ought to be zero holds noise at the scale of the others.
    private const double NoiseShare = 1e-14;

    // With fewer digits than this, a difference in the last is a mistake.
    private const int FewestDigits = 5;

    public Symmetry Symmetry { get; private init; }

    /// <summary>Whether some pair differs by rounding.</summary>
    public bool Differ { get; private init; }

    /// <summary>The number of rows that hold only a diagonal entry while their columns hold more.</summary>
    public int FixedRows { get; private init; }

    /// <summary>An entry that keeps the matrix from the next better symmetry.</summary>
    public (int Row, int Column) Place { get; private init; }

    public static Mirrors Equal => new() { Symmetry = Symmetry.Exact, Place = (-1, -1) };

    [MethodImpl(Hot)]
    public static Mirrors Compare<T>(StoredRows<T> rows, in EntryRounding rounding, Workspace workspace)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        using Scope scope = Workspace.Enter(workspace);
        Span<Row> facts = scope.Rent<Row>(rows.Count);
        double noise = NoiseShare * Measure(rows, facts), share = rounding.IsSingle ? SingleShare : DoubleShare;
        bool printed = rounding.RestIsPrinted && rounding.Digits >= FewestDigits;
        Mirrors found = Equal;
        for (int row = 0; row < rows.Count; row++)
        {
            rows.Poll(row);
            ReadOnlySpan<int> columns = rows.ColumnsOf(row);
            ReadOnlySpan<T> values = rows.ValuesOf(row);
            for (int i = 0; i < values.Length; i++)
            {
                (int column, double entry) = (columns[i], Precision<T>.Widen(values[i]));
                double gap = entry == 0 ? 0 : Math.Abs(entry - rows[column, row]);
                if (gap == 0) continue;

                // However large a fixed row's diagonal is, what its column holds is no rounding.
                bool isFixed = facts[column].IsLone && gap > noise;
                bool rounded = gap <= Math.Max(noise, share * facts[row].RootOfLargest * facts[column].RootOfLargest)
                    || (printed && gap <= 1.001 * rounding.LastDigitOf(entry));
                Symmetry symmetry = isFixed ? Symmetry.ExceptFixedRows : rounded ? Symmetry.UpToRounding : Symmetry.None;
                if (symmetry < found.Symmetry) found = found with { Symmetry = symmetry, Place = (row, column) };
                if (symmetry == Symmetry.None) return found;

                if (!isFixed) found = found with { Differ = true };
                else if (!facts[column].IsFixed) found = found with { FixedRows = found.FixedRows + 1 };
                facts[column].IsFixed |= isFixed;
            }
        }

        return found;
    }

    // Returns the largest entry off the diagonal.
    [MethodImpl(Hot)]
    private static double Measure<T>(StoredRows<T> rows, Span<Row> facts)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        double overall = 0;
        for (int row = 0; row < rows.Count; row++)
        {
            rows.Poll(row);
            ReadOnlySpan<int> columns = rows.ColumnsOf(row);
            ReadOnlySpan<T> values = rows.ValuesOf(row);
            (double diagonal, double rest) = (0, 0);
            for (int i = 0; i < values.Length; i++)
            {
                ref double largest = ref columns[i] == row ? ref diagonal : ref rest;
                largest = Math.Max(largest, Math.Abs(Precision<T>.Widen(values[i])));
            }

            facts[row] = new Row { RootOfLargest = Math.Sqrt(Math.Max(diagonal, rest)), IsLone = rest == 0 && diagonal > 0 };
            overall = Math.Max(overall, rest);
        }

        return overall;
    }

    private struct Row
    {
        public double RootOfLargest;
        public bool IsLone, IsFixed;
    }
}
