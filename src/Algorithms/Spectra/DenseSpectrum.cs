namespace FastSketch.Algorithms;

/// <summary>The lowest eigenpairs from the whole decomposition, which is redone in each row's unit if that helps.</summary>
internal static class DenseSpectrum
{
    // Below this spread of the diagonal, the matrix determines its eigenvalues hardly better than the usual solver finds them.
    private const double HarmlessSpread = 1024;

    // The graded solver takes five to twenty times as long. Above this order, where that is seconds, it is by default spared
    // while six digits are sure.
    private const int CheapOrder = 500;
    private const double EnoughForLarge = 1e-6;

    /// <param name="a">The matrix, with both triangles, in scratch.</param>
    /// <param name="zeros">How many of its lowest eigenvalues are known to be zero, with none below them.</param>
    /// <param name="wanted">The destinations.</param>
    /// <param name="options">Only the tolerance counts.</param>
    /// <param name="workspace">Where the call runs.</param>
    [MethodImpl(Hot)]
    public static EigenResult Lowest<T>(
        Span2D<double> a, int zeros, WantedPairs<T> wanted, EigenOptions options, Workspace workspace)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        using Scope scope = Workspace.Enter(workspace);
        int order = a.Height;
        Span<double> values = scope.Rent<double>(order), errors = scope.Rent<double>(order), units = scope.Rent<double>(order);
        Span2D<double> vectors = wanted.Vectors.IsEmpty ? default : scope.RentMatrix<double>(order, order);
        if (vectors.IsEmpty) SymmetricEigen.Values<double>(a, values, workspace, Cancellation.Current);
        else SymmetricEigen.Decompose(a, values, vectors, workspace, Cancellation.Current);
        double norm = Vectors.MaxAbs<double>(values), goal = Goal<T>(options, order);
        if (!T.IsFinite(Precision<T>.Of(norm))) MatrixFunctions.ThrowBeyondRange<T>();
        errors.Fill(GradedEigen.Rounding(order) * norm);

        bool fallsShort = false, isRanked = true;
        for (int i = zeros; i < wanted.Count; i++) fallsShort |= errors[i] > goal * Math.Abs(values[i]);
        if (fallsShort && Equilibration.FindUnits(a, units, workspace) > HarmlessSpread)
        {
            GradedEigen.Decompose(a, units, goal / order, values, vectors, errors, workspace);

            // The whole spectrum is the same in any order, but a part of it is not.
            int ranked = new WantedPairs<double>(values, default, errors).BoundByRank(workspace);
            isRanked = ranked >= wanted.Count || wanted.Count == order || wanted.Count <= zeros;
        }

        // None is below zero, so raising one to it only brings it nearer.
        for (int i = 0; i < order && zeros > 0; i++) values[i] = i < zeros ? 0 : Math.Max(0, values[i]);
        errors[..zeros].Clear();
        wanted.CopyFrom(new(values, vectors, errors));
        StopReason reason = isRanked ? StopReason.Converged : StopReason.RangeOfScales;
        return wanted.Summarize(wanted.Narrowed(new() { Converged = isRanked, StopReason = reason, NormEstimate = norm }));
    }

    /// <summary>The share of a value that its error may have before a slower method is worth its time.</summary>
    [MethodImpl(Hot)]
    public static double Goal<T>(EigenOptions options, int order) =>
        Math.Max(options.Resolve<T>(0).Tolerance, options.Tolerance is null && order > CheapOrder ? EnoughForLarge : 0);
}
