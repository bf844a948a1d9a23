namespace FastSketch.Kernels;

/// <summary>The steps that power iteration and Lanczos share.</summary>
internal static class Krylov
{
    private const long SeedLabel = 0x4B72796C6F76;

    /// <summary>Fills a vector with the Gaussian start of one numbered run.</summary>
    [MethodImpl(Hot)]
    public static void Randomize<T>(Span<T> vector, long seed, int run)
        where T : unmanaged, IFloatingPointIeee754<T> =>
        new RandomStream(RandomStream.DeriveSeed(seed, SeedLabel), run).FillGaussian(vector);

    /// <summary>
    /// Computes <c>y = A·x</c> and returns <c>xᵀy</c>. Any NaN or infinity in y reaches that sum, and is refused.
    /// </summary>
    [MethodImpl(Hot)]
    public static T Multiply<T, TOperator>(ref TOperator a, ReadOnlySpan<T> x, Span<T> y, Workspace workspace)
        where T : unmanaged, IFloatingPointIeee754<T>
        where TOperator : ILinearOperator<T>, allows ref struct
    {
        a.Multiply(x, y, workspace);
        T quotient = Precision<T>.Of(Dot<T>(x, y));
        if (!T.IsFinite(quotient)) Require.ThrowProductNotFinite<T, TOperator>(ref a, y);
        return quotient;
    }

    /// <summary>
    /// An inner product whose runs are summed in double, so that a long float vector loses no more than a short one.
    /// </summary>
    [MethodImpl(Hot)]
    public static double Dot<T>(ReadOnlySpan<T> x, ReadOnlySpan<T> y)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        const int Run = 4096;
        double sum = 0;
        for (; x.Length > Run; x = x[Run..], y = y[Run..]) sum += Precision<T>.Widen(Vectors.Dot(x[..Run], y));
        return sum + Precision<T>.Widen(Vectors.Dot(x, y));
    }

    /// <summary>What a computed residual may be short of the true one, so that their sum bounds the error of its value.</summary>
    [MethodImpl(Inline)]
    public static double ResidualError<T>(double value)
        where T : unmanaged, IFloatingPointIeee754<T> => 4 * Precision<T>.Widen(Precision<T>.Epsilon) * Math.Abs(value);

    /// <summary>Scales a vector to unit length, unless it is zero, and returns the length that it had.</summary>
    [MethodImpl(Hot)]
    public static double Normalize<T>(Span<T> vector)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        double length = Vectors.Norm<T>(vector);
        if (length > 0) Divide(vector, length);
        return length;
    }

    /// <summary>Divides by a positive length, also one whose reciprocal would overflow.</summary>
    [MethodImpl(Hot)]
    public static void Divide<T>(Span<T> vector, double length)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        if (!T.IsNormal(Precision<T>.Of(1 / length)))
        {
            T scale = Precision<T>.UnitScale(Precision<T>.Of(length));
            Vectors.Scale(scale, vector, vector);
            length = Vectors.Norm<T>(vector);
        }

        Vectors.Scale(Precision<T>.Of(1 / length), vector, vector);
    }

    /// <summary>
    /// The top of the spectrum of a tridiagonal matrix T, by bisection: a shift is above it exactly if all pivots of shift·I − T
    /// are positive. The entries must be of a size that can be squared.
    /// </summary>
    [MethodImpl(Hot)]
    public static double LargestEigenvalue(ReadOnlySpan<double> alphas, ReadOnlySpan<double> betas)
    {
        double high = Vectors.MaxAbs(alphas) + (2 * Vectors.MaxAbs(betas)), low = -high;
        for (int bit = 0; bit < 56; bit++)
        {
            double shift = (low + high) / 2, pivot = shift - alphas[0];
            for (int i = 1; i < alphas.Length && pivot > 0; i++)
                pivot = shift - alphas[i] - (betas[i - 1] * betas[i - 1] / pivot);
            if (pivot > 0) high = shift;
            else low = shift;
        }

        return high;
    }
}
