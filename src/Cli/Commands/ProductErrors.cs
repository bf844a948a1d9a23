namespace FastSketch.Cli;

/// <summary>Reports the error of a product, so that large entries never hide what it means for small ones.</summary>
/// <param name="product">The operands.</param>
/// <param name="c">The result.</param>
/// <param name="kind">The accuracy that it was computed to.</param>
/// <param name="isAskedFor">Whether the user chose it. If not, the JSON's errors stay in the plain Frobenius norm.</param>
internal sealed class ProductErrors(Product product, double[,] c, AccuracyKind kind, bool isAskedFor)
{
    // Scales within this factor of each other are alike: their columns' norms are within about a factor 3.
    private const double AlikeScales = 10;

    public double ResultNorm { get; } = Norms.Frobenius<double>(c);

    private ProductScales Scales => field ??= new ProductScales(product);

    private bool IsScaled => kind == AccuracyKind.Columns;

    private string Norm => kind == AccuracyKind.Spectral ? "spectral" : "Frobenius";

    public void Tell(Job job, ProductResult result)
    {
        double unit = IsScaled && !isAskedFor && !result.IsExact ? Scales.Largest : 1;
        job.Report.Fields(result with { ErrorBound = unit * result.ErrorBound, ErrorEstimate = unit * result.ErrorEstimate })
            .Fields(new { ResultNorm, norm = IsScaled && isAskedFor ? "columns" : Norm.ToLowerInvariant() });
        if (result.IsExact) return;

        // A norm of the error is at least each of its entries.
        double entryBound = IsScaled ? result.ErrorBound : result.ErrorBound / Scales.Smallest;
        job.Report.Bound($"{Size(result.ErrorBound)} in the {Norm} norm", job.FailureProbability)
            .Line("Error estimate", Size(result.ErrorEstimate)).Fields(new { entryBound });
        if (IsScaled || Scales.Largest <= AlikeScales * Scales.Smallest) return;
        job.Report.Note(
            $"The columns differ in scale, and the smallest entries may be off by {Show.Number(entryBound, 3)} times theirs. " +
            "For an error that respects each column's scale, use --norm columns.");
    }

    public void Verify(Job job, ProductResult result)
    {
        job.Doing("Verifying");
        double[,] exact = Job.Allocate(product.Rows, product.Columns, "The exact product");
        product.Compute(exact, Accuracy.Exact, sketch: null, job);
        double error = IsScaled ? Errors.Frobenius(Scales.Divide(exact), Scales.Divide(c))
            : kind == AccuracyKind.Spectral ? Errors.Spectral(exact, c, job)
            : Errors.Frobenius(exact, c);
        job.Report.Verified(Size(error), error, result.IsExact ? null : result.ErrorBound);
        if (IsScaled && !isAskedFor) job.Report.Fields(new { trueError = Errors.Frobenius(exact, c) });
    }

    private string Size(double error)
    {
        if (IsScaled) return Show.Share(error, Norms.Frobenius<double>(Scales.Divide(c)), "the result, both with unit columns");
        if (kind == AccuracyKind.Spectral) return Show.Number(error);
        bool areAlike = error == 0 || Scales.Largest <= AlikeScales * Scales.Smallest;
        return Show.Share(error, ResultNorm, areAlike ? "the result" : "the whole, but far more of its small entries");
    }
}
