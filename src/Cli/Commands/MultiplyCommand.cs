namespace FastSketch.Cli;

internal sealed class MultiplyCommand : ToolCommand
{
    private const double DefaultError = 0.05;

    private readonly Argument<string> _a = Flags.File("A", $"The left operand: {Inputs.Kinds}.");
    private readonly Argument<string> _b = Flags.File("B", "The right operand. Without it the product is AᵀA.", optional: true);
    private readonly Option<bool> _transposeA = Flags.Switch("--transpose-a", "Multiply Aᵀ by B.");
    private readonly Option<bool> _transposeB = Flags.Switch("--transpose-b", "Multiply by Bᵀ; without B, compute AAᵀ.");

    private readonly Option<double?> _error =
        Flags.Positive("--error", "E", "The error allowed [0.05; if no accuracy is asked for, none where that is instant].");

    private readonly Option<AccuracyKind?> _norm = Flags.Choice(
        "--norm",
        "What the error is a share of: ‖AB‖F, the same with unit columns, ‖A‖F‖B‖F, or the spectral ‖A‖‖B‖ " +
        "[relative; if no accuracy is asked for, columns].",
        AccuracyKind.Relative, AccuracyKind.Columns, AccuracyKind.Frobenius, AccuracyKind.Spectral);

    private readonly Option<int?> _samples =
        Flags.Count("--samples", "C", "Take this many samples, and report the bound that they buy.");

    private readonly Option<bool> _exact = Flags.Switch("--exact", "Compute the exact product.");

    private readonly Option<SketchKind?> _sketch =
        Flags.Choice<SketchKind>("--sketch", "Project instead of sampling; the norm is then frobenius.");

    private readonly Option<bool> _verify =
        Flags.Switch("--verify", "Also compute the exact product, and report the true error.");

    private readonly Option<bool> _certify =
        Flags.Switch("--certify", "Bound the result's spectral error afterwards, without the exact product.");

    private readonly Option<string?> _bColumns = Inputs.ColumnsOf("--b-columns", "B");
    private readonly Option<string?> _output = Common.Output("the product");

    public MultiplyCommand()
        : base("multiply", "Multiply matrices to a stated accuracy, by sampling where that is cheaper.",
            "multiply demo:table --samples 400 --verify") =>
        AcceptWithInput(
            _a, _b, _transposeA, _transposeB, _error, _norm, _samples, _exact, _sketch, _verify, _certify, _output, _bColumns);

    public override void Run(Job job)
    {
        Accuracy accuracy = AccuracyOf(job);
        Destination? output = job.Open(_output);
        Product product = ReadOperands(job);
        bool isDefault = !(job.Has(_exact) || job.Has(_error) || job.Has(_samples) || job.Has(_norm) || job.Has(_sketch));
        if (isDefault) accuracy = product.IsInstant ? Accuracy.Exact : Accuracy.Columns(DefaultError, job.FailureProbability);

        double[,] c = Job.Allocate(product.Rows, product.Columns, "The product");
        ProductResult result = job.Timed("Multiplying", () => product.Compute(c, accuracy, job.Get(_sketch), job));
        if (new Input("", c, null).FindNonFinite() is { } place) throw new UsageException($"The product overflows: {place}.");

        var errors = new ProductErrors(product, c, accuracy.Kind, isAskedFor: !isDefault);
        job.Report.Line("A", product.A.Description);
        if (product.B is not null) job.Report.Line("B", product.B.Description);
        job.Report.Line(
            "Product", $"{product.Name}, {product.Rows} × {product.Columns}, Frobenius norm {Show.Number(errors.ResultNorm, 6)}")
            .Line("Method", Method(result, accuracy, job.Get(_sketch), product.Terms))
            .Fields(new { product.Rows, product.Columns, product.Terms });
        errors.Tell(job, result);
        if (job.Has(_certify))
        {
            job.Doing("Certifying");
            double certifiedBound = product.Certify(c, job);
            job.Report.Line("Certified", $"{Show.Number(certifiedBound)} bounds the spectral error of this very result")
                .Fields(new { certifiedBound });
        }

        if (job.Has(_verify)) errors.Verify(job, result);
        job.Report.Preview("Result", c);
        output?.Write(c);
    }

    private Accuracy AccuracyOf(Job job)
    {
        job.AtMostOne(_exact, _samples, _error);
        job.AtMostOne(_exact, _sketch);
        if (job.Has(_exact)) return Accuracy.Exact;
        AccuracyKind norm = job.Get(_norm) ?? (job.Has(_sketch) ? AccuracyKind.Frobenius : AccuracyKind.Relative);
        if (job.Has(_sketch) && norm != AccuracyKind.Frobenius)
            throw new UsageException("--sketch bounds its error only with --norm frobenius.");
        if (job.Get(_samples) is int samples)
        {
            return norm is AccuracyKind.Spectral or AccuracyKind.Columns
                ? throw new UsageException(
                    $"--samples bounds the Frobenius error; for --norm {Flags.Kebab($"{norm}")}, give --error.")
                : Accuracy.Samples(samples, job.FailureProbability);
        }

        double error = job.Get(_error) ?? DefaultError;
        return norm switch
        {
            AccuracyKind.Frobenius => Accuracy.Frobenius(error, job.FailureProbability),
            AccuracyKind.Spectral => Accuracy.Spectral(error, job.FailureProbability),
            AccuracyKind.Columns => Accuracy.Columns(error, job.FailureProbability),
            _ => Accuracy.Relative(error, job.FailureProbability),
        };
    }

    private Product ReadOperands(Job job)
    {
        if (job.Get(_b) is null) job.AtMostOne(_transposeA, _transposeB);
        if (job.Get(_b) is null) job.Forbid("without B", _bColumns);
        Input a = job.Read(job.Get(_a)!);
        Input? b = job.Get(_b) is not { } path ? null
            : path == job.Get(_a) && !job.Has(_bColumns) ? a
            : job.ReadSecond(path, a, _bColumns);
        bool transposeA = job.Has(_transposeA) || (b is null && !job.Has(_transposeB));
        return new Product(
            a, b, (transposeA ? Transpose.A : Transpose.None) | (job.Has(_transposeB) ? Transpose.B : Transpose.None));
    }

    private static string Method(ProductResult result, Accuracy accuracy, SketchKind? sketch, int terms)
    {
        if (accuracy.Kind == AccuracyKind.Exact) return "exact";
        if (result.IsExact) return "exact, which costs less here than the approximation asked for";
        if (sketch is not null)
            return $"{Flags.Kebab($"{sketch}")} projection of {Show.Count(terms, "term")} to {result.Samples:N0}";
        string heavy = result.ExactTerms > 0 ? $"; the {result.ExactTerms:N0} heaviest were added exactly" : "";
        return $"{Show.Count(result.Samples, "sample")} of {Show.Count(terms, "term")}{heavy}";
    }
}
