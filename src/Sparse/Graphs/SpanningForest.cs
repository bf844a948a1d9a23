namespace FastSketch.Sparse;

/// <summary>A tree of heavy edges in each component, which bounds the error of any solution of <c>L·x = b</c>.</summary>
/// <remarks>
/// The error e has the energy <c>eᵀ·L·e</c> of the electrical flow that carries the residual away, and every other flow has
/// more (Thomson's principle). On a tree, the flow follows from one pass. The error of the drop between any two vertices is at
/// most the root of that energy times their resistance.
/// </remarks>
internal sealed unsafe class SpanningForest : IDisposable
{
    private const int None = -1, Exponents = 2048;

    private readonly PooledBuffer _branches = new(), _roots = new();
    private int _vertices, _components;

    /// <summary>
    /// What rounding can hide from <see cref="SquaredError"/>, as the root of an energy, when the current on each edge is about
    /// the root of its weight. Heavy currents that cancel leave noise, which light edges must carry.
    /// </summary>
    public double Noise { get; private set; }

    /// <summary>The largest product of a vertex's degree and its resistance to the root, along the tree.</summary>
    public double Spread { get; private set; }

    /// <summary>The largest product of any degree and any such resistance in one component.</summary>
    public double Contrast { get; private set; }

    /// <summary>The largest of <see cref="Contrast"/>, the degrees and the resistances to the roots.</summary>
    public double Extent { get; private set; }

    /// <summary>The vertex of the largest degree in each component.</summary>
    public ReadOnlySpan<int> Roots { [MethodImpl(Inline)] get => new(_roots.As<int>(), _components); }

    /// <summary>Grows the trees of some edges, given their Laplacian and their degrees.</summary>
    [MethodImpl(Hot)]
    public void Refill(EdgeSet edges, CsrMatrix<double> laplacian, ReadOnlySpan<double> degrees, Workspace? workspace)
    {
        using Scope scope = Workspace.Enter(workspace);
        (_vertices, _components) = (edges.Vertices, edges.Components);
        Branch* branches = _branches.Reserve<Branch>(_vertices);
        int* roots = _roots.Reserve<int>(edges.Components);
        Span<Tip> tips = scope.Rent<Tip>(_vertices);
        for (int v = 0, found = 0; v < _vertices; v++)
        {
            Cancellation.PollAt(v);
            tips[v] = new Tip { Parent = None };
            int label = edges.Labels[v];
            if (label == found) roots[found++] = v;
            else if (degrees[v] > degrees[roots[label]]) roots[label] = v;
        }

        var queue = new EntryQueue(laplacian.NonZeros, scope);
        (Spread, Contrast, Extent) = (0, 0, 0);
        for (int component = 0; component < edges.Components; branches += edges.Sizes[component++])
        {
            Cancellation.PollAt(component);
            double radius = Grow(laplacian, roots[component], tips, ref queue, branches), degree = degrees[roots[component]];
            (Contrast, Extent) = (Math.Max(Contrast, degree * radius), Math.Max(Extent, Math.Max(degree, radius)));
        }

        for (int v = 0; v < _vertices; v++) Spread = Math.Max(Spread, degrees[v] * tips[v].Depth);
        Extent = Math.Max(Extent, Contrast);
        MeasureNoise(tips);
    }

    /// <summary>A bound on the energy of the error of some potentials, summed over the columns.</summary>
    [MethodImpl(Hot)]
    public double SquaredError(EdgeSet edges, Span2D<double> currents, Span2D<double> potentials, Workspace workspace)
    {
        fixed (double* b = currents, x = potentials)
        {
            var kernel = new ErrorKernel(this, edges, new(currents), new(potentials), workspace);
            return currents.Width == 1 ? kernel.Run<ScalarVector<double>>() : Simd.Run<double, ErrorKernel, double>(kernel);
        }
    }

    public void Dispose()
    {
        _branches.Dispose();
        _roots.Dispose();
    }

    // Prim's method, with weights compared by their exponents. Ties go breadth first, which keeps the tree shallow.
    // Returns the largest resistance to the root.
    [MethodImpl(Hot)]
    private static double Grow(CsrMatrix<double> laplacian, int root, Span<Tip> tips, ref EntryQueue queue, Branch* branch)
    {
        ReadOnlySpan<int> starts = laplacian.RowStarts, columns = laplacian.ColumnIndices;
        ReadOnlySpan<double> values = laplacian.Values;
        (double radius, Poller poller) = (0, default);
        for (int v = root; v != None;)
        {
            poller.Count(16L + (8L * (starts[v + 1] - starts[v])));
            ref Tip tip = ref tips[v];
            double resistance = v == root ? 0 : 1 / tip.Weight, sum = 0;
            *branch++ = new Branch { Vertex = v, Parent = v == root ? v : tip.Parent, RootOfResistance = Math.Sqrt(resistance) };
            tip.Depth = v == root ? 0 : tips[tip.Parent].Depth + resistance;
            (tip.IsJoined, radius) = (true, Math.Max(radius, tip.Depth));
            for (int entry = starts[v]; entry < starts[v + 1]; entry++)
            {
                double weight = -values[entry];
                if (weight <= 0) continue;
                sum += Math.Sqrt(weight);
                ref Tip next = ref tips[columns[entry]];
                if (next.IsJoined || (next.Parent != None && ExponentOf(weight) <= ExponentOf(next.Weight))) continue;
                (next.Parent, next.Weight) = (v, weight);
                queue.Add(entry, ExponentOf(weight));
            }

            // A vertex's currents are added up twice: into b, and into L·x.
            tip.Noise = 2 * Precision<double>.Epsilon * (starts[v + 1] - starts[v] + 1) * sum;
            do v = queue.Take() is int entry and not None ? columns[entry] : None;
            while (v != None && tips[v].IsJoined);
        }

        return radius;
    }

    // The roundings at different vertices are independent, so the worst cases of each add up as squares.
    [MethodImpl(Hot)]
    private void MeasureNoise(Span<Tip> tips)
    {
        double energy = 0;
        for (int k = _vertices - 1; k >= 0; k--)
        {
            Cancellation.PollAt(k);
            Branch branch = _branches.As<Branch>()[k];
            double flow = tips[branch.Vertex].Noise, drop = flow * branch.RootOfResistance;
            tips[branch.Parent].Noise = double.Hypot(tips[branch.Parent].Noise, flow);
            energy += drop * drop;
        }

        Noise = Math.Sqrt(energy);
    }

    [MethodImpl(Inline)]
    private static int ExponentOf(double weight) => Precision<double>.Exponent(weight) + 1023;

    /// <summary>A vertex and its edge toward the root. Parents come first, and a root is its own, at no resistance.</summary>
    private struct Branch
    {
        public int Vertex, Parent;
        public double RootOfResistance;
    }

    /// <summary>A vertex while the trees grow, with the heaviest edge that has reached it.</summary>
    private struct Tip
    {
        public int Parent;
        public bool IsJoined;
        public double Weight, Depth, Noise;
    }

    /// <summary>Entries of the matrix, with the largest exponent first, and then in the order of their arrival.</summary>
    private ref struct EntryQueue
    {
        private readonly Span<int> _first, _last, _next;
        private int _top, _count;

        [MethodImpl(Hot)]
        public EntryQueue(int entries, scoped in Scope scope)
        {
            _first = scope.Rent<int>(Exponents);
            _last = scope.Rent<int>(Exponents);
            _next = scope.Rent<int>(entries);
            _first.Fill(None);
        }

        [MethodImpl(Inline)]
        public void Add(int entry, int exponent)
        {
            (_first[exponent] == None ? ref _first[exponent] : ref _next[_last[exponent]]) = entry;
            (_last[exponent], _next[entry], _top) = (entry, None, _count++ == 0 ? exponent : Math.Max(_top, exponent));
        }

        [MethodImpl(Inline)]
        public int Take()
        {
            if (_count == 0) return None;
            if (_first[_top] == None) _top = _first[.._top].LastIndexOfAnyExcept(None);
            int entry = _first[_top];
            (_first[_top], _count) = (_next[entry], _count - 1);
            return entry;
        }
    }

    [method: MethodImpl(Inline)]
    private readonly struct ErrorKernel(
        SpanningForest forest, EdgeSet edges, MatrixView<double> b, MatrixView<double> x, Workspace workspace)
        : ISimdKernel<double, double>
    {
        [MethodImpl(Hot)]
        public double Run<V>() where V : unmanaged, IVector<V, double>
        {
            using Scope scope = Workspace.Enter(workspace);
            V* flows = scope.RentPointer<V>(b.Rows);
            V energy = V.Zero;
            for (nint first = 0; first < b.Columns; first += V.Count)
            {
                TakeResiduals(first, flows);
                for (nint k = b.Rows - 1; k >= 0; k--)
                {
                    Cancellation.PollAt(k);
                    Branch branch = forest._branches.As<Branch>()[k];
                    V drop = flows[branch.Vertex] * V.Broadcast(branch.RootOfResistance);
                    flows[branch.Parent] += flows[branch.Vertex];
                    energy = V.MultiplyAdd(drop, drop, energy);
                }
            }

            return V.Sum(energy);
        }

        // Edge by edge, because the rows of the Laplacian would cancel.
        [MethodImpl(Hot)]
        private void TakeResiduals<V>(nint first, V* residuals) where V : unmanaged, IVector<V, double>
        {
            ReadOnlySpan<int> starts = edges.Starts, ends = edges.Ends;
            ReadOnlySpan<double> weights = edges.Weights;
            V lanes = V.FirstLanes((int)(b.Columns - first));
            for (int u = 0; u < b.Rows; u++)
            {
                Cancellation.PollAt(u);
                residuals[u] = V.Load(b.Row(u) + first, lanes);
            }

            Poller poller = default;
            for (int u = 0, e = 0; u < b.Rows; u++)
            {
                poller.Count(8L * (1 + starts[u + 1] - e));
                V own = V.Load(x.Row(u) + first, lanes), residual = residuals[u];
                for (int end = starts[u + 1]; e < end; e++)
                {
                    V current = V.Broadcast(weights[e]) * (own - V.Load(x.Row(ends[e]) + first, lanes));
                    residual -= current;
                    residuals[ends[e]] += current;
                }

                residuals[u] = residual;
            }
        }
    }
}
