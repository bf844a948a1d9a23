using System.Text;
using ScottPlot;
using ScottPlot.Plottables;
using ScottPlot.TickGenerators;

namespace FastSketch.Cli;

/// <summary>A plot on its way to an SVG or PNG file. It holds none of the user's text.</summary>
internal sealed class Chart : IDisposable
{
    private const int Width = 900, Height = 560, MostMarkers = 200;

    private readonly Stream _stream;
    private readonly bool _isSvg;
    private readonly Plot _plot;

    public Chart(string path, Destinations destinations)
    {
        _isSvg = path.EndsWith(".svg", StringComparison.OrdinalIgnoreCase);
        if (!_isSvg && !path.EndsWith(".png", StringComparison.OrdinalIgnoreCase))
            throw new UsageException($"{path} must end in .svg or .png.");
        ChartFont.Choose();
        _stream = destinations.Start(path, isResult: false);
        _plot = new Plot();
    }

    /// <summary>Whether the vertical axis is logarithmic; points that are not positive are then left out. Set it first.</summary>
    public bool IsLogarithmic { get; set; }

    public void Curve(string name, IEnumerable<(double X, double Y)> points, bool dashed = false)
    {
        if (Add(name, points) is not { } curve) return;
        (curve.LineWidth, curve.MarkerSize) = (2, 0);
        if (dashed) curve.LinePattern = LinePattern.Dashed;
    }

    /// <summary>Draws values over their numbers, which count from <paramref name="first"/>.</summary>
    public void Sequence(string name, double[] values, int first, bool joined)
    {
        if (values.Length <= 12) _plot.Axes.Bottom.TickGenerator = new NumericFixedInterval(1);
        else _plot.Axes.Bottom.TickGenerator = new NumericAutomatic { IntegerTicksOnly = true };
        if (Add(name, values.Select((value, index) => ((double)(first + index), value))) is not { } curve) return;
        (curve.LineWidth, curve.MarkerSize) = (joined ? 2 : 0, values.Length <= MostMarkers ? 7 : 3);
    }

    public void Save(string title, string horizontal, string vertical, Alignment legend = Alignment.UpperRight)
    {
        _plot.Title(title);
        _plot.XLabel(horizontal);
        _plot.YLabel(vertical);
        _plot.ShowLegend(legend);
        if (_plot.Axes.Bottom.TickGenerator is NumericAutomatic ticks) ticks.LabelFormatter = Label;
        _plot.Axes.Left.TickGenerator = IsLogarithmic ? Decades() : new NumericAutomatic { LabelFormatter = Label };
        if (_isSvg) _stream.Write(Encoding.UTF8.GetBytes(_plot.GetSvgXml(Width, Height)));
        else _stream.Write(_plot.GetImageBytes(Width, Height, ImageFormat.Png));
    }

    public void Dispose() => _plot.Dispose();

    private static string Label(double value) => Show.Number(value == 0 ? 0 : value, 6);

    private NumericAutomatic Decades()
    {
        _plot.Axes.AutoScale();
        AxisLimits limits = _plot.Axes.GetLimits();
        _plot.Axes.SetLimitsY(Math.Min(limits.Bottom, Math.Floor(limits.Top) - 1.05), limits.Top);
        return new NumericAutomatic
        {
            IntegerTicksOnly = true,
            MinorTickGenerator = new EvenlySpacedMinorTickGenerator(1),
            LabelFormatter = power => power is > -3.5 and < 3.5 ? Label(Math.Pow(10, power)) : $"1e{power:F0}",
        };
    }

    private Scatter? Add(string name, IEnumerable<(double X, double Y)> points)
    {
        Coordinates[] drawn = [.. points.Select(point => new Coordinates(point.X, IsLogarithmic ? Math.Log10(point.Y) : point.Y))
            .Where(point => double.IsFinite(point.X) && double.IsFinite(point.Y))];
        Scatter? curve = drawn.Length == 0 ? null : _plot.Add.Scatter(drawn);
        curve?.LegendText = name;
        return curve;
    }
}
