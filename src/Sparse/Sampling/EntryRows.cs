namespace FastSketch.Sparse;

/// <summary>The stored entries of a dense or sparse matrix, row by row.</summary>
[method: MethodImpl(Inline)]
internal readonly ref struct EntryRows<T>(TermMatrix<T> rows)
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private const int EntriesPerBand = 1 << 15, MaxBands = 8;

    /// <summary>The matrix, with its rows as the terms.</summary>
    public readonly TermMatrix<T> Matrix = rows;

    public int Rows { [MethodImpl(Inline)] get => Matrix.Count; }

    public int Columns { [MethodImpl(Inline)] get => Matrix.Length; }

    /// <summary>The number of groups of rows for threads to take. Each may keep a number per column.</summary>
    public int Bands
    {
        [MethodImpl(Inline)]
        get => (int)Math.Clamp(Matrix.Stored / Math.Max(EntriesPerBand, 8L * Columns), 1, MaxBands);
    }

    [MethodImpl(Inline)]
    public int FirstRowOf(int band) => (int)((long)Rows * band / Bands);

    /// <summary>The number of entries stored before a row.</summary>
    [MethodImpl(Inline)]
    public long Start(int row) => Matrix.Sparse is { } sparse ? sparse.RowStarts[row] : (long)row * Columns;

    [MethodImpl(Inline)]
    public ReadOnlySpan<T> Values(int row) => Matrix.Sparse is { } sparse ? sparse.ValuesOf(row) : Matrix.Entries.GetRowSpan(row);

    /// <summary>The values of a row, or with <paramref name="lower"/> only those up to the diagonal.</summary>
    [MethodImpl(Inline)]
    public ReadOnlySpan<T> Values(int row, bool lower)
    {
        if (!lower) return Values(row);
        int diagonal = Matrix.Sparse is { } sparse ? sparse.ColumnsOf(row).BinarySearch(row) : row;
        return Values(row)[..(diagonal < 0 ? ~diagonal : diagonal + 1)];
    }

    /// <summary>The column of the entry at a place in a row.</summary>
    [MethodImpl(Inline)]
    public int Column(int row, int place) => Matrix.Sparse is { } sparse ? sparse.ColumnsOf(row)[place] : place;

    /// <summary>The largest absolute entry. NaN and infinity are refused.</summary>
    [MethodImpl(Hot)]
    public unsafe double Largest()
    {
        if (Matrix.Sparse is { } sparse)
        {
            Matrix.RequireFinite();
            return Precision<T>.Widen(Vectors.MaxAbs(sparse.Values));
        }

        fixed (T* pin = Matrix.Entries) return Precision<T>.Widen(Magnitudes.Largest<T>(new(Matrix.Entries), Matrix.Name));
    }

    /// <summary>Refuses a finite matrix that is not symmetric up to rounding; returns how far it is from exact.</summary>
    [MethodImpl(Hot)]
    public double RequireSymmetric(Workspace workspace)
    {
        using Scope scope = Workspace.Enter(workspace);
        if (Matrix.Sparse is null) Require.Square(Matrix.Entries, Matrix.Name);
        else RequireSparse.Square(Matrix.Sparse, Matrix.Name);
        StoredRows<T> stored = Matrix.Sparse is null ? new(Matrix.Entries, scope) : new(Matrix.Sparse);
        return SymmetryRule.Require(stored, Matrix.Name, workspace) ? 0 : SymmetryRule.Gap(stored);
    }
}
