namespace FastSketch.Kernels;

/// <summary>The loops of <see cref="VectorLoops{T, V}"/> for code that holds spans. Spans of one call have one length.</summary>
internal static unsafe partial class Vectors
{
    /// <inheritdoc cref="VectorLoops{T, V}.Dot"/>
    [MethodImpl(Inline)]
    public static T Dot<T>(ReadOnlySpan<T> x, ReadOnlySpan<T> y)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        fixed (T* px = x, py = y[..x.Length]) return Simd.Run<T, DotKernel<T>, T>(new(px, py, x.Length));
    }

    /// <inheritdoc cref="VectorLoops{T, V}.MaxAbs"/>
    [MethodImpl(Inline)]
    public static T MaxAbs<T>(ReadOnlySpan<T> x)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        if (x.Length > Poller.Interval) return MaxAbsInStretches(x);
        fixed (T* px = x) return Simd.Run<T, MaxAbsKernel<T>, T>(new(px, x.Length));
    }

    /// <inheritdoc cref="VectorLoops{T, V}.Norm"/>
    [MethodImpl(Inline)]
    public static double Norm<T>(ReadOnlySpan<T> x)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        fixed (T* px = x) return Simd.Run<T, NormKernel<T>, double>(new(px, x.Length));
    }

    /// <inheritdoc cref="VectorLoops{T, V}.IndexOfNonFinite"/>
    [MethodImpl(Inline)]
    public static int IndexOfNonFinite<T>(ReadOnlySpan<T> x)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        if (x.Length > Poller.Interval) return IndexOfNonFiniteInStretches(x);
        fixed (T* px = x) return (int)Simd.Run<T, NonFiniteKernel<T>, nint>(new(px, x.Length));
    }

    /// <inheritdoc cref="VectorLoops{T, V}.Scale"/>
    [MethodImpl(Inline)]
    public static void Scale<T>(T alpha, ReadOnlySpan<T> x, Span<T> y)
        where T : unmanaged, IFloatingPointIeee754<T> => Combine(alpha, x, T.Zero, y);

    /// <summary><c>y += alpha · x</c>.</summary>
    [MethodImpl(Inline)]
    public static void AddScaled<T>(T alpha, ReadOnlySpan<T> x, Span<T> y)
        where T : unmanaged, IFloatingPointIeee754<T> => Combine(alpha, x, T.One, y);

    /// <inheritdoc cref="VectorLoops{T, V}.Combine"/>
    [MethodImpl(Inline)]
    public static void Combine<T>(T alpha, ReadOnlySpan<T> x, T beta, Span<T> y)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        fixed (T* px = x, py = y[..x.Length]) Simd.Run<T, CombineKernel<T>>(new(alpha, px, beta, py, x.Length));
    }

    [MethodImpl(Standalone)]
    private static T MaxAbsInStretches<T>(ReadOnlySpan<T> x)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        T largest = T.Zero;
        for (; x.Length > Poller.Interval; x = x[Poller.Interval..])
        {
            largest = T.Max(largest, MaxAbs(x[..Poller.Interval]));
            Cancellation.Poll();
        }

        return T.Max(largest, MaxAbs(x));
    }

    [MethodImpl(Standalone)]
    private static int IndexOfNonFiniteInStretches<T>(ReadOnlySpan<T> x)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        for (int first = 0, count; first < x.Length; first += count)
        {
            Cancellation.Poll();
            count = Math.Min(x.Length - first, Poller.Interval);
            if (IndexOfNonFinite(x.Slice(first, count)) is >= 0 and int index) return first + index;
        }

        return -1;
    }

    private readonly struct DotKernel<T>(T* x, T* y, nint length) : ISimdKernel<T, T>
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        [MethodImpl(Inline)]
        public T Run<V>() where V : unmanaged, IVector<V, T> => VectorLoops<T, V>.Dot(x, y, length);
    }

    private readonly struct MaxAbsKernel<T>(T* x, nint length) : ISimdKernel<T, T>
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        [MethodImpl(Inline)]
        public T Run<V>() where V : unmanaged, IVector<V, T> => VectorLoops<T, V>.MaxAbs(x, length);
    }

    private readonly struct NormKernel<T>(T* x, nint length) : ISimdKernel<T, double>
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        [MethodImpl(Inline)]
        public double Run<V>() where V : unmanaged, IVector<V, T> => VectorLoops<T, V>.Norm(x, length);
    }

    private readonly struct NonFiniteKernel<T>(T* x, nint length) : ISimdKernel<T, nint>
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        [MethodImpl(Inline)]
        public nint Run<V>() where V : unmanaged, IVector<V, T> => VectorLoops<T, V>.IndexOfNonFinite(x, length);
    }

    private readonly struct CombineKernel<T>(T alpha, T* x, T beta, T* y, nint length) : ISimdKernel<T>
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        [MethodImpl(Inline)]
        public void Run<V>() where V : unmanaged, IVector<V, T> => VectorLoops<T, V>.Combine(alpha, x, beta, y, length);
    }
}
