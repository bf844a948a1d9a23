namespace FastSketch.Sparse;

/// <summary>The fewest digits that print each of some numbers so that it is read back as it is.</summary>
internal struct DecimalDigits
{
    /// <summary>Stands for the significant digits of numbers that no short text gives.</summary>
    public const int All = 99;

    private const int ExactPowers = 22, MostPowers = 309;

    private static readonly double[] Powers =
        [.. Enumerable.Range(-MostPowers, (2 * MostPowers) + 1).Select(k => Math.Pow(10, k))];

    // The last place and the bound that the numbers so far keep to, which most of the rest pass with one test.
    private double _unit, _limit, _last;

    /// <summary>The most significant digits of any number, as <c>%g</c> counts them.</summary>
    public int Significant { [MethodImpl(Inline)] get; private set; }

    /// <summary>The most digits after the point, as <c>%f</c> counts them; negative if all numbers end in zeros.</summary>
    public int Decimals { [MethodImpl(Inline)] get; private set; }

    /// <summary>The place of a positive number's first digit: 0 from 1 to below 10.</summary>
    [MethodImpl(Inline)]
    public static int Exponent(double magnitude)
    {
        // The binary exponent times log₁₀ 2 is right or one too small.
        int exponent = (Precision<double>.Exponent(magnitude) * 78913) >> 18;
        return magnitude < PowerOfTen(exponent + 1) ? exponent : exponent + 1;
    }

    [MethodImpl(Inline)]
    public static double PowerOfTen(int exponent) => Powers[Math.Clamp(exponent, -MostPowers, MostPowers) + MostPowers];

    /// <summary>Takes in a positive number that is stored as a T.</summary>
    [MethodImpl(Hot)]
    public void Add<T>(double magnitude)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        if (magnitude == _last || Significant == All) return;
        _last = magnitude;
        if (magnitude < _limit && Decimals is >= 0 and <= ExactPowers && IsRead<T>(magnitude, _unit)) return;

        // With more digits than these, any number would pass by chance.
        int digits = Precision<T>.IsDouble ? 14 : 6, decimals = digits - 1 - Exponent(magnitude);
        if (!TryRead<T>(magnitude, decimals, out long whole))
        {
            Significant = All;
            return;
        }

        for (; whole % 10 == 0 && digits > 1; whole /= 10) (digits, decimals) = (digits - 1, decimals - 1);
        Decimals = Significant == 0 ? decimals : Math.Max(Decimals, decimals);
        Significant = Math.Max(Significant, digits);
        (_unit, _limit) = (PowerOfTen(Decimals), PowerOfTen(Significant - Decimals));
    }

    [MethodImpl(Inline)]
    private static bool IsRead<T>(double magnitude, double power)
        where T : unmanaged, IFloatingPointIeee754<T> =>
        Precision<T>.Widen(Precision<T>.Of(Math.Round(magnitude * power) / power)) == magnitude;

    // Dividing by an exact power of ten rounds as parsing does. Other powers leave a few bits in doubt.
    [MethodImpl(Hot)]
    private static bool TryRead<T>(double magnitude, int decimals, out long whole)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        double power = PowerOfTen(Math.Abs(decimals)), scaled = Math.Round(decimals < 0 ? magnitude / power : magnitude * power);
        double read = Precision<T>.Widen(Precision<T>.Of(decimals < 0 ? scaled * power : scaled / power));
        whole = (long)scaled;
        return Math.Abs(decimals) <= ExactPowers ? read == magnitude : Math.Abs(read - magnitude) <= 5e-16 * magnitude;
    }
}
