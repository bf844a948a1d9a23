namespace FastSketch.Sparse;

/// <summary>
/// Copies the entries of planned slices into zeroed streams, with values of type <typeparamref name="TStored"/>.
/// </summary>
internal static unsafe class SliceWriter<T, TStored>
    where T : unmanaged, IFloatingPointIeee754<T>
    where TStored : unmanaged, IFloatingPointIeee754<TStored>
{
    [MethodImpl(Hot)]
    public static void Write(in CsrView<T> a, in SlicePlanner<T> plan, int lanes, ref SliceStreams streams)
    {
        ReadOnlySpan<int> sorted = plan.SortedRows;
        SliceCursor cursor = default;
        Poller poller = default;
        foreach (Slice slice in plan.Slices)
        {
            if (cursor.Value + cursor.Slice >= (long)streams.PartCount * Tasks.Work) streams.Parts[streams.PartCount++] = cursor;
            poller.CountRow(slice.ValueCount(lanes));
            streams.Slices[cursor.Slice] = slice;
            TStored* values = (TStored*)streams.Values + cursor.Value;
            ushort* indices = streams.Indices + cursor.Index;
            if (slice.Kind == SliceKind.Diagonals) WriteDiagonals(a, slice, lanes, values, (int*)indices);
            else if (slice.Kind == SliceKind.LongRow) WriteRow(a, slice, slice.Row, values, indices, 0, 1);
            else WriteRows(a, slice, lanes, ref sorted, values, indices);
            cursor.Pass(slice, lanes);
        }

        streams.Parts[streams.PartCount] = cursor;
    }

    [MethodImpl(Hot)]
    private static void WriteDiagonals(in CsrView<T> a, in Slice slice, int lanes, TStored* values, int* diagonals)
    {
        for (int step = 0; step < slice.Steps; step++) diagonals[step] = a.Indices[a.Starts[slice.Origin] + step] - slice.Origin;
        for (nint first = slice.Row; first < slice.Row + slice.Height; first += lanes, values += (nint)slice.Steps * lanes)
        {
            for (nint row = first; row < first + lanes; row++)
            {
                for (nint entry = a.Starts[row], step = 0; entry < a.Starts[row + 1]; entry++, step++)
                {
                    while (diagonals[step] != a.Indices[entry] - row) step++;
                    values[(step * lanes) + row - first] = TStored.CreateTruncating(a.Values[entry]);
                }
            }
        }
    }

    // Spare lanes repeat the last row, and so store its result again.
    [MethodImpl(Hot)]
    private static void WriteRows(
        in CsrView<T> a, in Slice slice, int lanes, ref ReadOnlySpan<int> rows, TStored* values, ushort* indices)
    {
        for (int lane = 0; lane < lanes; lane++)
        {
            int row = rows[Math.Min(lane, slice.Height - 1)];
            indices[lane] = (ushort)(row - slice.Row);
            WriteRow(a, slice, row, values, indices + lanes, lane, lanes);
        }

        rows = rows[slice.Height..];
    }

    [MethodImpl(Inline)]
    private static void WriteRow(
        in CsrView<T> a, in Slice slice, int row, TStored* values, ushort* indices, nint place, int stride)
    {
        for (nint entry = a.Starts[row], end = a.Starts[row + 1]; entry < end; entry++, place += stride)
        {
            values[place] = TStored.CreateTruncating(a.Values[entry]);
            if (slice.IsFar) ((int*)indices)[place] = a.Indices[entry] - slice.Origin;
            else indices[place] = (ushort)(a.Indices[entry] - slice.Origin);
        }
    }
}
