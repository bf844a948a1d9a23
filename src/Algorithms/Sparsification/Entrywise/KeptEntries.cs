using FastSketch.Sparse;

namespace FastSketch.Algorithms;

/// <summary>One run of a scheme, as a bit per stored entry. A symmetric scheme decides on the lower triangle alone.</summary>
internal readonly ref struct KeptEntries<T> : IJob
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private const long SeedLabel = 0x656E7472696573;
    private const int Batch = 1024;

    private readonly EntryRows<T> _a;
    private readonly EntryScheme _scheme;
    private readonly long _seed;
    private readonly Span<ulong> _flags;

    // For draws with replacement: how often each kept entry was drawn, in the order of the entries.
    private readonly Span<int> _repeats;

    /// <summary>Draws, into scratch.</summary>
    [MethodImpl(Hot)]
    public KeptEntries(Scope scope, EntryRows<T> a, EntryScheme scheme, long seed)
    {
        _a = a;
        (_scheme, _seed) = (scheme, RandomStream.DeriveSeed(seed, SeedLabel));
        _flags = scope.Rent<ulong>(checked((int)((a.Matrix.Stored / 64) + a.Rows + 1)));
        _repeats = scope.Rent<int>(scheme.Replaces ? (int)scheme.Samples : 0);
        _flags.Clear();
        if (scheme.Capacity == 0) return;
        if (scheme.Replaces) DrawWithReplacement(scope.Workspace);
        else scope.For(a.Bands, this);
    }

    private interface ISink
    {
        void Add(int row, int column, T value);
    }

    /// <summary>Decides on each entry of a band of rows. An entry's random value is the one at its own position.</summary>
    [MethodImpl(Hot)]
    public void Execute(int task, Worker worker)
    {
        var random = new RandomStream(_seed);
        Span<double> uniforms = stackalloc double[Batch];
        uniforms.Clear();
        Poller poller = default;
        for (int row = _a.FirstRowOf(task), end = _a.FirstRowOf(task + 1); row < end; row++)
        {
            ReadOnlySpan<T> values = _a.Values(row, _scheme.IsSymmetric);
            random.Position = _a.Start(row);
            for (int first = 0, count; first < values.Length; first += count)
            {
                count = Math.Min(Batch, values.Length - first);
                poller.CountRow(count);
                if (!_scheme.IsExact) random.FillUniform(uniforms[..count]);
                EntryLoops<T>.Choose(values.Slice(first, count), _scheme.Rate, uniforms, Flags(row)[(first / 64)..]);
            }
        }
    }

    [MethodImpl(Hot)]
    public void WriteTo(CsrMatrix<T> destination)
    {
        long kept = 0;
        foreach (ulong word in _flags) kept += BitOperations.PopCount(word);

        // Room for what other seeds may keep, so that refills do not allocate. A diagonal entry has no mirror image.
        if (_scheme.IsSymmetric) kept = (2 * kept) - KeptOnDiagonal();
        CsrArrays<T> arrays = destination.BeginFill(_a.Rows, Math.Max(kept, Math.Min(_scheme.Capacity, Array.MaxLength)));
        arrays.BeginCounting();
        Visit(new Counter(arrays));
        arrays.BeginPlacing();
        Visit(new Placer(arrays));
        destination.EndFill(_a.Rows, _a.Columns);
    }

    [MethodImpl(Hot)]
    public void WriteTo(Span2D<T> destination)
    {
        Matrices.Clear(destination);
        Visit(new Writer(destination));
    }

    // Each row starts on a word of its own.
    [MethodImpl(Inline)]
    private Span<ulong> Flags(int row) => _flags[(int)((_a.Start(row) / 64) + row)..(int)((_a.Start(row + 1) / 64) + row + 1)];

    [MethodImpl(Hot)]
    private int KeptOnDiagonal()
    {
        int kept = 0;
        for (int row = 0; row < _a.Rows; row++)
        {
            Cancellation.PollAt(row);
            int last = _a.Values(row, lower: true).Length - 1;
            if (last >= 0 && _a.Column(row, last) == row) kept += (int)(Flags(row)[last / 64] >> last) & 1;
        }

        return kept;
    }

    // Going down the rows hands every row its own entries first and then its mirror images, so its columns ascend.
    [MethodImpl(Hot)]
    private void Visit<TSink>(TSink sink)
        where TSink : ISink, allows ref struct
    {
        Poller poller = default;
        for (int row = 0, visited = 0; row < _a.Rows && _scheme.Capacity > 0; row++)
        {
            ReadOnlySpan<T> values = _a.Values(row);
            ReadOnlySpan<ulong> flags = Flags(row);
            poller.CountRow(values.Length);
            for (int word = 0; word < flags.Length; word++)
            {
                for (ulong bits = flags[word]; bits != 0; bits &= bits - 1)
                {
                    int place = (64 * word) + BitOperations.TrailingZeroCount(bits), column = _a.Column(row, place);
                    bool mirrored = _scheme.IsSymmetric && column != row;
                    double entry = Precision<T>.Widen(values[place]), rate = _scheme.Rate.Of(entry);
                    double share = _scheme.Replaces ? rate * (mirrored ? 2 : 1) / _repeats[visited++] : double.MinNative(rate, 1);
                    sink.Add(row, column, Precision<T>.Of(entry / share));
                    if (mirrored) sink.Add(column, row, Precision<T>.Of(entry / share));
                }
            }
        }
    }

    // Draws rows by their mass, and then entries within each row, so that scratch is a number per row and per column.
    [MethodImpl(Hot)]
    private void DrawWithReplacement(Workspace workspace)
    {
        using Scope scope = Workspace.Enter(workspace);
        Span<double> rowSums = scope.Rent<double>(_a.Rows), sums = scope.Rent<double>(_a.Columns);
        Span<int> rowDraws = scope.Rent<int>(_a.Rows), draws = scope.Rent<int>(_a.Columns), places = scope.Rent<int>(_a.Columns);
        double total = 0;
        for (int row = 0; row < _a.Rows; row++) rowSums[row] = total += SumMasses(row, sums) is [.., double mass] ? mass : 0;

        var random = new RandomStream(_seed);
        CountDraws(ref random, rowSums, _repeats.Length, rowDraws);
        for (int row = 0, kept = 0; row < _a.Rows; row++)
        {
            if (rowDraws[row] == 0) continue;
            ReadOnlySpan<double> masses = SumMasses(row, sums);
            CountDraws(ref random, masses, rowDraws[row], draws[..masses.Length]);
            Span<ulong> flags = Flags(row);
            foreach (int place in places[..TermLoops.FindNonZero(draws[..masses.Length], places)])
            {
                flags[place / 64] |= 1UL << place;
                _repeats[kept++] = draws[place];
            }
        }
    }

    /// <summary>The running sums of a row's squares above the cut. An entry that stands for two counts twice.</summary>
    [MethodImpl(Hot)]
    private Span<double> SumMasses(int row, Span<double> sums)
    {
        Cancellation.Poll();
        ReadOnlySpan<T> values = _a.Values(row, _scheme.IsSymmetric);
        bool endsOnDiagonal = !values.IsEmpty && _a.Column(row, values.Length - 1) == row;
        int doubled = !_scheme.IsSymmetric ? 0 : endsOnDiagonal ? values.Length - 1 : values.Length;
        double sum = 0;
        for (int e = 0; e < values.Length; e++)
        {
            double x = _scheme.Rate.Scale * Math.Abs(Precision<T>.Widen(values[e]));
            int copies = (x > _scheme.Cut ? 1 : 0) * (e < doubled ? 2 : 1);
            sums[e] = sum += copies * x * x;
        }

        return sums[..values.Length];
    }

    [MethodImpl(Hot)]
    private static void CountDraws(ref RandomStream random, ReadOnlySpan<double> sums, int draws, Span<int> counts)
    {
        Span<int> batch = stackalloc int[Batch];
        counts.Clear();
        for (; draws > 0; draws -= Batch)
        {
            Cancellation.Poll();
            Span<int> drawn = batch[..Math.Min(Batch, draws)];
            random.FillIndicesFromSums(sums, drawn);
            foreach (int index in drawn) counts[index]++;
        }
    }

    [method: MethodImpl(Inline)]
    private readonly ref struct Counter(CsrArrays<T> arrays) : ISink
    {
        private readonly CsrArrays<T> _arrays = arrays;

        [MethodImpl(Inline)]
        public void Add(int row, int column, T value) => _arrays.Count(row);
    }

    [method: MethodImpl(Inline)]
    private readonly ref struct Placer(CsrArrays<T> arrays) : ISink
    {
        private readonly CsrArrays<T> _arrays = arrays;

        [MethodImpl(Inline)]
        public void Add(int row, int column, T value) => _arrays.Place(row, column, value);
    }

    [method: MethodImpl(Inline)]
    private readonly ref struct Writer(Span2D<T> matrix) : ISink
    {
        private readonly Span2D<T> _matrix = matrix;

        [MethodImpl(Inline)]
        public void Add(int row, int column, T value) => _matrix[row, column] = value;
    }
}
