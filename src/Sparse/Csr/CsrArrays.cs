namespace FastSketch.Sparse;

/// <summary>The three arrays of compressed rows while they are being written.</summary>
/// <remarks>
/// To fill them in any order: <see cref="BeginCounting"/>, <see cref="Count(int)"/> every entry, <see cref="BeginPlacing"/>,
/// and <see cref="Place"/> every entry. Entries of one row keep their order.
/// </remarks>
[method: MethodImpl(Inline)]
internal readonly ref struct CsrArrays<T>(Span<int> rowStarts, Span<int> columnIndices, Span<T> values)
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private const int InsertionSortLength = 24;

    // Sorting an entry takes about as long as reading so many.
    private const int SortWork = 8;

    public readonly Span<int> RowStarts = rowStarts, ColumnIndices = columnIndices;
    public readonly Span<T> Values = values;

    public int Rows { [MethodImpl(Inline)] get => RowStarts.Length - 1; }

    /// <summary>Uninitialized arrays in scratch.</summary>
    [MethodImpl(Hot)]
    public static CsrArrays<T> Rent(Scope scope, int rows, int capacity) =>
        new(scope.Rent<int>(rows + 1), scope.Rent<int>(capacity), scope.Rent<T>(capacity));

    [MethodImpl(Inline)]
    public void BeginCounting() => RowStarts.Clear();

    [MethodImpl(Inline)]
    public void Count(int row) => RowStarts[row + 1]++;

    [MethodImpl(Hot)]
    public void Count(ReadOnlySpan<int> rows)
    {
        for (int i = 0; i < rows.Length; i++)
        {
            Cancellation.PollAt(i);
            Count(rows[i]);
        }
    }

    /// <summary>Turns each count into its row's cursor. It is kept one place on, where it ends as the next row's start.</summary>
    [MethodImpl(Hot)]
    public void BeginPlacing()
    {
        int start = 0;
        foreach (ref int slot in RowStarts[1..]) (slot, start) = (start, start + slot);
    }

    [MethodImpl(Inline)]
    public void Place(int row, int column, T value)
    {
        int place = RowStarts[row + 1]++;
        ColumnIndices[place] = column;
        Values[place] = value;
    }

    /// <summary>Sorts each row by column, sums the entries that repeat, and closes the gaps.</summary>
    [MethodImpl(Hot)]
    public void SortAndMerge()
    {
        Span<int> columns = ColumnIndices;
        Span<T> values = Values;
        Poller poller = default;
        for (int row = 0, read = 0, written = 0; row < Rows; row++)
        {
            int end = RowStarts[row + 1];
            poller.CountRow(SortWork * (long)(end - read));
            Sort(columns[read..end], values[read..end]);
            while (read < end)
            {
                (int column, int first) = (columns[read], read++);
                while (read < end && columns[read] == column) read++;
                columns[written] = column;
                values[written++] = read - first == 1 ? values[first] : Sum(values[first..read]);
            }

            RowStarts[row + 1] = written;
        }
    }

    // The order of the additions follows from the magnitudes alone. So entries that mirror each other get the same sum, or
    // opposite sums, however they were listed.
    [MethodImpl(Hot)]
    private static T Sum(Span<T> terms)
    {
        if (terms.Length == 2) return terms[0] + terms[1];
        terms.Sort();
        CompensatedSum sum = default;
        for (int low = 0, high = terms.Length - 1; low <= high;)
        {
            T term = low < high && terms[low] == -terms[high] ? terms[low++] + terms[high--]
                : T.Abs(terms[low]) > T.Abs(terms[high]) ? terms[low++]
                : terms[high--];
            sum.Add(double.CreateTruncating(term));
        }

        return T.CreateTruncating(sum.Value);
    }

    [MethodImpl(Hot)]
    private static void Sort(Span<int> columns, Span<T> values)
    {
        int sorted = 1;
        while (sorted < columns.Length && columns[sorted - 1] <= columns[sorted]) sorted++;
        if (columns.Length - sorted > 1 && columns.Length > InsertionSortLength)
        {
            columns.Sort(values);
            return;
        }

        for (; sorted < columns.Length; sorted++)
        {
            (int column, T value, int i) = (columns[sorted], values[sorted], sorted);
            for (; i > 0 && columns[i - 1] > column; i--) (columns[i], values[i]) = (columns[i - 1], values[i - 1]);
            (columns[i], values[i]) = (column, value);
        }
    }
}
