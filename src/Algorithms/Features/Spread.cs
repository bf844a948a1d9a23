using FastSketch.Sparse;

namespace FastSketch.Algorithms;

/// <summary>The root of the mean squared distance of points from their mean, however far that lies from the origin.</summary>
internal static class Spread
{
    [MethodImpl(Hot)]
    public static double Of<T>(in EntryRows<T> points, Workspace? workspace)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        using Scope scope = Workspace.Enter(workspace);
        Span<Column> columns = scope.Rent<Column>(points.Columns);
        columns.Clear();
        Poller poller = default;
        for (int row = 0; row < points.Rows && points.Columns > 0; row++)
        {
            ReadOnlySpan<T> values = points.Values(row);
            poller.CountRow(values.Length);
            for (int i = 0; i < values.Length; i++) columns[points.Column(row, i)].Add(Precision<T>.Widen(values[i]));
        }

        Span<double> deviations = scope.Rent<double>(columns.Length);
        for (int j = 0; j < columns.Length; j++) deviations[j] = columns[j].Deviation(points.Rows);
        return Vectors.Norm<double>(deviations);
    }

    // Welford's recurrence, on the differences from the first value.
    private struct Column
    {
        private double _count, _first, _mean, _variance;

        [MethodImpl(Inline)]
        public void Add(double value)
        {
            if (_count == 0) _first = value;
            double share = 1 / ++_count, step = value - _first - _mean;
            _mean += share * step;
            _variance = (1 - share) * (_variance + (share * step * step));
        }

        // The values that were not added are zeros.
        [MethodImpl(Inline)]
        public readonly double Deviation(int values)
        {
            double stored = _count == 0 ? 0 : _count / values;
            return double.Hypot(Math.Sqrt(stored * _variance), Math.Sqrt(stored * (1 - stored)) * (_first + _mean));
        }
    }
}
