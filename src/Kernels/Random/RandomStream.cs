using System.Diagnostics.CodeAnalysis;
using System.Runtime.InteropServices;
using System.Text.Json.Serialization;

namespace FastSketch.Kernels;

/// <summary>A seekable stream of random values from the counter-based generator Philox4x32-10. Not for cryptography.</summary>
/// <remarks>
/// <para>
/// Every value, of any distribution, takes one <see cref="Position"/> and depends on nothing but the seed, the stream and
/// that position. So a fill gives the same values as single draws, and as fills of its parts on any number of threads.
/// Bits, uniform values, signs and indices are the same on every machine; Gaussian values agree up to rounding.
/// </para>
/// <para>
/// This is a mutable struct of some 550 bytes: keep it in a local or a field that is not read-only, and pass it by
/// <see langword="ref"/>. A copy repeats the original's values. Nothing here allocates.
/// </para>
/// </remarks>
[SuppressMessage("Naming", "CA1711", Justification = "Stream is the established term for a sequence of random values.")]
public unsafe partial struct RandomStream
{
    // Bits are shaped while they are still in the first-level cache.
    private const int GroupsPerPass = 32;

    // Single draws come from the group made last. Raw bits have a cache of their own, as they often alternate with the rest.
    private Cache _bits, _shaped;
    private long _position;

    /// <summary>Creates a stream at position 0. Streams that differ in either argument are independent.</summary>
    /// <param name="seed">Any number.</param>
    /// <param name="stream">Any number, such as that of a task or a trial.</param>
    [JsonConstructor]
    [MethodImpl(Inline)]
    public RandomStream(long seed, long stream = 0) => (Seed, Stream) = (seed, stream);

    /// <summary>The generator's key.</summary>
    public long Seed { [MethodImpl(Inline)] get; }

    /// <summary>Which of the seed's streams this is.</summary>
    public long Stream { [MethodImpl(Inline)] get; }

    /// <summary>The number of values drawn so far, modulo 2⁶³. Setting it seeks, at no cost.</summary>
    /// <exception cref="ArgumentOutOfRangeException">The position is negative.</exception>
    public long Position
    {
        [MethodImpl(Inline)]
        readonly get => _position & long.MaxValue;

        [MethodImpl(Inline)]
        set
        {
            if (value < 0) Require.ThrowRange(nameof(Position), value, "at least 0");
            _position = value;
        }
    }

    /// <summary>Draws 64 random bits.</summary>
    [MethodImpl(Inline)]
    public ulong NextBits() => Read<ulong, RawBits>(ref _bits, Advance(1));

    /// <summary>Draws an integer in [0, <paramref name="count"/>), each with a probability within 2⁻⁶⁴ of uniform.</summary>
    /// <param name="count">The number of possible results.</param>
    /// <exception cref="ArgumentOutOfRangeException">The count is not positive.</exception>
    [MethodImpl(Inline)]
    public int NextIndex(int count)
    {
        if (count <= 0) Require.ThrowRange(nameof(count), count, "positive");
        return Below(count, NextBits());
    }

    /// <summary>Draws a uniform value in [0, 1): a multiple of 2⁻⁵², or of 2⁻²³ in <see cref="float"/>.</summary>
    /// <typeparam name="T"><see cref="float"/> or <see cref="double"/>.</typeparam>
    [MethodImpl(Inline)]
    public T NextUniform<T>()
        where T : unmanaged, IFloatingPointIeee754<T> =>
        typeof(T) == typeof(double)
            ? Unsafe.BitCast<double, T>((long)(NextBits() >> 12) * (1.0 / (1L << 52)))
            : Read<T, Uniform<T>>(ref _shaped, Advance(1));

    /// <summary>Draws 1 or −1.</summary>
    /// <typeparam name="T"><see cref="float"/> or <see cref="double"/>.</typeparam>
    [MethodImpl(Inline)]
    public T NextSign<T>()
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        ulong position = Advance(1);
        return Signs<T>.Of(Read<ulong, SignBits>(ref _shaped, position / 64) >> (int)position);
    }

    /// <summary>Draws a standard normal value. The tails reach to 9.4, or to 6.7 in <see cref="float"/>.</summary>
    /// <typeparam name="T"><see cref="float"/> or <see cref="double"/>.</typeparam>
    [MethodImpl(Inline)]
    public T NextGaussian<T>()
        where T : unmanaged, IFloatingPointIeee754<T> => Read<T, Gaussian<T>>(ref _shaped, Advance(1));

    /// <summary>Fills a span as <see cref="NextBits"/> would.</summary>
    /// <param name="destination">The span to overwrite.</param>
    [MethodImpl(Hot)]
    public void FillBits(Span<ulong> destination) => Fill<ulong, RawBits>(ref _bits, Advance(destination.Length), destination);

    /// <summary>Fills a span as <see cref="NextUniform"/> would.</summary>
    /// <typeparam name="T"><see cref="float"/> or <see cref="double"/>.</typeparam>
    /// <param name="destination">The span to overwrite.</param>
    [MethodImpl(Hot)]
    public void FillUniform<T>(Span<T> destination)
        where T : unmanaged, IFloatingPointIeee754<T> =>
        Fill<T, Uniform<T>>(ref _shaped, Advance(destination.Length), destination);

    /// <summary>Fills a span as <see cref="NextGaussian"/> would.</summary>
    /// <typeparam name="T"><see cref="float"/> or <see cref="double"/>.</typeparam>
    /// <param name="destination">The span to overwrite.</param>
    [MethodImpl(Hot)]
    public void FillGaussian<T>(Span<T> destination)
        where T : unmanaged, IFloatingPointIeee754<T> =>
        Fill<T, Gaussian<T>>(ref _shaped, Advance(destination.Length), destination);

    /// <summary>Fills a span as <see cref="NextSign"/> would.</summary>
    /// <typeparam name="T"><see cref="float"/> or <see cref="double"/>.</typeparam>
    /// <param name="destination">The span to overwrite.</param>
    [MethodImpl(Hot)]
    public void FillSigns<T>(Span<T> destination)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        T* partial = stackalloc T[64];
        ulong* words = stackalloc ulong[Philox.GroupWords];
        while (!destination.IsEmpty)
        {
            ulong word = (ulong)Position / 64;
            int skip = (int)(Position % 64);
            int whole = Math.Min(destination.Length / 64, Philox.GroupWords - (int)(word % Philox.GroupWords));
            int count = skip == 0 && whole > 0 ? 64 * whole : Math.Min(64 - skip, destination.Length);
            Fill<ulong, SignBits>(ref _shaped, word, new(words, (count + 63) / 64));
            if (count >= 64)
            {
                fixed (T* values = destination) Signs<T>.Expand(words, new(values, whole, 64, 64));
            }
            else
            {
                Signs<T>.Expand(words, new(partial, 1, 64, 64));
                new Span<T>(partial + skip, count).CopyTo(destination);
            }

            _position += count;
            destination = destination[count..];
        }
    }

    /// <summary>
    /// The seed for one of the library's own uses of a caller's seed. Without it, data that the caller drew with that seed
    /// would be correlated with the routine's draws. The label is any constant that names the use, or a trial's number.
    /// </summary>
    [MethodImpl(Inline)]
    internal static long DeriveSeed(long seed, long label) => Mix(seed + Mix(label + unchecked((long)0x9E3779B97F4A7C15)));

    /// <summary>Scales 64 random bits to an integer below a count.</summary>
    [MethodImpl(Inline)]
    internal static int Below(int count, ulong bits) => (int)Math.BigMul(bits, (ulong)count, out _);

    // The finalizer of SplitMix64 (Steele, Lea and Flood, 2014): a bijection in which every bit affects every other.
    [MethodImpl(Inline)]
    private static long Mix(long x)
    {
        x = (x ^ (x >>> 30)) * unchecked((long)0xBF58476D1CE4E5B9);
        x = (x ^ (x >>> 27)) * unchecked((long)0x94D049BB133111EB);
        return x ^ (x >>> 31);
    }

    /// <summary>Takes positions and returns the first.</summary>
    [MethodImpl(Inline)]
    private ulong Advance(int count)
    {
        long first = Position;
        _position = first + count;
        return (ulong)first;
    }

    /// <summary>The value at a position, in place among the rest of its group.</summary>
    [MethodImpl(Inline)]
    private readonly ref T Read<T, TDistribution>(ref Cache cache, ulong position)
        where T : unmanaged
        where TDistribution : IDistribution<T>
    {
        ulong group = GroupOf<T, TDistribution>(position);
        if (cache.Key != ~group) Refill<T, TDistribution>(ref cache, group);
        return ref Unsafe.Add(ref Unsafe.As<ulong, T>(ref cache.Words[0]), (nuint)(position % (uint)TDistribution.PerGroup));
    }

    [MethodImpl(Standalone)]
    private readonly void Refill<T, TDistribution>(ref Cache cache, ulong group)
        where T : unmanaged
        where TDistribution : IDistribution<T>
    {
        fixed (ulong* words = cache.Words) Generate<T, TDistribution>(group, 1, (T*)words);
        cache.Key = ~group;
    }

    [MethodImpl(Hot)]
    private readonly void Fill<T, TDistribution>(ref Cache cache, ulong position, Span<T> destination)
        where T : unmanaged
        where TDistribution : IDistribution<T>
    {
        int perGroup = TDistribution.PerGroup;
        while (!destination.IsEmpty)
        {
            int skip = (int)(position % (uint)perGroup), count = Math.Min(perGroup - skip, destination.Length);
            if (count < perGroup)
            {
                MemoryMarshal.CreateSpan(ref Read<T, TDistribution>(ref cache, position), count).CopyTo(destination);
            }
            else
            {
                // A pass ends at a multiple of its length, so that none straddles the place where positions wrap.
                ulong group = GroupOf<T, TDistribution>(position);
                int groups = Math.Min(destination.Length / perGroup, GroupsPerPass - (int)(group % GroupsPerPass));
                fixed (T* values = destination) Generate<T, TDistribution>(group, groups, values);
                count = groups * perGroup;
            }

            position = (position + (ulong)count) & long.MaxValue;
            destination = destination[count..];
        }
    }

    [MethodImpl(Inline)]
    private readonly void Generate<T, TDistribution>(ulong group, int groups, T* values)
        where T : unmanaged
        where TDistribution : IDistribution<T>
    {
        Philox.Generate(Seed, Stream, group, groups, (ulong*)values);
        TDistribution.Shape(values, groups);
    }

    [MethodImpl(Inline)]
    private static ulong GroupOf<T, TDistribution>(ulong position)
        where T : unmanaged
        where TDistribution : IDistribution<T> => TDistribution.FirstGroup + (position / (uint)TDistribution.PerGroup);

    private struct Cache
    {
        public fixed ulong Words[Philox.GroupWords];

        /// <summary>The complement of the group's number, so that a zeroed cache holds none.</summary>
        public ulong Key;
    }
}
