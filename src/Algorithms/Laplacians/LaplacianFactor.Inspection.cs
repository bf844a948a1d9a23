using FastSketch.Sparse;

namespace FastSketch.Algorithms;

public sealed partial class LaplacianFactor<T>
{
    // Splitting stops short of needing tens of gigabytes.
    private const long MaxSplitEntries = 1L << 30;

    /// <summary>
    /// The order of U: <see cref="Rows"/>, unless M has a positive entry off its diagonal. U then factors M's double cover,
    /// of twice the order, in which such an entry joins row i to row <see cref="Rows"/> + j.
    /// </summary>
    public int Vertices => Prepared.HasApproximate ? Prepared.Approximate.Vertices : Rows;

    /// <summary>
    /// Writes the order of elimination: row k of U belongs to row <c>permutation[k]</c> of M. Allocates nothing.
    /// </summary>
    /// <param name="permutation">The destination, of <see cref="Vertices"/> entries.</param>
    /// <exception cref="ArgumentException">The length is wrong.</exception>
    /// <exception cref="InvalidOperationException">The factor is disposed, or the last factorization did not finish.</exception>
    [MethodImpl(Hot)]
    public void GetPermutation(Span<int> permutation)
    {
        using var read = Hold();
        RequireTriangular();
        Require.Length(permutation, Vertices);
        if (Prepared.HasApproximate) Prepared.Approximate.GetPermutation(permutation);
        else Prepared.Direct.Factor.GetPermutation(permutation);
    }

    /// <summary>
    /// Writes the upper triangular U, in the order of <see cref="GetPermutation"/>. In an approximate factor, the last row of
    /// each component without an edge to the ground is zero; a direct one grounds them. Allocates nothing if the destination's
    /// capacity is at least <see cref="NonZeros"/>.
    /// </summary>
    /// <param name="destination">The destination, which takes the shape of U.</param>
    /// <exception cref="ArgumentException">The destination is the matrix that was factored.</exception>
    /// <exception cref="InvalidOperationException">The factor is disposed, or the last factorization did not finish.</exception>
    [MethodImpl(Hot)]
    public void GetUpper(CsrMatrix<T> destination)
    {
        ArgumentNullException.ThrowIfNull(destination);
        using var write = destination.Guard.Write();
        using var read = Hold();
        RequireTriangular();
        RequireSparse.Distinct(destination, Matrix, otherName: "the matrix");
        if (Prepared.HasApproximate) Prepared.Approximate.GetUpper(destination);
        else Prepared.Direct.Factor.GetUpper(destination);
    }

    /// <summary>
    /// Measures how close the factor is to the matrix that was factored, at the cost of several solves. Allocates nothing.
    /// </summary>
    /// <param name="options">The settings of Lanczos, whose tolerance is 10⁻⁴ by default here.</param>
    /// <param name="workspace">Where the call runs.</param>
    /// <param name="cancellationToken">Checked in every iteration.</param>
    /// <exception cref="InvalidOperationException">The factor is disposed, or the last factorization did not finish.</exception>
    /// <exception cref="OperationCanceledException">The call was cancelled.</exception>
    [MethodImpl(Hot)]
    public FactorQuality MeasureQuality(
        EigenOptions options = default, Workspace? workspace = null, CancellationToken cancellationToken = default)
    {
        using var watch = Cancellation.Watch(cancellationToken);
        using var read = Hold(cancellationToken);
        RequireTriangular();
        if (!Prepared.HasApproximate) return new FactorQuality { SmallestEstimate = 1, LargestEstimate = 1, Converged = true };

        using Scope scope = Workspace.Enter(workspace);
        var inverse = new Factorization<T>.Preconditioned(Prepared.Approximate, scope);
        options = options with { Tolerance = options.Tolerance ?? 1e-4, IsEstimate = true };
        Span<double> high = scope.Rent<double>(1), low = scope.Rent<double>(1);
        workspace = scope.Workspace;
        EigenResult top = Lanczos.Eigenvalues(inverse, high, SpectrumEnd.Largest, options, workspace, cancellationToken);
        EigenResult bottom = Lanczos.Eigenvalues(inverse, low, SpectrumEnd.Smallest, options, workspace, cancellationToken);
        return new FactorQuality
        {
            SmallestEstimate = inverse.HasCutVertex ? 0 : 1 / high[0],

            // What was measured has the leaks too, and they can outweigh the lightest edges by any factor.
            LargestEstimate = Prepared.Approximate.Leaks ? double.PositiveInfinity : 1 / Math.Max(low[0], 0),
            Converged = top.Converged && bottom.Converged,
        };
    }

    /// <summary>
    /// Factors again with twice the <see cref="LaplacianOptions.Split"/> for as long as the measured deviation exceeds a limit.
    /// <see cref="Options"/> keeps the split that was reached. Allocates as the factor grows.
    /// </summary>
    /// <param name="deviation">The limit for <see cref="FactorQuality.DeviationEstimate"/>, such as ½.</param>
    /// <param name="workspace">Where the call runs.</param>
    /// <param name="cancellationToken">Checked throughout.</param>
    /// <returns>
    /// The last measurement. It misses the limit if the split would pass 4096, or 2³⁰ over the matrix's entries; or if no
    /// split can lower <see cref="FactorQuality.LargestEstimate"/> enough, as the matrix is singular to within rounding where
    /// the factor is not.
    /// </returns>
    /// <exception cref="ArgumentOutOfRangeException">The limit is not positive.</exception>
    /// <exception cref="InvalidOperationException">The factor is disposed, or the last factorization did not finish.</exception>
    /// <exception cref="OperationCanceledException">The call was cancelled.</exception>
    [MethodImpl(Hot)]
    public FactorQuality RefactorToQuality(
        double deviation, Workspace? workspace = null, CancellationToken cancellationToken = default)
    {
        Require.Positive(deviation);
        while (true)
        {
            FactorQuality quality = MeasureQuality(new() { Seed = Options.Seed }, workspace, cancellationToken);
            int split = 2 * Options.PlanFor(Rows).Split;
            bool affordable = split <= LaplacianOptions.MaxSplit && (long)split * Matrix.NonZeros <= MaxSplitEntries;

            // No split undoes a raised pivot, or makes a matrix that falls short of dominance positive.
            bool topIsFixed = Prepared.Approximate.PivotRaise > 1 + deviation || double.IsInfinity(quality.LargestEstimate);
            double curable = topIsFixed ? 1 - quality.SmallestEstimate : quality.DeviationEstimate;
            if (curable <= deviation || !affordable || Options.Rule == EliminationRule.Exact) return quality;
            Rebuild(Matrix, split, workspace, cancellationToken);
        }
    }

    [MethodImpl(Inline)]
    private void RequireTriangular()
    {
        if (Prepared.HasApproximate || (Method == SolveMethod.Direct && !IsIndefinite)) return;
        throw new InvalidOperationException(IsIndefinite
            ? "The matrix is indefinite, so it has no Cholesky factor."
            : "The preconditioner is the matrix's diagonal, so there is no triangular factor.");
    }
}
