namespace FastSketch.Sparse;

/// <summary>
/// Cuts a matrix into slices, a window of rows at a time. Rows that share their diagonals stay in place. The rest are sorted by
/// length within the window, so that the lanes of a slice run out together (SELL-C-σ, by Kreutzer and others).
/// </summary>
internal unsafe ref struct SlicePlanner<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    // The longer a window, the less padding; the shorter, the nearer the entries of x and y that a slice touches.
    private const int Window = 1024;
    private const int LongRowLength = 64;

    private readonly CsrView<T> _a;
    private readonly int _lanes;
    private readonly Span<Slice> _slices;
    private readonly Span<int> _sorted, _pending, _places;
    private int _sliceCount, _sortedCount;

    [MethodImpl(Hot)]
    public SlicePlanner(CsrView<T> a, int lanes, Scope scope)
    {
        (_a, _lanes) = (a, lanes);
        _slices = scope.Rent<Slice>((int)Math.Min(a.Rows, (a.Rows / lanes) + (a.Rows / Window) + (a.Work / LongRowLength) + 1));
        _sorted = scope.Rent<int>((int)a.Rows);
        _pending = scope.Rent<int>(Window);
        _places = scope.Rent<int>(LongRowLength + 1);
        for (long first = 0; first < a.Rows; first += Window) PlanWindow((int)first, (int)Math.Min(first + Window, a.Rows));
    }

    public readonly ReadOnlySpan<Slice> Slices { [MethodImpl(Inline)] get => _slices[.._sliceCount]; }

    /// <summary>The rows of all slices of kind <see cref="SliceKind.Rows"/>, in turn.</summary>
    public readonly ReadOnlySpan<int> SortedRows { [MethodImpl(Inline)] get => _sorted[.._sortedCount]; }

    [MethodImpl(Hot)]
    private void PlanWindow(int first, int end)
    {
        Cancellation.Poll();
        int pending = 0;
        for (int row = first; row < end;)
        {
            int stop = row + Math.Min(_lanes, end - row);
            if (stop - row == _lanes && TryDiagonals(row, mayExtend: row > first)) row = stop;
            for (; row < stop; row++)
            {
                if (Length(row) < LongRowLength) _pending[pending++] = row;
                else AddGather(SliceKind.LongRow, row, [row], ((Length(row) - 1) / _lanes) + 1);
            }
        }

        Span<int> rows = _sorted.Slice(_sortedCount, pending);
        _sortedCount += pending;
        SortByLength(_pending[..pending], rows);
        for (int i = 0; i < rows.Length; i += _lanes)
            AddGather(SliceKind.Rows, first, rows.Slice(i, Math.Min(_lanes, rows.Length - i)), Length(rows[i]));
    }

    [MethodImpl(Hot)]
    private bool TryDiagonals(int first, bool mayExtend)
    {
        if (mayExtend && _sliceCount > 0)
        {
            ref Slice last = ref _slices[_sliceCount - 1];
            if (last.Kind == SliceKind.Diagonals && last.Row + last.Height == first && FitsDiagonalsOf(last.Origin, first))
            {
                last.Height += (ushort)_lanes;
                return true;
            }
        }

        int longest = first;
        for (int row = first + 1; row < first + _lanes; row++) longest = Length(row) > Length(longest) ? row : longest;

        // A lane takes the whole of its row, so one that would drift must be a long row instead.
        if (LongSum.Drifts<T>(Length(longest)) || !FitsDiagonalsOf(longest, first)) return false;
        _slices[_sliceCount++] = new Slice { Steps = Length(longest), Row = first, Origin = longest, Height = (ushort)_lanes };
        return true;
    }

    // Whether a vector of rows lies on the diagonals of a model row, fills two thirds of them, and loads nothing outside x.
    [MethodImpl(Hot)]
    private readonly bool FitsDiagonalsOf(int model, int first)
    {
        int* start = _a.Indices + _a.Starts[model], end = start + Length(model);
        if (3L * (_a.Starts[first + _lanes] - _a.Starts[first]) < 2L * Length(model) * _lanes) return false;
        long shift = first - model;
        if (start < end && (*start + shift < 0 || end[-1] + shift + _lanes > _a.Columns)) return false;
        for (int row = first; row < first + _lanes; row++)
        {
            int* diagonal = start;
            for (int entry = _a.Starts[row]; entry < _a.Starts[row + 1]; entry++, diagonal++)
            {
                while (diagonal < end && *diagonal - model < _a.Indices[entry] - row) diagonal++;
                if (diagonal == end || *diagonal - model != _a.Indices[entry] - row) return false;
            }
        }

        return true;
    }

    [MethodImpl(Hot)]
    private void AddGather(SliceKind kind, int origin, scoped ReadOnlySpan<int> rows, int steps)
    {
        (int low, int high) = (steps == 0 ? 0 : int.MaxValue, 0);
        foreach (int row in rows)
        {
            if (Length(row) == 0) continue;
            (low, high) = (Math.Min(low, _a.Indices[_a.Starts[row]]), Math.Max(high, _a.Indices[_a.Starts[row + 1] - 1]));
        }

        _slices[_sliceCount++] = new Slice
        {
            Kind = kind,
            Steps = steps,
            Row = origin,
            Origin = low,
            Height = (ushort)rows.Length,
            IsFar = high - low > ushort.MaxValue,
        };
    }

    // A counting sort, longest first.
    [MethodImpl(Hot)]
    private readonly void SortByLength(ReadOnlySpan<int> rows, Span<int> sorted)
    {
        _places.Clear();
        foreach (int row in rows) _places[Length(row)]++;
        for (int length = LongRowLength, place = 0; length >= 0; length--)
            (_places[length], place) = (place, place + _places[length]);
        foreach (int row in rows) sorted[_places[Length(row)]++] = row;
    }

    [MethodImpl(Inline)]
    private readonly int Length(int row) => _a.Starts[row + 1] - _a.Starts[row];
}
