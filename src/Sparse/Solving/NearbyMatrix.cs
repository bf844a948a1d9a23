namespace FastSketch.Sparse;

/// <summary>
/// A copy of a surveyed matrix, in the form that factors need: exactly symmetric, with a positive diagonal, and with rows that
/// sum to zero where they are meant to.
/// </summary>
internal readonly ref struct NearbyMatrix<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    public readonly CsrMatrix<T> Matrix;

    /// <summary>The diagonal before it was rounded to T.</summary>
    public readonly Span<double> Diagonal;

    /// <summary>The most by which a row falls short of dominance, and of a sum of zero, as shares of its diagonal.</summary>
    public readonly double Shortfall, Deficit;

    /// <summary>The share of the weight off the diagonal that is in positive entries.</summary>
    public readonly double PositiveShare;

    private readonly CsrArrays<T> _arrays;

    [MethodImpl(Hot)]
    public NearbyMatrix(CsrMatrix<T> given, scoped in FullSurvey<T> survey, CsrMatrix<T> storage, scoped in Scope scope)
    {
        Matrix = storage;
        _arrays = SymmetricPart.Fill(given, survey.Summary.Sign < 0 ? -T.One : T.One, storage, scope.Workspace);
        Diagonal = scope.Rent<double>(given.Rows);
        (double positive, double weight, Poller poller) = (0, 0, default);
        for (int row = 0; row < given.Rows; row++)
        {
            var balance = RowBalance.Of(new StoredRows<T>(storage), row, default);
            double rest = balance.Rest, diagonal = survey.Floats(row) ? -rest : balance.Diagonal;

            // A row that holds only a diagonal entry may have any sign. It is solved apart.
            if (balance.Degree == 0 && IsLone(given, row)) diagonal = Math.Abs(diagonal);
            DiagonalOf(row) = Precision<T>.Of(Diagonal[row] = diagonal);
            poller.Count(balance.Degree + 1);
            if (balance.Degree == 0) continue;

            (positive, weight) = (positive + (0.5 * (balance.Weight + rest)), weight + balance.Weight);
            Shortfall = Math.Max(Shortfall, (balance.Weight - diagonal) / Math.Abs(diagonal));
            Deficit = Math.Max(Deficit, diagonal > 0 ? -(diagonal + rest) / diagonal : double.PositiveInfinity);
        }

        PositiveShare = weight == 0 ? 0 : positive / weight;
    }

    /// <summary>
    /// Makes the matrix dominant: moves each positive entry onto the diagonal, and turns a negative row sum round. What that adds
    /// is semidefinite, and small for a mesh with a few obtuse angles.
    /// </summary>
    [MethodImpl(Hot)]
    public void Lump()
    {
        Poller poller = default;
        for (int row = 0; row < Matrix.Rows; row++)
        {
            var balance = RowBalance.Of(new StoredRows<T>(Matrix), row, default);
            double sum = Math.Abs(Diagonal[row] + balance.Rest);
            foreach (ref T value in _arrays.Values[_arrays.RowStarts[row].._arrays.RowStarts[row + 1]])
                value = T.MinNative(value, T.Zero);
            DiagonalOf(row) = Precision<T>.Of((0.5 * (balance.Weight - balance.Rest)) + (sum > balance.LastBits ? sum : 0));
            poller.Count(balance.Degree + 1);
        }
    }

    [MethodImpl(Inline)]
    private static bool IsLone(CsrMatrix<T> matrix, int row) =>
        RowBalance.Of(new StoredRows<T>(matrix), row, default).Degree == 0;

    [MethodImpl(Inline)]
    private ref T DiagonalOf(int row) => ref _arrays.Values[_arrays.RowStarts[row] + Matrix.ColumnsOf(row).BinarySearch(row)];
}
