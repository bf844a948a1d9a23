namespace FastSketch.Kernels;

/// <summary>The symmetric eigenproblem to the accuracy of each row's own unit, where the rows differ much in size.</summary>
/// <remarks>
/// A reduction to tridiagonal form spreads the rounding of the large entries over the small ones. Jacobi's rotations do not
/// (Demmel and Veselić), but are slow. So the usual solver first nearly diagonalizes each band of rows of like size, and
/// rotations finish, between two blocks of rows at a time so that most of their work is done in products.
/// </remarks>
internal readonly ref struct GradedEigen
{
    // Two blocks and their rotation stay in the first-level cache.
    private const int BlockRows = 24;

    // Within a band whose units differ by this much, the usual solver leaves couplings that two sweeps remove.
    private const double BandSpread = 1e6;

    // Convergence is quadratic, and takes about ten sweeps from no start at all.
    private const int MaxSweeps = 60;

    // The matrix in the current basis, and that basis as rows.
    private readonly Span2D<double> _matrix, _basis;

    // The unit of each row of the input, and the length of each basis vector in those units.
    private readonly ReadOnlySpan<double> _units;
    private readonly Span<double> _lengths;
    private readonly double _tolerance;
    private readonly Workspace _workspace;

    [MethodImpl(Hot)]
    private GradedEigen(ReadOnlySpan<double> units, double tolerance, Scope scope)
    {
        _matrix = scope.RentMatrix<double>(units.Length, units.Length);
        _basis = scope.RentMatrix<double>(units.Length, units.Length);
        _lengths = scope.Rent<double>(units.Length);
        _units = units;
        (_tolerance, _workspace) = (tolerance, scope.Workspace);
    }

    private int Order { [MethodImpl(Inline)] get => _units.Length; }

    /// <summary>Decomposes a finite matrix, of which both triangles are read.</summary>
    /// <param name="a">The matrix.</param>
    /// <param name="units">From <see cref="Equilibration.FindUnits"/>.</param>
    /// <param name="tolerance">A coupling below this share of the geometric mean of its two values is left; may be 0.</param>
    /// <param name="values">Receives the eigenvalues, ascending.</param>
    /// <param name="vectors">Receives the eigenvectors as columns, unless it is empty. It may be <paramref name="a"/>.</param>
    /// <param name="errors">Receives an estimate of each value's error, unless it is empty.</param>
    /// <param name="workspace">Where the call runs.</param>
    [MethodImpl(Hot)]
    public static void Decompose(
        ReadOnlySpan2D<double> a, ReadOnlySpan<double> units, double tolerance,
        Span<double> values, Span2D<double> vectors, Span<double> errors, Workspace workspace)
    {
        using Scope scope = Workspace.Enter(workspace);
        var solver = new GradedEigen(units, tolerance, scope);
        solver.Load(a);
        solver.DiagonalizeBands();
        for (int sweep = 0; sweep < MaxSweeps; sweep++)
        {
            if (!solver.Sweep()) break;
        }

        solver.Store(values, vectors, errors);
    }

    /// <summary>The share of a norm by which the rounding of a dense solver moves an eigenvalue, with room to spare.</summary>
    [MethodImpl(Inline)]
    public static double Rounding(int order) => (8 + (2 * Math.Sqrt(order))) * Precision<double>.Epsilon;

    // The first basis is the rows by descending unit.
    [MethodImpl(Hot)]
    private void Load(ReadOnlySpan2D<double> a)
    {
        using Scope scope = Workspace.Enter(_workspace);
        Span<int> rows = scope.Rent<int>(Order);
        for (int i = 0; i < Order; i++) (rows[i], _lengths[i]) = (i, _units[i]);
        _lengths.Sort(rows);
        _lengths.Reverse();
        rows.Reverse();
        Poller poller = default;
        for (int i = 0; i < Order; i++)
        {
            poller.Count(Order);
            ReadOnlySpan<double> source = a.GetRowSpan(rows[i]);
            Span<double> row = _matrix.GetRowSpan(i);
            for (int j = 0; j < row.Length; j++) row[j] = source[rows[j]];
            _basis.GetRowSpan(i).Clear();
            _basis[i, rows[i]] = 1;
        }
    }

    [MethodImpl(Hot)]
    private void DiagonalizeBands()
    {
        for (int first = 0, end = 0; first < Order; first = end)
        {
            while (end < Order && _lengths[end] * BandSpread >= _lengths[first]) end++;
            if (end - first > BlockRows) DiagonalizeBand(first, end - first);
        }
    }

    // The band's new entries are formed by products, whose errors follow the sizes of the vectors, and not taken from the solver.
    [MethodImpl(Hot)]
    private void DiagonalizeBand(int first, int count)
    {
        using Scope scope = Workspace.Enter(_workspace);
        Span2D<double> rotation = scope.RentMatrix<double>(count, count), corner = _matrix.Block(first, first, count, count);
        SymmetricEigen.Decompose(corner, scope.Rent<double>(count), rotation, _workspace, Cancellation.Current);

        Span2D<double> turned = scope.RentMatrix<double>(count, Order);
        Dense.Multiply(rotation, _basis.Block(first, 0, count, Order), turned, Transpose.A, _workspace);
        CopyRows(turned, _basis, first);
        Dense.Multiply(rotation, _matrix.Block(first, 0, count, Order), turned, Transpose.A, _workspace);
        CopyRows(turned, _matrix, first);
        Matrices.Transpose<double>(turned, _matrix.Block(0, first, Order, count));
        Dense.Multiply(turned.Block(0, first, count, count), rotation, corner, Transpose.None, _workspace);
        Matrices.MirrorLower(corner);
    }

    // False if nothing was left to do.
    [MethodImpl(Hot)]
    private bool Sweep()
    {
        using Scope scope = Workspace.Enter(_workspace);
        Span<double> weighted = scope.Rent<double>(Order);
        Poller poller = default;
        for (int i = 0; i < Order; i++)
        {
            poller.Count(Order);
            Vectors.MultiplyEach(_basis.GetRowSpan(i), _units, weighted);
            _lengths[i] = Vectors.Norm<double>(weighted);
        }

        if (Order <= BlockRows) return RotateBlocks(0, Order, 0);
        bool rotated = false;
        for (int upper = 0; upper < Order; upper += BlockRows)
        {
            for (int lower = upper + BlockRows; lower < Order; lower += BlockRows)
                rotated |= RotateBlocks(upper, lower, Math.Min(BlockRows, Order - lower));
        }

        return rotated;
    }

    [MethodImpl(Hot)]
    private bool RotateBlocks(int upper, int lower, int lowerRows)
    {
        Cancellation.Poll();
        using Scope scope = Workspace.Enter(_workspace);
        int upperRows = Math.Min(BlockRows, Order), count = upperRows + lowerRows;
        Span<int> rows = scope.Rent<int>(count);
        for (int i = 0; i < count; i++) rows[i] = i < upperRows ? upper + i : lower + i - upperRows;

        Span2D<double> corner = scope.RentMatrix<double>(count, count), rotation = scope.RentMatrix<double>(count, count);
        Span2D<double> gathered = scope.RentMatrix<double>(count, Order), turned = scope.RentMatrix<double>(count, Order);
        rotation.Clear();
        for (int i = 0; i < count; i++)
        {
            ReadOnlySpan<double> row = _matrix.GetRowSpan(rows[i]);
            row.Slice(upper, upperRows).CopyTo(corner.GetRowSpan(i));
            row.Slice(lower, lowerRows).CopyTo(corner.GetRowSpan(i)[upperRows..]);
            rotation[i, i] = 1;
        }

        if (!RotatePairs(corner, rotation, rows)) return false;
        Turn(_basis, rows, rotation, gathered, turned);
        Turn(_matrix, rows, rotation, gathered, turned);
        Matrices.Transpose<double>(turned.Block(0, 0, upperRows, Order), _matrix.Block(0, upper, Order, upperRows));
        Matrices.Transpose<double>(turned.Block(upperRows, 0, lowerRows, Order), _matrix.Block(0, lower, Order, lowerRows));
        for (int i = 0; i < count; i++)
        {
            Span<double> row = _matrix.GetRowSpan(rows[i]);
            corner.GetRowSpan(i)[..upperRows].CopyTo(row[upper..]);
            corner.GetRowSpan(i)[upperRows..].CopyTo(row[lower..]);
        }

        return true;
    }

    [MethodImpl(Hot)]
    private void Turn(
        Span2D<double> matrix, ReadOnlySpan<int> rows, Span2D<double> rotation, Span2D<double> gathered, Span2D<double> turned)
    {
        for (int i = 0; i < rows.Length; i++) matrix.GetRowSpan(rows[i]).CopyTo(gathered.GetRowSpan(i));
        Dense.Multiply(rotation, gathered, turned, Transpose.None, _workspace);
        for (int i = 0; i < rows.Length; i++) turned.GetRowSpan(i).CopyTo(matrix.GetRowSpan(rows[i]));
    }

    // One cycle of Jacobi's method on a corner of the matrix.
    [MethodImpl(Hot)]
    private bool RotatePairs(Span2D<double> corner, Span2D<double> rotation, ReadOnlySpan<int> rows)
    {
        bool rotated = false;
        for (int p = 0; p < rows.Length; p++)
        {
            Span<double> rowP = corner.GetRowSpan(p);
            for (int q = p + 1; q < rows.Length; q++)
            {
                // A coupling that rounding the input could have made is as good as none.
                double coupling = rowP[q];
                if (Math.Abs(coupling) <= 2 * Precision<double>.Epsilon * _lengths[rows[p]] * _lengths[rows[q]]) continue;
                Span<double> rowQ = corner.GetRowSpan(q);
                (double first, double second) = (rowP[p], rowQ[q]);
                if (Math.Abs(coupling) <= _tolerance * Math.Sqrt(Math.Abs(first)) * Math.Sqrt(Math.Abs(second))) continue;

                double half = (second / 2) - (first / 2);
                double tangent = coupling / (half + Math.CopySign(double.Hypot(half, coupling), half));
                double cosine = 1 / Math.Sqrt(1 + (tangent * tangent));
                Rotate(rowP, rowQ, cosine, tangent * cosine);
                Rotate(rotation.GetRowSpan(p), rotation.GetRowSpan(q), cosine, tangent * cosine);
                (rowP[p], rowP[q], rowQ[p], rowQ[q]) = (first - (tangent * coupling), 0, 0, second + (tangent * coupling));
                CopyToColumns(corner, p, q);
                rotated = true;
            }
        }

        return rotated;
    }

    // Written as a change of each entry, so that tiny angles leave the lengths as they are (Rutishauser).
    [MethodImpl(Hot)]
    private static void Rotate(Span<double> x, Span<double> y, double cosine, double sine)
    {
        double tau = sine / (1 + cosine);
        int i = 0;
        for (; i + Vector<double>.Count <= x.Length; i += Vector<double>.Count)
        {
            Vector<double> u = new(x[i..]), v = new(y[i..]);
            (u - (sine * (v + (tau * u)))).CopyTo(x[i..]);
            (v + (sine * (u - (tau * v)))).CopyTo(y[i..]);
        }

        for (; i < x.Length; i++) (x[i], y[i]) = (x[i] - (sine * (y[i] + (tau * x[i]))), y[i] + (sine * (x[i] - (tau * y[i]))));
    }

    [MethodImpl(Inline)]
    private static unsafe void CopyToColumns(Span2D<double> scratch, int p, int q)
    {
        var corner = new MatrixView<double>(scratch);
        for (nint i = 0; i < corner.Rows; i++) (corner[i, p], corner[i, q]) = (corner[p, i], corner[q, i]);
    }

    [MethodImpl(Hot)]
    private static void CopyRows(Span2D<double> source, Span2D<double> destination, int first)
    {
        Poller poller = default;
        for (int i = 0; i < source.Height; i++)
        {
            poller.Count(source.Width);
            source.GetRowSpan(i).CopyTo(destination.GetRowSpan(first + i));
        }
    }

    [MethodImpl(Hot)]
    private void Store(Span<double> values, Span2D<double> vectors, Span<double> errors)
    {
        using Scope scope = Workspace.Enter(_workspace);
        Span<int> rows = scope.Rent<int>(Order);
        for (int i = 0; i < Order; i++) (rows[i], values[i]) = (i, _matrix[i, i]);
        values.Sort(rows);
        Poller poller = default;
        for (int k = 0; k < errors.Length; k++)
        {
            poller.Count(Order);
            errors[k] = ErrorOf(rows[k]);
        }

        if (vectors.IsEmpty) return;
        for (int k = 0; k < Order; k++)
        {
            poller.Count(Order);
            _basis.GetRowSpan(rows[k]).CopyTo(_matrix.GetRowSpan(k));
        }

        Matrices.Transpose<double>(_matrix, vectors);
    }

    // Rounding in the vector's own unit, and what each coupling that is left would move the value by.
    [MethodImpl(Hot)]
    private double ErrorOf(int row)
    {
        ReadOnlySpan<double> couplings = _matrix.GetRowSpan(row);
        double value = couplings[row], error = Rounding(Order) * Math.Max(Math.Abs(value), _lengths[row] * _lengths[row]);
        for (int j = 0; j < Order; j++)
        {
            double coupling = Math.Abs(couplings[j]);
            if (j != row && coupling > 0) error += coupling * Math.Min(1, coupling / Math.Abs(value - _matrix[j, j]));
        }

        return error;
    }
}
