namespace FastSketch.Algorithms;

/// <summary>
/// The sample covariance of Gaussian vectors with mean 0: the mean of xxᵀ. <see cref="GaussianCovariance"/> bounds it.
/// </summary>
/// <remarks>A draw allocates nothing once the workspace has seen the shape; its scratch does not grow with the samples.</remarks>
/// <typeparam name="T"><see cref="float"/> or <see cref="double"/>.</typeparam>
public readonly ref struct GaussianCovarianceSampler<T> : IMatrixSampler<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly ReadOnlySpan2D<T> _factor;
    private readonly int _samples;

    /// <summary>Describes vectors whose covariance is the identity.</summary>
    /// <param name="dimension">The length of a vector.</param>
    /// <param name="samples">The number of vectors in a draw.</param>
    /// <exception cref="ArgumentOutOfRangeException">A count is below 1.</exception>
    public GaussianCovarianceSampler(int dimension, int samples) =>
        (Rows, _samples) = ((int)Parameter.AtLeastOne(dimension), (int)Parameter.AtLeastOne(samples));

    /// <summary>Describes vectors x = Fᵀg for standard Gaussian g, whose covariance is FᵀF.</summary>
    /// <param name="factor">F, which is not copied.</param>
    /// <param name="samples">The number of vectors in a draw.</param>
    /// <exception cref="ArgumentException">The factor is empty or not finite, or the count is below 1.</exception>
    public GaussianCovarianceSampler(ReadOnlySpan2D<T> factor, int samples)
    {
        SmallMatrix.RequireFilled(factor, nameof(factor));
        _factor = factor;
        (Rows, _samples) = (factor.Width, (int)Parameter.AtLeastOne(samples));
    }

    /// <inheritdoc/>
    public int Rows { [MethodImpl(Inline)] get; }

    /// <inheritdoc/>
    public int Columns { [MethodImpl(Inline)] get => Rows; }

    /// <inheritdoc/>
    [MethodImpl(Hot)]
    public void Mean(Span2D<T> destination, Workspace? workspace = null)
    {
        Require.Shape<T>(destination, Rows, Rows);
        if (_factor.IsEmpty)
        {
            destination.Clear();
            for (int i = 0; i < Rows; i++) destination[i, i] = T.One;
        }
        else
        {
            Dense.Gram(_factor, destination, Transpose.A, workspace);
        }
    }

    /// <inheritdoc/>
    [MethodImpl(Hot)]
    public void Sample(Span2D<T> destination, long seed, Workspace? workspace = null)
    {
        Require.Shape<T>(destination, Rows, Rows);
        Require.Disjoint(destination, _factor, otherName: "factor");
        var random = new RandomStream(seed);
        using Scope outer = Workspace.Enter(workspace);
        for (var mean = new MeanOfSquares<T>(destination, _samples, outer); mean.Wanted > 0;)
        {
            using Scope scope = Workspace.Enter(outer.Workspace);
            Span2D<T> vectors = Draw(mean.Wanted, ref random, scope);
            mean.Add(vectors);
        }
    }

    [MethodImpl(Hot)]
    private Span2D<T> Draw(int count, scoped ref RandomStream random, Scope scope)
    {
        Span2D<T> white = scope.RentMatrix<T>(count, _factor.IsEmpty ? Rows : _factor.Height);
        _ = white.TryGetSpan(out Span<T> entries);
        random.FillGaussian(entries);
        if (_factor.IsEmpty) return white;

        Span2D<T> vectors = scope.RentMatrix<T>(count, Rows);
        Dense.Multiply(white, _factor, vectors, Transpose.None, scope.Workspace);
        return vectors;
    }
}
