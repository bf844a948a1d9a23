using System.Globalization;
using FastSketch.Sparse;

namespace FastSketch.Tests.Support;

/// <summary>Seeded families of graphs, for the tests and the benchmarks.</summary>
internal static class GraphFamilies
{
    /// <summary>A grid with any number of dimensions.</summary>
    public static EdgeList Grid(params int[] sides)
    {
        var graph = new EdgeList(sides.Aggregate(1, (product, side) => product * side));
        for (int v = 0; v < graph.Vertices; v++)
        {
            for (int axis = 0, step = 1; axis < sides.Length; step *= sides[axis++])
            {
                if (v / step % sides[axis] < sides[axis] - 1) graph.Add(v, v + step);
            }
        }

        return graph;
    }

    /// <summary>Poisson's equation on a grid with zero boundary values: every diagonal entry is twice the dimension.</summary>
    public static CsrMatrix<T> Poisson<T>(params int[] sides)
        where T : unmanaged, IFloatingPointIeee754<T> =>
        Grid(sides).Laplacian<T>().Map((row, column, value) => row == column ? T.CreateChecked(2 * sides.Length) : value);

    public static EdgeList Star(int vertices)
    {
        var graph = new EdgeList(vertices);
        for (int v = 1; v < vertices; v++) graph.Add(0, v);
        return graph;
    }

    /// <summary>An expander: each vertex is joined to its images under some random permutations.</summary>
    public static EdgeList Permutations(int vertices, int permutations, int seed)
    {
        (var graph, var random) = (new EdgeList(vertices), new Random(seed));
        int[] image = [.. Enumerable.Range(0, vertices)];
        for (int i = 0; i < permutations; i++)
        {
            random.Shuffle(image);
            for (int v = 0; v < vertices; v++) graph.Add(v, image[v]);
        }

        return graph;
    }

    /// <summary>Each end of each edge is vertex i with a probability in proportion to i^−0.7.</summary>
    public static EdgeList PowerLaw(int vertices, int edges, int seed)
    {
        (var graph, var random) = (new EdgeList(vertices), new Random(seed));
        double[] sums = new double[vertices];
        for (int v = 0; v < vertices; v++) sums[v] = (v == 0 ? 0 : sums[v - 1]) + Math.Pow(v + 1, -0.7);
        for (int e = 0; e < edges; e++) graph.Add(Draw(), Draw());
        return graph;

        int Draw() => Array.BinarySearch(sums, random.NextDouble() * sums[^1]) is var place && place < 0 ? ~place : place;
    }

    /// <summary>k/2 cliques of k vertices, each tied to a centre by one edge: hard for a single random tree.</summary>
    public static EdgeList CliqueStar(int k, double tie = 1)
    {
        var graph = new EdgeList(1 + (k / 2 * k));
        for (int first = 1; first < graph.Vertices; first += k)
        {
            graph.Add(0, first, tie);
            for (int u = first; u < first + k; u++)
            {
                for (int v = u + 1; v < first + k; v++) graph.Add(u, v);
            }
        }

        return graph;
    }

    /// <summary>A matrix of the same pattern, with each entry a function of its row, its column and its value.</summary>
    public static CsrMatrix<T> Map<T>(this CsrMatrix<T> matrix, Func<int, int, T, T> entry)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        int[] starts = [.. matrix.RowStarts], columns = [.. matrix.ColumnIndices];
        T[] values = [.. matrix.Values];
        for (int row = 0; row < matrix.Rows; row++)
        {
            for (int i = starts[row]; i < starts[row + 1]; i++) values[i] = entry(row, columns[i], values[i]);
        }

        return new(matrix.Rows, matrix.Columns, starts, columns, values);
    }

    /// <summary>The matrix as it is read back after printing in a format such as G6 or F4.</summary>
    public static CsrMatrix<T> Printed<T>(this CsrMatrix<T> matrix, string format)
        where T : unmanaged, IFloatingPointIeee754<T> =>
        matrix.Map((_, _, value) => T.Parse(value.ToString(format, CultureInfo.InvariantCulture), CultureInfo.InvariantCulture));

    public static CsrMatrix<T> Shifted<T>(this CsrMatrix<T> matrix, double shift)
        where T : unmanaged, IFloatingPointIeee754<T> =>
        matrix.Map((i, j, value) => i == j ? value + T.CreateChecked(shift) : value);

    /// <summary>The same entries in double.</summary>
    public static CsrMatrix<double> Widened<T>(this CsrMatrix<T> matrix)
        where T : unmanaged, IFloatingPointIeee754<T> => new(
        matrix.Rows, matrix.Columns, [.. matrix.RowStarts], [.. matrix.ColumnIndices],
        [.. matrix.Values.ToArray().Select(double.CreateChecked)]);

    /// <summary>The same entries rounded to float.</summary>
    public static CsrMatrix<float> Narrowed(this CsrMatrix<double> matrix) => new(
        matrix.Rows, matrix.Columns, [.. matrix.RowStarts], [.. matrix.ColumnIndices],
        [.. matrix.Values.ToArray().Select(value => (float)value)]);

    /// <summary>The right-hand side M·g for a Gaussian g, which some x is sure to produce.</summary>
    public static T[] RightHandSide<T>(this CsrMatrix<T> matrix, int seed)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        T[] gaussian = new T[matrix.Columns], rhs = new T[matrix.Rows];
        new RandomStream(seed).FillGaussian<T>(gaussian);
        matrix.Multiply(gaussian, rhs);
        return rhs;
    }
}

/// <summary>Weighted edges, which may repeat or be loops.</summary>
internal sealed class EdgeList(int vertices)
{
    public int Vertices => vertices;

    public List<int> From { get; } = [];

    public List<int> To { get; } = [];

    public List<double> Weights { get; } = [];

    public EdgeList Add(int u, int v, double weight = 1)
    {
        From.Add(u);
        To.Add(v);
        Weights.Add(weight);
        return this;
    }

    /// <summary>Redraws the weights, log-uniform from 10^−decades to 10^decades.</summary>
    public EdgeList Weighted(double decades, int seed)
    {
        var random = new Random(seed);
        for (int e = 0; e < Weights.Count; e++) Weights[e] = Math.Pow(10, decades * ((2 * random.NextDouble()) - 1));
        return this;
    }

    public CsrMatrix<T> Laplacian<T>()
        where T : unmanaged, IFloatingPointIeee754<T> =>
        Graph.Laplacian<T>(vertices, [.. From], [.. To], [.. Weights.Select(T.CreateChecked)]);
}
