using System.Runtime.InteropServices;
using FastSketch.Sparse;

namespace FastSketch.Algorithms;

/// <summary>
/// For the concentration check: Z·Zᵀ of a random column submatrix Z, or Zᵀ·Z of a random row submatrix. Its eigenvalues are
/// the squared singular values of Z.
/// </summary>
/// <typeparam name="T"><see cref="float"/> or <see cref="double"/>.</typeparam>
public readonly ref struct SubmatrixSampler<T> : IMatrixSampler<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly TermSum<T> _sum;
    private readonly double _keepProbability;

    /// <summary>The sampler of <see cref="RandomSubmatrix"/>. The matrix is not copied, and nothing is allocated.</summary>
    /// <param name="a">The matrix, dense or sparse.</param>
    /// <param name="keepProbability">The probability of each column or row: above 0 and at most 1.</param>
    /// <param name="axis">Whether columns or rows are kept.</param>
    /// <exception cref="ArgumentException">An entry is NaN or infinite, or the probability is out of range.</exception>
    public SubmatrixSampler(MatrixOperand<T> a, double keepProbability, SubmatrixAxis axis = SubmatrixAxis.Columns)
    {
        TermMatrix<T> lines = RandomSubmatrix.Lines(a, axis);
        _keepProbability = Parameter.Fraction(keepProbability);
        _sum = new(lines, lines, symmetric: true);
        using var read = _sum.Resume();
        _sum.RequireFinite();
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
        T share = Precision<T>.Of(_keepProbability);
        for (int i = 0; i < Rows; i++) Vectors.Scale(share, destination.GetRowSpan(i), destination.GetRowSpan(i));
    }

    /// <inheritdoc/>
    [MethodImpl(Hot)]
    public void Sample(Span2D<T> destination, long seed, Workspace? workspace = null)
    {
        using var read = _sum.Resume();
        _sum.RequireDestination(destination, nameof(destination));
        using Scope scope = Workspace.Enter(workspace);
        _sum.RentAll(scope, out Span<int> terms, out Span<T> ones);
        int kept = RandomSubmatrix.Choose(terms, _keepProbability, seed);
        _sum.Sum(terms[..kept], ones[..kept], accumulate: false, destination, scope.Workspace);
    }

    /// <summary>
    /// The Chernoff bound on how far the largest eigenvalue rises above that of the mean. Allocates nothing once the
    /// workspace has seen the shape.
    /// </summary>
    /// <param name="workspace">Scratch and threads; without one, pooled scratch and the caller's thread.</param>
    [MethodImpl(Hot)]
    public TailBound Bound(Workspace? workspace = null)
    {
        using var read = _sum.Resume();
        var whole = LineSpectrum.Of(_sum.A, workspace);
        double mean = _keepProbability * whole.Largest * whole.Largest;
        return ChernoffUpper.Bound(mean, whole.LineNorm * whole.LineNorm, whole.Order).Scaled(whole.Unit).Scaled(whole.Unit);
    }

    /// <inheritdoc cref="Bound(Workspace?)"/>
    /// <exception cref="OperationCanceledException">The token was cancelled.</exception>
    [MethodImpl(Hot)]
    public TailBound Bound([Optional] Workspace? workspace, CancellationToken cancellationToken)
    {
        using var watch = Cancellation.Watch(cancellationToken);
        return Bound(workspace);
    }

    /// <summary>The same for how far the smallest eigenvalue falls below that of the mean.</summary>
    /// <inheritdoc cref="Bound(Workspace?)" path="/param"/>
    [MethodImpl(Hot)]
    public TailBound LowerBound(Workspace? workspace = null)
    {
        using var read = _sum.Resume();
        var whole = LineSpectrum.Of(_sum.A, workspace);
        double mean = _keepProbability * whole.Smallest * whole.Smallest;
        return ChernoffLower.Bound(mean, whole.LineNorm * whole.LineNorm, whole.Order).Scaled(whole.Unit).Scaled(whole.Unit);
    }

    /// <inheritdoc cref="LowerBound(Workspace?)"/>
    /// <exception cref="OperationCanceledException">The token was cancelled.</exception>
    [MethodImpl(Hot)]
    public TailBound LowerBound([Optional] Workspace? workspace, CancellationToken cancellationToken)
    {
        using var watch = Cancellation.Watch(cancellationToken);
        return LowerBound(workspace);
    }
}
