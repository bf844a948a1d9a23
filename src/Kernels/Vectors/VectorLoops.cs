namespace FastSketch.Kernels;

/// <summary>Single passes over vectors. None peels for alignment, so the bits of a sum never depend on an address.</summary>
internal static unsafe partial class VectorLoops<T, V>
    where T : unmanaged, IFloatingPointIeee754<T>
    where V : unmanaged, IVector<V, T>
{
    // Runs are summed in double, so that a long float vector loses no more than a short one.
    private const int Run = 8 * LongSum.Run;

    /// <summary><c>Σ x[i] · y[i]</c>.</summary>
    [MethodImpl(Inline)]
    public static T Dot(T* x, T* y, nint length) =>
        !Precision<T>.IsDouble && length > Run ? Precision<T>.Of(DotInRuns(x, y, length)) : DotOfRun(x, y, length);

    // It makes no call, and so saves no registers.
    [MethodImpl(Hot)]
    private static T DotOfRun(T* x, T* y, nint length)
    {
        V s0 = V.Zero, s1 = V.Zero, s2 = V.Zero, s3 = V.Zero;
        for (; length >= 4 * V.Count; length -= 4 * V.Count, x += 4 * V.Count, y += 4 * V.Count)
        {
            s0 = V.MultiplyAdd(V.Load(x), V.Load(y), s0);
            s1 = V.MultiplyAdd(V.Load(x + V.Count), V.Load(y + V.Count), s1);
            s2 = V.MultiplyAdd(V.Load(x + (2 * V.Count)), V.Load(y + (2 * V.Count)), s2);
            s3 = V.MultiplyAdd(V.Load(x + (3 * V.Count)), V.Load(y + (3 * V.Count)), s3);
        }

        for (; length >= V.Count; length -= V.Count, x += V.Count, y += V.Count) s0 = V.MultiplyAdd(V.Load(x), V.Load(y), s0);
        if (length > 0)
        {
            V mask = V.FirstLanes((int)length);
            s1 = V.MultiplyAdd(V.Load(x, mask), V.Load(y, mask), s1);
        }

        return V.Sum(s0 + s1 + (s2 + s3));
    }

    /// <summary>The largest absolute value; 0 if there are none. NaN may be passed over.</summary>
    [MethodImpl(Hot)]
    public static T MaxAbs(T* x, nint length)
    {
        V m0 = V.Zero, m1 = V.Zero;
        for (; length >= 2 * V.Count; length -= 2 * V.Count, x += 2 * V.Count)
        {
            m0 = V.Max(V.Abs(V.Load(x)), m0);
            m1 = V.Max(V.Abs(V.Load(x + V.Count)), m1);
        }

        for (; length > 0; length -= V.Count, x += V.Count) m0 = V.Max(V.Abs(V.Load(x, V.FirstLanes((int)length))), m0);
        return V.MaxAcross(V.Max(m0, m1));
    }

    /// <summary>The Euclidean norm, free of overflow and underflow in its squares. NaN and infinity pass through.</summary>
    [MethodImpl(Hot)]
    public static double Norm(T* x, nint length)
    {
        double sum = length > Run ? DotInRuns(x, x, length) : double.CreateTruncating(DotOfRun(x, x, length));

        // Above this, squares that underflowed are too small to matter.
        double safe = typeof(T) == typeof(double) ? 1e-280 : 1e-24;
        if (double.IsNaN(sum) || (sum >= safe && double.IsFinite(sum))) return Math.Sqrt(sum);

        T largest = MaxAbs(x, length);
        if (largest == T.Zero || T.IsInfinity(largest)) return double.CreateTruncating(largest);

        V divisor = V.Broadcast(largest);
        sum = 0;
        for (; length > 0; length -= V.Count, x += V.Count)
        {
            V scaled = V.Load(x, V.FirstLanes((int)Math.Min(length, V.Count))) / divisor;
            sum += double.CreateTruncating(V.Sum(scaled * scaled));
        }

        return Math.Sqrt(sum) * double.CreateTruncating(largest);
    }

    /// <summary>The index of the first NaN or infinity, or −1.</summary>
    [MethodImpl(Hot)]
    public static nint IndexOfNonFinite(T* x, nint length)
    {
        V infinity = V.Broadcast(T.PositiveInfinity);
        uint all = (1u << V.Count) - 1;
        nint i = 0;
        while (i + V.Count <= length && V.SignBits(V.LessThan(V.Abs(V.Load(x + i)), infinity)) == all) i += V.Count;
        if (i == length) return -1;

        V last = V.Load(x + i, V.FirstLanes((int)Math.Min(length - i, V.Count)));
        uint bad = all & ~V.SignBits(V.LessThan(V.Abs(last), infinity));
        return bad == 0 ? -1 : i + BitOperations.TrailingZeroCount(bad);
    }

    /// <summary><c>y = alpha · x</c>; x and y may be the same.</summary>
    [MethodImpl(Hot)]
    public static void Scale(T alpha, T* x, T* y, nint length)
    {
        V a = V.Broadcast(alpha);
        for (; length >= V.Count; length -= V.Count, x += V.Count, y += V.Count) V.Store(y, a * V.Load(x));
        if (length <= 0) return;
        V mask = V.FirstLanes((int)length);
        V.Store(y, a * V.Load(x, mask), mask);
    }

    /// <summary><c>y = alpha · x + beta · y</c>. With beta = 0, y is not read.</summary>
    [MethodImpl(Hot)]
    public static void Combine(T alpha, T* x, T beta, T* y, nint length)
    {
        if (beta == T.Zero)
        {
            Scale(alpha, x, y, length);
            return;
        }

        V a = V.Broadcast(alpha), b = V.Broadcast(beta);
        for (; length >= V.Count; length -= V.Count, x += V.Count, y += V.Count)
            V.Store(y, V.MultiplyAdd(a, V.Load(x), b * V.Load(y)));
        if (length <= 0) return;
        V mask = V.FirstLanes((int)length);
        V.Store(y, V.MultiplyAdd(a, V.Load(x, mask), b * V.Load(y, mask)), mask);
    }

    [MethodImpl(Standalone)]
    private static double DotInRuns(T* x, T* y, nint length)
    {
        double sum = 0;
        Poller poller = default;
        for (nint i = 0; i < length; i += Run)
        {
            poller.Count(Run);
            sum += double.CreateTruncating(DotOfRun(x + i, y + i, Math.Min(Run, length - i)));
        }

        return sum;
    }
}
