namespace FastSketch.Cli;

/// <summary>A matrix that a command works on, dense or sparse as it came.</summary>
internal sealed class Input(string name, double[,]? dense, CsrMatrix<double>? sparse)
{
    private const string EdgeAdvice = "; if it lists the edges of a graph, add --graph";

    private MatrixSurvey? _survey;

    public string Name => name;

    public FileFormat? Format { get; init; }

    public IReadOnlyList<string>? ColumnNames { get; init; }

    public IReadOnlyList<string>? RowLabels { get; init; }

    /// <summary>Set if the matrix is a graph's Laplacian.</summary>
    public IReadOnlyList<string>? VertexIds { get; init; }

    /// <summary>The vertex ids, unless they merely number the rows.</summary>
    public IReadOnlyList<string>? OwnIds => Format == FileFormat.EdgeList ? VertexIds : null;

    public bool IsGraph => VertexIds is not null;

    public bool IsSparse => sparse is not null;

    public int Rows => sparse?.Rows ?? dense!.GetLength(0);

    public int Columns => sparse?.Columns ?? dense!.GetLength(1);

    /// <summary>Every stored value.</summary>
    public ReadOnlySpan<double> Values => sparse is null ? dense.AsSpan() : sparse.Values;

    public int NonZeros => sparse?.NonZeros ?? Values.Length - System.MemoryExtensions.Count(Values, 0.0);

    public double FrobeniusNorm => Values.IsEmpty ? 0 : Norms.Frobenius(Values.AsSpan2D(1, Values.Length));

    public MatrixOperand<double> Operand => sparse is null ? dense! : sparse;

    public string Description => IsGraph
        ? $"{name}, a graph of {Show.Count(Rows, "vertex", "vertices")} and {Show.Count(EdgesOf(sparse!), "edge")}"
        : $"{name}, {Rows} × {Columns}{(IsSparse ? $" with {Show.Count(NonZeros, "entry", "entries")}" : "")}";

    public static int EdgesOf(CsrMatrix<double> laplacian)
    {
        int negative = 0;
        foreach (double value in laplacian.Values) negative += value < 0 ? 1 : 0;
        return negative / 2;
    }

    public CsrMatrix<double> ToSparse() => sparse ?? CsrMatrix.FromDense(dense!);

    public double[,] ToDense(string wayOut = "")
    {
        if (dense is not null) return dense;
        Job.RequireRoom(Rows, Columns, $"With its zeros, {name}", wayOut);
        return sparse!.ToDense();
    }

    /// <summary>An estimate from below.</summary>
    public double SpectralNorm(Job job)
    {
        var options = new EigenOptions { Seed = job.Seed, Tolerance = 1e-5, MaxIterations = 300 };
        return sparse is null
            ? Lanczos.SpectralNorm(Operators.Dense(dense!), options, job.Workspace, job.Cancellation).Value
            : Lanczos.SpectralNorm(sparse, options, job.Workspace, job.Cancellation).Value;
    }

    /// <summary>Each row of a graph by its id.</summary>
    public Func<string, int> VertexFinder()
    {
        Dictionary<string, int> rows = VertexIds!.Index().ToDictionary(vertex => vertex.Item, vertex => vertex.Index);
        return id => rows.TryGetValue(id, out int row) ? row : throw new UsageException($"{name} has no vertex '{id}'.");
    }

    /// <summary>Where the first NaN or infinity is, or null.</summary>
    public string? FindNonFinite()
    {
        ReadOnlySpan<double> values = Values;
        int at = 0;
        while (at < values.Length && double.IsFinite(values[at])) at++;
        return at == values.Length ? null : Describe(PositionOf(at));
    }

    /// <summary>What a square, finite matrix is, given <c>--kind</c>.</summary>
    public MatrixSurvey Survey(Job job) => _survey ??= sparse is null
        ? MatrixSurvey.Of(dense!, job.Kind, default, job.Workspace, job.Cancellation)
        : MatrixSurvey.Of(sparse, job.Kind, default, job.Workspace, job.Cancellation);

    /// <summary>Refuses a matrix that is not square, or less symmetric than it must be.</summary>
    public void RequireSymmetric(Job job, Symmetry least = Symmetry.UpToRounding)
    {
        if (IsGraph) return;
        if (Rows != Columns)
        {
            string edges = IsSparse ? "" : EdgeAdvice;
            throw new UsageException($"{name} is {Rows} × {Columns}, but must be square{edges}.");
        }

        MatrixSurvey survey = Survey(job);
        if (survey.Symmetry >= least) return;
        (int row, int column) = (survey.AsymmetricRow, survey.AsymmetricColumn);
        throw new UsageException(
            $"{name} must be symmetric, but {Describe((row, column))} and {Describe((column, row))}{GraphAdvice()}.");
    }

    /// <summary>
    /// Advises <c>--graph</c> for a square matrix that looks like an adjacency matrix or a list of edges. That option drops signs
    /// and the diagonal, so it would turn any other matrix into a different problem.
    /// </summary>
    public string GraphAdvice()
    {
        foreach (double value in Values)
        {
            if (value < 0) return "";
        }

        IEnumerable<int> rows = Enumerable.Range(0, Rows);
        if (rows.Count(row => At(row, row) == 0) * 2L > Rows) return "; if it is the adjacency matrix of a graph, add --graph";
        bool beginsWithIds = Rows <= 3 && rows.All(row => double.IsInteger(At(row, 0)) && double.IsInteger(At(row, 1)));
        return beginsWithIds && !IsSparse ? EdgeAdvice : "";
    }

    private double At(int row, int column) => sparse?[row, column] ?? dense![row, column];

    private string Describe((int Row, int Column) place) =>
        $"row {place.Row + 1}, column {place.Column + 1} is {At(place.Row, place.Column)}";

    private (int Row, int Column) PositionOf(int at) =>
        sparse is null ? Math.DivRem(at, Columns) : (sparse.RowStarts.LastIndexOfAnyInRange(0, at), sparse.ColumnIndices[at]);
}
