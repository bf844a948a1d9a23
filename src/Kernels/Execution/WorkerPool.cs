using System.Diagnostics;
using System.Runtime.ExceptionServices;

namespace FastSketch.Kernels;

/// <summary>
/// The threads of a workspace. The caller and the workers claim tasks from one counter, so a worker that is slow to wake
/// delays nobody: the caller does its share. Nothing here refers to the owning workspace, which can thus be finalized.
/// </summary>
internal sealed unsafe partial class WorkerPool : IDisposable
{
    // Long enough to bridge the serial steps between two parallel ones, short enough that an idle service stays idle.
    private const int SpinMicroseconds = 100;

    // What the collector is told that a thread costs, with its stack, so that forgotten ones do not pile up.
    private const long ThreadBytes = 256 << 10;

    // Slot 0 belongs to the calling thread.
    private readonly Slot[] _slots;
    private readonly ScratchBudget _budget;
    private readonly Lock _failureLock = new();

    // The job. Workers read it only after claiming a task, and it cannot change until that task has ended.
    private delegate*<void*, int, Worker, void> _execute;
    private void* _job;
    private int _tasks;

    // The size of the team, above the number of unclaimed tasks: one word, so that no thread joins a job that is not for it.
    private long _offer;

    private int _unfinished, _failedTask = int.MaxValue;
    private ExceptionDispatchInfo? _failure;
    private volatile bool _stopping;

    public WorkerPool(int threads, ScratchBudget budget)
    {
        (_slots, _budget, budget.Workers) = (new Slot[threads], budget, this);
        for (int i = 0; i < threads; i++) _slots[i] = new Slot(new Worker(i, new Workspace(budget, ArenaKind.Worker)));
        GC.AddMemoryPressure(ThreadBytes * threads);
        try
        {
            foreach (Slot slot in _slots.AsSpan(1))
            {
                var thread = new Thread(() => Serve(slot)) { IsBackground = true, Name = "FastSketch worker" };
                thread.UnsafeStart();
                slot.Thread = thread;
            }
        }
        catch
        {
            Stop();
            throw;
        }

        // A thread allocates as it starts; that must be over before the first call is made.
        foreach (Slot slot in _slots.AsSpan(1))
        {
            while (Volatile.Read(ref slot.Asleep) == 0) Thread.Yield();
        }
    }

    public bool IsRunning { [MethodImpl(Inline)] get => _job != null; }

    /// <summary>
    /// Runs the tasks from <paramref name="first"/> to before <paramref name="tasks"/> on the first so many threads. Returns the
    /// first that is still to do, which is before the end only if the job was crowded.
    /// </summary>
    [MethodImpl(Hot)]
    public int Run(int first, int tasks, int team, long callersScratch, delegate*<void*, int, Worker, void> execute, void* job)
    {
        _execute = execute;
        _job = job;
        (_tasks, _unfinished, _postponed, CallersScratch) = (tasks, tasks - first, 0, callersScratch);
        Interlocked.Exchange(ref _offer, ((long)team << 32) + (tasks - first));
        for (int i = 1; i < team; i++) _slots[i].Wake();

        Drain(_slots[0].Worker);
        for (uint spins = 1; Volatile.Read(ref _unfinished) > 0; spins++) Pause(spins);

        ExceptionDispatchInfo? failure = _failure;
        _job = null;
        (_failure, _failedTask) = (null, int.MaxValue);
        LevelScratch(team);
        failure?.Throw();
        return tasks - _postponed;
    }

    /// <summary>Tells the workers to end, without waiting for them.</summary>
    public void Stop()
    {
        if (!_stopping) GC.RemoveMemoryPressure(ThreadBytes * _slots.Length);
        _stopping = true;
        Interlocked.MemoryBarrier();
        foreach (Slot slot in _slots) slot.Wake();
    }

    public void Dispose()
    {
        Stop();
        foreach (Slot slot in _slots)
        {
            slot.Thread?.Join();
            slot.Dispose();
        }
    }

    [MethodImpl(Hot)]
    private void Serve(Slot slot)
    {
        long spinTicks = Stopwatch.Frequency * SpinMicroseconds / 1_000_000;
        Guard.AdoptWorkerThread();
        slot.Signal.WaitOne(0);
        while (!_stopping)
        {
            // Announce the sleep, then look again: either this sees the new job or its publisher sees the announcement.
            Interlocked.Exchange(ref slot.Asleep, 1);
            bool wanted = HasWork(Volatile.Read(ref _offer), slot.Worker) || _stopping;
            if (!wanted || Interlocked.Exchange(ref slot.Asleep, 0) == 0) slot.Signal.WaitOne();

            long idleSince = Stopwatch.GetTimestamp();
            for (uint spins = 1; Stopwatch.GetTimestamp() - idleSince < spinTicks; spins++)
            {
                if (Drain(slot.Worker)) idleSince = Stopwatch.GetTimestamp();
                else Pause(spins);
            }
        }
    }

    // The scheduler may have put the thread that is waited for on this very core.
    [MethodImpl(Inline)]
    private static void Pause(uint spins)
    {
        if (spins % 64 == 0) Thread.Yield();
        else Thread.SpinWait(1);
    }

    [MethodImpl(Inline)]
    private static bool HasWork(long offer, Worker worker) => (int)offer > 0 && worker.Index < offer >> 32;

    // Runs tasks until none is left to claim; true if there was any.
    [MethodImpl(Hot)]
    private bool Drain(Worker worker)
    {
        bool worked = false;
        for (long offer; HasWork(offer = Volatile.Read(ref _offer), worker);)
        {
            if (Interlocked.CompareExchange(ref _offer, offer - 1, offer) != offer) continue;
            int task = _tasks - (int)offer;
            try
            {
                if (task < Volatile.Read(ref _failedTask)) _execute(_job, task, worker);
            }
            catch (Exception exception)
            {
                Fail(task, exception);
            }

            Interlocked.Decrement(ref _unfinished);
            worked = true;
        }

        return worked;
    }

    // Keeps the failure that one thread would have met first.
    private void Fail(int task, Exception exception)
    {
        lock (_failureLock)
        {
            if (task < _failedTask) (_failedTask, _failure) = (task, ExceptionDispatchInfo.Capture(exception));
        }
    }

    private sealed class Slot(Worker worker) : IDisposable
    {
        public readonly Worker Worker = worker;
        public readonly AutoResetEvent Signal = new(false);
        public Thread? Thread;
        public int Asleep;
        public bool IsWaiting;

        public Arena Arena { [MethodImpl(Inline)] get => Worker.Workspace.Arena; }

        /// <summary>The size of the one block that the arena was last given.</summary>
        public long Levelled { [MethodImpl(Inline)] get; private set; }

        public void Reserve(long bytes)
        {
            Levelled = 0;
            Arena.Reserve(bytes);
            Levelled = bytes;
        }

        [MethodImpl(Inline)]
        public void Wake()
        {
            if (Volatile.Read(ref Asleep) == 1 && Interlocked.Exchange(ref Asleep, 0) == 1) Signal.Set();
        }

        public void Dispose()
        {
            Signal.Dispose();
            Worker.Workspace.Dispose();
        }
    }
}
