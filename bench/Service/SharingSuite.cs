using System.Diagnostics;
using FastSketch.Algorithms;
using FastSketch.Sparse;
using static FastSketch.Tests.Support.GraphFamilies;

namespace FastSketch.Bench;

/// <summary>
/// Readers use objects while writers refill them, cancel that, and replace and dispose them. Each object is in one of two states,
/// so every answer must have the bits of one.
/// </summary>
internal sealed class SharingSuite : ISuite
{
    private const int Order = 2500, Readers = 3, Writers = 2;

    // Of different sizes, so that a refill moves buffers.
    private static readonly CsrMatrix<double>[] Graphs =
        [Grid(50, 50).Weighted(1, seed: 1).Laplacian<double>(), Permutations(Order, 6, seed: 1).Laplacian<double>()];

    private static readonly double[] Input = [.. Enumerable.Range(0, Order).Select(i => Math.Sin(i))];

    public string Name => "sharing";

    public string Description => "ten minutes of reads from objects that other threads refill, cancel and dispose";

    public void Run(RunOptions options)
    {
        Subject[] subjects = [.. Subjects().Where(subject => options.Selects(subject.Name))];
        var clock = Stopwatch.StartNew();
        var duration = TimeSpan.FromSeconds(options.Quick ? 15 : 600);
        Thread[] threads = [.. Enumerable.Range(0, Readers + Writers).Select(index => new Thread(() => Serve(index)))];
        foreach (Thread thread in threads) thread.Start();
        foreach (Thread thread in threads) thread.Join();

        string title = $"{Readers} readers and {Writers} writers for {duration.TotalSeconds} s";
        var table = new Table(title, "Object", "writes", "right", "refused", "wrong");
        foreach (Subject subject in subjects)
            table.Row(subject.Name, subject.Writes, subject.Right, subject.Refused, subject.Wrong);
        Target.AtMost("wrong answers and unexpected exceptions", subjects.Sum(subject => subject.Wrong), 0);
        Target.AtLeast("right answers of the object that gave the fewest", subjects.Min(subject => subject.Right), 10);

        // All threads turn to one object at a time, or they would seldom meet.
        void Serve(int index)
        {
            using var workspace = new Workspace(threads: 1 + (index % 2));
            var random = new Random(index);
            while (clock.Elapsed < duration)
            {
                Subject subject = subjects[clock.ElapsedMilliseconds / 250 % subjects.Length];
                if (index < Readers) subject.Read(random.Next(4) == 0 ? null : workspace);
                else subject.Write(random, workspace);
            }
        }
    }

    private static IEnumerable<Subject> Subjects()
    {
        CsrMatrix<double>[] definite = [Graphs[0].Shifted(0.1).Map((i, j, a) => a * (1 + (i % 3)) * (1 + (j % 3))), Graphs[1]];
        yield return Subject.Of(
            "LaplacianSolver", () => new LaplacianSolver<double>(definite[0]),
            (solver, state, workspace, token) => solver.Refactor(definite[state], workspace, token),
            (solver, y, workspace) => solver.Solve(Input, y, workspace: workspace));
        yield return Subject.Of(
            "LaplacianFactor", () => new LaplacianFactor<double>(Graphs[0]),
            (factor, state, workspace, token) => factor.Refactor(Graphs[state], workspace, token),
            (factor, y, workspace) =>
                ConjugateGradients.Solve(definite[0], factor, Input, y, null, new() { MaxIterations = 5 }, workspace));
        yield return Subject.Of(
            "ResistorNetwork", () => new ResistorNetwork<double>(Graphs[0]),
            (network, state, workspace, token) => network.Refactor(Graphs[state], workspace, token),
            (network, y, workspace) => y[0] = network.Resistance(0, Order - 1, workspace).Value);
        yield return Subject.Of(
            "LaplacianSpectrum", () => new LaplacianSpectrum<double>(Graphs[0]),
            (spectrum, state, workspace, token) => spectrum.Refactor(Graphs[state], workspace, token),
            (spectrum, y, workspace) => spectrum.Fiedler(y, new() { MaxIterations = 5 }, workspace));
        yield return Subject.Of(
            "CsrMatrix", () => new CsrMatrix<double>(),
            (matrix, state, _, token) => Graphs[state].Transpose(matrix, token),
            (matrix, y, workspace) => matrix.Multiply(Input, y, workspace));
        yield return Subject.Of(
            "SlicedMatrix", () => new SlicedMatrix<double>(Graphs[0]),
            (matrix, state, workspace, token) => matrix.Refill(Graphs[state], workspace, token),
            (matrix, y, workspace) => matrix.Multiply(Input, y, workspace));
        yield return Subject.Of(
            "RandomFeatures", () => new RandomFeatures<double>(KernelFunction.Gaussian(0.1), 100, Order, seed: 0),
            (features, state, _, token) => features.Redraw(state, token),
            (features, y, workspace) => features.Transform(Input.AsSpan(0, 100), y, workspace));
        yield return Subject.Of(
            "JacobiPreconditioner", () => new JacobiPreconditioner<double>(Graphs[0]),
            (jacobi, state, _, _) => jacobi.Refill(Graphs[state]),
            (jacobi, y, workspace) => jacobi.Multiply(Input, y, workspace));
    }

    private sealed class Subject
    {
        public long Writes, Right, Refused, Wrong;

        private readonly Func<object> _create;
        private readonly Action<object, int, Workspace?, CancellationToken> _refill;
        private readonly Action<object, double[], Workspace?> _read;
        private readonly double[][] _answers = [new double[Order], new double[Order]];
        private object _shared;

        private Subject(
            string name, Func<object> create, Action<object, int, Workspace?, CancellationToken> refill,
            Action<object, double[], Workspace?> read)
        {
            (Name, _create, _refill, _read, _shared) = (name, create, refill, read, create());
            for (int state = 0; state < 2; state++)
            {
                refill(_shared, state, null, default);
                read(_shared, _answers[state], null);
            }
        }

        public string Name { get; }

        public static Subject Of<T>(
            string name, Func<T> create, Action<T, int, Workspace?, CancellationToken> refill,
            Action<T, double[], Workspace?> read)
            where T : class => new(
            name, create, (shared, state, workspace, token) => refill((T)shared, state, workspace, token),
            (shared, y, workspace) => read((T)shared, y, workspace));

        public void Read(Workspace? workspace) => Attempt(() =>
        {
            double[] answer = new double[Order];
            _read(Volatile.Read(ref _shared), answer, workspace);
            Interlocked.Increment(ref _answers.Any(answer.SequenceEqual) ? ref Right : ref Wrong);
        });

        public void Write(Random random, Workspace workspace) => Attempt(() =>
        {
            Thread.Sleep(random.Next(4));
            Interlocked.Increment(ref Writes);
            object old = Volatile.Read(ref _shared);
            switch (random.Next(8))
            {
                case 0:
                    object fresh = _create();
                    _refill(fresh, random.Next(2), workspace, default);
                    Volatile.Write(ref _shared, fresh);
                    if (old is IDisposable owner) Parallel.Invoke(owner.Dispose, owner.Dispose);
                    break;
                case 1:
                    using (var soon = new CancellationTokenSource(millisecondsDelay: random.Next(2)))
                        _refill(old, random.Next(2), workspace, soon.Token);
                    break;
                default:
                    _refill(old, random.Next(2), workspace, default);
                    break;
            }
        });

        private void Attempt(Action call)
        {
            try
            {
                call();
            }
            catch (Exception refusal) when (refusal is InvalidOperationException or OperationCanceledException)
            {
                Interlocked.Increment(ref Refused);
            }
            catch (Exception unexpected)
            {
                if (Interlocked.Increment(ref Wrong) == 1) Console.Error.WriteLine(unexpected);
            }
        }
    }
}
