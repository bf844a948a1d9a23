using System.Runtime.InteropServices;

namespace FastSketch.Sparse;

/// <summary>
/// Passes over panels: vectors whose entries have a lane for each right-hand side. A single right-hand side is a panel of
/// <see cref="ScalarVector{T}"/>.
/// </summary>
internal static unsafe class Panels
{
    /// <summary>The length of a panel in the iteration is a multiple of this, so no pass has a remainder.</summary>
    public const int Padding = 16;

    [MethodImpl(Hot)]
    public static V Sum<V>(ReadOnlySpan<V> x)
        where V : unmanaged, IVector<V, double>
    {
        (V even, V odd) = (V.Zero, x.Length % 2 == 0 ? V.Zero : x[^1]);
        for (int i = 0; i < x.Length - 1; i += 2) (even, odd) = (even + x[i], odd + x[i + 1]);
        return even + odd;
    }

    [MethodImpl(Hot)]
    public static V Dot<V>(ReadOnlySpan<V> x, ReadOnlySpan<V> y)
        where V : unmanaged, IVector<V, double>
    {
        if (V.Count == 1) return V.Broadcast(Vectors.Dot(MemoryMarshal.Cast<V, double>(x), MemoryMarshal.Cast<V, double>(y)));
        V sum = V.Zero;
        for (int i = 0; i < x.Length; i++) sum = V.MultiplyAdd(x[i], y[i], sum);
        return sum;
    }

    [MethodImpl(Hot)]
    public static void Subtract<V>(V constant, Span<V> x)
        where V : unmanaged, IVector<V, double>
    {
        foreach (ref V entry in x) entry -= constant;
    }

    [MethodImpl(Hot)]
    public static void Scale<V>(V factor, Span<V> x)
        where V : unmanaged, IVector<V, double>
    {
        if (V.Count == 1) Vectors.Scale(V.First(factor), MemoryMarshal.Cast<V, double>(x), MemoryMarshal.Cast<V, double>(x));
        else foreach (ref V entry in x) entry *= factor;
    }

    /// <summary>Clears the lanes outside a mask.</summary>
    [MethodImpl(Hot)]
    public static void Keep<V>(V mask, Span<V> x)
        where V : unmanaged, IVector<V, double>
    {
        if (BitOperations.PopCount(V.SignBits(mask)) == V.Count) return;
        foreach (ref V entry in x) entry &= mask;
    }

    /// <summary><c>y += alpha · x</c>.</summary>
    [MethodImpl(Hot)]
    public static void AddScaled<V>(V alpha, ReadOnlySpan<V> x, Span<V> y)
        where V : unmanaged, IVector<V, double>
    {
        if (V.Count == 1) Vectors.AddScaled(V.First(alpha), MemoryMarshal.Cast<V, double>(x), MemoryMarshal.Cast<V, double>(y));
        else for (int i = 0; i < y.Length; i++) y[i] = V.MultiplyAdd(alpha, x[i], y[i]);
    }

    /// <summary><c>y = x + beta · y</c>.</summary>
    [MethodImpl(Hot)]
    public static void Turn<V>(V beta, ReadOnlySpan<V> x, Span<V> y)
        where V : unmanaged, IVector<V, double>
    {
        if (V.Count == 1) Vectors.Combine(1, MemoryMarshal.Cast<V, double>(x), V.First(beta), MemoryMarshal.Cast<V, double>(y));
        else for (int i = 0; i < y.Length; i++) y[i] = V.MultiplyAdd(beta, y[i], x[i]);
    }

    [MethodImpl(Hot)]
    public static V MaxAbs<V>(ReadOnlySpan<V> x)
        where V : unmanaged, IVector<V, double>
    {
        if (V.Count == 1) return V.Broadcast(Vectors.MaxAbs(MemoryMarshal.Cast<V, double>(x)));
        V largest = V.Zero;
        foreach (V entry in x) largest = V.Max(V.Abs(entry), largest);
        return largest;
    }

    /// <summary>Scales each lane of a mask by the power of two that brings its largest entry near 1, and returns those.</summary>
    [MethodImpl(Hot)]
    public static V Normalize<V>(Span<V> x, V lanes)
        where V : unmanaged, IVector<V, double>
    {
        V scale = MaxAbs<V>(x) & lanes;
        foreach (ref double lane in new Span<double>(&scale, V.Count)) lane = lane == 0 ? 1 : Precision<double>.UnitScale(lane);
        Scale(scale, x);
        return scale;
    }

    /// <summary>Loads the columns of a matrix into the first lanes, and zeros into the rest.</summary>
    [MethodImpl(Hot)]
    public static void Load<T, V>(in ReadOnlySpan2D<T> source, Span<V> panel)
        where T : unmanaged, IFloatingPointIeee754<T>
        where V : unmanaged, IVector<V, double>
    {
        fixed (T* pin = source)
        {
            var view = new MatrixView<T>(source);
            if (view.Columns < V.Count) panel.Clear();
            for (int row = 0; row < panel.Length; row++)
            {
                for (int lane = 0; lane < view.Columns; lane++)
                    Lanes<V, double>.At(ref panel[row], lane) = Precision<T>.Widen(view[row, lane]);
            }
        }
    }

    /// <summary>Stores the lanes of a mask, times a factor, in their columns.</summary>
    [MethodImpl(Hot)]
    public static void Store<T, V>(ReadOnlySpan<V> panel, V factor, V mask, in Span2D<T> destination)
        where T : unmanaged, IFloatingPointIeee754<T>
        where V : unmanaged, IVector<V, double>
    {
        uint lanes = V.SignBits(mask);
        fixed (T* pin = destination)
        {
            var view = new MatrixView<T>(destination);
            for (int row = 0; row < panel.Length; row++)
            {
                V entry = panel[row] * factor;
                for (int lane = 0; lane < view.Columns; lane++)
                {
                    if (((lanes >> lane) & 1) != 0) view[row, lane] = Precision<T>.Of(Lanes<V, double>.At(ref entry, lane));
                }
            }
        }
    }

    /// <summary>Rounds a panel as storing it would, so that a residual is that of the solution which the caller gets.</summary>
    [MethodImpl(Hot)]
    public static void Round<T, V>(Span<V> panel, V factor)
        where T : unmanaged, IFloatingPointIeee754<T>
        where V : unmanaged, IVector<V, double>
    {
        V inverse = V.Broadcast(1) / factor;
        foreach (ref V entry in panel)
        {
            entry *= factor;
            for (int lane = 0; !Precision<T>.IsDouble && lane < V.Count; lane++)
                Lanes<V, double>.At(ref entry, lane) = (float)Lanes<V, double>.At(ref entry, lane);
            entry *= inverse;
        }
    }
}
