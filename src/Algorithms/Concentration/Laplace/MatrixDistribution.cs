using System.Runtime.InteropServices;

namespace FastSketch.Algorithms;

/// <summary>A random symmetric matrix X with finitely many outcomes, and its generating functions.</summary>
/// <remarks>
/// It keeps the outcomes and their eigenvectors in <see cref="double"/> and never changes, so threads may share it. Making a
/// distribution allocates; evaluating one allocates nothing once the workspace has seen the shape.
/// </remarks>
/// <typeparam name="T"><see cref="float"/> or <see cref="double"/>.</typeparam>
public sealed class MatrixDistribution<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    /// <summary>Copies and decomposes the outcomes. Those of probability 0 are left out.</summary>
    /// <param name="outcomes">Symmetric matrices of one order, one under another.</param>
    /// <param name="probabilities">One for each outcome. They sum to 1.</param>
    /// <param name="workspace">Scratch and threads; without one, pooled scratch and the caller's thread.</param>
    /// <param name="cancellationToken">Stops the call.</param>
    /// <exception cref="ArgumentException">
    /// The shapes do not fit, an outcome is not finite or not symmetric, or the probabilities are negative or do not sum to 1.
    /// </exception>
    /// <exception cref="OperationCanceledException">The call was cancelled.</exception>
    public MatrixDistribution(
        ReadOnlySpan2D<T> outcomes, ReadOnlySpan<double> probabilities,
        Workspace? workspace = null, CancellationToken cancellationToken = default)
    {
        using var watch = Cancellation.Watch(cancellationToken);
        int order = outcomes.Width, count = SmallMatrix.CountStacked(outcomes, order, nameof(outcomes));
        Require.Length(probabilities, count);
        Require.Finite(outcomes);
        double total = 0;
        foreach (double probability in probabilities) total += Parameter.NonNegative(probability, nameof(probabilities));
        if (!Parameter.SumsToOne(total))
        {
            throw new ArgumentException(
                FormattableString.Invariant($"probabilities sum to {total}, but must sum to 1."), nameof(probabilities));
        }

        double[] kept = new double[count - System.MemoryExtensions.Count(probabilities, 0.0)];
        double[,] stack = new double[kept.Length * order, order];
        for (int k = 0, next = 0; k < count; k++)
        {
            Cancellation.Poll();
            ReadOnlySpan2D<T> outcome = outcomes.Slice(k * order, 0, order, order);
            SmallMatrix.RequireSymmetric(outcome, nameof(outcomes), workspace, firstRow: k * order);
            if (probabilities[k] == 0) continue;
            SmallMatrix.Convert(outcome, stack.AsSpan2D(next * order, 0, order, order));
            kept[next++] = probabilities[k] / total;
        }

        Outcomes = new Outcomes(stack, kept, workspace, cancellationToken);
    }

    private MatrixDistribution(
        double[,] stack, double[] probabilities, Workspace? workspace, CancellationToken cancellationToken) =>
        Outcomes = new Outcomes(stack, probabilities, workspace, cancellationToken);

    /// <summary>The order of the matrices.</summary>
    public int Dimension { [MethodImpl(Inline)] get => Outcomes.Order; }

    /// <summary>The number of outcomes.</summary>
    public int Count => Outcomes.Count;

    internal Outcomes Outcomes { [MethodImpl(Inline)] get; }

    /// <summary>Computes E X.</summary>
    /// <param name="destination">A square matrix of the order <see cref="Dimension"/>.</param>
    /// <param name="workspace">Scratch and threads; without one, pooled scratch and the caller's thread.</param>
    /// <exception cref="ArgumentException">The shape does not fit, or θ or the result is not finite.</exception>
    [MethodImpl(Hot)]
    public void Mean(Span2D<T> destination, Workspace? workspace = null)
    {
        using Scope scope = Workspace.Enter(workspace);
        Span2D<double> mean = RentFor(destination, theta: 0, scope);
        mean.Clear();
        Outcomes.AddMean(1, mean);
        SmallMatrix.Convert<double, T>(mean, destination);
    }

    /// <summary>Computes the moment generating function E exp(θX) at θ = <paramref name="theta"/>.</summary>
    /// <inheritdoc cref="Mean"/>
    [MethodImpl(Hot)]
    public void MomentGeneratingFunction(double theta, Span2D<T> destination, Workspace? workspace = null)
    {
        using Scope scope = Workspace.Enter(workspace);
        Span2D<double> moment = RentFor(destination, theta, scope);
        Outcomes.Moment(theta, moment, scope.Workspace);

        // In two halves, as a rare outcome's exponential may overflow where its share of the mean does not.
        double half = Math.Exp(theta * Outcomes.Shift(theta) / 2);
        RequireInRange(SmallMatrix.LargestEntry<double>(moment) * half * half, theta);
        SmallMatrix.Combine<double>(half, moment, 0, moment);
        SmallMatrix.Combine<double>(half, moment, 0, moment);
        SmallMatrix.Convert<double, T>(moment, destination);
    }

    /// <inheritdoc cref="MomentGeneratingFunction(double, Span2D{T}, Workspace?)"/>
    /// <exception cref="OperationCanceledException">The token was cancelled.</exception>
    [MethodImpl(Hot)]
    public void MomentGeneratingFunction(
        double theta, Span2D<T> destination, [Optional] Workspace? workspace, CancellationToken cancellationToken)
    {
        using var watch = Cancellation.Watch(cancellationToken);
        MomentGeneratingFunction(theta, destination, workspace);
    }

    /// <summary>
    /// Computes the cumulant generating function log E exp(θX) at θ = <paramref name="theta"/>, also where the exponential
    /// would overflow or underflow.
    /// </summary>
    /// <inheritdoc cref="Mean"/>
    [MethodImpl(Hot)]
    public void CumulantGeneratingFunction(double theta, Span2D<T> destination, Workspace? workspace = null)
    {
        using Scope scope = Workspace.Enter(workspace);
        Span2D<double> cumulant = RentFor(destination, theta, scope);
        RequireInRange(theta * (Math.Abs(Outcomes.Smallest) + Math.Abs(Outcomes.Largest)), theta);
        Outcomes.Cumulant(theta, cumulant, scope.Workspace);
        for (int i = 0; i < Dimension; i++) cumulant[i, i] += theta * Outcomes.Shift(theta);
        SmallMatrix.Convert<double, T>(cumulant, destination);
    }

    /// <inheritdoc cref="CumulantGeneratingFunction(double, Span2D{T}, Workspace?)"/>
    /// <exception cref="OperationCanceledException">The token was cancelled.</exception>
    [MethodImpl(Hot)]
    public void CumulantGeneratingFunction(
        double theta, Span2D<T> destination, [Optional] Workspace? workspace, CancellationToken cancellationToken)
    {
        using var watch = Cancellation.Watch(cancellationToken);
        CumulantGeneratingFunction(theta, destination, workspace);
    }

    /// <summary>Makes the distribution of X − E X.</summary>
    /// <param name="workspace">Scratch and threads; without one, pooled scratch and the caller's thread.</param>
    /// <param name="cancellationToken">Stops the call.</param>
    /// <exception cref="OperationCanceledException">The call was cancelled.</exception>
    public MatrixDistribution<T> Centered(Workspace? workspace = null, CancellationToken cancellationToken = default)
    {
        double[,] negatedMean = new double[Dimension, Dimension], stack = new double[Count * Dimension, Dimension];
        Outcomes.AddMean(-1, negatedMean);
        for (int k = 0; k < Count; k++) Add(Outcomes[k], negatedMean, Place(stack, k));
        return new(stack, Outcomes.Probabilities.ToArray(), workspace, cancellationToken);
    }

    /// <summary>
    /// Makes the distribution of T(X − A)Tᵀ. For an invertible T, a sum of n such terms has a positive eigenvalue exactly if
    /// ΣX ⋠ nA, so their bounds at the deviation 0 are bounds on that event.
    /// </summary>
    /// <param name="shift">The symmetric matrix A.</param>
    /// <param name="transform">The square matrix T.</param>
    /// <param name="workspace">Scratch and threads; without one, pooled scratch and the caller's thread.</param>
    /// <param name="cancellationToken">Stops the call.</param>
    /// <exception cref="ArgumentException">
    /// A shape does not fit, an entry is not finite, or the shift is not symmetric.
    /// </exception>
    /// <exception cref="OperationCanceledException">The call was cancelled.</exception>
    public MatrixDistribution<T> Transformed(
        ReadOnlySpan2D<T> shift, ReadOnlySpan2D<T> transform,
        Workspace? workspace = null, CancellationToken cancellationToken = default)
    {
        using var watch = Cancellation.Watch(cancellationToken);
        Require.Shape(shift, Dimension, Dimension);
        Require.Shape(transform, Dimension, Dimension);
        SmallMatrix.RequireSymmetric(shift, nameof(shift), workspace);
        Require.Finite(transform);

        using Scope scope = Workspace.Enter(workspace);
        Span2D<double> negatedShift = SmallMatrix.Widen(shift, scope), t = SmallMatrix.Widen(transform, scope);
        Span2D<double> half = scope.RentMatrix<double>(Dimension, Dimension);
        SmallMatrix.Combine<double>(-1, negatedShift, 0, negatedShift);
        double[,] stack = new double[Count * Dimension, Dimension];
        for (int k = 0; k < Count; k++)
        {
            Cancellation.Poll();
            Add(Outcomes[k], negatedShift, Place(stack, k));
            Dense.Multiply(t, Place(stack, k), half, Transpose.None, scope.Workspace);
            Dense.Multiply(half, t, Place(stack, k), Transpose.B, scope.Workspace);
        }

        return new(stack, Outcomes.Probabilities.ToArray(), scope.Workspace, cancellationToken);
    }

    /// <summary>Makes the distribution of X + Y for an independent Y, with an outcome for every pair.</summary>
    /// <param name="other">The distribution of Y.</param>
    /// <param name="workspace">Scratch and threads; without one, pooled scratch and the caller's thread.</param>
    /// <param name="cancellationToken">Stops the call.</param>
    /// <exception cref="ArgumentException">The orders differ, or the pairs are too many for an array.</exception>
    /// <exception cref="OperationCanceledException">The call was cancelled.</exception>
    public MatrixDistribution<T> Plus(
        MatrixDistribution<T> other, Workspace? workspace = null, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(other);
        if (other.Dimension != Dimension)
            Require.ThrowShape(nameof(other), other.Dimension, other.Dimension, Dimension, Dimension);
        if ((double)Count * other.Count * Dimension * Dimension > Array.MaxLength)
            throw new ArgumentException($"other has {other.Count} outcomes, too many to pair with {Count}.", nameof(other));

        double[] probabilities = new double[Count * other.Count];
        double[,] stack = new double[probabilities.Length * Dimension, Dimension];
        for (int pair = 0; pair < probabilities.Length; pair++)
        {
            cancellationToken.ThrowIfCancellationRequested();
            (int mine, int theirs) = Math.DivRem(pair, other.Count);
            Add(Outcomes[mine], other.Outcomes[theirs], Place(stack, pair));
            double both = Outcomes.Probabilities[mine] * other.Outcomes.Probabilities[theirs];
            probabilities[pair] = both > 0 ? both : Precision<double>.LeastNormal;
        }

        return new(stack, probabilities, workspace, cancellationToken);
    }

    private static void Add(ReadOnlySpan2D<double> x, ReadOnlySpan2D<double> y, Span2D<double> sum)
    {
        x.CopyTo(sum);
        SmallMatrix.Combine(1, y, 1, sum);
    }

    [MethodImpl(Inline)]
    private static void RequireInRange(double size, double theta)
    {
        if (!T.IsFinite(Precision<T>.Of(size)))
            Require.ThrowRange(nameof(theta), theta, "small enough for the result not to overflow");
    }

    private Span2D<double> Place(double[,] stack, int k) => stack.AsSpan2D(k * Dimension, 0, Dimension, Dimension);

    [MethodImpl(Hot)]
    private Span2D<double> RentFor(Span2D<T> destination, double theta, Scope scope)
    {
        if (!double.IsFinite(theta)) Require.ThrowRange(nameof(theta), theta, "finite");
        Require.Shape<T>(destination, Dimension, Dimension);
        return scope.RentMatrix<double>(Dimension, Dimension);
    }
}
