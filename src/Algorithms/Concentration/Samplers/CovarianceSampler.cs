namespace FastSketch.Algorithms;

/// <summary>The sample covariance of rows drawn from a table, uniformly and with replacement: the mean of xxᵀ.</summary>
/// <remarks>
/// The rows are taken as they are, so centre them first. A <see cref="TermAccumulator{T}"/> fed the same rows gives the
/// bounds. A draw allocates nothing once the workspace has seen the shape; its scratch does not grow with the samples.
/// </remarks>
/// <typeparam name="T"><see cref="float"/> or <see cref="double"/>.</typeparam>
public readonly ref struct CovarianceSampler<T> : IMatrixSampler<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly ReadOnlySpan2D<T> _data;
    private readonly int _samples;

    /// <summary>Describes the draws.</summary>
    /// <param name="data">One vector in each row. It is not copied.</param>
    /// <param name="samples">The number of rows in a draw.</param>
    /// <exception cref="ArgumentException">The table is empty or not finite, or the count is below 1.</exception>
    public CovarianceSampler(ReadOnlySpan2D<T> data, int samples)
    {
        SmallMatrix.RequireFilled(data, nameof(data));
        _data = data;
        _samples = (int)Parameter.AtLeastOne(samples);
    }

    /// <inheritdoc/>
    public int Rows { [MethodImpl(Inline)] get => _data.Width; }

    /// <inheritdoc/>
    public int Columns { [MethodImpl(Inline)] get => _data.Width; }

    /// <inheritdoc/>
    [MethodImpl(Hot)]
    public void Mean(Span2D<T> destination, Workspace? workspace = null)
    {
        RequireDestination(destination);
        Dense.AddGram(Precision<T>.Of(1.0 / _data.Height), _data, T.Zero, destination, workspace);
    }

    /// <inheritdoc/>
    [MethodImpl(Hot)]
    public void Sample(Span2D<T> destination, long seed, Workspace? workspace = null)
    {
        RequireDestination(destination);
        var random = new RandomStream(seed);
        using Scope outer = Workspace.Enter(workspace);
        for (var mean = new MeanOfSquares<T>(destination, _samples, outer); mean.Wanted > 0;)
        {
            using Scope scope = Workspace.Enter(outer.Workspace);
            Span2D<T> rows = scope.RentMatrix<T>(mean.Wanted, Rows);
            for (int i = 0; i < rows.Height; i++) _data.GetRowSpan(random.NextIndex(_data.Height)).CopyTo(rows.GetRowSpan(i));
            mean.Add(rows);
        }
    }

    [MethodImpl(Inline)]
    private void RequireDestination(Span2D<T> destination)
    {
        Require.Shape<T>(destination, Rows, Rows);
        Require.Disjoint(destination, _data, otherName: "data");
    }
}
