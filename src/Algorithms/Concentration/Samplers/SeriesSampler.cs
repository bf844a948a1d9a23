namespace FastSketch.Algorithms;

/// <summary>
/// The series Σ gk Ak with fixed matrices and independent signs or Gaussians. <see cref="MatrixSeries"/> bounds it.
/// </summary>
/// <remarks>A draw allocates nothing.</remarks>
/// <typeparam name="T"><see cref="float"/> or <see cref="double"/>.</typeparam>
public readonly ref struct SeriesSampler<T> : IMatrixSampler<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly ReadOnlySpan2D<T> _coefficients;
    private readonly bool _gaussian;

    /// <summary>Describes the series.</summary>
    /// <param name="coefficients">The matrices Ak, one under another. They are not copied.</param>
    /// <param name="rows">The number of rows of each.</param>
    /// <param name="gaussian">Whether the gk are standard Gaussians rather than signs.</param>
    /// <exception cref="ArgumentException">The coefficients are not finite, or not a whole number of matrices.</exception>
    public SeriesSampler(ReadOnlySpan2D<T> coefficients, int rows, bool gaussian = false)
    {
        _ = SmallMatrix.CountStacked(coefficients, rows, nameof(coefficients));
        Require.Finite(coefficients);
        _coefficients = coefficients;
        (Rows, _gaussian) = (rows, gaussian);
    }

    /// <inheritdoc/>
    public int Rows { [MethodImpl(Inline)] get; }

    /// <inheritdoc/>
    public int Columns { [MethodImpl(Inline)] get => _coefficients.Width; }

    /// <inheritdoc/>
    [MethodImpl(Hot)]
    public void Mean(Span2D<T> destination, Workspace? workspace = null)
    {
        Require.Shape<T>(destination, Rows, Columns);
        Require.Disjoint(destination, _coefficients, otherName: "coefficients");
        destination.Clear();
    }

    /// <inheritdoc/>
    [MethodImpl(Hot)]
    public void Sample(Span2D<T> destination, long seed, Workspace? workspace = null)
    {
        Mean(destination, workspace);
        var random = new RandomStream(seed);
        for (int row = 0; row < _coefficients.Height; row += Rows)
        {
            Cancellation.Poll();
            T factor = _gaussian ? random.NextGaussian<T>() : random.NextSign<T>();
            SmallMatrix.Combine(factor, _coefficients.Slice(row, 0, Rows, Columns), T.One, destination);
        }
    }
}
