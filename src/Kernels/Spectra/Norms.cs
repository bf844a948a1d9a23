namespace FastSketch.Kernels;

/// <summary>
/// Norms, effective ranks and singular values of dense matrices of <see cref="float"/> or <see cref="double"/>.
/// </summary>
/// <remarks>
/// No intermediate result overflows or underflows. A call allocates nothing once the workspace has seen the shape.
/// The norms and ranks of a zero or empty matrix are 0.
/// </remarks>
public static unsafe class Norms
{
    /// <summary>Computes the root of the sum of the squared entries. NaN and infinity pass through. Allocates nothing.</summary>
    /// <typeparam name="T"><see cref="float"/> or <see cref="double"/>.</typeparam>
    /// <param name="a">The matrix, of any shape.</param>
    [MethodImpl(Hot)]
    public static double Frobenius<T>(ReadOnlySpan2D<T> a)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        fixed (T* pin = a) return Simd.Run<T, FrobeniusKernel<T>, double>(new(new(a)));
    }

    /// <inheritdoc cref="Frobenius{T}(ReadOnlySpan2D{T})"/>
    [MethodImpl(Inline)]
    public static double Frobenius<T>(Span2D<T> a)
        where T : unmanaged, IFloatingPointIeee754<T> => Frobenius((ReadOnlySpan2D<T>)a);

    /// <summary>Computes the largest singular value.</summary>
    /// <typeparam name="T"><see cref="float"/> or <see cref="double"/>.</typeparam>
    /// <param name="a">The matrix, of any shape.</param>
    /// <param name="workspace">Scratch and threads; without one, pooled scratch and the caller's thread.</param>
    /// <param name="cancellationToken">Stops the call.</param>
    /// <exception cref="ArgumentException">An entry is NaN or infinite.</exception>
    /// <exception cref="OperationCanceledException">The call was cancelled.</exception>
    [MethodImpl(Hot)]
    public static double Spectral<T>(
        ReadOnlySpan2D<T> a, Workspace? workspace = null, CancellationToken cancellationToken = default)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        (double largest, _, double scale) = ScaledSquares(a, workspace, cancellationToken);
        return Math.Sqrt(largest) / scale;
    }

    /// <inheritdoc cref="Spectral{T}(ReadOnlySpan2D{T}, Workspace, CancellationToken)"/>
    [MethodImpl(Inline)]
    public static double Spectral<T>(
        Span2D<T> a, Workspace? workspace = null, CancellationToken cancellationToken = default)
        where T : unmanaged, IFloatingPointIeee754<T> => Spectral((ReadOnlySpan2D<T>)a, workspace, cancellationToken);

    /// <summary>Computes the Schatten norm (Σ σᵖ)^(1/p) of the singular values σ.</summary>
    /// <typeparam name="T"><see cref="float"/> or <see cref="double"/>.</typeparam>
    /// <param name="a">The matrix, of any shape.</param>
    /// <param name="p">The exponent, from 1 (the nuclear norm) to infinity (the spectral norm).</param>
    /// <param name="workspace">Scratch and threads; without one, pooled scratch and the caller's thread.</param>
    /// <param name="cancellationToken">Stops the call.</param>
    /// <exception cref="ArgumentException">An entry is NaN or infinite, or p is below 1.</exception>
    /// <exception cref="OperationCanceledException">The call was cancelled.</exception>
    [MethodImpl(Hot)]
    public static double Schatten<T>(
        ReadOnlySpan2D<T> a, double p, Workspace? workspace = null, CancellationToken cancellationToken = default)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        if (!(p >= 1)) Require.ThrowRange(nameof(p), p, "at least 1");
        if (double.IsInfinity(p)) return Spectral(a, workspace, cancellationToken);

        using Scope scope = Workspace.Enter(workspace);
        Span<T> values = scope.Rent<T>(Math.Min(a.Height, a.Width));
        double scale = Precision<T>.Widen(ScaledSingularValues(a, values, scope.Workspace, cancellationToken));
        if (values.IsEmpty || values[0] == T.Zero) return 0;

        double largest = Precision<T>.Widen(values[0]), sum = 0;
        foreach (T value in values) sum += Math.Pow(Precision<T>.Widen(value) / largest, p);
        return Math.Pow(sum, 1 / p) * largest / scale;
    }

    /// <inheritdoc cref="Schatten{T}(ReadOnlySpan2D{T}, double, Workspace, CancellationToken)"/>
    [MethodImpl(Inline)]
    public static double Schatten<T>(
        Span2D<T> a, double p, Workspace? workspace = null, CancellationToken cancellationToken = default)
        where T : unmanaged, IFloatingPointIeee754<T> => Schatten((ReadOnlySpan2D<T>)a, p, workspace, cancellationToken);

    /// <summary>Computes the sum of the singular values.</summary>
    /// <typeparam name="T"><see cref="float"/> or <see cref="double"/>.</typeparam>
    /// <param name="a">The matrix, of any shape.</param>
    /// <param name="workspace">Scratch and threads; without one, pooled scratch and the caller's thread.</param>
    /// <param name="cancellationToken">Stops the call.</param>
    /// <exception cref="ArgumentException">An entry is NaN or infinite.</exception>
    /// <exception cref="OperationCanceledException">The call was cancelled.</exception>
    [MethodImpl(Hot)]
    public static double Nuclear<T>(
        ReadOnlySpan2D<T> a, Workspace? workspace = null, CancellationToken cancellationToken = default)
        where T : unmanaged, IFloatingPointIeee754<T> => Schatten(a, 1, workspace, cancellationToken);

    /// <inheritdoc cref="Nuclear{T}(ReadOnlySpan2D{T}, Workspace, CancellationToken)"/>
    [MethodImpl(Inline)]
    public static double Nuclear<T>(
        Span2D<T> a, Workspace? workspace = null, CancellationToken cancellationToken = default)
        where T : unmanaged, IFloatingPointIeee754<T> => Nuclear((ReadOnlySpan2D<T>)a, workspace, cancellationToken);

    /// <summary>Computes ‖a‖F² / ‖a‖², which lies between 1 and the rank.</summary>
    /// <typeparam name="T"><see cref="float"/> or <see cref="double"/>.</typeparam>
    /// <param name="a">The matrix, of any shape.</param>
    /// <param name="workspace">Scratch and threads; without one, pooled scratch and the caller's thread.</param>
    /// <param name="cancellationToken">Stops the call.</param>
    /// <exception cref="ArgumentException">An entry is NaN or infinite.</exception>
    /// <exception cref="OperationCanceledException">The call was cancelled.</exception>
    [MethodImpl(Hot)]
    public static double StableRank<T>(
        ReadOnlySpan2D<T> a, Workspace? workspace = null, CancellationToken cancellationToken = default)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        (double largest, double sum, _) = ScaledSquares(a, workspace, cancellationToken);
        return largest == 0 ? 0 : Math.Clamp(sum / largest, 1, Math.Min(a.Height, a.Width));
    }

    /// <inheritdoc cref="StableRank{T}(ReadOnlySpan2D{T}, Workspace, CancellationToken)"/>
    [MethodImpl(Inline)]
    public static double StableRank<T>(
        Span2D<T> a, Workspace? workspace = null, CancellationToken cancellationToken = default)
        where T : unmanaged, IFloatingPointIeee754<T> => StableRank((ReadOnlySpan2D<T>)a, workspace, cancellationToken);

    /// <summary>Computes tr a / ‖a‖ of a positive semidefinite matrix, which lies between 1 and the rank.</summary>
    /// <typeparam name="T"><see cref="float"/> or <see cref="double"/>.</typeparam>
    /// <param name="a">The matrix, n × n. Only its lower triangle is read.</param>
    /// <param name="workspace">Scratch and threads; without one, pooled scratch and the caller's thread.</param>
    /// <param name="cancellationToken">Stops the call.</param>
    /// <exception cref="ArgumentException">The matrix is not square, not finite, or has an eigenvalue below −√ε‖a‖.</exception>
    /// <exception cref="OperationCanceledException">The call was cancelled.</exception>
    [MethodImpl(Hot)]
    public static double IntrinsicDimension<T>(
        ReadOnlySpan2D<T> a, Workspace? workspace = null, CancellationToken cancellationToken = default)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        Require.Square(a);
        using Scope scope = Workspace.Enter(workspace);
        Span<T> values = scope.Rent<T>(a.Height);
        double scale = Precision<T>.Widen(SymmetricEigen.Solve(a, values, default, scope.Workspace, cancellationToken));
        double norm = Precision<T>.Widen(Vectors.MaxAbs<T>(values)), dimension = 0;
        if (norm == 0) return 0;

        // A matrix that was summed from many terms is semidefinite only roughly, and a trace does not mind.
        double smallest = Precision<T>.Widen(values[0]);
        if (smallest < -Math.Sqrt(Precision<T>.Widen(Precision<T>.Epsilon)) * norm)
        {
            FormattableString message = $"a has the eigenvalue {smallest / scale}, but must be positive semidefinite.";
            throw new ArgumentException(FormattableString.Invariant(message), nameof(a));
        }

        for (int i = 0; i < a.Height; i++) dimension += Precision<T>.Widen(a[i, i]) * scale / norm;
        return Math.Clamp(dimension, 1, a.Height);
    }

    /// <inheritdoc cref="IntrinsicDimension{T}(ReadOnlySpan2D{T}, Workspace, CancellationToken)"/>
    [MethodImpl(Inline)]
    public static double IntrinsicDimension<T>(
        Span2D<T> a, Workspace? workspace = null, CancellationToken cancellationToken = default)
        where T : unmanaged, IFloatingPointIeee754<T> => IntrinsicDimension((ReadOnlySpan2D<T>)a, workspace, cancellationToken);

    /// <summary>Computes the singular values, each to a few rounding errors of the largest.</summary>
    /// <typeparam name="T"><see cref="float"/> or <see cref="double"/>.</typeparam>
    /// <param name="a">The matrix, m × n.</param>
    /// <param name="values">Receives the min(m, n) singular values, descending.</param>
    /// <param name="workspace">Scratch and threads; without one, pooled scratch and the caller's thread.</param>
    /// <param name="cancellationToken">Stops the call.</param>
    /// <exception cref="ArgumentException">
    /// The length does not fit, the arguments overlap, or an entry is NaN or infinite.
    /// </exception>
    /// <exception cref="OperationCanceledException">The call was cancelled.</exception>
    [MethodImpl(Hot)]
    public static void SingularValues<T>(
        ReadOnlySpan2D<T> a, Span<T> values, Workspace? workspace = null, CancellationToken cancellationToken = default)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        Require.Length<T>(values, Math.Min(a.Height, a.Width));
        Require.Disjoint<T>(values.AsRow(), a, nameof(values));
        Vectors.Scale(T.One / ScaledSingularValues(a, values, workspace, cancellationToken), values, values);
    }

    // The singular values of scale·a; returns the scale.
    [MethodImpl(Hot)]
    private static T ScaledSingularValues<T>(
        ReadOnlySpan2D<T> a, Span<T> values, Workspace? workspace, CancellationToken cancellationToken)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        using var watch = Cancellation.Watch(cancellationToken);
        fixed (T* pinA = a, pinValues = values)
            return Simd.Run<T, SingularKernel<T>, T>(new(new(a), pinValues, workspace, cancellationToken));
    }

    // The largest squared singular value of scale·a, and the sum of all. The Gram matrix blurs only the small ones.
    [MethodImpl(Hot)]
    private static (double Largest, double Sum, double Scale) ScaledSquares<T>(
        ReadOnlySpan2D<T> a, Workspace? workspace, CancellationToken cancellationToken)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        using var watch = Cancellation.Watch(cancellationToken);
        using Scope scope = Workspace.Enter(workspace);
        int order = Math.Min(a.Height, a.Width);
        if (order == 0) return (0, 0, 1);

        Span2D<T> gram = scope.RentMatrix<T>(order, order);
        T scale;
        fixed (T* pin = a) scale = ScaledGram.Form(new(a), new MatrixView<T>(gram), scope.Workspace, cancellationToken);
        Span<T> squares = scope.Rent<T>(order);
        SymmetricEigen.Values(gram, squares, scope.Workspace, cancellationToken);
        double sum = 0;
        for (int i = 0; i < order; i++) sum += Precision<T>.Widen(gram[i, i]);
        return (Precision<T>.Widen(squares[^1]), sum, Precision<T>.Widen(scale));
    }

    [method: MethodImpl(Inline)]
    private readonly struct SingularKernel<T>(
        MatrixView<T> a, T* values, Workspace? workspace, CancellationToken cancellationToken) : ISimdKernel<T, T>
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        [MethodImpl(Inline)]
        public T Run<V>() where V : unmanaged, IVector<V, T> =>
            SingularSolver<T, V>.Solve(a, values, workspace, cancellationToken);
    }

    [method: MethodImpl(Inline)]
    private readonly struct FrobeniusKernel<T>(MatrixView<T> a) : ISimdKernel<T, double>
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        // For rows up to this length a root and two divisions would cost more than the row.
        private const int ShortRow = 256;

        [MethodImpl(Hot)]
        public double Run<V>() where V : unmanaged, IVector<V, T>
        {
            if (a.Columns > ShortRow) return FromRowNorms<V>();
            double sum = 0;
            Poller poller = default;
            for (nint i = 0; i < a.Rows; i++)
            {
                poller.CountRow(a.Columns);
                sum += Precision<T>.Widen(VectorLoops<T, V>.Dot(a.Row(i), a.Row(i), a.Columns));
            }

            bool inRange = sum > Precision<T>.Widen(Precision<T>.TinySquare) * a.Rows && double.IsFinite(sum);
            return inRange ? Math.Sqrt(sum) : FromRowNorms<V>();
        }

        // Keeps the norm so far as largest · √sum.
        [MethodImpl(Hot)]
        private double FromRowNorms<V>() where V : unmanaged, IVector<V, T>
        {
            double largest = 0, sum = 0;
            Poller poller = default;
            for (nint i = 0; i < a.Rows; i++)
            {
                poller.CountRow(a.Columns);
                double norm = VectorLoops<T, V>.Norm(a.Row(i), a.Columns);
                if (double.IsNaN(norm)) return norm;
                if (norm > largest) (sum, largest) = (1 + (sum * (largest / norm) * (largest / norm)), norm);
                else if (norm > 0 && double.IsFinite(norm)) sum += norm / largest * (norm / largest);
            }

            return largest * Math.Sqrt(sum);
        }
    }
}
