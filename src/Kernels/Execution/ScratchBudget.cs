namespace FastSketch.Kernels;

/// <summary>The account that all arenas of one workspace share: what they have claimed, what they hold, and the cap.</summary>
internal sealed class ScratchBudget(long cap)
{
    private readonly Lock _lock = new();
    private long _shared, _ofWorkers, _held;

    /// <summary>The memory that the process may use.</summary>
    public static long MemoryLimit { get; } = GC.GetGCMemoryInfo().TotalAvailableMemoryBytes;

    public long Cap { [MethodImpl(Inline)] get => cap; }

    public long Held => Volatile.Read(ref _held);

    /// <summary>What the cap leaves for the workers, beside the caller's largest need.</summary>
    public long RoomForWorkers { [MethodImpl(Inline)] get => cap - _shared; }

    /// <summary>What no arena has claimed.</summary>
    public long Unclaimed { [MethodImpl(Inline)] get => cap - _shared - _ofWorkers; }

    /// <summary>Whether a call has failed with claims that are to be forgotten when it ends.</summary>
    public bool IsSpoilt { [MethodImpl(Inline)] get; set; }

    public WorkerPool? Workers { [MethodImpl(Inline)] get; set; }

    /// <summary>Fills scratch with NaN as it is rented, to expose a read before a write.</summary>
    public bool Poison { [MethodImpl(Inline)] get; set; }
#if DEBUG
        = true;
#endif

    /// <summary>
    /// Raises an arena's claim from its peak to so many bytes. It is refused only if one thread would be: the workers make way
    /// for the caller, and take turns among themselves.
    /// </summary>
    public void Claim(Arena arena, long bytes)
    {
        bool isWorker = arena.Kind == ArenaKind.Worker;
        long alone = isWorker ? Workers!.CallersScratch + bytes : bytes;
        if (alone > cap)
        {
            IsSpoilt |= Workers is not null;
            throw new InsufficientMemoryException(
                $"The call takes the scratch to {alone} bytes or more, but it is capped at {cap} (maxScratchBytes).");
        }

        lock (_lock)
        {
            if (bytes - arena.Peak <= Unclaimed)
            {
                Adjust(arena.Kind, bytes - arena.Peak);
                return;
            }
        }

        if (isWorker) Workers!.AwaitTurn(arena);
        else if (Workers is { IsRunning: false }) Workers.ReleaseScratch();
        Adjust(arena.Kind, bytes - arena.Peak);
    }

    /// <summary>Changes a claim without regard to the cap.</summary>
    public void Adjust(ArenaKind kind, long bytes)
    {
        lock (_lock) (kind == ArenaKind.Worker ? ref _ofWorkers : ref _shared) += bytes;
    }

    public void AddHeld(long bytes) => Interlocked.Add(ref _held, bytes);
}
