namespace FastSketch.Kernels;

// The scratch of the workers. What a task needs shows only as it runs, so a job starts with its whole team. If the cap then has
// no room for them all, the job is crowded: the tasks that have begun finish in turn, and a smaller team does the rest.
internal sealed unsafe partial class WorkerPool
{
    private readonly Lock _turnLock = new();

    // For each kind of job that has been crowded, the team that fits.
    private readonly Dictionary<nint, int> _teams = [];

    private Arena? _favoured;
    private volatile bool _isCrowded;
    private int _waiting, _postponed;

    /// <summary>The caller's scratch that is in use during the job.</summary>
    public long CallersScratch { get; private set; }

    /// <summary>The number of threads for a job that could use so many.</summary>
    [MethodImpl(Inline)]
    public int TeamFor(delegate*<void*, int, Worker, void> execute, int wanted) =>
        Math.Min(wanted, _teams.Count > 0 && _teams.TryGetValue((nint)execute, out int team) ? team : _slots.Length);

    /// <summary>Between jobs: frees the scratch of every thread.</summary>
    public void ReleaseScratch()
    {
        foreach (Slot slot in _slots) slot.Reserve(0);
    }

    /// <summary>Between jobs: forgets which were crowded.</summary>
    public void ResetTeams() => _teams.Clear();

    /// <summary>Within a task: waits until no other is at work, and takes the scratch of those that have ended.</summary>
    public void AwaitTurn(Arena arena)
    {
        Slot own = _slots[0];
        foreach (Slot slot in _slots) own = slot.Arena == arena ? slot : own;
        lock (_turnLock)
        {
            if (_favoured == arena) return;
            if (!_isCrowded) Interlocked.Add(ref _unfinished, -(_postponed = (int)Interlocked.Exchange(ref _offer, 0)));
            (_isCrowded, own.IsWaiting) = (true, true);
            _waiting++;
        }

        for (SpinWait spin = default; !TryTakeTurn(own);) spin.SpinOnce();
    }

    private bool TryTakeTurn(Slot own)
    {
        lock (_turnLock)
        {
            if (Volatile.Read(ref _unfinished) > _waiting) return false;
            foreach (Slot slot in _slots)
            {
                if (!slot.IsWaiting) slot.Reserve(0);
            }

            (_favoured, own.IsWaiting) = (own.Arena, false);
            _waiting--;
            return true;
        }
    }

    // The next call may hand the hungriest task to any of the team, and must not allocate then.
    [MethodImpl(Hot)]
    private void LevelScratch(int team)
    {
        long need = 0, lacking = 0;
        bool isLevel = !_isCrowded;
        foreach (Slot slot in _slots.AsSpan(0, team)) need = Math.Max(need, slot.Arena.TakeNeed());
        foreach (Slot slot in _slots.AsSpan(0, team))
            (isLevel, lacking) = (isLevel && slot.Levelled >= need, lacking + Math.Max(need - slot.Arena.Peak, 0));
        if (isLevel) return;

        if (_isCrowded || lacking > _budget.Unclaimed)
        {
            ReleaseScratch();
            team = (int)Math.Clamp(_budget.RoomForWorkers / Math.Max(need, 1), 1, team - 1);
            (_teams[(nint)_execute], _isCrowded, _favoured) = (team, false, null);
        }

        // A team of one is the caller, in its own scratch.
        if (team == 1 || _budget.IsSpoilt) return;
        foreach (Slot slot in _slots.AsSpan(0, team)) slot.Reserve(Math.Max(need, slot.Arena.Peak));
    }
}
