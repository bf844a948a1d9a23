using FastSketch.IO;
using FastSketch.Sparse;

namespace FastSketch.Tests.Kernels;

public sealed class LanczosTests
{
    public static TheoryData<string, SpectrumEnd, int> Cases => new MatrixTheoryData<string, SpectrumEnd, int>(
        ["even", "repeated", "two values", "opposite", "slow end", "zero", "identity"],
        Enum.GetValues<SpectrumEnd>(),
        [1, 6]);

    [Theory]
    [MemberData(nameof(Cases))]
    public void Finds_the_end_of_a_known_spectrum(string spectrum, SpectrumEnd end, int count)
    {
        AssertFinds<double>(Spectrum(spectrum), end, count, 1e-10);
        AssertFinds<float>(Spectrum(spectrum), end, count, 1e-4);
    }

    [Theory]
    [InlineData(SpectrumEnd.Largest, 1)]
    [InlineData(SpectrumEnd.Largest, 6)]
    [InlineData(SpectrumEnd.LargestMagnitude, 1)]
    [InlineData(SpectrumEnd.LargestMagnitude, 6)]
    public void Finds_the_large_end_of_a_graded_spectrum(SpectrumEnd end, int count) =>
        Finds_the_end_of_a_known_spectrum("graded", end, count);

    // Whether values below the rounding of the norm converge depends on whether the entries determine them. Hadamard's vectors
    // spread each over all the entries, so they clearly do not, and zero is as good an answer as any.
    [Theory]
    [InlineData(1)]
    [InlineData(6)]
    public void The_small_end_of_a_graded_spectrum_is_found_as_far_as_the_entries_determine_it(int count)
    {
        double[] spectrum = [.. Evenly(0, -40, 32).Select(Math.Exp)];
        var a = new double[32, 32];
        for (int i = 0; i < a.Length; i++)
        {
            (int row, int column) = Math.DivRem(i, 32);
            a[row, column] = spectrum.Select((value, k) => int.PopCount(k & (row ^ column)) % 2 == 0 ? value : -value).Sum();
        }

        for (int seed = 0; seed < 5; seed++)
        {
            AssertSmallest<double>(seed);
            AssertSmallest<float>(seed);
        }

        void AssertSmallest<T>(int seed)
            where T : unmanaged, IFloatingPointIeee754<T>
        {
            var values = new T[count];
            CsrMatrix<T> rounded = CsrMatrix.FromDense(Reference.Rounded<T>(a, 1.0 / 32));
            EigenResult result = Lanczos.Eigenvalues(rounded, values, SpectrumEnd.Smallest, new() { Seed = seed });
            Assert.True(result.Converged, $"{seed}: {result}");
            for (int i = 0; i < count; i++)
                Assert.Equal(spectrum[^(i + 1)], double.CreateChecked(values[i]), 100 * Reference.Epsilon<T>());
        }
    }

    [Theory]
    [InlineData(1e-150, 1e-15)]
    [InlineData(1e150, 1e15)]
    public void Scaling_the_operator_scales_the_values(double scale, double singleScale)
    {
        AssertFinds<double>([.. Spectrum("repeated").Select(value => value * scale)], SpectrumEnd.Largest, 6, 1e-10);
        AssertFinds<float>([.. Spectrum("repeated").Select(value => value * singleScale)], SpectrumEnd.Largest, 6, 1e-4);
    }

    [Fact]
    public void Finds_any_number_of_pairs_of_small_matrices()
    {
        var random = new Random(1);
        for (int trial = 0; trial < 150; trial++)
        {
            double[] spectrum = random.GetItems<double>([-2, -1, 0, 1, 1.5, 2], random.Next(1, 12));
            AssertFinds<double>(spectrum, (SpectrumEnd)(trial % 3), random.Next(1, spectrum.Length + 1), 1e-10, trial);
        }
    }

    [Fact]
    [Large]
    public void No_seed_misses_a_copy_or_the_slower_end()
    {
        for (int seed = 0; seed < 100; seed++)
        {
            AssertFinds<double>(Spectrum("repeated"), SpectrumEnd.Largest, 1 + (seed % 9), 1e-10, seed);
            AssertFinds<float>(Spectrum("repeated"), SpectrumEnd.Smallest, 1 + (seed % 9), 1e-4, seed);
            AssertFinds<double>(Spectrum("slow end"), SpectrumEnd.LargestMagnitude, 1, 1e-10, seed);
        }
    }

    [Fact]
    public void A_cycle_has_its_double_eigenvalues_even_with_the_smallest_basis()
    {
        const int N = 60;
        CsrMatrix<double> cycle = Graph.Laplacian<double>(N, [.. Enumerable.Range(0, N)], [.. Enumerable.Range(1, N - 1), 0]);
        double[] values = new double[5];
        Assert.True(Lanczos.Eigenvalues(cycle, values, SpectrumEnd.Smallest, new EigenOptions { BasisSize = 9 }).Converged);
        for (int i = 0; i < 5; i++) Assert.Equal(2 - (2 * Math.Cos(2 * Math.PI * ((i + 1) / 2) / N)), values[i], 1e-12);
    }

    [Fact]
    [Large]
    public void The_default_basis_grows_to_reach_a_crowded_end()
    {
        CsrMatrix<double> a = MatrixMarket.ReadSparse<double>(SharedData.PathOf("graphs/1138_bus.mtx"));
        double[] values = new double[2];
        EigenResult result = Lanczos.Eigenvalues(a, values, SpectrumEnd.Smallest);
        Assert.True(result.Converged);

        // From LAPACK's dense solver. The largest eigenvalue is 30,149.
        Assert.Equal([0.00351686001, 0.09862234734], values, (x, y) => Math.Abs(x - y) < 1e-9);
        var fixedBasis = new EigenOptions { BasisSize = 32, MaxIterations = result.Iterations };
        Assert.False(Lanczos.Eigenvalues(a, values, SpectrumEnd.Smallest, fixedBasis).Converged);
    }

    [Fact]
    public void A_dense_matrix_agrees_with_MathNet()
    {
        double[,] a = Reference.RandomSymmetric(50, 1);
        double[] values = new double[3];
        var expected = MathNet.Numerics.LinearAlgebra.Double.DenseMatrix.OfArray(a).Evd().EigenValues.Select(value => value.Real);
        Assert.True(Lanczos.Eigenvalues(Operators.Dense(a), values).Converged);
        Assert.Equal(expected.OrderDescending().Take(3), values, (x, y) => Math.Abs(x - y) < 1e-11);
    }

    [Fact]
    public void Running_out_of_iterations_is_a_result()
    {
        var a = new Reflected<double>(Spectrum("even"));
        double[] values = new double[4];
        EigenResult result = Lanczos.Eigenvalues(a, values, options: new EigenOptions { MaxIterations = 10 });
        Assert.Equal((false, 10), (result.Converged, result.Iterations));
        Assert.InRange(result.RelativeResidual, 1e-6, 1);
        Assert.InRange(values[0], 1.5, 2);
        Assert.False(Lanczos.Eigenvalues(a, values, options: new EigenOptions { MaxIterations = 1 }).Converged);
        Assert.False(Lanczos.Eigenvalues(a, values, options: new EigenOptions { Tolerance = 1e-30 }).Converged);
        Assert.False(Lanczos.Eigenvalues(Operators.Dense(Reference.RandomMatrix<double>(40, 40, 1)), values).Converged);
    }

    [Fact]
    public void Keeps_the_contracts_of_memory_and_threads()
    {
        var a = new Reflected<double>([.. Enumerable.Range(1, 1700).Select(i => 100.0 / (i + 30))]);
        double[] values = new double[3];
        var vectors = new double[a.Rows, 3];
        Contracts.AllocatesNothing(workspace => Lanczos.Eigenpairs(a, values, vectors.AsSpan2D(), workspace: workspace));
        Contracts.SameBitsOnAnyThreads<double>(workspace =>
        {
            Lanczos.Eigenpairs(a, values, vectors.AsSpan2D(), workspace: workspace);
            return [.. values, .. vectors.AsSpan()];
        });
    }

    [Fact]
    public void Bad_arguments_are_refused()
    {
        double[] values = new double[2];
        double[,] spoiled = { { 1, 0, 0 }, { 0, 1, double.NaN }, { 0, 0, 1 } };
        var a = new Reflected<double>([1, 2, 3]);
        Contracts.Refuses("a", () => Lanczos.Eigenvalues(Operators.Dense(spoiled), values), "a[1, 2] is NaN");
        Contracts.Refuses("a", () => Lanczos.Eigenvalues(CsrMatrix.FromDense(spoiled), values), "a[1, 2] is NaN");
        Contracts.Refuses("a", () => Lanczos.Eigenvalues(new Reflected<double>([1, double.NaN]), values), "Entry 0", "NaN");
        Contracts.Refuses("a", () => Lanczos.Eigenvalues(Operators.Dense(new double[2, 3]), values), "2 × 3");
        Contracts.Refuses("a", () => Lanczos.Eigenvalues((CsrMatrix<double>)null, values));
        Contracts.Refuses("values", () => Lanczos.Eigenvalues(a, new double[4]), "4", "3");
        Contracts.Refuses("vectors", () => Lanczos.Eigenpairs(a, values, new double[2, 3].AsSpan2D()), "3 × 2");
        Contracts.Refuses("values", () => Lanczos.Eigenvalues(Operators.Dense(spoiled), spoiled.GetRowSpan(0)), "shares");
        Contracts.Refuses("end", () => Lanczos.Eigenvalues(a, values, (SpectrumEnd)7), "7");
        Contracts.Refuses("options", () => Lanczos.Eigenvalues(a, values, options: new() { Tolerance = 0 }), "Tolerance is 0");
        Contracts.Refuses("options", () => Lanczos.Eigenvalues(a, values, options: new() { BasisSize = 5 }), "at least 6");
        Assert.Throws<OperationCanceledException>(() => Lanczos.Eigenvalues(a, values, cancellationToken: new(canceled: true)));
        Assert.Equal([0, 0], values);
    }

    private static double[] Spectrum(string name) => name switch
    {
        "even" => Evenly(-1, 2, 100),
        "repeated" => [5, 5, 5, 4, 4, 3.5, -3, -3, -3, -3, -2.5, -2.5, .. Evenly(-2, 3, 90)],
        "two values" => [.. Enumerable.Range(0, 50).Select(i => i < 4 ? 3.0 : -1)],
        "opposite" => [3, -3, 2, -2, 2, -2, .. Evenly(-1.9, 1.9, 80)],
        "slow end" => [1, .. Evenly(-1.002, 0, 150)],
        "graded" => [.. Evenly(0, -40, 30).Select(Math.Exp)],
        "zero" => new double[20],
        _ => Evenly(1, 1, 20),
    };

    private static double[] Evenly(double first, double last, int count) =>
        [.. Enumerable.Range(0, count).Select(i => first + ((last - first) * i / (count - 1)))];

    private static void AssertFinds<T>(double[] spectrum, SpectrumEnd end, int count, double tolerance, int seed = 0)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        var a = new Reflected<T>(spectrum);
        T[] values = new T[count], residuals = new T[count];
        var vectors = new T[a.Rows, count];
        using Workspace workspace = Contracts.Poisoned();
        EigenResult result = Lanczos.Eigenpairs(a, values, vectors.AsSpan2D(), residuals, end, new() { Seed = seed }, workspace);
        Assert.True(result.Converged, $"{result}");

        double norm = spectrum.Max(Math.Abs), rounding = 100 * Reference.Epsilon<T>();
        double[] expected = [.. spectrum.Select(Merit).OrderDescending()];
        double[,] rows = Reference.ToDouble<T>(vectors, transposed: true);
        for (int i = 0; i < count; i++)
        {
            double value = double.CreateChecked(values[i]), unit = norm > 0 ? norm : 1;
            double[] vector = [.. rows.GetRowSpan(i)], product = new double[a.Rows];
            new Reflected<double>(spectrum).Multiply(vector, product);
            double residual = Math.Sqrt(product.Zip(vector, (y, x) => Math.Pow((y - (value * x)) / unit, 2)).Sum());
            Assert.Equal(expected[i], Merit(value), tolerance * norm);
            Assert.InRange(residual, 0, tolerance);
            Assert.Equal(residual, double.CreateChecked(residuals[i]) / unit, rounding);
            for (int j = 0; j <= i; j++) Assert.Equal(i == j ? 1 : 0, Reference.Dot(vector, rows.GetRowSpan(j)), rounding);
        }

        double Merit(double value) => end == SpectrumEnd.Largest ? value : end == SpectrumEnd.Smallest ? -value : Math.Abs(value);
    }
}
