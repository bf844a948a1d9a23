namespace FastSketch.Kernels;

/// <summary>Copies some rows or some columns of a matrix to the rows or the columns of another.</summary>
internal static unsafe class LineGather
{
    /// <summary>
    /// Line t becomes <c>scales[t]</c> times line <c>lines[t]</c>; no scales stand for ones. Nothing is checked.
    /// </summary>
    [MethodImpl(Hot)]
    public static void Copy<T>(
        in ReadOnlySpan2D<T> source, bool fromRows, ReadOnlySpan<int> lines, ReadOnlySpan<T> scales,
        in Span2D<T> destination, bool toRows)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        fixed (T* pin = source, to = destination, factors = scales)
        fixed (int* indices = lines)
        {
            var from = new MatrixView<T>(source);
            (nint lineStep, nint entryStep) = toRows ? (destination.Stride(), (nint)1) : (1, destination.Stride());
            if (fromRows) CopyRows(from, indices, factors, lines.Length, to, lineStep, entryStep);
            else CopyColumns(from, indices, factors, lines.Length, to, lineStep, entryStep);
        }
    }

    [MethodImpl(Standalone)]
    private static void CopyRows<T>(MatrixView<T> from, int* lines, T* scales, nint count, T* to, nint lineStep, nint entryStep)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        Poller poller = default;
        for (nint t = 0; t < count; t++, to += lineStep)
        {
            poller.CountRow(from.Columns);
            T* row = from.Row(lines[t]);
            T scale = scales == null ? T.One : scales[t];
            if (entryStep == 1) Vectors.Scale(scale, new(row, (int)from.Columns), new Span<T>(to, (int)from.Columns));
            else for (nint i = 0; i < from.Columns; i++) to[i * entryStep] = scale * row[i];
        }
    }

    [MethodImpl(Standalone)]
    private static void CopyColumns<T>(
        MatrixView<T> from, int* lines, T* scales, nint count, T* to, nint lineStep, nint entryStep)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        Poller poller = default;
        for (nint i = 0; i < from.Rows; i++, to += entryStep)
        {
            poller.CountRow(count);
            T* row = from.Row(i);
            if (scales == null) for (nint t = 0; t < count; t++) to[t * lineStep] = row[lines[t]];
            else for (nint t = 0; t < count; t++) to[t * lineStep] = scales[t] * row[lines[t]];
        }
    }
}
