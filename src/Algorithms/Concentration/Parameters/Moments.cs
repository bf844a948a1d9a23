namespace FastSketch.Algorithms;

/// <summary>The sums Σ pX, Σ wXXᵀ and Σ wXᵀX over terms X.</summary>
internal sealed class Moments(int rows, int columns)
{
    public double[,] First { [MethodImpl(Inline)] get; } = new double[rows, columns];

    public double[,] Left { [MethodImpl(Inline)] get; } = new double[rows, rows];

    public double[,] Right { [MethodImpl(Inline)] get; } = new double[columns, columns];

    /// <summary>Adds a dense term wholly, or not at all if it is cancelled.</summary>
    [MethodImpl(Hot)]
    public void Add(ReadOnlySpan2D<double> x, double probability, double weight, Workspace workspace)
    {
        if (weight > 0)
        {
            using Scope scope = Workspace.Enter(workspace);
            Span2D<double> left = scope.RentMatrix<double>(rows, rows), right = scope.RentMatrix<double>(columns, columns);
            Dense.MultiplyAdd<double>(weight, x, x, 0, left, Transpose.B, workspace);
            Dense.MultiplyAdd<double>(weight, x, x, 0, right, Transpose.A, workspace);
            SmallMatrix.Combine<double>(1, left, 1, Left);
            SmallMatrix.Combine<double>(1, right, 1, Right);
        }

        SmallMatrix.Combine(probability, x, 1, First);
    }

    public void Clear()
    {
        Array.Clear(First);
        Array.Clear(Left);
        Array.Clear(Right);
    }
}
