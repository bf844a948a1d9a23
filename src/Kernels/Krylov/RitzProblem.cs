namespace FastSketch.Kernels;

/// <summary>
/// The small side of Lanczos, in double: the operator projected on the basis, its eigenpairs (the Ritz pairs), and two probes.
/// After a restart the projection is diagonal, with one full row where the recurrence resumes, and tridiagonal from there on.
/// </summary>
/// <remarks>
/// A probe asks whether an eigenvalue τ can be hiding beyond the Ritz values. The components of its eigenvector along the basis
/// would obey the Lanczos recurrence at τ. The probe runs that recurrence from 1; as the eigenvector has unit length, growth to
/// a length g shows that the random start held at most 1/g of it (van Dorsselaer, Hochstenbach and van der Vorst).
/// </remarks>
internal ref struct RitzProblem
{
    private readonly Span2D<double> _projection, _vectors, _probes;
    private readonly Span<double> _values, _probed, _growth;
    private readonly Span<int> _ranking;
    private readonly SpectrumEnd _end;
    private readonly Workspace _workspace;

    [MethodImpl(Hot)]
    public RitzProblem(Scope scope, int capacity, SpectrumEnd end)
    {
        _projection = scope.RentMatrix<double>(capacity + 1, capacity + 1);
        _vectors = scope.RentMatrix<double>(capacity, capacity);
        _probes = scope.RentMatrix<double>(2, capacity + 1);
        _values = scope.Rent<double>(capacity);
        _probed = scope.Rent<double>(2);
        _growth = scope.Rent<double>(2);
        _ranking = scope.Rent<int>(capacity);
        (_end, _workspace) = (end, scope.Workspace);
    }

    /// <summary>The number of basis vectors that have been multiplied. One more is waiting.</summary>
    public int Size { [MethodImpl(Inline)] get; private set; }

    /// <summary>The coefficients of the earlier vectors in the product of the waiting one.</summary>
    public readonly ReadOnlySpan<double> Couplings { [MethodImpl(Inline)] get => _projection.GetRowSpan(Size)[..Size]; }

    /// <summary>How much an eigenvalue is wanted: the larger, the more.</summary>
    [MethodImpl(Inline)]
    public readonly double Merit(double value) =>
        _end == SpectrumEnd.Largest ? value : _end == SpectrumEnd.Smallest ? -value : Math.Abs(value);

    /// <summary>A Ritz value by its rank; rank 0 has the most merit.</summary>
    [MethodImpl(Inline)]
    public readonly double Value(int rank) => _values[_ranking[rank]];

    [MethodImpl(Inline)]
    public readonly double Residual(int rank) => Math.Abs(Coupling(_ranking[rank]));

    /// <summary>Empties the basis, and sets the probes to the eigenvalues that are sought.</summary>
    [MethodImpl(Hot)]
    public void Reset(double first, double second)
    {
        Size = 0;
        _growth.Clear();
        (_probed[0], _probed[1]) = (first, second);
        _probes[0, 0] = _probes[1, 0] = 1;
    }

    /// <summary>Records a step: the Rayleigh quotient of the waiting vector, and the length left of its product.</summary>
    [MethodImpl(Hot)]
    public void Append(double alpha, double beta)
    {
        Span<double> row = _projection.GetRowSpan(Size);
        row[Size] = alpha;
        for (int side = 0; side < 2 && beta > 0; side++)
        {
            Span<double> probe = _probes.GetRowSpan(side);
            double next = _probed[side] / beta * probe[Size];
            for (int i = 0; i <= Size; i++) next -= row[i] / beta * probe[i];
            probe[Size + 1] = next;
            _growth[side] = double.MaxNumber(_growth[side], Vectors.Norm<double>(probe[..(Size + 2)]));
        }

        _projection.GetRowSpan(Size + 1)[..Size].Clear();
        _projection[Size + 1, Size] = beta;
        Size++;
    }

    /// <summary>Computes and ranks the Ritz pairs; returns the largest size of a value.</summary>
    [MethodImpl(Hot)]
    public readonly double Solve()
    {
        SymmetricEigen.Decompose<double>(
            _projection.Block(0, 0, Size, Size), _values[..Size], _vectors.Block(0, 0, Size, Size), _workspace);
        for (int rank = 0, low = 0, high = Size - 1; rank < Size; rank++)
            _ranking[rank] = Merit(_values[high]) >= Merit(_values[low]) ? high-- : low++;
        return Math.Max(-_values[0], _values[Size - 1]);
    }

    /// <summary>Whether each probe has grown as far as it must, or the Ritz value at its end has so small a residual.</summary>
    [MethodImpl(Hot)]
    public readonly bool EndsAreSettled(double residual, double firstGrowth, double secondGrowth) =>
        (_growth[0] >= firstGrowth || Math.Abs(Coupling(_end == SpectrumEnd.Largest ? Size - 1 : 0)) <= residual)
        && (_growth[1] >= secondGrowth || Math.Abs(Coupling(_end == SpectrumEnd.Smallest ? 0 : Size - 1)) <= residual);

    /// <summary>Writes a Ritz vector's coordinates in the basis.</summary>
    [MethodImpl(Hot)]
    public readonly void CopyVector<T>(int rank, Span<T> weights)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        for (int i = 0; i < Size; i++) weights[i] = Precision<T>.Of(_vectors[i, _ranking[rank]]);
    }

    /// <summary>Shrinks to as many Ritz vectors as there are rows of <paramref name="weights"/>, which receive them.</summary>
    [MethodImpl(Hot)]
    public void Restart<T>(int wanted, Span2D<T> weights)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        int kept = weights.Height;
        if (_end == SpectrumEnd.LargestMagnitude) AlternateEnds(wanted);
        using Scope scope = Workspace.Enter(_workspace);
        Span<double> rotated = scope.Rent<double>(kept);
        for (int side = 0; side < 2; side++)
        {
            Span<double> probe = _probes.GetRowSpan(side);
            rotated.Clear();
            for (int i = 0; i < Size; i++)
            {
                for (int rank = 0; rank < kept; rank++) rotated[rank] += probe[i] * _vectors[i, _ranking[rank]];
            }

            rotated.CopyTo(probe);
            probe[kept] = probe[Size];
        }

        for (int rank = 0; rank < kept; rank++) rotated[rank] = Coupling(_ranking[rank]);
        _projection.Block(0, 0, kept, kept).Clear();
        rotated.CopyTo(_projection.GetRowSpan(kept));
        for (int rank = 0; rank < kept; rank++)
        {
            _projection[rank, rank] = Value(rank);
            CopyVector(rank, weights.GetRowSpan(rank));
        }

        Size = kept;
    }

    // The product of a Ritz vector leaves the basis only along the waiting vector, and by this much.
    [MethodImpl(Inline)]
    private readonly double Coupling(int index) => _projection[Size, Size - 1] * _vectors[Size - 1, index];

    // Both ends must survive a restart: the one that looks smaller now may only be slower to show itself.
    [MethodImpl(Hot)]
    private readonly void AlternateEnds(int wanted)
    {
        (int low, int high) = (Size, -1);
        foreach (int index in _ranking[wanted..Size]) (low, high) = (Math.Min(low, index), Math.Max(high, index));
        for (int rank = wanted; rank < Size; rank++) _ranking[rank] = low < Size - 1 - high ? low++ : high--;
    }
}
