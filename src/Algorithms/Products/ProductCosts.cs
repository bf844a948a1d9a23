using FastSketch.Sparse;

namespace FastSketch.Algorithms;

/// <summary>
/// What the steps of a product cost, in nanoseconds of a nominal core. Only ratios matter. They follow from shapes and
/// data, never from a clock or a thread count, so the same call always takes the same route.
/// </summary>
internal readonly ref struct ProductCosts
{
    // Per byte of an element.
    private const double MultiplyAdd = 0.0025, Read = 0.03, ReadsAsArithmetic = Read / MultiplyAdd;

    // Per entry: of a sparse product, of a pass over a sparse matrix, and of a sampled column in and beyond the cache.
    private const double Scatter = 1, SparseRead = 1, StridedCopy = 0.4, StridedMiss = 3;

    // Per term, per draw and per call.
    private const double Weighing = 4, SparseWeighing = 10, Draw = 30, RowVisit = 3, Setup = 1500;

    // The cost of each term of a sparse product, once counted. Heavy terms tend to have the most entries.
    private readonly ReadOnlySpan<float> _terms;

    [MethodImpl(Inline)]
    private ProductCosts(scoped in ProductCosts average, ReadOnlySpan<float> terms)
    {
        this = average;
        _terms = terms;
    }

    /// <summary>The exact product.</summary>
    public double Exact { get; private init; }

    /// <summary>Measuring and weighing every term, which comes before any sample.</summary>
    public double Look { get; private init; }

    /// <summary>What any sampled product costs: above all, writing and measuring its result.</summary>
    private double Fixed { get; init; }

    /// <summary>The arithmetic of an average term.</summary>
    private double PerTerm { get; init; }

    /// <summary>Drawing and gathering a term.</summary>
    private double PerSample { get; init; }

    /// <summary>The entries of a term that lie in dense columns, and the cost of reading all those columns.</summary>
    private (double Entries, double Pass) Strided { get; init; }

    /// <summary>Counts terms alone, for callers who want the samples themselves and not the time saved.</summary>
    [MethodImpl(Inline)]
    public static ProductCosts ByCount(int terms) => new() { Exact = terms, PerTerm = 1 };

    /// <summary>Whether a product, even if it is dense, takes so little time that setting up to sample cannot pay.</summary>
    [MethodImpl(Inline)]
    public static bool IsTrivial<T>(int rows, int columns, int terms) =>
        (rows + ReadsAsArithmetic) * (columns + ReadsAsArithmetic) * terms < 4 * Setup / (MultiplyAdd * Unsafe.SizeOf<T>());

    [MethodImpl(Hot)]
    public static ProductCosts Of<T>(scoped in TermSum<T> sum)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        double read = Read * Unsafe.SizeOf<T>(), count = sum.Count, result = read * sum.Rows * sum.Columns;
        double look = Setup + (count * (sum.IsDense ? Weighing : SparseWeighing));
        double sparsePasses = 0, rowEntries = 0;
        (double Entries, double Pass) strided = default;
        for (int side = 0; side < (sum.IsSymmetric ? 1 : 2); side++)
        {
            TermMatrix<T> matrix = side == 0 ? sum.A : sum.B;
            double pass = matrix.Stored * (matrix.Sparse is null ? read : SparseRead);
            if ((side == 0 ? sum.KnownA : sum.KnownB) is null) look += pass;
            if (matrix.Sparse is not null) sparsePasses += matrix.TermsAreRows ? 0 : pass;
            else if (matrix.TermsAreRows) rowEntries += matrix.Length;
            else strided = (strided.Entries + matrix.Length, strided.Pass + pass);
        }

        double perTerm = TermCost(sum, sum.A.Stored / count, sum.B.Stored / count);
        return new()
        {
            Exact = (count * (perTerm + (read * rowEntries))) + strided.Pass + sparsePasses + result,
            Look = look,
            Fixed = Setup + sparsePasses + (2 * result),
            PerTerm = perTerm,
            PerSample = Draw + (1.5 * read * rowEntries) + (StridedCopy * strided.Entries),
            Strided = strided,
        };
    }

    /// <summary>The same with the entries of each sparse term counted.</summary>
    [MethodImpl(Hot)]
    public ProductCosts Counted<T>(Scope scope, scoped in TermSum<T> sum)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        Span<float> terms = scope.Rent<float>(sum.Count);
        using Scope inner = Workspace.Enter(scope.Workspace);
        Span<int> left = inner.Rent<int>(sum.Count), right = sum.IsSymmetric ? left : inner.Rent<int>(sum.Count);
        sum.A.CountEntries(left);
        if (!sum.IsSymmetric) sum.B.CountEntries(right);
        double total = 0;
        for (int k = 0; k < terms.Length; k++)
        {
            Cancellation.PollAt(k);
            total += terms[k] = (float)TermCost(sum, left[k], right[k]);
        }

        return new(this, terms) { Exact = Exact + total - (PerTerm * terms.Length) };
    }

    /// <summary>A product of so many average terms.</summary>
    [MethodImpl(Inline)]
    public double Sampled(double samples) => Overhead(samples) + (samples * PerTerm);

    /// <summary>The expected cost of a scheme.</summary>
    [MethodImpl(Hot)]
    public double Sampled(in TermSplit split, scoped ReadOnlySpan<double> masses)
    {
        if (_terms.IsEmpty) return Sampled(split.Samples);
        Cancellation.Poll();
        double cost = Overhead(split.Samples), rate = split.Draws == 0 ? 0 : split.Draws / split.Totals.Mass;
        for (int k = 0; k < _terms.Length; k++)
            cost += _terms[k] * (masses[k] >= split.Threshold ? 1 : double.MinNative(1, rate * masses[k]));
        return cost;
    }

    // Terms that are columns cost a cache line per entry, but never more than reading the operand.
    [MethodImpl(Inline)]
    private double Overhead(double samples) =>
        Fixed + (samples * PerSample) + Math.Min(samples * Strided.Entries * StridedMiss, Strided.Pass);

    [MethodImpl(Inline)]
    private static double TermCost<T>(in TermSum<T> sum, double left, double right)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        double share = sum.IsSymmetric ? 0.55 : 1, multiplyAdd = MultiplyAdd * Unsafe.SizeOf<T>();
        if (sum.IsDense) return share * multiplyAdd * left * right;
        if (sum.A.Sparse is null) (left, right) = (right, left);

        // Adding a dense row to the result loads and stores for each multiply-add.
        double update = sum.A.Sparse is null || sum.B.Sparse is null ? 4 * multiplyAdd : Scatter;
        return left * (RowVisit + (share * right * update));
    }
}
