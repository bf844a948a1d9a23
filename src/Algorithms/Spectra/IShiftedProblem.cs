namespace FastSketch.Algorithms;

/// <summary>
/// A symmetric operator A with a preconditioner for its lowest eigenvalues, which is roughly the inverse of A − σ·I. Vectors are
/// rows.
/// </summary>
internal interface IShiftedProblem
{
    /// <summary>The dimension of the space that is searched: the order, less what <see cref="Project"/> removes.</summary>
    int Dimension { get; }

    /// <summary>The size of each row: about the sum of its absolute entries, in its own unit. It is positive.</summary>
    ReadOnlySpan<double> RowSizes { get; }

    /// <summary>σ.</summary>
    double Shift { get; }

    /// <summary>Whether rounding the data moves each eigenvalue only by a share of itself, as for a graph's weights.</summary>
    bool HasRelativeEntries { get; }

    /// <summary>The relative error that storing the entries has left, as far as it moves small eigenvalues.</summary>
    double EntryRounding { get; }

    /// <summary>Whether the preconditioner is that inverse up to rounding.</summary>
    bool SolvesExactly { get; }

    /// <summary>How much stiffer than A − σ·I the preconditioner was made, for a unit vector on rows of some size.</summary>
    double Slack(double size);

    /// <summary>|x|ᵀ·|A|·|x| for a unit vector on rows of some size: rounding moves its value by up to ε times this.</summary>
    double Terms(ReadOnlySpan<double> x, double size);

    /// <summary>Computes y = A·x, with errors far below those that rounding x makes. Many threads call it at once.</summary>
    void Multiply(ReadOnlySpan<double> x, Span<double> y);

    /// <summary>Applies the preconditioner to each row of x, which it may project first.</summary>
    void Precondition(Span2D<double> x, Span2D<double> y, Workspace workspace);

    /// <summary>Removes from a vector the eigenvectors that are known beforehand.</summary>
    void Project(Span<double> x, Workspace workspace);

    /// <summary>Offers the chance to change the preconditioner, and returns whether it was taken.</summary>
    /// <param name="settled">The lowest eigenvalues, as far as they are found.</param>
    /// <param name="next">The Ritz value after those.</param>
    /// <param name="reach">The distance from that to the Ritz values that are not wanted.</param>
    /// <param name="iterations">How many vectors have been preconditioned so far.</param>
    /// <param name="workspace">Where the call runs.</param>
    bool Improve(ReadOnlySpan<double> settled, double next, double reach, int iterations, Workspace workspace);
}
