namespace FastSketch.Algorithms;

/// <summary>The thin factors C and R that <see cref="SampledProduct.Factor"/> writes. Refilling reuses their memory.</summary>
/// <remarks>
/// The views are valid until the next fill, and are refused after one that did not finish. A new instance is empty.
/// </remarks>
/// <typeparam name="T"><see cref="float"/> or <see cref="double"/>.</typeparam>
public sealed class SampledFactors<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private T[] _left = [], _right = [], _scales = [];
    private int[] _terms = [];
    private int _rows, _columns;

    /// <summary>The number of different terms: the columns of C and the rows of R. Repeated draws count once.</summary>
    public int Count { get; private set; }

    /// <summary>
    /// C: its column t is <c>Scales[t]</c> times column <c>Terms[t]</c> of the left operand, after its transpose.
    /// </summary>
    public ReadOnlySpan2D<T> Left
    {
        get
        {
            using var read = Guard.Read();
            return View(_left, _rows, Count);
        }
    }

    /// <summary>R: its row t is <c>Scales[t]</c> times row <c>Terms[t]</c> of the right operand, after its transpose.</summary>
    public ReadOnlySpan2D<T> Right
    {
        get
        {
            using var read = Guard.Read();
            return View(_right, Count, _columns);
        }
    }

    /// <summary>The index of each term: first those that were drawn, then those that are exact, each part ascending.</summary>
    public ReadOnlySpan<int> Terms
    {
        get
        {
            using var read = Guard.Read();
            return _terms.AsSpan(0, Count);
        }
    }

    /// <summary>The scale of each term in C, and again in R; 1 for an exact term.</summary>
    public ReadOnlySpan<T> Scales
    {
        get
        {
            using var read = Guard.Read();
            return _scales.AsSpan(0, Count);
        }
    }

    internal Guard Guard { [MethodImpl(Inline)] get; } = new("pair of factors");

    [MethodImpl(Hot)]
    internal void RequireDisjoint(in TermSum<T> sum)
    {
        foreach (T[] array in (ReadOnlySpan<T[]>)[_left, _right, _scales])
        {
            sum.A.RequireDisjoint(array.AsSpan().AsRow(), "factors");
            sum.B.RequireDisjoint(array.AsSpan().AsRow(), "factors");
        }
    }

    /// <summary>Keeps room for <paramref name="capacity"/> terms, so that a seed with fewer repeats does not allocate.</summary>
    [MethodImpl(Hot)]
    internal void Fill(in TermSum<T> sum, ReadOnlySpan<int> terms, ReadOnlySpan<T> scales, int capacity, Workspace workspace)
    {
        long largest = (long)capacity * Math.Max(sum.Rows, sum.Columns);
        if (largest > Array.MaxLength)
            throw new ArgumentException($"A factor of {capacity} terms has {largest} entries, too many for an array.");

        Guard.BeginChange();
        Count = 0;
        Reserve(ref _left, capacity * sum.Rows);
        Reserve(ref _right, capacity * sum.Columns);
        Reserve(ref _scales, capacity);
        Reserve(ref _terms, capacity);
        terms.CopyTo(_terms);
        scales.CopyTo(_scales);
        sum.A.Gather(terms, scales, View(_left, sum.Rows, terms.Length), asRows: false, workspace);
        sum.B.Gather(terms, scales, View(_right, terms.Length, sum.Columns), asRows: true, workspace);
        (_rows, _columns, Count) = (sum.Rows, sum.Columns, terms.Length);
        Guard.EndChange();
    }

    [MethodImpl(Inline)]
    private static Span2D<T> View(T[] array, int rows, int columns) =>
        Span2D<T>.DangerousCreate(ref array.DangerousGetReference(), rows, columns, 0);

    [MethodImpl(Inline)]
    private static void Reserve<TItem>(ref TItem[] array, int length)
    {
        if (array.Length < length) array = GC.AllocateUninitializedArray<TItem>(length);
    }
}
