namespace FastSketch.Sparse;

/// <summary>
/// An orthonormal basis of a null space whose vectors each lie within one component. A <i>layer</i> holds one vector of every
/// component, or zeros there, so the basis takes as many layers as one component has vectors.
/// </summary>
internal sealed unsafe class NullModes : IDisposable
{
    private readonly PooledBuffer _labels = new(), _layers = new();
    private int _rows;

    public int Layers { [MethodImpl(Inline)] get; [MethodImpl(Inline)] private set; }

    public int Components { [MethodImpl(Inline)] get; [MethodImpl(Inline)] private set; }

    /// <summary>The component of each row.</summary>
    public ReadOnlySpan<int> Labels { [MethodImpl(Inline)] get => new(_labels.As<int>(), _rows); }

    [MethodImpl(Hot)]
    public void Clear(ReadOnlySpan<int> labels, int components)
    {
        (_rows, Components, Layers) = (labels.Length, components, 0);
        labels.CopyTo(new(_labels.Reserve<int>(_rows), _rows));
    }

    /// <summary>Adds a layer, which must be orthogonal to the others, and scales it to unit length in each component.</summary>
    [MethodImpl(Hot)]
    public void Add(ReadOnlySpan<double> vectors, Workspace workspace)
    {
        using Scope scope = Workspace.Enter(workspace);
        Span<double> largest = scope.Rent<double>(Components), squares = scope.Rent<double>(Components);
        largest.Clear();
        squares.Clear();
        ReadOnlySpan<int> labels = Labels;
        double* layer = _layers.Reserve<double>((Layers + 1L) * _rows, (long)Layers * _rows) + ((long)Layers * _rows);
        for (int row = 0; row < _rows; row++) largest[labels[row]] = Math.Max(largest[labels[row]], Math.Abs(vectors[row]));
        for (int row = 0; row < _rows; row++)
        {
            layer[row] = vectors[row] == 0 ? 0 : vectors[row] / largest[labels[row]];
            squares[labels[row]] += layer[row] * layer[row];
        }

        for (int row = 0; row < _rows; row++) layer[row] = layer[row] == 0 ? 0 : layer[row] / Math.Sqrt(squares[labels[row]]);
        Layers++;
    }

    /// <summary>Projects the lanes of a mask off the layers from one on, and returns the squared length that they lost.</summary>
    [MethodImpl(Hot)]
    public V Remove<V>(Span<V> x, V lanes, Workspace workspace, int firstLayer = 0)
        where V : unmanaged, IVector<V, double>
    {
        using Scope scope = Workspace.Enter(workspace);
        Span<V> shares = scope.Rent<V>(Components);
        ReadOnlySpan<int> labels = Labels;
        V lost = V.Zero;
        for (int k = firstLayer; k < Layers; k++)
        {
            Cancellation.Poll();
            double* layer = _layers.As<double>() + ((long)k * _rows);
            shares.Clear();
            for (int row = 0; row < x.Length; row++) shares[labels[row]] += V.Broadcast(layer[row]) * x[row];
            foreach (ref V share in shares) lost += (share &= lanes) * share;
            for (int row = 0; row < x.Length; row++) x[row] -= V.Broadcast(layer[row]) * shares[labels[row]];
        }

        return lost;
    }

    public void Dispose()
    {
        _labels.Dispose();
        _layers.Dispose();
    }
}
