namespace FastSketch.Kernels;

/// <summary>How often an entry a is kept on average: <c>x·(Linear + Quadratic·x)</c> times, with <c>x = Scale·|a|</c>.</summary>
internal readonly record struct KeepRate(double Scale, double Linear, double Quadratic)
{
    /// <summary>Keeps every entry that is not zero.</summary>
    public static KeepRate Always { [MethodImpl(Inline)] get => new(1, double.PositiveInfinity, 0); }

    [MethodImpl(Inline)]
    public double Of(double entry)
    {
        double x = Scale * Math.Abs(entry);
        return x * (Linear + (Quadratic * x));
    }
}

/// <summary>
/// Sums over entries that are each kept with probability p = min(1, rate) and then divided by p; in scaled units.
/// </summary>
/// <param name="Kept">Σ p.</param>
/// <param name="Variance">Σ x²(1 − p)/p.</param>
/// <param name="Reach">The largest x·max(1, 1/p − 1) where p is below 1: the most that one entry can be off.</param>
internal readonly record struct EntryTotals(double Kept, double Variance, double Reach);

/// <summary>
/// Passes over the entries of a row. They compute in <see cref="double"/>, so that small probabilities stay exact.
/// </summary>
internal static unsafe class EntryLoops<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    /// <summary>Σ x, Σ x² and the number of x above a cut, which alone count; x = scale·|entry|.</summary>
    [MethodImpl(Inline)]
    public static (double Sum, double Squares, long Count) Moments(ReadOnlySpan<T> entries, double scale, double cut)
    {
        for ((double Sum, double Squares, long Count) total = default; ; entries = entries[Poller.Interval..])
        {
            int length = Math.Min(entries.Length, Poller.Interval);
            fixed (T* x = entries)
            {
                var (sum, squares, count) = Simd.Run<double, MomentsKernel, (double, double, long)>(new(x, length, scale, cut));
                total = (total.Sum + sum, total.Squares + squares, total.Count + count);
            }

            if (length == entries.Length) return total;
            Cancellation.Poll();
        }
    }

    /// <summary>
    /// The totals of some entries. Each entry's variance is also added to its place in <paramref name="variances"/>.
    /// </summary>
    [MethodImpl(Inline)]
    public static EntryTotals AddVariances(ReadOnlySpan<T> entries, in KeepRate rate, Span<double> variances)
    {
        fixed (T* x = entries)
        fixed (double* sums = variances[..entries.Length])
            return Simd.Run<double, VarianceKernel, EntryTotals>(new(x, entries.Length, rate, sums));
    }

    /// <summary><c>Σ (scales[i]·entries[i])²</c>.</summary>
    [MethodImpl(Inline)]
    public static double SumScaledSquares(ReadOnlySpan<T> entries, ReadOnlySpan<double> scales)
    {
        fixed (T* x = entries)
        fixed (double* factors = scales[..entries.Length])
            return Simd.Run<double, SquaresKernel, double>(new(x, entries.Length, factors));
    }

    /// <summary>Writes a bit per entry: whether its uniform value is below its rate.</summary>
    [MethodImpl(Inline)]
    public static void Choose(ReadOnlySpan<T> entries, in KeepRate rate, ReadOnlySpan<double> uniforms, Span<ulong> flags)
    {
        fixed (T* x = entries)
        fixed (double* u = uniforms[..entries.Length])
        fixed (ulong* words = flags[..((entries.Length + 63) / 64)])
            Simd.Run<double, ChoiceKernel>(new(x, entries.Length, rate, u, words));
    }

    /// <summary>The absolute values of the next entries, and zeros beyond the last.</summary>
    [MethodImpl(Inline)]
    private static V Magnitudes<V>(T* entries, nint left)
        where V : unmanaged, IVector<V, double>
    {
        if (Precision<T>.IsDouble) return V.Abs(V.Load((double*)entries, V.FirstLanes((int)left)));
        if (left >= V.Count) return V.Abs(V.LoadSingles((float*)entries));
        V padded = V.Zero;
        for (int i = 0; i < left; i++) ((float*)&padded)[i] = ((float*)entries)[i];
        return V.Abs(V.LoadSingles((float*)&padded));
    }

    [method: MethodImpl(Inline)]
    private readonly struct MomentsKernel(T* entries, nint length, double scale, double cut)
        : ISimdKernel<double, (double, double, long)>
    {
        [MethodImpl(Hot)]
        public (double, double, long) Run<V>() where V : unmanaged, IVector<V, double>
        {
            V factor = V.Broadcast(scale), limit = V.Broadcast(cut), one = V.Broadcast(1);
            V sum = V.Zero, squares = V.Zero, count = V.Zero;
            for (nint i = 0; i < length; i += V.Count)
            {
                // An entry that underflows when scaled is still not zero.
                V size = Magnitudes<V>(entries + i, length - i), x = factor * size;
                V counts = V.LessThan(limit, cut == 0 ? size : x);
                sum += counts & x;
                squares += counts & (x * x);
                count += counts & one;
            }

            return (V.Sum(sum), V.Sum(squares), (long)V.Sum(count));
        }
    }

    [method: MethodImpl(Inline)]
    private readonly struct SquaresKernel(T* entries, nint length, double* scales) : ISimdKernel<double, double>
    {
        [MethodImpl(Hot)]
        public double Run<V>() where V : unmanaged, IVector<V, double>
        {
            V squares = V.Zero;
            for (nint i = 0; i < length; i += V.Count)
            {
                V x = V.Load(scales + i, V.FirstLanes((int)(length - i))) * Magnitudes<V>(entries + i, length - i);
                squares = V.MultiplyAdd(x, x, squares);
            }

            return V.Sum(squares);
        }
    }

    [method: MethodImpl(Inline)]
    private readonly struct VarianceKernel(T* entries, nint length, KeepRate rate, double* sums)
        : ISimdKernel<double, EntryTotals>
    {
        [MethodImpl(Hot)]
        public EntryTotals Run<V>() where V : unmanaged, IVector<V, double>
        {
            V scale = V.Broadcast(rate.Scale), linear = V.Broadcast(rate.Linear), quadratic = V.Broadcast(rate.Quadratic);
            V one = V.Broadcast(1), kept = V.Zero, total = V.Zero, reach = V.Zero;
            for (nint i = 0; i < length; i += V.Count)
            {
                V x = scale * Magnitudes<V>(entries + i, length - i), slope = V.MultiplyAdd(quadratic, x, linear), p = x * slope;
                V isRandom = V.LessThan(V.Zero, x) & V.LessThan(p, one), mask = V.FirstLanes((int)(length - i));

                // A kept entry becomes x/p, which is 1/slope even where p underflows.
                V excess = isRandom & ((one - p) / slope), variance = x * excess;
                kept += V.Min(p, one);
                total += variance;
                reach = V.Max(reach, V.Max(isRandom & x, excess));
                V.Store(sums + i, V.Load(sums + i, mask) + variance, mask);
            }

            return new(V.Sum(kept), V.Sum(total), V.MaxAcross(reach));
        }
    }

    [method: MethodImpl(Inline)]
    private readonly struct ChoiceKernel(T* entries, nint length, KeepRate rate, double* uniforms, ulong* words)
        : ISimdKernel<double>
    {
        [MethodImpl(Hot)]
        public void Run<V>() where V : unmanaged, IVector<V, double>
        {
            V scale = V.Broadcast(rate.Scale), linear = V.Broadcast(rate.Linear), quadratic = V.Broadcast(rate.Quadratic);
            for (nint first = 0; first < length; first += 64)
            {
                ulong word = 0;
                for (nint i = first, end = Math.Min(first + 64, length); i < end; i += V.Count)
                {
                    V x = scale * Magnitudes<V>(entries + i, length - i);
                    V u = V.Load(uniforms + i, V.FirstLanes((int)(length - i)));
                    word |= (ulong)V.SignBits(V.LessThan(u, x * V.MultiplyAdd(quadratic, x, linear))) << (int)(i - first);
                }

                words[first / 64] = word;
            }
        }
    }
}
