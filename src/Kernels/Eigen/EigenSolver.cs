namespace FastSketch.Kernels;

/// <summary>The symmetric eigenproblem: scale, reduce to tridiagonal form, solve that, transform back.</summary>
internal static unsafe class EigenSolver<T, V>
    where T : unmanaged, IFloatingPointIeee754<T>
    where V : unmanaged, IVector<V, T>
{
    /// <summary>
    /// Solves on pinned operands of checked shapes; empty <paramref name="vectors"/> ask for values alone. The values are those
    /// of scale·a, for the power of two that is returned.
    /// </summary>
    [MethodImpl(Hot)]
    public static T Solve(
        in MatrixView<T> a, T* values, in MatrixView<T> vectors, Workspace? workspace, CancellationToken cancellationToken)
    {
        using Scope scope = Workspace.Enter(workspace);
        cancellationToken.ThrowIfCancellationRequested();
        if (a.Rows == 0) return T.One;

        // With the largest entry near 1 no square overflows, and one that underflows does not matter.
        T scale = Precision<T>.UnitScale(Magnitudes.LargestInLower(a, nameof(a)));
        if (vectors.Rows == 0) Values(a, scale, values, scope, cancellationToken);
        else Decompose(a, scale, values, vectors, scope, cancellationToken);
        return scale;
    }

    // Two stages pay once the triangle has outgrown the second-level cache by far, unless narrow vectors hide the wait for
    // memory. They would double the work of transforming eigenvectors back, so only values take them.
    [MethodImpl(Inline)]
    private static bool TakesTwoStages(nint n) => sizeof(V) >= 32 && n >= (Precision<T>.IsDouble ? 1100 : 1700);

    [MethodImpl(Hot)]
    private static void Values(in MatrixView<T> a, T scale, T* values, Scope scope, CancellationToken cancellationToken)
    {
        nint n = a.Rows;
        T* e = scope.RentPointer<T>(2 * n);
        if (TakesTwoStages(n))
        {
            var band = new Band<T, V>(n, scope);
            BandReduction<T, V>.Run(a, scale, band, scope.Workspace, cancellationToken);
            band.Tridiagonalize(values, e, cancellationToken);
        }
        else
        {
            Tridiagonalization<T, V>.Run(new(a, scale, scope), values, e, tau: e + n, scope, cancellationToken);
        }

        SturmSolver<T, V>.Solve(values, e, n, scope);
    }

    [MethodImpl(Hot)]
    private static void Decompose(
        in MatrixView<T> a, T scale, T* values, in MatrixView<T> vectors, Scope scope, CancellationToken cancellationToken)
    {
        nint n = a.Rows, stride = Scratch<T>.Stride(n);
        var packed = new PackedSymmetric<T, V>(a, scale, scope);
        T* d = scope.RentPointer<T>(4 * stride), e = d + stride, tau = e + stride;
        int* order = (int*)(tau + stride);
        Tridiagonalization<T, V>.Run(packed, d, e, tau, scope, cancellationToken);

        MatrixView<T> z = Scratch<T>.Matrix(n, n, scope);
        Scratch<T>.Clear(z);
        DivideAndConquer<T, V>.Solve(d, e, order, z, spare: vectors, scope.Workspace, cancellationToken);
        BackTransformation<T, V>.Run(packed, tau, z, order, vectors, scope, cancellationToken);
        for (nint i = 0; i < n; i++) values[i] = d[order[i]];
    }
}
