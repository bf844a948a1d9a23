namespace FastSketch.Kernels;

/// <summary>How far rounding may have moved the eigenvalues of a matrix, in units that make all rows' errors alike.</summary>
/// <param name="Entry">The largest error of one entry, which is about how far a single eigenvalue moves.</param>
/// <param name="Likely">The most that errors of random signs do. It grows like the root of the length of a row.</param>
/// <param name="Possible">The most that errors do if they conspire.</param>
internal readonly record struct EntryNoise(double Entry, double Likely, double Possible)
{
    // Independent errors reach 1.2 times the length of a row of their bounds. Those of a kernel on a grid repeat, and reach more.
    private const double RowLengths = 4;

    // The jitter on a unit diagonal is seldom over a hundredth.
    private const double MostJittered = 1.01;

    /// <summary>Whether a relative error is that of floats which were widened.</summary>
    [MethodImpl(Inline)]
    public static bool IsOfFloats(double rounding) =>
        rounding >= Precision<float>.Epsilon / 4 && rounding <= Precision<float>.Epsilon;

    /// <summary>Measures a matrix that came as <typeparamref name="T"/>, and turns its units into those of its errors.</summary>
    [MethodImpl(Hot)]
    public static EntryNoise Measure<T>(ReadOnlySpan2D<double> a, Span<double> units, double rounding)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        double decade = Decade(a), root = Math.Sqrt(decade);
        double relative = IsOfFloats(rounding) ? 2 * Precision<float>.Epsilon : rounding;

        // With a fixed number of decimals, small entries have the same error as large ones.
        double least = Math.Min(LastPlace<T>(a, decade) / 2, 10 * rounding);
        double most = least > 0 && !IsOfFloats(rounding) ? Math.Max(least, rounding) : double.PositiveInfinity;
        foreach (ref double unit in units) unit = Math.Sqrt(Math.Clamp(relative * (unit / root) * (unit / root), least, most));

        (double entry, double longest, double heaviest) = (0, 0, 0);
        Poller poller = default;
        for (int i = 0; i < a.Height; i++)
        {
            poller.Count(a.Height);
            ReadOnlySpan<double> row = a.GetRowSpan(i);
            (double squares, double sum) = (0, 0);
            for (int j = 0; j < row.Length; j++)
            {
                if (row[j] == 0 && j != i) continue;
                double error = Math.Clamp(relative * Math.Abs(row[j] / decade), least, most) / units[i] / units[j];
                (entry, squares, sum) = (Math.Max(entry, error), squares + (error * error), sum + error);
            }

            (longest, heaviest) = (Math.Max(longest, squares), Math.Max(heaviest, sum));
        }

        Vectors.Scale(root, units, units);
        return new(entry, Math.Min(heaviest, RowLengths * Math.Sqrt(longest)), heaviest);
    }

    // The power of ten that the largest rounded entries begin with.
    [MethodImpl(Hot)]
    private static double Decade(ReadOnlySpan2D<double> a)
    {
        (double largest, bool hasEvenDiagonal) = (0, true);
        Poller poller = default;
        for (int i = 0; i < a.Height; poller.Count(++i))
        {
            largest = Math.Max(largest, Vectors.MaxAbs(a.GetRowSpan(i)[..(i + 1)]));
            hasEvenDiagonal &= a[i, i] == a[0, 0];
        }

        // The ones of a correlation or a kernel matrix are exact, also with a jitter, and so they begin no new decade.
        return Math.Pow(10, Math.Floor(Math.Log10(largest / (hasEvenDiagonal ? MostJittered : 1)) - 1e-12));
    }

    // The largest power of ten that all entries are multiples of, in decades; or 0 if the type is too coarse to show one.
    [MethodImpl(Hot)]
    private static double LastPlace<T>(ReadOnlySpan2D<double> a, double decade)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        double steps = 1, tolerance = Precision<T>.Widen(Precision<T>.Epsilon) + (4 * Precision<double>.Epsilon);
        Poller poller = default;
        for (int i = 0; i < a.Height; poller.Count(++i))
        {
            foreach (double value in a.GetRowSpan(i)[..(i + 1)])
            {
                for (double x = Math.Abs(value / decade); Math.Abs((x * steps) - Math.Round(x * steps)) > tolerance * x * steps;)
                {
                    steps *= 10;
                    if (steps * tolerance > 0.02) return 0;
                }
            }
        }

        return 1 / steps;
    }
}
