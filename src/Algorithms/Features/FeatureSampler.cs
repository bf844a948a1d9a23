using System.Runtime.InteropServices;

namespace FastSketch.Algorithms;

/// <summary>The kernel matrix ZZᵀ of random features Z as a random matrix, for the concentration check.</summary>
/// <remarks>
/// A draw uses the map that <see cref="RandomFeatures{T}"/> makes from the same seed, and holds it and Z in scratch.
/// </remarks>
/// <typeparam name="T"><see cref="float"/> or <see cref="double"/>.</typeparam>
public readonly ref struct FeatureSampler<T> : IMatrixSampler<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly ReadOnlySpan2D<T> _points;
    private readonly KernelFunction _kernel;
    private readonly int _features;

    /// <summary>Describes the draws. The points are not copied, and nothing is allocated.</summary>
    /// <param name="points">At least one point, one in each row.</param>
    /// <param name="kernel">The kernel to approximate.</param>
    /// <param name="columns">The columns of Z, which must be even unless the kernel is angular.</param>
    /// <exception cref="ArgumentException">
    /// A size is out of range, an entry is not finite, or γ is beyond the range of T.
    /// </exception>
    public FeatureSampler(ReadOnlySpan2D<T> points, KernelFunction kernel, int columns)
    {
        if (points.Height == 0) throw new ArgumentException("points has no rows, but needs at least one.", nameof(points));
        Require.Finite(points);
        _points = points;
        (_kernel, _features) = (kernel, FeatureMap<T>.RequireFeatures(kernel, points.Width, columns));
    }

    /// <inheritdoc/>
    public int Rows => _points.Height;

    /// <inheritdoc/>
    public int Columns => _points.Height;

    /// <inheritdoc/>
    [MethodImpl(Hot)]
    public void Mean(Span2D<T> destination, Workspace? workspace = null) => _kernel.Matrix(_points, destination, workspace);

    /// <inheritdoc/>
    [MethodImpl(Hot)]
    public void Sample(Span2D<T> destination, long seed, Workspace? workspace = null)
    {
        Require.Shape<T>(destination, Rows, Columns);
        Require.Disjoint(destination, _points, otherName: "points");
        using Scope scope = Workspace.Enter(workspace);
        var map = new FeatureMap<T>(_kernel, scope.RentPadded<T>(_points.Width, _features));
        Span2D<T> features = scope.RentPadded<T>(Rows, _features * _kernel.ColumnsPerFeature);
        map.Draw(seed);
        map.Transform(_points, features, scope.Workspace);
        Dense.Gram(features, destination, Transpose.B, scope.Workspace);
    }

    /// <summary>
    /// The <see cref="RandomFeatureBound"/> on the absolute spectral error, from the norm of the exact kernel matrix.
    /// Allocates nothing once the workspace has seen the shape.
    /// </summary>
    /// <param name="workspace">Scratch and threads; without one, pooled scratch and the caller's thread.</param>
    [MethodImpl(Hot)]
    public TailBound Bound(Workspace? workspace = null)
    {
        using Scope scope = Workspace.Enter(workspace);
        Span2D<T> exact = scope.RentMatrix<T>(Rows, Rows);
        Mean(exact, scope.Workspace);
        double norm = SmallMatrix.Norm<T>(exact, scope.Workspace);
        return RandomFeatureBound.Bound(Math.Max(1, Rows / norm), Rows, _features).Scaled(norm);
    }

    /// <inheritdoc cref="Bound(Workspace?)"/>
    /// <exception cref="OperationCanceledException">The token was cancelled.</exception>
    [MethodImpl(Hot)]
    public TailBound Bound([Optional] Workspace? workspace, CancellationToken cancellationToken)
    {
        using var watch = Cancellation.Watch(cancellationToken);
        return Bound(workspace);
    }
}
