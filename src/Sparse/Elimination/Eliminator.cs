namespace FastSketch.Sparse;

/// <summary>How the columns of a batch are written.</summary>
internal enum ColumnOrder
{
    /// <summary>In any order, as the batch is an independent set.</summary>
    Free,

    /// <summary>In the order of the batch.</summary>
    Fixed,

    /// <summary>Not at all: the stars of the Schur complement are its columns.</summary>
    Omitted,
}

/// <summary>Eliminates all inner vertices of a Schur complement, batch by batch, and writes a column for each.</summary>
/// <remarks>
/// A column is the vertex with its inverse pivot, then each neighbour with its multiplier. While degrees are
/// low a batch is an independent set: its stars go through vector lanes, and its columns can be sorted by length.
/// </remarks>
internal unsafe ref struct Eliminator<W, V>
    where W : unmanaged, IFloatingPointIeee754<W>
    where V : unmanaged, IVector<V, W>
{
    // The shares of the vertices, by ascending degree, that a batch is drawn from.
    private const double CandidateShare = 0.5, ExactShare = 0.1, OrderedShare = 0.25;

    // A pass over all edges must remove this share of the vertices to be worth its cost.
    private const double MinIndependentShare = 0.03;

    private readonly EliminationPlan _plan;
    private readonly RecordSorter<W> _columns;
    private readonly BatchPicker<W> _picker;
    private readonly int _outer;
    private StarLanes<W, V> _lanes;
    private RemainingGraph<W> _graph;
    private StarSampler<W> _sampler;
    private RandomStream _random;

    [MethodImpl(Hot)]
    public Eliminator(SchurComplement schur, in EliminationPlan plan, RecordList columns, in Scope scope)
    {
        (_plan, _outer) = (plan, schur.Outer);
        _columns = new(columns, scope);
        _picker = new(schur.Inner, scope);
        _lanes = new(scope);
        _graph = new(schur, Math.Min(plan.Split, 2), scope);
        _sampler = new(plan, schur.Outer + schur.Inner, scope);
        _random = new(plan.Seed);
    }

    [MethodImpl(Hot)]
    public void Run()
    {
        EliminateBatch(_outer, ColumnOrder.Omitted);
        if (_plan.Order == EliminationOrder.Random) _graph.Shuffle(ref _random);
        for (int stride = 1; _graph.Vertices > 0;)
        {
            Cancellation.Poll();
            if (_plan.Rule == EliminationRule.Exact && DenseElimination.Suits(_graph.Vertices, _graph.Edges))
            {
                DenseElimination.Run(_graph, _columns);
                return;
            }

            if (_plan.Order == EliminationOrder.LowDegree) EliminateLowDegrees();
            else if (_plan.Rule == EliminationRule.Exact) stride = EliminateExactly(stride);
            else Eliminate(_picker.PickFirst((_graph.Vertices + 3) / 4), ColumnOrder.Fixed);
        }
    }

    [MethodImpl(Hot)]
    private void EliminateLowDegrees()
    {
        bool exact = _plan.Rule == EliminationRule.Exact;
        int maxDegree = _picker.DegreeQuantile(_graph, exact ? ExactShare : CandidateShare);
        if (exact || maxDegree <= StarLanes.MaxDegree)
        {
            _picker.Nominate(_graph, maxDegree);
            int count = _picker.PickIndependent(_graph);
            if (exact || count >= MinIndependentShare * _graph.Vertices)
            {
                Eliminate(count, ColumnOrder.Free);
                return;
            }
        }

        Eliminate(_picker.PickLowest(_graph, OrderedShare, ref _random), ColumnOrder.Fixed);
    }

    // Cliques pile up unmerged until a batch ends, so a batch grows only while it adds fewer edges than there are.
    [MethodImpl(Hot)]
    private int EliminateExactly(int stride)
    {
        long size = _graph.Edges + _graph.Vertices;
        long added = Eliminate(_picker.PickFirst(Math.Min(stride, _graph.Vertices)), ColumnOrder.Fixed);
        return added < size ? (int)Math.Min(2L * stride, _graph.Vertices) : (stride + 1) / 2;
    }

    [MethodImpl(Inline)]
    private long Eliminate(int count, ColumnOrder order)
    {
        _graph.Detach(_picker.Batch, count);
        return EliminateBatch(count, order);
    }

    // Returns the number of edges that the batch added.
    [MethodImpl(Standalone)]
    private long EliminateBatch(int count, ColumnOrder order)
    {
        bool byTrees = _plan.Rule is EliminationRule.Tree or EliminationRule.Adaptive;
        bool inLanes = byTrees && _plan.Split <= 2 && order != ColumnOrder.Fixed;
        (uint laneDegrees, long edges, bool begun) = (inLanes ? StarLanes.MaxDegree : 0u, _graph.Edges, false);
        _lanes.Begin(twoTrees: _plan.Split == 2, writesColumns: order != ColumnOrder.Omitted);
        for (int centre = -count; centre < 0; centre++)
        {
            int degree = _graph.StarEnds[centre] - _graph.StarStarts[centre];
            if ((uint)(degree - 1) < laneDegrees)
            {
                _lanes.Add(centre, degree, ref _graph, _columns, ref _random);
                if ((centre & 1023) == 0) Cancellation.Poll();
                continue;
            }

            if ((centre & 15) == 0) Cancellation.Poll();
            if (!begun) _sampler.Begin(count, _graph.Vertices);
            begun = true;
            _sampler.Eliminate(centre, order, ref _graph, _columns, ref _random);
        }

        _lanes.Flush(ref _graph, _columns, ref _random);
        _columns.Flush();
        long added = _graph.Edges - edges + (begun ? _sampler.GainedEdges : 0);
        if (_plan.Rule == EliminationRule.Exact) _graph.MergeParallelEdges();
        return added;
    }
}
