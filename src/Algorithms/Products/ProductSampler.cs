using System.Runtime.InteropServices;
using FastSketch.Sparse;

namespace FastSketch.Algorithms;

/// <summary>A sampled product as a random matrix, for the concentration check.</summary>
/// <remarks>It samples whenever fewer than all terms suffice, even where the exact product would be faster.</remarks>
/// <typeparam name="T"><see cref="float"/> or <see cref="double"/>.</typeparam>
public readonly ref struct ProductSampler<T> : IMatrixSampler<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly TermSum<T> _sum;
    private readonly Accuracy _accuracy;

    /// <summary>
    /// The sampler of <see cref="SampledProduct.Multiply"/>. The operands are not copied, and nothing is allocated.
    /// </summary>
    /// <inheritdoc cref="SampledProduct.Multiply" path="/param"/>
    /// <exception cref="ArgumentException">
    /// The shapes do not fit, an entry is not finite, or the probabilities are not valid.
    /// </exception>
    public ProductSampler(MatrixOperand<T> a, MatrixOperand<T> b, Accuracy accuracy, Transpose transpose = Transpose.None)
        : this(TermSum<T>.Of(a, b, transpose), accuracy)
    {
    }

    /// <summary>The sampler of <see cref="SampledProduct.Gram"/>. The operand is not copied, and nothing is allocated.</summary>
    /// <inheritdoc cref="SampledProduct.Gram" path="/param[@name='a' or @name='accuracy' or @name='transpose']"/>
    /// <exception cref="ArgumentException">
    /// An entry is not finite, or the transpose or the probabilities are not valid.
    /// </exception>
    public ProductSampler(MatrixOperand<T> a, Accuracy accuracy, Transpose transpose = Transpose.A)
        : this(TermSum<T>.Gram(a, transpose), accuracy)
    {
    }

    private ProductSampler(TermSum<T> sum, Accuracy accuracy)
    {
        using var read = sum.Resume();
        sum.RequireFinite();
        accuracy.Probabilities.Check(sum.Count);
        _sum = sum;
        _accuracy = accuracy;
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
    public void Sample(Span2D<T> destination, long seed, Workspace? workspace = null) => Draw(destination, seed, workspace);

    /// <summary>
    /// The tail bound of the scheme that runs, for absolute errors: spectral for a spectral accuracy, otherwise Frobenius.
    /// Allocates nothing once the workspace has seen the shape.
    /// </summary>
    /// <param name="workspace">Scratch and threads; without one, pooled scratch and the caller's thread.</param>
    /// <exception cref="InvalidOperationException">
    /// The accuracy is relative: its draws decide its scheme, so no one tail describes it.
    /// </exception>
    [MethodImpl(Hot)]
    public TailBound Bound(Workspace? workspace = null)
    {
        if (_accuracy.IsRelative)
            throw new InvalidOperationException("A relative accuracy has no single tail bound; check a number of samples.");
        if (!SampledProduct.CanSample(_sum, _accuracy)) return default(TermSplit).Tail;

        using var read = _sum.Resume();
        using Scope scope = Workspace.Enter(workspace);
        double left = _accuracy.Kind == AccuracyKind.Spectral ? SpectralNorm(_sum.A, scope.Workspace) : 0;
        double right = left == 0 || _sum.IsSymmetric ? left : SpectralNorm(_sum.B, scope.Workspace);
        return new ProductRun<T>(scope, _sum, _accuracy, savesTime: false).Tail(left * right);
    }

    /// <inheritdoc cref="Bound(Workspace?)"/>
    /// <exception cref="OperationCanceledException">The token was cancelled.</exception>
    [MethodImpl(Hot)]
    public TailBound Bound([Optional] Workspace? workspace, CancellationToken cancellationToken)
    {
        using var watch = Cancellation.Watch(cancellationToken);
        return Bound(workspace);
    }

    [MethodImpl(Hot)]
    internal ProductResult Draw(Span2D<T> destination, long seed, Workspace? workspace)
    {
        using var read = _sum.Resume();
        _sum.RequireDestination(destination, nameof(destination));
        if (SampledProduct.CanSample(_sum, _accuracy))
            return SampledProduct.Sample(_sum, destination, _accuracy, seed, savesTime: false, workspace);
        _sum.SumAll(destination, workspace);
        return ProductResult.Exact(_sum.Count);
    }

    [MethodImpl(Inline)]
    private static double SpectralNorm(in TermMatrix<T> matrix, Workspace workspace) =>
        matrix.SpectralNorm(default, workspace);
}
