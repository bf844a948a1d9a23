namespace FastSketch.Cli;

/// <summary>Two operands whose shapes fit, or one that is multiplied by its own transpose.</summary>
internal sealed class Product
{
    // A tenth of a second of dense multiply-adds, and how many of those one costs that involves a sparse operand.
    private const double InstantWork = 4e9, SparseWork = 20;

    public Product(Input a, Input? b, Transpose transpose)
    {
        (A, B, Transpose) = (a, b, transpose);
        Input right = b ?? a;
        (Rows, Terms) = transpose.HasFlag(Transpose.A) ? (a.Columns, a.Rows) : (a.Rows, a.Columns);
        (int inner, Columns) = transpose.HasFlag(Transpose.B) ? (right.Columns, right.Rows) : (right.Rows, right.Columns);
        if (inner == Terms) return;
        string hint = transpose == Transpose.None && a.Rows == right.Rows ? "; --transpose-a would fit" : "";
        throw new UsageException(
            $"{Left} is {Rows} × {Terms} and {Right} is {inner} × {Columns}: the inner dimensions differ{hint}.");
    }

    public Input A { get; }

    public Input? B { get; }

    public Transpose Transpose { get; }

    public int Rows { get; }

    public int Columns { get; }

    public int Terms { get; }

    public string Name => Left + Right;

    /// <summary>Whether nobody would wait for the exact product.</summary>
    public bool IsInstant
    {
        get
        {
            Input b = B ?? A;
            double work = (double)A.Values.Length * b.Values.Length / Math.Max(Terms, 1) / (B is null ? 2 : 1);
            return work * (A.IsSparse || b.IsSparse ? SparseWork : 1) <= InstantWork;
        }
    }

    private string Left => Transpose.HasFlag(Transpose.A) ? "Aᵀ" : "A";

    private string Right => (B is null ? "A" : "B") + (Transpose.HasFlag(Transpose.B) ? "ᵀ" : "");

    /// <summary>A bound on the spectral error of a result, which fails with at most the job's failure probability.</summary>
    public double Certify(double[,] c, Job job)
    {
        (Input b, double risk, Workspace workspace) = (B ?? A, job.FailureProbability, job.Workspace);
        return A.IsSparse || b.IsSparse
            ? ErrorCertificate.OfProduct<double>(
                A.ToSparse(), b.ToSparse(), c, risk, job.Seed, Transpose,
                workspace: workspace, cancellationToken: job.Cancellation).ErrorBound
            : ErrorCertificate.OfProduct(
                A.ToDense().AsSpan2D(), b.ToDense().AsSpan2D(), c.AsSpan2D(), risk, job.Seed, Transpose,
                workspace: workspace, cancellationToken: job.Cancellation).ErrorBound;
    }

    public ProductResult Compute(double[,] c, Accuracy accuracy, SketchKind? sketch, Job job) => (sketch, B) switch
    {
        (null, null) => SampledProduct.Gram(A.Operand, c, accuracy, job.Seed, Transpose, job.Workspace, job.Cancellation),
        (null, { } b) =>
            SampledProduct.Multiply(A.Operand, b.Operand, c, accuracy, job.Seed, Transpose, job.Workspace, job.Cancellation),
        ({ } kind, null) =>
            SketchedProduct.Gram(A.Operand, c, kind, accuracy, job.Seed, Transpose, job.Workspace, job.Cancellation),
        ({ } kind, { } b) =>
            SketchedProduct.Multiply(
                A.Operand, b.Operand, c, kind, accuracy, job.Seed, Transpose, job.Workspace, job.Cancellation),
    };
}
