using FastSketch.Sparse;

namespace FastSketch.Algorithms;

// A graph's weights determine every digit of a faint tie's value, but its rows do not: their diagonal has rounded it away.
internal sealed partial class SpectrumSearch
{
    // The edges give no more than this either, whatever the tolerance.
    private const double LeastShare = 1e-12;

    // Where the edges fail too, the dense solver's values still count as converged with five digits.
    private const double PassableShare = 1e-5;

    // Runs the dense solver. If the matrix is a Laplacian, the values that this does not resolve are found again from the edges.
    [MethodImpl(Hot)]
    private SpectrumResult Decompose<T>(
        in SpectrumResult before, Span2D<double> a, int zeros, WantedPairs<T> wanted, EigenOptions options, Workspace workspace)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        SpectrumResult result = After(before, SpectrumMethod.Dense, DenseSpectrum.Lowest(a, zeros, wanted, options, workspace));
        int order = a.Height, count = zeros > 0 ? CountToLastUnresolved(wanted, order, options) : 0;
        if (count == 0) return result;

        // Vectors from two methods would not be orthogonal.
        using Scope scope = Workspace.Enter(workspace);
        if (!wanted.Vectors.IsEmpty) count = wanted.Count;
        Span2D<T> vectors = wanted.Vectors.IsEmpty ? default : scope.RentMatrix<T>(order, count);
        var found = new WantedPairs<T>(scope.Rent<T>(count), vectors, scope.Rent<T>(count));
        LoadDense(a);
        EigenResult search = RunOnEdges(found, options, workspace);
        if (!search.Converged && search.RelativeErrorBound >= result.Search.RelativeErrorBound)
        {
            if (result.Search.RelativeErrorBound <= PassableShare) return result;
            return result with { Search = result.Search with { Converged = false, StopReason = StopReason.RangeOfScales } };
        }

        if (search.RelativeErrorBound <= PassableShare)
            search = search with { Converged = true, StopReason = StopReason.Converged };
        found.Values.CopyTo(wanted.Values);
        found.Bounds.CopyTo(wanted.Bounds);
        if (!vectors.IsEmpty) vectors.CopyTo(wanted.Vectors);

        // The two methods may have split a cluster between them.
        for (int i = count; i < wanted.Count && wanted.Values[i] < wanted.Values[i - 1]; i++)
            (wanted.Values[i], wanted.Bounds[i]) = (wanted.Values[i - 1], T.Max(wanted.Bounds[i], wanted.Bounds[i - 1]));
        return After(result, SpectrumMethod.Laplacian, wanted.Summarize(search));
    }

    [MethodImpl(Hot)]
    private static int CountToLastUnresolved<T>(WantedPairs<T> wanted, int order, EigenOptions options)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        // Many vectors are as dear from the edges as a large matrix is for the graded solver.
        bool isDear = !wanted.Vectors.IsEmpty && wanted.Count > SmallOrder;
        double goal = Math.Max(DenseSpectrum.Goal<T>(options, isDear ? int.MaxValue : order), LeastShare);
        T share = Precision<T>.Of(goal) + Precision<T>.Epsilon;
        int count = wanted.Count;
        while (count > 0 && wanted.Bounds[count - 1] <= share * wanted.Values[count - 1]) count--;
        return count;
    }

    [MethodImpl(Hot)]
    private EigenResult RunOnEdges<T>(WantedPairs<T> wanted, EigenOptions options, Workspace workspace)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        _laplacian.Load(_matrix, MatrixKind.Laplacian, workspace);
        return _laplacian.Lowest(wanted, Math.Min(wanted.Count, _laplacian.Edges.Components), options, workspace);
    }

    [MethodImpl(Hot)]
    private void LoadDense(Span2D<double> a)
    {
        long entries = 0;
        for (int row = 0; row < a.Height; row++)
        {
            Cancellation.Poll();
            foreach (double value in a.GetRowSpan(row)) entries += value != 0 ? 1 : 0;
        }

        CsrArrays<double> arrays = _matrix.BeginFill(a.Height, entries);
        for (int row = 0, at = 0; row < a.Height; arrays.RowStarts[++row] = at)
        {
            Cancellation.Poll();
            for (int column = 0; column < a.Width; column++)
            {
                if (a[row, column] != 0) (arrays.ColumnIndices[at], arrays.Values[at++]) = (column, a[row, column]);
            }
        }

        _matrix.EndFill(a.Height, a.Width);
    }
}
