namespace FastSketch.Sparse;

/// <summary>
/// What one pass over a square matrix finds, which is all there is to know of most. The matrix is seen as a graph: each entry
/// off the diagonal is an edge, and what a row's diagonal has in excess is an edge to the ground, a vertex held at zero.
/// </summary>
internal readonly unsafe ref struct RowSurvey<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    // A factor in float errs by about 10⁻¹⁴ of the heaviest edge's energy, which must stay far below the lightest edge's.
    private const double SingleRange = 1 << 30;

    /// <summary>Each row's edge to the ground: zero if it is lost in the last bits, negative if the row falls short.</summary>
    public readonly double* Excess;

    /// <summary>Each row's number of edges, one to the ground included.</summary>
    public readonly int* Degrees;

    /// <summary>The leading half of each diagonal entry's bits, without its sign. See <see cref="FromHead"/>.</summary>
    public readonly uint* DiagonalHeads;

    /// <summary>The range of those, zeros aside.</summary>
    public readonly double LeastDiagonal, LargestDiagonal;

    /// <summary>The number of edges, those to the ground included.</summary>
    public readonly long Edges;

    /// <summary>The range of all edges, and of those that do not lead to the ground.</summary>
    public readonly double Lightest, Heaviest, LightestInner, HeaviestInner;

    /// <summary>The least excess that is not zero, as a share of its diagonal; infinite if there is none.</summary>
    public readonly double LeastExcess;

    /// <summary>False also if a row's sum overflows.</summary>
    public readonly bool IsFinite;

    public readonly bool IsSymmetric, HasPositiveEntry;

    /// <summary>Whether an excess was lost in the last bits; and whether those have one sign, as a small shift's would.</summary>
    public readonly bool HasLostExcess, Leans;

    /// <param name="rows">The matrix.</param>
    /// <param name="scope">The running call.</param>
    /// <param name="floats">Unless it is empty, the rows that float. In the others, even the last bits count.</param>
    [MethodImpl(Standalone)]
    public RowSurvey(scoped StoredRows<T> rows, scoped in Scope scope, scoped ReadOnlySpan<bool> floats = default)
    {
        double* excesses = Excess = scope.RentPointer<double>(rows.Count);
        int* degrees = Degrees = scope.RentPointer<int>(rows.Count);
        uint* heads = DiagonalHeads = scope.RentPointer<uint>(rows.Count);
        uint leastHead = uint.MaxValue, largestHead = 0;
        double lightest = double.PositiveInfinity, heaviest = 0, mostExcess = 0, leastExcess = double.PositiveInfinity;
        double slightest = double.PositiveInfinity;
        long skew = 0, ends = 0, above = 0, below = 0;
        IsFinite = true;
        for (int row = 0; row < rows.Count; row++)
        {
            rows.Poll(row);
            ReadOnlySpan<T> values = rows.ValuesOf(row);
            ReadOnlySpan<int> columns = rows.ColumnsOf(row)[..values.Length];
            (double diagonal, double sum, int degree) = (0, 0, 0);
            for (int i = 0; i < values.Length; i++)
            {
                double value = Precision<T>.Widen(values[i]), weight = Math.Abs(value);
                long bits = BitConverter.DoubleToInt64Bits(value), column = columns[i];
                if (column == row)
                {
                    diagonal = value;
                    continue;
                }

                if (!(value < 0))
                {
                    if (value == 0) continue;
                    HasPositiveEntry = true;
                }

                (sum, degree, skew) = (sum + weight, degree + 1, skew + Skew(row, column, bits));
                (lightest, heaviest) = (double.MinNative(lightest, weight), double.MaxNative(heaviest, weight));
            }

            double excess = ExcessOf(diagonal, sum, degree);
            if (excess == 0)
            {
                (above, below) = (above + (diagonal > sum ? 1 : 0), below + (diagonal < sum ? 1 : 0));
                if (!floats.IsEmpty && !floats[row]) excess = diagonal - sum;
            }

            if (excess != 0)
            {
                IsFinite &= double.IsFinite(excess);
                (degree, ends, leastExcess) = (degree + 1, ends + 1, double.MinNative(leastExcess, excess / Math.Abs(diagonal)));
                (slightest, mostExcess) = (double.MinNative(slightest, Math.Abs(excess)), double.MaxNative(mostExcess, excess));
            }

            uint head = heads[row] = (uint)(BitConverter.DoubleToUInt64Bits(diagonal) << 1 >> 33);
            (leastHead, largestHead) = (Math.Min(leastHead, head - 1), Math.Max(largestHead, head));
            (excesses[row], degrees[row], ends) = (excess, degree, ends + degree);
        }

        (LightestInner, HeaviestInner) = (lightest, heaviest);
        (Lightest, Heaviest) = (Math.Min(lightest, slightest), Math.Max(heaviest, mostExcess));
        HasLostExcess = above + below > 0;
        Leans = (above == 0 || below == 0) && above + below >= Grounding.OneSidedRows;
        (LeastExcess, Edges, IsSymmetric) = (leastExcess, ends / 2, skew == 0);
        (LeastDiagonal, LargestDiagonal) = (FromHead(leastHead + 1), FromHead(largestHead));
    }

    /// <summary>Whether the weights are alike enough for a factor in float.</summary>
    public bool IsNarrow { [MethodImpl(Inline)] get => Heaviest / SingleRange <= Lightest; }

    [MethodImpl(Inline)]
    public static double FromHead(uint head) => BitConverter.UInt64BitsToDouble((ulong)head << 32);

    /// <summary>What a diagonal has over the sum of some weights, or zero if adding them up in T explains it.</summary>
    [MethodImpl(Inline)]
    public static double ExcessOf(double diagonal, double sum, int terms) =>
        Math.Abs(diagonal - sum) < EntryRounding.OfSum<T>(terms) * diagonal ? 0 : diagonal - sum;

    // A hash that changes its sign under transposition, so that its sum over a symmetric matrix is zero. Looking up each
    // mirror image instead takes a cache miss per edge.
    [MethodImpl(Inline)]
    private static long Skew(long row, long column, long weight)
    {
        long pair = ((row * column) + ((row + column) << 32)) * 0x2545F4914F6CDD1D;
        long hash = (weight ^ (weight >>> 32) ^ pair) * 0x5851F42D4C957F2D;
        return (hash ^ (hash >>> 29)) * (row - column);
    }
}
