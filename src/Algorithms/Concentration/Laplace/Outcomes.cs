namespace FastSketch.Algorithms;

/// <summary>A finite distribution of symmetric matrices X in <see cref="double"/>, with every outcome decomposed.</summary>
/// <remarks>
/// Generating functions are those of X − s·I, with the <see cref="Shift"/> s that makes every exponent negative or 0, so
/// nothing overflows.
/// </remarks>
internal sealed class Outcomes
{
    // While E exp stays above this, a plain decomposition gives its logarithm to twelve digits.
    private const double WellConditioned = 1e-3;

    // Row k·Order + i holds eigenvector i of outcome k.
    private readonly double[,] _stack, _vectors;
    private readonly double[] _probabilities, _values;

    /// <summary>Adopts the outcomes, one under another, and their probabilities, which are positive.</summary>
    [MethodImpl(Hot)]
    public Outcomes(double[,] stack, double[] probabilities, Workspace? workspace, CancellationToken cancellationToken)
    {
        (_stack, _probabilities, Order) = (stack, probabilities, stack.GetLength(1));
        (_vectors, _values) = (new double[stack.GetLength(0), Order], new double[stack.GetLength(0)]);
        using var watch = Cancellation.Watch(cancellationToken);
        using Scope scope = Workspace.Enter(workspace);
        Span2D<double> columns = scope.RentMatrix<double>(Order, Order);
        for (int k = 0; k < Count; k++)
        {
            cancellationToken.ThrowIfCancellationRequested();

            // Triangles that differ by rounding would differ wholly in a sum that cancels.
            Matrices.MirrorLower(stack.AsSpan2D(k * Order, 0, Order, Order));
            SymmetricEigen.Decompose(this[k], _values.AsSpan(k * Order, Order), columns, scope.Workspace, cancellationToken);
            Matrices.Transpose<double>(columns, _vectors.AsSpan2D(k * Order, 0, Order, Order));
        }

        (Smallest, Largest) = (_values.Min(), _values.Max());
    }

    public int Order { [MethodImpl(Inline)] get; }

    public int Count { [MethodImpl(Inline)] get => _probabilities.Length; }

    public ReadOnlySpan<double> Probabilities { [MethodImpl(Inline)] get => _probabilities; }

    /// <summary>The smallest eigenvalue of any outcome.</summary>
    public double Smallest { [MethodImpl(Inline)] get; }

    /// <summary>The largest eigenvalue of any outcome.</summary>
    public double Largest { [MethodImpl(Inline)] get; }

    public ReadOnlySpan2D<double> this[int k] { [MethodImpl(Inline)] get => _stack.AsSpan2D(k * Order, 0, Order, Order); }

    [MethodImpl(Inline)]
    public double Shift(double theta) => theta >= 0 ? Largest : Smallest;

    /// <summary>Adds a multiple of E X to a matrix.</summary>
    [MethodImpl(Hot)]
    public void AddMean(double factor, Span2D<double> sum)
    {
        for (int k = 0; k < Count; k++) SmallMatrix.Combine(factor * _probabilities[k], this[k], 1, sum);
    }

    /// <summary>ln E tr exp(θ(X − sI)).</summary>
    [MethodImpl(Hot)]
    public double LogTrace(double theta)
    {
        double sum = 0, deficit = 0;
        for (int row = 0; row < _values.Length; row++)
        {
            sum += Probability(row) * Math.Exp(Exponent(theta, row));
            deficit -= Probability(row) * ExpMinusOne(Exponent(theta, row));
        }

        return deficit < sum ? Math.Log(Order) + LogOnePlus(-deficit / Order) : Math.Log(sum);
    }

    /// <summary>E exp(θ(X − sI)).</summary>
    [MethodImpl(Hot)]
    public void Moment(double theta, Span2D<double> destination, Workspace? workspace)
    {
        using Scope scope = Workspace.Enter(workspace);
        Span<double> weights = scope.Rent<double>(_values.Length);
        for (int row = 0; row < weights.Length; row++) weights[row] = Probability(row) * Math.Exp(Exponent(theta, row));
        SumProjectors(weights, destination, scope.Workspace);
    }

    /// <summary>ln ‖E exp(θ(X − sI))‖.</summary>
    [MethodImpl(Hot)]
    public double LogNorm(double theta, Workspace? workspace)
    {
        using Scope scope = Workspace.Enter(workspace);
        Span2D<double> matrix = scope.RentMatrix<double>(Order, Order);
        Deficit(theta, matrix, scope.Workspace);
        double deficit = SmallMatrix.Extremes<double>(matrix, scope.Workspace).Smallest;
        if (1 - deficit > WellConditioned) return LogOnePlus(-deficit);
        Moment(theta, matrix, scope.Workspace);
        return Math.Log(SmallMatrix.SymmetricNorm<double>(matrix, scope.Workspace));
    }

    /// <summary>log E exp(θ(X − sI)).</summary>
    [MethodImpl(Hot)]
    public void Cumulant(double theta, Span2D<double> destination, Workspace? workspace)
    {
        using Scope scope = Workspace.Enter(workspace);
        Span<double> logarithms = scope.Rent<double>(Order);
        Span2D<double> vectors = scope.RentMatrix<double>(Order, Order);
        Deficit(theta, destination, scope.Workspace);
        SymmetricEigen.Decompose(destination, logarithms, vectors, scope.Workspace, Cancellation.Current);
        if (1 - logarithms[^1] > WellConditioned)
        {
            foreach (ref double value in logarithms) value = LogOnePlus(-value);
        }
        else
        {
            Span<double> logWeights = scope.Rent<double>(_values.Length);
            for (int row = 0; row < logWeights.Length; row++) logWeights[row] = Math.Log(Probability(row)) + Exponent(theta, row);
            GradedSum.Decompose(_vectors, logWeights, logarithms, vectors, scope.Workspace);
        }

        SymmetricEigen.Compose(logarithms, vectors, destination, scope.Workspace);
    }

    // Kahan's forms of ln(1 + x) and eˣ − 1. Those of the base library lose the digits of a small x.
    [MethodImpl(Inline)]
    private static double LogOnePlus(double x) => 1 + x == 1 ? x : Math.Log(1 + x) * (x / (1 + x - 1));

    [MethodImpl(Inline)]
    private static double ExpMinusOne(double x)
    {
        double exp = Math.Exp(x);
        return exp == 1 ? x : x < -1 ? exp - 1 : (exp - 1) * (x / Math.Log(exp));
    }

    [MethodImpl(Inline)]
    private double Probability(int row) => _probabilities[row / Order];

    [MethodImpl(Inline)]
    private double Exponent(double theta, int row) => theta * (_values[row] - Shift(theta));

    // I − E exp(θ(X − sI)), which keeps its digits at the small θ that many copies call for.
    [MethodImpl(Hot)]
    private void Deficit(double theta, Span2D<double> destination, Workspace workspace)
    {
        using Scope scope = Workspace.Enter(workspace);
        Span<double> weights = scope.Rent<double>(_values.Length);
        for (int row = 0; row < weights.Length; row++) weights[row] = -Probability(row) * ExpMinusOne(Exponent(theta, row));
        SumProjectors(weights, destination, scope.Workspace);
    }

    // Σ weight·vvᵀ over all eigenvectors.
    [MethodImpl(Hot)]
    private void SumProjectors(ReadOnlySpan<double> weights, Span2D<double> destination, Workspace workspace)
    {
        using Scope scope = Workspace.Enter(workspace);
        Span2D<double> scaled = scope.RentMatrix<double>(weights.Length, Order);
        for (int row = 0; row < weights.Length; row++)
            Vectors.Scale(Math.Sqrt(weights[row]), _vectors.GetRowSpan(row), scaled.GetRowSpan(row));
        Dense.Gram(scaled, destination, Transpose.A, scope.Workspace);
    }
}
