namespace FastSketch.Algorithms;

/// <summary>Applies an approximate factor to each row of a block.</summary>
[method: MethodImpl(Inline)]
internal readonly ref struct PreconditionJob(
    IShiftedProblem problem, LaplacianFactor<double> factor, Span2D<double> residuals, Span2D<double> corrections) : IJob
{
    private readonly Span2D<double> _residuals = residuals, _corrections = corrections;

    // What is known beforehand must not come back through the factor.
    [MethodImpl(Hot)]
    public void Execute(int task, Worker worker)
    {
        Span<double> residual = _residuals.GetRowSpan(task), correction = _corrections.GetRowSpan(task);
        problem.Project(residual, worker.Workspace);
        factor.Multiply(residual, correction, worker.Workspace);
        problem.Project(correction, worker.Workspace);
    }
}
