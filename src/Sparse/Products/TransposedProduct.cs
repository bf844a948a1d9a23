namespace FastSketch.Sparse;

/// <summary><c>y = alpha·Aᵀ·x + beta·y</c>, summed in y itself unless a column of A is so long that floats would drift.</summary>
internal static unsafe class TransposedProduct<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    // Each band of columns costs a pass over A, which so many columns repay, and takes scratch for about so many totals.
    private const int LeastBand = 16, BandEntries = 1 << 22;

    [MethodImpl(Hot)]
    public static void Run(
        T alpha, in CsrView<T> a, bool drifts, in MatrixView<T> x, T beta, in MatrixView<T> y, Workspace? workspace)
    {
        if (!drifts)
        {
            ScatterProduct<T, T>.Run(alpha, a, x, beta, y, workspace);
            return;
        }

        using Scope scope = Workspace.Enter(workspace);
        nint band = Math.Min(y.Columns, Math.Max(LeastBand, BandEntries / y.Rows));
        double* space = scope.RentPointer<double>((long)y.Rows * band);
        for (nint first = 0; first < y.Columns; first += band)
        {
            nint width = Math.Min(band, y.Columns - first);
            var totals = new MatrixView<double>(space, y.Rows, width, width);
            ScatterProduct<T, double>.Run(T.One, a, x.Block(0, first, x.Rows, width), 0, totals, scope.Workspace);

            // Rows without gaps are finished many at a time, since those of a vector hold one entry each.
            nint step = y.Stride == width ? Math.Max(1, Poller.Interval / width) : 1;
            Poller poller = default;
            for (nint i = 0; i < y.Rows; i += step)
            {
                poller.Count(step * width);
                LongSum.Finish(alpha, totals.Row(i), beta, y.Row(i) + first, Math.Min(step, y.Rows - i) * width);
            }
        }
    }
}
