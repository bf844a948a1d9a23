namespace FastSketch.Sparse;

/// <summary>What a square matrix is: its symmetry, its sign, its components, and how far its entries can be trusted.</summary>
/// <remarks>
/// Rounding is judged row by row, from the element type and from the digits that the entries carry. Solvers make the same
/// survey, so it tells beforehand what they will assume.
/// </remarks>
public readonly record struct MatrixSurvey
{
    /// <summary>How nearly the matrix equals its transpose.</summary>
    public Symmetry Symmetry { get; init; }

    /// <summary>The row of an entry that keeps the matrix from a closer <see cref="Symmetry"/>; −1 if it is exact.</summary>
    public int AsymmetricRow { get; init; }

    /// <summary>The column of that entry.</summary>
    public int AsymmetricColumn { get; init; }

    /// <summary>The number of rows that fix a value: they hold only a diagonal entry, while their columns hold more.</summary>
    public int FixedRows { get; init; }

    /// <summary>
    /// 1 if no diagonal entry is negative, −1 if none is positive, and otherwise 0. Rows without another entry count only if
    /// all are such.
    /// </summary>
    public int Sign { get; init; }

    /// <summary>
    /// The first row that has entries but a zero on the diagonal, as in an adjacency matrix; −1 if there is none. A matrix with
    /// such a row is not definite.
    /// </summary>
    public int HollowRow { get; init; }

    /// <summary>
    /// Whether each diagonal entry times <see cref="Sign"/> is at least the sum of the absolute values of the rest of its row,
    /// up to rounding. Fixed rows may have either sign.
    /// </summary>
    public bool IsDominant { get; init; }

    /// <summary>Whether an entry off the diagonal has the sign of the diagonal, which no graph's edge gives.</summary>
    public bool HasNegativeWeights { get; init; }

    /// <summary>The number of connected components, rows of zeros included.</summary>
    public int Components { get; init; }

    /// <summary>The number of components whose rows all sum to zero. The matrix maps a constant on one to zero.</summary>
    public int FloatingComponents { get; init; }

    /// <summary>How many of those float only by assumption: their rows miss zero by more than their last bits.</summary>
    public int RoundedComponents { get; init; }

    /// <summary>
    /// The significant digits that the entries carry: 16 in double, 7 if they are or were floats, and fewer if they look printed.
    /// Whole numbers, and numbers of up to three digits, count as exact.
    /// </summary>
    public int Digits { get; init; }

    /// <summary>The relative error that an entry may have, given its <see cref="Digits"/>. It may also have none.</summary>
    public double Rounding { get; init; }

    /// <summary>The least absolute value of an entry that is not zero; zero if there is none.</summary>
    public double Smallest { get; init; }

    /// <summary>The largest absolute value of an entry.</summary>
    public double Largest { get; init; }

    /// <summary>The powers of ten from <see cref="Smallest"/> to <see cref="Largest"/>.</summary>
    public double Decades => Largest > 0 ? Math.Log10(Largest) - Math.Log10(Smallest) : 0;

    /// <summary>Whether the matrix is the Laplacian of a graph with positive weights, up to rounding.</summary>
    public bool IsLaplacian =>
        Symmetry >= Symmetry.UpToRounding && Sign > 0 && !HasNegativeWeights && FloatingComponents == Components;

    /// <summary>Surveys a sparse matrix, in a few passes over its entries. Allocates nothing.</summary>
    /// <typeparam name="T"><see cref="float"/> or <see cref="double"/>.</typeparam>
    /// <param name="matrix">A square matrix.</param>
    /// <param name="kind">What the caller knows it to be.</param>
    /// <param name="floating">
    /// Unless it is empty, receives for each row the number of its component among those that float, or −1 if it is grounded.
    /// </param>
    /// <param name="workspace">Where the call runs.</param>
    /// <param name="cancellationToken">Checked throughout.</param>
    /// <exception cref="ArgumentException">The matrix is not square or not finite, or a length is wrong.</exception>
    /// <exception cref="OperationCanceledException">The call was cancelled.</exception>
    [MethodImpl(Hot)]
    public static MatrixSurvey Of<T>(
        CsrMatrix<T> matrix, MatrixKind kind = default, Span<int> floating = default, Workspace? workspace = null,
        CancellationToken cancellationToken = default)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        using var watch = Cancellation.Watch(cancellationToken);
        using var read = RequireSparse.Held(matrix);
        RequireSparse.Square(matrix);
        RequireSparse.Finite(matrix);
        Require.Disjoint(floating, matrix.RowStarts, otherName: nameof(matrix));
        Require.Disjoint(floating, matrix.ColumnIndices, otherName: nameof(matrix));
        using Scope scope = Workspace.Enter(workspace);
        return Of(new StoredRows<T>(matrix), kind, floating, scope);
    }

    /// <summary>Surveys a dense matrix. Allocates nothing.</summary>
    /// <inheritdoc cref="Of{T}(CsrMatrix{T}, MatrixKind, Span{int}, Workspace, CancellationToken)"/>
    [MethodImpl(Hot)]
    public static MatrixSurvey Of<T>(
        ReadOnlySpan2D<T> matrix, MatrixKind kind = default, Span<int> floating = default, Workspace? workspace = null,
        CancellationToken cancellationToken = default)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        Simd.RequireElement<T>();
        using var watch = Cancellation.Watch(cancellationToken);
        Require.Square(matrix);
        Require.Finite(matrix);
        using Scope scope = Workspace.Enter(workspace);
        return Of(new StoredRows<T>(matrix, scope), kind, floating, scope);
    }

    /// <inheritdoc cref="Of{T}(ReadOnlySpan2D{T}, MatrixKind, Span{int}, Workspace, CancellationToken)"/>
    public static MatrixSurvey Of<T>(
        T[,] matrix, MatrixKind kind = default, Span<int> floating = default, Workspace? workspace = null,
        CancellationToken cancellationToken = default)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        ArgumentNullException.ThrowIfNull(matrix);
        return Of(new ReadOnlySpan2D<T>(matrix), kind, floating, workspace, cancellationToken);
    }

    [MethodImpl(Hot)]
    private static MatrixSurvey Of<T>(StoredRows<T> rows, MatrixKind kind, Span<int> floating, in Scope scope)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        if ((uint)kind > (uint)MatrixKind.Exact) throw new ArgumentOutOfRangeException(nameof(kind), $"{kind} is no kind.");
        if (!floating.IsEmpty) Require.Length(floating, rows.Count);
        bool isSymmetric = new RowSurvey<T>(rows, scope).IsSymmetric;
        var survey = new FullSurvey<T>(rows, isSymmetric, kind, scope);
        if (floating.IsEmpty) return survey.Summary;

        Span<int> numbers = scope.Rent<int>(survey.Grounds.Length);
        for (int component = 0, count = 0; component < numbers.Length; component++)
            numbers[component] = survey.Grounds[component] <= Ground.Rounding ? count++ : -1;
        for (int row = 0; row < floating.Length; row++) floating[row] = numbers[survey.Labels[row]];
        return survey.Summary;
    }
}
