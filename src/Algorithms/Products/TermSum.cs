using FastSketch.Sparse;

namespace FastSketch.Algorithms;

/// <summary>What a plan has measured of its matrix beforehand.</summary>
/// <param name="Norms">The norm of each term.</param>
/// <param name="SpectralFloor">A lower bound on the spectral norm.</param>
internal sealed record KnownNorms(double[] Norms, double SpectralFloor);

/// <summary>A product as the sum of its terms aₖ·bₖᵀ.</summary>
internal readonly ref struct TermSum<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    public readonly TermMatrix<T> A, B;
    public readonly KnownNorms? KnownA, KnownB;

    /// <summary>Whether aₖ = bₖ.</summary>
    public readonly bool IsSymmetric;

    [MethodImpl(Inline)]
    public TermSum(TermMatrix<T> a, TermMatrix<T> b, bool symmetric, KnownNorms? knownA = null, KnownNorms? knownB = null)
    {
        A = a;
        B = b;
        (IsSymmetric, KnownA, KnownB) = (symmetric, knownA, knownB);
        if (a.Count != b.Count) Dense.ThrowInner(a.Length, a.Count, b.Count, b.Length, Transpose, b.Name);
    }

    public int Count { [MethodImpl(Inline)] get => A.Count; }

    public int Rows { [MethodImpl(Inline)] get => A.Length; }

    public int Columns { [MethodImpl(Inline)] get => B.Length; }

    public bool IsDense { [MethodImpl(Inline)] get => A.Sparse is null && B.Sparse is null; }

    /// <summary>The entries that must be read to know the norms of the terms.</summary>
    public long Unmeasured
    {
        [MethodImpl(Inline)]
        get => (KnownA is null ? A.Stored : 0) + (KnownB is null && !IsSymmetric ? B.Stored : 0);
    }

    private Transpose Transpose
    {
        [MethodImpl(Inline)]
        get => (A.TermsAreRows ? Transpose.A : Transpose.None) | (B.TermsAreRows ? Transpose.None : Transpose.B);
    }

    /// <summary>The product of two arguments, checked.</summary>
    [MethodImpl(Inline)]
    public static TermSum<T> Of(
        MatrixOperand<T> a, MatrixOperand<T> b, Transpose transpose, KnownNorms? knownA = null, KnownNorms? knownB = null)
    {
        if ((uint)transpose > (uint)Transpose.Both) Dense.ThrowTranspose(transpose, "None, A, B or Both");
        TermMatrix<T> left = a.AsTerms(rows: (transpose & Transpose.A) != 0, nameof(a));
        return new(left, b.AsTerms(rows: (transpose & Transpose.B) == 0, nameof(b)), symmetric: false, knownA, knownB);
    }

    /// <summary>The symmetric product of one argument, checked.</summary>
    [MethodImpl(Inline)]
    public static TermSum<T> Gram(MatrixOperand<T> a, Transpose transpose, KnownNorms? known = null)
    {
        if (transpose is not (Transpose.A or Transpose.B)) Dense.ThrowTranspose(transpose, "A, for aᵀ·a, or B, for a·aᵀ");
        TermMatrix<T> terms = a.AsTerms(rows: transpose == Transpose.A, nameof(a));
        return new(terms, terms, symmetric: true, known, known);
    }

    /// <inheritdoc cref="TermMatrix{T}.Resume"/>
    [MethodImpl(Inline)]
    public Guard.ReadHold Resume() => IsSymmetric ? TermMatrix<T>.Resume(A) : TermMatrix<T>.Resume(A, B);

    [MethodImpl(Inline)]
    public void RequireDestination(Span2D<T> c, string name)
    {
        Require.Shape<T>(c, Rows, Columns, name);
        A.RequireDisjoint(c, name);
        B.RequireDisjoint(c, name);
    }

    [MethodImpl(Inline)]
    public void RequireFinite()
    {
        if (KnownA is null) A.RequireFinite();
        if (KnownB is null && !IsSymmetric) B.RequireFinite();
    }

    /// <summary>Overwrites c with the sum of all terms.</summary>
    [MethodImpl(Hot)]
    public void SumAll(Span2D<T> c, Workspace? workspace)
    {
        if (!IsDense) SumAllSparse(c, workspace);
        else if (IsSymmetric) Dense.Gram(A.Entries, c, Transpose, workspace);
        else Dense.Multiply(A.Entries, B.Entries, c, Transpose, workspace);
    }

    /// <summary>The same for operands that may hold NaN or infinity, which are refused before c is written.</summary>
    [MethodImpl(Hot)]
    public void SumAllIfFinite(Span2D<T> c, Workspace? workspace)
    {
        const int NarrowSide = 512, WorthStaging = 4096;
        bool narrow = IsDense ? Math.Min(Rows, Columns) < NarrowSide : B.Sparse is null && B.TermsAreRows && KnownB is null;
        if (!narrow || c.IsEmpty || Unmeasured < (4 * c.Length) + WorthStaging)
        {
            RequireFinite();
            SumAll(c, workspace);
            return;
        }

        // Reading the operands would take a good part of the product's time. NaN and infinity reach the result, which is small.
        using Scope scope = Workspace.Enter(workspace);
        Span2D<T> staged = scope.RentMatrix<T>(Rows, Columns);
        SumAll(staged, scope.Workspace);
        if (!Matrices.AllFinite<T>(staged) || (!IsDense && !UnusedRowsAreFinite(scope))) RequireFinite();
        staged.CopyTo(c);
    }

    /// <summary>Computes <c>c (+)= Σ scales[t]² · aₖ·bₖᵀ</c> with k = <c>terms[t]</c>, which ascend.</summary>
    [MethodImpl(Hot)]
    public void Sum(ReadOnlySpan<int> terms, ReadOnlySpan<T> scales, bool accumulate, Span2D<T> c, Workspace? workspace)
    {
        if (terms.IsEmpty)
        {
            if (!accumulate) Matrices.Clear(c);
        }
        else if (IsDense)
        {
            Dense.MultiplyTerms(
                A.Entries, B.Entries, terms, scales, scales, accumulate ? T.One : T.Zero, c, Transpose, IsSymmetric, workspace);
        }
        else
        {
            SparseTerms<T>.Multiply(A, B, terms, scales, accumulate, c, IsSymmetric, workspace);
        }
    }

    /// <summary>The selection of every term, unscaled.</summary>
    [MethodImpl(Hot)]
    public void RentAll(Scope scope, out Span<int> terms, out Span<T> ones)
    {
        terms = scope.Rent<int>(Count);
        ones = scope.Rent<T>(Count);
        for (int k = 0; k < terms.Length; k++)
        {
            Cancellation.PollAt(k);
            (terms[k], ones[k]) = (k, T.One);
        }
    }

    // Where a term of the sparse a has no entries, the product does not read that of the dense b.
    [MethodImpl(Hot)]
    private bool UnusedRowsAreFinite(in Scope scope)
    {
        Span<int> entries = scope.Rent<int>(Count);
        A.CountEntries(entries);
        for (int k = 0; k < entries.Length; k++)
        {
            if (entries[k] == 0 && Vectors.IndexOfNonFinite(B.Entries.GetRowSpan(k)) >= 0) return false;
        }

        return true;
    }

    [MethodImpl(Standalone)]
    private void SumAllSparse(Span2D<T> c, Workspace? workspace)
    {
        if (A.Sparse is { } left && B.Sparse is null && B.TermsAreRows)
        {
            if (A.TermsAreRows) left.MultiplyTransposed(B.Entries, c, workspace);
            else left.Multiply(B.Entries, c, workspace);
            return;
        }

        using Scope scope = Workspace.Enter(workspace);
        RentAll(scope, out Span<int> terms, out Span<T> ones);
        Sum(terms, ones, accumulate: false, c, scope.Workspace);
    }
}
