namespace FastSketch.Sparse;

/// <summary>
/// A dense or sparse matrix seen as a list of vectors, its rows or its columns: one side of the terms of a product.
/// </summary>
[method: MethodImpl(Inline)]
internal readonly ref struct TermMatrix<T>(ReadOnlySpan2D<T> entries, CsrMatrix<T>? sparse, bool termsAreRows, string name)
    where T : unmanaged, IFloatingPointIeee754<T>
{
    /// <summary>The matrix, unless <see cref="Sparse"/> is.</summary>
    public readonly ReadOnlySpan2D<T> Entries = entries;

    public readonly CsrMatrix<T>? Sparse = sparse;
    public readonly bool TermsAreRows = termsAreRows;

    /// <summary>The argument that errors name.</summary>
    public readonly string Name = name;

    /// <summary>The number of vectors.</summary>
    public readonly int Count = termsAreRows ? sparse?.Rows ?? entries.Height : sparse?.Columns ?? entries.Width;

    /// <summary>The length of each.</summary>
    public readonly int Length = termsAreRows ? sparse?.Columns ?? entries.Width : sparse?.Rows ?? entries.Height;

    private readonly long _version = sparse?.Version ?? 0;

    public long Stored { [MethodImpl(Inline)] get => Sparse?.NonZeros ?? ((long)Count * Length); }

    // The shape counts too, since it may have been read in the middle of a fill.
    private bool IsCurrent
    {
        [MethodImpl(Inline)]
        get => Sparse is null
            || (_version, TermsAreRows ? (Count, Length) : (Length, Count)) == (Sparse.Version, (Sparse.Rows, Sparse.Columns));
    }

    /// <summary>Holds one or two matrices that were described before this call, and refuses one that has been refilled.</summary>
    [MethodImpl(Hot)]
    public static Guard.ReadHold Resume(scoped in TermMatrix<T> a, scoped in TermMatrix<T> b = default)
    {
        Guard.ReadHold hold = Guard.Read(a.Sparse?.Guard, b.Sparse?.Guard);
        if (a.IsCurrent && b.IsCurrent) return hold;
        hold.Dispose();
        throw new InvalidOperationException($"{(a.IsCurrent ? b : a).Name} has been refilled since the sampler was made.");
    }

    /// <summary>Consecutive terms of a dense matrix.</summary>
    [MethodImpl(Inline)]
    public TermMatrix<T> Slice(int first, int count) => new(
        TermsAreRows ? Entries.Block(first, 0, count, Length) : Entries.Block(0, first, Length, count), null, TermsAreRows, Name);

    [MethodImpl(Inline)]
    public void RequireFinite()
    {
        if (Sparse is not null) RequireSparse.Finite(Sparse, Name);
        else if (!Matrices.AllFinite(Entries)) Require.Finite(Entries, Name);
    }

    [MethodImpl(Inline)]
    public void RequireDisjoint(in ReadOnlySpan2D<T> destination, string destinationName) =>
        Require.Disjoint(destination, Sparse is null ? Entries : Sparse.Values.AsRow(), destinationName, Name);

    /// <summary>Refuses a sparse destination that is missing, or whose arrays the matrix lies in.</summary>
    [MethodImpl(Hot)]
    public void RequireDistinct(CsrMatrix<T> destination, string destinationName)
    {
        ArgumentNullException.ThrowIfNull(destination, destinationName);
        if (Sparse is not null) RequireSparse.Distinct(destination, Sparse, destinationName, Name);
        else RequireDisjoint(destination.Values.AsRow(), destinationName);
    }

    /// <summary><c>products[k] = ⟨term k, x⟩</c>.</summary>
    [MethodImpl(Hot)]
    public void Project(ReadOnlySpan<T> x, Span<T> products, Workspace workspace) =>
        Multiply(x, products, !TermsAreRows, workspace);

    /// <summary><c>x = Σ weights[k] · term k</c>.</summary>
    [MethodImpl(Hot)]
    public void Combine(ReadOnlySpan<T> weights, Span<T> x, Workspace workspace) => Multiply(weights, x, TermsAreRows, workspace);

    /// <summary>The spectral norm by Lanczos, which is never above the truth.</summary>
    [MethodImpl(Hot)]
    public double SpectralNorm(EigenOptions options, Workspace workspace) => Sparse is null
        ? Lanczos.SpectralNorm(
            Operators.Dense(Entries), options with { IsEstimate = true }, workspace, Cancellation.Current).Value
        : Lanczos.SpectralNorm(Sparse, options with { IsEstimate = true }, workspace, Cancellation.Current).Value;

    /// <summary>The number of stored entries of each term.</summary>
    [MethodImpl(Hot)]
    public void CountEntries(Span<int> counts)
    {
        if (Sparse is null)
        {
            counts.Fill(Length);
        }
        else if (TermsAreRows)
        {
            ReadOnlySpan<int> starts = Sparse.RowStarts;
            for (int k = 0; k < counts.Length; k++) counts[k] = starts[k + 1] - starts[k];
        }
        else
        {
            Sparse.CountColumns(counts);
        }
    }

    /// <summary>
    /// Writes some distinct terms as the rows or columns of a dense matrix; scaled, unless there are no scales.
    /// </summary>
    [MethodImpl(Hot)]
    public void Gather(ReadOnlySpan<int> terms, ReadOnlySpan<T> scales, Span2D<T> destination, bool asRows, Workspace? workspace)
    {
        if (destination.IsEmpty) return;
        if (Sparse is null) LineGather.Copy(Entries, TermsAreRows, terms, scales, destination, asRows);
        else GatherSparse(Sparse, terms, scales, destination, asRows, workspace);
    }

    /// <summary>For each term, its place in a selection, or −1.</summary>
    [MethodImpl(Hot)]
    public Span<int> RentPlaces(in Scope scope, ReadOnlySpan<int> terms)
    {
        Span<int> places = scope.Rent<int>(Count);
        places.Fill(-1);
        for (int t = 0; t < terms.Length; t++) places[terms[t]] = t;
        return places;
    }

    [MethodImpl(Inline)]
    private void Multiply(ReadOnlySpan<T> x, Span<T> y, bool transposed, Workspace workspace)
    {
        if (Sparse is null) Dense.Multiply(Entries, x, y, transposed ? Transpose.A : Transpose.None, workspace);
        else if (transposed) Sparse.MultiplyTransposed(x, y, workspace);
        else Sparse.Multiply(x, y, workspace);
    }

    [MethodImpl(Hot)]
    private void GatherSparse(
        CsrMatrix<T> matrix, ReadOnlySpan<int> terms, ReadOnlySpan<T> scales,
        Span2D<T> destination, bool asRows, Workspace? workspace)
    {
        using Scope scope = Workspace.Enter(workspace);
        Span<int> places = RentPlaces(scope, terms);
        Matrices.Clear(destination);
        Poller poller = default;
        for (int row = 0; row < matrix.Rows; row++)
        {
            poller.CountRow(matrix.RowStarts[row + 1] - matrix.RowStarts[row]);
            if (TermsAreRows && places[row] < 0) continue;
            ReadOnlySpan<int> columns = matrix.ColumnsOf(row);
            ReadOnlySpan<T> values = matrix.ValuesOf(row);
            for (int e = 0; e < columns.Length; e++)
            {
                (int t, int i) = TermsAreRows ? (places[row], columns[e]) : (places[columns[e]], row);
                if (t >= 0) destination[asRows ? t : i, asRows ? i : t] = scales.IsEmpty ? values[e] : scales[t] * values[e];
            }
        }
    }
}
