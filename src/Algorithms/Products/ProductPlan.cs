using FastSketch.Sparse;

namespace FastSketch.Algorithms;

/// <summary>
/// Sampled products with one fixed matrix, whose norms are computed once. Only its sampled terms are read again.
/// </summary>
/// <remarks>
/// The matrix is not copied and must not change while the plan is in use; the plan refuses to serve once a sparse one has been
/// refilled. A plan never changes, so many threads may use it at once, each with its own workspace. Its products keep the
/// contract of <see cref="SampledProduct"/>.
/// </remarks>
/// <typeparam name="T"><see cref="float"/> or <see cref="double"/>.</typeparam>
public sealed class ProductPlan<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly ReadOnlyMemory2D<T> _dense;
    private readonly CsrMatrix<T>? _sparse;
    private readonly long _version;
    private readonly KnownNorms _rows, _columns;

    /// <summary>Measures a dense matrix in a few passes. Allocates 8 bytes per row and per column.</summary>
    /// <param name="matrix">The fixed matrix, such as a two-dimensional array.</param>
    /// <param name="workspace">Scratch and threads; without one, pooled scratch and the caller's thread.</param>
    /// <param name="cancellationToken">Stops the call.</param>
    /// <exception cref="ArgumentException">An entry is NaN or infinite.</exception>
    /// <exception cref="OperationCanceledException">The token was cancelled.</exception>
    public ProductPlan(ReadOnlyMemory2D<T> matrix, Workspace? workspace = null, CancellationToken cancellationToken = default)
    {
        using var watch = Cancellation.Watch(cancellationToken);
        _dense = matrix;
        (Rows, Columns) = (matrix.Height, matrix.Width);
        (_rows, _columns) = Measure(Matrix, workspace);
    }

    /// <summary>Measures a sparse matrix in a few passes. Allocates 8 bytes per row and per column.</summary>
    /// <inheritdoc cref="ProductPlan{T}(ReadOnlyMemory2D{T}, Workspace, CancellationToken)" path="/param|/exception"/>
    public ProductPlan(CsrMatrix<T> matrix, Workspace? workspace = null, CancellationToken cancellationToken = default)
    {
        using var watch = Cancellation.Watch(cancellationToken);
        using var read = RequireSparse.Held(matrix);
        (_sparse, _version, Rows, Columns) = (matrix, matrix.Version, matrix.Rows, matrix.Columns);
        (_rows, _columns) = Measure(Matrix, workspace);
    }

    /// <summary>The number of rows of the matrix.</summary>
    public int Rows { get; }

    /// <summary>The number of columns of the matrix.</summary>
    public int Columns { get; }

    private MatrixOperand<T> Matrix
    {
        [MethodImpl(Hot)]
        get
        {
            // The span of empty memory forgets its shape.
            if (_sparse is null) return _dense.IsEmpty ? default(Span2D<T>).Block(0, 0, Rows, Columns) : _dense.Span;
            if (_sparse.Version == _version) return _sparse;
            throw new InvalidOperationException("The plan's matrix has been refilled since it was measured: make a new plan.");
        }
    }

    /// <summary>
    /// Computes <c>c ≈ a·b</c> with the plan's matrix as a. Allocates nothing once the workspace has seen the shape.
    /// </summary>
    /// <inheritdoc cref="SampledProduct.Multiply" path="/param[@name!='a']|/returns|/exception"/>
    [MethodImpl(Hot)]
    public ProductResult Multiply(
        MatrixOperand<T> b, Span2D<T> c, Accuracy accuracy, long seed,
        Transpose transpose = Transpose.None, Workspace? workspace = null, CancellationToken cancellationToken = default)
    {
        using var watch = Cancellation.Watch(cancellationToken);
        using var read = MatrixOperand<T>.Read(_sparse!, b);
        var sum = TermSum<T>.Of(Matrix, b, transpose, knownA: (transpose & Transpose.A) != 0 ? _rows : _columns);
        return SampledProduct.Run(sum, c, accuracy, seed, workspace);
    }

    /// <summary>
    /// Computes <c>c ≈ a·b</c> with the plan's matrix as b. Allocates nothing once the workspace has seen the shape.
    /// </summary>
    /// <inheritdoc cref="SampledProduct.Multiply" path="/param[@name!='b']|/returns|/exception"/>
    [MethodImpl(Hot)]
    public ProductResult Premultiply(
        MatrixOperand<T> a, Span2D<T> c, Accuracy accuracy, long seed,
        Transpose transpose = Transpose.None, Workspace? workspace = null, CancellationToken cancellationToken = default)
    {
        using var watch = Cancellation.Watch(cancellationToken);
        using var read = MatrixOperand<T>.Read(a, _sparse!);
        var sum = TermSum<T>.Of(a, Matrix, transpose, knownB: (transpose & Transpose.B) == 0 ? _rows : _columns);
        return SampledProduct.Run(sum, c, accuracy, seed, workspace);
    }

    /// <summary>
    /// Computes <c>c ≈ aᵀ·a</c> or <c>c ≈ a·aᵀ</c> of the plan's matrix. Allocates nothing once the workspace has seen the shape.
    /// </summary>
    /// <inheritdoc cref="SampledProduct.Gram" path="/param[@name!='a']|/returns|/exception"/>
    [MethodImpl(Hot)]
    public ProductResult Gram(
        Span2D<T> c, Accuracy accuracy, long seed,
        Transpose transpose = Transpose.A, Workspace? workspace = null, CancellationToken cancellationToken = default)
    {
        using var watch = Cancellation.Watch(cancellationToken);
        using var read = MatrixOperand<T>.Read(_sparse!);
        var sum = TermSum<T>.Gram(Matrix, transpose, transpose == Transpose.A ? _rows : _columns);
        return SampledProduct.Run(sum, c, accuracy, seed, workspace);
    }

    [MethodImpl(Hot)]
    private static (KnownNorms Rows, KnownNorms Columns) Measure(MatrixOperand<T> matrix, Workspace? workspace)
    {
        Simd.RequireElement<T>();
        using Scope scope = Workspace.Enter(workspace);
        TermMatrix<T> rows = matrix.AsTerms(rows: true, nameof(matrix)), columns = matrix.AsTerms(rows: false, nameof(matrix));
        Span<T> direction = scope.Rent<T>(rows.Length);
        OperandNorms.FindDirection(rows, direction, scope.Workspace);
        var byRows = OperandNorms.Measure<T>(scope, rows, null, direction);
        var byColumns = OperandNorms.Measure<T>(scope, columns, null, []);
        double floor = Math.Max(byRows.SpectralFloor, byColumns.SpectralFloor);
        return (new(byRows.Terms.ToArray(), floor), new(byColumns.Terms.ToArray(), floor));
    }
}
