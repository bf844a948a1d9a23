namespace FastSketch.Sparse;

/// <summary>How far the entries of a matrix may be from what was meant, judged from the digits that they carry.</summary>
/// <remarks>
/// Entries count as rounded only where they look it. Those of <c>−1, 2.00005, −1</c> off the diagonal are too short to have been
/// rounded to six digits, so its shift is real; <c>−0.666667, 1.33333, −0.666667</c> may well sum to zero.
/// </remarks>
internal readonly struct EntryRounding
{
    // People write shorter numbers by hand, and mean them.
    private const int FewestPrinted = 4;

    // A float needs up to nine digits to be read back, and the last two say nothing.
    private const int SingleDigits = 7, MostSingleDigits = 9, DoubleDigits = 16;

    private readonly int _significant, _decimals;

    /// <summary>Looks at the entries of a finite matrix, until it is clear that they carry every digit.</summary>
    [MethodImpl(Hot)]
    public static EntryRounding Of<T>(StoredRows<T> rows)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        (DecimalDigits diagonal, DecimalDigits rest, bool fitSingle, int lowBits) = (default, default, Precision<T>.IsDouble, 0);
        for (int row = 0; row < rows.Count; row++)
        {
            if (!fitSingle && Math.Max(diagonal.Significant, rest.Significant) == DecimalDigits.All) break;
            rows.Poll(row);
            ReadOnlySpan<int> columns = rows.ColumnsOf(row);
            ReadOnlySpan<T> values = rows.ValuesOf(row);
            for (int i = 0; i < values.Length; i++)
            {
                double magnitude = Math.Abs(Precision<T>.Widen(values[i]));
                if (magnitude == 0) continue;
                (columns[i] == row ? ref diagonal : ref rest).Add<T>(magnitude);
                fitSingle &= (float)magnitude == magnitude;
                if (columns[i] != row) lowBits |= BitConverter.SingleToInt32Bits((float)magnitude);
            }
        }

        // Floats that were widened use their last byte, which numbers such as 0.375 do not.
        var rounding = new EntryRounding(diagonal, rest, !Precision<T>.IsDouble, wereSingle: fitSingle && (byte)lowBits != 0);
        bool mayBeSingle = rounding.RestIsPrinted && rest.Significant is >= SingleDigits and <= MostSingleDigits;
        return mayBeSingle && rounding.ArePrintedSingles(rows) ? rounding with { IsSingle = true } : rounding;
    }

    [MethodImpl(Hot)]
    private EntryRounding(DecimalDigits diagonal, DecimalDigits rest, bool areSingle, bool wereSingle)
    {
        _significant = Math.Max(diagonal.Significant, rest.Significant);
        _decimals = diagonal.Significant == 0 ? rest.Decimals
            : rest.Significant == 0 ? diagonal.Decimals : Math.Max(diagonal.Decimals, rest.Decimals);
        HasEveryDigit = _significant == DecimalDigits.All;

        bool areWhole = !HasEveryDigit && _decimals == 0, printed = !HasEveryDigit && !areWhole && _significant >= FewestPrinted;
        RestIsPrinted = printed && rest.Significant > 0 && (rest.Significant == _significant || rest.Decimals == _decimals);

        // A short diagonal may have lost a last zero by chance.
        DiagonalIsPrinted = printed && (diagonal.Significant >= _significant - 1 || diagonal.Decimals == _decimals);
        IsSingle = areSingle || (wereSingle && !areWhole);
    }

    /// <summary>Whether some entry is no short decimal number, so that it bears the noise of arithmetic.</summary>
    public bool HasEveryDigit { [MethodImpl(Inline)] get; }

    /// <summary>Whether the entries are floats, or may have been.</summary>
    public bool IsSingle { [MethodImpl(Inline)] get; private init; }

    public bool DiagonalIsPrinted { [MethodImpl(Inline)] get; }

    /// <summary>Whether the entries off the diagonal look rounded to a number of decimal digits.</summary>
    public bool RestIsPrinted { [MethodImpl(Inline)] get; }

    /// <summary>The significant digits that the entries can be trusted to.</summary>
    public int Digits => Math.Min(RestIsPrinted ? _significant : DoubleDigits, IsSingle ? SingleDigits : DoubleDigits);

    /// <summary>The largest relative error of an entry that has all of <see cref="Digits"/>.</summary>
    public double Relative => 0.5 * Math.Max(
        RestIsPrinted ? DecimalDigits.PowerOfTen(1 - _significant) : 0,
        IsSingle ? Precision<float>.Epsilon : Precision<double>.Epsilon);

    /// <summary>The relative error of a diagonal that was summed in T. In double it covers printing with 15 digits.</summary>
    [MethodImpl(Inline)]
    public static double OfSum<T>(int terms)
        where T : unmanaged, IFloatingPointIeee754<T> =>
        Precision<T>.Widen(Precision<T>.Epsilon) * (Precision<T>.IsDouble ? terms + 48.0 : (Math.Min(terms, 127) + 1) * 0.5);

    /// <summary>The value of the last printed digit of an entry.</summary>
    [MethodImpl(Hot)]
    public double LastDigitOf(double entry) => entry == 0 ? 0
        : DecimalDigits.PowerOfTen(Math.Max(DecimalDigits.Exponent(Math.Abs(entry)) + 1 - _significant, -_decimals));

    // Whether each entry is what printing the nearest float gives, with as many digits as the entry has.
    [MethodImpl(Hot)]
    private bool ArePrintedSingles<T>(StoredRows<T> rows)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        for (int row = 0; row < rows.Count; row++)
        {
            rows.Poll(row);
            foreach (T value in rows.ValuesOf(row))
            {
                double entry = Precision<T>.Widen(value), gap = Math.Abs(entry - (float)entry);
                for (double digit = LastDigitOf(entry); gap > 0.501 * digit; digit *= 10)
                {
                    if (Math.Abs(Math.IEEERemainder(entry, 10 * digit)) > 0.5 * digit) return false;
                }
            }
        }

        return true;
    }
}
