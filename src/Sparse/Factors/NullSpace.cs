namespace FastSketch.Sparse;

/// <summary>
/// The vectors that a dominant matrix maps to zero: one for each component without an edge to the ground. It is constant
/// there, or has entries ±1 if the matrix has positive entries off its diagonal.
/// </summary>
internal sealed unsafe class NullSpace : IDisposable
{
    private readonly PooledBuffer _stretches = new(), _sizes = new();
    private int _stretchCount;

    public int Dimension { [MethodImpl(Inline)] get; [MethodImpl(Inline)] private set; }

    public long Bytes => _stretches.Bytes + _sizes.Bytes;

    /// <param name="components">For each vertex of the graph, which may be a double cover, its component; 0 if grounded.</param>
    /// <param name="count">More than the largest component.</param>
    /// <param name="rows">The order of the matrix.</param>
    /// <param name="scope">The running call.</param>
    [MethodImpl(Hot)]
    public void Fill(ReadOnlySpan<int> components, int count, int rows, in Scope scope)
    {
        Span<int> vectors = scope.Rent<int>(count);
        vectors.Fill(-1);
        (_stretchCount, Dimension) = (0, 0);
        for (int start = 0, end; start < rows; start = end)
        {
            int own = components[start], length = components[start..rows].IndexOfAnyExcept(own);
            end = length < 0 ? rows : start + length;

            // Where both sheets of a cover are one component, its constant vector is not of the form (x, −x).
            int twin = components.Length > rows ? components[rows + start] : int.MaxValue;
            if (own == 0 || own == twin) continue;
            ref int vector = ref vectors[Math.Min(own, twin)];
            if (vector < 0) _sizes.Reserve<int>(Dimension + 1L, Dimension)[vector = Dimension++] = 0;
            _sizes.As<int>()[vector] += end - start;
            _stretches.Reserve<Stretch>(_stretchCount + 1L, _stretchCount)[_stretchCount++] =
                new Stretch { Start = start, End = end, Vector = vector, Sign = own < twin ? 1 : -1 };
        }
    }

    /// <summary>Takes the constants on the components of a graph, none of which is grounded. Labels count from 0.</summary>
    [MethodImpl(Hot)]
    public void FillFloating(ReadOnlySpan<int> labels, int count, Workspace? workspace)
    {
        using Scope scope = Workspace.Enter(workspace);
        Span<int> components = scope.Rent<int>(labels.Length);
        for (int row = 0; row < labels.Length; row++) components[row] = labels[row] + 1;
        Fill(components, count + 1, labels.Length, scope);
    }

    /// <summary>The first and last of some consecutive rows that float. They ascend with the index, and end in none.</summary>
    [MethodImpl(Inline)]
    public (int First, int Last) RowsOf(int stretch) => stretch < _stretchCount
        ? (_stretches.As<Stretch>()[stretch].Start, _stretches.As<Stretch>()[stretch].End - 1)
        : (int.MaxValue, int.MaxValue);

    /// <summary>Projects each lane off the null space, and returns the squared length of what it lost.</summary>
    [MethodImpl(Inline)]
    public V Remove<V>(Span<V> x, Workspace workspace)
        where V : unmanaged, IVector<V, double> => Remove(x, V.Equal(V.Zero, V.Zero), workspace);

    /// <summary>The same for the lanes of a mask. The others keep their bits.</summary>
    [MethodImpl(Hot)]
    public V Remove<V>(Span<V> x, V lanes, Workspace workspace)
        where V : unmanaged, IVector<V, double>
    {
        using Scope scope = Workspace.Enter(workspace);
        Span<V> means = scope.Rent<V>(Dimension);
        means.Clear();
        var stretches = new ReadOnlySpan<Stretch>(_stretches.As<Stretch>(), _stretchCount);
        foreach (Stretch s in stretches) means[s.Vector] += V.Broadcast(s.Sign) * Panels.Sum<V>(x[s.Start..s.End]);

        V lost = V.Zero;
        for (int i = 0; i < means.Length; i++)
        {
            V sum = means[i] & lanes;
            means[i] = sum / V.Broadcast(_sizes.As<int>()[i]);
            lost += sum * means[i];
        }

        foreach (Stretch s in stretches) Panels.Subtract(V.Broadcast(s.Sign) * means[s.Vector], x[s.Start..s.End]);
        return lost;
    }

    /// <summary>
    /// The same, except where a sum is a negligible share of its terms. It is then their rounding, and is taken from each row in
    /// proportion to its scale: an equal share would be a heavy load for a light row.
    /// </summary>
    [MethodImpl(Hot)]
    public V Drain<V>(Span<V> x, V lanes, RowScales scales, double negligible, Workspace workspace)
        where V : unmanaged, IVector<V, double>
    {
        using Scope scope = Workspace.Enter(workspace);
        Span<V> even = scope.Rent<V>(Dimension), weighted = scope.Rent<V>(Dimension);
        Span<double> totals = scope.Rent<double>(Dimension);
        even.Clear();
        weighted.Clear();
        totals.Clear();
        var stretches = new ReadOnlySpan<Stretch>(_stretches.As<Stretch>(), _stretchCount);
        foreach (Stretch s in stretches)
        {
            (V sum, V terms, double total) = (V.Zero, V.Zero, 0);
            for (int row = s.Start; row < s.End; row++)
                (sum, terms, total) = (sum + x[row], terms + V.Abs(x[row]), total + scales[row]);
            even[s.Vector] += V.Broadcast(s.Sign) * sum;
            weighted[s.Vector] += terms;
            totals[s.Vector] += total;
        }

        V lost = V.Zero;
        for (int i = 0; i < Dimension; i++)
        {
            V sum = even[i] & lanes, mean = sum / V.Broadcast(_sizes.As<int>()[i]);
            V isRounding = totals[i] > 0 ? V.LessThan(V.Abs(sum), V.Broadcast(negligible) * weighted[i]) : V.Zero;
            (even[i], weighted[i], lost) = (V.Select(isRounding, V.Zero, mean), sum & isRounding, lost + (sum * mean));
        }

        foreach (Stretch s in stretches)
        {
            V mean = V.Broadcast(s.Sign) * even[s.Vector], sum = V.Broadcast(s.Sign) * weighted[s.Vector];
            double inverse = 1 / Math.Max(totals[s.Vector], 1e-307);
            for (int row = s.Start; row < s.End; row++) x[row] -= mean + (sum * V.Broadcast(scales[row] * inverse));
        }

        return lost;
    }

    public void Dispose()
    {
        _stretches.Dispose();
        _sizes.Dispose();
    }

    // Consecutive rows on which one null vector has one sign.
    private struct Stretch
    {
        public int Start, End, Vector, Sign;
    }
}
