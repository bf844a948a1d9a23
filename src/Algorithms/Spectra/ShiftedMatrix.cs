using FastSketch.Sparse;

namespace FastSketch.Algorithms;

/// <summary>Any sparse symmetric matrix, preconditioned by a factor of it that is shifted to just below what is sought.</summary>
/// <remarks>
/// Shifted to the low end of Gershgorin's discs, every matrix is dominant and has an approximate factor. The exact factor takes
/// over where it is cheap, or once the iterations have cost as much as it would. Its pivots count the eigenvalues below its
/// shift (Sylvester), so the shift can move up without passing one that is not yet found.
/// </remarks>
internal sealed class ShiftedMatrix : IShiftedProblem, IDisposable
{
    // Each row is stiffened by a share of its size, so that its rounding cannot make the shifted matrix singular. The
    // approximate factor would take the smaller share for rounding itself.
    private const double ExactSlack = 16 * 2.220446049250313e-16, ApproximateSlack = 5e-13;

    // The flops that the exact factor does in the time that an iteration spends on one entry of the matrix.
    private const double FlopsPerEntry = 200;

    // An approximate factor needs about this many iterations for each eigenvalue.
    private const int UsualIterations = 30;

    // A shift pays if it comes this many times nearer. It takes no more at once than the second, as Ritz values lie too high.
    private const double LeastGain = 8, MostGain = 1024;

    private static readonly long MachineBytes = GC.GetGCMemoryInfo().TotalAvailableMemoryBytes;

    private readonly SupernodalFactor _exact = new();
    private readonly CsrMatrix<double> _dominant = new();
    private LaplacianFactor<double>? _approximate;
    private CsrMatrix<double> _matrix = null!;
    private double[] _rowSizes = [];
    private double _lowEnd, _leastDiagonal;
    private int _nextAttempt;

    public int Dimension { [MethodImpl(Inline)] get => _matrix.Rows; }

    public ReadOnlySpan<double> RowSizes { [MethodImpl(Inline)] get => new(_rowSizes, 0, Dimension); }

    public double Shift { [MethodImpl(Inline)] get; [MethodImpl(Inline)] private set; }

    public bool HasRelativeEntries { [MethodImpl(Inline)] get => false; }

    public double EntryRounding { [MethodImpl(Inline)] get; private set; }

    public bool SolvesExactly { [MethodImpl(Inline)] get; [MethodImpl(Inline)] private set; }

    /// <summary>Factors a matrix that is exactly symmetric and stores its whole diagonal, to find some eigenvalues.</summary>
    [MethodImpl(Hot)]
    public void Load(CsrMatrix<double> matrix, int count, Workspace workspace)
    {
        (_matrix, SolvesExactly, _lowEnd, _leastDiagonal) = (matrix, false, double.PositiveInfinity, double.PositiveInfinity);
        if (_rowSizes.Length < Dimension) _rowSizes = new double[Dimension];
        RowMeasures.FindSizes(matrix, _rowSizes.AsSpan(0, Dimension));
        RowMeasures.UseOwnUnits(matrix, _rowSizes.AsSpan(0, Dimension), workspace);
        Poller poller = default;
        long bits = 0;
        for (int row = 0; row < Dimension; row++)
        {
            poller.Count(matrix.ValuesOf(row).Length);
            foreach (double value in matrix.ValuesOf(row)) bits |= BitConverter.DoubleToInt64Bits(value);
            _leastDiagonal = Math.Min(_leastDiagonal, matrix.StoredDiagonal(row));
            _lowEnd = Math.Min(_lowEnd, matrix.StoredDiagonal(row) - RowMeasures.OffDiagonal(matrix, row).Weight);
        }

        // Entries such as 2 and 0.375, which leave their last bits unused, were not rounded.
        EntryRounding = (ushort)bits == 0 ? 0 : Precision<double>.Epsilon / 2;
        if (!TryExact(UsualIterations * (count + 2.0), workspace)) FactorApproximately(workspace);
    }

    [MethodImpl(Inline)]
    public double Slack(double size) => (SolvesExactly ? ExactSlack : ApproximateSlack) * (size + Math.Abs(Shift));

    [MethodImpl(Hot)]
    public double Terms(ReadOnlySpan<double> x, double size)
    {
        double terms = 0;
        Poller poller = default;
        for (int row = 0; row < x.Length; row++)
        {
            ReadOnlySpan<int> columns = _matrix.ColumnsOf(row);
            ReadOnlySpan<double> values = _matrix.ValuesOf(row);
            poller.Count(values.Length + 1);

            // A null vector on rows without a diagonal entry has no terms at all, so their sizes stand in.
            double sum = _matrix.StoredDiagonal(row) == 0 ? _rowSizes[row] * Math.Abs(x[row]) : 0;
            for (int i = 0; i < values.Length; i++) sum += Math.Abs(values[i] * x[columns[i]]);
            terms += sum * Math.Abs(x[row]);
        }

        return terms;
    }

    [MethodImpl(Hot)]
    public void Multiply(ReadOnlySpan<double> x, Span<double> y) => CompensatedProduct.Multiply(_matrix, x, y);

    [MethodImpl(Hot)]
    public void Precondition(Span2D<double> x, Span2D<double> y, Workspace workspace)
    {
        using Scope scope = Workspace.Enter(workspace);
        if (!SolvesExactly)
        {
            scope.For(x.Height, new PreconditionJob(this, _approximate!, x, y));
        }
        else if (x.Height > 0)
        {
            Span2D<double> columns = scope.RentMatrix<double>(x.Width, x.Height);
            Matrices.Transpose<double>(x, columns);
            _exact.Solve(columns, workspace, Cancellation.Current);
            Matrices.Transpose<double>(columns, y);
        }
    }

    [MethodImpl(Hot)]
    public void Project(Span<double> x, Workspace workspace)
    {
    }

    [MethodImpl(Hot)]
    public bool Improve(ReadOnlySpan<double> settled, double next, double reach, int iterations, Workspace workspace)
    {
        if (iterations < _nextAttempt) return false;
        if (!SolvesExactly) return TryExact(2.0 * iterations, workspace, iterations);

        double from = Shift, distance = next - from;
        if (distance <= LeastGain * reach) return false;
        int attempts = 0;
        for (double step = Math.Max(reach, distance / MostGain); step <= distance / 2; step *= LeastGain, attempts++)
        {
            int known = 0;
            while (known < settled.Length && settled[known] < next - step) known++;
            if (Factor(next - step, workspace) > known) continue;
            Wait(iterations, attempts + 1);
            return true;
        }

        if (attempts > 0) Factor(from, workspace);
        Wait(2 * iterations, attempts + 1);
        return false;
    }

    /// <summary>
    /// Counts eigenvalues with the exact factor, which spoils it. The slack lifts a value on heavy rows past those on light ones,
    /// where the search does not see it, so the count softens the rows instead.
    /// </summary>
    /// <returns>How low such a value may lie: +∞ if there is none, and −∞ if a value was plainly missed.</returns>
    [MethodImpl(Hot)]
    public double FindFloorOfMissed(ReadOnlySpan<BlockDavidson.Pair> found, Workspace workspace)
    {
        // Without pivoting, a count is in doubt very near an eigenvalue. So it keeps some way off, and is asked twice.
        const double Share = 1e-5, Widening = 16;
        const int MaxWidenings = 16;
        if (!SolvesExactly) return double.PositiveInfinity;
        (double last, double doubt) = (found[^1].Value, Doubt(found[^1]));
        double margin = Share * Math.Abs(last - Shift), depth = (2 * doubt) + (Widening * margin);
        if (!CountsMore(found, doubt + margin, -1) || !CountsMore(found, depth, -1)) return double.PositiveInfinity;
        if (CountsMore(found, depth, 1)) return double.NegativeInfinity;

        // No row is softened by more than the largest.
        double deepest = depth + (2 * Slack(Vectors.MaxAbs(RowSizes)));
        for (int i = 0; i < MaxWidenings && (depth *= Widening) < deepest; i++)
        {
            if (!CountsMore(found, depth, -1)) return last - depth;
        }

        return last - deepest;

        // How far below a value that was found the softened rows may put it.
        [MethodImpl(Hot)]
        double Doubt(in BlockDavidson.Pair pair) => pair.Bound + (2 * Slack(pair.Size));

        [MethodImpl(Hot)]
        bool CountsMore(ReadOnlySpan<BlockDavidson.Pair> pairs, double distance, int stiffening)
        {
            int below = 0;
            foreach (ref readonly BlockDavidson.Pair pair in pairs) below += pair.Value - Doubt(pair) < last - distance ? 1 : 0;
            return Factor(last - distance, workspace, stiffening) > below;
        }
    }

    public void Dispose()
    {
        _exact.Dispose();
        _approximate?.Dispose();
    }

    // Lets the iterations cost as much as the factorizations did, before there are more.
    [MethodImpl(Hot)]
    private void Wait(int iterations, int factorizations)
    {
        double perIteration = (FlopsPerEntry * _matrix.NonZeros) + (FlopsPerEntry / 4 * _exact.NonZeros);
        _nextAttempt = int.CreateSaturating(iterations + (factorizations * _exact.Flops / perIteration));
    }

    // Takes the exact factor if it costs no more than so many iterations, and fits in memory with room to spare.
    [MethodImpl(Hot)]
    private bool TryExact(double worth, Workspace workspace, int iterations = 0)
    {
        _nextAttempt = int.CreateSaturating(2 * worth);
        double maxFlops = worth * FlopsPerEntry * _matrix.NonZeros;
        if (!_exact.TryAnalyze(_matrix, maxFlops, workspace, Cancellation.Current)) return false;
        if (_exact.Bytes > Math.Min(workspace.MaxScratchBytes, MachineBytes) / 2)
        {
            _nextAttempt = int.MaxValue;
            return false;
        }

        // A stiffness matrix is definite, although its discs reach far below zero.
        SolvesExactly = true;
        bool isDefinite = _lowEnd < 0 && _leastDiagonal > 0 && Factor(0, workspace) == 0;
        if (!isDefinite) Factor(_lowEnd, workspace);
        Wait(iterations, 1);
        return true;
    }

    // Returns the number of eigenvalues below the shift.
    [MethodImpl(Hot)]
    private int Factor(double shift, Workspace workspace, int stiffening = 1)
    {
        using Scope scope = Workspace.Enter(workspace);
        Span<double> diagonal = scope.Rent<double>(Dimension);
        Shift = shift;
        for (int row = 0; row < diagonal.Length; row++) diagonal[row] = ShiftedDiagonal(row, stiffening);
        _exact.Factor(_matrix, diagonal, Precision<double>.Epsilon, workspace, Cancellation.Current);
        return _exact.NegativePivots;
    }

    [MethodImpl(Hot)]
    private void FactorApproximately(Workspace workspace)
    {
        Shift = _lowEnd;
        _matrix.WidenInto(_dominant);
        for (int row = 0; row < Dimension; row++) _dominant.StoredDiagonal(row) = ShiftedDiagonal(row);
        var options = new LaplacianOptions { Kind = MatrixKind.Exact };
        if (_approximate is null) _approximate = new(_dominant, options, workspace, Cancellation.Current);
        else _approximate.Refactor(_dominant, workspace, Cancellation.Current);
    }

    [MethodImpl(Inline)]
    private double ShiftedDiagonal(int row, int stiffening = 1) =>
        _matrix.StoredDiagonal(row) - Shift + (stiffening * Slack(_rowSizes[row]));
}
