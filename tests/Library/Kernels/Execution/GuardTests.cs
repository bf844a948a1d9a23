namespace FastSketch.Tests.Kernels;

public class GuardTests
{
    private static readonly CancellationToken Cancelled = new(canceled: true);

    [Fact]
    public void Reads_nest_and_allocate_nothing()
    {
        Guard guard = new("thing"), other = new("other");
        Contracts.AllocatesNothing(_ =>
        {
            using var outer = guard.Read();
            using var inner = Guard.Read(guard, other);
        });
        guard.Write().Dispose();
        other.Write().Dispose();
    }

    [Fact]
    public void A_thread_that_would_wait_for_itself_is_refused()
    {
        var guard = new Guard("thing");
        using (guard.Read()) Assert.Contains("thing", Assert.Throws<InvalidOperationException>(() => guard.Write()).Message);
        using (guard.Write())
        {
            Assert.Throws<InvalidOperationException>(() => guard.Read());
            Assert.Throws<InvalidOperationException>(() => guard.Write());
        }

        guard.Read().Dispose();
    }

    [Fact]
    public void A_wait_can_be_cancelled_and_leaves_no_trace()
    {
        var guard = new Guard("thing");
        using (guard.Read()) Assert.IsType<OperationCanceledException>(OnOtherThread(() => guard.Write(Cancelled)));
        using (guard.Write()) Assert.IsType<OperationCanceledException>(OnOtherThread(() => guard.Read(Cancelled)));
        using (guard.Write()) Assert.Null(OnOtherThread(() => CancellationTests.AssertPolls(() => guard.Read())));
        guard.Write().Dispose();
    }

    [Fact]
    public void A_rebuild_that_is_abandoned_refuses_reads_until_one_finishes()
    {
        Guard guard = new("thing"), sound = new("other");
        guard.Rebuild().Dispose();
        Assert.Throws<InvalidOperationException>(() => guard.Read());
        Assert.Throws<InvalidOperationException>(() => Guard.Read(sound, guard));
        sound.Write().Dispose();

        using (var write = guard.Rebuild()) write.Finish();
        guard.Read().Dispose();
    }

    [Fact]
    public void Memory_is_freed_once_by_the_last_to_leave()
    {
        var memory = new Memory();
        var guard = new Guard("thing", memory);
        using (guard.Read())
        {
            using (guard.Read()) guard.Close();
            guard.Close();
            Assert.Throws<ObjectDisposedException>(() => guard.Read());
            Assert.Equal(0, memory.Frees);
        }

        guard.Close();
        Assert.Throws<ObjectDisposedException>(() => guard.Write());
        Assert.Equal(1, memory.Frees);
    }

    [Fact]
    [Large]
    public void Readers_never_see_half_a_write_or_freed_memory()
    {
        for (int round = 0; round < 20; round++)
        {
            var memory = new Memory();
            var guard = new Guard("thing", memory);
            int[] cells = new int[2];
            int writes = 0;
            Races.Run(Write, Write, Read, Read);
            Assert.Equal((1, writes), (memory.Frees, cells[0]));

            bool Write() => UntilClosed(() =>
            {
                using var write = guard.Write();
                cells[0]++;
                Thread.SpinWait(20);
                cells[1]++;
                if (Interlocked.Increment(ref writes) == 200) Races.Run(Close, Close);
                Assert.Equal(0, memory.Frees);
            });

            bool Read() => UntilClosed(() =>
            {
                using var read = guard.Read();
                Assert.Equal((Volatile.Read(ref cells[0]), 0), (Volatile.Read(ref cells[1]), memory.Frees));
            });

            bool Close()
            {
                guard.Close();
                return false;
            }
        }

        static bool UntilClosed(Action step)
        {
            try
            {
                step();
                return true;
            }
            catch (ObjectDisposedException)
            {
                return false;
            }
        }
    }

    private static Exception? OnOtherThread(Action action)
    {
        Exception? thrown = null;
        var thread = new Thread(() => thrown = Record.Exception(action));
        thread.Start();
        thread.Join();
        return thrown;
    }

    private sealed class Memory : IDisposable
    {
        private int _frees;

        public int Frees => Volatile.Read(ref _frees);

        public void Dispose() => Interlocked.Increment(ref _frees);
    }
}
