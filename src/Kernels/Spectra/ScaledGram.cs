namespace FastSketch.Kernels;

/// <summary>The smaller Gram matrix of a matrix of any magnitude.</summary>
internal static unsafe class ScaledGram
{
    private const int SliceLength = 1024;

    // A float sum of like terms drifts with their number, so after this many slices it moves to one in double.
    private const int SlicesPerRun = 16;

    /// <summary>
    /// Writes the lower triangle for scale·a, where scale is a power of two that keeps squares in range; returns it.
    /// </summary>
    [MethodImpl(Hot)]
    public static T Form<T>(MatrixView<T> a, MatrixView<T> gram, Workspace workspace, CancellationToken cancellationToken)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        T scale = Precision<T>.UnitScale(Magnitudes.Largest(a, nameof(a)));
        bool tall = a.Rows >= a.Columns;
        nint length = Math.Max(a.Rows, a.Columns);

        using Scope scope = Workspace.Enter(workspace);
        T* buffer = scope.RentPointer<T>(gram.Rows * Math.Min(length, SliceLength));
        bool hasRuns = !Precision<T>.IsDouble && length > SlicesPerRun * SliceLength;
        MatrixView<double> total = Scratch<double>.Matrix(hasRuns ? gram.Rows : 0, gram.Rows, scope);
        Scratch<double>.Clear(total);
        for (nint first = 0, index = 0; first < length; first += SliceLength, index++)
        {
            cancellationToken.ThrowIfCancellationRequested();
            nint count = Math.Min(SliceLength, length - first);
            MatrixView<T> slice = tall ? a.Block(first, 0, count, a.Columns) : a.Block(0, first, a.Rows, count);
            var scaled = new MatrixView<T>(buffer, slice.Rows, slice.Columns, slice.Columns);
            for (nint i = 0; i < slice.Rows; i++)
                Vectors.Scale<T>(scale, new(slice.Row(i), (int)slice.Columns), new(scaled.Row(i), (int)slice.Columns));
            bool startsRun = hasRuns ? index % SlicesPerRun == 0 : index == 0, isLast = first + count == length;
            Gemm.RunLower(T.One, scaled, scaled, startsRun ? T.Zero : T.One, gram, tall ? Transpose.A : Transpose.B, workspace);
            if (hasRuns && (isLast || index % SlicesPerRun == SlicesPerRun - 1)) AddRun(gram, total);
        }

        return scale;
    }

    // Both matrices receive the sum.
    [MethodImpl(Hot)]
    private static void AddRun<T>(in MatrixView<T> gram, in MatrixView<double> total)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        Poller poller = default;
        for (nint i = 0; i < gram.Rows; poller.Count(++i))
        {
            for (nint j = 0; j <= i; j++) gram[i, j] = Precision<T>.Of(total[i, j] += Precision<T>.Widen(gram[i, j]));
        }
    }
}
