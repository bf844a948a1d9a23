namespace FastSketch.Sparse;

/// <summary>
/// A product in which each row is summed as if in twice the precision (Ogita, Rump and Oishi). A row that nearly cancels, as it
/// does on the vector of a small eigenvalue, then keeps its digits.
/// </summary>
internal static class CompensatedProduct
{
    [MethodImpl(Hot)]
    public static void Multiply(CsrMatrix<double> matrix, ReadOnlySpan<double> x, Span<double> y)
    {
        Poller poller = default;
        for (int row = 0; row < y.Length; row++)
        {
            ReadOnlySpan<int> columns = matrix.ColumnsOf(row);
            ReadOnlySpan<double> values = matrix.ValuesOf(row);
            poller.Count(values.Length + 1);
            (CompensatedSum sum, double lost) = (default, 0);
            for (int i = 0; i < values.Length; i++)
            {
                double entry = x[columns[i]], term = values[i] * entry;
                sum.Add(term);
                lost += Math.FusedMultiplyAdd(values[i], entry, -term);
            }

            y[row] = sum.Value + lost;
        }
    }
}
