namespace FastSketch.Sparse;

/// <summary>
/// The part of a graph that is not yet eliminated: one list of edges, parallel ones allowed, and no lists per vertex.
/// </summary>
/// <remarks>
/// Vertices leave in batches. <see cref="Detach"/> streams over the edges once, moves those of the batch into its stars and
/// renumbers the rest. The batch then has the labels −count to −1, the other vertices keep their order from 0, and the
/// ground comes last. A negative weight marks an edge that stands for all the copies of a split, as those of the input do.
/// </remarks>
internal unsafe ref partial struct RemainingGraph<W>
    where W : unmanaged, IFloatingPointIeee754<W>
{
    // The degrees sum to twice as much.
    private const int MaxEdges = int.MaxValue / 2;

    public readonly Scope Scope;

    /// <summary>The number of vertices outside the batch, which is also the label of the ground.</summary>
    public int Vertices;

    public nint Edges;

    /// <summary>By label: the number of edges, and the label at the start.</summary>
    public int* Degrees, Rows;

    /// <summary>The links of vertex v of the batch are those of <see cref="Stars"/> from StarStarts[v] to StarEnds[v].</summary>
    public int* StarStarts, StarEnds;

    private readonly int* _labels, _degreeBuffers, _rowBuffers, _starBuffer;
    private readonly nint _stride;
    private nint _half;
    private ScratchArray<int> _from, _to;
    private ScratchArray<W> _weights;
    private ScratchArray<Link<W>> _stars;

    /// <summary>Takes the edges of a Schur complement, with its outer vertices as the first batch.</summary>
    [MethodImpl(Hot)]
    public RemainingGraph(SchurComplement schur, int split, in Scope scope)
    {
        Scope = scope;
        (Vertices, _stride) = (schur.Inner, (nint)schur.Inner + 1);
        _labels = scope.RentPointer<int>(_stride);
        Degrees = _degreeBuffers = scope.RentPointer<int>(2 * _stride);
        Rows = _rowBuffers = scope.RentPointer<int>(2 * _stride);
        _starBuffer = scope.RentPointer<int>(2L * Math.Max(schur.Outer, schur.Inner));
        for (int v = 0; v <= Vertices; v++) (Degrees[v], Rows[v]) = (0, v);

        long edges = schur.Edges.LinkCount + (split * schur.Stars.LinkCount);
        ReserveEdges(edges + (edges / 8) + 1024);
        Load(schur);
    }

    /// <summary>No weight falls below this, so underflow never cuts the graph.</summary>
    public static W Tiny { [MethodImpl(Inline)] get => Precision<W>.Of(Precision<W>.IsDouble ? 1e-290 : 1e-30); }

    public readonly int* From { [MethodImpl(Inline)] get => _from.Items; }

    public readonly int* To { [MethodImpl(Inline)] get => _to.Items; }

    public readonly W* Weights { [MethodImpl(Inline)] get => _weights.Items; }

    public readonly Link<W>* Stars { [MethodImpl(Inline)] get => _stars.Items; }

    [MethodImpl(Inline)]
    public static void RequireFit(long edges)
    {
        if (edges > MaxEdges) ThrowTooManyEdges(edges);
    }

    [MethodImpl(Inline)]
    public void ReserveEdges(long more)
    {
        RequireFit(Edges + more);
        _from.Reserve(Scope, Edges + more, Edges);
        _to.Reserve(Scope, Edges + more, Edges);
        _weights.Reserve(Scope, Edges + more, Edges);
    }

    /// <summary>Adds an edge, for which room was reserved, between vertices outside the batch.</summary>
    [MethodImpl(Inline)]
    public void Add(int u, int v, W weight)
    {
        (From[Edges], To[Edges], Weights[Edges]) = (u, v, weight);
        Edges++;
        Degrees[u]++;
        Degrees[v]++;
    }

    /// <summary>Makes vertices the batch, in the given order. An edge between two of them joins the earlier one's star.</summary>
    [MethodImpl(Hot)]
    public void Detach(int* batch, int count)
    {
        int* labels = _labels;
        new Span<int>(labels, Vertices + 1).Clear();
        PlaceStars(count);
        int links = 0;
        for (int label = -count; label < 0; label++, batch++)
        {
            (labels[*batch], StarStarts[label], StarEnds[label]) = (label, links, links);
            links += Degrees[*batch];
        }

        _stars.Reserve(Scope, links);
        Renumber(count);
        SplitEdges();
    }

    /// <summary>Renumbers the vertices at random.</summary>
    [MethodImpl(Hot)]
    public void Shuffle(ref RandomStream random)
    {
        for (int v = 0; v < Vertices; v++)
        {
            int other = random.NextIndex(v + 1);
            _labels[v] = _labels[other];
            _labels[other] = v;
        }

        _labels[Vertices] = Vertices;
        int* degrees = Degrees, rows = Rows;
        SwapBuffers(0);
        for (int v = 0; v <= Vertices; v++) (Degrees[_labels[v]], Rows[_labels[v]]) = (degrees[v], rows[v]);
        SplitEdges();
    }

    [MethodImpl(Inline)]
    private static W InputEdge(W weight) => -W.MaxNative(W.Abs(weight), Tiny);

    private static void ThrowTooManyEdges(long edges) =>
        throw new InsufficientMemoryException($"Elimination needs {edges} edges at once, but holds at most {MaxEdges}.");

    // A row that falls short of dominance has a negative edge to the ground, and is grounded by as much instead.
    [MethodImpl(Standalone)]
    private void Load(SchurComplement schur)
    {
        Poller poller = default;
        foreach (Record<W> record in schur.Edges.Records<W>())
        {
            poller.Count(record.Length);
            Link<W>* link = record.Links;
            int own = link->Vertex;
            if (link->Value != W.Zero) Add(own, Vertices, InputEdge(link->Value));
            while (++link < record.Links + record.Length) Add(own, link->Vertex, InputEdge(link->Value));
        }

        PlaceStars(schur.Outer);
        Link<W>* stars = _stars.Reserve(Scope, schur.Stars.LinkCount);
        (int centre, int links) = (-schur.Outer, 0);
        foreach (Record<W> star in schur.Stars.Records<W>())
        {
            poller.Count(star.Length);
            StarStarts[centre] = links;
            for (int k = 0; k < star.Length; k++) stars[links++] = new(star.Links[k].Vertex, InputEdge(star.Links[k].Value));
            StarEnds[centre++] = links;
        }
    }

    [MethodImpl(Inline)]
    private void PlaceStars(int count)
    {
        StarStarts = _starBuffer + count;
        StarEnds = StarStarts + count;
    }

    [MethodImpl(Inline)]
    private void SwapBuffers(int batch)
    {
        _half = _stride - _half;
        Degrees = _degreeBuffers + _half + batch;
        Rows = _rowBuffers + _half + batch;
    }

    // Gives a label to every vertex that has none from the batch.
    [MethodImpl(Standalone)]
    private void Renumber(int batch)
    {
        int* labels = _labels, oldDegrees = Degrees, oldRows = Rows;
        SwapBuffers(batch);
        int* degrees = Degrees, rows = Rows;
        int next = 0;
        for (nint v = 0, ground = Vertices; v <= ground; v++)
        {
            int stays = ~labels[v] >> 31, label = labels[v] | (next & stays);
            (labels[v], degrees[label], rows[label]) = (label, oldDegrees[v], oldRows[v]);
            next -= stays;
        }

        Vertices -= batch;
    }
}
