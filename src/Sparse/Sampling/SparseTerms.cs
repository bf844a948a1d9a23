namespace FastSketch.Sparse;

/// <summary><see cref="Dense.MultiplyTerms"/> for products in which at least one operand is sparse.</summary>
internal static unsafe class SparseTerms<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private const int PanelEntries = 1 << 17, TotalsPerBand = 1 << 22;

    /// <summary>
    /// Computes <c>c (+)= Σ scales[t]² · aₖ·bₖᵀ</c> with k = <c>terms[t]</c>, which ascend. Nothing is checked.
    /// </summary>
    [MethodImpl(Hot)]
    public static void Multiply(
        in TermMatrix<T> a, in TermMatrix<T> b, ReadOnlySpan<int> terms, ReadOnlySpan<T> scales,
        bool accumulate, Span2D<T> c, bool symmetric, Workspace? workspace)
    {
        if (c.IsEmpty) return;
        using Scope scope = Workspace.Enter(workspace);
        if (a.Sparse is not { } left)
        {
            // The transposed product has the sparse operand on the left, and adds whole vectors where this would scatter.
            Span2D<T> transposed = scope.RentMatrix<T>(c.Width, c.Height);
            if (accumulate) Matrices.Transpose<T>(c, transposed);
            Multiply(b, a, terms, scales, accumulate, transposed, symmetric, scope.Workspace);
            Matrices.Transpose<T>(transposed, c);
            return;
        }

        // Both triangles get the same bits, so the mirror pays only if it is less work than the terms.
        bool mirrors = symmetric && WorkPerTerm(a, b) * terms.Length > c.Length / 8;
        bool drifts = LongSum.Drifts<T>(terms.Length)
            && (a.TermsAreRows ? left.ColumnSumsDrift(scope.Workspace) : left.RowSumsDrift());
        fixed (T* pin = c)
        {
            if (drifts) AddInDouble(a, b, terms, scales, accumulate, new(c), mirrors, scope);
            else Add(a, b, terms, scales, accumulate, new MatrixView<T>(c), top: 0, mirrors, scope.Workspace);
        }

        if (mirrors) Matrices.MirrorLower(c);
    }

    [MethodImpl(Inline)]
    private static double WorkPerTerm(in TermMatrix<T> a, in TermMatrix<T> b) => (double)a.Stored / a.Count * b.Stored / b.Count;

    // A band of the result's rows at a time, so that the totals take bounded scratch.
    [MethodImpl(Hot)]
    private static void AddInDouble(
        in TermMatrix<T> a, in TermMatrix<T> b, ReadOnlySpan<int> terms, ReadOnlySpan<T> scales,
        bool accumulate, in MatrixView<T> c, bool lower, in Scope scope)
    {
        nint band = Math.Clamp(TotalsPerBand / c.Columns, 1, c.Rows);
        double* space = scope.RentPointer<double>((long)band * c.Columns);
        T keep = accumulate ? T.One : T.Zero;
        for (nint top = 0; top < c.Rows; top += band)
        {
            var totals = new MatrixView<double>(space, Math.Min(band, c.Rows - top), c.Columns, c.Columns);
            Add(a, b, terms, scales, accumulate: false, totals, (int)top, lower, scope.Workspace);
            for (nint i = 0; i < totals.Rows; i++)
                LongSum.Finish(T.One, totals.Row(i), keep, c.Row(top + i), lower ? top + i + 1 : c.Columns);
        }
    }

    // The rows of the product from the top one on. The left operand is sparse.
    [MethodImpl(Hot)]
    private static void Add<TSum>(
        in TermMatrix<T> a, in TermMatrix<T> b, ReadOnlySpan<int> terms, ReadOnlySpan<T> scales,
        bool accumulate, in MatrixView<TSum> rows, int top, bool lower, Workspace workspace)
        where TSum : unmanaged, IFloatingPointIeee754<TSum>
    {
        using Scope scope = Workspace.Enter(workspace);
        CsrMatrix<T> left = a.Sparse!;
        fixed (int* starts = left.RowStarts, columns = left.ColumnIndices, selected = terms)
        fixed (int* places = a.TermsAreRows && b.TermsAreRows ? default : a.RentPlaces(scope, terms))
        fixed (T* values = left.Values, pinScales = scales)
        {
            var job = new TermScatter<T, TSum>
            {
                Left = new(starts, columns, values, left.Rows, left.Columns),
                LeftTermsAreRows = a.TermsAreRows,
                Terms = selected,
                Places = places,
                Scales = pinScales,
                End = terms.Length,
                Result = rows,
                Top = top,
                Overwrites = !accumulate,
                Lower = lower,
                WorkPerTerm = WorkPerTerm(a, b) * rows.Rows / a.Length,
            };
            if (b.TermsAreRows) RunInPlace(job, b, scope);
            else if (b.Sparse is null) RunDensePanels(job, b, scope);
            else RunSparsePanels(job, b, scope);
        }
    }

    [MethodImpl(Hot)]
    private static void RunInPlace<TSum>(TermScatter<T, TSum> job, in TermMatrix<T> b, in Scope scope)
        where TSum : unmanaged, IFloatingPointIeee754<TSum>
    {
        if (b.Sparse is not { } right)
        {
            fixed (T* pin = b.Entries) (job with { DenseRight = new(b.Entries) }).Run(scope);
            return;
        }

        fixed (int* starts = right.RowStarts, columns = right.ColumnIndices)
        fixed (T* values = right.Values) (job with { SparseRight = new(starts, columns, values, b.Count, b.Length) }).Run(scope);
    }

    // Terms that are columns are turned into rows, a panel at a time.
    [MethodImpl(Hot)]
    private static void RunDensePanels<TSum>(TermScatter<T, TSum> job, in TermMatrix<T> b, in Scope scope)
        where TSum : unmanaged, IFloatingPointIeee754<TSum>
    {
        int count = job.End, depth = Math.Min(b.Count, Math.Max(16, PanelEntries / b.Length));
        Span2D<T> panel = scope.RentMatrix<T>(depth, b.Length);
        (job.DenseRight, job.IsPacked) = (new(panel), true);
        for (; job.First < count; (job.First, job.Overwrites) = (job.End, false))
        {
            job.End = job.First + Math.Min(depth, count - job.First);
            b.Gather(new(job.Terms + job.First, job.End - job.First), scales: [], panel, asRows: true, scope.Workspace);
            job.Run(scope);
        }
    }

    [MethodImpl(Hot)]
    private static void RunSparsePanels<TSum>(TermScatter<T, TSum> job, in TermMatrix<T> b, in Scope scope)
        where TSum : unmanaged, IFloatingPointIeee754<TSum>
    {
        // A panel pays for a visit to every row of both operands, and holds any one term.
        long visits = job.Result.Rows + (long)b.Length;
        int count = job.End, capacity = (int)Math.Min(b.Stored, Math.Max(PanelEntries, 4 * visits));
        var panel = CsrArrays<T>.Rent(scope, b.Count, capacity);
        Span<int> sizes = scope.Rent<int>(b.Count), cursors = scope.Rent<int>(b.Length);
        b.CountEntries(sizes);
        b.Sparse!.RowStarts[..^1].CopyTo(cursors);
        fixed (int* starts = panel.RowStarts, columns = panel.ColumnIndices)
        fixed (T* values = panel.Values)
        {
            (job.SparseRight, job.IsPacked) = (new(starts, columns, values, b.Count, b.Length), true);
            for (starts[0] = 0; job.First < count; (job.First, job.Overwrites) = (job.End, false))
            {
                int used = 0;
                for (job.End = job.First; job.End < count && sizes[job.Terms[job.End]] <= capacity - used; job.End++)
                {
                    starts[job.End - job.First + 1] = used;
                    used += sizes[job.Terms[job.End]];
                }

                Pack(b.Sparse, job, cursors, panel);
                job.Run(scope);
            }
        }
    }

    [MethodImpl(Hot)]
    private static void Pack<TSum>(
        CsrMatrix<T> matrix, in TermScatter<T, TSum> job, Span<int> cursors, in CsrArrays<T> panel)
        where TSum : unmanaged, IFloatingPointIeee754<TSum>
    {
        ReadOnlySpan<int> starts = matrix.RowStarts, columns = matrix.ColumnIndices;
        ReadOnlySpan<T> values = matrix.Values;
        int last = job.Terms[job.End - 1];
        for (int row = 0; row < cursors.Length; row++)
        {
            int e = cursors[row];
            for (; e < starts[row + 1] && columns[e] <= last; e++)
            {
                if (job.Places[columns[e]] >= 0) panel.Place(job.Places[columns[e]] - job.First, row, values[e]);
            }

            cursors[row] = e;
        }
    }
}
