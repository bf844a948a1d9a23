using FastSketch.Algorithms;
using FastSketch.Sparse;

namespace FastSketch.Tests.Algorithms;

/// <summary>All that a seed gives, by name: every entry of each stream, sketch and feature map.</summary>
internal static class SeedValues
{
    private const int Rows = 24, Columns = 70;
    private const long Seed = -7, Offset = 5_000_000_003;

    public static IEnumerable<(string Name, T[] Values)> Of<T>()
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        T[,] identity = new T[Columns, Columns];
        for (int i = 0; i < Columns; i++) identity[i, i] = T.One;
        yield return ("uniform", Filled(values => new RandomStream(Seed, 3).FillUniform<T>(values)));
        yield return ("Gaussian", Filled(values => new RandomStream(Seed, 3).FillGaussian<T>(values)));
        yield return ("signs", Filled(values => new RandomStream(Seed, 3).FillSigns<T>(values)));
        yield return ("indices", Filled(values =>
        {
            var random = new RandomStream(Seed, 3);
            foreach (ref T value in values.AsSpan()) value = T.CreateChecked(random.NextIndex(7) - 3);
        }));

        foreach (SketchKind kind in Enum.GetValues<SketchKind>())
        {
            var sketch = new Sketch(kind, Rows, Seed);
            yield return ($"{kind} sketch", Filled(values => sketch.Apply<T>(identity, Wide(values))));
            yield return ($"{kind} sketch", Filled(values => sketch.Apply(CsrMatrix.FromDense(identity), Wide(values))));
            yield return ($"{kind} sketch, far", Filled(values => sketch.Apply<T>(identity, Wide(values), Offset)));
            yield return ($"{kind} projection", Filled(values => sketch.Project<T>(identity, Tall(values))));
        }

        KernelFunction[] kernels = [KernelFunction.Angular, KernelFunction.Gaussian(0.5), KernelFunction.Laplacian(0.01)];
        foreach (KernelFunction kernel in kernels)
        {
            var features = new RandomFeatures<T>(kernel, Columns, Rows, Seed);
            yield return ($"{kernel.Kind} features", Filled(values => features.Transform(identity, Tall(values))));
        }

        static Span2D<T> Wide(T[] values) => new(values, Rows, Columns);

        static Span2D<T> Tall(T[] values) => new(values, Columns, Rows);

        static T[] Filled(Action<T[]> fill)
        {
            var values = new T[Rows * Columns];
            fill(values);
            return values;
        }
    }

    /// <summary>A sum in which every entry has a weight of its own, so that none can change or move unnoticed.</summary>
    public static double Checksum<T>(T[] values)
        where T : unmanaged, IFloatingPointIeee754<T> =>
        values.Select((value, i) => double.CreateChecked(value) * (1 + (i * 0.6180339887498949 % 1))).Sum();
}
