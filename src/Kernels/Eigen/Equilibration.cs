namespace FastSketch.Kernels;

/// <summary>Finds the unit that each row of a symmetric matrix is measured in.</summary>
internal static class Equilibration
{
    /// <summary>Copies a lower triangle to both triangles of a matrix in scratch. NaN and infinity are refused.</summary>
    [MethodImpl(Hot)]
    public static unsafe Span2D<double> Widen<T>(ReadOnlySpan2D<T> a, Scope scope)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        fixed (T* pin = a) Magnitudes.LargestInLower<T>(new(a), nameof(a));
        Span2D<double> wide = scope.RentMatrix<double>(a.Height, a.Height);
        Poller poller = default;
        for (int i = 0; i < a.Height; poller.Count(++i))
        {
            ReadOnlySpan<T> source = a.GetRowSpan(i);
            Span<double> row = wide.GetRowSpan(i);
            for (int j = 0; j <= i; j++) row[j] = Precision<T>.Widen(source[j]);
        }

        Matrices.MirrorLower(wide);
        return wide;
    }

    /// <summary>
    /// Finds units d with |aᵢⱼ| ≤ dᵢ·dⱼ. Each starts as the root of its row's largest entry, and is lowered as far as the others
    /// allow, from the largest diagonal entry down. For a semidefinite matrix that leaves the roots of the diagonal. Both
    /// triangles are read.
    /// </summary>
    /// <returns>The ratio of the largest squared unit to the smallest.</returns>
    [MethodImpl(Hot)]
    public static double FindUnits(ReadOnlySpan2D<double> a, Span<double> units, Workspace workspace)
    {
        using Scope scope = Workspace.Enter(workspace);
        Span<double> reciprocals = scope.Rent<double>(units.Length), quotients = scope.Rent<double>(units.Length);
        Span<int> order = scope.Rent<int>(units.Length);
        for (int i = 0; i < units.Length; i++) (order[i], quotients[i]) = (i, -Math.Abs(a[i, i]));
        quotients.Sort(order);

        Poller poller = default;
        for (int i = 0; i < units.Length; i++)
        {
            poller.Count(units.Length);
            double largest = Vectors.MaxAbs(a.GetRowSpan(i));
            reciprocals[i] = largest > 0 ? 1 / Math.Sqrt(largest) : 0;
        }

        (double least, double most) = (double.PositiveInfinity, 0);
        foreach (int i in order)
        {
            poller.Count(units.Length);
            Vectors.MultiplyEach(a.GetRowSpan(i), reciprocals, quotients);
            units[i] = Math.Max(Math.Sqrt(Math.Abs(a[i, i])), Vectors.MaxAbs<double>(quotients));
            if (units[i] == 0) continue;
            reciprocals[i] = 1 / units[i];
            (least, most) = (Math.Min(least, units[i]), Math.Max(most, units[i]));
        }

        // Any unit suits a row of zeros. The smallest keeps it from adding to the spread.
        if (most == 0) least = most = 1;
        units.Replace(0, least);
        return most / least * (most / least);
    }
}
