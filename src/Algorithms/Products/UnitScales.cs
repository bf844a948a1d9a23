using FastSketch.Sparse;

namespace FastSketch.Algorithms;

/// <summary>
/// For <see cref="Accuracy.Columns"/>: the factors that would bring the rows of A, or the columns of B, to unit norm. Terms
/// are weighed and results measured as if that had been done, and the operands stay as they are.
/// </summary>
internal static class UnitScales
{
    /// <summary>One factor for each entry of a term, in scratch. It is NaN where a norm overflows, and 0 for zeros.</summary>
    [MethodImpl(Hot)]
    public static Span<double> Of<T>(Scope scope, scoped in TermMatrix<T> terms)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        Span<double> scales = scope.Rent<double>(terms.Length);
        var lines = new TermMatrix<T>(terms.Entries, terms.Sparse, !terms.TermsAreRows, terms.Name);
        TermNorms.Measure(lines, scales, scope.Workspace);
        if (Vectors.IndexOfNonFinite<double>(scales) >= 0) terms.RequireFinite();
        foreach (ref double scale in scales)
            scale = scale == 0 ? 0 : double.IsFinite(scale) ? 1 / Math.Max(scale, Precision<double>.LeastNormal) : double.NaN;
        return scales;
    }

    /// <summary>The norms of the terms after scaling, in scratch. No scaled entry is above 1, so no square overflows.</summary>
    [MethodImpl(Hot)]
    public static Span<double> MeasureTerms<T>(Scope scope, scoped in TermMatrix<T> terms, scoped ReadOnlySpan<double> scales)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        Span<double> norms = scope.Rent<double>(terms.Count);
        Matrices.Clear(norms.AsColumn());
        var rows = new EntryRows<T>(new(terms.Entries, terms.Sparse, termsAreRows: true, terms.Name));
        Poller poller = default;
        for (int row = 0; row < rows.Rows; row++)
        {
            ReadOnlySpan<T> values = rows.Values(row);
            poller.CountRow(values.Length);
            if (terms.TermsAreRows && terms.Sparse is null)
            {
                norms[row] = EntryLoops<T>.SumScaledSquares(values, scales);
                continue;
            }

            for (int i = 0; i < values.Length; i++)
            {
                (int term, int line) = terms.TermsAreRows ? (row, rows.Column(row, i)) : (rows.Column(row, i), row);
                double entry = scales[line] * Precision<T>.Widen(values[i]);
                norms[term] += entry * entry;
            }
        }

        TermLoops.TakeRoots(norms);
        return norms;
    }

    /// <summary>The Frobenius norm of a product after scaling.</summary>
    [MethodImpl(Hot)]
    public static double Norm<T>(
        ReadOnlySpan2D<T> c, ReadOnlySpan<double> rows, ReadOnlySpan<double> columns, Workspace workspace)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        using Scope scope = Workspace.Enter(workspace);
        Span<double> scales = scope.Rent<double>(columns.Length);
        double squares = 0;
        Poller poller = default;
        for (int i = 0; i < rows.Length; i++)
        {
            poller.Count(columns.Length);
            Vectors.Scale(rows[i], columns, scales);
            squares += EntryLoops<T>.SumScaledSquares(c.GetRowSpan(i), scales);
        }

        return Math.Sqrt(squares);
    }
}
