using System.Diagnostics.CodeAnalysis;

namespace FastSketch.Sparse;

/// <summary>
/// The edges of a Laplacian, in double and numbered row by row. Sums over edges take differences first, so they stay accurate
/// where the Laplacian's own rows would cancel.
/// </summary>
internal sealed class EdgeSet
{
    private readonly CsrMatrix<double> _upper = new();
    private int[] _labels = [], _sizes = [];

    public int Vertices { [MethodImpl(Inline)] get => _upper.Rows; }

    public int Count { [MethodImpl(Inline)] get => _upper.NonZeros; }

    public int Components { [MethodImpl(Inline)] get; private set; }

    /// <summary>What was put down to rounding.</summary>
    public Assumptions Assumptions { get; private set; }

    /// <summary>The weights, right of the diagonal.</summary>
    public CsrMatrix<double> Upper { [MethodImpl(Inline)] get => _upper; }

    /// <summary>The edges from <c>Starts[u]</c> to before <c>Starts[u + 1]</c> join u to later vertices.</summary>
    public ReadOnlySpan<int> Starts { [MethodImpl(Inline)] get => _upper.RowStarts; }

    public ReadOnlySpan<int> Ends { [MethodImpl(Inline)] get => _upper.ColumnIndices; }

    public ReadOnlySpan<double> Weights { [MethodImpl(Inline)] get => _upper.Values; }

    /// <summary>The component of each vertex.</summary>
    public ReadOnlySpan<int> Labels { [MethodImpl(Inline)] get => new(_labels, 0, Vertices); }

    /// <summary>The number of vertices in each component.</summary>
    public ReadOnlySpan<int> Sizes { [MethodImpl(Inline)] get => new(_sizes, 0, Components); }

    /// <summary>
    /// Takes the edges of what the survey finds to be a Laplacian. Anything else is refused, and leaves the old edges as they
    /// were.
    /// </summary>
    [MethodImpl(Hot)]
    public void Refill<T>(CsrMatrix<T> laplacian, Workspace? workspace, MatrixKind kind = default)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        using var read = RequireSparse.Held(laplacian);
        RequireSparse.Square(laplacian);
        RequireSparse.Finite(laplacian);
        var survey = MatrixSurvey.Of(laplacian, kind, default, workspace, Cancellation.Current);
        bool isGraph = survey.Symmetry >= Symmetry.UpToRounding && survey.Sign > 0 && !survey.HasNegativeWeights;
        if (!survey.IsLaplacian && !(isGraph && kind == MatrixKind.Automatic && RoundingExplainsEveryRow(laplacian)))
            Refuse(laplacian, survey, kind, workspace);
        bool isSymmetric = survey.Symmetry == Symmetry.Exact, isRounded = !survey.IsLaplacian || survey.RoundedComponents > 0;
        Assumptions = (isSymmetric ? 0 : Assumptions.Symmetrized) | (isRounded ? Assumptions.Laplacian : 0);

        (int vertices, Poller poller) = (laplacian.Rows, default);
        var rows = new StoredRows<T>(laplacian);
        CsrArrays<double> arrays = _upper.BeginFill(vertices, laplacian.NonZeros / 2);
        for (int u = 0, count = 0; u < vertices; arrays.RowStarts[++u] = count)
        {
            ReadOnlySpan<int> columns = rows.ColumnsOf(u);
            ReadOnlySpan<T> values = rows.ValuesOf(u);
            poller.Count(8L * (1 + columns.Length));
            for (int i = 0; i < columns.Length; i++)
            {
                if (columns[i] <= u) continue;

                // An entry without a mirror image is noise.
                double entry = Precision<T>.Widen(values[i]), mirror = isSymmetric ? entry : rows[columns[i], u];
                if (entry == 0 || mirror == 0) continue;
                (arrays.ColumnIndices[count], arrays.Values[count++]) = (columns[i], -(entry + ((mirror - entry) / 2)));
            }
        }

        _upper.EndFill(vertices, vertices);
        if (_labels.Length < vertices) (_labels, _sizes) = (new int[vertices], new int[vertices]);
        Components = Graph.Components(_upper, _labels.AsSpan(0, vertices));
        _sizes.AsSpan(0, Components).Clear();
        foreach (int label in Labels) _sizes[label]++;
    }

    /// <summary>
    /// Refills a matrix with the Laplacian of these edges under given weights, plus a shift on its stored diagonal.
    /// </summary>
    [MethodImpl(Inline)]
    public void FillLaplacian<T>(ReadOnlySpan<T> weights, CsrMatrix<T> laplacian, double shift = 0)
        where T : unmanaged, IFloatingPointIeee754<T> =>
        Graph.FillLaplacian(Starts, Ends, weights, laplacian, nameof(laplacian), shift);

    /// <summary>Refills a matrix with <see cref="Upper"/>.</summary>
    [MethodImpl(Hot)]
    public void CopyTo(CsrMatrix<double> upper)
    {
        ReadOnlySpan<int> ends = Ends;
        ReadOnlySpan<double> weights = Weights;
        CsrArrays<double> arrays = upper.BeginFill(Vertices, Count);
        Starts.CopyTo(arrays.RowStarts);
        for (int e = 0; e < ends.Length; e++)
        {
            Cancellation.PollAt(e);
            (arrays.ColumnIndices[e], arrays.Values[e]) = (ends[e], weights[e]);
        }

        upper.EndFill(Vertices, Vertices);
    }

    /// <summary>Refills a matrix with a number for each edge, on both sides of the diagonal.</summary>
    [MethodImpl(Hot)]
    public void FillSymmetric<T>(ReadOnlySpan<double> values, CsrMatrix<T> matrix)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        ReadOnlySpan<int> starts = Starts, ends = Ends;
        CsrArrays<T> arrays = matrix.BeginFill(Vertices, 2L * Count);
        for (int u = 0; u < Vertices; u++) arrays.RowStarts[u + 1] = starts[u + 1] - starts[u];
        arrays.Count(ends);
        arrays.BeginPlacing();
        for (int u = 0, e = 0; u < Vertices; u++)
        {
            for (; e < starts[u + 1]; e++)
            {
                Cancellation.PollAt(e);
                arrays.Place(u, ends[e], Precision<T>.Of(values[e]));
                arrays.Place(ends[e], u, Precision<T>.Of(values[e]));
            }
        }

        matrix.EndFill(Vertices, Vertices);
    }

    /// <summary>The sum of the weights at each vertex.</summary>
    [MethodImpl(Hot)]
    public void Degrees(Span<double> degrees)
    {
        ReadOnlySpan<int> starts = Starts, ends = Ends;
        ReadOnlySpan<double> weights = Weights;
        degrees.Clear();
        for (int u = 0, e = 0; u < degrees.Length; u++)
        {
            for (; e < starts[u + 1]; e++)
            {
                Cancellation.PollAt(e);
                degrees[u] += weights[e];
                degrees[ends[e]] += weights[e];
            }
        }
    }

    /// <summary><c>xᵀ·L·x</c>.</summary>
    [MethodImpl(Hot)]
    public double Energy(ReadOnlySpan<double> x)
    {
        ReadOnlySpan<int> starts = Starts, ends = Ends;
        ReadOnlySpan<double> weights = Weights;
        (double energy, Poller poller) = (0, default);
        for (int u = 0, e = 0; u < x.Length; u++)
        {
            poller.Count(1L + starts[u + 1] - e);
            for (; e < starts[u + 1]; e++) energy += weights[e] * (x[u] - x[ends[e]]) * (x[u] - x[ends[e]]);
        }

        return energy;
    }

    /// <summary><c>y = Bᵀ·diag(weights)·B·x</c>, for the incidence matrix B and weights of any sign.</summary>
    [MethodImpl(Hot)]
    public void Multiply(ReadOnlySpan<double> weights, ReadOnlySpan<double> x, Span<double> y)
    {
        ReadOnlySpan<int> starts = Starts, ends = Ends;
        Poller poller = default;
        y.Clear();
        for (int u = 0, e = 0; u < x.Length; u++)
        {
            poller.Count(1L + starts[u + 1] - e);
            double outflow = 0;
            for (; e < starts[u + 1]; e++)
            {
                double current = weights[e] * (x[u] - x[ends[e]]);
                outflow += current;
                y[ends[e]] -= current;
            }

            y[u] += outflow;
        }
    }

    /// <summary><c>currents += Bᵀ·W^½·G</c> for the next Gaussians G of a stream.</summary>
    [MethodImpl(Hot)]
    public void InjectGaussians(ref RandomStream random, Span2D<double> currents, Workspace workspace)
    {
        const int Batch = 64;
        using Scope scope = Workspace.Enter(workspace);
        ReadOnlySpan<int> starts = Starts, ends = Ends;
        int width = currents.Width;
        Span<double> gaussians = scope.Rent<double>(Batch * width);
        Poller poller = default;
        for (int u = 0, e = 0; u < currents.Height; u++)
        {
            for (; e < starts[u + 1]; e++)
            {
                poller.Count(4L * width);
                if (e % Batch == 0) random.FillGaussian(gaussians);
                Span<double> row = gaussians.Slice(e % Batch * width, width);
                double root = Math.Sqrt(Weights[e]);
                Vectors.AddScaled(root, row, currents.GetRowSpan(u));
                Vectors.AddScaled(-root, row, currents.GetRowSpan(ends[e]));
            }
        }
    }

    /// <summary>Adds to each edge's sum the squared distance between the rows of its two ends.</summary>
    [MethodImpl(Hot)]
    public void AddSquaredDistances(ReadOnlySpan2D<double> points, Span<double> sums)
    {
        ReadOnlySpan<int> starts = Starts, ends = Ends;
        Poller poller = default;
        for (int u = 0, e = 0; u < points.Height; u++)
        {
            poller.Count((1L + starts[u + 1] - e) * points.Width);
            for (; e < starts[u + 1]; e++) sums[e] += Vectors.SquaredDistance(points.GetRowSpan(u), points.GetRowSpan(ends[e]));
        }
    }

    // The survey takes row sums that all lean one way for a shift. But equal weights are rounded alike, and this caller has
    // said that the matrix is a Laplacian, so only a sum that rounding cannot explain speaks against it.
    [MethodImpl(Hot)]
    private static bool RoundingExplainsEveryRow<T>(CsrMatrix<T> laplacian)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        var rows = new StoredRows<T>(laplacian);
        var rounding = EntryRounding.Of(rows);
        for (int row = 0; row < rows.Count; row++)
        {
            rows.Poll(row);
            var balance = RowBalance.Of(rows, row, rounding);
            if (Math.Abs(balance.Sum) > balance.Allowance) return false;
        }

        return true;
    }

    // Names the entry that keeps a matrix from being a Laplacian.
    [DoesNotReturn]
    private static void Refuse<T>(CsrMatrix<T> laplacian, MatrixSurvey survey, MatrixKind kind, Workspace? workspace)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        const string Advice = "Graph.Laplacian builds one from edges or an adjacency matrix.";
        var rows = new StoredRows<T>(laplacian);
        (int i, int j) = (survey.AsymmetricRow, survey.AsymmetricColumn);
        if (survey.Symmetry < Symmetry.UpToRounding)
            Throw($"[{i}, {j}] is {laplacian[i, j]} and [{j}, {i}] is {laplacian[j, i]}, but a Laplacian is symmetric. {Advice}");

        using Scope scope = Workspace.Enter(workspace);
        Span<int> floating = scope.Rent<int>(rows.Count);
        MatrixSurvey.Of(laplacian, kind, floating, scope.Workspace, Cancellation.Current);
        (int worst, double worstShare) = (0, 0);
        for (int row = 0; row < rows.Count; row++)
        {
            var balance = RowBalance.Of(rows, row, default);
            double share = Math.Abs(balance.Sum) / balance.Weight;
            if (floating[row] < 0 && share > worstShare) (worst, worstShare) = (row, share);
            if (!balance.HasPositiveEntry) continue;
            foreach (int column in rows.ColumnsOf(row))
            {
                if (column != row && rows[row, column] > 0)
                    Throw($"[{row}, {column}] is {laplacian[row, column]}, an edge of negative weight. {Advice}");
            }
        }

        double weight = RowBalance.Of(rows, worst, default).Weight;
        const string WayOut = "Set LaplacianOptions.Kind to Laplacian to ignore the diagonal.";
        Throw($"[{worst}, {worst}] is {laplacian[worst, worst]}, but the weights in its row add up to {weight}. {WayOut}");

        [DoesNotReturn]
        static void Throw(FormattableString fault) =>
            throw new ArgumentException(nameof(laplacian) + FormattableString.Invariant(fault), nameof(laplacian));
    }
}
