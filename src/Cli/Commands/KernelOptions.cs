namespace FastSketch.Cli;

/// <summary>The options that choose a kernel, for the commands that use random features.</summary>
internal static class KernelOptions
{
    public static readonly Option<KernelKind?> Kind =
        Flags.Choice<KernelKind>("--kernel", "The kernel between the rows [gaussian].");

    public static readonly Option<double?> Gamma =
        Flags.Positive("--gamma", "G", "γ in exp(−γ‖x − y‖²) or exp(−γ‖x − y‖₁) [to suit the spread of the points].");

    /// <summary>The kernel that was asked for, which the report then names.</summary>
    public static KernelFunction Read(Job job, Input points)
    {
        KernelKind kind = job.Get(Kind) ?? KernelKind.Gaussian;
        if (kind == KernelKind.Angular) job.Forbid("to the angular kernel", Gamma);
        KernelFunction kernel = (kind, job.Get(Gamma)) switch
        {
            (KernelKind.Gaussian, double gamma) => KernelFunction.Gaussian(gamma),
            (KernelKind.Laplacian, double gamma) => KernelFunction.Laplacian(gamma),
            _ => KernelFunction.ForPoints(kind, points.Operand, job.Workspace, job.Cancellation),
        };
        job.Report.Line("Kernel", kind == KernelKind.Angular ? "angular" : $"{kind}, γ = {Show.Number(kernel.Gamma)}")
            .Fields(new { kernel = kind, kernel.Gamma });
        return kernel;
    }

    /// <summary>The columns that hold a number of features: a cosine and a sine for each, unless the kernel is angular.</summary>
    public static int ColumnsPerFeature(this KernelFunction kernel) => kernel.Kind == KernelKind.Angular ? 1 : 2;
}
