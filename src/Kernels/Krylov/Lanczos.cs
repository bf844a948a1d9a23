namespace FastSketch.Kernels;

/// <summary>A few extreme eigenpairs, or the spectral norm, of an operator that is known only by its products.</summary>
/// <remarks>
/// <para>
/// The method is thick-restart Lanczos with full reorthogonalization. A repeated eigenvalue is returned as often as it occurs:
/// after the first run, others from fresh random starts look for further copies, and for values that it passed over.
/// </para>
/// <para>
/// Scratch holds k + <see cref="EigenOptions.BasisSize"/> + 5 vectors. With a workspace, a call that is repeated allocates
/// nothing. If the iterations run out, the best pairs so far are returned and the result says so.
/// </para>
/// </remarks>
public static partial class Lanczos
{
    /// <summary>Computes the k eigenvalues at one end of the spectrum.</summary>
    /// <typeparam name="T"><see cref="float"/> or <see cref="double"/>.</typeparam>
    /// <typeparam name="TOperator">The type of the operator: a class, a struct or a ref struct.</typeparam>
    /// <param name="a">A symmetric operator. Symmetry is not checked: without it the result does not converge.</param>
    /// <param name="values">Receives the eigenvalues, from the chosen end inwards. Its length says how many are wanted.</param>
    /// <param name="end">Which eigenvalues are wanted.</param>
    /// <param name="options">The tolerance, the limits and the seed.</param>
    /// <param name="workspace">Scratch and threads; without one, pooled scratch and the caller's thread.</param>
    /// <param name="cancellationToken">Checked before each product.</param>
    /// <exception cref="ArgumentException">A shape or an option does not fit, or a product is not finite.</exception>
    /// <exception cref="OperationCanceledException">The token was cancelled.</exception>
    [MethodImpl(Hot)]
    public static EigenResult Eigenvalues<T, TOperator>(
        TOperator a, Span<T> values, SpectrumEnd end = SpectrumEnd.Largest, EigenOptions options = default,
        Workspace? workspace = null, CancellationToken cancellationToken = default)
        where T : unmanaged, IFloatingPointIeee754<T>
        where TOperator : ILinearOperator<T>, allows ref struct
    {
        using var hold = Holds.Read(ref a, cancellationToken);
        RequireProblem<T, TOperator>(ref a, values.Length, end);
        return Solve(a, values, default, [], end, options, workspace, cancellationToken);
    }

    /// <summary>Computes the k eigenvalues at one end of the spectrum, and their eigenvectors.</summary>
    /// <typeparam name="T"><see cref="float"/> or <see cref="double"/>.</typeparam>
    /// <typeparam name="TOperator">The type of the operator: a class, a struct or a ref struct.</typeparam>
    /// <param name="a">A symmetric operator. Symmetry is not checked: without it the result does not converge.</param>
    /// <param name="values">Receives the eigenvalues, from the chosen end inwards. Its length says how many are wanted.</param>
    /// <param name="vectors">Receives orthonormal eigenvectors as its columns: n × k.</param>
    /// <param name="end">Which eigenvalues are wanted.</param>
    /// <param name="options">The tolerance, the limits and the seed.</param>
    /// <param name="workspace">Scratch and threads; without one, pooled scratch and the caller's thread.</param>
    /// <param name="cancellationToken">Checked before each product.</param>
    /// <exception cref="ArgumentException">A shape or an option does not fit, or a product is not finite.</exception>
    /// <exception cref="OperationCanceledException">The token was cancelled.</exception>
    [MethodImpl(Inline)]
    public static EigenResult Eigenpairs<T, TOperator>(
        TOperator a, Span<T> values, Span2D<T> vectors, SpectrumEnd end = SpectrumEnd.Largest, EigenOptions options = default,
        Workspace? workspace = null, CancellationToken cancellationToken = default)
        where T : unmanaged, IFloatingPointIeee754<T>
        where TOperator : ILinearOperator<T>, allows ref struct =>
        Eigenpairs(a, values, vectors, [], end, options, workspace, cancellationToken);

    /// <summary>
    /// Computes the k eigenvalues at one end of the spectrum, their eigenvectors, and the residual of each pair.
    /// </summary>
    /// <typeparam name="T"><see cref="float"/> or <see cref="double"/>.</typeparam>
    /// <typeparam name="TOperator">The type of the operator: a class, a struct or a ref struct.</typeparam>
    /// <param name="a">A symmetric operator. Symmetry is not checked: without it the result does not converge.</param>
    /// <param name="values">Receives the eigenvalues, from the chosen end inwards. Its length says how many are wanted.</param>
    /// <param name="vectors">Receives orthonormal eigenvectors as its columns: n × k.</param>
    /// <param name="residuals">Receives ‖Av − λv‖ for each pair. An eigenvalue of A lies within that distance of λ.</param>
    /// <param name="end">Which eigenvalues are wanted.</param>
    /// <param name="options">The tolerance, the limits and the seed.</param>
    /// <param name="workspace">Scratch and threads; without one, pooled scratch and the caller's thread.</param>
    /// <param name="cancellationToken">Checked before each product.</param>
    /// <exception cref="ArgumentException">A shape or an option does not fit, or a product is not finite.</exception>
    /// <exception cref="OperationCanceledException">The token was cancelled.</exception>
    [MethodImpl(Hot)]
    public static EigenResult Eigenpairs<T, TOperator>(
        TOperator a, Span<T> values, Span2D<T> vectors, Span<T> residuals,
        SpectrumEnd end = SpectrumEnd.Largest, EigenOptions options = default,
        Workspace? workspace = null, CancellationToken cancellationToken = default)
        where T : unmanaged, IFloatingPointIeee754<T>
        where TOperator : ILinearOperator<T>, allows ref struct
    {
        using var hold = Holds.Read(ref a, cancellationToken);
        RequireProblem<T, TOperator>(ref a, values.Length, end);
        Require.Shape<T>(vectors, a.Rows, values.Length);
        if (!residuals.IsEmpty) Require.Length(residuals, values.Length);
        Require.Disjoint<T>(vectors, values.AsRow(), otherName: nameof(values));
        Require.Disjoint<T>(vectors, residuals.AsRow(), otherName: nameof(residuals));
        Require.Disjoint(residuals, values);
        return Solve(a, values, vectors, residuals, end, options, workspace, cancellationToken);
    }

    /// <summary>Solves a problem that is checked. The vectors and the residuals may be empty.</summary>
    [MethodImpl(Hot)]
    internal static EigenResult Solve<T, TOperator>(
        TOperator a, Span<T> values, Span2D<T> vectors, Span<T> residuals, SpectrumEnd end, EigenOptions options,
        Workspace? workspace, CancellationToken cancellationToken)
        where T : unmanaged, IFloatingPointIeee754<T>
        where TOperator : ILinearOperator<T>, allows ref struct
    {
        if (typeof(TOperator) == typeof(DenseOperator<T>))
        {
            ReadOnlySpan2D<T> matrix = Unsafe.As<TOperator, DenseOperator<T>>(ref a).Matrix;
            Require.Disjoint<T>(values.AsRow(), matrix, nameof(values), nameof(a));
            Require.Disjoint<T>(residuals.AsRow(), matrix, nameof(residuals), nameof(a));
            Require.Disjoint<T>(vectors, matrix, otherName: nameof(a));
        }

        using var watch = Cancellation.Watch(cancellationToken);
        using Scope scope = Workspace.Enter(workspace);
        if (values.IsEmpty) return new EigenResult { Converged = true };
        var search = new ThickRestart<T, TOperator>(a, values.Length, end, options, scope);
        EigenResult result = search.Solve(residuals);
        for (int i = 0; i < values.Length; i++) values[i] = Precision<T>.Of(search.Values[i]);
        if (!vectors.IsEmpty) Matrices.Transpose<T>(search.Eigenvectors, vectors);
        return result;
    }

    [MethodImpl(Hot)]
    private static void RequireProblem<T, TOperator>(ref TOperator a, int values, SpectrumEnd end)
        where T : unmanaged, IFloatingPointIeee754<T>
        where TOperator : ILinearOperator<T>, allows ref struct
    {
        int order = Require.SquareOperator<T, TOperator>(ref a);
        if (values > order)
            throw new ArgumentException($"values has {values} entries, but a has only {order} eigenvalues.", nameof(values));
        if ((uint)end > (uint)SpectrumEnd.LargestMagnitude)
            Require.ThrowRange(nameof(end), (int)end, "Largest, Smallest or LargestMagnitude");
    }
}
