namespace FastSketch.Sparse;

/// <summary>The graph of a square matrix: the pattern of A + Aᵀ without its diagonal. Neighbours come in no order.</summary>
internal sealed unsafe class PatternGraph : IDisposable
{
    private readonly PooledBuffer _starts = new(), _neighbours = new();

    public int Vertices { [MethodImpl(Inline)] get; private set; }

    /// <summary>Twice the number of edges.</summary>
    public long Entries { [MethodImpl(Inline)] get => _starts.As<long>()[Vertices]; }

    public ReadOnlySpan<int> this[int vertex]
    {
        [MethodImpl(Inline)]
        get
        {
            long* start = _starts.As<long>() + vertex;
            return new(_neighbours.As<int>() + start[0], (int)(start[1] - start[0]));
        }
    }

    [MethodImpl(Hot)]
    public void Read<T>(CsrMatrix<T> matrix, Workspace? workspace, CancellationToken token)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        using Scope scope = Workspace.Enter(workspace);
        Vertices = matrix.Rows;
        int* cursors = scope.RentPointer<int>(Vertices);
        long* starts = _starts.Reserve<long>(Vertices + 1L);
        starts[0] = 0;
        VisitEdges<T, No>(matrix, cursors, starts + 1, null, token);

        // Each count becomes its vertex's cursor, one place on, where it ends as the next vertex's start.
        long total = 0;
        for (int vertex = 1; vertex <= Vertices; vertex++) (starts[vertex], total) = (total, total + starts[vertex]);
        VisitEdges<T, Yes>(matrix, cursors, starts + 1, _neighbours.Reserve<int>(total), token);
    }

    public void Dispose()
    {
        _starts.Dispose();
        _neighbours.Dispose();
    }

    // Counts or places every edge at both ends. An entry may lack its mirror image, as a stored zero often does.
    [MethodImpl(Hot)]
    private static void VisitEdges<T, TPlaces>(
        CsrMatrix<T> matrix, int* cursors, long* slots, int* neighbours, CancellationToken token)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        ReadOnlySpan<int> starts = matrix.RowStarts, columns = matrix.ColumnIndices;
        for (int row = 0; row < matrix.Rows; row++)
        {
            token.ThrowIfCancellationRequested();
            cursors[row] = starts[row];
            if (typeof(TPlaces) == typeof(No)) slots[row] = 0;
        }

        for (int row = 0; row < matrix.Rows; row++)
        {
            token.ThrowIfCancellationRequested();
            foreach (int column in columns[starts[row]..starts[row + 1]])
            {
                if (column == row) continue;

                // Rows are visited in order, so the search for mirror images passes along each row only once.
                ref int mirror = ref cursors[column];
                int end = starts[column + 1];
                while (mirror < end && columns[mirror] < row) mirror++;
                Add(row, column);
                if (mirror == end || columns[mirror] != row) Add(column, row);
            }
        }

        [MethodImpl(Inline)]
        void Add(int vertex, int neighbour)
        {
            long slot = slots[vertex]++;
            if (typeof(TPlaces) == typeof(Yes)) neighbours[slot] = neighbour;
        }
    }
}
