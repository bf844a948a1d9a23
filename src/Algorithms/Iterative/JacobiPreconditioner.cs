using FastSketch.Sparse;

namespace FastSketch.Algorithms;

/// <summary>Division by a matrix's diagonal: the cheapest preconditioner. A row whose diagonal is zero gives zero.</summary>
/// <typeparam name="T"><see cref="float"/> or <see cref="double"/>.</typeparam>
public sealed class JacobiPreconditioner<T> : ILinearOperator<T>, IGuarded
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly Guard _guard = new("preconditioner");
    private T[] _inverses = [];

    /// <summary>Allocates the inverse of a matrix's diagonal.</summary>
    /// <param name="matrix">A square matrix.</param>
    /// <exception cref="ArgumentException">The matrix is not square, or its diagonal is not finite and of one sign.</exception>
    public JacobiPreconditioner(CsrMatrix<T> matrix) => Refill(matrix);

    /// <summary>Allocates the inverse of a diagonal, for an operator that stores no entries.</summary>
    /// <param name="diagonal">The operator's diagonal.</param>
    /// <exception cref="ArgumentException">The entries are not finite and of one sign.</exception>
    public JacobiPreconditioner(ReadOnlySpan<T> diagonal)
    {
        Simd.RequireElement<T>();
        (_inverses, Rows) = (diagonal.ToArray(), diagonal.Length);
        Invert(_inverses, nameof(diagonal));
    }

    /// <summary>The order of the matrix.</summary>
    public int Rows { [MethodImpl(Inline)] get; private set; }

    /// <inheritdoc cref="Rows"/>
    public int Columns => Rows;

    Guard IGuarded.Guard => _guard;

    /// <summary>For a caller who holds the guard.</summary>
    internal ReadOnlySpan<T> Inverses { [MethodImpl(Inline)] get => new(_inverses, 0, Rows); }

    /// <summary>Takes the diagonal of another matrix. Allocates only if that is the largest so far.</summary>
    /// <remarks>It waits for the calls that use the old one. If it fails, nothing is served until another succeeds.</remarks>
    /// <inheritdoc cref="JacobiPreconditioner{T}(CsrMatrix{T})"/>
    [MethodImpl(Hot)]
    public void Refill(CsrMatrix<T> matrix)
    {
        using var write = _guard.Rebuild();
        using var read = RequireSparse.Held(matrix);
        RequireSparse.Square(matrix);
        if (_inverses.Length < matrix.Rows) _inverses = new T[matrix.Rows];
        Rows = matrix.Rows;
        var entries = new StoredRows<T>(matrix);
        for (int i = 0; i < Rows; i++) _inverses[i] = Precision<T>.Of(entries[i, i]);
        Invert(_inverses.AsSpan(0, Rows), nameof(matrix));
        write.Finish();
    }

    /// <summary>Divides each entry of x by the diagonal's. Allocates nothing.</summary>
    /// <param name="x">A vector of <see cref="Rows"/> entries.</param>
    /// <param name="y">The destination.</param>
    /// <param name="workspace">Not needed.</param>
    /// <exception cref="ArgumentException">A length is wrong, or y overlaps x.</exception>
    [MethodImpl(Hot)]
    public void Multiply(ReadOnlySpan<T> x, Span<T> y, Workspace? workspace = null)
    {
        using var read = _guard.Read();
        Require.VectorProduct(x, y, Rows, Rows);
        Vectors.MultiplyEach(x, _inverses, y);
    }

    [MethodImpl(Hot)]
    private static void Invert(Span<T> diagonal, string name)
    {
        int sign = 0;
        for (int row = 0; row < diagonal.Length; row++)
        {
            T entry = diagonal[row];
            if (entry == T.Zero) continue;
            if (!T.IsFinite(entry) || T.Sign(entry) == -sign) ThrowNotDefinite(entry, row, name);
            (diagonal[row], sign) = (T.One / entry, T.Sign(entry));
        }
    }

    private static void ThrowNotDefinite(T entry, int row, string name) => throw new ArgumentException(
        FormattableString.Invariant($"The diagonal is {entry} in row {row}, but must be finite and of one sign."), name);
}
