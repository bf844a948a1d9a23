using FastSketch.Sparse;

namespace FastSketch.Algorithms;

/// <summary>
/// Chooses how the lowest eigenpairs of sign·A are found, and turns to a surer method when a cheaper one falls short: from
/// Lanczos to block Davidson, and from there to the dense solver; for a graph, from the dense solver to its edges.
/// </summary>
internal sealed partial class SpectrumSearch(MatrixKind kind) : IDisposable
{
    // Up to these orders the dense solver is as quick as an iteration. Up to the last it is a bearable way out.
    private const int SmallOrder = 200, ModestOrder = 2000, BearableOrder = 4096;

    // At the top of a graph's spectrum Lanczos is seldom slow, so it takes over sooner.
    private const int GraphTopOrder = 1000;

    // Entries that span more decades make the dense solver take its slow path for small values, which the block method beats.
    private const double GradedDecades = 6;

    // Lanczos gets about a second's work on vectors, within these limits, and more steps for each value.
    private const int LanczosEntries = 20_000_000, LeastSteps = 400, MostSteps = 3000, StepsPerValue = 40;

    private readonly CsrMatrix<double> _wide = new(), _matrix = new();
    private readonly ShiftedMatrix _shifted = new();
    private readonly LaplacianProblem _laplacian = new(default);

    [MethodImpl(Hot)]
    public SpectrumResult Lowest<T>(
        ReadOnlySpan2D<T> a, int sign, WantedPairs<T> wanted, EigenOptions options, Workspace workspace)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        MatrixSurvey survey = MatrixSurvey.Of(a, kind, default, workspace, Cancellation.Current);
        (int order, int row, int column) = (a.Height, survey.AsymmetricRow, survey.AsymmetricColumn);
        if (survey.Symmetry < Symmetry.UpToRounding) ThrowAsymmetric(row, column, a[row, column], a[column, row]);
        SpectrumResult result = Begin(survey, asLaplacian: kind == MatrixKind.Laplacian);
        if (wanted.Count == 0) return result;

        // For more than a tenth of the values, the basis of an iteration would be about as large as the matrix.
        if (order > ModestOrder && wanted.Count <= order / 10 && !result.Assumptions.HasFlag(Assumptions.Laplacian))
        {
            // So many products cost about as much as the decomposition.
            EigenOptions brief = options with { MaxIterations = options.MaxIterations ?? order / 4 };
            SpectrumEnd end = sign > 0 ? SpectrumEnd.Smallest : SpectrumEnd.Largest;
            result = After(result, SpectrumMethod.Lanczos, RunLanczos(Operators.Dense(a), end, wanted, brief, workspace));
            if (IsFinal(result, options))
            {
                Vectors.Scale(T.CreateTruncating(sign), wanted.Values, wanted.Values);
                return result;
            }
        }

        using Scope scope = Workspace.Enter(workspace);
        int zeros = KnownZeros(survey, sign);
        Span2D<double> dense = SymmetricCopy(a, sign, asLaplacian: zeros > 0 || kind == MatrixKind.Laplacian, scope);
        return Decompose(result, dense, zeros, wanted, options, workspace);
    }

    [MethodImpl(Hot)]
    public SpectrumResult Lowest<T>(CsrMatrix<T> a, int sign, WantedPairs<T> wanted, EigenOptions options, Workspace workspace)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        MatrixSurvey survey = MatrixSurvey.Of(a, kind, default, workspace, Cancellation.Current);
        (int order, int row, int column) = (a.Rows, survey.AsymmetricRow, survey.AsymmetricColumn);
        if (survey.Symmetry < Symmetry.UpToRounding) ThrowAsymmetric(row, column, a[row, column], a[column, row]);

        bool iterates = order > LargestDenseOrder(survey, sign) && wanted.Count <= order / 4;
        bool byEdges = iterates && IsLaplacian(survey, sign);
        int zeros = KnownZeros(survey, sign);
        bool asLaplacian = byEdges || zeros > 0 || kind == MatrixKind.Laplacian;
        SpectrumResult result = Begin(survey, asLaplacian);
        if (wanted.Count == 0) return result;
        Load(a, sign, asLaplacian, workspace);

        if (byEdges) return After(result, SpectrumMethod.Laplacian, RunOnEdges(wanted, options, workspace));
        if (iterates)
        {
            // The low end of a definite matrix is too crowded for Lanczos to be worth a try.
            bool looksDefinite = survey.Sign == sign && survey.HollowRow < 0;
            if (!looksDefinite) result = After(result, SpectrumMethod.Lanczos, TryLanczos(wanted, options, workspace));
            int spent = result.Search.Iterations;
            if (looksDefinite || !IsFinal(result, options))
                result = After(result, SpectrumMethod.Davidson, RunDavidson(wanted, options, spent, workspace));
            if (IsFinal(result, options) || order > BearableOrder) return result;
        }

        using Scope scope = Workspace.Enter(workspace);
        Span2D<double> dense = scope.RentMatrix<double>(order, order);
        _matrix.ToDense(dense);
        bool wasLost = result.Search.StopReason == StopReason.RangeOfScales;
        result = Decompose(result, dense, zeros, wanted, options, workspace);

        // Values that the block method lost among the scales are not found by a solver that gives no digit of them.
        if (!wasLost || wanted.Bounds[^1] <= T.Abs(wanted.Values[^1])) return result;
        return result with { Search = result.Search with { Converged = false, StopReason = StopReason.RangeOfScales } };
    }

    public void Dispose()
    {
        _shifted.Dispose();
        _laplacian.Dispose();
    }

    [MethodImpl(Hot)]
    private static int LargestDenseOrder(in MatrixSurvey survey, int sign)
    {
        if (survey.Sign == -sign) return survey.IsLaplacian ? GraphTopOrder : ModestOrder;
        return IsLaplacian(survey, sign) || survey.Decades > GradedDecades ? SmallOrder : ModestOrder;
    }

    [MethodImpl(Inline)]
    private static bool IsLaplacian(in MatrixSurvey survey, int sign) =>
        survey.Sign == sign && !survey.HasNegativeWeights && survey.FloatingComponents == survey.Components;

    // The dense solver needs no assumption, so it makes none that the caller has not.
    [MethodImpl(Inline)]
    private int KnownZeros(in MatrixSurvey survey, int sign) =>
        IsLaplacian(survey, sign) && (survey.RoundedComponents == 0 || kind == MatrixKind.Laplacian) ? survey.Components : 0;

    [MethodImpl(Hot)]
    private static SpectrumResult Begin(in MatrixSurvey survey, bool asLaplacian) => new()
    {
        Assumptions = (survey.Symmetry == Symmetry.Exact ? Assumptions.None : Assumptions.Symmetrized)
            | (asLaplacian && survey.RoundedComponents > 0 ? Assumptions.Laplacian : Assumptions.None),
        Search = new EigenResult { Converged = true },
    };

    [MethodImpl(Hot)]
    private static SpectrumResult After(in SpectrumResult before, SpectrumMethod method, in EigenResult search) =>
        before with { Method = method, Search = search with { Iterations = before.Search.Iterations + search.Iterations } };

    // No other method is tried once the caller's own limit is reached, or if the tolerance is below rounding.
    [MethodImpl(Inline)]
    private static bool IsFinal(in SpectrumResult result, in EigenOptions options) =>
        result.Converged || result.Search.StopReason == StopReason.Rounding || result.Search.Iterations >= options.MaxIterations;

    [MethodImpl(Hot)]
    private void Load<T>(CsrMatrix<T> a, int sign, bool asLaplacian, Workspace workspace)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        if (!Precision<T>.IsDouble) a.WidenInto(_wide);
        SymmetricPart.Fill(a as CsrMatrix<double> ?? _wide, sign, _matrix, workspace);
        Poller poller = default;
        for (int row = 0; row < _matrix.Rows && asLaplacian; row++)
        {
            poller.Count(_matrix.ValuesOf(row).Length);
            _matrix.StoredDiagonal(row) = 0 - RowMeasures.OffDiagonal(_matrix, row).Sum;
        }
    }

    [MethodImpl(Hot)]
    private static Span2D<double> SymmetricCopy<T>(ReadOnlySpan2D<T> a, int sign, bool asLaplacian, Scope scope)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        Span2D<double> copy = scope.RentMatrix<double>(a.Height, a.Height);
        for (int i = 0; i < a.Height; i++)
        {
            Cancellation.Poll();
            CompensatedSum rest = default;
            for (int j = 0; j < a.Height; j++)
            {
                (double entry, double mirror) = (Precision<T>.Widen(a[i, j]), Precision<T>.Widen(a[j, i]));
                copy[i, j] = sign * (entry == mirror ? entry : (entry / 2) + (mirror / 2));
                if (j != i) rest.Add(copy[i, j]);
            }

            if (asLaplacian) copy[i, i] = -rest.Value;
        }

        return copy;
    }

    // Lanczos runs in double too, as it gets no small value from floats.
    [MethodImpl(Hot)]
    private EigenResult TryLanczos<T>(WantedPairs<T> wanted, EigenOptions options, Workspace workspace)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        using Scope scope = Workspace.Enter(workspace);
        (double tolerance, int limit, _) = options.Resolve<T>(wanted.Count);
        long steps = Math.Clamp(LanczosEntries / _matrix.Rows, LeastSteps, MostSteps) + ((long)StepsPerValue * wanted.Count);
        options = options with { Tolerance = tolerance, MaxIterations = (int)Math.Min(limit, steps) };
        Span2D<double> vectors = wanted.Vectors.IsEmpty ? default : scope.RentMatrix<double>(_matrix.Rows, wanted.Count);
        var wide = new WantedPairs<double>(scope.Rent<double>(wanted.Count), vectors, scope.Rent<double>(wanted.Count));
        EigenResult result = RunLanczos(_matrix, SpectrumEnd.Smallest, wide, options, workspace);
        wanted.CopyFrom(wide);
        return wanted.Narrowed(result);
    }

    [MethodImpl(Hot)]
    private static EigenResult RunLanczos<T, TOperator>(
        TOperator a, SpectrumEnd end, WantedPairs<T> wanted, EigenOptions options, Workspace workspace)
        where T : unmanaged, IFloatingPointIeee754<T>
        where TOperator : ILinearOperator<T>, allows ref struct
    {
        EigenResult result =
            Lanczos.Solve(a, wanted.Values, wanted.Vectors, wanted.Bounds, end, options, workspace, Cancellation.Current);

        // Values within half the tolerance count as copies, so the eigenvalue of a given rank may lie that much further off.
        (double share, double largest) = (options.Resolve<T>(wanted.Count).Tolerance / 2, result.ErrorBound);
        for (int i = 0; i < wanted.Count; i++)
        {
            double size = Math.Abs(Precision<T>.Widen(wanted.Values[i]));
            double bound = Precision<T>.Widen(wanted.Bounds[i]) + Krylov.ResidualError<T>(size) + (share * size);
            (wanted.Bounds[i], largest) = (Precision<T>.Of(bound), Math.Max(largest, bound));
        }

        return result with { ErrorBound = largest, RelativeErrorBound = Math.Min(1, result.RelativeErrorBound + share) };
    }

    [MethodImpl(Hot)]
    private EigenResult RunDavidson<T>(WantedPairs<T> wanted, EigenOptions options, int spent, Workspace workspace)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        (double tolerance, int limit, _) = options.Resolve<T>(wanted.Count);
        _shifted.Load(_matrix, wanted.Count, workspace);
        using Scope scope = Workspace.Enter(workspace);
        var search = new BlockDavidson(_shifted, wanted.Count, tolerance, limit - spent, options.Seed, scope);
        EigenResult result = search.Solve();
        search.Store(wanted);
        double floor = result.Converged ? _shifted.FindFloorOfMissed(search.Pairs, workspace) : double.PositiveInfinity;
        if (double.IsNegativeInfinity(floor))
            result = result with { Converged = false, StopReason = StopReason.Stagnation };
        else if (wanted.BoundByRank(workspace, floor) < wanted.Count && result.Converged)
            result = result with { Converged = false, StopReason = StopReason.RangeOfScales };
        return wanted.Summarize(wanted.Narrowed(result));
    }

    private static void ThrowAsymmetric<T>(int row, int column, T entry, T mirror, string name = "a")
    {
        FormattableString pair = $"{name}[{row}, {column}] is {entry}, but {name}[{column}, {row}] is {mirror}";
        throw new ArgumentException($"{FormattableString.Invariant(pair)}; the matrix must be symmetric.", name);
    }
}
