using FastSketch.Sparse;

namespace FastSketch.Algorithms;

/// <summary>
/// Approximate elimination of a small graph, watched as the matrix martingale that proves it (Kyng and Sachdeva).
/// </summary>
/// <remarks>
/// Vertices are eliminated in random order by the pairwise rule, and every drawn edge is one step. In isotropic position the
/// steps sum to Z = L^(−½) UᵀU L^(−½) − I on the range of L, and none is larger than 1/split. A step costs dense eigenvalue
/// problems of the graph's order, so this suits tens of vertices; <see cref="LaplacianSolver{T}"/> is for real work.
/// </remarks>
public static class EliminationMartingale
{
    private const long SeedLabel = 0x6D617274696E67;

    /// <summary>Eliminates a graph and feeds each step to a monitor. Allocates nothing when repeated with a workspace.</summary>
    /// <typeparam name="T"><see cref="float"/> or <see cref="double"/>.</typeparam>
    /// <param name="laplacian">The Laplacian L of a graph, connected or not.</param>
    /// <param name="monitor">Is cleared, then receives the steps. 1/split is a valid term bound for it.</param>
    /// <param name="approximation">Receives UᵀU, unless it is empty.</param>
    /// <param name="split">The number of equal copies that each edge is cut into first.</param>
    /// <param name="seed">Fixes the order and the draws.</param>
    /// <param name="workspace">Scratch and threads; without one, pooled scratch and the caller's thread.</param>
    /// <param name="cancellationToken">Stops the call.</param>
    /// <exception cref="ArgumentException">
    /// The shapes do not fit, the split is out of range, or the matrix is not a Laplacian or is too ill-conditioned to invert.
    /// </exception>
    /// <exception cref="OperationCanceledException">The call was cancelled.</exception>
    [MethodImpl(Hot)]
    public static void Follow<T>(
        CsrMatrix<T> laplacian, MartingaleMonitor<T> monitor, Span2D<T> approximation, int split, long seed,
        Workspace? workspace = null, CancellationToken cancellationToken = default)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        ArgumentNullException.ThrowIfNull(monitor);
        using var watch = Cancellation.Watch(cancellationToken);
        using var write = monitor.Guard.Write(cancellationToken);
        using var read = RequireSparse.Held(laplacian);
        RequireSparse.Square(laplacian);
        int n = laplacian.Rows, maxSplit = int.MaxValue / Math.Max(1, laplacian.NonZeros);
        if (monitor.Dimension != n) Require.ThrowShape(nameof(monitor), monitor.Dimension, monitor.Dimension, n, n);
        if (!approximation.IsEmpty) Require.Shape<T>(approximation, n, n);
        if (split < 1 || split > maxSplit) Require.ThrowRange(nameof(split), split, $"from 1 to {maxSplit}");

        using Scope scope = Workspace.Enter(workspace);
        int components = RequireLaplacian(laplacian, scope.Workspace);
        Span<Edge> edges = Split(laplacian, split, scope);
        var run = new Run<T>(Whiten(edges, n, components, nameof(laplacian), scope), monitor, scope, cancellationToken);
        monitor.Reset();

        var random = new RandomStream(RandomStream.DeriveSeed(seed, SeedLabel));
        Span<int> order = scope.Rent<int>(n);
        for (int i = 0; i < n; i++)
        {
            int place = random.NextIndex(i + 1);
            order[i] = order[place];
            order[place] = i;
        }

        foreach (int vertex in order) edges = run.Eliminate(vertex, edges, ref random);
        if (!approximation.IsEmpty) SmallMatrix.Convert<double, T>(run.Product, approximation);
    }

    // Returns the number of components.
    [MethodImpl(Hot)]
    private static int RequireLaplacian<T>(CsrMatrix<T> laplacian, Workspace workspace)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        RequireSparse.Finite(laplacian);
        using Scope scope = Workspace.Enter(workspace);
        Span<int> floating = scope.Rent<int>(laplacian.Rows);
        var survey = MatrixSurvey.Of(laplacian, default, floating, workspace, Cancellation.Current);
        if (survey.IsLaplacian) return survey.Components;

        SymmetryRule.Require(new StoredRows<T>(laplacian), nameof(laplacian), workspace);
        for (int row = 0; row < laplacian.Rows; row++)
        {
            foreach (int column in laplacian.ColumnsOf(row))
            {
                T entry = laplacian[row, column];
                if (column != row && entry > T.Zero) throw NoLaplacian($"[{row}, {column}] is {entry}", nameof(laplacian));
            }
        }

        (int worst, double excess) = (0, 0);
        for (int row = 0; row < laplacian.Rows; row++)
        {
            double sum = 0;
            foreach (T entry in laplacian.ValuesOf(row)) sum += Precision<T>.Widen(entry);
            if (floating[row] < 0 && Math.Abs(sum) > Math.Abs(excess)) (worst, excess) = (row, sum);
        }

        throw NoLaplacian($"row {worst} sums to {excess}", nameof(laplacian));
    }

    private static ArgumentException NoLaplacian(FormattableString cause, string name) =>
        new($"{name} needs zero row sums and no positive off-diagonal entry, but {FormattableString.Invariant(cause)}.", name);

    [MethodImpl(Hot)]
    private static Span<Edge> Split<T>(CsrMatrix<T> laplacian, int split, Scope scope)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        Span<Edge> edges = scope.Rent<Edge>(laplacian.NonZeros * split);
        int count = 0;
        for (int row = 0; row < laplacian.Rows; row++)
        {
            foreach (int column in laplacian.ColumnsOf(row))
            {
                double weight = -Precision<T>.Widen(laplacian[row, column]) / split;
                if (column >= row || weight == 0) continue;
                edges.Slice(count, split).Fill(new Edge(row, column, weight));
                count += split;
            }
        }

        return edges[..count];
    }

    // The inverse square root of L on its range.
    [MethodImpl(Hot)]
    private static Span2D<double> Whiten(scoped ReadOnlySpan<Edge> edges, int n, int components, string name, Scope scope)
    {
        Span2D<double> matrix = scope.RentMatrix<double>(n, n), vectors = scope.RentMatrix<double>(n, n);
        matrix.Clear();
        foreach ((int u, int v, double weight) in edges)
        {
            (matrix[u, u], matrix[v, v]) = (matrix[u, u] + weight, matrix[v, v] + weight);
            matrix[u, v] = matrix[v, u] -= weight;
        }

        Span<double> values = scope.Rent<double>(n);
        SymmetricEigen.Decompose(matrix, values, vectors, scope.Workspace, Cancellation.Current);
        if (components < n && values[components] < 1e-10 * values[^1])
        {
            FormattableString range = $"{name} has nonzero eigenvalues from {values[components]} to {values[^1]}: too far apart.";
            throw new ArgumentException(FormattableString.Invariant(range), name);
        }

        for (int i = 0; i < n; i++) values[i] = i < components ? 0 : 1 / Math.Sqrt(values[i]);
        SymmetricEigen.Compose(values, vectors, matrix, scope.Workspace);
        return matrix;
    }

    private readonly record struct Edge(int From, int To, double Weight);

    private readonly ref struct Run<T>
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        /// <summary>UᵀU over the vertices that are eliminated so far.</summary>
        public readonly Span2D<double> Product;

        private readonly ReadOnlySpan2D<double> _whitener;
        private readonly MartingaleMonitor<T> _monitor;
        private readonly Workspace _workspace;
        private readonly CancellationToken _cancellationToken;

        [MethodImpl(Hot)]
        public Run(
            ReadOnlySpan2D<double> whitener, MartingaleMonitor<T> monitor, Scope scope, CancellationToken cancellationToken)
        {
            _whitener = whitener;
            (_monitor, _workspace, _cancellationToken) = (monitor, scope.Workspace, cancellationToken);
            Product = scope.RentMatrix<double>(whitener.Height, whitener.Height);
            Product.Clear();
        }

        /// <summary>
        /// Replaces the star of a vertex by sampled edges, which are no more, and returns the edges that are left.
        /// </summary>
        [MethodImpl(Hot)]
        public Span<Edge> Eliminate(int vertex, Span<Edge> edges, scoped ref RandomStream random)
        {
            using Scope scope = Workspace.Enter(_workspace);
            Span<Edge> star = scope.Rent<Edge>(edges.Length);
            int degree = 0, kept = 0;
            foreach (Edge edge in edges)
            {
                if (edge.From == vertex) star[degree++] = edge;
                else if (edge.To == vertex) star[degree++] = new(vertex, edge.From, edge.Weight);
                else edges[kept++] = edge;
            }

            star = star[..degree];
            double pivot = AddFactorRow(star);
            foreach (Edge edge in star)
            {
                _cancellationToken.ThrowIfCancellationRequested();
                Edge partner = Draw(star, pivot * random.NextUniform<double>());
                Watch(edge, partner, star, pivot);
                if (partner.To != edge.To) edges[kept++] = new(edge.To, partner.To, Series(edge, partner));
            }

            return edges[..kept];
        }

        [MethodImpl(Inline)]
        private static double Series(Edge first, Edge second) => first.Weight * (second.Weight / (first.Weight + second.Weight));

        [MethodImpl(Inline)]
        private static Edge Draw(ReadOnlySpan<Edge> star, double position)
        {
            int j = 0;
            while (j + 1 < star.Length && (position -= star[j].Weight) >= 0) j++;
            return star[j];
        }

        // Returns the pivot.
        [MethodImpl(Hot)]
        private double AddFactorRow(scoped ReadOnlySpan<Edge> star)
        {
            if (star.IsEmpty) return 0;
            using Scope scope = Workspace.Enter(_workspace);
            Span<double> row = scope.Rent<double>(Product.Width);
            row.Clear();
            foreach (Edge edge in star)
                (row[edge.From], row[edge.To]) = (row[edge.From] + edge.Weight, row[edge.To] - edge.Weight);
            double pivot = row[star[0].From];
            for (int i = 0; i < row.Length; i++) Vectors.AddScaled(row[i] / pivot, row, Product.GetRowSpan(i));
            return pivot;
        }

        // The new edge is Y = c·yyᵀ, where y is column v of the directions if the partner leads to v. The step is Y − E Y, and
        // its second moment is E Y² − (E Y)².
        [MethodImpl(Hot)]
        private void Watch(Edge edge, Edge partner, scoped ReadOnlySpan<Edge> star, double pivot)
        {
            using Scope scope = Workspace.Enter(_workspace);
            int n = Product.Width;
            Span2D<double> directions = scope.RentMatrix<double>(n, n), mean = scope.RentMatrix<double>(n, n);
            Span2D<double> step = scope.RentMatrix<double>(n, n), moment = scope.RentMatrix<double>(n, n);
            Span<double> resistances = scope.Rent<double>(n), first = scope.Rent<double>(n), second = scope.Rent<double>(n);
            resistances.Clear();
            first.Clear();
            second.Clear();
            for (int i = 0; i < n; i++)
            {
                for (int v = 0; v < n; v++)
                {
                    double entry = directions[i, v] = _whitener[i, edge.To] - _whitener[i, v];
                    resistances[v] += entry * entry;
                }
            }

            foreach (Edge other in star)
            {
                double weight = Series(edge, other), share = other.Weight / pivot * weight;
                first[other.To] += share;
                second[other.To] += share * (weight * resistances[other.To]);
            }

            SymmetricEigen.Compose(first, directions, mean, scope.Workspace);
            SymmetricEigen.Compose(second, directions, moment, scope.Workspace);
            Dense.AddGram<double>(-1, mean, 1, moment, scope.Workspace);
            Vectors.Scale(-1, first, first);
            first[partner.To] += Series(edge, partner);
            SymmetricEigen.Compose(first, directions, step, scope.Workspace);
            _monitor.Record(step, moment, scope.Workspace);
        }
    }
}
