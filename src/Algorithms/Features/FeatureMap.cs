using FastSketch.Sparse;

namespace FastSketch.Algorithms;

/// <summary>A random feature map in borrowed memory, with a direction w in each column. Inputs are not checked.</summary>
[method: MethodImpl(Inline)]
internal readonly ref struct FeatureMap<T>(KernelFunction kernel, Span2D<T> directions)
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private const long Purpose = 0x46656174;

    // The products of a block of points become features while they are still in the cache.
    private const int BlockEntries = 1 << 16, LeastBlockRows = 96;

    private readonly Span2D<T> _directions = directions;

    private int Features { [MethodImpl(Inline)] get => _directions.Width; }

    /// <summary>Checks the shape of a map, and returns its number of directions.</summary>
    [MethodImpl(Hot)]
    public static int RequireFeatures(KernelFunction kernel, int dimension, int columns)
    {
        kernel.RequireRange<T>();
        if (dimension < 0) Require.ThrowRange(nameof(dimension), dimension, "at least 0");
        if (columns < 1) Require.ThrowRange(nameof(columns), columns, "at least 1");
        if (columns % kernel.ColumnsPerFeature != 0)
            Require.ThrowRange(nameof(columns), columns, "even, to hold a sine for every cosine");

        int features = columns / kernel.ColumnsPerFeature, most = (Array.MaxLength - 64) / Math.Max(dimension, 1);
        if (features > most) ThrowTooLarge(nameof(columns), columns, (long)most * kernel.ColumnsPerFeature, dimension);
        return features;
    }

    /// <summary>
    /// Draws the directions. They are divided by π, so that their products with points are angles in half turns.
    /// </summary>
    [MethodImpl(Hot)]
    public void Draw(long seed)
    {
        const int Batch = 256;
        Span<double> draws = stackalloc double[Batch];
        var random = new RandomStream(RandomStream.DeriveSeed(seed, Purpose));
        double largest = Precision<T>.IsDouble ? double.MaxValue : float.MaxValue;
        double scale = kernel.Kind switch
        {
            KernelKind.Gaussian => Math.Sqrt(2) * Math.Sqrt(kernel.Gamma) / Math.PI,
            KernelKind.Laplacian => kernel.Gamma / Math.PI,
            _ => 1,
        };
        Poller poller = default;
        for (int i = 0; i < _directions.Height; i++)
        {
            for (Span<T> row = _directions.GetRowSpan(i); !row.IsEmpty; row = row[Math.Min(Batch, row.Length)..])
            {
                Span<double> batch = draws[..Math.Min(Batch, row.Length)];
                poller.CountRow(batch.Length);
                if (kernel.Kind == KernelKind.Laplacian) FillCauchy(ref random, batch);
                else random.FillGaussian(batch);
                for (int j = 0; j < batch.Length; j++) row[j] = Precision<T>.Of(Math.Clamp(scale * batch[j], -largest, largest));
            }
        }
    }

    [MethodImpl(Hot)]
    public void Transform(ReadOnlySpan2D<T> points, Span2D<T> destination, Workspace? workspace)
    {
        using Scope scope = Workspace.Enter(workspace);
        int rows = Math.Max(LeastBlockRows, BlockEntries / destination.Width / 24 * 24);
        if (points.Height > 0) scope.For(((points.Height - 1) / rows) + 1, new BlockJob(this, points, destination, rows));
    }

    [MethodImpl(Hot)]
    public void Transform(CsrMatrix<T> points, Span2D<T> destination, Workspace? workspace)
    {
        points.Multiply(_directions, destination.Block(0, 0, points.Rows, Features), workspace);
        for (int top = 0, rows; top < points.Rows; top += rows)
        {
            Cancellation.Poll();
            rows = Math.Min(1 + (BlockEntries / destination.Width), points.Rows - top);
            Finish(destination.Block(top, 0, rows, destination.Width));
        }
    }

    [MethodImpl(Hot)]
    public void Transform(ReadOnlySpan<T> point, Span<T> destination, Workspace? workspace)
    {
        Dense.Multiply(_directions, point, destination[..Features], Transpose.A, workspace);
        Finish(destination.AsRow());
    }

    /// <summary>Turns the products at the start of each row into the row's features.</summary>
    [MethodImpl(Hot)]
    private void Finish(Span2D<T> features)
    {
        T scale = Precision<T>.Of(1 / Math.Sqrt(Features));
        if (kernel.Kind == KernelKind.Angular) FeatureLoops<T>.Sides(features, scale);
        else FeatureLoops<T>.CosinesAndSines(features, scale);
    }

    // Half a step moves the uniform values off the pole and makes them symmetric.
    [MethodImpl(Hot)]
    private static void FillCauchy(ref RandomStream random, Span<double> values)
    {
        random.FillUniform(values);
        foreach (ref double value in values) value = double.TanPi(value - 0.5 + (Precision<double>.Epsilon / 2));
    }

    private static void ThrowTooLarge(string name, int columns, long most, int dimension) =>
        Require.ThrowRange(name, columns, $"at most {most}, for the directions of dimension {dimension} to fit an array");

    [method: MethodImpl(Inline)]
    private readonly ref struct BlockJob(FeatureMap<T> map, ReadOnlySpan2D<T> points, Span2D<T> destination, int rows) : IJob
    {
        private readonly FeatureMap<T> _map = map;
        private readonly ReadOnlySpan2D<T> _points = points;
        private readonly Span2D<T> _destination = destination;

        [MethodImpl(Hot)]
        public void Execute(int task, Worker worker)
        {
            int top = task * rows, count = Math.Min(rows, _points.Height - top);
            Span2D<T> products = _destination.Block(top, 0, count, _map.Features);
            ReadOnlySpan2D<T> block = _points.Block(top, 0, count, _points.Width);
            Dense.Multiply(block, _map._directions, products, Transpose.None, worker.Workspace);
            _map.Finish(_destination.Block(top, 0, count, _destination.Width));
        }
    }
}
