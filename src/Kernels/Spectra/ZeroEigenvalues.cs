namespace FastSketch.Kernels;

/// <summary>Which eigenvalues of a symmetric matrix are zero, by their places in order, which no scaling changes.</summary>
/// <remarks>
/// The rounding of the type is taken as given. A coarser one is only suspected, since short numbers may be exact, and it counts
/// only where the spectrum shows it: by a small eigenvalue of the wrong sign, or by a wide gap above a few as small as the noise.
/// </remarks>
internal readonly struct ZeroEigenvalues
{
    // Entries were mostly computed in their type, and not just stored in it. In double the eigensolver's own error comes on top.
    private const double EntryRoundings = 2, SolverRoundings = 12;

    // Noise moves a lone eigenvalue by 0.8 of the error of an entry, as a standard deviation, and a few of them by twice that.
    private const double EntryErrors = 4;

    // Noise gives five zeros the same sign about once in ten thousand times. So many are a shift that was meant.
    private const int MostOfOneSign = 4;

    // The lowest eigenvalues of a beam can be a factor of 81 apart, which is 10.5 times the step after them.
    private const double WideGap = 50, Abruptness = 12;

    /// <summary>The rank and the signs. The zeros come after the negative eigenvalues.</summary>
    public Conditioning Conditioning { get; private init; }

    /// <summary>
    /// How many of the zeros a square root clears. It does not magnify the others, so it keeps them in case they are real.
    /// </summary>
    public int Certain { get; private init; }

    /// <summary>The smallest eigenvalue of the scaled matrix.</summary>
    public double Smallest { get; private init; }

    /// <summary>No eigenvalue of the scaled matrix above this is zero, if its entries are as fine as their type.</summary>
    [MethodImpl(Inline)]
    public static double Largest<T>(int order)
        where T : unmanaged, IFloatingPointIeee754<T> =>
        (2 * EntryRoundings * Precision<T>.Widen(Precision<T>.Epsilon) * Math.Sqrt(order))
        + (SolverRoundings * Precision<double>.Epsilon * order);

    /// <summary>Judges a matrix whose entries came as <typeparamref name="T"/>, divided by units on both sides.</summary>
    /// <param name="a">The matrix, with both triangles.</param>
    /// <param name="units">The units of the rows. They become those in which the zeros are the smallest eigenvalues.</param>
    /// <param name="known">A relative error that the entries have.</param>
    /// <param name="suspected">A relative error that they may have.</param>
    /// <param name="workspace">Scratch and threads.</param>
    [MethodImpl(Hot)]
    public static ZeroEigenvalues Find<T>(
        ReadOnlySpan2D<double> a, Span<double> units, double known, double suspected, Workspace workspace)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        int order = a.Height;
        if (order == 0) return new() { Conditioning = new() { Condition = 1 } };
        using Scope scope = Workspace.Enter(workspace);
        Span<double> values = scope.Rent<double>(order), noisy = scope.Rent<double>(order);
        Span<double> noiseUnits = scope.Rent<double>(order);
        (double longestRow, double frobenius) = ScaledValues(a, units, values, workspace);

        // Errors of random signs have about the norm of a row of them. Only those that conspire reach the Frobenius norm.
        double norm = Vectors.MaxAbs<double>(values), epsilon = Precision<T>.Widen(Precision<T>.Epsilon);
        double likely = (2 * Math.Max(known, EntryRoundings * epsilon) * longestRow)
            + (SolverRoundings * Precision<double>.Epsilon * frobenius);
        double possible = likely + Math.Max(known * frobenius, 4 * order * epsilon * norm);

        // If rounding alone has given a definite matrix eigenvalues of the wrong sign, they show how large it is.
        Places zeros = Within(values, WrongSide(values) <= possible ? Math.Max(likely, 2 * WrongSide(values)) : likely);
        if (suspected <= epsilon || zeros.Count == order) return Describe(values, zeros, zeros.Count);

        units.CopyTo(noiseUnits);
        EntryNoise noise = EntryNoise.Measure<T>(a, noiseUnits, suspected);
        ScaledValues(a, noiseUnits, noisy, workspace);
        bool isShown = zeros.Start > 0 && zeros.End < order && ExplainsWrongSide(noisy, noise);
        Places all = isShown
            ? zeros.With(Within(noisy, Math.Max(2 * WrongSide(noisy), EntryErrors * noise.Entry)))
            : BelowGap(values, noisy, zeros, noise);
        if (all.Count > zeros.Count) noiseUnits.CopyTo(units);

        // The noise of floats is so small that clearing it costs the square of the root nothing that a float could hold.
        bool isCertain = (isShown || EntryNoise.IsOfFloats(suspected)) && IsApart(values, noisy, all);
        return Describe(values, all, isCertain ? all.Count : zeros.End - all.Start);
    }

    [MethodImpl(Inline)]
    private static double WrongSide(ReadOnlySpan<double> values) => Math.Min(-values[0], values[^1]);

    // Errors seldom conspire, so more than random ones would do is believed only far below all other eigenvalues.
    [MethodImpl(Hot)]
    private static bool ExplainsWrongSide(ReadOnlySpan<double> noisy, EntryNoise noise)
    {
        double wrongSide = WrongSide(noisy);
        return wrongSide <= noise.Likely
            || (wrongSide <= noise.Possible && Gap(noisy, Within(noisy, 2 * wrongSide)) >= WideGap);
    }

    // Grows the zeros by the next smallest eigenvalue while noise explains it, and returns the last cluster that stood apart.
    [MethodImpl(Hot)]
    private static Places BelowGap(ReadOnlySpan<double> values, ReadOnlySpan<double> noisy, Places zeros, EntryNoise noise)
    {
        Places found = zeros;
        for (Places cluster = zeros.Grown(noisy); cluster.Count < values.Length; cluster = cluster.Grown(noisy))
        {
            bool hasBothSigns = cluster.Start < zeros.Start && cluster.End > zeros.End;
            if (cluster.Largest(noisy) > (hasBothSigns ? noise.Likely : Math.Min(noise.Likely, EntryErrors * noise.Entry))) break;
            if ((hasBothSigns || cluster.Count - zeros.Count <= MostOfOneSign) && IsApart(values, noisy, cluster))
                found = cluster;
        }

        return found;
    }

    // A spectrum that decays fast but smoothly has wide steps too, so a gap must also be wider than the step after it.
    [MethodImpl(Hot)]
    private static bool IsApart(ReadOnlySpan<double> values, ReadOnlySpan<double> noisy, Places cluster)
    {
        if (cluster.Count == values.Length) return false;
        double gap = Gap(values, cluster), wide = Math.Max(WideGap, Abruptness * Gap(values, cluster.Grown(values)));

        // Fixed decimals narrow the gap on a unit diagonal. But some must be left there, or it is only a gap between units.
        return gap >= wide || (gap >= wide / 5 && Gap(noisy, cluster) >= wide);
    }

    // The factor from a cluster to the next eigenvalue, or 1 if either is missing.
    [MethodImpl(Hot)]
    private static double Gap(ReadOnlySpan<double> values, Places cluster) =>
        cluster.Count == 0 || cluster.Count == values.Length ? 1
        : cluster.Grown(values).Largest(values) / cluster.Largest(values);

    // The largest eigenvalue is never among them, unless the matrix is zero.
    [MethodImpl(Hot)]
    private static Places Within(ReadOnlySpan<double> values, double level)
    {
        level = Math.Min(level, Vectors.MaxAbs(values) / 2);
        (int start, int end) = (0, values.Length);
        while (start < end && values[start] < -level) start++;
        while (start < end && values[end - 1] > level) end--;
        return new(start, end);
    }

    [MethodImpl(Hot)]
    private static ZeroEigenvalues Describe(ReadOnlySpan<double> values, Places zeros, int certain)
    {
        int rank = values.Length - zeros.Count;
        double least = Math.Min(zeros.Below(values), zeros.Above(values));
        double condition = rank > 0 ? Vectors.MaxAbs(values) / least : 1;
        return new()
        {
            Conditioning = new() { Rank = rank, Nullity = zeros.Count, NegativeEigenvalues = zeros.Start, Condition = condition },
            Certain = certain,
            Smallest = values[0],
        };
    }

    [MethodImpl(Hot)]
    private static (double LongestRow, double Frobenius) ScaledValues(
        ReadOnlySpan2D<double> a, ReadOnlySpan<double> units, Span<double> values, Workspace workspace)
    {
        using Scope scope = Workspace.Enter(workspace);
        Span2D<double> scaled = scope.RentMatrix<double>(units.Length, units.Length);
        Span<double> reciprocals = scope.Rent<double>(units.Length);
        for (int i = 0; i < units.Length; i++) reciprocals[i] = 1 / units[i];
        (double longest, double sum) = (0, 0);
        Poller poller = default;
        for (int i = 0; i < units.Length; i++)
        {
            poller.Count(units.Length);
            Span<double> row = scaled.GetRowSpan(i);
            Vectors.MultiplyEach(a.GetRowSpan(i), reciprocals, row);
            Vectors.Scale(reciprocals[i], row, row);
            double square = Vectors.Dot<double>(row, row);
            (longest, sum) = (Math.Max(longest, square), sum + square);
        }

        SymmetricEigen.Values<double>(scaled, values, workspace, Cancellation.Current);
        return (Math.Sqrt(longest), Math.Sqrt(sum));
    }

    // A run of ascending eigenvalues, with only negative ones before it and only positive ones after it.
    private readonly record struct Places(int Start, int End)
    {
        public int Count => End - Start;

        public Places With(Places other) => new(Math.Min(Start, other.Start), Math.Max(End, other.End));

        public Places Grown(ReadOnlySpan<double> values) =>
            Below(values) < Above(values) ? new(Start - 1, End) : new(Start, End + 1);

        public double Largest(ReadOnlySpan<double> values) => Math.Max(Math.Abs(values[Start]), Math.Abs(values[End - 1]));

        public double Below(ReadOnlySpan<double> values) => Start > 0 ? -values[Start - 1] : double.PositiveInfinity;

        public double Above(ReadOnlySpan<double> values) => End < values.Length ? values[End] : double.PositiveInfinity;
    }
}
