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

    private static uint Line { [MethodImpl(Inline)] get => Caches.Line / (uint)sizeof(T); }
}
