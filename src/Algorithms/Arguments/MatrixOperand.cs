using FastSketch.Sparse;

namespace FastSketch.Algorithms;

/// <summary>
/// A dense or a sparse matrix, as an argument. Pass a <see cref="Span2D{T}"/>, a <see cref="ReadOnlySpan2D{T}"/>, a
/// two-dimensional array or a <see cref="CsrMatrix{T}"/>: each converts without a copy.
/// </summary>
/// <typeparam name="T"><see cref="float"/> or <see cref="double"/>.</typeparam>
public readonly ref struct MatrixOperand<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    internal readonly MatrixReference<T> Entries;

    /// <summary>Whether the argument is a sparse matrix or null, so that <see cref="Entries"/> means nothing.</summary>
    internal readonly bool LacksEntries;

    private readonly CsrMatrix<T>? _sparse;

    [MethodImpl(Inline)]
    private MatrixOperand(MatrixReference<T> entries, CsrMatrix<T>? sparse = null, bool lacksEntries = false)
    {
        Entries = entries;
        (_sparse, LacksEntries) = (sparse, lacksEntries);
    }

    /// <summary>Views a dense matrix.</summary>
    /// <param name="matrix">The matrix.</param>
    [MethodImpl(Inline)]
    public static implicit operator MatrixOperand<T>(ReadOnlySpan2D<T> matrix) => new(new(matrix));

    /// <inheritdoc cref="op_Implicit(ReadOnlySpan2D{T})"/>
    [MethodImpl(Inline)]
    public static implicit operator MatrixOperand<T>(Span2D<T> matrix) => new(new(matrix));

    /// <inheritdoc cref="op_Implicit(ReadOnlySpan2D{T})"/>
    [MethodImpl(Inline)]
    public static implicit operator MatrixOperand<T>(T[,] matrix) =>
        new(new(new ReadOnlySpan2D<T>(matrix)), lacksEntries: matrix is null);

    /// <summary>Views a sparse matrix.</summary>
    /// <param name="matrix">The matrix.</param>
    [MethodImpl(Inline)]
    public static implicit operator MatrixOperand<T>(CsrMatrix<T> matrix) => new(default, matrix, lacksEntries: true);

    /// <summary>Holds those of one or two arguments that are sparse. A call does so before it looks at them.</summary>
    [MethodImpl(Inline)]
    internal static Guard.ReadHold Read(scoped in MatrixOperand<T> a, scoped in MatrixOperand<T> b = default) =>
        Guard.Read(a._sparse?.Guard, b._sparse?.Guard);

    /// <summary>Takes the write on a sparse destination, which must come before the read of this argument.</summary>
    [MethodImpl(Hot)]
    internal Guard.WriteHold WriteTo(CsrMatrix<T> destination, string name)
    {
        ArgumentNullException.ThrowIfNull(destination);
        if (_sparse is not null) RequireSparse.Distinct(destination, _sparse, otherName: name);
        return destination.Guard.Write();
    }

    /// <summary>
    /// The matrix as a list of its rows or of its columns. A null argument is refused here, under its own name.
    /// </summary>
    [MethodImpl(Inline)]
    internal TermMatrix<T> AsTerms(bool rows, string name)
    {
        if (LacksEntries) ArgumentNullException.ThrowIfNull(_sparse, name);
        return new(Entries.Span, _sparse, rows, name);
    }
}
