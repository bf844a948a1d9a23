namespace FastSketch.Sparse;

/// <summary>What <see cref="StarLanes{W, V}"/> shares between its instantiations.</summary>
internal static class StarLanes
{
    /// <summary>Work per star grows with the square of its degree; beyond this, one star at a time is faster.</summary>
    public const int MaxDegree = 32;

    /// <summary>
    /// A star takes one uniform number, and each neighbour's draw is this much further round the unit circle. Every draw is
    /// still uniform, so the rule stays unbiased, but together they spread evenly, which lowers the variance.
    /// </summary>
    public const double GoldenStep = 0.6180339887498949;

    /// <summary>For each size, the pairs of places that Batcher's merge exchange compares.</summary>
    public static readonly byte[][] SortingNetworks = [.. Enumerable.Range(0, MaxDegree + 1).Select(MergeExchange)];

    private static byte[] MergeExchange(int size)
    {
        List<byte> pairs = [];
        int top = (int)BitOperations.RoundUpToPowerOf2((uint)size) / 2;
        for (int p = top; p > 0; p /= 2)
        {
            for (int q = 2 * top, distance = p, bit = 0; q > p; q /= 2, distance = q - p, bit = p)
            {
                for (int i = 0; i + distance < size; i++)
                {
                    if ((i & p) == bit) pairs.AddRange((byte)i, (byte)(i + distance));
                }
            }
        }

        return [.. pairs];
    }
}

/// <summary>
/// The tree rule for as many small stars at once as a vector has lanes. Merging, sorting and sampling then take no branch.
/// No two centres may be neighbours. Labels travel as the bits of a lane, and are only ever compared and selected. They are
/// offset to make normal numbers, since a processor that is set to flush denormals finds them all equal.
/// </summary>
internal unsafe ref struct StarLanes<W, V>
    where W : unmanaged, IFloatingPointIeee754<W>
    where V : unmanaged, IVector<V, W>
{
    private const int MaxDegree = StarLanes.MaxDegree, Places = MaxDegree + 1, SecondTree = 2 * Places;

    // The bits of the least normal number.
    private const int SingleOffset = 1 << 23;
    private const long DoubleOffset = 1L << 52;

    // Item k of each is about the k-th neighbour of every star. They lie in this order, Places apart, so that one pointer
    // walks several; the partners and edge weights of a second tree follow.
    private readonly V* _labels, _weights, _sums, _partners, _edgeWeights;

    // For each degree, the centres that wait for a full vector.
    private readonly int* _waiting, _waitingCounts;

    private bool _twoTrees, _writesColumns;

    [MethodImpl(Hot)]
    public StarLanes(in Scope scope)
    {
        _labels = scope.RentPointer<V>(7 * Places);
        _weights = _labels + Places;
        _sums = _weights + Places;
        _partners = _sums + Places;
        _edgeWeights = _partners + Places;
        _waiting = scope.RentPointer<int>(Places * V.Count);
        _waitingCounts = scope.RentPointer<int>(MaxDegree + 1);
        new Span<int>(_waitingCounts, MaxDegree + 1).Clear();
    }

    [MethodImpl(Inline)]
    public void Begin(bool twoTrees, bool writesColumns) => (_twoTrees, _writesColumns) = (twoTrees, writesColumns);

    /// <summary>Eliminates a vertex of the batch with 1 to <see cref="StarLanes.MaxDegree"/> edges, now or later.</summary>
    [MethodImpl(Inline)]
    public void Add(int centre, int degree, ref RemainingGraph<W> graph, in RecordSorter<W> columns, ref RandomStream random)
    {
        int* waiting = _waiting + (degree * V.Count);
        waiting[_waitingCounts[degree]++] = centre;
        if (_waitingCounts[degree] < V.Count) return;
        _waitingCounts[degree] = 0;
        Eliminate(waiting, V.Count, degree, ref graph, columns, ref random);
    }

    /// <summary>Eliminates the vertices that still wait. Stars of different degrees share a vector here.</summary>
    [MethodImpl(Hot)]
    public void Flush(ref RemainingGraph<W> graph, in RecordSorter<W> columns, ref RandomStream random)
    {
        int count = 0, largest = 0;
        for (int degree = 1; degree <= MaxDegree; degree++)
        {
            while (_waitingCounts[degree] > 0)
            {
                (_waiting[count++], largest) = (_waiting[(degree * V.Count) + --_waitingCounts[degree]], degree);
                if (count < V.Count) continue;
                Eliminate(_waiting, count, largest, ref graph, columns, ref random);
                count = 0;
            }
        }

        if (count > 0) Eliminate(_waiting, count, largest, ref graph, columns, ref random);
    }

    [MethodImpl(Standalone)]
    private void Eliminate(
        int* centres, int count, int degree, ref RemainingGraph<W> graph, in RecordSorter<W> columns, ref RandomStream random)
    {
        Load(centres, count, degree, graph);
        Merge(degree);
        Sort(degree);
        random.FillUniform(new Span<W>(_partners, V.Count));
        Sample(degree);
        if (_writesColumns) WriteColumns(centres, count, degree, graph.Rows, columns);
        graph.ReserveEdges(2 * degree * V.Count);
        WriteEdges(count, degree, _partners, ref graph);
        if (_twoTrees) WriteEdges(count, degree, _partners + SecondTree, ref graph);
    }

    // Missing neighbours are the ground, with weight zero.
    [MethodImpl(Standalone)]
    private void Load(int* centres, int count, int degree, in RemainingGraph<W> graph)
    {
        V ground = V.Broadcast(AsLane(graph.Vertices));
        for (int k = 0; k < degree; k++) (_labels[k], _weights[k]) = (ground, V.Zero);
        for (int lane = 0; lane < count; lane++)
        {
            W* label = (W*)_labels + lane;
            Link<W>* link = graph.Stars + graph.StarStarts[centres[lane]], end = graph.Stars + graph.StarEnds[centres[lane]];
            for (; link < end; link++, label += V.Count)
            {
                SetLabel(label, link->Vertex);
                label[Places * V.Count] = link->Value;
            }
        }
    }

    // The first of several parallel edges takes the weight of all. Its label's sign then tells whether it has two copies.
    [MethodImpl(Standalone)]
    private void Merge(nint degree)
    {
        V* labels = _labels, weights = _weights;
        V twice = _twoTrees ? V.Broadcast(W.NegativeZero) : V.Zero;
        for (nint i = 0; i < degree; i++)
        {
            V label = labels[i], own = weights[i], others = V.Zero;
            for (nint j = i + 1; j < degree; j++)
            {
                V weight = weights[j], moved = V.Select(V.Equal(labels[j], label), weight, V.Zero);
                others += V.Abs(moved);
                weights[j] = weight - moved;
            }

            weights[i] = V.Abs(own) + others;
            labels[i] = label | (twice & (own | V.LessThan(V.Zero, others)));
        }
    }

    // Heaviest first, so the emptied places come last.
    [MethodImpl(Standalone)]
    private void Sort(int degree)
    {
        V* labels = _labels, weights = _weights;
        ReadOnlySpan<byte> pairs = StarLanes.SortingNetworks[degree];
        for (int pair = 0; pair < pairs.Length - 1; pair += 2)
        {
            nint i = pairs[pair], j = pairs[pair + 1];
            V first = weights[i], second = weights[j], firstLabel = labels[i], secondLabel = labels[j];
            V swap = V.LessThan(first, second);
            weights[i] = V.Max(first, second);
            weights[j] = V.Min(first, second);
            labels[i] = V.Select(swap, secondLabel, firstLabel);
            labels[j] = V.Select(swap, firstLabel, secondLabel);
        }
    }

    // Turns uniform draws into partners and weights into multipliers. The first places, which get no edge, are reused
    // for the number of neighbours and the inverse pivot.
    [MethodImpl(Standalone)]
    private void Sample(nint degree)
    {
        V* weights = _weights, sums = _sums;
        V one = V.Broadcast(W.One), tiny = V.Broadcast(RemainingGraph<W>.Tiny), total = V.Zero, neighbours = V.Zero;
        for (nint k = 0; k < degree; k++)
        {
            sums[k] = total;
            total += weights[k];
            neighbours += V.Select(V.LessThan(V.Zero, weights[k]), one, V.Zero);
        }

        V inverse = one / V.Max(total, tiny), draw = _partners[0], step = V.Broadcast(Precision<W>.Of(StarLanes.GoldenStep));
        for (nint k = 1; k < degree; k++)
        {
            draw += step;
            draw = V.Select(V.LessThan(draw, one), draw, draw - one);
            V share = V.Select(V.LessThan(V.Zero, weights[k]), V.Max(weights[k] * (sums[k] * inverse), tiny), V.Zero);
            if (_twoTrees) DrawTwice(k, draw, share);
            else (_partners[k], _edgeWeights[k]) = (PartnerAt(draw * sums[k], k), share);
        }

        for (nint k = 0; k < degree; k++) weights[k] *= inverse;
        (_partners[0], _edgeWeights[0]) = (neighbours, inverse);
    }

    // Two copies draw from a half of the heavier neighbours each. If they meet, they stay one edge, marked as two copies.
    [MethodImpl(Inline)]
    private void DrawTwice(nint k, V draw, V share)
    {
        V sign = _labels[k] & V.Broadcast(W.NegativeZero), half = V.Broadcast(Precision<W>.Of(0.5)), sum = _sums[k];
        V twice = V.LessThan(half | sign, V.Zero), target = V.Select(twice, half * draw, draw) * sum;
        V first = PartnerAt(target, k), second = PartnerAt(V.Select(twice, V.MultiplyAdd(half, sum, target), target), k);
        V same = V.Equal(V.Abs(first), V.Abs(second));
        (_partners[k], _edgeWeights[k]) = (first, V.Select(same, share | sign, half * share));
        (_partners[k + SecondTree], _edgeWeights[k + SecondTree]) = (second, V.Select(same, V.Zero, half * share));
    }

    // The neighbour before the k-th in whose part of the sums a target lies.
    [MethodImpl(Inline)]
    private V PartnerAt(V target, nint k)
    {
        V* labels = _labels, sums = _sums;
        V partner = labels[0];
        for (nint j = 1; j < k; j++) partner = V.Select(V.LessThanOrEqual(sums[j], target), labels[j], partner);
        return partner;
    }

    // Writing all places, whatever the number of neighbours, keeps the loop's length predictable.
    [MethodImpl(Standalone)]
    private void WriteColumns(int* centres, int count, int degree, int* rows, in RecordSorter<W> columns)
    {
        for (int lane = 0; lane < count; lane++)
        {
            Link<W>* link = columns.Add(W.ConvertToIntegerNative<int>(((W*)_partners)[lane]) + 1), last = link + degree;
            *link = new(rows[centres[lane]], ((W*)_edgeWeights)[lane]);
            for (W* label = (W*)_labels + lane; link < last; label += V.Count)
                *++link = new(rows[LabelAt(label)], label[Places * V.Count]);
        }
    }

    [MethodImpl(Standalone)]
    private void WriteEdges(int count, int degree, V* partners, ref RemainingGraph<W> graph)
    {
        int* from = graph.From, to = graph.To, degrees = graph.Degrees;
        W* weights = graph.Weights;
        nint edges = graph.Edges, toPartner = (nint)((W*)partners - (W*)_labels);
        for (int lane = 0; lane < count; lane++)
        {
            for (W* label = (W*)(_labels + 1) + lane, end = (W*)(_labels + degree); label < end; label += V.Count)
            {
                int u = LabelAt(label), v = LabelAt(label + toPartner);
                W weight = label[toPartner + (Places * V.Count)];
                int present = W.Abs(weight) > W.Zero ? 1 : 0;
                (from[edges], to[edges], weights[edges]) = (u, v, weight);
                edges += present;
                degrees[u] += present;
                degrees[v] += present;
            }
        }

        graph.Edges = edges;
    }

    [MethodImpl(Inline)]
    private static W AsLane(int label) =>
        Precision<W>.IsDouble ? Unsafe.BitCast<long, W>(label + DoubleOffset) : Unsafe.BitCast<int, W>(label + SingleOffset);

    [MethodImpl(Inline)]
    private static void SetLabel(W* lane, int label)
    {
        if (Precision<W>.IsDouble) *(long*)lane = label + DoubleOffset;
        else *(int*)lane = label + SingleOffset;
    }

    [MethodImpl(Inline)]
    private static int LabelAt(W* lane) =>
        Precision<W>.IsDouble ? (int)*(long*)lane : (*(int*)lane & int.MaxValue) - SingleOffset;
}
