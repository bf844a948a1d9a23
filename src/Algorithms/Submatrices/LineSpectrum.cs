using FastSketch.Sparse;

namespace FastSketch.Algorithms;

/// <summary>What the Chernoff bounds need to know of a matrix whose columns or rows, its lines, are kept at random.</summary>
/// <param name="Unit">The unit of the next three, which keeps their squares in range.</param>
/// <param name="Largest">The largest singular value.</param>
/// <param name="Smallest">The d-th singular value, for lines of length d; 0 if it is lost in rounding.</param>
/// <param name="LineNorm">The largest norm of a line.</param>
/// <param name="Order">The dimension of a space that holds all lines.</param>
internal readonly record struct LineSpectrum(double Unit, double Largest, double Smallest, double LineNorm, int Order)
{
    [MethodImpl(Hot)]
    public static LineSpectrum Of<T>(in TermMatrix<T> lines, Workspace? workspace)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        using Scope scope = Workspace.Enter(workspace);
        double lineNorm = Vectors.MaxAbs(OperandNorms.Measure<T>(scope, lines, null, []).Terms);
        if (lineNorm == 0) return new(1, 0, 0, 0, 1);
        if (double.IsInfinity(lineNorm))
            throw new ArgumentException($"A line of {lines.Name} has a norm beyond the range of double.", lines.Name);

        // Both Gram matrices have the same largest eigenvalue, and with fewer lines than d the d-th is 0.
        bool spans = lines.Count >= lines.Length;
        TermMatrix<T> vectors = spans ? lines : new(lines.Entries, lines.Sparse, !lines.TermsAreRows, lines.Name);
        var sum = new TermSum<T>(vectors, vectors, symmetric: true);
        T scale = Precision<T>.UnitScale(Precision<T>.Of(lineNorm));
        Span2D<T> gram = scope.RentMatrix<T>(sum.Rows, sum.Rows);
        Span<T> values = scope.Rent<T>(sum.Rows);
        sum.RentAll(scope, out Span<int> terms, out Span<T> scales);
        scales.Fill(scale);
        sum.Sum(terms, scales, accumulate: false, gram, scope.Workspace);
        SymmetricEigen.Values<T>(gram, values, scope.Workspace, Cancellation.Current);

        double largest = Precision<T>.Widen(values[^1]);
        double rounding = (8 + Math.Sqrt(sum.Rows)) * Precision<T>.Widen(Precision<T>.Epsilon) * largest;
        double smallest = spans ? Math.Max(0, Precision<T>.Widen(values[0]) - rounding) : 0, factor = Precision<T>.Widen(scale);
        return new(1 / factor, Math.Sqrt(largest + rounding), Math.Sqrt(smallest), factor * lineNorm, sum.Rows);
    }
}
