namespace FastSketch.Algorithms;

// How far each Ritz value θ is from an eigenvalue. One lies within ‖r‖ of it, but no residual r falls below the rounding of the
// rows, which may be far above θ. From there on the measure is η = ‖(A − σ)⁻¹·r‖: some eigenvalue λ has |λ − θ| ≤ η·|λ − σ|.
internal ref partial struct BlockDavidson
{
    // The roundings that a Ritz vector gathers, as its residual and as η show them.
    private const double Roundings = 128;

    // A vector on light rows has a residual far below the rounding of the norm, but not as far as their sizes say.
    private const double LightRowAllowance = 1024;

    // A solve is ended once a step changes it by this share, and its length is then doubled for what is left.
    private const double SolveTolerance = 0.01;
    private const int MaxSolveSteps = 50;

    private static double Rounding { [MethodImpl(Inline)] get => Roundings * Precision<double>.Epsilon; }

    /// <summary>A Ritz pair, without its vector x.</summary>
    internal struct Pair
    {
        public double Value, Residual;

        /// <summary>An eigenvalue lies within this distance of the value.</summary>
        public double Bound;

        /// <summary>xᵀ·S·x for the row sizes S, which the slack of the preconditioner follows.</summary>
        public double Size;

        /// <summary>|x|ᵀ·|A|·|x|: rounding the entries moves the value by up to ε times this.</summary>
        public double Terms;

        /// <summary>The length of what was taken out of the residual along other Ritz vectors.</summary>
        public double Overlap;

        /// <summary>Whether the residual says too little, so that η is measured.</summary>
        public bool NeedsSolve;

        public bool IsOpen;
    }

    // Gathers the corrections of the open pairs, and returns how many those are. The halvings are what their errors still need.
    [MethodImpl(Hot)]
    private readonly int Assess(out double halvings, out bool isAtRounding)
    {
        int pending = 0;
        Multiply(Eigenvectors, _residuals.Rows(0, _count));
        for (int i = 0; i < _count; i++)
        {
            Measure(i, _residuals[i]);
            if (_pairs[i].IsOpen) _residuals[i].CopyTo(_residuals[pending++]);
        }

        _problem.Precondition(_residuals.Rows(0, pending), _corrections.Rows(0, pending), _workspace);
        (int open, halvings, isAtRounding) = (0, 0, true);
        for (int i = 0, row = 0; i < _count; i++)
        {
            ref Pair pair = ref _pairs[i];
            if (!pair.IsOpen) continue;
            Span<double> correction = _corrections[row++];
            double error = pair.Residual;
            if (pair.NeedsSolve)
            {
                error = pair.Overlap + (pair.Residual * Vectors.Norm<double>(correction) * Distance(pair));

                // The preconditioner may be short of the inverse, and the bound doubles its solve.
                error *= _problem.SolvesExactly ? 4 : 16;
                pair.IsOpen = error > Goal(pair);
                if (!pair.IsOpen) continue;
            }

            halvings += Math.Log2(error / Goal(pair));
            isAtRounding &= Math.Min(error, pair.Residual) <= Math.Max(Acceptable(pair), Rounding * pair.Size);
            correction.CopyTo(_corrections[open++]);
        }

        return open;
    }

    // Turns the product of a Ritz vector into its residual, scaled by its length, and judges the pair by that length.
    [MethodImpl(Hot)]
    private readonly void Measure(int i, Span<double> residual)
    {
        Cancellation.Poll();
        ref Pair pair = ref _pairs[i];
        Span<double> vector = Eigenvectors.GetRowSpan(i);
        double value = Vectors.Dot<double>(vector, residual) / Vectors.Dot<double>(vector, vector);
        Vectors.AddScaled(-value, vector, residual);
        double length = Krylov.Normalize(residual);
        pair = new Pair { Value = value, Residual = length, Bound = length + Krylov.ResidualError<double>(value) };
        pair.IsOpen = length > Goal(pair);
        if (!pair.IsOpen || length > Rounding * _norm) return;

        Weigh(ref pair, vector);
        pair.IsOpen = _problem.SolvesExactly || !StandsApart(i);
        pair.NeedsSolve = pair.IsOpen;
        if (pair.NeedsSolve) pair.Overlap = length * RemoveNearerVectors(pair, residual);
    }

    // Where solves are dear, a residual that is mere rounding will do if residual²/gap does (Kato and Temple).
    [MethodImpl(Hot)]
    private readonly bool StandsApart(int i)
    {
        (double size, double residual) = (Math.Abs(_pairs[i].Value), _pairs[i].Residual);
        if (residual > Rounding * LightRowAllowance * _pairs[i].Size || residual > Math.Sqrt(_tolerance) * size) return false;
        foreach (double other in _values[.._size])
        {
            double gap = Math.Abs(other - _values[i]);
            if (gap > _tolerance * size && residual / gap * residual > _tolerance * size) return false;
        }

        return true;
    }

    [MethodImpl(Hot)]
    private readonly void Weigh(ref Pair pair, ReadOnlySpan<double> vector)
    {
        using Scope scope = Workspace.Enter(_workspace);
        Span<double> weighted = scope.Rent<double>(_order);
        Vectors.MultiplyEach(vector, _problem.RowSizes, weighted);
        pair.Size = Vectors.Dot(vector, weighted);
        pair.Terms = _problem.Terms(vector, pair.Size);
    }

    // A residual has only rounding errors along Ritz vectors, but the inverse would magnify those that are near the shift.
    [MethodImpl(Hot)]
    private readonly double RemoveNearerVectors(in Pair pair, Span<double> residual)
    {
        double removed = 0;
        for (int j = 0; j < _count; j++)
        {
            if (Math.Abs(_values[j] - _problem.Shift) > 2 * Distance(pair)) continue;
            Cancellation.Poll();
            double overlap = Vectors.Dot<double>(Eigenvectors.GetRowSpan(j), residual);
            Vectors.AddScaled(-overlap, Eigenvectors.GetRowSpan(j), residual);
            removed = double.Hypot(removed, overlap);
        }

        return removed;
    }

    // The shift of the bound lies below that of the problem by the slack, so that the preconditioner suits it.
    [MethodImpl(Inline)]
    private readonly double Distance(in Pair pair) => Math.Abs(pair.Value - _problem.Shift) + _problem.Slack(pair.Size);

    // Measured from the shift too, so that adding a multiple of the identity to the matrix does not spoil the vectors.
    [MethodImpl(Hot)]
    private readonly double Goal(in Pair pair)
    {
        double size = Math.Max(Math.Abs(pair.Value), Precision<double>.Epsilon * pair.Terms), distance = Distance(pair);
        return Math.Min(Acceptable(pair), Math.Max(_tolerance * Math.Min(size, distance), Rounding * Math.Max(size, distance)));
    }

    // What counts as converged once no more can be had: the tolerance, or what the rounding of the rows leaves open anyway.
    // Entries that determine every digit of a value must give at least half of those that were asked for.
    [MethodImpl(Hot)]
    private readonly double Acceptable(in Pair pair)
    {
        double size = Math.Abs(pair.Value), unavoidable = Rounding * pair.Terms;
        if (_problem.HasRelativeEntries) unavoidable = Math.Min(unavoidable, Math.Max(Math.Sqrt(_tolerance), Rounding) * size);
        return Math.Max(_tolerance * size, unavoidable);
    }

    [MethodImpl(Hot)]
    private readonly EigenResult Conclude(StopReason miss)
    {
        (StopReason reason, double residual, double bound, double share) = (StopReason.Converged, 0, 0, 0);
        for (int i = 0; i < _count; i++)
        {
            ref Pair pair = ref _pairs[i];
            if (pair.NeedsSolve) pair.Bound = Math.Min(pair.Bound, BoundBySolving(i));
            Weigh(ref pair, Eigenvectors.GetRowSpan(i));

            // The residual of a pair that is closed without a solve has met the goal, or stands apart.
            bool isGood = pair.IsOpen
                ? miss != StopReason.IterationLimit && pair.Bound <= Acceptable(pair)
                : !pair.NeedsSolve || pair.Bound <= Acceptable(pair);
            if (!isGood) reason = pair.NeedsSolve && miss == StopReason.Stagnation ? StopReason.RangeOfScales : miss;

            // Within its slack the preconditioner tells no values apart, so lower ones may hide anywhere down to the shift.
            double height = pair.Value - _problem.Shift;
            if (!isGood && height < _problem.Slack(pair.Size)) pair.Bound = Math.Max(pair.Bound, height);
            pair.Bound += _problem.EntryRounding * pair.Terms;
            (residual, bound) = (Math.Max(residual, pair.Residual), Math.Max(bound, pair.Bound));
            share = Math.Max(share, EigenResult.Share(pair.Bound, pair.Value));
        }

        if (reason == StopReason.Converged && residual > _tolerance * _norm) reason = StopReason.Rounding;
        return new EigenResult
        {
            Converged = reason == StopReason.Converged,
            StopReason = reason,
            Iterations = _iterations,
            RelativeResidual = residual / _norm,
            NormEstimate = _norm,
            ErrorBound = bound,
            RelativeErrorBound = share,
        };
    }

    // Finds η by conjugate gradients on the matrix itself, so that the error of the preconditioner does not enter.
    [MethodImpl(Hot)]
    private readonly double BoundBySolving(int i)
    {
        using Scope scope = Workspace.Enter(_workspace);
        Span<double> residual = _residuals[0], step = _corrections[0];
        Span<double> solution = scope.Rent<double>(_order), direction = scope.Rent<double>(_order);
        Pair pair = _pairs[i];
        _problem.Multiply(Eigenvectors.GetRowSpan(i), residual);
        Vectors.AddScaled(-pair.Value, Eigenvectors.GetRowSpan(i), residual);
        Krylov.Normalize(residual);
        RemoveNearerVectors(pair, residual);
        solution.Clear();
        direction.Clear();

        double shift = _problem.Shift - _problem.Slack(pair.Size), previous = double.PositiveInfinity;
        for (int steps = 0; steps < MaxSolveSteps; steps++)
        {
            _problem.Precondition(_residuals.Rows(0, 1), _corrections.Rows(0, 1), _workspace);
            double energy = Vectors.Dot<double>(residual, step);
            if (energy != 0)
            {
                Vectors.Combine(1, step, energy / previous, direction);
                _problem.Multiply(direction, step);
                Vectors.AddScaled(-shift, direction, step);
                double length = energy / Vectors.Dot<double>(direction, step);
                if (!double.IsFinite(length)) break;
                Vectors.AddScaled(length, direction, solution);
                Vectors.AddScaled(-length, step, residual);
                previous = energy;
                double change = Math.Abs(length) * Vectors.Norm<double>(direction);
                if (change > SolveTolerance * Vectors.Norm<double>(solution)) continue;
            }

            double eta = 2 * pair.Residual * Vectors.Norm<double>(solution);
            if (!(eta < 0.5)) break;
            return ((pair.Overlap + (eta * Distance(pair))) / (1 - eta)) + Krylov.ResidualError<double>(pair.Value);
        }

        return double.PositiveInfinity;
    }
}
