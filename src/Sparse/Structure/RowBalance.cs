namespace FastSketch.Sparse;

/// <summary>One row's diagonal, set against the rest of the row and against what rounding could have done to both.</summary>
internal readonly struct RowBalance
{
    // A caller who updates a weight in place leaves the noise of the largest value that the diagonal ever had. This allows
    // for values a few thousand times the present one.
    private const double UpdateNoise = 1.0 / (1L << 40);

    public double Diagonal { [MethodImpl(Inline)] get; private init; }

    /// <summary>The sum of the entries off the diagonal.</summary>
    public double Rest { [MethodImpl(Inline)] get; private init; }

    /// <summary>The sum of the absolute values off the diagonal.</summary>
    public double Weight { [MethodImpl(Inline)] get; private init; }

    /// <summary>What adding up the row in its own type may be off by.</summary>
    public double LastBits { [MethodImpl(Inline)] get; private init; }

    /// <summary>The same, with the rounding that the entries look to have gone through.</summary>
    public double Allowance { [MethodImpl(Inline)] get; private init; }

    /// <summary>The number of entries off the diagonal that are not zero.</summary>
    public int Degree { [MethodImpl(Inline)] get; private init; }

    public bool HasPositiveEntry { [MethodImpl(Inline)] get; private init; }

    public bool HasNegativeEntry { [MethodImpl(Inline)] get; private init; }

    public double Sum { [MethodImpl(Inline)] get => Diagonal + Rest; }

    /// <summary>Whether the weight has at most 16 bits, as sums of whole numbers and of halves and quarters do.</summary>
    public bool HasShortWeight
    {
        [MethodImpl(Inline)]
        get => (BitConverter.DoubleToInt64Bits(Weight) & ((1L << 37) - 1)) == 0;
    }

    public double Excess { [MethodImpl(Inline)] get => Math.Abs(Diagonal) - Weight; }

    /// <param name="rows">The matrix.</param>
    /// <param name="row">The row.</param>
    /// <param name="rounding">That of the entries; the default allows for none.</param>
    [MethodImpl(Hot)]
    public static RowBalance Of<T>(StoredRows<T> rows, int row, in EntryRounding rounding)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        ReadOnlySpan<int> columns = rows.ColumnsOf(row);
        ReadOnlySpan<T> values = rows.ValuesOf(row);
        (double diagonal, double positive, double negative, double lastDigits, int degree) = (0, 0, 0, 0, 0);
        for (int i = 0; i < values.Length; i++)
        {
            double value = Precision<T>.Widen(values[i]);
            bool isDiagonal = columns[i] == row;
            if (isDiagonal ? rounding.DiagonalIsPrinted : rounding.RestIsPrinted) lastDigits += rounding.LastDigitOf(value);
            if (isDiagonal) diagonal = value;
            else if (value > 0) (positive, degree) = (positive + value, degree + 1);
            else if (value < 0) (negative, degree) = (negative - value, degree + 1);
        }

        double size = Math.Max(Math.Abs(diagonal), positive + negative), lastBits = EntryRounding.OfSum<T>(degree) * size;
        double noise = rounding.IsSingle ? EntryRounding.OfSum<float>(degree) : rounding.HasEveryDigit ? UpdateNoise : 0;
        return new RowBalance
        {
            Diagonal = diagonal,
            Rest = positive - negative,
            Weight = positive + negative,
            LastBits = lastBits,

            // Just under half a digit each: a sum that is off by exactly that much would need every entry to be a tie.
            Allowance = degree == 0 ? 0 : Math.Max(lastBits, noise * size) + (0.499 * lastDigits),
            Degree = degree,
            HasPositiveEntry = positive > 0,
            HasNegativeEntry = negative > 0,
        };
    }
}
