using FastSketch.Algorithms;
using FastSketch.Sparse;

namespace FastSketch.Tests.Algorithms;

/// <summary>Operands for sampled products, with one term per row, and what plain loops say about them.</summary>
internal static class Operands
{
    /// <summary>Entries uniform in [0, 1), so that the terms agree, or centred ones, so that they nearly cancel.</summary>
    public static T[,] Uniform<T>(int terms, int length, int seed, bool centred = false, double density = 1)
        where T : INumber<T>
    {
        var random = new Random(seed);
        var matrix = new T[terms, length];
        foreach (ref T entry in matrix.AsSpan())
            entry = random.NextDouble() < density ? T.CreateChecked(random.NextDouble() - (centred ? 0.5 : 0)) : T.Zero;
        return matrix;
    }

    public static T[,] ScaleRows<T>(this T[,] matrix, Func<int, double> factor)
        where T : INumber<T>
    {
        var scaled = (T[,])matrix.Clone();
        for (int k = 0; k < matrix.GetLength(0); k++)
        {
            T scale = T.CreateChecked(factor(k));
            foreach (ref T entry in scaled.GetRowSpan(k)) entry *= scale;
        }

        return scaled;
    }

    /// <summary>Rows scaled by a Pareto law with infinite variance.</summary>
    public static T[,] HeavyTailed<T>(int terms, int length, int seed)
        where T : INumber<T>
    {
        var random = new Random(seed);
        return Uniform<T>(terms, length, seed + 1).ScaleRows(_ => Math.Pow(1 - random.NextDouble(), -1 / 1.5));
    }

    public static T[,] Transposed<T>(this T[,] matrix)
        where T : unmanaged, IFloatingPointIeee754<T> => Reference.Rounded<T>(Reference.ToDouble<T>(matrix, transposed: true));

    public static MatrixOperand<T> Stored<T>(this T[,] matrix, bool sparse)
        where T : unmanaged, IFloatingPointIeee754<T> => sparse ? CsrMatrix.FromDense(matrix) : matrix;

    public static double Norm(ReadOnlySpan<double> entries) => Math.Sqrt(Reference.Dot(entries, entries));

    public static double[] Weights(double[,] a, double[,] b) =>
        [.. Enumerable.Range(0, a.GetLength(0)).Select(k => Norm(a.GetRowSpan(k)) * Norm(b.GetRowSpan(k)))];

    public static double SpectralNorm(double[,] matrix) =>
        MathNet.Numerics.LinearAlgebra.Double.DenseMatrix.OfArray(matrix).L2Norm();

    public static double SpectralDistance<T>(double[,] expected, T[,] actual)
        where T : INumber<T>
    {
        double[,] difference = Reference.ToDouble<T>(actual);
        for (int i = 0; i < difference.Length; i++) difference.AsSpan()[i] -= expected.AsSpan()[i];
        return SpectralNorm(difference);
    }
}
