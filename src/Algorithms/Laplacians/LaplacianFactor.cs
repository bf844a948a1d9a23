using System.Runtime.InteropServices;
using FastSketch.Sparse;
using Entry = FastSketch.Kernels.ScalarVector<double>;

namespace FastSketch.Algorithms;

/// <summary>
/// A Cholesky factor U of a sparse symmetric matrix M. For a diagonally dominant M it is approximate: the mean of <c>UᵀU</c> over
/// seeds is M, with its rows and columns permuted. As an operator it is the preconditioner, the pseudo-inverse of <c>UᵀU</c>.
/// </summary>
/// <remarks>
/// <para>
/// Any other M gets an exact factor if its fill allows, and otherwise that of a nearby matrix; <see cref="Method"/> tells which.
/// </para>
/// <para>
/// Many threads may apply a factor at once, each with its own workspace. <see cref="Refactor"/> waits for them, and they for it.
/// </para>
/// </remarks>
/// <typeparam name="T"><see cref="float"/> or <see cref="double"/>.</typeparam>
public sealed partial class LaplacianFactor<T> : ILinearOperator<T>, IDisposable, IGuarded
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly Guard _guard;

    /// <summary>Factors a matrix, into memory from the shared array pool.</summary>
    /// <param name="matrix">
    /// Symmetric up to rounding, but for rows that hold only a diagonal entry, and with no zero on the diagonal of a row that has
    /// other entries. The matrix is referred to, not copied.
    /// </param>
    /// <param name="options">The seed, the method, and what the matrix is known to be.</param>
    /// <param name="workspace">Where the call runs.</param>
    /// <param name="cancellationToken">Checked throughout.</param>
    /// <exception cref="ArgumentException">
    /// The matrix is not square, finite and as described, and the message names the entry; or an option is out of range.
    /// </exception>
    /// <exception cref="OperationCanceledException">The call was cancelled.</exception>
    public LaplacianFactor(
        CsrMatrix<T> matrix, LaplacianOptions options = default, Workspace? workspace = null,
        CancellationToken cancellationToken = default)
    {
        (Options, _guard) = (options, new Guard("factor", Prepared));
        Refactor(matrix, workspace, cancellationToken);
    }

    /// <summary>The order of the matrix.</summary>
    public int Rows { [MethodImpl(Inline)] get => Prepared.Rows; }

    /// <inheritdoc cref="Rows"/>
    public int Columns { [MethodImpl(Inline)] get => Prepared.Rows; }

    /// <summary>The options that the factor was made with.</summary>
    public LaplacianOptions Options { get; private set; }

    /// <summary>The method that solves use; never <see cref="SolveMethod.Automatic"/>.</summary>
    public SolveMethod Method => Prepared.Method;

    /// <summary>Whether a direct factor has shown the matrix to have eigenvalues of both signs.</summary>
    public bool IsIndefinite => Prepared.IsIndefinite;

    /// <summary>The number of entries of U, with the diagonal and the edges to the ground.</summary>
    public long NonZeros => Prepared.NonZeros;

    Guard IGuarded.Guard => _guard;

    internal PreparedSystem<T> Prepared { [MethodImpl(Inline)] get; } = new();

    internal CsrMatrix<T> Matrix { [MethodImpl(Inline)] get => Prepared.Matrix; }

    /// <summary>
    /// Factors another matrix, or the same one with new weights, with the same options. Allocates nothing once the buffers
    /// suffice.
    /// </summary>
    /// <remarks>After a call that fails or is cancelled, the factor refuses to serve until another has finished.</remarks>
    /// <param name="matrix">A matrix as for the constructor, of any size and pattern.</param>
    /// <param name="workspace">Where the call runs.</param>
    /// <param name="cancellationToken">Checked throughout.</param>
    /// <exception cref="ArgumentException">The matrix is not as the constructor needs it.</exception>
    /// <exception cref="ObjectDisposedException">The factor is disposed.</exception>
    /// <exception cref="OperationCanceledException">The call was cancelled.</exception>
    [MethodImpl(Hot)]
    public void Refactor(CsrMatrix<T> matrix, Workspace? workspace = null, CancellationToken cancellationToken = default) =>
        Rebuild(matrix, null, workspace, cancellationToken);

    /// <summary>Applies the preconditioner: y is the solution for x with <c>UᵀU</c> in place of M. Allocates nothing.</summary>
    /// <param name="x">A vector of <see cref="Rows"/> entries, in the matrix's order.</param>
    /// <param name="y">The destination.</param>
    /// <param name="workspace">Where the call runs.</param>
    /// <exception cref="ArgumentException">A length is wrong, or y overlaps x.</exception>
    /// <exception cref="InvalidOperationException">The factor is disposed, or the last factorization did not finish.</exception>
    [MethodImpl(Hot)]
    public void Multiply(ReadOnlySpan<T> x, Span<T> y, Workspace? workspace = null)
    {
        using var read = _guard.Read();
        Require.VectorProduct(x, y, Rows, Rows);
        using Scope scope = Workspace.Enter(workspace);
        Span<Entry> vector = scope.Rent<Entry>(Rows);
        Span<double> values = MemoryMarshal.Cast<Entry, double>(vector);
        for (int i = 0; i < x.Length; i++) values[i] = Precision<T>.Widen(x[i]);

        Entry all = Entry.Equal(Entry.Zero, Entry.Zero);
        Prepared.Balance(vector, all, scope.Workspace);
        Prepared.Precondition(Prepared.HasApproximate ? SolveMethod.Approximate : Method, vector, scope.Workspace);
        Prepared.Shorten(vector, all, scope.Workspace);
        for (int i = 0; i < y.Length; i++) y[i] = Precision<T>.Of(values[i] * Prepared.Scale);
    }

    /// <summary>
    /// Returns the memory to the pool, once the calls that are using it have ended. Disposing twice is harmless.
    /// </summary>
    public void Dispose() => _guard.Close();

    /// <summary>Keeps the factor as it is until the result is disposed.</summary>
    [MethodImpl(Inline)]
    internal Guard.ReadHold Hold(CancellationToken cancellationToken = default) => _guard.Read(cancellationToken);

    [MethodImpl(Hot)]
    private void Rebuild(CsrMatrix<T> matrix, int? split, Workspace? workspace, CancellationToken cancellationToken)
    {
        using var write = _guard.Rebuild(cancellationToken);
        using var watch = Cancellation.Watch(cancellationToken);
        using var read = RequireSparse.Held(matrix);
        Options = Options with { Split = split ?? Options.Split };
        Prepared.Prepare(matrix, Options.PlanFor(matrix.Rows), Options.Method, Options.Kind, workspace);
        write.Finish();
    }
}
