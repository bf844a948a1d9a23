namespace FastSketch.Kernels;

/// <summary>The layout of scratch matrices.</summary>
internal static unsafe class Scratch<T>
    where T : unmanaged
{
    /// <summary>
    /// Room for a row in an odd number of cache lines, which spreads the lines of a column over all cache sets.
    /// </summary>
    [MethodImpl(Inline)]
    public static nint Stride(nint columns) => (nint)((((nuint)columns + Line - 1) / Line | 1) * Line);

    /// <summary>An uninitialized matrix whose rows are aligned and have room for whole vectors.</summary>
    [MethodImpl(Inline)]
    public static MatrixView<T> Matrix(nint rows, nint columns, Scope scope) =>
        new(scope.RentPointer<T>((long)rows * Stride(columns)), rows, columns, Stride(columns));

    /// <summary>Fills such a matrix with zeros, the room after its rows included.</summary>
    [MethodImpl(Hot)]
    public static void Clear(in MatrixView<T> matrix)
    {
        for (nint first = 0, length = matrix.Rows * matrix.Stride; first < length; first += Poller.Interval)
        {
            if (first > 0) Cancellation.Poll();
            new Span<T>(matrix.Start + first, (int)Math.Min(Poller.Interval, length - first)).Clear();
        }
    }

    private static uint Line { [MethodImpl(Inline)] get => Caches.Line / (uint)sizeof(T); }
}
