namespace FastSketch.Cli;

/// <summary>The scale of each entry of a product: the norm of its row on the left times its column's on the right.</summary>
internal sealed class ProductScales
{
    private readonly double[] _rows, _columns;

    public ProductScales(Product product)
    {
        _rows = LineNorms(product.A, ofColumns: product.Transpose.HasFlag(Transpose.A));
        _columns = product.B is null ? _rows : LineNorms(product.B, ofColumns: !product.Transpose.HasFlag(Transpose.B));
    }

    public double Largest => _rows.Max() * _columns.Max();

    /// <summary>The smallest that is not zero. An entry whose scale is zero is exact.</summary>
    public double Smallest => Least(_rows) * Least(_columns);

    /// <summary>A copy of a product with each entry divided by its scale.</summary>
    public double[,] Divide(double[,] c)
    {
        double[,] scaled = Job.Allocate(_rows.Length, _columns.Length, "The scaled product");
        for (int i = 0; i < _rows.Length; i++)
        {
            for (int j = 0; j < _columns.Length; j++) scaled[i, j] = c[i, j] == 0 ? 0 : c[i, j] / _rows[i] / _columns[j];
        }

        return scaled;
    }

    private static double Least(double[] norms) => norms.Where(norm => norm > 0).DefaultIfEmpty().Min();

    // Squares are taken in units of a line's largest entry, so that they stay in range.
    private static double[] LineNorms(Input input, bool ofColumns)
    {
        double[] units = new double[ofColumns ? input.Columns : input.Rows], squares = new double[units.Length];
        CsrMatrix<double>? sparse = input.IsSparse ? input.ToSparse() : null;
        ReadOnlySpan<double> values = input.Values;
        for (int row = 0, at = 0; row < input.Rows; row++)
        {
            for (int first = at, end = sparse?.RowStarts[row + 1] ?? (at + input.Columns); at < end; at++)
            {
                int line = !ofColumns ? row : sparse?.ColumnIndices[at] ?? (at - first);
                double size = Math.Abs(values[at]);
                if (size > units[line]) (squares[line], units[line]) = (squares[line] * Square(units[line] / size), size);
                if (size > 0) squares[line] += Square(size / units[line]);
            }
        }

        return [.. units.Zip(squares, (unit, sum) => unit * Math.Sqrt(sum))];

        static double Square(double x) => x * x;
    }
}
