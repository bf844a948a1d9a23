namespace FastSketch.Sparse;

/// <summary>Adds the selected terms from <see cref="First"/> to before <see cref="End"/> to a dense result.</summary>
/// <remarks>
/// Each entry of the sparse left operand adds a multiple of one term of the right operand to a row of the result. Tasks own
/// rows of the result and add in the order of the terms, so the bits do not depend on how the rows are divided.
/// </remarks>
internal unsafe struct TermScatter<T, TSum> : IJob
    where T : unmanaged, IFloatingPointIeee754<T>
    where TSum : unmanaged, IFloatingPointIeee754<TSum>
{
    private const int BandBytes = 512 << 10, WorkPerTask = 1 << 15;

    // A search in a term is worth this many multiply-adds that hit the last cache, or that miss it.
    private const int HitsPerSearch = 256, MissesPerSearch = 24, CachedBytes = 16 << 20;

    // Finding a term takes about as long as so many multiply-adds.
    private const int VisitWork = 8;

    public CsrView<T> Left;
    public bool LeftTermsAreRows;

    /// <summary>The terms of the right operand as rows; the dense ones count if there are no sparse ones.</summary>
    public CsrView<T> SparseRight;

    /// <inheritdoc cref="SparseRight"/>
    public MatrixView<T> DenseRight;

    /// <summary>Whether the right operand is a panel of these terms alone, and not the whole matrix.</summary>
    public bool IsPacked;

    /// <summary>The term at each place of the selection, and the place of each term or −1.</summary>
    public int* Terms, Places;

    public T* Scales;
    public int First, End;

    /// <summary>The rows of the result from <see cref="Top"/> on.</summary>
    public MatrixView<TSum> Result;

    public int Top;
    public bool Overwrites, Lower;

    /// <summary>The multiply-adds of an average term.</summary>
    public double WorkPerTerm;

    private int _bands;

    // A task takes a band of rows. Bands keep the scattered rows in cache, but each costs a search in every term.
    [MethodImpl(Hot)]
    public void Run(in Scope scope)
    {
        double bytes = (double)Result.Rows * Result.Columns * sizeof(TSum);
        double forThreads = Math.Min(scope.Threads == 1 ? 1 : 2 * scope.Threads, WorkPerTerm * (End - First) / WorkPerTask);
        double searches = WorkPerTerm / (bytes <= CachedBytes ? HitsPerSearch : MissesPerSearch);
        double forCache = LeftTermsAreRows ? Math.Min(bytes / BandBytes, searches) : 1;
        _bands = (int)Math.Clamp(Math.Max(forThreads, forCache), 1, Result.Rows);
        scope.For(_bands, this);
    }

    [MethodImpl(Hot)]
    public readonly void Execute(int task, Worker worker)
    {
        int top = (int)(task * (long)Result.Rows / _bands), bottom = (int)((task + 1L) * Result.Rows / _bands);
        Simd.Run<TSum, Band>(new(this, Top + top, Top + bottom));
    }

    [MethodImpl(Standalone)]
    private readonly void AddByTerms<V>(int top, int bottom)
        where V : unmanaged, IVector<V, TSum>
    {
        Poller poller = default;
        for (int row = top; row < bottom; row++) Begin(row, ref poller);
        int* rows = Left.Indices;
        for (int t = First; t < End; t++)
        {
            int k = Terms[t], end = bottom == Left.Columns ? Left.Starts[k + 1] : Seek(k, bottom), e = Seek(k, top);
            long length = LengthOf(t);
            poller.Count(VisitWork);
            for (; SparseRight.Starts != null && e + 2 <= end; e += 2)
            {
                poller.Count(2 * length);
                AddTwice(t, Left.Values + e, rows + e);
            }

            for (; e < end; e++)
            {
                poller.Count(length);
                Add<V>(t, Left.Values[e], rows[e]);
            }
        }
    }

    [MethodImpl(Standalone)]
    private readonly void AddByRows<V>(int top, int bottom)
        where V : unmanaged, IVector<V, TSum>
    {
        int first = Terms[First], last = Terms[End - 1];
        Poller poller = default;
        for (int row = top; row < bottom; row++)
        {
            Begin(row, ref poller);
            for (int e = Seek(row, first), end = Seek(row, last + 1); e < end; e++)
            {
                int t = Places[Left.Indices[e]];
                poller.Count(t < 0 ? 1 : VisitWork + LengthOf(t));
                if (t >= 0) Add<V>(t, Left.Values[e], row);
            }
        }
    }

    [MethodImpl(Inline)]
    private static TSum Term(T value) => LongSum.Term<T, TSum>(value);

    [MethodImpl(Inline)]
    private readonly TSum* Row(int row) => Result.Row(row - Top);

    [MethodImpl(Inline)]
    private readonly void Begin(int row, ref Poller poller)
    {
        poller.Count(Overwrites ? Result.Columns : 1);
        if (Overwrites) new Span<TSum>(Row(row), Lower ? row + 1 : (int)Result.Columns).Clear();
    }

    /// <summary>The entries in a term of the right operand.</summary>
    [MethodImpl(Inline)]
    private readonly long LengthOf(int t)
    {
        int line = IsPacked ? t - First : Terms[t];
        return SparseRight.Starts == null ? Result.Columns : SparseRight.Starts[line + 1] - SparseRight.Starts[line];
    }

    /// <summary>The first entry of a row of the left operand that lies in or after a column.</summary>
    [MethodImpl(Inline)]
    private readonly int Seek(int row, int column)
    {
        int low = Left.Starts[row];
        for (int length = column == 0 ? 0 : Left.Starts[row + 1] - low; length > 0; length >>= 1)
            low += (length - (length >> 1)) & ((Left.Indices[low + (length >> 1)] - column) >> 31);
        return low;
    }

    [MethodImpl(Inline)]
    private readonly void Add<V>(int t, T entry, int row)
        where V : unmanaged, IVector<V, TSum>
    {
        int line = IsPacked ? t - First : Terms[t], limit = Lower ? row : int.MaxValue;
        TSum scale = Term(Scales[t]), factor = scale * Term(entry);
        TSum* sums = Row(row);
        T* values = SparseRight.Values;
        if (SparseRight.Starts == null)
        {
            T* term = DenseRight.Row(line);
            if (typeof(T) != typeof(TSum)) LongSum.AddScaled(V.Broadcast(factor * scale), term, sums, Result.Columns);
            else VectorLoops<TSum, V>.Combine(factor * scale, (TSum*)term, TSum.One, sums, Result.Columns);
            return;
        }

        int* columns = SparseRight.Indices;
        for (nint e = SparseRight.Starts[line], end = SparseRight.Starts[line + 1]; e < end && columns[e] <= limit; e++)
            sums[columns[e]] += factor * (scale * Term(values[e]));
    }

    // Two rows share the loads of a sparse term. The first may get an entry above the diagonal, which the mirror overwrites.
    [MethodImpl(Inline)]
    private readonly void AddTwice(int t, T* entries, int* rows)
    {
        int line = IsPacked ? t - First : Terms[t], limit = Lower ? rows[1] : int.MaxValue;
        TSum scale = Term(Scales[t]), factor0 = scale * Term(entries[0]), factor1 = scale * Term(entries[1]);
        TSum* sums0 = Row(rows[0]), sums1 = Row(rows[1]);
        T* values = SparseRight.Values;
        int* columns = SparseRight.Indices;
        for (nint e = SparseRight.Starts[line], end = SparseRight.Starts[line + 1]; e < end && columns[e] <= limit; e++)
        {
            (nint column, TSum value) = (columns[e], scale * Term(values[e]));
            sums0[column] += factor0 * value;
            sums1[column] += factor1 * value;
        }
    }

    [method: MethodImpl(Inline)]
    private readonly struct Band(TermScatter<T, TSum> job, int top, int bottom) : ISimdKernel<TSum>
    {
        [MethodImpl(Inline)]
        public void Run<V>() where V : unmanaged, IVector<V, TSum>
        {
            if (job.LeftTermsAreRows) job.AddByTerms<V>(top, bottom);
            else job.AddByRows<V>(top, bottom);
        }
    }
}
