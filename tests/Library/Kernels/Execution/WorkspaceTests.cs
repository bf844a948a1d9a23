using System.Runtime.CompilerServices;

namespace FastSketch.Tests.Kernels;

public unsafe class WorkspaceTests
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(60);

    [Fact]
    public void Bad_settings_are_refused()
    {
        Contracts.Refuses("threads", () => new Workspace(0).Dispose());
        Contracts.Refuses("threads", () => new Workspace(5000).Dispose());
        Contracts.Refuses("maxScratchBytes", () => new Workspace(1, -1).Dispose());
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void Scratch_is_aligned_and_keeps_its_contents_while_more_is_rented(bool pooled)
    {
        using Workspace? workspace = pooled ? null : new Workspace();
        using Scope scope = Workspace.Enter(workspace);
        (nint Start, int Length)[] rented = new (nint, int)[12];
        for (int i = 0; i < rented.Length; i++)
        {
            rented[i].Length = (1 << (i * 3 / 2)) + 3;
            rented[i].Start = (nint)scope.RentPointer<int>(rented[i].Length);
            Assert.Equal(0, rented[i].Start % 64);
            new Span<int>((void*)rented[i].Start, rented[i].Length).Fill(i);
        }

        for (int i = 0; i < rented.Length; i++)
            Assert.False(new Span<int>((void*)rented[i].Start, rented[i].Length).ContainsAnyExcept(i));
    }

    [Fact]
    public void Scratch_grows_to_the_largest_need_and_stays_until_disposal()
    {
        var workspace = new Workspace();
        Assert.Equal(0, workspace.ScratchBytes);
        Rent(workspace, 1_000_000);
        Assert.InRange(workspace.ScratchBytes, 1_000_000, 1_000_064);
        Rent(workspace, 10);
        Assert.InRange(workspace.ScratchBytes, 1_000_000, 1_000_064);
        workspace.Dispose();
        workspace.Dispose();
        Assert.Equal(0, workspace.ScratchBytes);
        Assert.Throws<ObjectDisposedException>(() => Rent(workspace, 1));
        Assert.Throws<ObjectDisposedException>(
            () => Dense.Multiply<float>(new float[1, 1], new float[1, 1], new float[1, 1], 0, workspace));
    }

    [Fact]
    public void A_call_above_the_cap_is_refused_before_it_writes_and_the_workspace_goes_on()
    {
        using var workspace = new Workspace(2, maxScratchBytes: 2048);
        double[,] a = Reference.RandomMatrix<double>(150, 150, 1), c = new double[150, 150];
        var refusal = Assert.Throws<InsufficientMemoryException>(() => Dense.Multiply<double>(a, a, c, Transpose.B, workspace));
        Assert.Contains("capped at 2048", refusal.Message);
        Assert.False(c.AsSpan().ContainsAnyExcept(0));
        Rent(workspace, 2000);
        Assert.InRange(workspace.ScratchBytes, 2000, 2048);
    }

    [Fact]
    public void A_refused_call_does_not_keep_scratch_from_the_workers()
    {
        double[,] tall = Reference.RandomMatrix<double>(2000, 4, 1);
        using var roomy = new Workspace(3);
        double expected = Norms.Nuclear<double>(tall, roomy);
        using var capped = new Workspace(3, roomy.ScratchBytes);
        using (Scope scope = Workspace.Enter(capped))
        {
            scope.Rent<byte>((int)capped.MaxScratchBytes);
            Assert.Throws<InsufficientMemoryException>(() => Rent(capped, 1));
        }

        Assert.Equal(0, capped.ScratchBytes);
        Assert.Equal(expected, Norms.Nuclear<double>(tall, capped));
    }

    [Fact]
    public void Running_out_of_memory_on_a_worker_harms_no_later_call()
    {
        // Two of these exceed the address space, even where the system promises memory that it does not have.
        using var workspace = new Workspace(2);
        workspace.Budget.Poison = false;
        Assert.Throws<OutOfMemoryException>(() => For(workspace, 2, (_, worker) =>
        {
            using Scope scope = Workspace.Enter(worker.Workspace);
            scope.RentPointer<byte>(1L << 46);
            scope.RentPointer<byte>(1L << 46);
        }));
        For(workspace, 2, (_, worker) => Rent(worker.Workspace, 1000));
        Assert.InRange(workspace.ScratchBytes, 2000, 2048);
    }

    [Fact]
    public void Only_threads_with_work_hold_scratch()
    {
        using var workspace = new Workspace(16);
        for (int round = 0; round < 20; round++)
        {
            For(workspace, 2, (_, worker) => Rent(worker.Workspace, 1 << 20));
            For(workspace, 64, (_, worker) => Rent(worker.Workspace, 64));
        }

        Assert.Equal((2 << 20) + (14 * 64), workspace.ScratchBytes);
    }

    [Theory]
    [InlineData(1.0)]
    [InlineData(1.9)]
    [InlineData(3.5)]
    public void A_job_that_fits_on_one_thread_runs_on_as_many_as_there_is_room_for(double room)
    {
        const int Step = 1 << 18;
        using var workspace = new Workspace(6, (long)(room * 3 * Step));
        for (int round = 0; round < 5; round++)
        {
            int[] runs = new int[20];
            For(workspace, runs.Length, (task, worker) =>
            {
                // Each holds some scratch before it asks for more, so that they can all be stuck at once.
                using Scope scope = Workspace.Enter(worker.Workspace);
                Span<int> held = scope.Rent<int>(Step / 4);
                held.Fill(task);
                Thread.Sleep(1);
                Rent(worker.Workspace, 2 * Step);
                runs[task] += held.ContainsAnyExcept(task) ? 100 : 1;
            });
            Assert.False(runs.AsSpan().ContainsAnyExcept(1));
            Assert.Equal((int)room * 3 * Step, workspace.ScratchBytes);
        }

        Rent(workspace, (int)workspace.MaxScratchBytes & -64);
        Assert.InRange(workspace.ScratchBytes, 0, workspace.MaxScratchBytes);
    }

    [Fact]
    public void A_second_call_at_the_same_time_is_refused()
    {
        using var workspace = new Workspace();
        Exception? entering = null, disposing = null;
        using (Workspace.Enter(workspace))
        {
            var other = new Thread(
                () => (entering, disposing) = (Record.Exception(() => Rent(workspace, 1)), Record.Exception(workspace.Dispose)));
            other.Start();
            other.Join();
        }

        Assert.Contains("one call at a time", Assert.IsType<InvalidOperationException>(entering).Message);
        Assert.IsType<InvalidOperationException>(disposing);
    }

    [Fact]
    public void Every_task_runs_once_whether_the_workers_spin_or_sleep()
    {
        using var workspace = new Workspace(3);
        for (int round = 0; round < 300; round++)
        {
            int[] runs = new int[round % 9];
            For(workspace, runs.Length, (task, _) => Interlocked.Increment(ref runs[task]));
            Assert.False(runs.AsSpan().ContainsAnyExcept(1));
            if (round % 30 == 0) Thread.Sleep(1);
        }
    }

    [Fact]
    public void An_exception_on_a_worker_reaches_the_caller_and_the_workspace_goes_on()
    {
        using var workspace = new Workspace(3);
        using var everyone = new Barrier(3);
        Assert.Throws<OperationCanceledException>(() => For(workspace, 3, (_, worker) =>
        {
            Assert.True(everyone.SignalAndWait(Patience));
            if (worker.Index > 0) throw new OperationCanceledException();
        }));
        Assert.Equal(3, ThreadsOf(workspace).Distinct().Count());
    }

    [Fact]
    public void Of_several_failures_the_first_task_s_is_reported()
    {
        using var workspace = new Workspace(3);
        Assert.Equal("5", Assert.Throws<FormatException>(() => For(workspace, 40, (task, _) =>
        {
            if (task >= 5) throw new FormatException($"{task}");
        })).Message);
    }

    [Fact]
    public void Idle_workers_sleep_and_disposal_ends_them()
    {
        var workspace = new Workspace(3);
        Thread[] workers = ThreadsOf(workspace)[1..];
        Assert.True(
            SpinWait.SpinUntil(() => workers.All(thread => thread.ThreadState.HasFlag(ThreadState.WaitSleepJoin)), Patience));
        workspace.Dispose();
        Assert.DoesNotContain(workers, thread => thread.IsAlive);
    }

    [Fact, Large]
    public void The_workers_of_a_forgotten_workspace_hold_no_process_and_end_with_it()
    {
        Thread worker = Forget();
        GC.Collect();
        GC.WaitForPendingFinalizers();
        Assert.True(worker.Join(Patience));

        [MethodImpl(MethodImplOptions.NoInlining)]
        static Thread Forget()
        {
            var workspace = new Workspace(2);
            Thread worker = ThreadsOf(workspace)[1];
            Assert.True(worker.IsBackground);
            GC.KeepAlive(workspace);
            return worker;
        }
    }

    [Fact, Large]
    public void Forgotten_workspaces_are_collected_before_their_scratch_piles_up()
    {
        // Only native memory is taken, so nothing else would start a collection.
        WeakReference[] forgotten = [.. Enumerable.Range(0, 200).Select(_ => Forget())];
        Assert.InRange(forgotten.Count(workspace => workspace.IsAlive), 0, 150);

        [MethodImpl(MethodImplOptions.NoInlining)]
        static WeakReference Forget()
        {
            var workspace = new Workspace();
            Rent(workspace, 8 << 20);
            return new WeakReference(workspace);
        }
    }

    [Fact, Large]
    public void A_call_allocates_nothing_after_a_full_collection_or_when_warm_without_a_workspace()
    {
        using var workspace = new Workspace(2);
        double[,] a = Reference.RandomMatrix<double>(200, 200, 1), c = new double[200, 200];
        Dense.Multiply<double>(a, a, c, Transpose.B, workspace);
        GC.Collect(2, GCCollectionMode.Aggressive, blocking: true, compacting: true);
        Assert.Equal(0, Contracts.AllocatedBy(workspace, () => Dense.Multiply<double>(a, a, c, Transpose.B, workspace)));

        Dense.Multiply<double>(a, a, c, Transpose.B);
        Assert.Equal(0, Contracts.AllocatedBy(workspace, () => Dense.Multiply<double>(a, a, c, Transpose.B)));
    }

    [Fact]
    public void The_allocation_counter_sees_a_worker()
    {
        using var workspace = new Workspace(3);
        using var everyone = new Barrier(3);
        long bytes = Contracts.AllocatedBy(workspace, () => For(workspace, 3, (_, worker) =>
        {
            Assert.True(everyone.SignalAndWait(Patience));
            if (worker.Index == 2) GC.KeepAlive(new byte[500_000]);
        }));
        Assert.InRange(bytes, 500_000, 600_000);
    }

    private static void Rent(Workspace workspace, int bytes)
    {
        using Scope scope = Workspace.Enter(workspace);
        scope.Rent<byte>(bytes).Clear();
    }

    // No task ends before all have begun, so each thread takes one.
    private static Thread[] ThreadsOf(Workspace workspace)
    {
        var threads = new Thread[workspace.Threads];
        using var everyone = new Barrier(threads.Length);
        For(workspace, threads.Length, (_, worker) =>
        {
            threads[worker.Index] = Thread.CurrentThread;
            Assert.True(everyone.SignalAndWait(Patience));
        });
        return threads;
    }

    private static void For(Workspace workspace, int tasks, Action<int, Worker> body)
    {
        using Scope scope = Workspace.Enter(workspace);
        scope.For(tasks, new DelegateJob(body));
    }

    private readonly struct DelegateJob(Action<int, Worker> body) : IJob
    {
        public void Execute(int task, Worker worker) => body(task, worker);
    }
}
