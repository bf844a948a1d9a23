namespace FastSketch.Sparse;

/// <summary>Shares out sparse products whose bits do not depend on the split.</summary>
internal static class Tasks
{
    /// <summary>The multiply-adds that are worth waking a thread for.</summary>
    public const int Work = 1 << 14;

    /// <summary>A few tasks per thread, so that a late or slow thread holds the others up little.</summary>
    [MethodImpl(Inline)]
    public static int For(long work, Workspace? workspace, int perThread = 4) =>
        workspace is { Threads: > 1 } ? (int)Math.Clamp(work / Work, 1, perThread * workspace.Threads) : 1;

    /// <summary>The same, but so many that each is over in milliseconds, since cancellation is polled between them.</summary>
    [MethodImpl(Inline)]
    public static int Brief(long work, Workspace? workspace) => Math.Max(For(work, workspace), Stretches(work));

    /// <summary>The pieces to cut work into for the sake of cancellation alone.</summary>
    [MethodImpl(Inline)]
    public static int Stretches(long work) => (int)Math.Min(1 + (work / Poller.Interval), 1 << 20);

    /// <summary>
    /// Place i of a sample. Steps of the golden ratio cover a range evenly, and never fall in step with a grid.
    /// </summary>
    [MethodImpl(Inline)]
    public static int Sample(int i, int count) => RandomStream.Below(count, (ulong)i * 0x9E3779B97F4A7C15);

    /// <summary>Runs a job that needs no scratch. A single task does not even take hold of the workspace.</summary>
    [MethodImpl(Inline)]
    public static void Run<TJob>(int tasks, TJob job, Workspace? workspace)
        where TJob : IJob
    {
        if (tasks == 1)
        {
            Workspace.RequireAvailable(workspace);
            job.Execute(0, default);
            return;
        }

        using Scope scope = Workspace.Enter(workspace);
        scope.For(tasks, job);
    }
}
