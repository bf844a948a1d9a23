namespace FastSketch.Kernels;

/// <summary>
/// How well an operator determines an eigenvalue. Rounding the entries moves it by ε·|x|ᵀ|A||x| for its unit vector x, which can
/// be far less than ε‖A‖.
/// </summary>
internal static class Sensitivity
{
    private const int SignRun = -2;

    // An energy that is zero comes out as a few roundings of its terms.
    private const double ZeroRoundings = 16;

    // Any factor will do that changes the digits.
    private const double Multiple = 0.83;

    // One random trial may cancel by chance, and three hardly ever do.
    private const int Trials = 3;

    /// <summary>Estimates ε·|x|ᵀ|A||x| from below, by products in which random signs keep the terms from cancelling.</summary>
    [MethodImpl(Hot)]
    public static double Of<T, TOperator>(ref TOperator a, ReadOnlySpan<T> x, long seed, Workspace workspace)
        where T : unmanaged, IFloatingPointIeee754<T>
        where TOperator : ILinearOperator<T>, allows ref struct
    {
        using Scope scope = Workspace.Enter(workspace);
        Span<T> signed = scope.Rent<T>(x.Length), product = scope.Rent<T>(x.Length);
        double sum = 0;
        for (int trial = 0; trial < Trials; trial++)
        {
            Krylov.Randomize(signed, seed, SignRun - trial);
            for (int i = 0; i < x.Length; i++) signed[i] = T.CopySign(x[i], signed[i]);
            Krylov.Multiply<T, TOperator>(ref a, signed, product, workspace);
            double terms = 0;
            for (int i = 0; i < x.Length; i++) terms += Math.Abs(Precision<T>.Widen(x[i]) * Precision<T>.Widen(product[i]));
            sum = Math.Max(sum, terms);
        }

        return Precision<T>.Widen(Precision<T>.Epsilon) * sum;
    }

    /// <summary>
    /// Whether the energy of a vector cancels to rounding, as that of a null vector does. That of an eigenvalue which is only
    /// small beside the norm does not.
    /// </summary>
    [MethodImpl(Hot)]
    public static bool IsNullVector<T, TOperator>(ref TOperator a, ReadOnlySpan<T> x, long seed, Workspace workspace)
        where T : unmanaged, IFloatingPointIeee754<T>
        where TOperator : ILinearOperator<T>, allows ref struct
    {
        using Scope scope = Workspace.Enter(workspace);
        Span<T> cleaned = scope.Rent<T>(x.Length), product = scope.Rent<T>(x.Length);

        // On rows of zeros nothing cancels, and the only energy is that of the noise in the other rows.
        T noise = T.Sqrt(Precision<T>.Epsilon) * Vectors.MaxAbs(x);
        for (int i = 0; i < x.Length; i++) cleaned[i] = T.Abs(x[i]) > noise ? x[i] : T.Zero;
        double energy = Precision<T>.Widen(Krylov.Multiply<T, TOperator>(ref a, cleaned, product, workspace));
        double rounding = Of<T, TOperator>(ref a, cleaned, seed, workspace);

        // The sum over a hub's long row errs by more. A multiple of the vector is rounded otherwise, and shows how much.
        double square = 1;
        for (int trial = 0; trial < Trials && Math.Abs(energy) > ZeroRoundings * rounding; trial++)
        {
            Vectors.Scale(Precision<T>.Of(Multiple), cleaned, cleaned);
            square *= Multiple * Multiple;
            double again = Precision<T>.Widen(Krylov.Multiply<T, TOperator>(ref a, cleaned, product, workspace)) / square;
            rounding = Math.Max(rounding, Math.Abs(again - energy));
        }

        return Math.Abs(energy) <= ZeroRoundings * rounding;
    }
}
