namespace FastSketch.Kernels;

/// <summary>Work that splits into numbered tasks. Its fields are its arguments; a ref struct may hold spans.</summary>
internal interface IJob
{
    /// <summary>Runs one task. Tasks run on any thread in any order, so a result may depend on the task alone.</summary>
    void Execute(int task, Worker worker);
}

/// <summary>The thread that runs a task.</summary>
[method: MethodImpl(Inline)]
internal readonly struct Worker(int index, Workspace workspace)
{
    /// <summary>Below the number of tasks and of threads: selects this thread's share of scratch rented beforehand.</summary>
    public readonly int Index = index;

    /// <summary>The workspace for calls made inside the task.</summary>
    public readonly Workspace Workspace = workspace;
}

/// <summary>
/// A call's hold on a workspace. Scratch is a stack: disposing the scope gives back all that was rented since it began,
/// so rent only from the innermost scope.
/// </summary>
[method: MethodImpl(Inline)]
internal readonly unsafe ref struct Scope(Workspace workspace, ArenaPosition start)
{
    /// <summary>The workspace for nested calls: the caller's, or a pooled one if there was none.</summary>
    public readonly Workspace Workspace = workspace;

    public int Threads { [MethodImpl(Inline)] get => Workspace.Threads; }

    /// <summary>
    /// How many of the wanted threads can each have a share of scratch rented for them. Those after the first take no more than
    /// half of what the cap leaves, as later steps need room too.
    /// </summary>
    [MethodImpl(Inline)]
    public int ThreadsWithRoom(long wanted, long bytesEach)
    {
        long spare = Workspace.Budget.Cap - Workspace.Arena.Position.Rented - bytesEach;
        wanted = Math.Min(wanted, Threads);
        return (int)(spare / 2 >= (wanted - 1) * bytesEach ? wanted : Math.Max(1 + (spare / 2 / Math.Max(bytesEach, 1)), 1));
    }

    /// <summary>Uninitialized memory that never moves, aligned to a cache line.</summary>
    [MethodImpl(Inline)]
    public T* RentPointer<T>(long count)
        where T : unmanaged => (T*)Workspace.Arena.Rent(count, sizeof(T));

    /// <inheritdoc cref="RentPointer"/>
    [MethodImpl(Inline)]
    public Span<T> Rent<T>(int count)
        where T : unmanaged => new(RentPointer<T>(count), count);

    /// <summary>An uninitialized matrix without gaps between its rows.</summary>
    [MethodImpl(Inline)]
    public Span2D<T> RentMatrix<T>(int rows, int columns)
        where T : unmanaged => new(RentPointer<T>((long)rows * columns), rows, columns, 0);

    /// <summary>
    /// Runs tasks 0 to <paramref name="tasks"/> − 1 on the workspace's threads and waits for them. If tasks throw,
    /// the rest are skipped and the exception of the lowest one reaches the caller. Between tasks it polls for
    /// <see cref="Cancellation"/>.
    /// </summary>
    /// <param name="tasks">The number of tasks.</param>
    /// <param name="job">The job.</param>
    /// <param name="threads">The most threads to use. Never more than there are tasks take part.</param>
    [MethodImpl(Hot)]
    public void For<TJob>(int tasks, TJob job, int threads = int.MaxValue)
        where TJob : IJob, allows ref struct
    {
        int task = 0;
        while (tasks - task > 1 && Workspace.Workers is { IsRunning: false } workers)
        {
            int team = workers.TeamFor(&Execute<TJob>, Math.Min(tasks - task, threads));
            if (team == 1) break;

            // The job stays in this frame until every task has ended, so the collector keeps its references current.
            var call = new Call(Unsafe.AsPointer(ref job), Cancellation.Current);
            task = workers.Run(task, tasks, team, Workspace.Arena.Position.Rented, &Execute<TJob>, Unsafe.AsPointer(ref call));
        }

        for (; task < tasks; task++)
        {
            if (task > 0) Cancellation.Poll();
            job.Execute(task, new Worker(0, Workspace));
        }
    }

    [MethodImpl(Inline)]
    public void Dispose() => Workspace.Exit(start);

    [MethodImpl(Hot)]
    private static void Execute<TJob>(void* shared, int task, Worker worker)
        where TJob : IJob, allows ref struct
    {
        ref Call call = ref Unsafe.AsRef<Call>(shared);
        using var watch = Cancellation.Watch(call.Token);
        Unsafe.AsRef<TJob>(call.Job).Execute(task, worker);
    }

    [method: MethodImpl(Inline)]
    private readonly struct Call(void* job, CancellationToken token)
    {
        public readonly void* Job = job;
        public readonly CancellationToken Token = token;
    }
}
