namespace FastSketch.Kernels;

/// <summary>The limits of <see cref="float"/> or <see cref="double"/>, as constants that fold when compiled.</summary>
internal static class Precision<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    /// <summary>The distance from 1 to the next number.</summary>
    public static T Epsilon { [MethodImpl(Inline)] get => Of(IsDouble ? 2.220446049250313e-16 : 1.1920928955078125e-7); }

    /// <summary>
    /// A sum of squares above this lost nothing to underflow; one below it is nothing beside 1, even as a root.
    /// </summary>
    public static T TinySquare { [MethodImpl(Inline)] get => Of(IsDouble ? 1e-290 : 1e-31); }

    /// <summary>The least positive number that is not zero to a processor that flushes denormals.</summary>
    public static T LeastNormal { [MethodImpl(Inline)] get => Of(IsDouble ? 2.2250738585072014e-308 : 1.1754943508222875e-38); }

    public static bool IsDouble { [MethodImpl(Inline)] get => typeof(T) == typeof(double); }

    [MethodImpl(Inline)]
    public static T Of(double value) => IsDouble ? Unsafe.BitCast<double, T>(value) : Unsafe.BitCast<float, T>((float)value);

    [MethodImpl(Inline)]
    public static double Widen(T value) => IsDouble ? Unsafe.BitCast<T, double>(value) : Unsafe.BitCast<T, float>(value);

    /// <summary>The binary exponent of a number that is not negative.</summary>
    [MethodImpl(Inline)]
    public static int Exponent(T magnitude) =>
        IsDouble ? (int)(Unsafe.BitCast<T, long>(magnitude) >> 52) - 1023 : (Unsafe.BitCast<T, int>(magnitude) >> 23) - 127;

    /// <summary>The power of two that brings a magnitude to [1, 2), or as near as a normal factor can.</summary>
    [MethodImpl(Inline)]
    public static T UnitScale(T magnitude)
    {
        if (IsDouble)
            return Unsafe.BitCast<long, T>((2046 - Math.Clamp(Unsafe.BitCast<T, long>(magnitude) >> 52, 1, 2045)) << 52);
        return Unsafe.BitCast<int, T>((254 - Math.Clamp(Unsafe.BitCast<T, int>(magnitude) >> 23, 1, 253)) << 23);
    }
}
