using FastSketch.Sparse;

namespace FastSketch.Algorithms;

/// <summary>The norms of one operand: of its terms, and of the whole.</summary>
internal readonly ref struct OperandNorms
{
    private const int PowerSteps = 3;

    public readonly ReadOnlySpan<double> Terms;

    /// <summary>Not finite if an entry is not, or if the norm overflows.</summary>
    public readonly double Frobenius;

    /// <summary>At most the spectral norm; close to it if that was asked for.</summary>
    public readonly double SpectralFloor;

    [MethodImpl(Hot)]
    private OperandNorms(ReadOnlySpan<double> terms, int length, double spectralFloor)
    {
        Terms = terms;
        Frobenius = Vectors.Norm(terms);
        double byRank = Frobenius / Math.Sqrt(Math.Max(1, Math.Min(length, terms.Length)));
        SpectralFloor = Math.Max(Math.Max(byRank, Vectors.MaxAbs(terms)), double.IsFinite(spectralFloor) ? spectralFloor : 0);
    }

    /// <summary>At least the stable rank.</summary>
    public double StableRank { [MethodImpl(Inline)] get => Frobenius == 0 ? 1 : Math.Pow(Frobenius / SpectralFloor, 2); }

    /// <summary>Measures an operand into scratch, unless a plan has. A direction v, if any, gives the floor ‖Av‖.</summary>
    [MethodImpl(Hot)]
    public static OperandNorms Measure<T>(
        Scope scope, scoped in TermMatrix<T> matrix, KnownNorms? known, scoped ReadOnlySpan<T> direction)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        if (known is not null) return new(known.Norms, matrix.Length, known.SpectralFloor);
        Span<double> norms = scope.Rent<double>(matrix.Count);
        using Scope inner = Workspace.Enter(scope.Workspace);
        Span<T> products = inner.Rent<T>(direction.IsEmpty ? 0 : matrix.Count);
        TermNorms.Measure(matrix, norms, direction, products, inner.Workspace);
        var measured = new OperandNorms(norms, matrix.Length, Vectors.Norm<T>(products));
        if (!double.IsFinite(measured.Frobenius)) matrix.RequireFinite();
        return measured;
    }

    /// <summary>The same for an operand whose terms are scaled entry by entry.</summary>
    [MethodImpl(Hot)]
    public static OperandNorms Scaled<T>(Scope scope, scoped in TermMatrix<T> matrix, scoped ReadOnlySpan<double> scales)
        where T : unmanaged, IFloatingPointIeee754<T> => new(UnitScales.MeasureTerms(scope, matrix, scales), matrix.Length, 0);

    /// <summary>
    /// A unit vector along which the terms are long, or zero: a few steps of power iteration from a fixed start. It passes
    /// over NaN, which <see cref="Measure"/> then refuses.
    /// </summary>
    [MethodImpl(Hot)]
    public static void FindDirection<T>(in TermMatrix<T> matrix, Span<T> direction, Workspace workspace)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        using Scope scope = Workspace.Enter(workspace);
        Span<T> weights = scope.Rent<T>(matrix.Count);
        new RandomStream(ProductRun<T>.PilotSeed).FillGaussian(weights);
        for (int step = 0; step < PowerSteps; step++)
        {
            if (step > 0) matrix.Project(direction, weights, workspace);
            Normalize(weights);
            matrix.Combine(weights, direction, workspace);
            Normalize(direction);
        }
    }

    [MethodImpl(Inline)]
    private static void Normalize<T>(Span<T> vector)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        T inverse = Precision<T>.Of(1 / Vectors.Norm<T>(vector));
        if (T.IsNormal(inverse)) Vectors.Scale(inverse, vector, vector);
        else vector.Clear();
    }
}
