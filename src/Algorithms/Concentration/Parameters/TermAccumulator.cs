using System.Runtime.InteropServices;

namespace FastSketch.Algorithms;

/// <summary>Works out the parameters of the bounds from the terms of a random matrix, in one pass over them.</summary>
/// <remarks>
/// It holds a few matrices in <see cref="double"/>, however many terms there are. Only the constructor allocates, once the
/// workspace has seen the shapes. A term that is refused or cancelled leaves it as it was. Calls from several threads take turns.
/// </remarks>
/// <typeparam name="T"><see cref="float"/> or <see cref="double"/>.</typeparam>
public sealed class TermAccumulator<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    // A block is added wholly or not at all, so its multiply-adds are limited to some milliseconds' worth.
    private const int TermsPerBlock = 256, WorkPerBlock = 1 << 29;

    // Outside these, the square of a norm is not a normal number.
    private const double SmallestNorm = 1.5e-154, LargestNorm = 1.3e154;

    private readonly TermModel _model;
    private readonly Guard _guard = new("accumulator");

    // The weight of a term is its VarianceWeight.
    private readonly Moments _moments;

    // Only where the mean is taken off.
    private readonly NearTerms? _near;

    private double _probability, _largestNorm, _largestCentred;
    private bool _symmetric, _semidefinite;

    /// <summary>Creates an accumulator with no terms.</summary>
    /// <param name="rows">The number of rows of a term.</param>
    /// <param name="columns">The number of columns of a term.</param>
    /// <param name="model">How the terms make up the random matrix.</param>
    /// <exception cref="ArgumentOutOfRangeException">A size is not from 1 to 46,340, or the model is unknown.</exception>
    public TermAccumulator(int rows, int columns, TermModel model = TermModel.Outcomes)
    {
        Simd.RequireElement<T>();
        (Rows, Columns) = (Parameter.Order(rows), Parameter.Order(columns));
        if (model is < 0 or > TermModel.Observations) Require.ThrowRange(nameof(model), (int)model, "a named value");
        _model = model;
        (_moments, _near) = (new(rows, columns), TakesOneTerm ? new(rows, columns) : null);
        _symmetric = _semidefinite = rows == columns;
    }

    /// <summary>The number of rows of a term.</summary>
    public int Rows { [MethodImpl(Inline)] get; }

    /// <summary>The number of columns of a term.</summary>
    public int Columns { [MethodImpl(Inline)] get; }

    /// <summary>The number of terms added.</summary>
    public long Count { [MethodImpl(Inline)] get; [MethodImpl(Inline)] private set; }

    private bool TakesOneTerm { [MethodImpl(Inline)] get => _model is TermModel.Outcomes or TermModel.Observations; }

    /// <summary>Adds a dense term.</summary>
    /// <param name="term">The value of the term, with any reweighting already applied.</param>
    /// <param name="probability">Its probability, from 0 to 1.</param>
    /// <param name="workspace">Scratch and threads; without one, pooled scratch and the caller's thread.</param>
    /// <exception cref="ArgumentException">
    /// The shape does not fit, an entry is not finite, or the probability is out of range.
    /// </exception>
    [MethodImpl(Hot)]
    public void Add(ReadOnlySpan2D<T> term, double probability = 1, Workspace? workspace = null)
    {
        Require.Shape(term, Rows, Columns);
        Require.Finite(term);
        RequireProbability(probability, nameof(probability));

        using var write = _guard.Write();
        using Scope scope = Workspace.Enter(workspace);
        Span2D<double> x = SmallMatrix.Widen(term, scope);
        bool symmetric = SmallMatrix.IsSymmetric(term);
        (double Smallest, double Largest) range =
            symmetric ? SmallMatrix.Extremes<double>(x, scope.Workspace) : (0, SmallMatrix.Norm<double>(x, scope.Workspace));
        bool semidefinite = symmetric && SmallMatrix.IsSemidefinite<T>(range, Rows);

        try
        {
            _near?.Add(x, probability, scope.Workspace);
            _moments.Add(x, probability, VarianceWeight(probability), scope.Workspace);
        }
        catch
        {
            _near?.Abandon();
            throw;
        }

        Record(Math.Max(-range.Smallest, range.Largest), probability, symmetric, semidefinite);
    }

    /// <inheritdoc cref="Add(ReadOnlySpan2D{T}, double, Workspace?)"/>
    /// <exception cref="OperationCanceledException">The token was cancelled.</exception>
    [MethodImpl(Hot)]
    public void Add(
        ReadOnlySpan2D<T> term, [Optional, DefaultParameterValue(1.0)] double probability, [Optional] Workspace? workspace,
        CancellationToken cancellationToken)
    {
        using var watch = Cancellation.Watch(cancellationToken);
        Add(term, probability, workspace);
    }

    /// <summary>Adds the term uvᵀ, which is symmetric if v is a multiple of u, and semidefinite if a positive one.</summary>
    /// <param name="left">u, of length <see cref="Rows"/>.</param>
    /// <param name="right">v, of length <see cref="Columns"/>.</param>
    /// <param name="probability">The term's probability, from 0 to 1.</param>
    /// <param name="workspace">Scratch and threads; without one, pooled scratch and the caller's thread.</param>
    /// <exception cref="ArgumentException">
    /// A length does not fit, an entry is not finite, or the probability is out of range.
    /// </exception>
    [MethodImpl(Hot)]
    public void AddRankOne(ReadOnlySpan<T> left, ReadOnlySpan<T> right, double probability = 1, Workspace? workspace = null)
    {
        Require.Length(left, Rows);
        Require.Length(right, Columns);
        Require.Finite(left);
        Require.Finite(right);
        RequireProbability(probability, nameof(probability));
        using var write = _guard.Write();
        AddBlock(left.AsRow(), right.AsRow(), new(in probability), workspace);
    }

    /// <summary>Adds the terms ukvkᵀ for the rows of two matrices, at the speed of a matrix product.</summary>
    /// <param name="left">The vectors uk, one in each row.</param>
    /// <param name="right">The vectors vk, one in each row.</param>
    /// <param name="probabilities">The probability of each term, from 0 to 1.</param>
    /// <param name="workspace">Scratch and threads; without one, pooled scratch and the caller's thread.</param>
    /// <param name="cancellationToken">
    /// Stops the call; the first terms, as <see cref="Count"/> tells, have then been added.
    /// </param>
    /// <exception cref="ArgumentException">
    /// A shape does not fit, an entry is not finite, or a probability is out of range.
    /// </exception>
    /// <exception cref="OperationCanceledException">The call was cancelled.</exception>
    [MethodImpl(Hot)]
    public void AddRankOne(
        ReadOnlySpan2D<T> left, ReadOnlySpan2D<T> right, ReadOnlySpan<double> probabilities,
        Workspace? workspace = null, CancellationToken cancellationToken = default)
    {
        using var watch = Cancellation.Watch(cancellationToken);
        Require.Shape(left, left.Height, Rows);
        Require.Shape(right, left.Height, Columns);
        Require.Length(probabilities, left.Height);
        Require.Finite(left);
        Require.Finite(right);
        foreach (double probability in probabilities) RequireProbability(probability, nameof(probabilities));

        using var write = _guard.Write(cancellationToken);
        long order = Math.Max(Rows, Columns);
        int block = (int)Math.Clamp(WorkPerBlock / (2 * order * order), TermsPerBlock / 8, TermsPerBlock);
        for (int first = 0, count; first < left.Height; first += count)
        {
            Cancellation.Poll();
            count = Math.Min(block, left.Height - first);
            ReadOnlySpan2D<T> u = left.Slice(first, 0, count, Rows), v = right.Slice(first, 0, count, Columns);
            AddBlock(u, v, probabilities.Slice(first, count), workspace);
        }
    }

    /// <summary>Computes the parameters of Z, the mean of independent copies of the random matrix R.</summary>
    /// <param name="samples">
    /// The number of copies. With 1, they are the parameters that a calculator's <c>Samples</c> takes.
    /// </param>
    /// <param name="workspace">Scratch and threads; without one, pooled scratch and the caller's thread.</param>
    /// <exception cref="ArgumentOutOfRangeException">The count is below 1.</exception>
    /// <exception cref="InvalidOperationException">
    /// The probabilities of the outcomes do not sum to 1, there are no observations, or the variance is beyond the range of
    /// <see cref="double"/>.
    /// </exception>
    [MethodImpl(Hot)]
    public TermStatistics Statistics(long samples = 1, Workspace? workspace = null)
    {
        double copies = Parameter.AtLeastOne(samples);
        using var read = _guard.Read();
        RequireComplete();

        using Scope scope = Workspace.Enter(workspace);
        double share = TakesOneTerm ? 1 / _probability : 1;
        Span2D<double> mean = scope.RentMatrix<double>(Rows, Columns);
        SmallMatrix.Combine<double>(_model == TermModel.Signs ? 0 : share, _moments.First, 0, mean);
        (double leftNorm, double leftTrace) = Covariance(share, Transpose.B, scope.Workspace);
        (double rightNorm, double rightTrace) = Covariance(share, Transpose.A, scope.Workspace);
        (double smallest, double largest) = _symmetric ? SmallMatrix.Extremes<double>(mean, scope.Workspace) : default;
        bool semidefinite = _semidefinite && _model != TermModel.Signs;

        // The difference of two semidefinite matrices is no larger than the larger of them.
        double centred = !TakesOneTerm ? _largestCentred
            : semidefinite ? _largestNorm
            : _largestNorm + SmallMatrix.Norm<double>(mean, scope.Workspace);
        return new TermStatistics
        {
            Rows = Rows,
            Columns = Columns,
            Variance = Math.Max(leftNorm, rightNorm) / copies,
            TotalVariance = Math.Max(leftTrace, rightTrace) / copies,
            TermBound = centred / copies,
            SemidefiniteTermBound = semidefinite ? _largestNorm / copies : null,
            SmallestMean = !_symmetric ? null : semidefinite ? Math.Max(smallest, 0) : smallest,
            LargestMean = _symmetric ? largest : null,
            IsSeries = _model == TermModel.Signs,
            IsEstimate = _model == TermModel.Observations,
        };
    }

    /// <inheritdoc cref="Statistics(long, Workspace?)"/>
    /// <exception cref="OperationCanceledException">The token was cancelled.</exception>
    [MethodImpl(Hot)]
    public TermStatistics Statistics(
        [Optional, DefaultParameterValue(1L)] long samples, [Optional] Workspace? workspace, CancellationToken cancellationToken)
    {
        using var watch = Cancellation.Watch(cancellationToken);
        return Statistics(samples, workspace);
    }

    /// <summary>Forgets all terms.</summary>
    public void Clear()
    {
        using var write = _guard.Write();
        _moments.Clear();
        _near?.Clear();
        (Count, _probability, _largestNorm, _largestCentred) = (0, 0, 0, 0);
        _symmetric = _semidefinite = Rows == Columns;
    }

    // Whether the scaled vectors, which have unit length, are equal but for the rounding of their entries and their norms.
    [MethodImpl(Hot)]
    private static bool PointAlike(ReadOnlySpan<double> u, double scaleU, ReadOnlySpan<double> v, double scaleV)
    {
        if (u.Length != v.Length) return false;
        double allowance = Semidefinite.RoundingTolerance<T>(1);
        for (int i = 0; i < u.Length; i++)
        {
            if (!(Math.Abs((scaleU * u[i]) - (scaleV * v[i])) <= allowance)) return false;
        }

        return true;
    }

    [MethodImpl(Inline)]
    private double VarianceWeight(double probability) =>
        _model == TermModel.Independent ? probability * (1 - probability) : probability;

    // With X = uvᵀ, XXᵀ = ‖v‖²uuᵀ and XᵀX = ‖u‖²vvᵀ: three products of the block with its rows scaled.
    [MethodImpl(Hot)]
    private void AddBlock(
        ReadOnlySpan2D<T> left, ReadOnlySpan2D<T> right, ReadOnlySpan<double> probabilities, Workspace? workspace)
    {
        using var whole = Cancellation.Suspend();
        using Scope scope = Workspace.Enter(workspace);
        Span2D<double> u = SmallMatrix.Widen(left, scope), v = SmallMatrix.Widen(right, scope);
        Span2D<double> forLeft = scope.RentMatrix<double>(u.Height, Rows), forRight = scope.RentMatrix<double>(u.Height, Columns);
        _near?.Add(u, v, probabilities, scope.Workspace);
        for (int k = 0; k < u.Height; k++)
        {
            Span<double> uk = u.GetRowSpan(k), vk = v.GetRowSpan(k);
            double leftNorm = Vectors.Norm<double>(uk), rightNorm = Vectors.Norm<double>(vk);
            double root = Math.Sqrt(VarianceWeight(probabilities[k]));
            bool semidefinite = leftNorm == 0 || rightNorm == 0 || PointAlike(uk, 1 / leftNorm, vk, 1 / rightNorm);
            bool symmetric = semidefinite || PointAlike(uk, 1 / leftNorm, vk, -1 / rightNorm);
            Record(leftNorm * rightNorm, probabilities[k], symmetric, semidefinite);
            Vectors.Scale(root * rightNorm, uk, forLeft.GetRowSpan(k));
            Vectors.Scale(root * leftNorm, vk, forRight.GetRowSpan(k));
            Vectors.Scale(probabilities[k], uk, uk);
        }

        Dense.MultiplyAdd<double>(1, u, v, 1, _moments.First, Transpose.A, scope.Workspace);
        Dense.AddGram<double>(1, forLeft, 1, _moments.Left, scope.Workspace);
        Dense.AddGram<double>(1, forRight, 1, _moments.Right, scope.Workspace);
    }

    [MethodImpl(Inline)]
    private void Record(double norm, double probability, bool symmetric, bool semidefinite)
    {
        Count++;
        if (probability == 0) return;
        _probability += probability;
        _symmetric &= symmetric;
        _semidefinite &= semidefinite;

        // A term that is always kept can be cut into ever smaller pieces, so it does not count towards L.
        if (VarianceWeight(probability) == 0) return;
        _largestNorm = Math.Max(_largestNorm, norm);
        _largestCentred = Math.Max(_largestCentred, Math.Max(probability, 1 - probability) * norm);
    }

    // The norm and the trace of V1 or V2.
    [MethodImpl(Hot)]
    private (double Norm, double Trace) Covariance(double share, Transpose transpose, Workspace workspace)
    {
        using Scope scope = Workspace.Enter(workspace);
        (Moments moments, double shift) = _near is { HoldsAll: true } ? (_near.Differences, _near.Size) : (_moments, 0);
        ReadOnlySpan2D<double> moment = transpose == Transpose.B ? moments.Left : moments.Right;
        Span2D<double> covariance = scope.RentMatrix<double>(moment.Height, moment.Height);
        SmallMatrix.Combine(share, moment, 0, covariance);

        // Taking off the mean may cancel, so what rounding can have lost is put back: a variance must not be understated.
        double lost = 0;
        if (TakesOneTerm)
        {
            double rounding = Semidefinite.RoundingTolerance<double>(1), trace = SmallMatrix.Trace(covariance);
            double blur = rounding * Math.Sqrt(Rows + Columns) * shift;
            lost = (rounding * (Count + Rows + Columns) * trace) + (blur * (blur + (2 * Math.Sqrt(trace))));
            Span2D<double> mean = scope.RentMatrix<double>(Rows, Columns);
            SmallMatrix.Combine<double>(share, moments.First, 0, mean);
            Dense.MultiplyAdd(-1, mean, mean, 1, covariance, transpose, workspace);
        }

        double norm = SmallMatrix.SymmetricNorm<double>(covariance, workspace);
        return (norm + lost, Math.Max(0, SmallMatrix.Trace(covariance) + lost));
    }

    [MethodImpl(Inline)]
    private void RequireProbability(double probability, string name)
    {
        if (_model == TermModel.Signs && probability != 1) Require.ThrowRange(name, probability, "1 in a sign series");
        if (!(probability >= 0 && probability <= 1)) Require.ThrowRange(name, probability, "from 0 to 1");
    }

    [MethodImpl(Hot)]
    private void RequireComplete()
    {
        if (_model == TermModel.Outcomes && !Parameter.SumsToOne(_probability))
            Refuse($"The probabilities of the {Count} outcomes sum to {_probability}, but must sum to 1.");
        if (_model == TermModel.Observations && _probability == 0) Refuse($"There are no observations to estimate from.");
        if (_largestNorm is not (0 or (> SmallestNorm and < LargestNorm)) || !double.IsFinite(SmallMatrix.Trace(_moments.Left)))
            Refuse($"The largest term has the norm {_largestNorm}, so the variance is out of range: rescale the terms.");

        static void Refuse(FormattableString message) =>
            throw new InvalidOperationException(FormattableString.Invariant(message));
    }
}
