namespace FastSketch.Sparse;

/// <summary>A dominant matrix as a <see cref="SchurComplement"/>, and an approximate Cholesky factor of that.</summary>
/// <remarks>
/// Vectors are in the order of elimination, with one right-hand side per lane. An inner vector has
/// <see cref="InnerLength"/> entries, and a whole one has the outer vertices before those.
/// </remarks>
internal sealed unsafe partial class Factorization<T> : IDisposable
    where T : unmanaged, IFloatingPointIeee754<T>
{
    // The share of the vertices, by ascending degree, that the outer ones are drawn from.
    private const double OuterShare = 0.5;

    // Rounding a vector to float adds up to 10⁻¹⁵ times the condition number to its relative energy.
    private const double MaxSingleCondition = 1e11;

    // The share of a diagonal that rounding blurs, and the range of weights from which whole clusters of vertices come near it.
    private static double LeakShare { [MethodImpl(Inline)] get => Precision<T>.IsDouble ? 1e-15 : 1e-8; }

    private static double LeakRange { [MethodImpl(Inline)] get => Precision<T>.IsDouble ? 1e-13 : 5e-10; }

    // An inner vertex with its inverse pivot, then its multipliers.
    private readonly RecordList _columns = new();
    private readonly CsrMatrix<T> _cover = new();

    public SchurComplement Schur { [MethodImpl(Inline)] get; } = new();

    public NullSpace NullSpace { [MethodImpl(Inline)] get; } = new();

    /// <summary>The order of the matrix.</summary>
    public int Rows { [MethodImpl(Inline)] get; [MethodImpl(Inline)] private set; }

    /// <summary>The order of the factor: that of the matrix, or twice as much for a double cover.</summary>
    public int Vertices { [MethodImpl(Inline)] get => Schur.Outer + Schur.Inner; }

    public int Outer { [MethodImpl(Inline)] get => Schur.Outer; }

    /// <summary>The number of inner vertices, with the ground and some padding.</summary>
    public int InnerLength { [MethodImpl(Inline)] get => (Schur.Inner + Panels.Padding) & -Panels.Padding; }

    /// <summary>The power of two that the matrix was multiplied by.</summary>
    public double Scale { [MethodImpl(Inline)] get; [MethodImpl(Inline)] private set; }

    /// <summary>Whether the factor is held in float.</summary>
    public bool IsSingle { [MethodImpl(Inline)] get => _columns.IsSingle; }

    /// <summary>
    /// Whether vectors in float save more than their rounding costs: they must be large, also beside the factor.
    /// </summary>
    public bool IteratesInSingle
    {
        [MethodImpl(Inline)]
        get => IsSingle && Schur.Inner >= 1 << 15 && _columns.LinkCount < 64L * Schur.Inner;
    }

    /// <summary>The greatest factor by which a pivot was raised above rounding; 1 if none was.</summary>
    public double PivotRaise { [MethodImpl(Inline)] get; [MethodImpl(Inline)] private set; }

    /// <summary>Whether the matrix was given <see cref="DominantMatrix{T}.Leak"/>s, which the Schur complement has too.</summary>
    public bool Leaks { [MethodImpl(Inline)] get => LargestLeak > 0; }

    /// <summary>About the largest of those, scaled, that is not dwarfed by a real edge to the ground.</summary>
    public double LargestLeak { [MethodImpl(Inline)] get; [MethodImpl(Inline)] private set; }

    /// <summary>The entries of the triangular factor, its diagonal included.</summary>
    public long NonZeros => Outer + Schur.Stars.LinkCount + _columns.LinkCount;

    /// <summary>The capacity of the pooled buffers.</summary>
    public long Bytes => _columns.Bytes + Schur.Bytes + NullSpace.Bytes;

    [MethodImpl(Hot)]
    public void Factor(DominantMatrix<T> input, in EliminationPlan plan, Workspace workspace)
    {
        using Scope scope = Workspace.Enter(workspace);
        Rows = input.Matrix.Rows;
        if (input.Rows.HasPositiveEntry)
        {
            input.Cover(_cover);
            input = DominantMatrix<T>.Survey(_cover, scope);
        }

        (Scale, PivotRaise) = (input.Scale, 1);
        double heaviest = input.Rows.HeaviestInner;
        LargestLeak = input.Rows.LightestInner < LeakRange * heaviest ? LeakShare * (heaviest * Scale) : 0;

        // A build uses up the survey's degrees, so a second one needs a new survey.
        bool triesSingle = input.Rows.IsNarrow && plan.Rule != EliminationRule.Exact;
        if (!triesSingle || !TryBuild<float>(input, plan, workspace))
            TryBuild<double>(triesSingle ? DominantMatrix<T>.Survey(input.Matrix, scope) : input, plan, workspace);
    }

    public void Dispose()
    {
        _columns.Dispose();
        Schur.Dispose();
        NullSpace.Dispose();
    }

    // Fails if the system turns out too ill-conditioned for float.
    [MethodImpl(Hot)]
    private bool TryBuild<W>(DominantMatrix<T> input, in EliminationPlan plan, Workspace workspace)
        where W : unmanaged, IFloatingPointIeee754<W>
    {
        using Scope scope = Workspace.Enter(workspace);

        // The factor shows the components, unless the pairwise rule has cut one or leaks have grounded them all.
        bool mayCut = plan.Rule == EliminationRule.Pairwise;
        Span<int> components = scope.Rent<int>(mayCut || Leaks ? input.Matrix.Rows : 0);
        int count = components.IsEmpty ? 0 : ComponentsOfMatrix(input, components, scope);
        if (Leaks) input.Leak(LeakShare);

        Schur.Fill<T, W>(input, plan.Order == EliminationOrder.LowDegree ? OuterShare : 0, workspace);
        _columns.Clear<W>((2 * input.Edges) + Schur.Inner);
        Simd.Run<W, EliminationKernel<W>>(new(Schur, _columns, plan, workspace));
        NumberByElimination<W>(scope.RentPointer<int>(Schur.Inner + 1L));
        double traceBound = 2.0 * input.Edges * input.Rows.Heaviest * Scale;
        if (IsSingle && EstimateCondition(traceBound, scope) > MaxSingleCondition) return false;

        if (count == 0) count = ComponentsOfFactor<W>(components = scope.Rent<int>(Vertices), scope);
        NullSpace.Fill(components, count, Rows, scope);
        if (!Leaks && (mayCut || !input.Rows.IsNarrow)) RaiseWeakPivots<W>(input.Matrix, components, count, scope);
        return true;
    }

    // The vertices that drain into one, raised together to potential 1, have about the energy of its pivot.
    [MethodImpl(Standalone)]
    private double EstimateCondition(double traceBound, in Scope scope)
    {
        Span<ScalarVector<float>> drained = scope.Rent<ScalarVector<float>>(InnerLength);
        drained.Fill(new(1));
        Forward<ScalarVector<float>, float>(drained);
        float worst = 0;
        foreach (Record<float> column in _columns.Records<float>())
            worst = float.MaxNative(worst, drained[column.Links->Vertex].Lane * column.Links->Value);
        return worst * traceBound / Math.Max(Schur.Inner, 1);
    }

    [MethodImpl(Standalone)]
    private void NumberByElimination<W>(int* places)
        where W : unmanaged
    {
        int place = 0;
        foreach (Record<W> column in _columns.Records<W>()) places[column.Links->Vertex] = place++;
        places[place] = place;
        _columns.Renumber<W>(places);
        Schur.Renumber<W>(places);
    }

    // Numbers the floating components from 1, and gives 0 to all that reach the ground. Returns the largest number plus 1.
    [MethodImpl(Hot)]
    private static int ComponentsOfMatrix(in DominantMatrix<T> input, Span<int> components, in Scope scope)
    {
        Span<bool> grounded = scope.Rent<bool>(Components.Label(new(input.Matrix), components, T.Zero));
        grounded.Clear();
        for (int v = 0; v < components.Length; v++) grounded[components[v]] |= input.Excess[v] != 0;
        foreach (ref int component in components) component = grounded[component] ? 0 : component + 1;
        return grounded.Length + 1;
    }

    // The same, at less cost: a vertex belongs with any neighbour that outlasts it, and one without neighbours ends a component.
    [MethodImpl(Standalone)]
    private int ComponentsOfFactor<W>(Span<int> components, in Scope scope)
        where W : unmanaged
    {
        int* byPosition = scope.RentPointer<int>(Vertices + 1L) + Outer;
        int count = 1, position = -Outer;
        foreach (Record<W> star in Schur.Stars.Records<W>()) byPosition[position++] = star.Links->Vertex;
        foreach (Record<W> column in _columns.Records<W>())
            byPosition[position++] = column.Length > 1 ? column.Links[1].Vertex : -1;

        byPosition[position] = 0;
        for (int first = -Outer; --position >= first;)
            byPosition[position] = byPosition[position] < 0 ? count++ : byPosition[byPosition[position]];
        int* positions = Schur.Positions;
        for (int v = 0; v < components.Length; v++) components[v] = byPosition[positions[v]];
        return count;
    }

    // Rounding leaves a stray current in proportion to the diagonals that drain into a vertex, and projecting spreads as
    // much over a floating component. Through a far smaller pivot, it would raise potentials that swamp the solution.
    [MethodImpl(Hot)]
    private void RaiseWeakPivots<W>(CsrMatrix<T> matrix, ReadOnlySpan<int> components, int count, in Scope scope)
        where W : unmanaged, IFloatingPointIeee754<W>
    {
        Span<ScalarVector<double>> drained = scope.Rent<ScalarVector<double>>(Outer + InnerLength);
        Span<double> largest = scope.Rent<double>(count), diagonals = scope.Rent<double>(Vertices);
        Span<int> rows = scope.Rent<int>(Vertices), last = scope.Rent<int>(count);
        var entries = new StoredRows<T>(matrix);
        drained.Clear();
        largest.Clear();
        last.Clear();
        for (int row = 0; row < Vertices; row++)
        {
            Cancellation.PollAt(row);
            (int position, int component) = (Outer + Schur.Positions[row], components[row]);
            diagonals[row] = entries[row, row] * Scale;
            (drained[position], rows[position]) = (new(diagonals[row]), row);
            largest[component] = Math.Max(largest[component], diagonals[row]);
            last[component] = Math.Max(last[component], position);
        }

        (largest[0], last[0]) = (0, -1);
        Schur.Reduce(drained);
        Forward<ScalarVector<double>, double>(drained[Outer..]);
        foreach (Record<W> column in _columns.Records<W>())
        {
            int position = Outer + column.Links->Vertex, row = rows[position];
            if (position == last[components[row]]) continue;

            // A vertex that was cut off has no pivot, but a preconditioner must not be singular where the matrix is not.
            double inverse = column.Length > 1 ? Precision<W>.Widen(column.Links->Value) : 1 / diagonals[row];
            double least = LeakShare * Math.Max(drained[position].Lane, largest[components[row]]);
            column.Links->Value = Precision<W>.Of(Math.Min(inverse, 1 / Math.Max(least, RemainingGraph<double>.Tiny)));
            PivotRaise = Math.Max(PivotRaise, least * inverse);
        }
    }

    private readonly struct EliminationKernel<W>(
        SchurComplement schur, RecordList columns, EliminationPlan plan, Workspace workspace) : ISimdKernel<W>
        where W : unmanaged, IFloatingPointIeee754<W>
    {
        [MethodImpl(Hot)]
        public void Run<V>() where V : unmanaged, IVector<V, W>
        {
            using Scope scope = Workspace.Enter(workspace);
            new Eliminator<W, V>(schur, plan, columns, scope).Run();
        }
    }
}
