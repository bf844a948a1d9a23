using System.Diagnostics;
using System.Runtime.ExceptionServices;

namespace FastSketch.Kernels;

/// <summary>
/// The threads of a workspace. The caller and the workers claim tasks from one counter, so a worker that is slow to wake
/// delays nobody: the caller does its share. Nothing here refers to the owning workspace, which can thus be finalized.
/// </summary>
internal sealed unsafe class WorkerPool : IDisposable
{
    // Long enough to bridge the serial steps between two parallel ones, short enough that an idle service stays idle.
    private const int SpinMicroseconds = 100;

    // Slot 0 belongs to the calling thread.
    private readonly Slot[] _slots;
    private readonly Lock _failureLock = new();

    // The job. Workers read it only after claiming a task, and it cannot change until that task has ended.
    private delegate*<void*, int, Worker, void> _execute;
    private void* _job;
    private int _tasks;

    private int _unclaimed, _unfinished, _failedTask = int.MaxValue;
    private ExceptionDispatchInfo? _failure;
    private long _levelledPeak;
    private volatile bool _stopping;

    public WorkerPool(int threads, ScratchBudget budget)
    {
        _slots = new Slot[threads];
        for (int i = 0; i < threads; i++) _slots[i] = new Slot(new Worker(i, new Workspace(budget, ArenaKind.Worker)));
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

    [MethodImpl(Hot)]
    public void Run(int tasks, delegate*<void*, int, Worker, void> execute, void* job)
    {
        _execute = execute;
        _job = job;
        _tasks = _unfinished = tasks;
        Interlocked.Exchange(ref _unclaimed, tasks);
        for (int i = 1; i < Math.Min(tasks, _slots.Length); i++) _slots[i].Wake();

        Drain(_slots[0].Worker);
        for (uint spins = 1; Volatile.Read(ref _unfinished) > 0; spins++) Pause(spins);

        ExceptionDispatchInfo? failure = _failure;
        _job = null;
        (_failure, _failedTask) = (null, int.MaxValue);
        LevelScratch();
        failure?.Throw();
    }

    /// <summary>Between jobs: gives every thread so much scratch.</summary>
    public void Reserve(long bytes)
    {
        foreach (Slot slot in _slots) slot.Worker.Workspace.Arena.Reserve(bytes);
        _levelledPeak = bytes;
    }

    /// <summary>Tells the workers to end, without waiting for them.</summary>
    public void Stop()
    {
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
            bool wanted = Volatile.Read(ref _unclaimed) > 0 || _stopping;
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

    // Runs tasks until none is left to claim; true if there was any.
    [MethodImpl(Hot)]
    private bool Drain(Worker worker)
    {
        bool worked = false;
        for (int left; (left = Volatile.Read(ref _unclaimed)) > 0;)
        {
            if (Interlocked.CompareExchange(ref _unclaimed, left - 1, left) != left) continue;
            int task = _tasks - left;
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

    // The next call may hand the hungriest task to any thread, and must not allocate then.
    [MethodImpl(Hot)]
    private void LevelScratch()
    {
        long peak = 0;
        foreach (Slot slot in _slots) peak = Math.Max(peak, slot.Worker.Workspace.Arena.Peak);
        if (peak != _levelledPeak) Reserve(peak);
    }

    private sealed class Slot(Worker worker) : IDisposable
    {
        public readonly Worker Worker = worker;
        public readonly AutoResetEvent Signal = new(false);
        public Thread? Thread;
        public int Asleep;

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
