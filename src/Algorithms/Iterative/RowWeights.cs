namespace FastSketch.Algorithms;

/// <summary>The factors that bring the rows of an operator to one scale, so that heavy rows cannot hide the others.</summary>
internal static class RowWeights
{
    private const long SeedLabel = 0x526F7773;

    /// <summary>Estimates them from two products with Gaussian vectors.</summary>
    /// <remarks>
    /// A row looks t times too light with a probability of about 1/t², which adds little to a weighted sum of squares.
    /// </remarks>
    [MethodImpl(Hot)]
    public static void Probe<T, TOperator>(scoped ref TOperator a, Span<T> weights, Workspace workspace)
        where T : unmanaged, IFloatingPointIeee754<T>
        where TOperator : ILinearOperator<T>, allows ref struct
    {
        using Scope scope = Workspace.Enter(workspace);
        Span<T> probe = scope.Rent<T>(weights.Length), other = scope.Rent<T>(weights.Length);
        var random = new RandomStream(SeedLabel);
        random.FillGaussian(probe);
        a.Multiply(probe, weights, workspace);
        random.FillGaussian(probe);
        a.Multiply(probe, other, workspace);
        for (int i = 0; i < weights.Length; i++)
            weights[i] = T.Max(T.Abs(weights[i]), T.Abs(other[i])) is T size && T.IsNormal(size) ? T.One / size : T.Zero;
    }
}
