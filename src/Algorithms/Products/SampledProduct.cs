namespace FastSketch.Algorithms;

/// <summary>
/// Matrix products to a stated accuracy, from a random sample of their terms, or exactly where that is cheaper.
/// </summary>
/// <remarks>
/// <para>
/// A product a·b is the sum of the terms aₖ·bₖᵀ, column k of a times row k of b. Heavy terms are added as they are, and the
/// others are drawn with replacement and scaled so that the sum is unbiased (Drineas, Kannan and Mahoney, 2006).
/// </para>
/// <para>
/// Each operand may be dense or sparse. The route depends on shapes and data, and the bits also on the seed; neither
/// depends on the thread count. Scratch is some 50 bytes per term, plus panels. With a workspace, a call allocates nothing
/// after the first of its shape and accuracy.
/// </para>
/// </remarks>
public static class SampledProduct
{
    /// <summary>Computes <c>c ≈ a·b</c>. Allocates nothing once the workspace has seen the shape.</summary>
    /// <typeparam name="T"><see cref="float"/> or <see cref="double"/>.</typeparam>
    /// <param name="a">The left operand: m × k, or k × m if transposed.</param>
    /// <param name="b">The right operand: k × n, or n × k if transposed.</param>
    /// <param name="c">The destination, m × n.</param>
    /// <param name="accuracy">The error allowed, or the number of samples.</param>
    /// <param name="seed">Fixes the draws.</param>
    /// <param name="transpose">Which operands are transposed.</param>
    /// <param name="workspace">Scratch and threads; without one, pooled scratch and the caller's thread.</param>
    /// <param name="cancellationToken">Stops the call.</param>
    /// <returns>What ran, with its bound.</returns>
    /// <exception cref="ArgumentException">
    /// The shapes do not fit, the destination overlaps an operand, an entry is NaN or infinite, or supplied probabilities
    /// are not valid. Nothing has been written then.
    /// </exception>
    /// <exception cref="OperationCanceledException">The token was cancelled.</exception>
    [MethodImpl(Inline)]
    public static ProductResult Multiply<T>(
        MatrixOperand<T> a, MatrixOperand<T> b, Span2D<T> c, Accuracy accuracy, long seed,
        Transpose transpose = Transpose.None, Workspace? workspace = null, CancellationToken cancellationToken = default)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        // A small dense product takes less time than describing it does.
        int terms = (transpose & Transpose.A) == 0 ? a.Entries.Columns : a.Entries.Rows;
        bool small = !a.LacksEntries && !b.LacksEntries && ProductCosts.IsTrivial<T>(c.Height, c.Width, terms);
        bool plain = !accuracy.Demands(terms) && !accuracy.Probabilities.IsSupplied && !cancellationToken.IsCancellationRequested;
        return small && plain && Dense.MultiplyIfFinite(a.Entries, b.Entries, c, transpose, workspace)
            ? ProductResult.Exact(terms)
            : MultiplyAny(a, b, c, accuracy, seed, transpose, workspace, cancellationToken);
    }

    /// <summary>
    /// Computes the symmetric <c>c ≈ aᵀ·a</c> or <c>c ≈ a·aᵀ</c>, at half the work and with both triangles filled. Allocates
    /// nothing once the workspace has seen the shape.
    /// </summary>
    /// <typeparam name="T"><see cref="float"/> or <see cref="double"/>.</typeparam>
    /// <param name="a">The operand.</param>
    /// <param name="c">The square destination.</param>
    /// <param name="accuracy">The error allowed, or the number of samples.</param>
    /// <param name="seed">Fixes the draws.</param>
    /// <param name="transpose"><see cref="Transpose.A"/> for aᵀ·a, <see cref="Transpose.B"/> for a·aᵀ.</param>
    /// <param name="workspace">Scratch and threads; without one, pooled scratch and the caller's thread.</param>
    /// <param name="cancellationToken">Stops the call.</param>
    /// <inheritdoc cref="Multiply" path="/returns|/exception"/>
    [MethodImpl(Hot)]
    public static ProductResult Gram<T>(
        MatrixOperand<T> a, Span2D<T> c, Accuracy accuracy, long seed,
        Transpose transpose = Transpose.A, Workspace? workspace = null, CancellationToken cancellationToken = default)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        using var watch = Cancellation.Watch(cancellationToken);
        using var read = MatrixOperand<T>.Read(a);
        return Run(TermSum<T>.Gram(a, transpose), c, accuracy, seed, workspace);
    }

    /// <summary>
    /// Finds thin factors with <c>C·R ≈ a·b</c>: scaled columns of a and the matching rows of b. They are the point here, so
    /// terms are sampled whenever fewer than all suffice. Allocates nothing once the factors have the capacity.
    /// </summary>
    /// <remarks>
    /// Only a relative accuracy forms the product, in scratch. Without it, <see cref="ProductResult.ErrorEstimate"/> errs high.
    /// </remarks>
    /// <typeparam name="T"><see cref="float"/> or <see cref="double"/>.</typeparam>
    /// <param name="a">The left operand: m × k, or k × m if transposed.</param>
    /// <param name="b">The right operand: k × n, or n × k if transposed.</param>
    /// <param name="factors">The destination, which takes the shape of the result.</param>
    /// <param name="accuracy">The error allowed, or the number of samples.</param>
    /// <param name="seed">Fixes the draws. With a number of samples, they are those of <see cref="Multiply"/>.</param>
    /// <param name="transpose">Which operands are transposed.</param>
    /// <param name="workspace">Scratch and threads; without one, pooled scratch and the caller's thread.</param>
    /// <param name="cancellationToken">Stops the call.</param>
    /// <inheritdoc cref="Multiply" path="/returns|/exception"/>
    [MethodImpl(Hot)]
    public static ProductResult Factor<T>(
        MatrixOperand<T> a, MatrixOperand<T> b, SampledFactors<T> factors, Accuracy accuracy, long seed,
        Transpose transpose = Transpose.None, Workspace? workspace = null, CancellationToken cancellationToken = default)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        ArgumentNullException.ThrowIfNull(factors);
        using var watch = Cancellation.Watch(cancellationToken);
        using var write = factors.Guard.Write(cancellationToken);
        using var read = MatrixOperand<T>.Read(a, b);
        var sum = TermSum<T>.Of(a, b, transpose);
        factors.RequireDisjoint(sum);
        accuracy.Probabilities.Check(sum.Count);
        using Scope scope = Workspace.Enter(workspace);
        if (CanSample(sum, accuracy))
        {
            Span2D<T> product = accuracy.IsRelative ? scope.RentMatrix<T>(sum.Rows, sum.Columns) : default;
            var run = new ProductRun<T>(scope, sum, accuracy, savesTime: false);
            if (run.Sample(product, seed) is { } result)
            {
                int capacity = result.IsExact ? run.Selection.Count : result.Samples;
                factors.Fill(sum, run.Selection.Terms, run.Selection.Scales, capacity, scope.Workspace);
                return result;
            }
        }

        sum.RequireFinite();
        sum.RentAll(scope, out Span<int> terms, out Span<T> ones);
        factors.Fill(sum, terms, ones, sum.Count, scope.Workspace);
        return ProductResult.Exact(sum.Count);
    }

    [MethodImpl(Hot)]
    internal static ProductResult Run<T>(
        in TermSum<T> sum, Span2D<T> c, in Accuracy accuracy, long seed, Workspace? workspace)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        sum.RequireDestination(c, nameof(c));

        // A probability of 0 is valid only for a term that is zero, and it takes the norms to tell.
        bool mustLook = accuracy.Probabilities.Check(sum.Count) || accuracy.Demands(sum.Count);
        if (CanSample(sum, accuracy) && (mustLook || MayPay(sum, accuracy, workspace)))
            return Sample(sum, c, accuracy, seed, savesTime: true, workspace);
        sum.SumAllIfFinite(c, workspace);
        return ProductResult.Exact(sum.Count);
    }

    [MethodImpl(Inline)]
    internal static bool CanSample<T>(in TermSum<T> sum, in Accuracy accuracy)
        where T : unmanaged, IFloatingPointIeee754<T> =>
        accuracy.Kind != AccuracyKind.Exact && sum.Count > 0 && sum.Rows > 0 && sum.Columns > 0;

    [MethodImpl(Standalone)]
    internal static ProductResult Sample<T>(
        in TermSum<T> sum, Span2D<T> c, in Accuracy accuracy, long seed, bool savesTime, Workspace? workspace)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        using (Scope scope = Workspace.Enter(workspace))
        {
            if (new ProductRun<T>(scope, sum, accuracy, savesTime).Sample(c, seed) is { } result) return result;
        }

        sum.SumAll(c, workspace);
        return ProductResult.Exact(sum.Count);
    }

    [MethodImpl(Standalone)]
    private static ProductResult MultiplyAny<T>(
        MatrixOperand<T> a, MatrixOperand<T> b, Span2D<T> c, Accuracy accuracy, long seed,
        Transpose transpose, Workspace? workspace, CancellationToken token)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        using var watch = Cancellation.Watch(token);
        using var read = MatrixOperand<T>.Read(a, b);
        return Run(TermSum<T>.Of(a, b, transpose), c, accuracy, seed, workspace);
    }

    [MethodImpl(Inline)]
    private static bool MayPay<T>(in TermSum<T> sum, in Accuracy accuracy, Workspace? workspace)
        where T : unmanaged, IFloatingPointIeee754<T> =>
        accuracy.Kind != AccuracyKind.Samples
        && !ProductCosts.IsTrivial<T>(sum.Rows, sum.Columns, sum.Count)
        && ProductForecast<T>.MayPay(sum, accuracy, workspace);
}
