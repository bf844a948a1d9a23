namespace FastSketch.Algorithms;

/// <summary>A product by projection as a random matrix, for the concentration check. Each draw takes a fresh S.</summary>
/// <remarks>
/// With an orthonormal basis U for its one operand, the spectral error of a draw is S's distortion of that subspace.
/// </remarks>
/// <typeparam name="T"><see cref="float"/> or <see cref="double"/>.</typeparam>
public readonly ref struct SketchSampler<T> : IMatrixSampler<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly TermSum<T> _sum;
    private readonly Sketch _sketch;
    private readonly double _normProduct;

    /// <summary>The sampler of <c>(a·Sᵀ)(S·b)</c>. The operands are not copied, and nothing is allocated.</summary>
    /// <param name="a">The left operand: m × k, or k × m if transposed.</param>
    /// <param name="b">The right operand: k × n, or n × k if transposed.</param>
    /// <param name="sketch">The kind and size of S. Its seed is replaced by that of each draw.</param>
    /// <param name="transpose">Which operands are transposed.</param>
    /// <exception cref="ArgumentException">The shapes do not fit, or an entry is not finite.</exception>
    public SketchSampler(MatrixOperand<T> a, MatrixOperand<T> b, Sketch sketch, Transpose transpose = Transpose.None)
        : this(TermSum<T>.Of(a, b, transpose), sketch)
    {
    }

    /// <summary>
    /// The sampler of <c>(S·a)ᵀ(S·a)</c> or <c>(a·Sᵀ)(a·Sᵀ)ᵀ</c>. The operand is not copied, and nothing is allocated.
    /// </summary>
    /// <param name="a">The operand.</param>
    /// <param name="sketch">The kind and size of S. Its seed is replaced by that of each draw.</param>
    /// <param name="transpose"><see cref="Transpose.A"/> for aᵀ·a, <see cref="Transpose.B"/> for a·aᵀ.</param>
    /// <exception cref="ArgumentException">An entry is not finite, or the transpose is not valid.</exception>
    public SketchSampler(MatrixOperand<T> a, Sketch sketch, Transpose transpose = Transpose.A)
        : this(TermSum<T>.Gram(a, transpose), sketch)
    {
    }

    private SketchSampler(TermSum<T> sum, Sketch sketch)
    {
        if (sketch.Rows == 0) throw new ArgumentException("sketch is the default value, which has no rows.", nameof(sketch));
        using var read = sum.Resume();
        _sum = sum;
        (_sketch, _normProduct) = (sketch, SketchedProduct.NormProduct(sum));
    }

    /// <inheritdoc/>
    public int Rows => _sum.Rows;

    /// <inheritdoc/>
    public int Columns => _sum.Columns;

    /// <inheritdoc/>
    [MethodImpl(Hot)]
    public void Mean(Span2D<T> destination, Workspace? workspace = null)
    {
        using var read = _sum.Resume();
        _sum.RequireDestination(destination, nameof(destination));
        _sum.SumAll(destination, workspace);
    }

    /// <inheritdoc/>
    [MethodImpl(Hot)]
    public void Sample(Span2D<T> destination, long seed, Workspace? workspace = null)
    {
        using var read = _sum.Resume();
        _sum.RequireDestination(destination, nameof(destination));
        if (!destination.IsEmpty) SketchedProduct.Project(_sum, destination, _sketch with { Seed = seed }, workspace, default);
    }

    /// <summary>
    /// The tail bound on the absolute Frobenius error that <see cref="SketchedProduct"/> reports at the default failure
    /// probability. Allocates nothing.
    /// </summary>
    /// <param name="workspace">The workspace of the running call, if any; no scratch is needed.</param>
    [MethodImpl(Hot)]
    public TailBound Bound(Workspace? workspace = null)
    {
        Workspace.RequireAvailable(workspace);
        return _sketch.ProductBound(Accuracy.DefaultFailureProbability).Scaled(_normProduct);
    }
}
