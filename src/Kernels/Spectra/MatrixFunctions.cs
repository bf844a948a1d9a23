using System.Diagnostics.CodeAnalysis;

namespace FastSketch.Kernels;

/// <summary>Functions of a symmetric matrix: <c>f(a) = V·diag(f(λ))·Vᵀ</c> for <c>a = V·diag(λ)·Vᵀ</c>.</summary>
/// <remarks>
/// A call allocates nothing once the workspace has seen the order, and one that is refused has written nothing.
/// For several functions of one matrix, use <see cref="SymmetricEigen.Decompose"/> and <c>Compose</c>.
/// </remarks>
public static partial class MatrixFunctions
{
    private enum Function
    {
        Exp,
        Abs,
        Custom,
    }

    /// <summary>Computes the exponential of a symmetric matrix.</summary>
    /// <typeparam name="T"><see cref="float"/> or <see cref="double"/>.</typeparam>
    /// <param name="a">The matrix, n × n. Only its lower triangle is read.</param>
    /// <param name="destination">Receives the result, n × n. Both triangles are filled.</param>
    /// <param name="workspace">Scratch and threads; without one, pooled scratch and the caller's thread.</param>
    /// <param name="cancellationToken">Stops the call and leaves the destination undefined.</param>
    /// <exception cref="ArgumentException">
    /// The shapes do not fit, the arguments overlap, an entry or an eigenvalue is not finite, or the exponential overflows.
    /// </exception>
    /// <exception cref="OperationCanceledException">The call was cancelled.</exception>
    [MethodImpl(Inline)]
    public static void Exp<T>(
        ReadOnlySpan2D<T> a, Span2D<T> destination, Workspace? workspace = null, CancellationToken cancellationToken = default)
        where T : unmanaged, IFloatingPointIeee754<T> =>
        Evaluate(a, destination, Function.Exp, null, workspace, cancellationToken);

    /// <summary>Computes the absolute value, the semidefinite square root of a².</summary>
    /// <typeparam name="T"><see cref="float"/> or <see cref="double"/>.</typeparam>
    /// <param name="a">The matrix, n × n. Only its lower triangle is read.</param>
    /// <param name="destination">Receives the result, n × n. Both triangles are filled.</param>
    /// <param name="workspace">Scratch and threads; without one, pooled scratch and the caller's thread.</param>
    /// <param name="cancellationToken">Stops the call and leaves the destination undefined.</param>
    /// <exception cref="ArgumentException">
    /// The shapes do not fit, the arguments overlap, or an entry or an eigenvalue is not finite.
    /// </exception>
    /// <exception cref="OperationCanceledException">The call was cancelled.</exception>
    [MethodImpl(Inline)]
    public static void Abs<T>(
        ReadOnlySpan2D<T> a, Span2D<T> destination, Workspace? workspace = null, CancellationToken cancellationToken = default)
        where T : unmanaged, IFloatingPointIeee754<T> =>
        Evaluate(a, destination, Function.Abs, null, workspace, cancellationToken);

    /// <summary>Computes a caller's own function of a symmetric matrix.</summary>
    /// <typeparam name="T"><see cref="float"/> or <see cref="double"/>.</typeparam>
    /// <param name="a">The matrix, n × n. Only its lower triangle is read.</param>
    /// <param name="destination">Receives the result, n × n. Both triangles are filled.</param>
    /// <param name="function">Called once for each eigenvalue, in ascending order, on the caller's thread.</param>
    /// <param name="workspace">Scratch and threads; without one, pooled scratch and the caller's thread.</param>
    /// <param name="cancellationToken">Stops the call and leaves the destination undefined.</param>
    /// <exception cref="ArgumentException">
    /// The shapes do not fit, the arguments overlap, an entry or an eigenvalue is not finite, or a value of the function is not.
    /// </exception>
    /// <exception cref="OperationCanceledException">The call was cancelled.</exception>
    [MethodImpl(Inline)]
    public static void Apply<T>(
        ReadOnlySpan2D<T> a, Span2D<T> destination, Func<T, T> function,
        Workspace? workspace = null, CancellationToken cancellationToken = default)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        ArgumentNullException.ThrowIfNull(function);
        Evaluate(a, destination, Function.Custom, function, workspace, cancellationToken);
    }

    [MethodImpl(Inline)]
    internal static void RequireShapes<T>(in ReadOnlySpan2D<T> a, in Span2D<T> destination)
    {
        Require.Square(a);
        Require.Shape<T>(destination, a.Height, a.Height);
        Require.Disjoint<T>(destination, a);
    }

    [DoesNotReturn]
    internal static void ThrowBeyondRange<T>(string name = "a") =>
        throw new ArgumentException($"{name} has an eigenvalue beyond the range of {typeof(T).Name}; scale it down.", name);

    [MethodImpl(Hot)]
    private static void Evaluate<T>(
        ReadOnlySpan2D<T> a, Span2D<T> destination, Function kind, Func<T, T>? function,
        Workspace? workspace, CancellationToken cancellationToken)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        RequireShapes(a, destination);
        using var watch = Cancellation.Watch(cancellationToken);
        using Scope scope = Workspace.Enter(workspace);
        Span<T> values = scope.Rent<T>(a.Height);
        Span2D<T> vectors = scope.RentMatrix<T>(a.Height, a.Height);
        SymmetricEigen.Decompose(a, values, vectors, scope.Workspace, cancellationToken);
        if (Vectors.IndexOfNonFinite<T>(values) >= 0) ThrowBeyondRange<T>();

        foreach (ref T value in values)
        {
            T image = kind switch
            {
                Function.Exp => T.Exp(value),
                Function.Abs => T.Abs(value),
                _ => function!(value),
            };
            if (!T.IsFinite(image)) ThrowDomain(kind, value, image, kind == Function.Custom ? nameof(function) : nameof(a));
            value = image;
        }

        SymmetricEigen.Compose<T>(values, vectors, destination, scope.Workspace);
    }

    [DoesNotReturn]
    private static void ThrowDomain<T>(Function kind, T eigenvalue, T image, string name)
    {
        FormattableString cause = kind == Function.Custom
            ? $"where the function is {image}; its values must be finite"
            : (FormattableString)$"where {kind} overflows";
        throw new ArgumentException(FormattableString.Invariant($"a has the eigenvalue {eigenvalue}, {cause}."), name);
    }
}
