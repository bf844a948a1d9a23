using FastSketch.Sparse;

namespace FastSketch.Algorithms;

/// <summary>Bounds the spectral error of any approximation after the fact, from products with vectors alone.</summary>
/// <remarks>
/// The approximation may come from anywhere, as long as it does not depend on the seed. The products are rounded, so an error
/// near ε‖a‖‖b‖ is measured only roughly. Scratch is a few vectors, and with a workspace a call allocates nothing after the
/// first of its shape.
/// </remarks>
public static class ErrorCertificate
{
    private const double DefaultTolerance = 0.5;

    /// <summary>Bounds ‖a·b − approximation‖ without forming the product.</summary>
    /// <remarks>For aᵀ·a, pass a twice: each step then reads it once.</remarks>
    /// <typeparam name="T"><see cref="float"/> or <see cref="double"/>.</typeparam>
    /// <param name="a">The left operand.</param>
    /// <param name="b">The right operand.</param>
    /// <param name="approximation">What stands for their product.</param>
    /// <param name="failureProbability">The chance, over the seed, that the bound is below the error.</param>
    /// <param name="seed">Fixes the starting vector.</param>
    /// <param name="transpose">Which operands are transposed.</param>
    /// <param name="tolerance">The run stops once the bound is at most 1 + tolerance times the error: 1e-4 to 1e4.</param>
    /// <param name="workspace">Scratch and threads; without one, pooled scratch and the caller's thread.</param>
    /// <param name="cancellationToken">Stops the call.</param>
    /// <exception cref="ArgumentException">
    /// The shapes do not fit, a number is out of range, or an entry or a product is not finite.
    /// </exception>
    /// <exception cref="OperationCanceledException">The call was cancelled.</exception>
    [MethodImpl(Hot)]
    public static CertificateResult OfProduct<T>(
        ReadOnlySpan2D<T> a, ReadOnlySpan2D<T> b, ReadOnlySpan2D<T> approximation, double failureProbability,
        long seed, Transpose transpose = Transpose.None, double tolerance = DefaultTolerance,
        Workspace? workspace = null, CancellationToken cancellationToken = default)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        using var watch = Cancellation.Watch(cancellationToken);
        var certifier = new Certifier(failureProbability, seed, tolerance);
        var product = new ProductOperator<T, DenseOperator<T>>(new(a), new(b), transpose);
        product.RequireFit(approximation);
        bool gram = a == b && transpose is Transpose.A or Transpose.B;
        CertificateResult? certificate = transpose == Transpose.A
            ? Against(new ChainedOperator<T>(a, b), gram, approximation, certifier, workspace, cancellationToken)
            : Against(product, gram, approximation, certifier, workspace, cancellationToken);
        if (certificate is not null) return certificate.Value;

        // A bad entry spoils the first product, so the operands are searched only now.
        Require.Finite(a);
        Require.Finite(b);
        throw NotFinite(nameof(a));
    }

    /// <inheritdoc cref="OfProduct{T}(ReadOnlySpan2D{T}, ReadOnlySpan2D{T}, ReadOnlySpan2D{T}, double, long, Transpose,
    /// double, Workspace, CancellationToken)"/>
    [MethodImpl(Inline)]
    public static CertificateResult OfProduct<T>(
        Span2D<T> a, Span2D<T> b, Span2D<T> approximation, double failureProbability,
        long seed, Transpose transpose = Transpose.None, double tolerance = DefaultTolerance,
        Workspace? workspace = null, CancellationToken cancellationToken = default)
        where T : unmanaged, IFloatingPointIeee754<T> =>
        OfProduct(
            (ReadOnlySpan2D<T>)a, b, approximation, failureProbability, seed, transpose, tolerance, workspace, cancellationToken);

    /// <summary>Bounds ‖a·b − approximation‖ for sparse operands or other operators, without forming the product.</summary>
    /// <inheritdoc cref="OfProduct{T}(Span2D{T}, Span2D{T}, Span2D{T}, double, long, Transpose,
    /// double, Workspace, CancellationToken)"/>
    [MethodImpl(Hot)]
    public static CertificateResult OfProduct<T>(
        ITransposableOperator<T> a, ITransposableOperator<T> b, ReadOnlySpan2D<T> approximation, double failureProbability,
        long seed, Transpose transpose = Transpose.None, double tolerance = DefaultTolerance,
        Workspace? workspace = null, CancellationToken cancellationToken = default)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        ArgumentNullException.ThrowIfNull(a);
        ArgumentNullException.ThrowIfNull(b);
        using var watch = Cancellation.Watch(cancellationToken);
        using var read = Guard.Read(Holds.GuardsOf(ref a).First, Holds.GuardsOf(ref b).First, cancellationToken);
        var certifier = new Certifier(failureProbability, seed, tolerance);
        var product = new ProductOperator<T, ITransposableOperator<T>>(a, b, transpose);
        product.RequireFit(approximation);
        bool gram = a == b && transpose is Transpose.A or Transpose.B;
        if (Against(product, gram, approximation, certifier, workspace, cancellationToken) is { } certificate) return certificate;

        if (a is CsrMatrix<T> sparseA) RequireSparse.Finite(sparseA, nameof(a));
        if (b is CsrMatrix<T> sparseB) RequireSparse.Finite(sparseB, nameof(b));
        throw NotFinite(nameof(a));
    }

    /// <summary>
    /// Bounds the norm of an error that is given as an operator, as <c>Operators.Difference</c> makes one for two matrices.
    /// </summary>
    /// <typeparam name="T"><see cref="float"/> or <see cref="double"/>.</typeparam>
    /// <typeparam name="TOperator">The type of the operator: a class, a struct or a ref struct.</typeparam>
    /// <param name="error">The exact matrix less its approximation.</param>
    /// <param name="failureProbability">The chance, over the seed, that the bound is below the error.</param>
    /// <param name="seed">Fixes the starting vector.</param>
    /// <param name="tolerance">The run stops once the bound is at most 1 + tolerance times the error: 1e-4 to 1e4.</param>
    /// <param name="workspace">Scratch and threads; without one, pooled scratch and the caller's thread.</param>
    /// <param name="cancellationToken">Stops the call.</param>
    /// <exception cref="ArgumentException">A number is out of range, or a product is not finite.</exception>
    /// <exception cref="OperationCanceledException">The call was cancelled.</exception>
    [MethodImpl(Hot)]
    public static CertificateResult Of<T, TOperator>(
        TOperator error, double failureProbability, long seed, double tolerance = DefaultTolerance,
        Workspace? workspace = null, CancellationToken cancellationToken = default)
        where T : unmanaged, IFloatingPointIeee754<T>
        where TOperator : ITransposableOperator<T>, allows ref struct
    {
        using var watch = Cancellation.Watch(cancellationToken);
        using var read = Holds.Read(ref error, cancellationToken);
        Require.Operator<T, TOperator>(ref error);
        var certifier = new Certifier(failureProbability, seed, tolerance);
        return certifier.Run<T, TOperator>(error, symmetric: false, workspace, cancellationToken)
            ?? throw NotFinite(nameof(error));
    }

    /// <inheritdoc cref="Of{T, TOperator}"/>
    [MethodImpl(Inline)]
    public static CertificateResult Of<T>(
        ITransposableOperator<T> error, double failureProbability, long seed, double tolerance = DefaultTolerance,
        Workspace? workspace = null, CancellationToken cancellationToken = default)
        where T : unmanaged, IFloatingPointIeee754<T> =>
        Of<T, ITransposableOperator<T>>(error, failureProbability, seed, tolerance, workspace, cancellationToken);

    /// <inheritdoc cref="Of{T, TOperator}"/>
    [MethodImpl(Inline)]
    public static CertificateResult Of<T>(
        DenseOperator<T> error, double failureProbability, long seed, double tolerance = DefaultTolerance,
        Workspace? workspace = null, CancellationToken cancellationToken = default)
        where T : unmanaged, IFloatingPointIeee754<T> =>
        Of<T, DenseOperator<T>>(error, failureProbability, seed, tolerance, workspace, cancellationToken);

    /// <inheritdoc cref="Of{T, TOperator}"/>
    [MethodImpl(Inline)]
    public static CertificateResult Of<T, TLeft, TRight>(
        DifferenceOperator<T, TLeft, TRight> error, double failureProbability, long seed, double tolerance = DefaultTolerance,
        Workspace? workspace = null, CancellationToken cancellationToken = default)
        where T : unmanaged, IFloatingPointIeee754<T>
        where TLeft : ITransposableOperator<T>, allows ref struct
        where TRight : ITransposableOperator<T>, allows ref struct =>
        Of<T, DifferenceOperator<T, TLeft, TRight>>(error, failureProbability, seed, tolerance, workspace, cancellationToken);

    [MethodImpl(Hot)]
    private static CertificateResult? Against<T, TProduct>(
        TProduct product, bool gram, ReadOnlySpan2D<T> approximation, Certifier certifier,
        Workspace? workspace, CancellationToken cancellationToken)
        where T : unmanaged, IFloatingPointIeee754<T>
        where TProduct : ITransposableOperator<T>, allows ref struct
    {
        Require.Finite(approximation);
        bool symmetric = gram && SmallMatrix.IsExactlySymmetric(approximation);
        return certifier.Run<T, DifferenceOperator<T, TProduct, DenseOperator<T>>>(
            new(product, new(approximation)), symmetric, workspace, cancellationToken);
    }

    private static ArgumentException NotFinite(string name) =>
        new($"A product of {name} with a unit vector is not finite: an entry is NaN or infinite, or the result overflows.", name);
}
