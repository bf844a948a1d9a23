using FastSketch.Sparse;

namespace FastSketch.Algorithms;

/// <summary>Matrix products by projection, <c>a·b ≈ (a·Sᵀ)(S·b)</c>, or exactly where that is cheaper (Sarlós, 2006).</summary>
/// <remarks>
/// The result is unbiased. Its bound is in the Frobenius norm and covers the sketching, not rounding. Its estimate has an
/// unbiased square for a Gaussian sketch, and errs high for the others. Scratch holds the sketches of the operands.
/// </remarks>
public static class SketchedProduct
{
    /// <summary>Computes <c>c ≈ a·b</c>. Allocates nothing once the workspace has seen the shape and the accuracy.</summary>
    /// <typeparam name="T"><see cref="float"/> or <see cref="double"/>.</typeparam>
    /// <param name="a">The left operand: m × k, or k × m if transposed.</param>
    /// <param name="b">The right operand: k × n, or n × k if transposed.</param>
    /// <param name="c">The destination, m × n.</param>
    /// <param name="kind">The distribution of S.</param>
    /// <param name="accuracy">
    /// <see cref="Accuracy.Frobenius"/>, or <see cref="Accuracy.Samples"/> for the rows of S, which is then used whenever it
    /// has fewer than k.
    /// </param>
    /// <param name="seed">The seed of the <see cref="Sketch"/>.</param>
    /// <param name="transpose">Which operands are transposed.</param>
    /// <param name="workspace">Scratch and threads; without one, pooled scratch and the caller's thread.</param>
    /// <param name="cancellationToken">Stops the call.</param>
    /// <returns>What ran, with its bound. <see cref="ProductResult.Samples"/> is the number of rows of S.</returns>
    /// <exception cref="ArgumentException">
    /// The shapes do not fit, the destination overlaps an operand, an entry is not finite, or the accuracy is relative or
    /// spectral. Nothing has been written then.
    /// </exception>
    [MethodImpl(Hot)]
    public static ProductResult Multiply<T>(
        MatrixOperand<T> a, MatrixOperand<T> b, Span2D<T> c, SketchKind kind, Accuracy accuracy, long seed,
        Transpose transpose = Transpose.None, Workspace? workspace = null, CancellationToken cancellationToken = default)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        using var watch = Cancellation.Watch(cancellationToken);
        using var read = MatrixOperand<T>.Read(a, b);
        return Run(TermSum<T>.Of(a, b, transpose), c, kind, accuracy, seed, workspace, cancellationToken);
    }

    /// <summary>
    /// Computes the symmetric <c>c ≈ aᵀ·a</c> or <c>c ≈ a·aᵀ</c> from one sketch. Allocates nothing once the workspace has seen
    /// the shape and the accuracy.
    /// </summary>
    /// <typeparam name="T"><see cref="float"/> or <see cref="double"/>.</typeparam>
    /// <param name="a">The operand.</param>
    /// <param name="c">The square destination.</param>
    /// <param name="kind">The distribution of S.</param>
    /// <param name="accuracy"><see cref="Accuracy.Frobenius"/>, or <see cref="Accuracy.Samples"/> for the rows of S.</param>
    /// <param name="seed">The seed of the <see cref="Sketch"/>.</param>
    /// <param name="transpose"><see cref="Transpose.A"/> for aᵀ·a, <see cref="Transpose.B"/> for a·aᵀ.</param>
    /// <param name="workspace">Scratch and threads; without one, pooled scratch and the caller's thread.</param>
    /// <param name="cancellationToken">Stops the call.</param>
    /// <inheritdoc cref="Multiply" path="/returns|/exception"/>
    [MethodImpl(Hot)]
    public static ProductResult Gram<T>(
        MatrixOperand<T> a, Span2D<T> c, SketchKind kind, Accuracy accuracy, long seed,
        Transpose transpose = Transpose.A, Workspace? workspace = null, CancellationToken cancellationToken = default)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        using var watch = Cancellation.Watch(cancellationToken);
        using var read = MatrixOperand<T>.Read(a);
        return Run(TermSum<T>.Gram(a, transpose), c, kind, accuracy, seed, workspace, cancellationToken);
    }

    /// <summary>Overwrites c with the product of the operands' sketches. Nothing is checked.</summary>
    [MethodImpl(Hot)]
    internal static void Project<T>(in TermSum<T> sum, Span2D<T> c, Sketch sketch, Workspace? workspace, CancellationToken token)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        using Scope scope = Workspace.Enter(workspace);
        TermMatrix<T> left = Shorten(sum.A, sketch.Matrix, scope, token);
        new TermSum<T>(left, sum.IsSymmetric ? left : Shorten(sum.B, sketch.Matrix, scope, token), sum.IsSymmetric)
            .SumAll(c, scope.Workspace);
    }

    /// <summary>‖A‖F‖B‖F. Refuses entries that are not finite.</summary>
    [MethodImpl(Hot)]
    internal static double NormProduct<T>(in TermSum<T> sum)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        double left = Norm(sum.A), right = sum.IsSymmetric ? left : Norm(sum.B);
        return left == 0 || right == 0 ? 0 : left * right;
    }

    [MethodImpl(Hot)]
    private static ProductResult Run<T>(
        in TermSum<T> sum, Span2D<T> c, SketchKind kind, in Accuracy accuracy, long seed,
        Workspace? workspace, CancellationToken token)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        Sketch.RequireKind(kind);
        sum.RequireDestination(c, nameof(c));
        long rows = accuracy.Kind switch
        {
            AccuracyKind.Exact => long.MaxValue,
            AccuracyKind.Samples => accuracy.SampleCount,
            AccuracyKind.Frobenius => Sketch.ProductRows(kind, accuracy.Tolerance, accuracy.FailureProbability),
            _ => throw new ArgumentException(
                $"accuracy is {accuracy.Kind}, but a projection is bounded only relative to ‖A‖F‖B‖F: " +
                "ask for Accuracy.Frobenius or Accuracy.Samples, or use SampledProduct.", nameof(accuracy)),
        };
        Sketch sketch = rows < sum.Count && !c.IsEmpty ? new(kind, (int)rows, seed) : default;
        if (sketch.Rows == 0 || (accuracy.Kind == AccuracyKind.Frobenius && !SketchCosts.Pays(sum, sketch)))
            return SampledProduct.Run(sum, c, Accuracy.Exact, seed, workspace);

        double norms = NormProduct(sum), root = Math.Sqrt(rows + 1);
        Project(sum, c, sketch, workspace, token);
        return new ProductResult
        {
            Samples = sketch.Rows,
            Beta = 1,
            ErrorBound = norms * sketch.ProductBound(accuracy.FailureProbability).Deviation(accuracy.FailureProbability),
            ErrorEstimate = double.Hypot(norms / root, Norms.Frobenius(c) / root),
        };
    }

    /// <summary>The sketch of one side's terms, laid out as the side is.</summary>
    [MethodImpl(Hot)]
    private static TermMatrix<T> Shorten<T>(scoped in TermMatrix<T> side, SketchingMatrix s, Scope scope, CancellationToken token)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        (int rows, int columns) = side.TermsAreRows ? (s.Rows, side.Length) : (side.Length, s.Rows);
        Span2D<T> result = scope.RentPadded<T>(rows, columns);
        if (side.TermsAreRows)
        {
            Matrices.Clear(result);
            if (side.Sparse is null) s.Add(side.Entries, 0, result, scope.Workspace, token);
            else CsrSketch<T>.Add(s, side.Sparse, 0, result, scope.Workspace, token);
        }
        else
        {
            if (side.Sparse is null) s.Project(side.Entries, result, scope.Workspace, token);
            else CsrProjection<T>.Run(s, side.Sparse, result, scope.Workspace, token);
        }

        return new(result, null, side.TermsAreRows, side.Name);
    }

    [MethodImpl(Hot)]
    private static double Norm<T>(in TermMatrix<T> side)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        double norm = side.Sparse is null ? Norms.Frobenius(side.Entries) : Vectors.Norm(side.Sparse.Values);
        if (!double.IsFinite(norm)) side.RequireFinite();
        return norm;
    }
}
