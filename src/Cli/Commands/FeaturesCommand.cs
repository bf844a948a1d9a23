namespace FastSketch.Cli;

internal sealed class FeaturesCommand : ToolCommand
{
    private const int DefaultFeatures = 256, MostFeatures = 1 << 29;

    // The most points whose kernel matrix is formed to find its norm.
    private const int MostPoints = 5000;

    private readonly Argument<string> _file = Flags.File("FILE", $"The points, one in each row: {Inputs.Kinds}.");

    private readonly Option<int?> _samples =
        Flags.Count("--samples", "D", "The features: two columns each, or one for the angular kernel [256].", most: MostFeatures);

    private readonly Option<double?> _error = Flags.Positive("--error", "E", "Take enough features for ‖ZZᵀ − G‖ ≤ E·‖G‖.");

    private readonly Option<bool> _verify =
        Flags.Switch("--verify", "Also compute the kernel matrix G, and report the true error.");

    private readonly Option<string?> _output = Common.Output("the features Z");

    public FeaturesCommand()
        : base("features", "Map points to random features Z, such that ZZᵀ is near their kernel matrix G.",
            "features demo:points --error 0.2 --verify") =>
        AcceptWithInput(_file, KernelOptions.Kind, KernelOptions.Gamma, _samples, _error, _verify, _output);

    public override void Run(Job job)
    {
        job.AtMostOne(_samples, _error);
        Destination? output = job.Open(_output);
        Input points = job.Read(job.Get(_file)!);
        job.Report.Line("Points", points.Description);
        KernelFunction kernel = KernelOptions.Read(job, points);

        // No block of G has a larger norm than G, so a block's serves for the bound.
        Input block = KernelMatrix(job, kernel, points, job.Has(_verify) ? points.Rows : Math.Min(points.Rows, MostPoints));
        double norm = Math.Clamp(block.SpectralNorm(job), 1, points.Rows), intrinsicDimension = points.Rows / norm;
        int columns = job.Get(_error) is double error
            ? kernel.FeatureColumns(error, job.FailureProbability, intrinsicDimension, points.Rows)
            : (job.Get(_samples) ?? DefaultFeatures) * kernel.ColumnsPerFeature();
        double[,] features =
            Job.Allocate(points.Rows, columns, "The matrix of features", "; allow a larger --error, or fewer --samples");
        job.Timed("Mapping", () => Transform(job, kernel, points, features));

        int samples = columns / kernel.ColumnsPerFeature();
        double errorBound = RandomFeatureBound.Deviation(job.FailureProbability, intrinsicDimension, points.Rows, samples);
        job.Report.Line("Features", $"{samples:N0}, in {points.Rows} × {columns}")
            .Bound($"‖ZZᵀ − G‖ ≤ {Show.Number(errorBound, 3)}·‖G‖", job.FailureProbability)
            .Fields(new { points.Rows, columns, samples, intrinsicDimension, errorBound });
        if (block.Rows < points.Rows)
            job.Report.Note($"The bound rests on the kernel among the first {block.Rows:N0} points: it holds, but is loose.");
        if (norm < 2 && points.Rows > 100)
            job.Report.Note("The kernel sees almost no two points as alike; try a smaller --gamma.");
        if (job.Has(_verify)) Verify(job, block, norm, features, errorBound);
        output?.Write(features);
    }

    private static Input KernelMatrix(Job job, KernelFunction kernel, Input points, int count)
    {
        job.Doing("Measuring the kernel");
        double[,] first =
            Job.Allocate(count, points.Columns, "The block of points"), matrix = Job.Allocate(count, count, "The kernel matrix");
        RandomSubmatrix.Take<double>(points.Operand, [.. Enumerable.Range(0, count)], first, SubmatrixAxis.Rows, job.Workspace);
        kernel.Matrix<double>(first, matrix, job.Workspace, job.Cancellation);
        return new Input("the kernel matrix", matrix, null);
    }

    private static double[,] Transform(Job job, KernelFunction kernel, Input points, double[,] features)
    {
        var map = new RandomFeatures<double>(kernel, points.Columns, features.GetLength(1), job.Seed, job.Cancellation);
        if (points.IsSparse) map.Transform(points.ToSparse(), features, job.Workspace, job.Cancellation);
        else map.Transform(points.ToDense(), features, job.Workspace, job.Cancellation);
        return features;
    }

    private static void Verify(Job job, Input exact, double norm, double[,] features, double errorBound)
    {
        job.Doing("Verifying");
        double[,] approximation = Job.Allocate(exact.Rows, exact.Rows, "The kernel matrix");
        Dense.Gram<double>(features, approximation, Transpose.B, job.Workspace, job.Cancellation);
        double trueError = Errors.Spectral(exact.ToDense(), approximation, job) / norm;
        job.Report.Verified($"{Show.Number(trueError, 3)}·‖G‖", trueError, errorBound);
    }
}
