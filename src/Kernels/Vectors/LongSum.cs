namespace FastSketch.Kernels;

/// <summary>What keeps a long sum of floats from drifting: it is taken in runs, or else in <see cref="double"/>.</summary>
internal static unsafe class LongSum
{
    /// <summary>
    /// The most terms that one float accumulator takes. Like terms round alike, and then lose some 1.5e-8 of the sum each.
    /// </summary>
    public const int Run = 512;

    [MethodImpl(Inline)]
    public static bool Drifts<T>(long terms) => typeof(T) == typeof(float) && terms > Run;

    /// <summary>A term in the type of its sum, which is its own or <see cref="double"/>.</summary>
    [MethodImpl(Inline)]
    public static TSum Term<T, TSum>(T term)
        where T : unmanaged, IFloatingPointIeee754<T>
        where TSum : unmanaged, IFloatingPointIeee754<TSum> =>
        typeof(T) == typeof(TSum) ? Unsafe.BitCast<T, TSum>(term) : Precision<TSum>.Of(Precision<T>.Widen(term));

    /// <summary><c>sums += factor·terms</c>.</summary>
    [MethodImpl(Inline)]
    public static void AddScaled<T, TSum, V>(V factor, T* terms, TSum* sums, nint length)
        where T : unmanaged, IFloatingPointIeee754<T>
        where TSum : unmanaged, IFloatingPointIeee754<TSum>
        where V : unmanaged, IVector<V, TSum>
    {
        nint i = 0;
        for (; i <= length - V.Count; i += V.Count)
        {
            V entries = typeof(T) == typeof(TSum) ? V.Load((TSum*)terms + i) : V.LoadSingles((float*)terms + i);
            V.Store(sums + i, V.MultiplyAdd(factor, entries, V.Load(sums + i)));
        }

        // Not a masked store: the next entry often reads it back, and would wait for it to reach the cache.
        for (; i < length; i++) sums[i] = TSum.MultiplyAddEstimate(V.First(factor), Term<T, TSum>(terms[i]), sums[i]);
    }

    /// <summary>Adds the sums of one run to their totals.</summary>
    [MethodImpl(Hot)]
    public static void Add<T>(T* sums, double* totals, nint length)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        for (nint i = 0; i < length; i++) totals[i] += Precision<T>.Widen(sums[i]);
    }

    /// <summary><c>y = alpha·totals + beta·y</c>, rounded once. With beta = 0, y is not read.</summary>
    [MethodImpl(Hot)]
    public static void Finish<T>(T alpha, double* totals, T beta, T* y, nint length)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        (double factor, double keep) = (Precision<T>.Widen(alpha), Precision<T>.Widen(beta));
        for (nint i = 0; i < length; i++)
            y[i] = Precision<T>.Of(keep == 0 ? factor * totals[i] : (factor * totals[i]) + (keep * Precision<T>.Widen(y[i])));
    }
}
