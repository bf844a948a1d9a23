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

    /// <summary>It is firmly grounded, and even sums that lie in the last bits of their rows are meant.</summary>
    LastBits,
}

/// <summary>The evidence on whether the rows of one component are meant to sum to zero.</summary>
internal struct Grounding
{
    /// <summary>Rounding errs both ways, so this many sums of one sign are a potential.</summary>
    public const int OneSidedRows = 8;

    // But equal rows are rounded alike, so where entries were shortened it takes this many unequal ones.
    private const int OneSidedUnequalRows = 12;

    // Printing spoils the sum of a third of the rows. It spoils as few as this once in a thousand times.
    private const int ExactRows = 20, ExactPerInexact = 6;

    // Few files are printed with fewer digits, and many numbers are typed with so many.
    private const int UsualDigits = 6;

    // Sets of diagonals, by their hashes: of the rows that miss zero, and of those that hit it though they could have missed.
    private UInt128 _inexact, _exact;

    // The rows whose diagonal is more, and less, than the rest asks for; and how many of those are so by their last bits only.
    private int _rows, _above, _below, _slight;
    private bool _hasLongSum, _exceedsRounding, _isFirm;

    /// <summary>Whether some diagonals are too small, and none is too large.</summary>
    public readonly bool FallsShort { [MethodImpl(Inline)] get => _above == 0 && _below > 0; }

    /// <param name="row">A row of the component.</param>
    /// <param name="faintShare">The share of a row's weight up to which a tie to the ground is faint.</param>
    [MethodImpl(Hot)]
    public void Add<T>(in RowBalance row, double faintShare)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        UInt128 diagonal = UInt128.One << (int)(((ulong)BitConverter.DoubleToInt64Bits(row.Diagonal) * 0x9E3779B97F4A7C15) >> 57);
        bool isSlight = Math.Abs(row.Sum) <= row.LastBits;
        _rows++;
        if (isSlight && row.Degree > 1 && !double.IsInteger(row.Diagonal)) _exact |= diagonal;
        if (Precision<T>.Widen(Precision<T>.Of(-row.Rest)) == row.Diagonal) return;

        // Long weights may all have been cut off rather than rounded, which is one-sided too; in double, by several steps.
        double cutOff = Precision<T>.IsDouble ? row.LastBits : Precision<float>.Epsilon * row.Weight;
        if (!row.HasShortWeight && Math.Abs(row.Sum) <= cutOff) return;

        _inexact |= diagonal;
        _hasLongSum |= !row.HasShortWeight;
        (row.Sum > 0 == row.Diagonal >= 0 ? ref _above : ref _below)++;
        if (isSlight)
        {
            _slight++;
            return;
        }

        // With entries of both signs, a matrix is also singular where each diagonal just equals its row's weight.
        double gap = Math.Min(Math.Abs(row.Sum), Math.Abs(row.Excess));
        _isFirm |= gap > Math.Max(row.Allowance, faintShare * row.Weight);
        _exceedsRounding |= Math.Abs(row.Sum) > row.Allowance;
    }

    /// <param name="rounding">That of the entries; the default allows for none.</param>
    [MethodImpl(Hot)]
    public readonly Ground Judge(in EntryRounding rounding)
    {
        int missing = _above + _below, inexact = missing - _slight;
        bool hasOneSign = _above == 0 || _below == 0, areUnequal = UInt128.PopCount(_inexact) >= OneSidedUnequalRows;

        // Short weights add up without rounding. Long ones can lose their smallest terms, which makes every diagonal too small.
        bool leans = hasOneSign && missing >= OneSidedRows && (!_hasLongSum || (areUnequal && (_below == 0 || _slight == 0)));
        if (leans) return _slight > 0 ? Ground.LastBits : Ground.Firm;
        if (inexact == 0) return Ground.None;
        if (_isFirm) return Ground.Firm;

        bool isPrinted = rounding.RestIsPrinted || rounding.DiagonalIsPrinted;
        bool areAlike = (isPrinted || rounding.IsSingle) && !_exceedsRounding;
        bool isShift = hasOneSign && !areAlike && inexact >= Math.Min(OneSidedRows, Math.Max(_rows, 3));
        bool isTyped = isPrinted && rounding.Digits < UsualDigits && (_below == 0 || (_below == _rows && _rows >= OneSidedRows));
        bool isLeak = isPrinted && (int)UInt128.PopCount(_exact) >= ExactRows + ((long)ExactPerInexact * inexact);
        return isShift || isTyped || isLeak ? Ground.Firm : _exceedsRounding ? Ground.Faint : Ground.Rounding;
    }
}
