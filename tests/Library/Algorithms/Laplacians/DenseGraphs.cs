using FastSketch.Sparse;
using MathNet.Numerics.LinearAlgebra;

namespace FastSketch.Tests.Algorithms;

/// <summary>Answers about small graphs from Math.NET's dense eigendecomposition.</summary>
internal static class DenseGraphs
{
    /// <summary>Two weighted grids, a pendant vertex, an isolated one, a loop, a zero weight and a parallel edge.</summary>
    public static EdgeList Pieces()
    {
        EdgeList grid = GraphFamilies.Grid(5, 4).Weighted(1, seed: 1), graph = new(42);
        foreach ((int u, int v, double weight) in grid.From.Zip(grid.To, grid.Weights))
            graph.Add(2 * u, 2 * v, weight).Add((2 * u) + 1, (2 * v) + 1, 1 / weight);
        return graph.Add(41, 0, 3).Add(7, 7).Add(0, 1, 0).Add(0, 2, 0.5);
    }

    public static EdgeList Complete(int vertices)
    {
        var graph = new EdgeList(vertices);
        for (int u = 0; u < vertices; u++)
        {
            for (int v = 0; v < u; v++) graph.Add(u, v);
        }

        return graph;
    }

    public static Matrix<double> ToMathNet<T>(CsrMatrix<T> matrix)
        where T : unmanaged, IFloatingPointIeee754<T> => Matrix<double>.Build.DenseOfArray(Systems.Dense(matrix));

    public static double[] Eigenvalues(Matrix<double> matrix) =>
        [.. matrix.Evd(Symmetricity.Symmetric).EigenValues.Select(value => value.Real).Order()];

    /// <summary>The n × rank matrix Z with Z·Zᵀ = L⁺.</summary>
    public static Matrix<double> InverseRoot(CsrMatrix<double> laplacian, int components)
    {
        var evd = ToMathNet(laplacian).Evd(Symmetricity.Symmetric);
        return Matrix<double>.Build.Dense(
            laplacian.Rows, laplacian.Rows - components,
            (i, j) => evd.EigenVectors[i, j + components] / Math.Sqrt(evd.EigenValues[j + components].Real));
    }

    public static double Resistance(this Matrix<double> inverseRoot, int u, int v) =>
        Math.Pow((inverseRoot.Row(u) - inverseRoot.Row(v)).L2Norm(), 2);

    /// <summary>A resistance by star-mesh transforms of all other vertices. Nothing in them can cancel.</summary>
    public static double StarMeshResistance<T>(CsrMatrix<T> laplacian, int u, int v)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        var weights = new double[laplacian.Rows, laplacian.Rows];
        foreach ((int i, int j, double value) in laplacian.Entries()) weights[i, j] = i == j ? 0 : -value;
        List<int> left = [.. Enumerable.Range(0, laplacian.Rows)];
        foreach (int centre in Enumerable.Range(0, laplacian.Rows).Except([u, v]))
        {
            left.Remove(centre);
            int[] star = [.. left.Where(i => weights[centre, i] > 0)];
            double degree = star.Sum(i => weights[centre, i]);
            foreach (int i in star)
            {
                foreach (int j in star) weights[i, j] += weights[centre, i] / degree * weights[centre, j];
            }
        }

        return 1 / weights[u, v];
    }

    public static List<(int Row, int Column, double Value)> Entries<T>(this CsrMatrix<T> matrix)
        where T : unmanaged, IFloatingPointIeee754<T> =>
    [
        .. from row in Enumerable.Range(0, matrix.Rows)
           from entry in Enumerable.Range(matrix.RowStarts[row], matrix.RowStarts[row + 1] - matrix.RowStarts[row])
           select (row, matrix.ColumnIndices[entry], double.CreateChecked(matrix.Values[entry])),
    ];

    public static CsrMatrix<T> Scaled<T>(this CsrMatrix<T> matrix, double scale)
        where T : unmanaged, IFloatingPointIeee754<T> => matrix.Map((_, _, value) => value * T.CreateChecked(scale));
}
