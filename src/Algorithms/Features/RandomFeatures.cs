using System.Text.Json.Serialization;
using FastSketch.Sparse;

namespace FastSketch.Algorithms;

/// <summary>
/// A random map z whose inner products ⟨z(x), z(y)⟩ are unbiased for a kernel k(x, y). Every z(x) has length 1.
/// </summary>
/// <remarks>
/// <para>
/// For the angular kernel, the columns are the signs of ⟨x, w⟩ for Gaussian directions w (Charikar, 2002). For the others,
/// the first half of the columns are cos⟨x, w⟩ and the second half sin⟨x, w⟩, with Gaussian or Cauchy w (Rahimi and Recht,
/// 2007). The same seed gives the same directions, up to rounding, in <see cref="float"/> and <see cref="double"/>.
/// </para>
/// <para>
/// Many threads may use one map at once, each with its own workspace, and each sees it wholly before or wholly after a
/// redraw. After a redraw that is cancelled, it refuses to serve until another has finished.
/// </para>
/// </remarks>
/// <typeparam name="T"><see cref="float"/> or <see cref="double"/>.</typeparam>
public sealed class RandomFeatures<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly Guard _guard = new("feature map");
    private readonly T[] _directions;
    private readonly int _first;

    /// <summary>Draws a map. It allocates one number for each dimension and feature.</summary>
    /// <param name="kernel">The kernel to approximate.</param>
    /// <param name="dimension">The length of a point.</param>
    /// <param name="columns">
    /// The length of z(x), which must be even unless the kernel is angular. <see cref="KernelFunction.FeatureColumns"/>
    /// gives it for an accuracy.
    /// </param>
    /// <param name="seed">Determines the map.</param>
    /// <exception cref="ArgumentOutOfRangeException">A size is out of range, or γ is beyond the range of T.</exception>
    [JsonConstructor]
    public RandomFeatures(KernelFunction kernel, int dimension, int columns, long seed)
        : this(kernel, dimension, columns, seed, CancellationToken.None)
    {
    }

    /// <inheritdoc cref="RandomFeatures{T}(KernelFunction, int, int, long)"/>
    /// <exception cref="OperationCanceledException">The token was cancelled.</exception>
    public RandomFeatures(KernelFunction kernel, int dimension, int columns, long seed, CancellationToken cancellationToken)
    {
        int features = FeatureMap<T>.RequireFeatures(kernel, dimension, columns);
        (Kernel, Dimension, Columns) = (kernel, dimension, columns);
        (_directions, _first) = Aligned.Allocate<T>(dimension * features);
        Redraw(seed, cancellationToken);
    }

    /// <summary>The kernel that the map approximates.</summary>
    public KernelFunction Kernel { [MethodImpl(Inline)] get; }

    /// <summary>The length of a point.</summary>
    public int Dimension { [MethodImpl(Inline)] get; }

    /// <summary>The length of a point's features.</summary>
    public int Columns { [MethodImpl(Inline)] get; }

    /// <summary>The seed that the map was drawn from.</summary>
    public long Seed { get; private set; }

    private FeatureMap<T> Map
    {
        [MethodImpl(Inline)]
        get => new(Kernel, Span2D<T>.DangerousCreate(ref _directions[_first], Dimension, Columns / Kernel.ColumnsPerFeature, 0));
    }

    /// <summary>Becomes the map of another seed, without allocating.</summary>
    /// <param name="seed">Determines the map.</param>
    [MethodImpl(Inline)]
    public void Redraw(long seed) => Redraw(seed, CancellationToken.None);

    /// <inheritdoc cref="Redraw(long)"/>
    /// <exception cref="OperationCanceledException">The token was cancelled.</exception>
    [MethodImpl(Hot)]
    public void Redraw(long seed, CancellationToken cancellationToken)
    {
        using var write = _guard.Rebuild(cancellationToken);
        using var watch = Cancellation.Watch(cancellationToken);
        Seed = seed;
        Map.Draw(seed);
        write.Finish();
    }

    /// <summary>Computes the features of a batch of points. Allocates nothing once the workspace has seen the shape.</summary>
    /// <param name="points">A point in each row.</param>
    /// <param name="destination">A row of <see cref="Columns"/> entries for each point.</param>
    /// <param name="workspace">Scratch and threads; without one, pooled scratch and the caller's thread.</param>
    /// <param name="cancellationToken">Stops the call, and leaves the destination unfinished.</param>
    /// <exception cref="ArgumentException">
    /// The shapes do not fit, the destination overlaps the points, or an entry is not finite.
    /// </exception>
    [MethodImpl(Hot)]
    public void Transform(
        ReadOnlySpan2D<T> points, Span2D<T> destination,
        Workspace? workspace = null, CancellationToken cancellationToken = default)
    {
        using var watch = Cancellation.Watch(cancellationToken);
        using var read = _guard.Read(cancellationToken);
        Require.Shape(points, points.Height, Dimension);
        Require.Shape<T>(destination, points.Height, Columns);
        Require.Disjoint(destination, points);
        Require.Finite(points);
        Map.Transform(points, destination, workspace);
    }

    /// <inheritdoc cref="Transform(ReadOnlySpan2D{T}, Span2D{T}, Workspace?, CancellationToken)"/>
    [MethodImpl(Hot)]
    public void Transform(
        CsrMatrix<T> points, Span2D<T> destination, Workspace? workspace = null, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(points);
        using var watch = Cancellation.Watch(cancellationToken);
        using var read = Guard.Read(_guard, points.Guard, cancellationToken);
        if (points.Columns != Dimension) Require.ThrowShape(nameof(points), points.Rows, points.Columns, points.Rows, Dimension);
        Require.Shape<T>(destination, points.Rows, Columns);
        Require.Disjoint<T>(destination, points.Values.AsRow(), otherName: nameof(points));
        RequireSparse.Finite(points);
        Map.Transform(points, destination, workspace);
    }

    /// <summary>Computes the features of one point. Allocates nothing once the workspace has seen the shape.</summary>
    /// <param name="point">A vector of <see cref="Dimension"/> entries.</param>
    /// <param name="destination">A vector of <see cref="Columns"/> entries.</param>
    /// <param name="workspace">Scratch and threads; without one, pooled scratch and the caller's thread.</param>
    /// <exception cref="ArgumentException">
    /// The lengths do not fit, the destination overlaps the point, or an entry is not finite.
    /// </exception>
    [MethodImpl(Hot)]
    public void Transform(ReadOnlySpan<T> point, Span<T> destination, Workspace? workspace = null)
    {
        using var read = _guard.Read();
        Require.Length(point, Dimension);
        Require.Length<T>(destination, Columns);
        Require.Disjoint(destination, point);
        Require.Finite(point);
        Map.Transform(point, destination, workspace);
    }
}
