namespace FastSketch.Algorithms;

/// <summary>The destinations of a search for eigenpairs. The vectors, which are columns, may be empty.</summary>
[method: MethodImpl(Inline)]
internal readonly ref struct WantedPairs<T>(Span<T> values, Span2D<T> vectors, Span<T> bounds)
    where T : unmanaged, IFloatingPointIeee754<T>
{
    public readonly Span<T> Values = values, Bounds = bounds;
    public readonly Span2D<T> Vectors = vectors;

    public int Count { [MethodImpl(Inline)] get => Values.Length; }

    /// <summary>Checks destinations of which the vectors and the bounds may be left out.</summary>
    [MethodImpl(Hot)]
    public static void Require(Span<T> values, Span2D<T> vectors, Span<T> errorBounds, int order, int available)
    {
        if (values.Length > available)
            throw new ArgumentException($"values has {values.Length} entries, but there are only {available}.", nameof(values));
        if (vectors.Height > 0 || vectors.Width > 0) Kernels.Require.Shape<T>(vectors, order, values.Length);
        if (!errorBounds.IsEmpty) Kernels.Require.Length(errorBounds, values.Length);
        Kernels.Require.Disjoint<T>(vectors, values.AsRow(), otherName: nameof(values));
        Kernels.Require.Disjoint<T>(vectors, errorBounds.AsRow(), otherName: nameof(errorBounds));
        Kernels.Require.Disjoint(errorBounds, values);
    }

    /// <summary>Takes the first of some pairs that were found in <see cref="double"/>.</summary>
    [MethodImpl(Hot)]
    public void CopyFrom(WantedPairs<double> found)
    {
        for (int i = 0; i < Count; i++)
            (Values[i], Bounds[i]) = (Precision<T>.Of(found.Values[i]), Precision<T>.Of(found.Bounds[i]));
        Poller poller = default;
        for (int row = 0; row < Vectors.Height && Count > 0; row++)
        {
            poller.Count(Count);
            for (int i = 0; i < Count; i++) Vectors[row, i] = Precision<T>.Of(found.Vectors[row, i]);
        }
    }

    /// <summary>
    /// Widens the bounds of ascending values to hold for the eigenvalue of each rank. One that is known only roughly may lie on
    /// either side of a sharp one, and then takes its place.
    /// </summary>
    /// <param name="workspace">Where the call runs.</param>
    /// <param name="floor">How low the eigenvalues that are not among these may lie.</param>
    /// <returns>How many values come before the first that loses all its digits in this way.</returns>
    [MethodImpl(Hot)]
    public int BoundByRank(Workspace workspace, double floor = double.PositiveInfinity)
    {
        using Scope scope = Workspace.Enter(workspace);
        Span<T> lows = scope.Rent<T>(Count), highs = scope.Rent<T>(Count);
        for (int i = 0; i < Count; i++) (lows[i], highs[i]) = (Values[i] - Bounds[i], Values[i] + Bounds[i]);
        lows.Sort();
        highs.Sort();
        int ranked = Count;
        for (int i = Count - 1; i >= 0; i--)
        {
            T bound = T.Max(Values[i] - T.Min(lows[i], Precision<T>.Of(floor)), highs[i] - Values[i]), size = T.Abs(Values[i]);
            if (Bounds[i] + Bounds[i] < size && size <= bound) ranked = i;
            Bounds[i] = T.Max(Bounds[i], bound);
        }

        return ranked;
    }

    /// <summary>Gives a result the largest of the bounds, absolute and relative.</summary>
    [MethodImpl(Hot)]
    public EigenResult Summarize(EigenResult result)
    {
        (double largest, double share) = (0, 0);
        for (int i = 0; i < Count; i++)
        {
            (double bound, double value) = (Precision<T>.Widen(Bounds[i]), Precision<T>.Widen(Values[i]));
            (largest, share) = (Math.Max(largest, bound), Math.Max(share, EigenResult.Share(bound, value)));
        }

        return result with { ErrorBound = largest, RelativeErrorBound = share };
    }

    /// <summary>Adds to bounds that were found in <see cref="double"/> what rounding the values to their type has lost.</summary>
    [MethodImpl(Hot)]
    public EigenResult Narrowed(EigenResult result)
    {
        if (Precision<T>.IsDouble) return result;
        for (int i = 0; i < Bounds.Length; i++) Bounds[i] += Precision<T>.Epsilon * (T.Abs(Values[i]) + Bounds[i]);
        return result with
        {
            ErrorBound = result.ErrorBound + Precision<T>.Widen(Precision<T>.Epsilon * Kernels.Vectors.MaxAbs<T>(Values)),
            RelativeErrorBound = Math.Min(1, result.RelativeErrorBound + Precision<float>.Epsilon),
        };
    }
}
