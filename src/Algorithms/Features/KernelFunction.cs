using System.ComponentModel;
using System.Text.Json.Serialization;
using FastSketch.Sparse;

namespace FastSketch.Algorithms;

/// <summary>The kernels that have random features.</summary>
public enum KernelKind
{
    /// <summary>1 − 2∠(x, y)/π.</summary>
    Angular,

    /// <summary>exp(−γ‖x − y‖²).</summary>
    Gaussian,

    /// <summary>exp(−γ‖x − y‖₁).</summary>
    Laplacian,
}

/// <summary>A positive semidefinite similarity k(x, y) of points, with k(x, x) = 1. The default is the angular kernel.</summary>
public readonly record struct KernelFunction
{
    /// <summary>Restores a value from its properties, for serializers.</summary>
    /// <exception cref="ArgumentException">No value has these properties.</exception>
    [JsonConstructor]
    [EditorBrowsable(EditorBrowsableState.Never)]
    public KernelFunction(KernelKind kind, double gamma)
    {
        RequireKind(kind);
        if (kind != KernelKind.Angular) Require.Positive(gamma);
        else if (gamma != 0) Require.ThrowRange(nameof(gamma), gamma, "0 for the angular kernel");
        (Kind, Gamma) = (kind, gamma);
    }

    /// <summary>1 − 2∠(x, y)/π. The zero vector counts as orthogonal to every point but itself.</summary>
    public static KernelFunction Angular => default;

    /// <summary>Which kernel this is.</summary>
    public KernelKind Kind { [MethodImpl(Inline)] get; private init; }

    /// <summary>The rate γ at which the kernel falls with distance; 0 for the angular kernel.</summary>
    public double Gamma { [MethodImpl(Inline)] get; private init; }

    /// <summary>A cosine and its sine are one feature.</summary>
    internal int ColumnsPerFeature { [MethodImpl(Inline)] get => Kind == KernelKind.Angular ? 1 : 2; }

    private Separation Separation
    {
        [MethodImpl(Inline)]
        get => Kind switch
        {
            KernelKind.Gaussian => Separation.SquaredDistance,
            KernelKind.Laplacian => Separation.TaxicabDistance,
            _ => Separation.Angle,
        };
    }

    /// <summary>exp(−γ‖x − y‖²). Allocates nothing.</summary>
    /// <param name="gamma">γ: positive and finite.</param>
    /// <exception cref="ArgumentOutOfRangeException">γ is out of range.</exception>
    public static KernelFunction Gaussian(double gamma)
    {
        Require.Positive(gamma);
        return new() { Kind = KernelKind.Gaussian, Gamma = gamma };
    }

    /// <summary>exp(−γ‖x − y‖₁). Allocates nothing.</summary>
    /// <inheritdoc cref="Gaussian"/>
    public static KernelFunction Laplacian(double gamma) => Gaussian(gamma) with { Kind = KernelKind.Laplacian };

    /// <summary>
    /// A kernel whose γ suits a set of points, so that its value for two typical ones is neither near 0 nor near 1. Allocates
    /// nothing once the workspace has seen the shape.
    /// </summary>
    /// <remarks>
    /// With v the sum of the variances of the d columns, γ is 1/(2v) for the Gaussian kernel and 1/√(dv) for the Laplacian one.
    /// It is 1 if the points do not differ.
    /// </remarks>
    /// <typeparam name="T"><see cref="float"/> or <see cref="double"/>.</typeparam>
    /// <param name="kind">Which kernel. The angular one has no γ to choose.</param>
    /// <param name="points">A point in each row, dense or sparse.</param>
    /// <param name="workspace">Scratch; without one, pooled scratch.</param>
    /// <param name="cancellationToken">Stops the call.</param>
    /// <exception cref="ArgumentException">
    /// The kind is unknown, an entry is not finite, or the points are spread so far or so little that γ is no number.
    /// </exception>
    [MethodImpl(Hot)]
    public static KernelFunction ForPoints<T>(
        KernelKind kind, MatrixOperand<T> points, Workspace? workspace = null, CancellationToken cancellationToken = default)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        RequireKind(kind);
        using var watch = Cancellation.Watch(cancellationToken);
        using var read = MatrixOperand<T>.Read(points);
        var rows = new EntryRows<T>(points.AsTerms(rows: true, nameof(points)));
        rows.Matrix.RequireFinite();
        if (kind == KernelKind.Angular) return Angular;

        double spread = Spread.Of(rows, workspace);
        double gamma = spread == 0 ? 1 : 1 / (spread * (kind == KernelKind.Gaussian ? 2 * spread : Math.Sqrt(rows.Columns)));
        if (double.IsNormal(gamma)) return new() { Kind = kind, Gamma = gamma };
        throw new ArgumentException(
            FormattableString.Invariant($"The points lie about {spread:G3} from their mean, for which γ is out of range."),
            nameof(points));
    }

    /// <summary>
    /// Computes the kernel matrix G of a set of points. Allocates nothing once the workspace has seen the shape.
    /// </summary>
    /// <typeparam name="T"><see cref="float"/> or <see cref="double"/>.</typeparam>
    /// <param name="points">N points, one in each row.</param>
    /// <param name="destination">N × N. It is exactly symmetric, and its diagonal is exactly 1.</param>
    /// <param name="workspace">Scratch and threads; without one, pooled scratch and the caller's thread.</param>
    /// <param name="cancellationToken">Stops the call, and leaves the destination unfinished.</param>
    /// <exception cref="ArgumentException">
    /// The shapes do not fit, the destination overlaps an input, an entry is not finite, or γ is beyond the range of T.
    /// </exception>
    [MethodImpl(Hot)]
    public void Matrix<T>(
        ReadOnlySpan2D<T> points, Span2D<T> destination,
        Workspace? workspace = null, CancellationToken cancellationToken = default)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        using var watch = Cancellation.Watch(cancellationToken);
        RequireRange<T>();
        Require.Shape<T>(destination, points.Height, points.Height);
        Require.Disjoint(destination, points);
        Require.Finite(points);
        KernelMatrix<T>.Run(Separation, Gamma, points, points, destination, symmetric: true, workspace);
    }

    /// <summary>
    /// Computes the kernel between two sets of points. Allocates nothing once the workspace has seen the shape.
    /// </summary>
    /// <typeparam name="T"><see cref="float"/> or <see cref="double"/>.</typeparam>
    /// <param name="points">N points, one in each row.</param>
    /// <param name="others">M points of the same dimension.</param>
    /// <param name="destination">N × M.</param>
    /// <param name="workspace">Scratch and threads; without one, pooled scratch and the caller's thread.</param>
    /// <param name="cancellationToken">Stops the call, and leaves the destination unfinished.</param>
    /// <exception cref="ArgumentException">
    /// The shapes do not fit, the destination overlaps an input, an entry is not finite, or γ is beyond the range of T.
    /// </exception>
    [MethodImpl(Hot)]
    public void Matrix<T>(
        ReadOnlySpan2D<T> points, ReadOnlySpan2D<T> others, Span2D<T> destination,
        Workspace? workspace = null, CancellationToken cancellationToken = default)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        using var watch = Cancellation.Watch(cancellationToken);
        RequireRange<T>();
        Require.Shape(others, others.Height, points.Width);
        Require.Shape<T>(destination, points.Height, others.Height);
        Require.Disjoint(destination, points);
        Require.Disjoint(destination, others);
        Require.Finite(points);
        Require.Finite(others);
        KernelMatrix<T>.Run(Separation, Gamma, points, others, destination, symmetric: false, workspace);
    }

    /// <summary>
    /// The fewest columns of a <see cref="RandomFeatures{T}"/> map for which <see cref="RandomFeatureBound"/> gives
    /// ‖ZZᵀ − G‖ ≤ tolerance · ‖G‖. Allocates nothing.
    /// </summary>
    /// <param name="tolerance">The error allowed in the spectral norm, relative to ‖G‖.</param>
    /// <param name="failureProbability">How often it may be exceeded.</param>
    /// <param name="intrinsicDimension">At least N/‖G‖, which <c>Norms.IntrinsicDimension</c> computes; N always serves.</param>
    /// <param name="points">The number of points, N.</param>
    /// <exception cref="ArgumentOutOfRangeException">
    /// An argument is out of range, or the count exceeds an <see cref="int"/>.
    /// </exception>
    [MethodImpl(Hot)]
    public int FeatureColumns(double tolerance, double failureProbability, double intrinsicDimension, long points)
    {
        long features = SizeFor.Of(RandomFeatureBound.Bound(intrinsicDimension, points, 1), tolerance, failureProbability);
        return ColumnsPerFeature * SizeFor.Fitting(features, tolerance, ColumnsPerFeature);
    }

    [MethodImpl(Inline)]
    internal void RequireRange<T>()
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        Simd.RequireElement<T>();
        if (Kind != KernelKind.Angular && !T.IsNormal(Precision<T>.Of(Gamma)))
            Require.ThrowRange("gamma", Gamma, "a normal number of the element type");
    }

    [MethodImpl(Inline)]
    private static void RequireKind(KernelKind kind)
    {
        if ((uint)kind > (uint)KernelKind.Laplacian) Require.ThrowRange(nameof(kind), (int)kind, "one of the kinds of kernel");
    }
}
