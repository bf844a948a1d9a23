using FastSketch.Algorithms;
using FastSketch.IO;
using FastSketch.Sparse;
using static FastSketch.Tests.Algorithms.DenseGraphs;
using static FastSketch.Tests.Support.GraphFamilies;

namespace FastSketch.Tests.Algorithms;

public sealed class LaplacianSpectrumTests
{
    [Theory]
    [InlineData(1, 1)]
    [InlineData(1e150, 1e15)]
    [InlineData(1e-150, 1e-15)]
    public void The_lowest_pairs_agree_with_MathNet(double scale, double singleScale)
    {
        foreach (int count in (int[])[2, 5, 42])
        {
            AssertLowest<double>(Pieces(), count, scale, 1e-10);
            AssertLowest<float>(Pieces(), count, singleScale, 1e-4);
        }
    }

    [Fact, Large]
    public void Repeated_and_tiny_eigenvalues_are_all_found()
    {
        AssertLowest<double>(Grid(4, 4, 4), 9, 1, 1e-10);
        AssertLowest<double>(Star(40), 6, 1, 1e-10);
        AssertLowest<double>(Complete(30), 4, 1, 1e-10);
        AssertLowest<double>(CliqueStar(10, tie: 1e-9), 8, 1, 1e-10);
    }

    [Fact]
    [Large]
    public void Any_count_works_on_small_random_graphs()
    {
        var random = new Random(1);
        for (int trial = 0; trial < 250; trial++)
        {
            int vertices = random.Next(1, 40);
            EdgeList graph = PowerLaw(vertices, random.Next(4 * vertices), trial).Weighted(3 * (trial % 3), trial);
            AssertLowest<double>(graph, random.Next(1 + (trial % 2 == 0 ? vertices : vertices / 4)), 1, 1e-10);
        }
    }

    [Theory]
    [InlineData(2)]
    [InlineData(500)]
    public void The_Fiedler_vector_of_a_path_is_a_cosine(int vertices) => AssertPath(vertices);

    [Fact]
    [Large]
    public void A_million_vertices_are_no_harder()
    {
        AssertPath(1_000_000);
        using var star = new LaplacianSpectrum<double>(Star(1_000_000).Laplacian<double>());
        Assert.Equal(1, star.Fiedler(new double[1_000_000]).Value, 1e-9);
    }

    [Fact]
    public void A_disconnected_graph_has_connectivity_zero()
    {
        using var spectrum = new LaplacianSpectrum<double>(new EdgeList(5).Add(0, 3).Add(1, 2, 4).Laplacian<double>());
        double[] vector = new double[5], values = new double[2];
        Assert.Equal(new EigenvalueResult { Converged = true }, spectrum.Fiedler(vector));
        Assert.Equal([3, -2, -2, 3, -2], vector.Select(entry => Math.Round(entry * Math.Sqrt(30), 12)));
        Assert.True(spectrum.LowestNonZero(values).Converged);
        Assert.Equal([2, 8], values.Select(value => Math.Round(value, 12)));
    }

    [Fact]
    [Large]
    public void Every_real_graph_converges()
    {
        foreach (string path in Directory.GetFiles(SharedData.PathOf("graphs")))
        {
            CsrMatrix<double> laplacian = MatrixFile.ReadGraph<double>(path).ToSparse();
            using var spectrum = new LaplacianSpectrum<double>(laplacian);
            (double[] values, double[,] vectors) = (new double[4], new double[laplacian.Rows, 4]);
            EigenResult result = spectrum.LowestNonZero(values, vectors);

            // The weights of this circuit span 304 decades, and its lowest values are near 1e-220.
            bool isExtreme = path.Contains("adder", StringComparison.Ordinal);
            StopReason expected = isExtreme ? StopReason.RangeOfScales : StopReason.Converged;
            Assert.True(result.StopReason == expected && result.Iterations < 400, $"{path}: {result}");
            AssertPairs(laplacian, values, vectors, 1e-10 * result.NormEstimate, 1e-10);
        }
    }

    [Fact]
    public void Keeps_the_contracts()
    {
        CsrMatrix<double> laplacian = Grid(12, 9).Laplacian<double>();
        using var spectrum = new LaplacianSpectrum<double>(laplacian);
        (double[] values, double[,] vectors) = (new double[3], new double[108, 3]);
        Contracts.AllocatesNothing(workspace =>
        {
            spectrum.Refactor(laplacian, workspace);
            spectrum.Lowest(values, vectors, workspace: workspace);
        });
        Contracts.SameBitsOnAnyThreads<double>(workspace =>
        {
            spectrum.Lowest(values, vectors, workspace: workspace);
            return [.. values, .. vectors.AsSpan()];
        });
        Assert.False(spectrum.Lowest(values, options: new() { MaxIterations = 3 }).Converged);
        Contracts.Refuses("values", () => spectrum.LowestNonZero(new double[108]), "only 107");
        Contracts.Refuses("vectors", () => spectrum.Lowest(values, new double[3, 108]), "108 × 3");
        Assert.Throws<OperationCanceledException>(() => spectrum.Lowest(values, cancellationToken: new(canceled: true)));
        spectrum.Refactor(new CsrMatrix<double>(1, 1));
        Contracts.Refuses("vector", () => spectrum.Fiedler(new double[1]), "has 1");
    }

    [Theory]
    [InlineData(1e-9)]
    [InlineData(1e-14)]
    [InlineData(1e-18)]
    public void A_faint_tie_is_measured_against_itself(double tie)
    {
        EdgeList triangles = new EdgeList(6).Add(0, 1).Add(1, 2).Add(2, 0).Add(3, 4).Add(4, 5).Add(5, 3).Add(2, 3, tie);
        using var spectrum = new LaplacianSpectrum<double>(triangles.Laplacian<double>());
        EigenvalueResult fiedler = spectrum.Fiedler(new double[6]);
        Assert.True(fiedler.Converged);
        Assert.Equal(1, fiedler.Value / (2 * tie / 3), 1e-8);
    }

    [Theory]
    [InlineData(1e12, true)]
    [InlineData(1e15, true)]
    [InlineData(1e20, false)]
    [InlineData(1e40, false)]
    public void Heavy_edges_join_their_ends_or_are_named(double weight, bool converges)
    {
        // Each pair of vertices moves as one of twice the mass.
        var chain = new EdgeList(60);
        for (int v = 0; v < 59; v++) chain.Add(v, v + 1, v % 2 == 0 ? weight : 1);
        using var spectrum = new LaplacianSpectrum<double>(chain.Laplacian<double>());
        EigenvalueResult fiedler = spectrum.Fiedler(new double[60]);
        Assert.True(fiedler.Converged == converges, $"{fiedler}");
        Assert.Equal(2 * Math.Pow(Math.Sin(Math.PI / 60), 2), fiedler.Value, converges ? 1e-12 : fiedler.ErrorBound);
    }

    [Fact]
    public void A_shifted_matrix_is_no_Laplacian()
    {
        CsrMatrix<double> shifted = Grid(30).Laplacian<double>().Map((i, j, entry) => i == j ? entry + 5e-5 : entry);
        Contracts.Refuses("laplacian", () => new LaplacianSpectrum<double>(shifted).Dispose());
        using var told = new LaplacianSpectrum<double>(shifted, new() { Kind = MatrixKind.Laplacian });
        Assert.Equal(Assumptions.Laplacian, told.Assumptions);
    }

    [Fact]
    public void Nothing_is_served_after_a_refactoring_that_did_not_finish()
    {
        CsrMatrix<double> laplacian = Grid(5).Laplacian<double>();
        var spectrum = new LaplacianSpectrum<double>(laplacian);
        double[] vector = new double[5];
        Assert.Throws<OperationCanceledException>(() => spectrum.Refactor(laplacian, null, new(canceled: true)));
        Assert.Throws<InvalidOperationException>(() => spectrum.Fiedler(vector));
        spectrum.Refactor(laplacian);
        Assert.True(spectrum.Fiedler(vector).Converged);
        Contracts.Refuses("laplacian", () => spectrum.Refactor(Poisson<double>(5)));
        Assert.Throws<InvalidOperationException>(() => spectrum.Lowest(vector));
        spectrum.Dispose();
        spectrum.Dispose();
        Assert.Throws<ObjectDisposedException>(() => spectrum.Fiedler(vector));
    }

    [Fact, Large]
    public async Task Readers_see_one_graph_or_the_other_while_it_is_refactored_and_disposed()
    {
        CsrMatrix<double>[] paths = [Grid(300).Laplacian<double>(), Grid(700).Laplacian<double>()];
        double[] gaps = [.. paths.Select(path => Math.Pow(2 * Math.Sin(Math.PI / (2 * path.Rows)), 2))];
        var spectrum = new LaplacianSpectrum<double>(paths[0]);
        int answers = 0;
        Task[] readers = [.. Enumerable.Range(0, 3).Select(_ => Task.Run(() => Assert.Throws<ObjectDisposedException>(Read)))];
        for (int round = 0; Volatile.Read(ref answers) < 100 && !readers.Any(reader => reader.IsCompleted); round++)
        {
            spectrum.Refactor(paths[round % 2]);
            await Task.Delay(1, TestContext.Current.CancellationToken);
        }

        Parallel.Invoke(spectrum.Dispose, spectrum.Dispose);
        await Task.WhenAll(readers);

        void Read()
        {
            for (double[] value = new double[1]; ; Interlocked.Increment(ref answers))
            {
                spectrum.LowestNonZero(value);
                Assert.Contains(gaps, gap => Math.Abs((value[0] / gap) - 1) < 1e-9);
            }
        }
    }

    private static void AssertPath(int vertices)
    {
        using var spectrum = new LaplacianSpectrum<double>(Grid(vertices).Laplacian<double>());
        double[] vector = new double[vertices];
        double[] cosine = [.. vector.Select((_, v) => Math.Cos(Math.PI * (v + 0.5) / vertices) * Math.Sqrt(2.0 / vertices))];
        EigenvalueResult result = spectrum.Fiedler(vector);
        Assert.True(result.Converged);
        Assert.Equal(1, result.Value / Math.Pow(2 * Math.Sin(Math.PI / (2 * vertices)), 2), 1e-8);
        Assert.Equal(1, Math.Abs(Reference.Dot(vector, cosine)), 1e-8);
    }

    private static void AssertLowest<T>(EdgeList graph, int count, double scale, double tolerance)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        CsrMatrix<double> laplacian = graph.Laplacian<double>();
        double[] expected = Eigenvalues(ToMathNet(laplacian));
        using Workspace workspace = Contracts.Poisoned();
        using var spectrum = new LaplacianSpectrum<T>(graph.Laplacian<T>().Scaled(scale), workspace: workspace);
        using var vectors = new Guarded<T>(graph.Vertices, count, pitch: 1);
        var values = new T[count];
        EigenResult result = spectrum.Lowest(values, vectors.Matrix, workspace: workspace);
        Assert.True(result.Converged && vectors.GapsAreUntouched, $"{result}");

        double[] actual = [.. values.Select(value => double.CreateChecked(value) / scale)];
        for (int i = 0; i < count; i++) Assert.Equal(expected[i], actual[i], 200 * Reference.Epsilon<T>() * expected[^1]);
        double[,] columns = Reference.ToDouble<T>(vectors.Matrix);
        AssertPairs(laplacian, actual, columns, tolerance * expected[^1], 200 * Reference.Epsilon<T>());
    }

    private static void AssertPairs(
        CsrMatrix<double> laplacian, double[] values, double[,] vectors, double residual, double overlap)
    {
        var expected = (double[,])vectors.Clone();
        var product = new double[laplacian.Rows, values.Length];
        for (int i = 0; i < expected.Length; i++) expected.AsSpan()[i] *= values[i % values.Length];
        laplacian.Multiply(vectors, product);
        Reference.AssertClose<double>(expected, product, residual);
        double[,] identity = Reference.DiagonalMatrix([.. values.Select(_ => 1.0)]);
        Reference.AssertClose<double>(identity, Reference.Product<double>(vectors, vectors, Transpose.A), overlap);
    }
}
