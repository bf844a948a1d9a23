namespace FastSketch.Sparse;

/// <summary>How a component of a matrix is tied to the ground.</summary>
internal enum Ground : byte
{
    /// <summary>It floats: each row sums to zero, but for its last bits.</summary>
    None,

    /// <summary>It is taken to float, as rounding explains the sum of each row.</summary>
    Rounding,

    /// <summary>It is grounded, but so weakly that this could be an accident.</summary>
    Faint,

    Firm,
}

/// <summary>The evidence on whether the rows of one component are meant to sum to zero.</summary>
internal struct Grounding
{
    // Rounding errs both ways, so this many sums of one sign are a potential. Equal rows are rounded alike and count once.
    private const int OneSidedRows = 8, OneSidedPrintedRows = 12;

    // Printing spoils the sum of at least a quarter of the rows. If so many unequal rows are exact, the few others are meant.
    private const int ExactRows = 48, ExactPerInexact = 16;

    // Sets of diagonals, by their hashes: of the rows that miss zero, and of those that do not.
    private UInt128 _inexact, _exact;
    private int _rows, _positive, _negative;
    private bool _exceedsRounding, _isFirm;

    /// <param name="row">A row of the component.</param>
    /// <param name="faintShare">The share of a row's weight up to which a tie to the ground is faint.</param>
    [MethodImpl(Hot)]
    public void Add(in RowBalance row, double faintShare)
    {
        UInt128 diagonal = UInt128.One << (int)(((ulong)BitConverter.DoubleToInt64Bits(row.Diagonal) * 0x9E3779B97F4A7C15) >> 57);
        _rows++;
        if (Math.Abs(row.Sum) <= row.LastBits)
        {
            if (row.Degree > 1) _exact |= diagonal;
            return;
        }

        _inexact |= diagonal;
        (row.Sum > 0 ? ref _positive : ref _negative)++;
        _exceedsRounding |= Math.Abs(row.Sum) > row.Allowance;

        // With entries of both signs, a matrix is also singular where each diagonal just equals its row's weight.
        double gap = Math.Min(Math.Abs(row.Sum), Math.Abs(row.Excess));
        _isFirm |= gap > Math.Max(row.Allowance, faintShare * row.Weight);
    }

    /// <param name="printed">Whether the entries look rounded to a number of decimal digits.</param>
    [MethodImpl(Hot)]
    public readonly Ground Judge(bool printed)
    {
        int inexact = _positive + _negative;
        if (inexact == 0) return Ground.None;
        if (_isFirm) return Ground.Firm;

        bool oneSided = (_positive == 0 || _negative == 0) && (printed && !_exceedsRounding
            ? UInt128.PopCount(_inexact) >= OneSidedPrintedRows
            : inexact >= Math.Min(OneSidedRows, Math.Max(_rows, 3)));
        bool isolated = printed && (int)UInt128.PopCount(_exact) >= Math.Max(ExactRows, (long)ExactPerInexact * inexact);
        return oneSided || isolated ? Ground.Firm : _exceedsRounding ? Ground.Faint : Ground.Rounding;
    }
}
