using System.Diagnostics.CodeAnalysis;

namespace FastSketch.Kernels;

/// <summary>Where a call runs: its scratch memory and its threads.</summary>
/// <remarks>
/// <para>
/// Scratch is native memory, aligned to 64 bytes. It grows to the largest need and stays, so with a workspace every
/// compute call after the first of its shape allocates nothing. Without one, a call takes its scratch from
/// <see cref="System.Buffers.ArrayPool{T}.Shared"/> and stays on the caller's thread.
/// </para>
/// <para>
/// A workspace serves one call at a time, from any thread. A call throws <see cref="InvalidOperationException"/> if its
/// workspace is busy on another thread, <see cref="ObjectDisposedException"/> if it is disposed, and
/// <see cref="InsufficientMemoryException"/> if it needs more than <see cref="MaxScratchBytes"/>.
/// </para>
/// <para>
/// A call that fits under the cap on one thread is never refused: it runs on as many as there is room for. A call may meet the
/// cap, or run out of memory, after it has begun to write, which leaves its destinations undefined. The workspace goes on
/// serving.
/// </para>
/// </remarks>
public sealed class Workspace : IDisposable
{
    private const int Free = 0, Disposed = -1, MaxThreads = 1024;

    [ThreadStatic]
    private static Workspace? _pooled;

    private readonly Arena _arena;
    private readonly WorkerPool? _workers;

    // The id of the thread whose call is running, and how deeply that call has nested.
    private int _owner, _depth;

    /// <summary>Creates a workspace and starts its workers, which sleep until there is work.</summary>
    /// <param name="threads">The most threads that a call may use, the caller's included: 1 to 1024.</param>
    /// <param name="maxScratchBytes">A cap on <see cref="ScratchBytes"/>; none by default.</param>
    /// <exception cref="ArgumentOutOfRangeException">The thread count is out of range or the cap is negative.</exception>
    public Workspace(int threads = 1, long maxScratchBytes = long.MaxValue)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(threads, 1);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(threads, MaxThreads);
        ArgumentOutOfRangeException.ThrowIfNegative(maxScratchBytes);
        Threads = threads;
        Budget = new ScratchBudget(maxScratchBytes);
        _arena = new Arena(Budget, ArenaKind.Shared);
        _workers = threads > 1 ? new WorkerPool(threads, Budget) : null;
    }

    /// <summary>A single-threaded workspace that the library owns: a worker's, or the stand-in for none.</summary>
    internal Workspace(ScratchBudget budget, ArenaKind kind)
    {
        Threads = 1;
        Budget = budget;
        _arena = new Arena(budget, kind);
    }

    /// <summary>Stops the workers of a workspace that was never disposed, and frees their scratch.</summary>
    ~Workspace()
    {
        _workers?.Stop();
        _workers?.ReleaseScratch();
    }

    /// <summary>The most threads that a call may use, the caller's included.</summary>
    public int Threads { [MethodImpl(Inline)] get; }

    /// <summary>The scratch memory held now, over all threads.</summary>
    public long ScratchBytes => Budget.Held;

    /// <summary>
    /// The cap on <see cref="ScratchBytes"/>. A call that grows the scratch may hold more while it does so.
    /// </summary>
    public long MaxScratchBytes => Budget.Cap;

    internal ScratchBudget Budget { [MethodImpl(Inline)] get; }

    internal Arena Arena { [MethodImpl(Inline)] get => _arena; }

    internal WorkerPool? Workers { [MethodImpl(Inline)] get => _workers; }

    /// <summary>Stops the workers and frees the scratch. Disposing twice is harmless.</summary>
    /// <exception cref="InvalidOperationException">A call is running on the workspace.</exception>
    public void Dispose()
    {
        int owner = Interlocked.CompareExchange(ref _owner, Disposed, Free);
        if (owner == Disposed) return;
        if (owner != Free) throw new InvalidOperationException("The workspace cannot be disposed while a call is running on it.");
        _workers?.Dispose();
        _arena.Dispose();
        GC.SuppressFinalize(this);
    }

    /// <summary>Starts a call, or a step nested in one. Dispose the scope to end it.</summary>
    [MethodImpl(Hot)]
    internal static Scope Enter(Workspace? workspace)
    {
        workspace ??= _pooled ??= new Workspace(new ScratchBudget(long.MaxValue), ArenaKind.Pooled);
        int thread = Environment.CurrentManagedThreadId;
        if (workspace._owner != thread)
        {
            int owner = Interlocked.CompareExchange(ref workspace._owner, thread, Free);
            if (owner != Free) ThrowUnavailable(owner);
        }

        workspace._depth++;
        return new Scope(workspace, workspace._arena.Position);
    }

    /// <summary>The misuse check of <see cref="Enter"/> alone, for calls too short to need scratch or threads.</summary>
    [MethodImpl(Inline)]
    internal static void RequireAvailable(Workspace? workspace)
    {
        int owner = workspace is null ? Free : workspace._owner;
        if (owner != Free && owner != Environment.CurrentManagedThreadId) ThrowUnavailable(owner);
    }

    [MethodImpl(Hot)]
    internal void Exit(ArenaPosition position)
    {
        _arena.Position = position;
        if (--_depth > 0) return;
        try
        {
            if (Budget.IsSpoilt && _arena.Kind != ArenaKind.Worker) ReleaseScratch();
            _arena.EndCall();
        }
        finally
        {
            Volatile.Write(ref _owner, Free);
        }
    }

    // What a failed call had claimed would otherwise be denied to later ones for good.
    private void ReleaseScratch()
    {
        _arena.Reserve(0);
        _workers?.ReleaseScratch();
        _workers?.ResetTeams();
        Budget.IsSpoilt = false;
    }

    [DoesNotReturn]
    private static void ThrowUnavailable(int owner)
    {
        ObjectDisposedException.ThrowIf(owner == Disposed, typeof(Workspace));
        throw new InvalidOperationException(
            $"The workspace is serving a call on thread {owner}. It serves one call at a time: give each thread its own.");
    }
}
