using static FastSketch.Algorithms.Parameter;

namespace FastSketch.Algorithms;

/// <summary>The extreme singular values of Z, which keeps each column of a d × n matrix C with probability q.</summary>
/// <remarks>
/// These are <see cref="ChernoffUpper"/> and <see cref="ChernoffLower"/> for ZZᵀ, with μ = qσ² and L the largest squared
/// column norm. The columns are not rescaled. Each side fails with its own probability. No call allocates.
/// </remarks>
public static class RandomSubmatrixBound
{
    /// <summary>A value that σ1(Z) exceeds with at most <paramref name="failureProbability"/>.</summary>
    /// <param name="failureProbability">δ, strictly between 0 and 1.</param>
    /// <param name="keepProbability">q, in (0, 1].</param>
    /// <param name="singularValue">σ1(C), or an upper bound on it.</param>
    /// <param name="columnNorm">The largest norm of a column of C.</param>
    /// <param name="dimension">The number of rows, d.</param>
    /// <exception cref="ArgumentOutOfRangeException">An argument is out of its range, or not finite.</exception>
    [MethodImpl(Hot)]
    public static double Largest(
        double failureProbability, double keepProbability, double singularValue, double columnNorm, long dimension)
    {
        (double unit, double mean, double termBound) = Normalize(keepProbability, singularValue, columnNorm);
        double largest = unit * Math.Sqrt(mean + ChernoffUpper.Deviation(failureProbability, mean, termBound, dimension));

        // Dropping columns never raises a singular value.
        return Math.Min(largest, singularValue);
    }

    /// <summary>A value that σd(Z) falls below with at most <paramref name="failureProbability"/>; 0 says nothing.</summary>
    /// <param name="failureProbability">δ, strictly between 0 and 1.</param>
    /// <param name="keepProbability">q, in (0, 1].</param>
    /// <param name="singularValue">σd(C), or a lower bound on it.</param>
    /// <param name="columnNorm">The largest norm of a column of C.</param>
    /// <param name="dimension">The number of rows, d.</param>
    /// <exception cref="ArgumentOutOfRangeException">An argument is out of its range, or not finite.</exception>
    [MethodImpl(Hot)]
    public static double Smallest(
        double failureProbability, double keepProbability, double singularValue, double columnNorm, long dimension)
    {
        (double unit, double mean, double termBound) = Normalize(keepProbability, singularValue, columnNorm);
        double smallest = unit * Math.Sqrt(mean - ChernoffLower.Deviation(failureProbability, mean, termBound, dimension));
        return keepProbability == 1 ? singularValue : smallest;
    }

    // Chernoff's parameters in a unit that keeps the squares in range.
    [MethodImpl(Inline)]
    private static (double Unit, double Mean, double TermBound) Normalize(
        double keepProbability, double singularValue, double columnNorm)
    {
        double largest = Math.Max(NonNegative(singularValue), NonNegative(columnNorm));
        double unit = Math.Max(largest, Precision<double>.LeastNormal);
        double value = singularValue / unit, norm = columnNorm / unit;
        return (unit, Fraction(keepProbability) * value * value, norm * norm);
    }
}
