namespace FastSketch.Sparse;

/// <summary>
/// The tree in which a pivot's parent is the first later pivot that it updates (Liu, 1990), and the length of each pivot's row
/// of the factor. Pivots are renumbered so that each subtree is a range, which changes no fill.
/// </summary>
internal readonly unsafe ref struct EliminationTree
{
    /// <summary>The parent of a root.</summary>
    public const int None = -1;

    /// <summary>For each pivot: its parent, and the entries in its row of the factor, the diagonal included.</summary>
    public readonly int* Parents, Counts;

    private readonly PatternGraph _graph;
    private readonly int _pivots;
    private readonly int* _order, _positions, _sizes;
    private readonly Workspace _workspace;
    private readonly CancellationToken _token;

    /// <summary>Builds the tree in scratch. It rearranges <paramref name="order"/>, and writes its inverse.</summary>
    [MethodImpl(Hot)]
    public EliminationTree(PatternGraph graph, int* order, int* positions, scoped in Scope scope, CancellationToken token)
    {
        (_graph, _pivots, _workspace, _token) = (graph, graph.Vertices, scope.Workspace, token);
        _order = order;
        _positions = positions;
        Parents = scope.RentPointer<int>(_pivots);
        Counts = scope.RentPointer<int>(_pivots);
        _sizes = scope.RentPointer<int>(_pivots);
        InvertOrder();
        FindParents();
        Postorder();
        CountEntries();

        // Now that the counts are known, each parent can follow the child whose row is most like its own.
        Postorder();
    }

    [MethodImpl(Hot)]
    private void InvertOrder()
    {
        for (int pivot = 0; pivot < _pivots; pivot++)
        {
            _token.ThrowIfCancellationRequested();
            _positions[_order[pivot]] = pivot;
        }
    }

    [MethodImpl(Hot)]
    private void FindParents()
    {
        using Scope scope = Workspace.Enter(_workspace);
        int* ancestors = scope.RentPointer<int>(_pivots);
        for (int pivot = 0; pivot < _pivots; pivot++)
        {
            _token.ThrowIfCancellationRequested();
            (Parents[pivot], ancestors[pivot], Counts[pivot], _sizes[pivot]) = (None, pivot, 0, 1);
            foreach (int neighbour in _graph[_order[pivot]])
            {
                if (_positions[neighbour] > pivot) continue;
                int root = Root(ancestors, _positions[neighbour]);
                if (root == pivot) continue;
                Parents[root] = ancestors[root] = pivot;
                _sizes[pivot] += _sizes[root];
            }
        }
    }

    // Numbers every subtree as a range that ends in its root. The child with the largest count comes last.
    [MethodImpl(Hot)]
    private void Postorder()
    {
        using Scope scope = Workspace.Enter(_workspace);
        int* lastChildren = scope.RentPointer<int>(_pivots), places = scope.RentPointer<int>(_pivots);
        int* cursors = scope.RentPointer<int>(_pivots);
        for (int pivot = 0; pivot < _pivots; pivot++)
        {
            _token.ThrowIfCancellationRequested();
            lastChildren[pivot] = None;
        }

        for (int pivot = 0; pivot < _pivots; pivot++)
        {
            _token.ThrowIfCancellationRequested();
            if (Parents[pivot] == None) continue;
            ref int last = ref lastChildren[Parents[pivot]];
            if (last == None || Counts[pivot] >= Counts[last]) last = pivot;
        }

        // Parents come first, and deal out their ranges from the top.
        for (int pivot = _pivots - 1, rootCursor = pivot; pivot >= 0; pivot--)
        {
            _token.ThrowIfCancellationRequested();
            int parent = Parents[pivot], last = lastChildren[pivot];
            if (parent != None && lastChildren[parent] == pivot)
            {
                places[pivot] = places[parent] - 1;
            }
            else
            {
                ref int cursor = ref parent == None ? ref rootCursor : ref cursors[parent];
                (places[pivot], cursor) = (cursor, cursor - _sizes[pivot]);
            }

            cursors[pivot] = places[pivot] - 1 - (last == None ? 0 : _sizes[last]);
            if (parent != None) Parents[pivot] = places[parent];
        }

        Move(Parents, places, cursors);
        Move(Counts, places, cursors);
        Move(_sizes, places, cursors);
        Move(_order, places, cursors);
        InvertOrder();
    }

    [MethodImpl(Hot)]
    private void Move(int* values, int* places, int* spare)
    {
        for (int pivot = 0; pivot < _pivots; pivot++)
        {
            _token.ThrowIfCancellationRequested();
            spare[places[pivot]] = values[pivot];
        }

        new Span<int>(spare, _pivots).CopyTo(new(values, _pivots));
    }

    // Gilbert, Ng and Peyton (1994). The pivots that update a later one form a subtree. It adds 1 at each of its leaves, and
    // takes 1 away where two leaves' paths meet and above its root. A count is then the sum over a pivot's descendants.
    [MethodImpl(Hot)]
    private void CountEntries()
    {
        using Scope scope = Workspace.Enter(_workspace);
        int* ancestors = scope.RentPointer<int>(_pivots), lastLeaves = scope.RentPointer<int>(_pivots);
        for (int pivot = 0; pivot < _pivots; pivot++)
        {
            _token.ThrowIfCancellationRequested();
            (ancestors[pivot], lastLeaves[pivot], Counts[pivot]) = (pivot, None, _sizes[pivot] == 1 ? 1 : 0);
        }

        for (int pivot = 0; pivot < _pivots; pivot++)
        {
            _token.ThrowIfCancellationRequested();
            int firstDescendant = pivot - _sizes[pivot] + 1;
            foreach (int neighbour in _graph[_order[pivot]])
            {
                int later = _positions[neighbour];
                if (later < pivot || lastLeaves[later] >= firstDescendant) continue;
                Counts[pivot]++;
                if (lastLeaves[later] != None) Counts[Root(ancestors, lastLeaves[later])]--;
                lastLeaves[later] = pivot;
            }

            if (Parents[pivot] == None) continue;
            ancestors[pivot] = Parents[pivot];
            Counts[Parents[pivot]] += Counts[pivot] - 1;
        }
    }

    // Halves the path on the way.
    [MethodImpl(Inline)]
    private static int Root(int* ancestors, int pivot)
    {
        while (ancestors[pivot] != pivot) pivot = ancestors[pivot] = ancestors[ancestors[pivot]];
        return pivot;
    }
}
