namespace FastSketch.Algorithms;

/// <summary>
/// tr(M·A^(−power)), which turns the matrix forms of Markov's and Chebyshev's inequalities into the scalar ones.
/// </summary>
internal static class RelativeTrace
{
    [MethodImpl(Hot)]
    public static double Of<T>(
        ReadOnlySpan2D<T> moment, string name, ReadOnlySpan2D<T> threshold, int power, Workspace? workspace)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        using Scope scope = Workspace.Enter(workspace);
        int order = moment.Height;
        SmallMatrix.RequireSemidefinite(moment, name, scope.Workspace);
        Require.Shape(threshold, order, order);
        SmallMatrix.RequireSymmetric(threshold, nameof(threshold), scope.Workspace);

        Span<double> values = scope.Rent<double>(order);
        Span2D<double> vectors = scope.RentMatrix<double>(order, order), images = scope.RentMatrix<double>(order, order);
        SymmetricEigen.Decompose(SmallMatrix.Widen(threshold, scope), values, vectors, scope.Workspace, Cancellation.Current);
        if (values[0] <= Semidefinite.RoundingTolerance<double>(order) * values[^1])
        {
            FormattableString range =
                $"threshold has eigenvalues from {values[0]} to {values[^1]}, so it is not positive definite.";
            throw new ArgumentException(FormattableString.Invariant(range), nameof(threshold));
        }

        Dense.Multiply(SmallMatrix.Widen(moment, scope), vectors, images, Transpose.None, scope.Workspace);
        double trace = 0;
        for (int j = 0; j < order; j++)
        {
            double along = 0;
            for (int i = 0; i < order; i++) along += vectors[i, j] * images[i, j];
            trace += Math.Max(along, 0) / values[j] / (power == 2 ? values[j] : 1);
        }

        return Math.Min(trace, double.MaxValue);
    }
}
