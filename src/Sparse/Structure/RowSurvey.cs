using System.Runtime.InteropServices;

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
    [MethodImpl(Hot)]
    public RowSurvey(scoped StoredRows<T> rows, scoped in Scope scope, scoped ReadOnlySpan<bool> floats = default)
    {
        Excess = scope.RentPointer<double>(rows.Count);
        Degrees = scope.RentPointer<int>(rows.Count);
        DiagonalHeads = scope.RentPointer<uint>(rows.Count);
        var edges = new EdgeTotals { Lightest = double.PositiveInfinity, LeastHead = uint.MaxValue };
        var ground = new GroundTotals { Lightest = double.PositiveInfinity, LeastShare = double.PositiveInfinity };
        for (int first = 0; first < rows.Count; first += rows.RowsPerPoll)
        {
            if (first > 0) Cancellation.Poll();
            ReadRows(rows, first, (int)Math.Min((long)first + rows.RowsPerPoll, rows.Count), floats, ref edges, ref ground);
        }

        (LightestInner, HeaviestInner, HasPositiveEntry) = (edges.Lightest, edges.Heaviest, edges.HasPositiveEntry);
        (Lightest, Heaviest) = (Math.Min(edges.Lightest, ground.Lightest), Math.Max(edges.Heaviest, ground.Heaviest));
        (LeastDiagonal, LargestDiagonal) = (FromHead(edges.LeastHead + 1), FromHead(edges.LargestHead));
        (LeastExcess, Edges, IsSymmetric) = (ground.LeastShare, (edges.Ends / 2) + ground.Rows, edges.Skew == 0);
        IsFinite = !ground.HasOverflow && double.IsFinite(LargestDiagonal);
        HasLostExcess = ground.LostAbove + ground.LostBelow > 0;
        Leans = (ground.LostAbove == 0 || ground.LostBelow == 0) && ground.LostAbove + ground.LostBelow >= Grounding.OneSidedRows;
    }

    /// <summary>Whether the weights are alike enough for a factor in float.</summary>
    public bool IsNarrow { [MethodImpl(Inline)] get => Heaviest / SingleRange <= Lightest; }

    [MethodImpl(Inline)]
    public static double FromHead(uint head) => BitConverter.UInt64BitsToDouble((ulong)head << 32);

    // A hash that changes its sign under transposition, so that its sum over a symmetric matrix is zero. Looking up each
    // mirror image instead takes a cache miss per edge.
    [MethodImpl(Inline)]
    private static long Skew(long row, long column, long weight)
    {
        long pair = ((row * column) + ((row + column) << 32)) * 0x2545F4914F6CDD1D;
        long hash = (weight ^ (weight >>> 32) ^ pair) * 0x5851F42D4C957F2D;
        return (hash ^ (hash >>> 29)) * (row - column);
    }

    // It makes no call, so that its sums stay in registers.
    [MethodImpl(Standalone)]
    private void ReadRows(
        scoped StoredRows<T> rows, int first, int end, scoped ReadOnlySpan<bool> floats, ref EdgeTotals edges,
        ref GroundTotals ground)
    {
        (double lightest, double heaviest, long skew) = (edges.Lightest, edges.Heaviest, edges.Skew);
        for (int row = first; row < end; row++)
        {
            ReadOnlySpan<T> values = rows.ValuesOf(row);
            ref int columns = ref MemoryMarshal.GetReference(rows.ColumnsOf(row));
            (double diagonal, double sum, int degree) = (0, 0, 0);
            for (int i = 0; i < values.Length; i++)
            {
                double value = Precision<T>.Widen(values[i]), weight = Math.Abs(value);
                long bits = BitConverter.DoubleToInt64Bits(value), column = Unsafe.Add(ref columns, i);
                if (column == row)
                {
                    diagonal = value;
                    continue;
                }

                if (!(value < 0))
                {
                    if (value == 0) continue;
                    edges.HasPositiveEntry = true;
                }

                (sum, degree, skew) = (sum + weight, degree + 1, skew + Skew(row, column, bits));
                (lightest, heaviest) = (double.MinNative(lightest, weight), double.MaxNative(heaviest, weight));
            }

            uint head = DiagonalHeads[row] = (uint)(BitConverter.DoubleToUInt64Bits(diagonal) << 1 >> 33);
            (edges.LeastHead, edges.LargestHead) = (Math.Min(edges.LeastHead, head - 1), Math.Max(edges.LargestHead, head));
            (Excess[row], Degrees[row], edges.Ends) = (0, degree, edges.Ends + degree);
            if (diagonal == sum) continue;

            double excess = diagonal - sum;
            if (Math.Abs(excess) < EntryRounding.OfSum<T>(degree) * diagonal)
            {
                (excess > 0 ? ref ground.LostAbove : ref ground.LostBelow)++;
                if (floats.IsEmpty || floats[row]) continue;
            }

            (Excess[row], Degrees[row]) = (excess, degree + 1);
            ground.Add(excess, diagonal);
        }

        (edges.Lightest, edges.Heaviest, edges.Skew) = (lightest, heaviest, skew);
    }

    private struct EdgeTotals
    {
        public double Lightest, Heaviest;
        public long Skew, Ends;
        public uint LeastHead, LargestHead;
        public bool HasPositiveEntry;
    }

    private struct GroundTotals
    {
        public double Lightest, Heaviest, LeastShare;
        public int Rows, LostAbove, LostBelow;
        public bool HasOverflow;

        [MethodImpl(Inline)]
        public void Add(double excess, double diagonal)
        {
            (Lightest, Heaviest) = (double.MinNative(Lightest, Math.Abs(excess)), double.MaxNative(Heaviest, excess));
            LeastShare = double.MinNative(LeastShare, excess / Math.Abs(diagonal));
            (Rows, HasOverflow) = (Rows + 1, HasOverflow | !double.IsFinite(excess));
        }
    }
}
