using FastSketch.Sparse;

namespace FastSketch.Algorithms;

/// <summary>
/// A point for each vertex of a graph, such that squared distances are effective resistances. It answers queries without solves.
/// </summary>
/// <remarks>
/// <see cref="ResistorNetwork{T}.SketchResistances"/> fills it; a new one has no vertices. Many threads may query it at once, and
/// a query sees it wholly before or wholly after a refill.
/// </remarks>
/// <typeparam name="T"><see cref="float"/> or <see cref="double"/>.</typeparam>
public sealed class ResistanceSketch<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    // Beyond this, squared distances leave the range of a float.
    private const double MaxSingleExtent = 1e30;

    // The edges and the degrees set limits to a resistance.
    private readonly CsrMatrix<double> _edges = new();
    private double[] _degrees = [], _widePoints = [];
    private T[] _points = [];
    private int[] _labels = [];
    private bool _isWide;

    /// <summary>The number of vertices.</summary>
    public int Vertices { [MethodImpl(Inline)] get; private set; }

    /// <summary>The number of coordinates of a point, which is the cost of a query.</summary>
    public int Dimensions { [MethodImpl(Inline)] get; private set; }

    /// <summary>The points, one in each row: a view, which a refill overwrites.</summary>
    /// <remarks>
    /// Distances mean something only within a component. Where <see cref="float"/> cannot tell the ends of a heavy edge apart,
    /// these are rounded from points in <see cref="double"/>, which <see cref="Resistance"/> uses.
    /// </remarks>
    public ReadOnlySpan2D<T> Points
    {
        [MethodImpl(Hot)]
        get
        {
            using var read = Guard.Read();
            return new(_points, Vertices, Dimensions);
        }
    }

    internal Guard Guard { [MethodImpl(Inline)] get; } = new("resistance sketch");

    /// <summary>
    /// The effective resistance between two vertices: infinite between components, and at most 1/w across an edge of weight w.
    /// Allocates nothing.
    /// </summary>
    /// <param name="u">A vertex, from 0.</param>
    /// <param name="v">Another vertex.</param>
    /// <exception cref="ArgumentOutOfRangeException">There is no such vertex.</exception>
    [MethodImpl(Hot)]
    public double Resistance(int u, int v)
    {
        using var read = Guard.Read();
        RequireSparse.Index(u, Vertices);
        RequireSparse.Index(v, Vertices);
        if (u == v) return 0;
        if (_labels[u] != _labels[v]) return double.PositiveInfinity;

        double estimate = _isWide ? SquaredDistance(_widePoints, u, v) : SquaredDistance(_points, u, v);
        int place = _edges.ColumnsOf(Math.Min(u, v)).BinarySearch(Math.Max(u, v));
        if (place >= 0) estimate = double.MinNumber(estimate, 1 / _edges.ValuesOf(Math.Min(u, v))[place]);
        return double.MaxNumber(estimate, 1 / Math.Min(_degrees[u], _degrees[v]));
    }

    /// <summary>
    /// Makes room for a network's points, and returns the η that storing them adds: within the allowance, if double can do
    /// that. The sketch has no vertices until <see cref="EndFill"/>.
    /// </summary>
    [MethodImpl(Hot)]
    internal double BeginFill(Circuit circuit, int dimensions, double allowance)
    {
        // A point's squared length is about its resistance to the root, and its squared distances are at least 1/degree.
        double reach = 3 * Math.Sqrt(circuit.Forest.Spread), rounding = Precision<T>.Widen(Precision<T>.Epsilon) * reach;
        (Vertices, Dimensions) = (0, dimensions);
        _isWide = !Precision<T>.IsDouble && !(rounding <= allowance && circuit.Forest.Extent < MaxSingleExtent);
        int vertices = circuit.Edges.Vertices;
        Reserve(ref _points, vertices * dimensions);
        Reserve(ref _widePoints, _isWide ? vertices * dimensions : 0);
        Reserve(ref _labels, vertices);
        Reserve(ref _degrees, vertices);
        return _isWide ? Precision<double>.Epsilon * reach : rounding;
    }

    /// <summary>Stores some coordinates of every point, times a scale. Each root is moved to the origin.</summary>
    [MethodImpl(Hot)]
    internal void Store(Circuit circuit, Span2D<double> block, int first, double scale)
    {
        Poller poller = default;
        for (int v = 0; v < block.Height; v++)
        {
            // A fresh page for each point costs far more than its entries.
            poller.Count(1024);
            Span<double> row = block.GetRowSpan(v), origin = block.GetRowSpan(circuit.Forest.Roots[circuit.Edges.Labels[v]]);
            for (int j = 0, at = (v * Dimensions) + first; j < row.Length; j++, at++)
            {
                double coordinate = scale * (row[j] - origin[j]);
                _points[at] = Precision<T>.Of(coordinate);
                if (_isWide) _widePoints[at] = coordinate;
            }
        }
    }

    [MethodImpl(Hot)]
    internal void EndFill(Circuit circuit)
    {
        circuit.Edges.CopyTo(_edges);
        circuit.Edges.Labels.CopyTo(_labels);
        circuit.Degrees.CopyTo(_degrees);
        Vertices = circuit.Edges.Vertices;
    }

    [MethodImpl(Inline)]
    private static void Reserve<TItem>(ref TItem[] array, int length)
    {
        if (array.Length < length) array = GC.AllocateUninitializedArray<TItem>(length);
    }

    [MethodImpl(Inline)]
    private double SquaredDistance<S>(S[] points, int u, int v)
        where S : unmanaged, IFloatingPointIeee754<S> => Precision<S>.Widen(
            Vectors.SquaredDistance<S>(points.AsSpan(u * Dimensions, Dimensions), points.AsSpan(v * Dimensions, Dimensions)));
}
