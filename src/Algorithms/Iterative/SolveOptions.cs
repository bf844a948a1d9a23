namespace FastSketch.Algorithms;

/// <summary>The less common choices of an iterative solve.</summary>
public readonly record struct SolveOptions
{
    /// <summary>
    /// Whether to start from the x that is passed in. Otherwise x is overwritten without being read.
    /// <see cref="LaplacianSolver{T}"/> drops a guess that is worse than zero, unless it may run no iteration.
    /// </summary>
    public bool UseStartingGuess { get; init; }

    /// <summary>
    /// The most iterations to run. By default 2000 for <see cref="LaplacianSolver{T}"/>, and 100 plus ten for each row otherwise.
    /// </summary>
    public int? MaxIterations { get; init; }

    /// <summary>
    /// Receives, as far as it has room, the iteration's own relative residual at the start and after each iteration:
    /// <see cref="SolveResult.Iterations"/> + 1 numbers. Of many right-hand sides, it follows the first.
    /// </summary>
    public Memory<double> History { get; init => field = value.IsEmpty ? default : value; }

    /// <summary>Checks the options, and returns the tolerance.</summary>
    [MethodImpl(Hot)]
    internal static double Resolve<T>(in SolveOptions options, double? tolerance)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        if (options.MaxIterations is int limit and < 0)
            throw new ArgumentOutOfRangeException(nameof(options), $"MaxIterations is {limit}, but must not be negative.");
        double value = tolerance ?? (Precision<T>.IsDouble ? 1e-8 : 1e-5);
        Require.Positive(value, nameof(tolerance));
        return value;
    }

    /// <summary>Checks the options and the arguments for one right-hand side, and returns the tolerance.</summary>
    [MethodImpl(Hot)]
    internal double Check<T>(ReadOnlySpan<T> rhs, ReadOnlySpan<T> x, int rows, double? tolerance)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        Require.Length(rhs, rows);
        Require.Length(x, rows);
        Require.Disjoint(x, rhs);
        Require.Finite(rhs);
        if (UseStartingGuess) Require.Finite(x);
        return Resolve<T>(this, tolerance);
    }

    [MethodImpl(Inline)]
    internal void Record(int iteration, double residual)
    {
        if (iteration < History.Length) History.Span[iteration] = residual;
    }
}
