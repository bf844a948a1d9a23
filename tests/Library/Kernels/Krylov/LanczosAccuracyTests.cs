using FastSketch.Sparse;
using static FastSketch.Tests.Support.GraphFamilies;

namespace FastSketch.Tests.Kernels;

public sealed class LanczosAccuracyTests
{
    [Fact, Large]
    public void Small_values_that_float_cannot_resolve_do_not_converge()
    {
        double[] spectrum = Geometric(1000, 1e6);
        float[] values = new float[10];
        EigenResult result = Lanczos.Eigenvalues(Diagonal<float>(spectrum), values, SpectrumEnd.Smallest);
        Assert.False(result.Converged);
        Assert.NotEqual(StopReason.Converged, result.StopReason);
        Assert.All(values, value => Assert.InRange(spectrum.Min(exact => Math.Abs(exact - value)), 0, result.ErrorBound));
    }

    [Fact, Large]
    public void A_converged_value_is_right_against_itself()
    {
        int converged = 0;
        foreach (double range in (double[])[1e1, 1e2, 1e3, 1e4, 1e5, 1e7, 1e9, 1e12, 1e15, 1e20, 1e40])
        {
            double[] spectrum = Geometric(60, range);
            converged += AssertRightIfConverged<double>(spectrum, 1e-10);
            if (range < 1e30) converged += AssertRightIfConverged<float>(spectrum, 1e-4);
        }

        Assert.InRange(converged, 10, 18);
    }

    [Theory]
    [InlineData(1e15)]
    [InlineData(1e20)]
    [InlineData(1e30)]
    [InlineData(1e60)]
    public void Values_under_a_penalty_are_not_taken_for_zero(double penalty)
    {
        CsrMatrix<double> a = Grid(20).Laplacian<double>().Map((i, j, entry) => i == j && i % 19 == 0 ? penalty : entry);
        EigenResult result = Lanczos.Eigenvalues(a, new double[2], SpectrumEnd.Smallest);
        Assert.Equal((false, StopReason.RangeOfScales), (result.Converged, result.StopReason));
    }

    [Theory, Large]
    [InlineData(1, 1)]
    [InlineData(1, 3)]
    [InlineData(2, 1)]
    public void A_close_neighbour_does_not_hide_the_last_value(int count, int neighbours)
    {
        var random = new Random(count);
        double[] rest = [.. Enumerable.Range(0, 60).Select(_ => random.NextDouble() / 2), .. Enumerable.Repeat(2.0, count - 1)];
        CsrMatrix<float> single = Diagonal<float>([1, .. Enumerable.Repeat(1 - 3e-4, neighbours), .. rest]);
        CsrMatrix<double> wide = Diagonal<double>([-1, .. Enumerable.Repeat(3e-10 - 1, neighbours), .. rest.Select(x => -x)]);
        (float[] top, double[] bottom) = (new float[count], new double[count]);
        for (int seed = 0; seed < 200; seed++)
        {
            var options = new EigenOptions { Seed = seed };
            Assert.True(Lanczos.Eigenvalues(single, top, SpectrumEnd.Largest, options).Converged);
            Assert.True(Lanczos.Eigenvalues(wide, bottom, SpectrumEnd.Smallest, options).Converged);
            Assert.Equal(1, top[^1], 1e-4);
            Assert.Equal(-1, bottom[^1], 1e-10);
            Assert.Equal(count, Lanczos.SpectralNorm(single, options).Value, 1e-4);
        }
    }

    [Fact]
    public void A_true_zero_converges()
    {
        AssertZero(Grid(6, 5).Laplacian<double>());
        AssertZero(Grid(6, 5).Laplacian<float>());
        AssertZero(Star(400).Laplacian<double>());
        AssertZero(Star(100).Laplacian<float>());
        AssertZero(Diagonal<double>([.. Enumerable.Range(0, 50).Select(i => (double)i)]));
        AssertZero(Diagonal<float>([.. Enumerable.Range(0, 50).Select(i => (double)i)]));
    }

    [Fact, Large]
    public void The_zero_of_a_graph_with_hubs_converges_for_any_seed()
    {
        for (int seed = 0; seed < 40; seed++)
        {
            EdgeList graph = seed % 2 == 0 ? Star(100 + (250 * seed)) : PowerLaw(500, 3000, seed);
            var options = new EigenOptions { Seed = seed };
            EigenResult wide = Lanczos.Eigenvalues(graph.Laplacian<double>(), new double[1], SpectrumEnd.Smallest, options);
            EigenResult single = Lanczos.Eigenvalues(graph.Laplacian<float>(), new float[1], SpectrumEnd.Smallest, options);
            Assert.True(wide.Converged && single.Converged, $"{seed}: {wide} {single}");
        }
    }

    [Fact]
    public void Results_say_why_they_stopped()
    {
        CsrMatrix<double> a = Diagonal<double>(Geometric(40, 100));
        (EigenOptions Options, StopReason Reason)[] cases =
        [
            (default, StopReason.Converged),
            (new() { MaxIterations = 3 }, StopReason.IterationLimit),
            (new() { Tolerance = 1e-30 }, StopReason.Rounding),
        ];
        foreach ((EigenOptions options, StopReason reason) in cases)
        {
            Assert.Equal(reason, Lanczos.Eigenvalues(a, new double[2], options: options).StopReason);
            foreach (EigenvalueResult norm in new[] { Lanczos.SpectralNorm(a, options), PowerIteration.SpectralNorm(a, options) })
            {
                Assert.Equal(reason, norm.StopReason);
                if (norm.Converged) Assert.Equal(100, norm.Value, norm.ErrorBound + 1e-13);
            }
        }
    }

    [Fact, Large]
    public async Task A_matrix_that_is_refilled_stays_as_it_is_for_a_whole_call()
    {
        CsrMatrix<double>[] sources = [Diagonal<double>(Geometric(200, 10)), Diagonal<double>(Geometric(200, 1000))];
        CsrMatrix<double> shared = sources[0].Transpose();
        Task reader = Task.Run(
            () =>
            {
                double[] top = new double[1];
                for (int call = 0; call < 50; call++)
                {
                    Assert.True(Lanczos.Eigenvalues(shared, top).Converged && Lanczos.SpectralNorm(shared).Converged);
                    Assert.True(PowerIteration.Eigenpair(shared, new double[200]).Converged);
                    Assert.Equal(1, top[0] / (top[0] < 100 ? 10 : 1000), 1e-10);
                }
            },
            TestContext.Current.CancellationToken);
        for (int round = 0; !reader.IsCompleted; round++) sources[round % 2].Transpose(shared);
        await reader;
    }

    private static double[] Geometric(int order, double range) =>
        [.. Enumerable.Range(0, order).Select(i => Math.Pow(range, i / (order - 1.0)))];

    private static CsrMatrix<T> Diagonal<T>(double[] entries)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        int[] rows = [.. Enumerable.Range(0, entries.Length)];
        return CsrMatrix.FromTriplets<T>(rows.Length, rows.Length, rows, rows, [.. entries.Select(T.CreateChecked)]);
    }

    private static int AssertRightIfConverged<T>(double[] spectrum, double tolerance)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        var values = new T[3];
        if (!Lanczos.Eigenvalues(Diagonal<T>(spectrum), values, SpectrumEnd.Smallest).Converged) return 0;
        for (int i = 0; i < values.Length; i++) Assert.Equal(1, double.CreateChecked(values[i]) / spectrum[i], tolerance);
        return 1;
    }

    private static void AssertZero<T>(CsrMatrix<T> a)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        var values = new T[2];
        for (int seed = 0; seed < 5; seed++)
        {
            EigenResult result = Lanczos.Eigenvalues(a, values, SpectrumEnd.Smallest, new() { Seed = seed });
            Assert.True(result is { Converged: true, RelativeErrorBound: > 0.1 }, $"{seed}: {result}");
            Assert.Equal(0, double.CreateChecked(values[0]), Reference.Epsilon<T>() * result.NormEstimate);
        }
    }
}
