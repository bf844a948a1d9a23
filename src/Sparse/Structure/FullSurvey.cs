namespace FastSketch.Sparse;

/// <summary>A <see cref="MatrixSurvey"/>, with what it found in each component. It lives in scratch.</summary>
internal readonly ref struct FullSurvey<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    /// <summary>The component of each row.</summary>
    public readonly ReadOnlySpan<int> Labels;

    /// <summary>How each component is grounded.</summary>
    public readonly ReadOnlySpan<Ground> Grounds;

    public readonly MatrixSurvey Summary;

    public readonly MatrixKind Kind;

    /// <summary>Whether some mirror images differ by rounding.</summary>
    public readonly bool MirrorsDiffer;

    /// <summary>Whether the rows that have edges are dominant with one sign, up to rounding.</summary>
    public readonly bool EdgesAreDominated;

    /// <param name="rows">A finite matrix.</param>
    /// <param name="isSymmetric">Whether it is known to be exactly symmetric.</param>
    /// <param name="kind">What the caller says it is.</param>
    /// <param name="scope">The running call.</param>
    [MethodImpl(Hot)]
    public FullSurvey(scoped StoredRows<T> rows, bool isSymmetric, MatrixKind kind, scoped in Scope scope)
    {
        EntryRounding rounding = EntryRounding.Of(rows);
        Mirrors mirrors = isSymmetric ? Mirrors.Equal : Mirrors.Compare(rows, rounding, scope.Workspace);
        Span<int> labels = scope.Rent<int>(rows.Count);
        Span<Ground> grounds = scope.Rent<Ground>(Components.Label(rows, labels, T.Zero));
        Totals totals = Balance(rows, kind == MatrixKind.Exact ? default : rounding, kind, labels, grounds, scope.Workspace);
        Labels = labels;
        Grounds = grounds;

        int sign = totals.Sign(kind), floating = grounds.Count(Ground.None) + grounds.Count(Ground.Rounding);
        bool negativeWeights = sign == 0 || (sign > 0 ? totals.HasPositiveEntry : totals.HasNegativeEntry);
        bool loneRowsAgree = mirrors.FixedRows > 0 || (sign > 0 ? !totals.Lone.HasNegative : !totals.Lone.HasPositive);
        (Kind, MirrorsDiffer) = (kind, mirrors.Differ);
        EdgesAreDominated = kind == MatrixKind.Laplacian ? !negativeWeights : sign != 0 && !totals.FallsShort;
        Summary = new MatrixSurvey
        {
            Symmetry = mirrors.Symmetry,
            AsymmetricRow = mirrors.Place.Row,
            AsymmetricColumn = mirrors.Place.Column,
            FixedRows = mirrors.FixedRows,
            Sign = sign,
            HollowRow = kind == MatrixKind.Laplacian ? -1 : totals.HollowRow,
            IsDominant = EdgesAreDominated && loneRowsAgree,
            HasNegativeWeights = negativeWeights,
            Components = grounds.Length,
            FloatingComponents = floating,
            RoundedComponents = grounds.Count(Ground.Rounding),
            Digits = rounding.Digits,
            Rounding = rounding.Relative,
            Smallest = totals.Largest == 0 ? 0 : totals.Smallest,
            Largest = totals.Largest,
        };
    }

    /// <summary>A tie to the ground of under half the digits of T is faint.</summary>
    private static double FaintShare { [MethodImpl(Inline)] get => Math.Sqrt(Precision<T>.Widen(Precision<T>.Epsilon)); }

    [MethodImpl(Inline)]
    public bool Floats(int row) => Grounds[Labels[row]] <= Ground.Rounding;

    [MethodImpl(Hot)]
    private static Totals Balance(
        StoredRows<T> rows, in EntryRounding rounding, MatrixKind kind, ReadOnlySpan<int> labels, Span<Ground> grounds,
        Workspace workspace)
    {
        using Scope scope = Workspace.Enter(workspace);
        Span<Grounding> evidence = scope.Rent<Grounding>(grounds.Length);
        evidence.Clear();

        // Entries that are short and exact have met no accident.
        double faintShare = rounding.HasEveryDigit || rounding.IsSingle || rounding.RestIsPrinted ? FaintShare : 0;
        var totals = new Totals { HollowRow = -1, Smallest = double.PositiveInfinity };
        for (int row = 0; row < rows.Count; row++)
        {
            rows.Poll(row);
            var balance = RowBalance.Of(rows, row, rounding);
            evidence[labels[row]].Add<T>(balance, faintShare);
            totals.Add(row, balance, rows.ValuesOf(row));
        }

        for (int component = 0; component < grounds.Length; component++)
        {
            Ground ground = evidence[component].Judge(rounding);
            totals.FallsShort |= ground >= Ground.Firm && evidence[component].FallsShort;
            grounds[component] = kind == MatrixKind.Laplacian && ground != Ground.None ? Ground.Rounding : ground;
        }

        return totals;
    }

    private struct Signs
    {
        public bool HasPositive, HasNegative;

        public readonly int Common => HasNegative ? HasPositive ? 0 : -1 : 1;
    }

    private struct Totals
    {
        // The diagonals of the rows with edges, and of those without.
        public Signs Joined, Lone;
        public bool HasPositiveEntry, HasNegativeEntry, FallsShort;
        public int HollowRow;
        public double Smallest, Largest;
        private double _offDiagonalSum;

        [MethodImpl(Hot)]
        public void Add(int row, in RowBalance balance, ReadOnlySpan<T> values)
        {
            ref Signs signs = ref balance.Degree > 0 ? ref Joined : ref Lone;
            signs.HasPositive |= balance.Diagonal > 0;
            signs.HasNegative |= balance.Diagonal < 0;
            HasPositiveEntry |= balance.HasPositiveEntry;
            HasNegativeEntry |= balance.HasNegativeEntry;
            FallsShort |= balance.Excess < -balance.Allowance;
            _offDiagonalSum += balance.Rest;
            if (HollowRow < 0 && balance.Degree > 0 && balance.Diagonal == 0) HollowRow = row;
            foreach (T value in values)
            {
                double magnitude = Math.Abs(Precision<T>.Widen(value));
                if (magnitude > 0) (Smallest, Largest) = (Math.Min(Smallest, magnitude), Math.Max(Largest, magnitude));
            }
        }

        // The diagonal of a declared Laplacian says nothing.
        public readonly int Sign(MatrixKind kind) => kind == MatrixKind.Laplacian ? _offDiagonalSum > 0 ? -1 : 1
            : HasPositiveEntry || HasNegativeEntry ? Joined.Common : Lone.Common;
    }
}
