namespace FastSketch.Sparse;

/// <summary>An order of elimination with little fill: approximate minimum degree (Amestoy, Davis and Duff, 1996).</summary>
/// <remarks>
/// Elimination is simulated on a quotient graph, which never outgrows the original. An eliminated vertex becomes a <i>clique</i>
/// that lists its neighbours. A vertex lists its cliques first, and then the neighbours that no clique covers. Vertices with
/// equal lists are merged into one of greater weight.
/// </remarks>
internal unsafe ref struct MinimumDegree
{
    private const int None = -1;

    // The marks of a clique that lies within another, and of a node that no pass has met yet.
    private const int Absorbed = 0, Unseen = 1;

    private readonly int _vertices, _capacity;
    private readonly Node* _nodes;
    private readonly int* _lists, _firstOfDegree, _firstOfHash, _order;

    // The vertices that were merged into one form a ring.
    private readonly int* _nextMerged;
    private readonly CancellationToken _token;
    private int _used, _remaining, _ordered, _leastDegree, _largestClique, _stamp;

    [MethodImpl(Hot)]
    private MinimumDegree(PatternGraph graph, int* order, scoped in Scope scope, CancellationToken token)
    {
        // A new clique needs room for every vertex. The rest of the slack makes compaction rare.
        long capacity = graph.Entries + (graph.Entries / 4) + (3L * graph.Vertices);
        if (capacity > int.MaxValue)
            throw new InsufficientMemoryException($"A matrix with {graph.Entries} entries is too large to order.");
        (_vertices, _capacity, _stamp) = (graph.Vertices, (int)capacity, Unseen + 1);
        _token = token;
        _order = order;
        _nodes = scope.RentPointer<Node>(_vertices);
        _lists = scope.RentPointer<int>(capacity);
        _firstOfDegree = scope.RentPointer<int>(_vertices);
        _firstOfHash = scope.RentPointer<int>(2L * _vertices);
        _nextMerged = scope.RentPointer<int>(_vertices);
    }

    /// <summary>
    /// Writes the vertices in order, with some distinct ones <paramref name="last"/>. Gives up once the factor is sure to cost
    /// more than a limit.
    /// </summary>
    [MethodImpl(Hot)]
    public static bool TryOrder(
        PatternGraph graph, ReadOnlySpan<int> last, int* order, double maxFlops, Workspace? workspace, CancellationToken token)
    {
        using Scope scope = Workspace.Enter(workspace);
        var state = new MinimumDegree(graph, order, scope, token);
        state.Load(graph, last);
        for (double flops = 0; state._remaining > 0;)
        {
            int before = state._remaining;
            double left = state.Eliminate(state.TakePivot()), whole = left + before - state._remaining;

            // A clique of k vertices costs at least k³/3, whenever its turn comes.
            if (flops + (whole * whole * whole / 3) > maxFlops) return false;
            flops += ((whole * whole * whole) - (left * left * left)) / 3;
        }

        return true;
    }

    // A hub would be scanned at nearly every step, so hubs are left out of the graph and ordered last.
    [MethodImpl(Hot)]
    private void Load(PatternGraph graph, scoped ReadOnlySpan<int> last)
    {
        int hubDegree = Math.Max(16, (int)(10 * Math.Sqrt(_vertices)));
        for (int vertex = 0; vertex < _vertices; vertex++)
        {
            _token.ThrowIfCancellationRequested();
            _nodes[vertex] = new Node { Weight = 1, Mark = Unseen };
            (_firstOfDegree[vertex], _nextMerged[vertex]) = (None, vertex);
        }

        _remaining = _vertices;
        foreach (int vertex in last) (_order[--_remaining], _nodes[vertex].Weight) = (vertex, 0);
        for (int vertex = _vertices - 1; vertex >= 0; vertex--)
        {
            if (graph[vertex].Length > hubDegree && _nodes[vertex].Weight != 0)
                (_order[--_remaining], _nodes[vertex].Weight) = (vertex, 0);
        }

        for (int vertex = 0; vertex < _vertices; vertex++)
        {
            _token.ThrowIfCancellationRequested();
            Node* node = _nodes + vertex;
            if (node->Weight == 0) continue;
            node->Start = _used;
            foreach (int neighbour in graph[vertex])
            {
                if (_remaining == _vertices || _nodes[neighbour].Weight != 0) _lists[_used++] = neighbour;
            }

            node->Degree = node->Length = _used - node->Start;
            Enqueue(vertex);
        }
    }

    [MethodImpl(Inline)]
    private int TakePivot()
    {
        while (_firstOfDegree[_leastDegree] == None) _leastDegree++;
        int pivot = _firstOfDegree[_leastDegree];
        Dequeue(_nodes + pivot);
        return pivot;
    }

    // Returns the weight of the clique that is left.
    [MethodImpl(Hot)]
    private int Eliminate(int pivot)
    {
        _token.ThrowIfCancellationRequested();
        if (_capacity - _used < _remaining) Compact();
        if (_stamp > int.MaxValue - (2 * _vertices) - 2) ResetMarks();
        Emit(pivot, _nodes[pivot].Weight);
        Span<int> members = FormClique(_nodes + pivot);
        MeasureOverlaps(members);

        int buckets = (int)BitOperations.RoundUpToPowerOf2((uint)members.Length);
        new Span<int>(_firstOfHash, buckets).Fill(None);
        foreach (int member in members) UpdateMember(member, pivot, buckets - 1);

        // The overlaps are stored above the stamp, by no more than the weight of a clique.
        _stamp += _largestClique + 1;
        for (int bucket = 0; bucket < buckets; bucket++) MergeTwins(_firstOfHash[bucket]);
        return FinishClique(_nodes + pivot, members);
    }

    // The pivot's neighbours and the members of its cliques, which the new one absorbs. Members get negative weights.
    [MethodImpl(Hot)]
    private Span<int> FormClique(Node* pivot)
    {
        int* list = _lists + pivot->Start;
        int* members = pivot->Cliques == 0 ? list : _lists + _used;
        int count = 0;
        for (int k = 0; k < pivot->Cliques; k++)
        {
            Node* clique = _nodes + list[k];
            count = Collect(_lists + clique->Start, clique->Length, members, count);
            (clique->Mark, clique->Length) = (Absorbed, 0);
        }

        count = Collect(list + pivot->Cliques, pivot->Length - pivot->Cliques, members, count);
        if (pivot->Cliques > 0) (pivot->Start, _used) = (_used, _used + count);
        return new(members, count);
    }

    [MethodImpl(Inline)]
    private readonly int Collect(int* vertices, int length, int* members, int count)
    {
        for (int k = 0; k < length; k++)
        {
            Node* node = _nodes + vertices[k];
            if (node->Weight <= 0) continue;
            node->Weight = -node->Weight;
            members[count++] = vertices[k];
            Dequeue(node);
        }

        return count;
    }

    // Leaves in the mark of each clique that meets the new one the stamp, plus the weight of its members outside the new one.
    [MethodImpl(Hot)]
    private readonly void MeasureOverlaps(Span<int> members)
    {
        Node* nodes = _nodes;
        int stamp = _stamp;
        foreach (int member in members)
        {
            int weight = -nodes[member].Weight;
            for (int* entry = _lists + nodes[member].Start, end = entry + nodes[member].Cliques; entry < end; entry++)
            {
                Node* clique = nodes + *entry;
                if (clique->Mark >= stamp) clique->Mark -= weight;
                else if (clique->Mark != Absorbed) clique->Mark = stamp + clique->Degree - weight;
            }
        }
    }

    // Drops from a member's list what the new clique covers, bounds its degree outside that clique, and files it by a hash.
    [MethodImpl(Hot)]
    private void UpdateMember(int member, int pivot, int hashMask)
    {
        _token.ThrowIfCancellationRequested();
        Node* nodes = _nodes, node = nodes + member;
        int* list = _lists + node->Start;
        (int kept, long degree, int hash) = (0, 0, 0);
        for (int k = 0; k < node->Cliques; k++)
        {
            Node* clique = nodes + list[k];
            int outside = clique->Mark - _stamp;
            if (outside > 0) (degree, hash, list[kept++]) = (degree + outside, hash + list[k], list[k]);
            else (clique->Mark, clique->Length) = (Absorbed, 0);
        }

        int cliques = kept;
        for (int k = node->Cliques; k < node->Length; k++)
        {
            int weight = nodes[list[k]].Weight;
            if (weight > 0) (degree, hash, list[kept++]) = (degree + weight, hash + list[k], list[k]);
        }

        // With no neighbour outside the clique, the member can follow the pivot without any fill.
        if (kept == 0)
        {
            node->Length = 0;
            Emit(member, -node->Weight);
            return;
        }

        // There is room for the new clique, because the list has lost the pivot or one of the pivot's cliques.
        list[kept] = list[cliques];
        list[cliques] = list[0];
        list[0] = pivot;
        (node->Cliques, node->Length, node->Degree) = (cliques + 1, kept + 1, (int)Math.Min(node->Degree, degree));

        int* bucket = _firstOfHash + ((int)(((uint)hash * 0x9E3779B97F4A7C15) >> 33) & hashMask);
        (node->Previous, node->Next, *bucket) = (hash, *bucket, member);
    }

    // Merges the vertices of one bucket whose lists are equal. Every list starts with the new clique.
    [MethodImpl(Inline)]
    private void MergeTwins(int first)
    {
        for (int vertex = first; vertex != None; vertex = _nodes[vertex].Next)
        {
            Node* node = _nodes + vertex;
            bool isMarked = false;
            for (int* link = &node->Next; *link != None;)
            {
                int other = *link;
                Node* twin = _nodes + other;
                bool isAlike = twin->Previous == node->Previous && twin->Length == node->Length && twin->Cliques == node->Cliques;
                if (isAlike && !isMarked) MarkList(node);
                isMarked |= isAlike;
                if (isAlike && IsListMarked(twin))
                {
                    node->Weight += twin->Weight;
                    (twin->Weight, twin->Length, *link) = (0, 0, twin->Next);
                    (_nextMerged[vertex], _nextMerged[other]) = (_nextMerged[other], _nextMerged[vertex]);
                }
                else
                {
                    link = &twin->Next;
                }
            }

            if (isMarked) _stamp++;
        }
    }

    [MethodImpl(Hot)]
    private readonly void MarkList(Node* node)
    {
        _token.ThrowIfCancellationRequested();
        for (int k = 1; k < node->Length; k++) _nodes[_lists[node->Start + k]].Mark = _stamp;
    }

    [MethodImpl(Hot)]
    private readonly bool IsListMarked(Node* node)
    {
        int k = 1;
        while (k < node->Length && _nodes[_lists[node->Start + k]].Mark == _stamp) k++;
        return k == node->Length;
    }

    // Keeps the members that are left, and queues them by their new degrees.
    [MethodImpl(Hot)]
    private int FinishClique(Node* clique, Span<int> members)
    {
        int count = 0, weight = 0;
        foreach (int member in members)
        {
            if (_nodes[member].Weight == 0) continue;
            weight += _nodes[member].Weight = -_nodes[member].Weight;
            members[count++] = member;
        }

        foreach (int member in members[..count])
        {
            Node* node = _nodes + member;
            node->Degree = Math.Min(node->Degree + weight, _remaining) - node->Weight;
            Enqueue(member);
        }

        if (clique->Cliques > 0) _used = clique->Start + count;
        (clique->Length, clique->Degree) = (count, weight);
        _largestClique = Math.Max(_largestClique, weight);
        return weight;
    }

    [MethodImpl(Inline)]
    private void Emit(int vertex, int weight)
    {
        _nodes[vertex].Weight = 0;
        _remaining -= weight;
        for (int k = 0; k < weight; k++, vertex = _nextMerged[vertex]) _order[_ordered++] = vertex;
    }

    [MethodImpl(Inline)]
    private void Enqueue(int vertex)
    {
        Node* node = _nodes + vertex;
        int next = _firstOfDegree[node->Degree];
        (node->Previous, node->Next, _firstOfDegree[node->Degree]) = (None, next, vertex);
        if (next != None) _nodes[next].Previous = vertex;
        _leastDegree = Math.Min(_leastDegree, node->Degree);
    }

    [MethodImpl(Inline)]
    private readonly void Dequeue(Node* node)
    {
        if (node->Next != None) _nodes[node->Next].Previous = node->Previous;
        if (node->Previous != None) _nodes[node->Previous].Next = node->Next;
        else _firstOfDegree[node->Degree] = node->Next;
    }

    // Closes the gaps between the lists. Each lends its first place to its owner's complement, so that one sweep finds them.
    [MethodImpl(Standalone)]
    private void Compact()
    {
        for (int owner = 0; owner < _vertices; owner++)
        {
            _token.ThrowIfCancellationRequested();
            Node* node = _nodes + owner;
            if (node->Length == 0) continue;
            int* head = _lists + node->Start;
            (node->Start, *head) = (*head, ~owner);
        }

        int written = 0;
        for (int read = 0; read < _used;)
        {
            int entry = _lists[read++];
            if (entry >= 0) continue;
            _token.ThrowIfCancellationRequested();
            Node* node = _nodes + ~entry;
            _lists[written] = node->Start;
            node->Start = written++;
            for (int k = 1; k < node->Length; k++) _lists[written++] = _lists[read++];
        }

        _used = written;
    }

    [MethodImpl(Standalone)]
    private void ResetMarks()
    {
        for (int k = 0; k < _vertices; k++) _nodes[k].Mark = Math.Min(_nodes[k].Mark, Unseen);
        _stamp = Unseen + 1;
    }

    /// <summary>A vertex, or the clique that it became. Two fill a cache line.</summary>
    private struct Node
    {
        /// <summary>The node's list, and how many of its entries are cliques.</summary>
        public int Start, Length, Cliques;

        /// <summary>How many vertices this one stands for: none once it is eliminated or merged.</summary>
        public int Weight;

        /// <summary>A bound on the weight of a vertex's neighbours, or the weight of a clique's members.</summary>
        public int Degree;

        public int Mark;

        /// <summary>The queue of one degree. For a member of the new clique: its hash, and the next in its bucket.</summary>
        public int Previous, Next;
    }
}
