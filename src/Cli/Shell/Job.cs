using System.Diagnostics;
using System.Runtime;

namespace FastSketch.Cli;

/// <summary>One run of a command: its options, where it computes, and where its results go.</summary>
internal sealed class Job(ParseResult parsed, Progress progress, CancellationToken cancellation) : IDisposable
{
    private static readonly long AvailableBytes = GC.GetGCMemoryInfo().TotalAvailableMemoryBytes;

    private Workspace? _workspace;

    public Report Report { get; } = new();

    public Destinations Destinations { get; } = new();

    public CancellationToken Cancellation => cancellation;

    public string CommandName => parsed.CommandResult.Command.Name;

    public long Seed => Get(Common.Seed) ?? 0;

    public MatrixKind Kind => Get(Common.Kind) ?? default;

    public double FailureProbability => Get(Common.FailureProbability) ?? Accuracy.DefaultFailureProbability;

    public Workspace Workspace =>
        _workspace ??= new Workspace(Get(Common.Threads) ?? Math.Min(Environment.ProcessorCount, 1024), AvailableBytes);

    public bool HasWorkers => _workspace is { Threads: > 1 };

    public T? Get<T>(Option<T> option) => parsed.GetValue(option);

    public string? Get(Argument<string> argument) => parsed.GetValue(argument);

    public bool Has(Option option) => parsed.GetResult(option) is { Implicit: false };

    /// <summary>Refuses more than one of some options.</summary>
    public void AtMostOne(params Option[] options)
    {
        if (options.Where(Has).ToArray() is [Option first, Option second, ..])
            throw new UsageException($"{first.Name} and {second.Name} cannot be used together.");
    }

    /// <summary>Refuses options that would have no effect.</summary>
    public void Forbid(string reason, params Option[] options)
    {
        if (options.FirstOrDefault(Has) is { } option) throw new UsageException($"{option.Name} does not apply {reason}.");
    }

    /// <summary>
    /// Starts the file that an option names, if it is given, so that a bad path is found before the work is done.
    /// </summary>
    public Destination? Open(Option<string?> option) => Get(option) is { } path ? Open(path) : null;

    public Destination Open(string path) => path == "-" && Has(Common.Json)
        ? throw new UsageException("--json needs standard output to itself; name a file instead of -.")
        : Destinations.Open(path, this);

    public Chart? OpenChart(Option<string?> option) => Get(option) is { } path ? new Chart(path, Destinations) : null;

    /// <summary>Says what is going on, to a person who is waiting.</summary>
    public void Doing(string? activity) => progress.Show(activity);

    /// <summary>Does the command's main work, and gives its time to the report without that of compiling the kernels.</summary>
    public T Timed<T>(string activity, Func<T> work)
    {
        Doing(activity);
        (long start, TimeSpan compiled) = (Stopwatch.GetTimestamp(), JitInfo.GetCompilationTime(currentThread: true));
        T result = work();
        Report.AddTime(Stopwatch.GetElapsedTime(start), JitInfo.GetCompilationTime(currentThread: true) - compiled);
        return result;
    }

    /// <summary>Allocates a matrix, unless it cannot fit in memory.</summary>
    public static double[,] Allocate(int rows, int columns, string what, string wayOut = "")
    {
        RequireRoom(rows, columns, what, wayOut);
        return new double[rows, columns];
    }

    public static void RequireRoom(int rows, int columns, string what, string wayOut = "")
    {
        double bytes = 8.0 * rows * columns, room = Math.Min(AvailableBytes - GC.GetTotalMemory(false), 8.0 * Array.MaxLength);
        if (bytes > room)
            throw new UsageException(
                $"{what} is {rows} × {columns} and needs {Show.Bytes(bytes)}, but there is room for {Show.Bytes(room)}{wayOut}.");
    }

    public void Dispose()
    {
        Destinations.Dispose();
        _workspace?.Dispose();
    }
}
