using System.Diagnostics.CodeAnalysis;
using System.Runtime.InteropServices;

namespace FastSketch.Sparse;

/// <summary>Undirected graphs with weights that are not negative, held as their Laplacians L = D − W.</summary>
/// <remarks>
/// A Laplacian from here is exactly symmetric and stores no zeros: self-loops and edges of weight zero are left out, and the
/// row of an isolated vertex is empty. Degrees are summed in <see cref="double"/>.
/// </remarks>
public static partial class Graph
{
    // Placing an edge in both its rows takes about as long as reading so many entries.
    private const int ScatterWork = 8;

    /// <summary>
    /// Builds the Laplacian of a list of edges. Allocates the result, and takes scratch for one copy of the edges.
    /// </summary>
    /// <typeparam name="T"><see cref="float"/> or <see cref="double"/>.</typeparam>
    /// <param name="vertices">The number of vertices.</param>
    /// <param name="from">One end of each edge, from 0. Give an edge once, in either direction: parallel edges add up.</param>
    /// <param name="to">The other end of each edge.</param>
    /// <param name="weights">The weight, or conductance, of each edge; empty for weights of 1.</param>
    /// <param name="workspace">Scratch; without one, pooled scratch.</param>
    /// <exception cref="ArgumentException">
    /// The lengths differ, a vertex is out of range, a weight is negative or not finite, or a degree overflows.
    /// </exception>
    [MethodImpl(Hot)]
    public static CsrMatrix<T> Laplacian<T>(
        int vertices, ReadOnlySpan<int> from, ReadOnlySpan<int> to, ReadOnlySpan<T> weights = default,
        Workspace? workspace = null)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        RequireEdges(vertices, from, to, weights);
        var laplacian = new CsrMatrix<T>();
        using Scope scope = Workspace.Enter(workspace);
        var upper = CsrArrays<T>.Rent(scope, vertices, from.Length);
        upper.BeginCounting();
        for (int i = 0; i < from.Length; i++)
        {
            Cancellation.PollAt(i);
            upper.Count(Math.Min(from[i], to[i]));
        }

        upper.BeginPlacing();
        for (int i = 0; i < from.Length; i++)
        {
            Cancellation.PollAt(i);
            upper.Place(Math.Min(from[i], to[i]), Math.Max(from[i], to[i]), weights.IsEmpty ? T.One : weights[i]);
        }

        upper.SortAndMerge();
        FillLaplacian<T>(upper.RowStarts, upper.ColumnIndices, upper.Values, laplacian, nameof(weights));
        return laplacian;
    }

    /// <inheritdoc cref="Laplacian{T}(int, ReadOnlySpan{int}, ReadOnlySpan{int}, ReadOnlySpan{T}, Workspace?)"/>
    /// <exception cref="OperationCanceledException">The token was cancelled.</exception>
    [MethodImpl(Hot)]
    public static CsrMatrix<T> Laplacian<T>(
        int vertices, ReadOnlySpan<int> from, ReadOnlySpan<int> to, [Optional] ReadOnlySpan<T> weights,
        [Optional] Workspace? workspace, CancellationToken cancellationToken)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        using var watch = Cancellation.Watch(cancellationToken);
        return Laplacian(vertices, from, to, weights, workspace);
    }

    /// <summary>Builds the Laplacian of an adjacency matrix, whose diagonal is ignored. Allocates the result.</summary>
    /// <typeparam name="T"><see cref="float"/> or <see cref="double"/>.</typeparam>
    /// <param name="adjacency">
    /// The weights: symmetric up to rounding, and read from the upper triangle. <see cref="Adjacency{T}(CsrMatrix{T})"/> makes
    /// such a matrix of any square one.
    /// </param>
    /// <param name="workspace">Scratch; without one, pooled scratch.</param>
    /// <exception cref="ArgumentException">
    /// The matrix is not square and symmetric, a weight is negative or not finite, or a degree overflows.
    /// </exception>
    [MethodImpl(Hot)]
    public static CsrMatrix<T> Laplacian<T>(CsrMatrix<T> adjacency, Workspace? workspace = null)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        using var read = RequireSparse.Held(adjacency);
        RequireSparse.Square(adjacency);
        RequireSparse.Finite(adjacency);
        for (int row = 0; row < adjacency.Rows; row++)
        {
            Cancellation.Poll();
            ReadOnlySpan<int> columns = adjacency.ColumnsOf(row);
            ReadOnlySpan<T> weights = adjacency.ValuesOf(row);
            for (int i = 0; i < columns.Length; i++)
            {
                if (weights[i] < T.Zero && columns[i] != row)
                    ThrowNegative(nameof(adjacency), $"{row}, {columns[i]}", weights[i]);
            }
        }

        SymmetryRule.Require(new StoredRows<T>(adjacency), nameof(adjacency), workspace);
        var laplacian = new CsrMatrix<T>();
        FillLaplacian(adjacency.RowStarts, adjacency.ColumnIndices, adjacency.Values, laplacian, nameof(adjacency));
        return laplacian;
    }

    /// <inheritdoc cref="Laplacian{T}(CsrMatrix{T}, Workspace?)"/>
    /// <exception cref="OperationCanceledException">The token was cancelled.</exception>
    [MethodImpl(Hot)]
    public static CsrMatrix<T> Laplacian<T>(
        CsrMatrix<T> adjacency, [Optional] Workspace? workspace, CancellationToken cancellationToken)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        using var watch = Cancellation.Watch(cancellationToken);
        return Laplacian(adjacency, workspace);
    }

    /// <summary>
    /// Reads any square matrix as an undirected graph: vertices i ≠ j are joined with the larger of |aᵢⱼ| and |aⱼᵢ|. For a
    /// Laplacian this gives back its weights. Allocates the result and a transpose.
    /// </summary>
    /// <typeparam name="T"><see cref="float"/> or <see cref="double"/>.</typeparam>
    /// <param name="matrix">The matrix, such as that of a directed graph or of a circuit.</param>
    /// <returns>The symmetric adjacency matrix, without a diagonal or stored zeros.</returns>
    /// <exception cref="ArgumentException">The matrix is not square, or an entry is not finite.</exception>
    [MethodImpl(Hot)]
    public static CsrMatrix<T> Adjacency<T>(CsrMatrix<T> matrix)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        using var read = RequireSparse.Held(matrix);
        RequireSparse.Square(matrix);
        RequireSparse.Finite(matrix);
        CsrMatrix<T> transpose = matrix.Transpose(), adjacency = new();
        long count = 0;
        for (int row = 0; row < matrix.Rows; row++) count += JoinRows(matrix, transpose, row, [], []);

        CsrArrays<T> arrays = adjacency.BeginFill(matrix.Rows, count);
        for (int row = 0, end = 0; row < matrix.Rows; row++)
        {
            end += JoinRows(matrix, transpose, row, arrays.ColumnIndices[end..], arrays.Values[end..]);
            arrays.RowStarts[row + 1] = end;
        }

        adjacency.EndFill(matrix.Rows, matrix.Rows);
        return adjacency;
    }

    /// <inheritdoc cref="Adjacency{T}(CsrMatrix{T})"/>
    /// <exception cref="OperationCanceledException">The token was cancelled.</exception>
    [MethodImpl(Hot)]
    public static CsrMatrix<T> Adjacency<T>(CsrMatrix<T> matrix, CancellationToken cancellationToken)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        using var watch = Cancellation.Watch(cancellationToken);
        return Adjacency(matrix);
    }

    /// <summary>Finds the connected components. Allocates nothing.</summary>
    /// <typeparam name="T"><see cref="float"/> or <see cref="double"/>.</typeparam>
    /// <param name="matrix">
    /// A Laplacian, an adjacency matrix or any square matrix. Entries other than zero join row and column.
    /// </param>
    /// <param name="labels">
    /// Receives the component of each vertex. Components count from 0, in the order of their first vertices.
    /// </param>
    /// <returns>The number of components, isolated vertices included.</returns>
    /// <exception cref="ArgumentException">The matrix is not square, or there is not one label for each row.</exception>
    [MethodImpl(Hot)]
    public static int Components<T>(CsrMatrix<T> matrix, Span<int> labels)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        using var read = RequireSparse.Held(matrix);
        RequireSparse.Square(matrix);
        Require.Length(labels, matrix.Rows);
        Require.Disjoint(labels, matrix.RowStarts, otherName: nameof(matrix));
        Require.Disjoint(labels, matrix.ColumnIndices, otherName: nameof(matrix));
        return Components(matrix, labels, negligible: T.Zero);
    }

    /// <inheritdoc cref="Components{T}(CsrMatrix{T}, Span{int})"/>
    /// <exception cref="OperationCanceledException">The token was cancelled.</exception>
    [MethodImpl(Hot)]
    public static int Components<T>(CsrMatrix<T> matrix, Span<int> labels, CancellationToken cancellationToken)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        using var watch = Cancellation.Watch(cancellationToken);
        return Components(matrix, labels);
    }

    /// <summary>The components that are left without the entries up to a given size.</summary>
    [MethodImpl(Inline)]
    internal static int Components<T>(CsrMatrix<T> matrix, Span<int> labels, T negligible)
        where T : unmanaged, IFloatingPointIeee754<T> => Sparse.Components.Label(new(matrix), labels, negligible);

    /// <summary>Refills a matrix with the Laplacian of the weights right of the diagonal in sorted, compressed rows.</summary>
    [MethodImpl(Hot)]
    internal static void FillLaplacian<T>(
        ReadOnlySpan<int> starts, ReadOnlySpan<int> ends, ReadOnlySpan<T> weights, CsrMatrix<T> laplacian,
        string name, double shift = 0)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        int vertices = starts.Length - 1;
        long edges = 0;
        Poller poller = default;
        for (int u = 0; u < vertices; u++)
        {
            poller.CountRow(starts[u + 1] - starts[u]);
            for (int e = starts[u]; e < starts[u + 1]; e++) edges += ends[e] > u && weights[e] != T.Zero ? 1 : 0;
        }

        CsrArrays<T> arrays = laplacian.BeginFill(vertices, (2 * edges) + Math.Min(vertices, 2 * edges));
        arrays.BeginCounting();
        for (int u = 0; u < vertices; u++)
        {
            poller.CountRow(starts[u + 1] - starts[u]);
            for (int e = starts[u]; e < starts[u + 1]; e++)
            {
                if (ends[e] <= u || weights[e] == T.Zero) continue;
                arrays.Count(u);
                arrays.Count(ends[e]);
            }

            if (arrays.RowStarts[u + 1] > 0) arrays.Count(u);
        }

        arrays.BeginPlacing();
        for (int u = 0; u < vertices; u++)
        {
            poller.CountRow(ScatterWork * (long)(starts[u + 1] - starts[u]));
            PlaceVertex(arrays, u, ends[starts[u]..starts[u + 1]], weights[starts[u]..starts[u + 1]], name, shift);
        }

        laplacian.EndFill(vertices, vertices);
    }

    // Earlier vertices have filled the row up to its diagonal.
    [MethodImpl(Inline)]
    private static void PlaceVertex<T>(
        in CsrArrays<T> arrays, int u, ReadOnlySpan<int> ends, ReadOnlySpan<T> weights, string name, double shift)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        double degree = 0;
        foreach (T entry in arrays.Values[arrays.RowStarts[u]..arrays.RowStarts[u + 1]]) degree -= double.CreateTruncating(entry);
        for (int e = 0; e < ends.Length; e++) degree += ends[e] > u ? double.CreateTruncating(weights[e]) : 0;
        if (degree == 0) return;
        if (T.IsInfinity(T.CreateTruncating(degree)))
            throw new ArgumentException($"The weights at vertex {u} add up to more than a {typeof(T).Name} holds.", name);

        arrays.Place(u, u, T.CreateTruncating(degree + shift));
        for (int e = 0; e < ends.Length; e++)
        {
            if (ends[e] <= u || weights[e] == T.Zero) continue;
            arrays.Place(u, ends[e], -weights[e]);
            arrays.Place(ends[e], u, -weights[e]);
        }
    }

    // Counts the neighbours that one row of two matrices names, and writes them if there is room.
    [MethodImpl(Hot)]
    private static int JoinRows<T>(CsrMatrix<T> a, CsrMatrix<T> b, int row, Span<int> neighbours, Span<T> weights)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        Cancellation.Poll();
        ReadOnlySpan<int> left = a.ColumnsOf(row), right = b.ColumnsOf(row);
        int count = 0;
        for (int i = 0, j = 0; i < left.Length || j < right.Length;)
        {
            int column = Math.Min(i < left.Length ? left[i] : int.MaxValue, j < right.Length ? right[j] : int.MaxValue);
            T weight = i < left.Length && left[i] == column ? T.Abs(a.ValuesOf(row)[i++]) : T.Zero;
            if (j < right.Length && right[j] == column) weight = T.Max(weight, T.Abs(b.ValuesOf(row)[j++]));
            if (column == row || weight == T.Zero) continue;
            if (count < neighbours.Length) (neighbours[count], weights[count]) = (column, weight);
            count++;
        }

        return count;
    }

    [MethodImpl(Hot)]
    private static void RequireEdges<T>(int vertices, ReadOnlySpan<int> from, ReadOnlySpan<int> to, ReadOnlySpan<T> weights)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        RequireSparse.Size(vertices);
        Require.Length(to, from.Length);
        if (!weights.IsEmpty) Require.Length(weights, from.Length);
        RequireSparse.Indices(from, vertices);
        RequireSparse.Indices(to, vertices);
        Require.Finite(weights);
        for (int i = 0; i < weights.Length; i++)
        {
            Cancellation.PollAt(i);
            if (weights[i] < T.Zero) ThrowNegative(nameof(weights), $"{i}", weights[i]);
        }
    }

    [DoesNotReturn]
    private static void ThrowNegative<T>(string name, string position, T weight) => throw new ArgumentException(
        FormattableString.Invariant($"{name}[{position}] is {weight}, but the weight of an edge must not be negative."), name);
}
