namespace FastSketch.Sparse;

/// <summary>Operations on one entry of a panel: a vector V with a lane of type S for each right-hand side.</summary>
internal static class Lanes<V, S>
    where V : unmanaged, IVector<V, S>
    where S : unmanaged, IFloatingPointIeee754<S>
{
    /// <summary>A number in every lane.</summary>
    [MethodImpl(Inline)]
    public static V Of<W>(W value)
        where W : unmanaged, IFloatingPointIeee754<W> =>
        V.Broadcast(typeof(W) == typeof(S) ? Unsafe.BitCast<W, S>(value) : Precision<S>.Of(Precision<W>.Widen(value)));

    [MethodImpl(Inline)]
    public static ref S At(ref V vector, int lane) => ref Unsafe.Add(ref Unsafe.As<V, S>(ref vector), lane);

    /// <summary><c>addend + left · right</c>, fused also in a single lane if the processor can.</summary>
    [MethodImpl(Inline)]
    public static V MultiplyAdd(V left, V right, V addend) =>
        typeof(V) == typeof(ScalarVector<S>)
            ? V.Broadcast(S.MultiplyAddEstimate(V.First(left), V.First(right), V.First(addend)))
            : V.MultiplyAdd(left, right, addend);
}
