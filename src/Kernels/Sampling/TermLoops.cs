using System.Runtime.Intrinsics;

namespace FastSketch.Kernels;

/// <summary>The terms of a sum, divided into those whose mass is below a threshold (light) and the rest (heavy).</summary>
/// <param name="Heavy">The number of heavy terms.</param>
/// <param name="Light">The number of light terms that have any mass.</param>
/// <param name="Mass">The sum of the light terms' masses.</param>
/// <param name="Weight">The sum of their weights.</param>
/// <param name="Ratio">The largest weight per mass among them.</param>
internal readonly record struct TermTotals(int Heavy, int Light, double Mass, double Weight, double Ratio);

/// <summary>Passes over one <see cref="double"/> per term of a sum.</summary>
internal static unsafe class TermLoops
{
    /// <summary>Replaces squares by their roots; returns the least root and the sum of all.</summary>
    [MethodImpl(Inline)]
    public static (double Least, double Total) TakeRoots(Span<double> squares)
    {
        Cancellation.Poll();
        fixed (double* x = squares) return Simd.Run<double, RootsKernel, (double, double)>(new(x, squares.Length));
    }

    /// <summary><c>products[k] = x[k] · y[k]</c>; returns the largest, or 0.</summary>
    [MethodImpl(Inline)]
    public static double Multiply(ReadOnlySpan<double> x, ReadOnlySpan<double> y, Span<double> products)
    {
        // In stretches, since the products are often fresh memory, which is slow to touch.
        double largest = 0;
        fixed (double* px = x[..products.Length], py = y[..products.Length], pz = products)
        {
            for (nint k = 0; k < products.Length; k += Poller.Interval)
            {
                Cancellation.Poll();
                var stretch = new ProductKernel(px + k, py + k, pz + k, Math.Min(Poller.Interval, products.Length - k));
                largest = Math.Max(largest, Simd.Run<double, ProductKernel, double>(stretch));
            }
        }

        return largest;
    }

    /// <summary><c>sums[k] = (x[k] / unitX)² + (y[k] / unitY)²</c>.</summary>
    [MethodImpl(Inline)]
    public static void AddSquaredRatios(
        ReadOnlySpan<double> x, double unitX, ReadOnlySpan<double> y, double unitY, Span<double> sums)
    {
        Cancellation.Poll();
        fixed (double* px = x[..sums.Length], py = y[..sums.Length], pz = sums)
            Simd.Run<double, RatiosKernel>(new(px, unitX, py, unitY, pz, sums.Length));
    }

    /// <summary>Sets the mass of a term without weight to 0, and raises any other to a least value.</summary>
    [MethodImpl(Inline)]
    public static void Restrict(Span<double> masses, ReadOnlySpan<double> weights, double least)
    {
        Cancellation.Poll();
        fixed (double* q = masses, w = weights[..masses.Length])
            Simd.Run<double, RestrictKernel>(new(q, w, masses.Length, least));
    }

    [MethodImpl(Inline)]
    public static TermTotals Divide(ReadOnlySpan<double> weights, ReadOnlySpan<double> masses, double threshold)
    {
        Cancellation.Poll();
        fixed (double* w = weights, q = masses[..weights.Length])
            return Simd.Run<double, DivideKernel, TermTotals>(new(w, q, weights.Length, threshold));
    }

    /// <summary>The running sums of the masses below a threshold; the others count as 0.</summary>
    [MethodImpl(Hot)]
    public static void SumBelow(ReadOnlySpan<double> masses, double threshold, Span<double> sums)
    {
        fixed (double* q = masses, s = sums[..masses.Length])
        {
            for (nint k = 0; k < masses.Length; k += Poller.Interval)
            {
                Cancellation.Poll();
                SumBelow(q + k, threshold, k == 0 ? 0 : s[k - 1], s + k, Math.Min(Poller.Interval, masses.Length - k));
            }
        }
    }

    /// <summary>Lists the places of the positive counts, and returns their number.</summary>
    [MethodImpl(Standalone)]
    public static int FindNonZero(ReadOnlySpan<int> counts, Span<int> places)
    {
        // Most counts are 0, and unpredictably so: a word of flags costs one wrong branch, not one per place.
        const int Word = 64;
        int found = 0, first = 0;
        for (; Vector128.IsHardwareAccelerated && first <= counts.Length - Word; first += Word)
        {
            ulong flags = 0;
            ref readonly int word = ref counts[first];
            for (int i = 0; i < Word; i += Vector128<int>.Count)
                flags |= (ulong)(-Vector128.LoadUnsafe(in word, (nuint)i)).ExtractMostSignificantBits() << i;
            for (; flags != 0; flags &= flags - 1) places[found++] = first + BitOperations.TrailingZeroCount(flags);
        }

        for (; first < counts.Length; first++)
        {
            if (counts[first] != 0) places[found++] = first;
        }

        return found;
    }

    // Apart from the polls, because a call in the loop would move the sum to the stack.
    [MethodImpl(Standalone)]
    private static void SumBelow(double* masses, double threshold, double sum, double* sums, nint length)
    {
        // Doubles that are not negative are ordered as their bits are, which makes the choice a mask and not a branch.
        long limit = BitConverter.DoubleToInt64Bits(threshold);
        for (nint k = 0; k < length; k++)
        {
            long bits = ((long*)masses)[k];
            sums[k] = sum += BitConverter.Int64BitsToDouble(bits & ((bits - limit) >> 63));
        }
    }

    [method: MethodImpl(Inline)]
    private readonly struct RootsKernel(double* x, nint length) : ISimdKernel<double, (double, double)>
    {
        [MethodImpl(Hot)]
        public (double, double) Run<V>() where V : unmanaged, IVector<V, double>
        {
            V least = V.Broadcast(double.MaxValue), total = V.Zero;
            for (nint k = 0; k < length; k += V.Count)
            {
                V mask = V.FirstLanes((int)(length - k)), root = V.Sqrt(V.Load(x + k, mask));
                V.Store(x + k, root, mask);
                least = V.Select(mask, V.Min(least, root), least);
                total += root;
            }

            return (-V.MaxAcross(-least), V.Sum(total));
        }
    }

    [method: MethodImpl(Inline)]
    private readonly struct ProductKernel(double* x, double* y, double* z, nint length) : ISimdKernel<double, double>
    {
        [MethodImpl(Hot)]
        public double Run<V>() where V : unmanaged, IVector<V, double>
        {
            V largest = V.Zero;
            for (nint k = 0; k < length; k += V.Count)
            {
                V mask = V.FirstLanes((int)(length - k)), product = V.Load(x + k, mask) * V.Load(y + k, mask);
                V.Store(z + k, product, mask);
                largest = V.Max(largest, product);
            }

            return V.MaxAcross(largest);
        }
    }

    [method: MethodImpl(Inline)]
    private readonly struct RatiosKernel(double* x, double unitX, double* y, double unitY, double* z, nint length)
        : ISimdKernel<double>
    {
        [MethodImpl(Hot)]
        public void Run<V>() where V : unmanaged, IVector<V, double>
        {
            for (nint k = 0; k < length; k += V.Count)
            {
                V mask = V.FirstLanes((int)(length - k));
                V left = V.Load(x + k, mask) / V.Broadcast(unitX), right = V.Load(y + k, mask) / V.Broadcast(unitY);
                V.Store(z + k, (left * left) + (right * right), mask);
            }
        }
    }

    [method: MethodImpl(Inline)]
    private readonly struct RestrictKernel(double* masses, double* weights, nint length, double least) : ISimdKernel<double>
    {
        [MethodImpl(Hot)]
        public void Run<V>() where V : unmanaged, IVector<V, double>
        {
            for (nint k = 0; k < length; k += V.Count)
            {
                V mask = V.FirstLanes((int)(length - k)), isLive = V.LessThan(V.Zero, V.Load(weights + k, mask));
                V.Store(masses + k, isLive & V.Max(V.Load(masses + k, mask), V.Broadcast(least)), mask);
            }
        }
    }

    [method: MethodImpl(Inline)]
    private readonly struct DivideKernel(double* weights, double* masses, nint length, double threshold)
        : ISimdKernel<double, TermTotals>
    {
        [MethodImpl(Hot)]
        public TermTotals Run<V>() where V : unmanaged, IVector<V, double>
        {
            V limit = V.Broadcast(threshold), one = V.Broadcast(1);
            V live = V.Zero, light = V.Zero, mass = V.Zero, weight = V.Zero, ratio = V.Zero;
            for (nint k = 0; k < length; k += V.Count)
            {
                V mask = V.FirstLanes((int)(length - k)), q = V.Load(masses + k, mask);
                V isLive = V.LessThan(V.Zero, q), isLight = isLive & V.LessThan(q, limit);
                V w = isLight & V.Load(weights + k, mask);
                live += isLive & one;
                light += isLight & one;
                mass += isLight & q;
                weight += w;
                ratio = V.Max(ratio, weights == masses ? one : isLight & (w / q));
            }

            return new((int)V.Sum(live - light), (int)V.Sum(light), V.Sum(mass), V.Sum(weight), V.MaxAcross(ratio));
        }
    }
}
