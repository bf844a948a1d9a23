namespace FastSketch.Sparse;

/// <summary>All of a factor that follows from the matrix's pattern: the order of the pivots, and their supernodes.</summary>
internal sealed unsafe class SupernodalPattern : IDisposable
{
    private readonly PatternGraph _graph = new();
    private readonly PooledBuffer _order = new(), _positions = new(), _owners = new(), _supernodes = new(), _borders = new();
    private long _borderEntries;
    private bool _hasBorders;

    public int Rows { [MethodImpl(Inline)] get; private set; }

    /// <summary>The number of supernodes.</summary>
    public int Count { [MethodImpl(Inline)] get; private set; }

    /// <summary>The longest row of any panel.</summary>
    public int MaxLength { [MethodImpl(Inline)] get; private set; }

    /// <summary>The most pivots in any supernode.</summary>
    public int MaxPivots { [MethodImpl(Inline)] get; private set; }

    /// <summary>The entries of all panels, with the zeros that pad them.</summary>
    public long PanelEntries { [MethodImpl(Inline)] get; private set; }

    /// <summary>The entries of the triangular factor, with its diagonal.</summary>
    public long NonZeros { get; private set; }

    /// <summary>The sum of the squared lengths of the factor's rows.</summary>
    public double Flops { get; private set; }

    /// <summary>The memory of the pattern, once it has its borders.</summary>
    public long Bytes { get; private set; }

    /// <summary>The matrix's row for each pivot.</summary>
    public int* Order { [MethodImpl(Inline)] get => _order.As<int>(); }

    /// <summary>The pivot for each row of the matrix.</summary>
    public int* Positions { [MethodImpl(Inline)] get => _positions.As<int>(); }

    /// <summary>The supernode of each pivot.</summary>
    public int* Owners { [MethodImpl(Inline)] get => _owners.As<int>(); }

    /// <summary>Children come before their parents, and each subtree is a range.</summary>
    public Supernode* Supernodes { [MethodImpl(Inline)] get => _supernodes.As<Supernode>(); }

    /// <summary>The pivots of a border, ascending. They exist after <see cref="ListBorders"/>.</summary>
    [MethodImpl(Inline)]
    public int* BorderOf(Supernode* node) => _borders.As<int>() + node->BorderStart;

    /// <summary>Takes memory in proportion to the matrix, whatever the fill. Fails if the flops exceed a limit.</summary>
    [MethodImpl(Hot)]
    public bool TryAnalyze<T>(
        CsrMatrix<T> matrix, ReadOnlySpan<int> last, double maxFlops, Workspace? workspace, CancellationToken token)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        using Scope scope = Workspace.Enter(workspace);
        (Rows, Count, MaxLength, MaxPivots, PanelEntries, NonZeros, Flops, Bytes) = (matrix.Rows, 0, 0, 0, 0, 0, 0, 0);
        (_borderEntries, _hasBorders) = (0, false);
        _graph.Read(matrix, scope.Workspace, token);
        if (!MinimumDegree.TryOrder(_graph, last, _order.Reserve<int>(Rows), maxFlops, scope.Workspace, token)) return false;

        var tree = new EliminationTree(_graph, Order, _positions.Reserve<int>(Rows), scope, token);
        GroupPivots(tree, token);
        LayOutPanels(tree, token);
        Bytes = ((_graph.Entries + _borderEntries + (5L * Rows)) * sizeof(int)) + ((long)Count * sizeof(Supernode));
        return Flops <= maxFlops;
    }

    /// <summary>Lists the borders, unless that has been done. A pivot is on those of all supernodes that update it.</summary>
    [MethodImpl(Hot)]
    public void ListBorders(Workspace? workspace, CancellationToken token)
    {
        if (_hasBorders) return;
        using Scope scope = Workspace.Enter(workspace);
        int* borders = _borders.Reserve<int>(_borderEntries), latest = scope.RentPointer<int>(Count);
        long* cursors = scope.RentPointer<long>(Count);
        for (int pivot = 0; pivot < Rows; pivot++)
        {
            token.ThrowIfCancellationRequested();
            int owner = Owners[pivot];
            (latest[owner], cursors[owner]) = (pivot, Supernodes[owner].BorderStart);
            foreach (int neighbour in _graph[Order[pivot]])
            {
                if (Positions[neighbour] > pivot) continue;
                for (int node = Owners[Positions[neighbour]]; latest[node] != pivot; node = Supernodes[node].Parent)
                    borders[cursors[node]++] = latest[node] = pivot;
            }
        }

        _hasBorders = true;
    }

    public void Dispose()
    {
        _graph.Dispose();
        _order.Dispose();
        _positions.Dispose();
        _owners.Dispose();
        _supernodes.Dispose();
        _borders.Dispose();
    }

    // A supernode is a path in the tree. A run of pivots with one pattern joins the path below it if that pads it with few
    // zeros (Ashcraft and Grimes, 1989).
    [MethodImpl(Hot)]
    private void GroupPivots(in EliminationTree tree, CancellationToken token)
    {
        _owners.Reserve<int>(Rows);
        (int first, long entries) = (0, 0);
        for (int run = 0, end; run < Rows; run = end)
        {
            token.ThrowIfCancellationRequested();
            long runEntries = tree.Counts[run];
            for (end = run + 1; end < Rows && tree.Parents[end - 1] == end && tree.Counts[end] == tree.Counts[end - 1] - 1; end++)
                runEntries += tree.Counts[end];

            bool joins = run > 0 && tree.Parents[run - 1] == run
                && PadsLittle(end - first, tree.Counts[end - 1] - 1, entries + runEntries);
            if (!joins)
            {
                AddPath(first, run);
                (first, entries) = (run, 0);
            }

            entries += runEntries;
        }

        AddPath(first, Rows);
    }

    // A small panel costs more to visit than to compute, so it may hold a larger share of zeros.
    [MethodImpl(Inline)]
    private static bool PadsLittle(int pivots, int border, long entries)
    {
        double stored = pivots * (border + ((pivots + 1) / 2.0));
        return stored - entries <= stored * (pivots <= 4 ? 0.5 : pivots <= 16 ? 0.3 : pivots <= 48 ? 0.1 : 0.03);
    }

    [MethodImpl(Inline)]
    private void AddPath(int first, int end)
    {
        for (int pieces = (end - first + Supernode.MaxPivots - 1) / Supernode.MaxPivots; pieces > 0; pieces--, Count++)
        {
            for (int stop = first + ((end - first) / pieces); first < stop; first++) Owners[first] = Count;
        }
    }

    [MethodImpl(Hot)]
    private void LayOutPanels(in EliminationTree tree, CancellationToken token)
    {
        Supernode* node = _supernodes.Reserve<Supernode>(Count);
        for (int pivot = 0, first = 0; pivot < Rows; pivot++)
        {
            int count = tree.Counts[pivot], parent = tree.Parents[pivot];
            NonZeros += count;
            Flops += (double)count * count;
            if (pivot + 1 < Rows && Owners[pivot + 1] == Owners[pivot]) continue;

            token.ThrowIfCancellationRequested();
            *node = new Supernode
            {
                First = first,
                Pivots = pivot + 1 - first,
                Border = count - 1,
                Parent = parent == EliminationTree.None ? -1 : Owners[parent],
                PanelStart = PanelEntries,
                BorderStart = _borderEntries,
            };
            PanelEntries += (long)node->Pivots * node->Length;
            _borderEntries += node->Border;
            (MaxLength, MaxPivots) = (Math.Max(MaxLength, node->Length), Math.Max(MaxPivots, node->Pivots));
            first = node++->End;
        }
    }
}
