namespace FastSketch.Cli;

internal sealed class CheckCommand : ToolCommand
{
    private const int DefaultTrials = 500, DefaultSamples = 200, Points = 6, CurvePoints = 200;
    private const double DefaultKeep = 0.5;

    private readonly Argument<string> _file = Flags.File("FILE", $"The data A: {Inputs.Kinds}.");

    private readonly Option<Scheme?> _scheme = Flags.Choice<Scheme>(
        "--scheme",
        "What is drawn: AᵀA by sampling or by projection, the covariance of sampled rows, A sparsified, a share of its rows, " +
        "or the kernel matrix from features [product].");

    private readonly Option<int?> _samples = Flags.Count("--samples", "C", "The samples in each trial [200].", most: 1 << 29);

    private readonly Option<SketchKind?> _sketch =
        Flags.Choice<SketchKind>("--sketch", "The projection of the scheme sketch [gaussian].");

    private readonly Option<double?> _keep =
        Flags.Fraction("--keep", "Q", "The probability of each row in the scheme submatrix [0.5].");

    private readonly Option<int?> _trials = Flags.Count("--trials", "N", "The number of trials [500].", most: 100_000_000);

    private readonly Option<string?> _output =
        Common.Output("the error of each trial"), _plot = Common.Plot("the observed tail against the bounds");

    public CheckCommand()
        : base("check", "Put a scheme's bound to the test, in trials on your data.", "check demo:table --scheme covariance") =>
        AcceptWithInput(
            _file, _scheme, _samples, _sketch, _keep, KernelOptions.Kind, KernelOptions.Gamma, _trials, _output, _plot);

    private enum Scheme
    {
        Product,
        Sketch,
        Covariance,
        Sparsify,
        Submatrix,
        Features,
    }

    public override void Run(Job job)
    {
        Scheme scheme = job.Get(_scheme) ?? Scheme.Product;
        string reason = $"to the scheme {Flags.Kebab($"{scheme}")}";
        if (scheme != Scheme.Sketch) job.Forbid(reason, _sketch);
        if (scheme != Scheme.Features) job.Forbid(reason, KernelOptions.Kind, KernelOptions.Gamma);
        job.Forbid(reason, scheme == Scheme.Submatrix ? _samples : _keep);
        Destination? output = job.Open(_output);
        using Chart? chart = job.OpenChart(_plot);
        Input input = job.Read(job.Get(_file)!);
        job.Report.Line("Data", input.Description).Fields(new { scheme });

        double[] observed = new double[job.Get(_trials) ?? DefaultTrials];
        TailBound[] bounds = job.Timed("Running trials", () => RunTrials(job, scheme, input, observed));
        Judge(job, bounds, observed);
        output?.Write(observed);
        if (chart is not null) Draw(chart, bounds, observed);
    }

    /// <summary>Fills in the statistic of each trial, and returns the bounds on it, the tightest first.</summary>
    private TailBound[] RunTrials(Job job, Scheme scheme, Input input, double[] observed)
    {
        (int samples, Workspace workspace) = (job.Get(_samples) ?? DefaultSamples, job.Workspace);
        Accuracy accuracy = Accuracy.Samples(samples, job.FailureProbability);
        TailBound[] Observe<TSampler>(TSampler sampler, string what, params TailBound[] bounds)
            where TSampler : IMatrixSampler<double>, allows ref struct
        {
            if (bounds[0].Deviation(job.FailureProbability) == 0)
                throw new UsageException($"Nothing is left to chance in {what}; take fewer samples, or more data.");
            job.Report.Line("Scheme", what);
            ConcentrationCheck.Observe<double, TSampler>(
                sampler, bounds[0].Statistic, observed, job.Seed, workspace, job.Cancellation);
            return bounds;
        }

        switch (scheme)
        {
            case Scheme.Product:
                var product = new ProductSampler<double>(input.Operand, accuracy);
                return Observe(product, $"AᵀA from {Show.Count(samples, "sample")}", product.Bound(workspace, job.Cancellation));
            case Scheme.Sketch:
                var sketch =
                    new SketchSampler<double>(input.Operand, new(job.Get(_sketch) ?? SketchKind.Gaussian, samples, job.Seed));
                return Observe(sketch, $"AᵀA from a projection to {Show.Count(samples, "row")}", sketch.Bound(workspace));
            case Scheme.Covariance:
                TailBound[] ranked =
                    [.. CompareCommand.Rank(job, CompareCommand.Statistics(job, input, samples)).Select(rank => rank.Bound)];
                var covariance = new CovarianceSampler<double>(input.ToDense(), samples);
                return Observe(covariance, $"the mean of xxᵀ over {Show.Count(samples, "random row")}", ranked);
            case Scheme.Sparsify:
                var sparse = new SparsificationSampler<double>(input.Operand, accuracy, default, workspace, job.Cancellation);
                return Observe(sparse, $"A from about {Show.Count(samples, "entry", "entries")}", sparse.Bound(workspace));
            case Scheme.Submatrix:
                double keep = job.Get(_keep) ?? DefaultKeep;
                var submatrix = new SubmatrixSampler<double>(input.Operand, keep, SubmatrixAxis.Rows);
                TailBound rise = submatrix.Bound(workspace, job.Cancellation);
                return Observe(submatrix, $"ZᵀZ, where Z keeps each row with the probability {keep}", rise);
            default:
                KernelFunction kernel = KernelOptions.Read(job, input);
                var features = new FeatureSampler<double>(input.ToDense(), kernel, samples * kernel.ColumnsPerFeature());
                TailBound spectral = features.Bound(workspace, job.Cancellation);
                return Observe(features, $"the kernel matrix from {Show.Count(samples, "feature")}", spectral);
        }
    }

    private static void Judge(Job job, TailBound[] bounds, double[] observed)
    {
        // Only the first bound is judged, so that the failure probability covers the verdict.
        var points = new TailPoint[Points];
        CheckResult result =
            ConcentrationCheck.Judge<double, TailBound>(observed, bounds[0], [], points, job.FailureProbability, job.Workspace);
        IEnumerable<string[]> rows = points.Select(point => (string[])
            [Show.Number(point.Deviation), Show.Number(point.Bound), Show.Number(point.Observed), Show.Number(point.UpperLimit)]);
        string verdict = result.Verdict switch
        {
            Verdict.Consistent => "consistent with the bound",
            Verdict.Violated => "the tail lies above the bound",
            _ => "undecided; run more --trials",
        };
        string slack = double.IsFinite(result.Slack)
            ? $"; the bound allows {Show.Number(result.Slack, 3)} times the error seen"
            : "";

        job.Report.Line("Bound", $"{bounds[0].Name}, on {Words(bounds[0].Statistic)}")
            .Line("Trials", $"{result.Trials:N0}: mean {Show.Number(result.MeanEstimate)}, largest {Show.Number(result.Largest)}")
            .Table("Tail", rows.Prepend(["deviation", "bound", "observed", "upper limit"])).Line("Verdict", verdict + slack)
            .Fields(new { bound = bounds[0].Name, bounds[0].Statistic }).Fields(result).Fields(new { points });
        if (result.Verdict == Verdict.Violated) job.Report.Miss("The trials refute the bound.");
    }

    private static void Draw(Chart chart, TailBound[] bounds, double[] observed)
    {
        double[] sorted = [.. observed.Order()];
        double floor = 0.5 / observed.Length, start = Math.Min(sorted[0], 0);
        double end = Math.Max(sorted[^1], Math.Min(bounds.Max(bound => bound.Deviation(floor)), 2 * bounds[0].Deviation(floor)));

        // Of many trials, the rare ones at the end are all drawn and the rest thinned.
        IEnumerable<(double, double)> tail = sorted.Index()
            .Where(trial => trial.Index % (1 + (sorted.Length / CurvePoints)) == 0 || sorted.Length - trial.Index <= CurvePoints)
            .Select(trial => (trial.Item, 1 - ((double)trial.Index / sorted.Length)));
        chart.IsLogarithmic = true;
        chart.Curve($"observed in {Show.Count(observed.Length, "trial")}", tail.Prepend((start, 1)));
        foreach (TailBound bound in bounds)
        {
            IEnumerable<double> deviations = Enumerable.Range(0, CurvePoints + 1).Select(step => end * step / CurvePoints);
            chart.Curve(
                bound.Name, deviations.Select(t => (t, Tail: bound.Tail(t))).Where(point => point.Tail >= floor), dashed: true);
        }

        chart.Save("The observed tail against its bounds", $"t, {Words(bounds[0].Statistic)}", "probability of t or more");
    }

    private static string Words(Statistic statistic) => statistic switch
    {
        Statistic.FrobeniusError => "the Frobenius norm of the error",
        Statistic.LargestEigenvalueRise => "the rise of the largest eigenvalue",
        _ => "the spectral norm of the error",
    };
}
