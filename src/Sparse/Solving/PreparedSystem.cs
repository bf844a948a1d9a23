using System.Diagnostics.CodeAnalysis;

namespace FastSketch.Sparse;

/// <summary>A symmetric matrix with all that solving needs: what it is taken to be, a factor, and its null space.</summary>
/// <remarks>
/// A nearby matrix may be factored, but residuals are always taken from the given one. Its owner keeps readers away while it
/// changes.
/// </remarks>
internal sealed unsafe partial class PreparedSystem<T> : IDisposable
    where T : unmanaged, IFloatingPointIeee754<T>
{
    /// <summary>
    /// Rows are scaled before a residual is judged, unless their diagonals lie within this factor. The scaled residual may
    /// exceed the tolerance by as much, so the limit changes no verdict.
    /// </summary>
    public const double ScaleSlack = 16;

    // Printing with four digits moves a row's sum by up to half this share of its diagonal. A larger excess is no rounding.
    private const double ClearExcess = 2e-3;

    // An excess below this share of its diagonal has lost too many digits to the rounding of a plain sum.
    private const double SlightExcess = 1e-7;

    // A matrix that falls short of dominance by no more than this has an approximate factor of its own.
    private const double SmallShortfall = 1e-4;

    // Lumping gives a good preconditioner if no row sums to much below zero, and an excellent one if few entries are positive.
    private const double SmallDeficit = 0.01, FewPositive = 0.2;

    // An approximate solve takes about as long as so many operations of the direct factor for each entry. The allowances on top
    // are a twentieth of a second where an approximate factor is sure to serve, and a quarter of a minute where it is not.
    private const double FlopsPerEntry = 2e4, SmallAllowance = 2e9, LargeAllowance = 5e11;

    private readonly RowScales _scales = new();

    // What only an unusual matrix needs, and whether residuals go by its list of the rows that float.
    private Extras? _extras;
    private bool _hasFloats;

    public CsrMatrix<T> Matrix { [MethodImpl(Inline)] get; private set; } = null!;

    public int Rows { [MethodImpl(Inline)] get; private set; }

    /// <summary>The power of two that the matrix is multiplied by; negative if its diagonal is.</summary>
    public double Scale { [MethodImpl(Inline)] get; private set; }

    public SolveMethod Method { [MethodImpl(Inline)] get; private set; }

    public Assumptions Assumptions { [MethodImpl(Inline)] get; private set; }

    public Anchors<T> Anchors { [MethodImpl(Inline)] get; } = new();

    /// <summary>The relative error that the entries are known to have.</summary>
    public double Rounding { [MethodImpl(Inline)] get; private set; }

    /// <summary>Valid if <see cref="HasApproximate"/>.</summary>
    public Factorization<T> Approximate { [MethodImpl(Inline)] get; } = new();

    public bool HasApproximate { [MethodImpl(Inline)] get; private set; }

    /// <summary>Valid if that is the <see cref="Method"/>.</summary>
    public RevealingFactor<T> Direct { [MethodImpl(Inline)] get => _extras!.Direct; }

    /// <summary>Whether the approximate factor's Schur complement is that of the matrix, so that solves iterate on it.</summary>
    public bool IsDominant { [MethodImpl(Inline)] get; private set; }

    /// <summary>Whether the diagonal spans more than <see cref="ScaleSlack"/>.</summary>
    public bool HasUnequalRows { [MethodImpl(Inline)] get; private set; }

    /// <summary>Whether the weights span so much that the rounding of heavy rows could drown light ones.</summary>
    public bool IsWide { [MethodImpl(Inline)] get; private set; }

    /// <summary>Whether some component hangs by so little that it may be meant to float.</summary>
    public bool HasFaintGround { [MethodImpl(Inline)] get; private set; }

    public bool IsIndefinite => Method == SolveMethod.Direct && _extras is { Direct.Factor.NegativePivots: > 0 };

    /// <summary>The entries of the approximate factor if there is one, and otherwise of the method's.</summary>
    public long NonZeros => HasApproximate ? Approximate.NonZeros
        : Method == SolveMethod.Direct && _extras is not null ? Direct.Factor.NonZeros : Rows;

    public long Bytes => Approximate.Bytes + _scales.Bytes;

    private NullSpace Constants { [MethodImpl(Inline)] get => IsDominant ? Approximate.NullSpace : _extras!.Constants; }

    /// <summary>Surveys a matrix, which the caller holds for reading, and factors it.</summary>
    [MethodImpl(Hot)]
    public void Prepare(CsrMatrix<T> matrix, in EliminationPlan plan, SolveMethod method, MatrixKind kind, Workspace? workspace)
    {
        RequireSparse.Square(matrix);
        using Scope scope = Workspace.Enter(workspace);
        var rows = new RowSurvey<T>(new(matrix), scope);
        if (!rows.IsFinite) ThrowNotFinite(matrix);
        (Matrix, Rows, Assumptions, HasApproximate, HasFaintGround, _hasFloats) = (matrix, matrix.Rows, 0, false, false, false);
        Rounding = Precision<T>.Widen(Precision<T>.Epsilon);
        Anchors.Clear();

        bool isClear = !rows.Leans && rows.LeastExcess > (kind == MatrixKind.Laplacian ? double.MaxValue : ClearExcess);
        if (isClear && rows.IsSymmetric && method <= SolveMethod.Approximate) PrepareDominant(matrix, rows, 1, plan, scope);
        else PrepareAny(rows, plan, method, kind, scope);
    }

    public void Dispose()
    {
        Approximate.Dispose();
        _scales.Dispose();
        Anchors.Dispose();
        _extras?.Dispose();
    }

    [MethodImpl(Hot)]
    private void PrepareDominant(CsrMatrix<T> matrix, in RowSurvey<T> rows, int sign, in EliminationPlan plan, in Scope scope)
    {
        (Method, IsDominant) = (SolveMethod.Approximate, true);
        TakeScales(rows, isGiven: matrix == Matrix);
        FactorApproximately(matrix, rows, plan, scope);
        Scale = sign * Approximate.Scale;
    }

    [MethodImpl(Hot)]
    private void PrepareAny(in RowSurvey<T> given, in EliminationPlan plan, SolveMethod method, MatrixKind kind, in Scope scope)
    {
        var survey = new FullSurvey<T>(new(Matrix), given.IsSymmetric, kind, scope);
        RequireSolvable(Matrix, survey.Summary);
        (Assumptions, HasFaintGround) = (AssumptionsOf(survey), survey.Grounds.Contains(Ground.Faint));
        bool isDominant = survey.EdgesAreDominated && method <= SolveMethod.Approximate;
        bool isRounded = survey.Summary.RoundedComponents > 0;
        _hasFloats = !isDominant || isRounded || Math.Abs(given.LeastExcess) < SlightExcess;
        Rounding = isRounded ? survey.Summary.Rounding : Rounding;
        if (!_hasFloats && survey.Summary.IsDominant && Assumptions == Assumptions.None && !NeedsLastBits(given, survey))
        {
            PrepareDominant(Matrix, given, 1, plan, scope);
            return;
        }

        _extras ??= new Extras();
        var nearby = new NearbyMatrix<T>(Matrix, survey, _extras.Nearby, scope);
        bool* floats = _extras.Floats.Reserve<bool>(Rows);
        for (int row = 0; row < Rows; row++) floats[row] = survey.Floats(row);

        var rows = new RowSurvey<T>(new(nearby.Matrix), scope);
        if (NeedsLastBits(rows, survey)) rows = new RowSurvey<T>(new(nearby.Matrix), scope, new(floats, Rows));
        _hasFloats |= Math.Abs(rows.LeastExcess) < SlightExcess;
        int sign = survey.Summary.Sign < 0 ? -1 : 1;
        if (isDominant)
        {
            PrepareDominant(nearby.Matrix, rows, sign, plan, scope);
            return;
        }

        (IsDominant, Scale) = (false, sign * Precision<double>.UnitScale(survey.Summary.Largest));
        TakeScales(rows, isGiven: false);
        FindConstants(survey, scope);
        bool wantsExact = method == SolveMethod.Automatic && plan.Rule == EliminationRule.Exact;
        Method = FactorAny(nearby, survey, wantsExact ? SolveMethod.Direct : method, scope);
        if (Method == SolveMethod.Direct && Direct.Modes.Layers > 0) Assumptions |= Assumptions.Singular;

        if (method <= SolveMethod.Approximate && nearby.Shortfall <= SmallShortfall)
        {
            FactorApproximately(nearby.Matrix, rows, plan, scope);
        }
        else if (Method == SolveMethod.Approximate)
        {
            nearby.Lump();
            FactorApproximately(nearby.Matrix, new RowSurvey<T>(new(nearby.Matrix), scope), plan, scope);
        }
    }

    // Beside a firm ground, the factor can do without them and leave them to refinement.
    [MethodImpl(Inline)]
    private static bool NeedsLastBits(in RowSurvey<T> rows, in FullSurvey<T> survey) =>
        rows.HasLostExcess && (rows.LeastExcess <= ClearExcess || survey.Grounds.Contains(Ground.LastBits));

    // Makes the direct factor if that is the method, and returns the method.
    [MethodImpl(Hot)]
    private SolveMethod FactorAny(in NearbyMatrix<T> nearby, in FullSurvey<T> survey, SolveMethod method, in Scope scope)
    {
        if (method is SolveMethod.Approximate or SolveMethod.Diagonal) return method;
        bool lumps = nearby.Deficit <= SmallDeficit;
        bool approximates = nearby.Shortfall <= SmallShortfall || (lumps && nearby.PositiveShare <= FewPositive);
        double maxFlops = method == SolveMethod.Direct ? double.PositiveInfinity
            : (FlopsPerEntry * Matrix.NonZeros) + (approximates ? SmallAllowance : LargeAllowance);
        if (Direct.TryFactor(nearby, survey, Constants, maxFlops, scope.Workspace)) return SolveMethod.Direct;
        return lumps ? SolveMethod.Approximate : SolveMethod.Diagonal;
    }

    [MethodImpl(Hot)]
    private void FactorApproximately(CsrMatrix<T> matrix, in RowSurvey<T> rows, in EliminationPlan plan, in Scope scope)
    {
        Approximate.Factor(new DominantMatrix<T>(matrix, rows), plan, scope.Workspace);
        HasApproximate = true;
    }

    [MethodImpl(Hot)]
    private void TakeScales(in RowSurvey<T> rows, bool isGiven)
    {
        (IsWide, HasUnequalRows) = (!rows.IsNarrow, rows.LargestDiagonal > ScaleSlack * rows.LeastDiagonal);
        if (IsWide || HasUnequalRows || !IsDominant) _scales.Fill(rows.DiagonalHeads, Rows);
        if ((HasUnequalRows || !isGiven) && rows.LeastExcess < double.PositiveInfinity) Anchors.Find(Matrix, rows);
    }

    [MethodImpl(Hot)]
    private void FindConstants(in FullSurvey<T> survey, in Scope outer)
    {
        using Scope scope = Workspace.Enter(outer.Workspace);
        Span<int> components = scope.Rent<int>(Rows);
        for (int row = 0; row < Rows; row++) components[row] = survey.Floats(row) ? survey.Labels[row] + 1 : 0;
        _extras!.Constants.Fill(components, survey.Grounds.Length + 1, Rows, scope);
    }

    [MethodImpl(Inline)]
    private static Assumptions AssumptionsOf(in FullSurvey<T> survey) =>
        (survey.MirrorsDiffer ? Assumptions.Symmetrized : 0)
        | (survey.Summary.RoundedComponents > 0 ? Assumptions.Laplacian : 0)
        | (survey.Summary.Sign < 0 ? Assumptions.Negated : 0)
        | (survey.Summary.FixedRows > 0 ? Assumptions.FixedRows : 0);

    [MethodImpl(Hot)]
    private static void RequireSolvable(CsrMatrix<T> matrix, in MatrixSurvey survey)
    {
        if (survey.Symmetry == Symmetry.None)
            RequireSparse.ThrowAsymmetric(matrix, survey.AsymmetricRow, survey.AsymmetricColumn, nameof(matrix));
        if (survey.HollowRow is int row and >= 0)
        {
            throw new ArgumentException(
                $"matrix[{row}, {row}] is 0 though the row has other entries, so the matrix is not definite. For the adjacency " +
                "matrix of a graph, take Graph.Laplacian.", nameof(matrix));
        }
    }

    [DoesNotReturn]
    private static void ThrowNotFinite(CsrMatrix<T> matrix)
    {
        RequireSparse.Finite(matrix);
        throw new ArgumentException("The entries of a row of matrix add up to more than a Double holds.", nameof(matrix));
    }

    private sealed class Extras : IDisposable
    {
        public readonly CsrMatrix<T> Nearby = new();
        public readonly PooledBuffer Floats = new();
        public readonly NullSpace Constants = new();
        public readonly RevealingFactor<T> Direct = new();

        public void Dispose()
        {
            Floats.Dispose();
            Constants.Dispose();
            Direct.Dispose();
        }
    }
}
