using System.Runtime.InteropServices;

namespace FastSketch.Algorithms;

/// <summary>Follows a martingale of symmetric matrices step by step, and holds it against <see cref="MatrixFreedman"/>.</summary>
/// <remarks>
/// <para>
/// It tracks the sum Z of the differences Xk and the predictable quadratic variation W = Σ E[Xk² given the past], in
/// <see cref="double"/>. The limits v and L are fixed before the run, as the inequality demands. L must hold for every
/// difference that could have been drawn; the monitor sees only those that were.
/// </para>
/// <para>Only the constructor allocates, once the workspace has seen the order. Calls from several threads take turns.</para>
/// </remarks>
/// <typeparam name="T"><see cref="float"/> or <see cref="double"/>.</typeparam>
public sealed class MartingaleMonitor<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly double[,] _sum, _variation;

    // With room for rounding, so that a limit that is met exactly does not count as exceeded.
    private readonly double _varianceLimit, _termLimit;

    private MartingaleResult _state;

    /// <summary>Starts at Z = W = 0.</summary>
    /// <param name="dimension">The order of the matrices.</param>
    /// <param name="variance">v, the limit on ‖W‖.</param>
    /// <param name="termBound">L, the limit on ‖Xk‖.</param>
    /// <exception cref="ArgumentOutOfRangeException">The order is out of range, or a limit is negative or not finite.</exception>
    public MartingaleMonitor(int dimension, double variance, double termBound)
    {
        Simd.RequireElement<T>();
        Dimension = Parameter.Order(dimension);
        Bound = MatrixFreedman.Bound(variance, termBound, dimension, dimension);
        (_sum, _variation) = (new double[dimension, dimension], new double[dimension, dimension]);
        double room = 1 + Math.Max(1e-12, Semidefinite.RoundingTolerance<T>(dimension));
        (_varianceLimit, _termLimit) = (room * variance, room * termBound);
    }

    /// <summary>The order of the matrices.</summary>
    public int Dimension { [MethodImpl(Inline)] get; }

    /// <summary>Freedman's bound for the v and L of this monitor.</summary>
    public TailBound Bound { [MethodImpl(Inline)] get; }

    /// <summary>The sum Z so far: a view that later steps change.</summary>
    public ReadOnlySpan2D<double> Sum => _sum;

    /// <summary>The predictable quadratic variation W so far: a view that later steps change.</summary>
    public ReadOnlySpan2D<double> QuadraticVariation => _variation;

    /// <summary>Internal members take a write on it as held.</summary>
    internal Guard Guard { [MethodImpl(Inline)] get; } = new("martingale monitor");

    /// <summary>Takes one step, at the cost of four eigenvalue problems. A step that fails changes nothing.</summary>
    /// <param name="difference">Xk, which is symmetric and has the mean 0 given the past.</param>
    /// <param name="secondMoment">E[Xk² given the past], or a matrix above it in the semidefinite order.</param>
    /// <param name="workspace">Scratch and threads; without one, pooled scratch and the caller's thread.</param>
    /// <returns>Whether v and L still hold.</returns>
    /// <exception cref="ArgumentException">
    /// A matrix has the wrong shape, or is not finite or not symmetric, or the moment is not positive semidefinite.
    /// </exception>
    [MethodImpl(Hot)]
    public bool Add(ReadOnlySpan2D<T> difference, ReadOnlySpan2D<T> secondMoment, Workspace? workspace = null)
    {
        using var write = Guard.Write();
        Require.Shape(difference, Dimension, Dimension);
        Require.Shape(secondMoment, Dimension, Dimension);
        using Scope scope = Workspace.Enter(workspace);
        SmallMatrix.RequireSymmetric(difference, nameof(difference), scope.Workspace);
        SmallMatrix.RequireSemidefinite(secondMoment, nameof(secondMoment), scope.Workspace);
        Record(SmallMatrix.Widen(difference, scope), SmallMatrix.Widen(secondMoment, scope), scope.Workspace);
        return _state.ConditionsHold;
    }

    /// <inheritdoc cref="Add(ReadOnlySpan2D{T}, ReadOnlySpan2D{T}, Workspace?)"/>
    /// <exception cref="OperationCanceledException">The token was cancelled.</exception>
    [MethodImpl(Hot)]
    public bool Add(
        ReadOnlySpan2D<T> difference, ReadOnlySpan2D<T> secondMoment, [Optional] Workspace? workspace,
        CancellationToken cancellationToken)
    {
        using var watch = Cancellation.Watch(cancellationToken);
        return Add(difference, secondMoment, workspace);
    }

    /// <summary>Tells where the martingale stands, with Freedman's bound at a failure probability.</summary>
    /// <exception cref="ArgumentOutOfRangeException">The probability is not strictly between 0 and 1.</exception>
    [MethodImpl(Hot)]
    public MartingaleResult Report(double failureProbability)
    {
        using var read = Guard.Read();
        double deviation = Bound.Deviation(failureProbability);
        return _state.ConditionsHold
            ? _state with { DeviationBound = deviation, PeakTailBound = Bound.Tail(_state.PeakNorm) }
            : _state with { DeviationBound = double.PositiveInfinity, PeakTailBound = 1 };
    }

    /// <summary>Starts again at Z = W = 0, with the same limits.</summary>
    public void Clear()
    {
        using var write = Guard.Write();
        Reset();
    }

    internal void Reset()
    {
        Array.Clear(_sum);
        Array.Clear(_variation);
        _state = default;
    }

    /// <summary>A step that needs no checks.</summary>
    [MethodImpl(Hot)]
    internal void Record(ReadOnlySpan2D<double> difference, ReadOnlySpan2D<double> secondMoment, Workspace workspace)
    {
        // Whatever can fail or be cancelled comes before the first change.
        double size = SmallMatrix.SymmetricNorm(difference, workspace);
        double norm = NormOfSum(_sum, difference, workspace), variation = NormOfSum(_variation, secondMoment, workspace);
        SmallMatrix.Combine<double>(1, difference, 1, _sum);
        SmallMatrix.Combine<double>(1, secondMoment, 1, _variation);
        long step = _state.Steps + 1;

        // Every addition to W may round upwards.
        double varianceLimit = _varianceLimit * (1 + (step * Precision<double>.Epsilon));
        _state = new MartingaleResult
        {
            Steps = step,
            Norm = norm,
            PeakNorm = Math.Max(_state.PeakNorm, norm),
            Variation = variation,
            LargestStep = Math.Max(_state.LargestStep, size),
            VarianceExceededAt = _state.VarianceExceededAt ?? (variation > varianceLimit ? step : null),
            TermBoundExceededAt = _state.TermBoundExceededAt ?? (size > _termLimit ? step : null),
        };
    }

    [MethodImpl(Hot)]
    private static double NormOfSum(ReadOnlySpan2D<double> x, ReadOnlySpan2D<double> y, Workspace workspace)
    {
        using Scope scope = Workspace.Enter(workspace);
        Span2D<double> sum = SmallMatrix.Widen(x, scope);
        SmallMatrix.Combine(1, y, 1, sum);
        return SmallMatrix.SymmetricNorm<double>(sum, workspace);
    }
}
