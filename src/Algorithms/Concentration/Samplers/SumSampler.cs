using System.Text.Json.Serialization;

namespace FastSketch.Algorithms;

/// <summary>A sum of independent terms with finite distributions, as <see cref="LaplaceTransform"/> bounds it.</summary>
/// <remarks>
/// The constructor allocates a list of the terms. A draw allocates nothing once the workspace has seen the order.
/// </remarks>
/// <typeparam name="T"><see cref="float"/> or <see cref="double"/>.</typeparam>
public readonly struct SumSampler<T> : IMatrixSampler<T>, IJsonOnSerializing, IJsonOnDeserializing
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly Outcomes[] _terms;
    private readonly int _copies;

    /// <summary>Describes the sum.</summary>
    /// <param name="terms">The distributions of the terms, of one order.</param>
    /// <param name="copies">How many independent copies of each term it has.</param>
    /// <exception cref="ArgumentException">There are no terms, their orders differ, or the count is below 1.</exception>
    public SumSampler(ReadOnlySpan<MatrixDistribution<T>> terms, int copies = 1)
    {
        (_terms, _copies) = (LaplaceTransform.OutcomesOf(terms), (int)Parameter.AtLeastOne(copies));
        Rows = _terms[0].Order;
    }

    /// <inheritdoc/>
    public int Rows { [MethodImpl(Inline)] get; }

    /// <inheritdoc/>
    public int Columns { [MethodImpl(Inline)] get => Rows; }

    /// <inheritdoc/>
    [MethodImpl(Hot)]
    public void Mean(Span2D<T> destination, Workspace? workspace = null)
    {
        using Scope scope = Workspace.Enter(workspace);
        Span2D<double> sum = RentZero(destination, scope);
        foreach (Outcomes term in _terms.AsSpan()) term.AddMean(_copies, sum);
        SmallMatrix.Convert<double, T>(sum, destination);
    }

    /// <inheritdoc/>
    [MethodImpl(Hot)]
    public void Sample(Span2D<T> destination, long seed, Workspace? workspace = null)
    {
        using Scope scope = Workspace.Enter(workspace);
        Span2D<double> sum = RentZero(destination, scope);
        var random = new RandomStream(seed);
        foreach (Outcomes term in _terms.AsSpan())
        {
            for (int copy = 0; copy < _copies; copy++)
            {
                Cancellation.Poll();
                SmallMatrix.Combine(1, term[Pick(term.Probabilities, random.NextUniform<double>())], 1, sum);
            }
        }

        SmallMatrix.Convert<double, T>(sum, destination);
    }

    void IJsonOnSerializing.OnSerializing() => throw NotJson();

    void IJsonOnDeserializing.OnDeserializing() => throw NotJson();

    private static NotSupportedException NotJson() => new("A SumSampler has no JSON form; store the outcomes of its terms.");

    [MethodImpl(Inline)]
    private static int Pick(ReadOnlySpan<double> probabilities, double uniform)
    {
        int k = 0;
        while (k + 1 < probabilities.Length && (uniform -= probabilities[k]) >= 0) k++;
        return k;
    }

    [MethodImpl(Inline)]
    private Span2D<double> RentZero(Span2D<T> destination, Scope scope)
    {
        Require.Shape<T>(destination, Rows, Rows);
        Span2D<double> sum = scope.RentMatrix<double>(Rows, Rows);
        sum.Clear();
        return sum;
    }
}
