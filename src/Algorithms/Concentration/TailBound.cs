using System.ComponentModel;
using System.Globalization;
using System.Text.Json.Serialization;

namespace FastSketch.Algorithms;

/// <summary>
/// A closed-form tail bound with its parameters filled in, as the <c>Bound</c> method of every calculator returns it.
/// No member allocates.
/// </summary>
/// <remarks>Probabilities are capped at 1. The work is done in logarithms and ratios, so any scale and any δ will do.</remarks>
public readonly record struct TailBound : ITailBound
{
    private readonly Shape _shape;
    private readonly string? _name;

    // The tail at t is exp(_logFactor − Rate(t − _offset)). _scale is σ, but μ for Shape.LowerPoisson.
    private readonly double _logFactor, _offset, _scale, _termBound, _power;

    /// <summary>Restores a value from its properties, for serializers.</summary>
    /// <exception cref="ArgumentException">No value has these properties.</exception>
    [JsonConstructor]
    [EditorBrowsable(EditorBrowsableState.Never)]
    public TailBound(string name, Statistic statistic, string formula)
    {
        string[] words = formula?.Split(' ') ?? [];
        double[] numbers = [.. words.Skip(1).Select(Parse)];
        bool isValid = numbers is [_, >= 0, >= 0, >= 0, >= 0] && !double.IsNaN(numbers[0]);
        if (!isValid || !Enum.TryParse(words[0], out Shape shape) || !Enum.IsDefined(shape))
            throw new ArgumentException($"formula is '{formula}', which describes no tail bound.", nameof(formula));
        this = new(name is "" ? null : name, statistic, shape, numbers[0], numbers[1], numbers[2], numbers[3], numbers[4]);

        static double Parse(string word) =>
            double.TryParse(word, NumberStyles.Float, CultureInfo.InvariantCulture, out double number) ? number : double.NaN;
    }

    [MethodImpl(Inline)]
    private TailBound(
        string? name, Statistic statistic, Shape shape,
        double logFactor, double scale, double termBound, double offset, double power)
    {
        (_name, Statistic, _shape) = (name, statistic, shape);
        (_logFactor, _scale, _termBound, _offset, _power) = (logFactor, scale, termBound, offset, power);
    }

    private enum Shape
    {
        SubGamma,
        UpperPoisson,
        LowerPoisson,
        Quadratic,
        Moment,
    }

    /// <summary>The name of the calculator that made the bound.</summary>
    public string Name => _name ?? "";

    /// <inheritdoc/>
    public Statistic Statistic { [MethodImpl(Inline)] get; }

    /// <summary>The shape of the bound and its parameters as text, by which a serializer stores it.</summary>
    [EditorBrowsable(EditorBrowsableState.Never)]
    public string Formula => FormattableString.Invariant($"{_shape} {_logFactor} {_scale} {_termBound} {_offset} {_power}");

    /// <summary>The bound on the probability that the statistic is <paramref name="deviation"/> or more.</summary>
    /// <exception cref="ArgumentOutOfRangeException">The deviation is negative or not finite.</exception>
    [MethodImpl(Inline)]
    public double Tail(double deviation) => Math.Exp(LogTail(deviation));

    /// <summary>The natural logarithm of <see cref="Tail"/>, which does not underflow.</summary>
    /// <exception cref="ArgumentOutOfRangeException">The deviation is negative or not finite.</exception>
    [MethodImpl(Inline)]
    public double LogTail(double deviation) =>
        Parameter.NonNegative(deviation) <= _offset ? 0 : Math.Min(0, _logFactor - Rate(deviation - _offset));

    /// <summary>The least deviation that is exceeded with at most <paramref name="failureProbability"/>, by this bound.</summary>
    /// <exception cref="ArgumentOutOfRangeException">The probability is not strictly between 0 and 1.</exception>
    [MethodImpl(Inline)]
    public double Deviation(double failureProbability) => DeviationAt(_logFactor + Parameter.LogInverse(failureProbability));

    /// <summary>The bound for the random matrix times <paramref name="factor"/>: it makes a relative bound absolute.</summary>
    /// <exception cref="ArgumentOutOfRangeException">The factor is negative or not finite.</exception>
    [MethodImpl(Inline)]
    public TailBound Scaled(double factor) => new(
        _name, Statistic, _shape,
        _logFactor, Parameter.NonNegative(factor) * _scale, factor * _termBound, factor * _offset, _power);

    /// <summary>factor · exp(−(t²/2)/(σ² + Lt/3)).</summary>
    [MethodImpl(Inline)]
    internal static TailBound SubGamma(string name, Statistic statistic, double factor, double sigma, double termBound) =>
        new(name, statistic, Shape.SubGamma, Math.Log(factor), sigma, termBound, 0, 0);

    /// <summary>factor · exp(−(t − offset)²/(2σ²)) beyond the offset.</summary>
    [MethodImpl(Inline)]
    internal static TailBound SubGaussian(string name, Statistic statistic, double factor, double sigma, double offset = 0) =>
        new(name, statistic, Shape.SubGamma, Math.Log(factor), sigma, 0, offset, 0);

    /// <summary>factor · exp(−(σ/L)² h(Lt/σ²)), with Bennett's function h.</summary>
    [MethodImpl(Inline)]
    internal static TailBound UpperPoisson(string name, Statistic statistic, double factor, double sigma, double termBound) =>
        new(name, statistic, Shape.UpperPoisson, Math.Log(factor), sigma, termBound, 0, 0);

    /// <summary>factor · exp(−(μ/L) h(−t/μ)), with Bennett's function h.</summary>
    [MethodImpl(Inline)]
    internal static TailBound LowerPoisson(string name, Statistic statistic, double factor, double mean, double termBound) =>
        new(name, statistic, Shape.LowerPoisson, Math.Log(factor), mean, termBound, 0, 0);

    /// <summary>factor · exp(−x²/2) at the deviation offset + σx + Lx²/2.</summary>
    [MethodImpl(Inline)]
    internal static TailBound Quadratic(
        string name, Statistic statistic, double factor, double sigma, double termBound, double offset) =>
        new(name, statistic, Shape.Quadratic, Math.Log(factor), sigma, termBound, offset, 0);

    /// <summary>(norm/t)^power: Markov's inequality for a moment.</summary>
    [MethodImpl(Inline)]
    internal static TailBound Moment(string name, Statistic statistic, double norm, double power) =>
        new(name, statistic, Shape.Moment, 0, norm, 0, 0, power);

    /// <summary>The same bound for a statistic that it also covers.</summary>
    [MethodImpl(Inline)]
    internal TailBound For(Statistic statistic) => new(_name, statistic, _shape, _logFactor, _scale, _termBound, _offset, _power);

    /// <summary>From the bound for one term, the bound for the mean of independent copies.</summary>
    [MethodImpl(Inline)]
    internal TailBound OfMean(long samples)
    {
        double count = Parameter.AtLeastOne(samples), root = Math.Sqrt(count);
        double scale = _shape == Shape.LowerPoisson ? _scale : _scale / root;
        return new(_name, Statistic, _shape, _logFactor, scale, _termBound / count, _offset / root, _power);
    }

    /// <summary>From the bound for one term, the fewest copies whose mean keeps within a deviation.</summary>
    [MethodImpl(Inline)]
    internal long Samples(double deviation, double failureProbability)
    {
        Require.NonNegative(deviation);
        double rate = _logFactor + Parameter.LogInverse(failureProbability);
        if (_shape == Shape.LowerPoisson && deviation >= _scale) return 1;
        if (deviation == 0) return Parameter.Count(DeviationAt(rate) == 0 ? 1 : double.PositiveInfinity, deviation);

        // Either the rate grows as the count, or the deviation falls as its root.
        if (_shape != Shape.Moment && _offset == 0) return Parameter.Count(rate / Rate(deviation), deviation);
        double ratio = DeviationAt(rate) / deviation;
        return Parameter.Count(ratio * ratio, deviation);
    }

    /// <summary>The bound on the expectation that follows where the tail came from a bound on E tr exp(θZ).</summary>
    [MethodImpl(Inline)]
    internal double LaplaceExpectation() => _shape == Shape.SubGamma
        ? (_scale * Math.Sqrt(2 * _logFactor)) + (_termBound * (_logFactor / 3))
        : DeviationAt(_logFactor);

    /// <summary>
    /// The bound on the expectation that follows from an exponential tail alone: the statistic lies below the deviation at
    /// the rate ln(factor) + X with X exponential, and Jensen's inequality puts 1 for X.
    /// </summary>
    [MethodImpl(Inline)]
    internal double IntegratedExpectation() => DeviationAt(_logFactor + 1);

    [MethodImpl(Inline)]
    private static double Square(double x) => x * x;

    [MethodImpl(Inline)]
    private double Rate(double t) => _shape switch
    {
        Shape.SubGamma => 0.5 / (Square(_scale / t) + (_termBound / t * (1.0 / 3))),
        Shape.UpperPoisson => BennettFunction.UpperRate(t, _scale, _termBound),
        Shape.LowerPoisson => BennettFunction.LowerRate(t, _scale, _termBound),
        Shape.Quadratic => 2 / Square((_scale / t) + Math.Sqrt(Square(_scale / t) + (2 * (_termBound / t)))),
        _ => _power * (double.IsNormal(t / _scale) ? Math.Log(t / _scale) : Math.Log(t) - Math.Log(_scale)),
    };

    [MethodImpl(Inline)]
    private double DeviationAt(double rate)
    {
        if (_shape == Shape.UpperPoisson) return BennettFunction.UpperDeviation(rate, _scale, _termBound);
        if (_shape == Shape.LowerPoisson) return BennettFunction.LowerDeviation(rate, _scale, _termBound);
        if (_shape == Shape.Moment) return _scale == 0 ? 0 : _scale * Math.Exp(rate / _power);
        if (_shape == Shape.Quadratic) return _offset + (_scale * Math.Sqrt(2 * rate)) + (_termBound * rate);
        double linear = _termBound * (rate / 3), gaussian = _scale * Math.Sqrt(2 * rate);
        return _offset + (linear == 0 ? gaussian : linear + double.Hypot(linear, gaussian));
    }
}
