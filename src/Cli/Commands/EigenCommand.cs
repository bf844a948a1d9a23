namespace FastSketch.Cli;

internal sealed class EigenCommand : ToolCommand
{
    // Up to these orders the dense solver is as quick as an iteration, and needs no tolerance.
    private const int SmallGraph = 200, SmallMatrix = 2000;

    // Small eigenvalues lie close together, and a longer basis tells them apart in fewer products.
    private const int RoomAtBottom = 96;

    private readonly Argument<string> _file = Flags.File("FILE", $"A symmetric matrix or a graph: {Inputs.Kinds}.");
    private readonly Option<int?> _top = Flags.Count("--top", "K", "Only the K largest eigenvalues, descending.");
    private readonly Option<int?> _bottom = Flags.Count("--bottom", "K", "Only the K smallest eigenvalues, ascending.");

    private readonly Option<double?> _tolerance =
        Flags.Fraction("--tolerance", "T", "An iteration's residual, relative to the norm [1e-10].");

    private readonly Option<int?> _iterations = Flags.Count("--max-iterations", "N", "The most iterations.");

    private readonly Option<string?> _vectors =
        Flags.Text("--vectors", "FILE", "Write the eigenvectors as columns, in the order of the values.");

    private readonly Option<string?> _output = Common.Output("the eigenvalues"), _plot = Common.Plot("the spectrum");

    public EigenCommand()
        : base("eigen", "Compute all eigenvalues of a symmetric matrix, or those at one end.", "eigen demo:grid --bottom 4") =>
        AcceptWithInput(_file, Common.Graph, _top, _bottom, _tolerance, _iterations, _vectors, _output, _plot);

    public override void Run(Job job)
    {
        job.AtMostOne(_top, _bottom);
        (Destination? output, Destination? vectorOutput) = (job.Open(_output), job.Open(_vectors));
        using Chart? chart = job.OpenChart(_plot);
        Input input = job.Read(job.Get(_file)!);
        input.RequireSymmetric(job);
        int count = job.Get(_top) ?? job.Get(_bottom) ?? input.Rows;
        if (count > input.Rows)
            throw new UsageException($"{input.Name} has {Show.Count(input.Rows, "eigenvalue")}, not {count:N0}.");

        double[] values = new double[count];
        double[,]? vectors = vectorOutput is null ? null : Job.Allocate(input.Rows, count, "The matrix of eigenvectors");
        job.Report.Line("Matrix", input.Description).Fields(new { input.Rows, values });

        // For so many eigenvalues, an iteration's basis would be about as large as the dense matrix.
        bool isMost = count > input.Rows / (input.IsSparse ? 4 : 10);
        if (isMost || input.Rows <= (input.IsGraph ? SmallGraph : SmallMatrix)) Decompose(job, input, values, vectors);
        else Iterate(job, input, values, vectors);

        string which = job.Has(_top) ? "largest" : job.Has(_bottom) ? "smallest" : "all";
        job.Report.Table(job.Has(_top) ? "Largest" : job.Has(_bottom) ? "Smallest" : "Eigenvalues", Show.Ends(values));
        output?.Write(values);
        vectorOutput?.WriteByRow(vectors!, input, "v");
        chart?.Sequence("", values, first: 1, joined: false);
        string axis = job.Has(_top) ? "rank from the top" : "rank from the bottom";
        chart?.Save($"Spectrum: {which} {count:N0} of {input.Rows:N0}", axis, "eigenvalue");
    }

    private void Decompose(Job job, Input input, double[] values, double[,]? vectors)
    {
        int order = input.Rows;
        double[,] matrix = input.ToDense("; ask for a few eigenvalues with --top or --bottom");
        double[] all = new double[order];
        double[,]? allVectors = vectors is null ? null : Job.Allocate(order, order, "The matrix of eigenvectors");
        job.Timed("Decomposing", () =>
        {
            if (allVectors is null) SymmetricEigen.Values<double>(matrix, all, job.Workspace, job.Cancellation);
            else SymmetricEigen.Decompose<double>(matrix, all, allVectors, job.Workspace, job.Cancellation);
            return all;
        });

        void Pick(Span<double> ascending, Span<double> wanted)
        {
            if (job.Has(_top)) ascending.Reverse();
            ascending[..wanted.Length].CopyTo(wanted);
        }

        Pick(all, values);
        for (int row = 0; row < order && vectors is not null; row++) Pick(allVectors!.GetRowSpan(row), vectors.GetRowSpan(row));
        job.Report.Line("Method", "dense, accurate to rounding errors in the norm")
            .Fields(new { method = "dense", converged = true });
    }

    private void Iterate(Job job, Input input, double[] values, double[,]? vectors)
    {
        var options = new EigenOptions { Seed = job.Seed, Tolerance = job.Get(_tolerance), MaxIterations = job.Get(_iterations) };
        if (job.Has(_bottom) && !input.IsGraph) options = options with { BasisSize = (2 * values.Length) + RoomAtBottom };
        SpectrumEnd end = job.Has(_top) ? SpectrumEnd.Largest : SpectrumEnd.Smallest;
        EigenResult Lanczos<TOperator>(TOperator a)
            where TOperator : ILinearOperator<double>, allows ref struct => vectors is null
            ? Kernels.Lanczos.Eigenvalues<double, TOperator>(a, values, end, options, job.Workspace, job.Cancellation)
            : Kernels.Lanczos.Eigenpairs<double, TOperator>(a, values, vectors, end, options, job.Workspace, job.Cancellation);

        // The low end of a Laplacian is too crowded for Lanczos, and its factor spreads it out.
        using LaplacianSpectrum<double>? spectrum = job.Has(_bottom) && input.IsSparse
            ? job.Timed("Factoring", () => TryFactor(job, input))
            : null;
        EigenResult result = job.Timed("Iterating", () =>
            spectrum is not null ? spectrum.Lowest(values, vectors, options, job.Workspace, job.Cancellation)
            : input.IsSparse ? Lanczos(input.ToSparse()) : Lanczos(Operators.Dense(input.ToDense())));

        string method = spectrum is null ? "Lanczos" : "with the approximate Cholesky factor";
        job.Report.Line("Method", $"{method}, {Show.Count(result.Iterations, "iteration")}")
            .Line(
                "Error bound", $"{Show.Number(result.RelativeResidual * result.NormEstimate, 2)}, the largest residual ‖Av − λv‖")
            .Field("method", spectrum is null ? "lanczos" : "laplacian").Fields(result);
        if (!result.Converged) job.Report.Miss("The iteration did not converge; raise --max-iterations or --tolerance.");
    }

    /// <summary>Null unless the matrix is a Laplacian.</summary>
    private static LaplacianSpectrum<double>? TryFactor(Job job, Input input)
    {
        try
        {
            return new LaplacianSpectrum<double>(
                input.ToSparse(), new LaplacianOptions { Seed = job.Seed }, job.Workspace, job.Cancellation);
        }
        catch (ArgumentException) when (!input.IsGraph)
        {
            return null;
        }
    }
}
