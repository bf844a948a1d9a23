using System.Diagnostics.CodeAnalysis;

namespace FastSketch.Kernels;

/// <summary>Lets many threads read an object, or one write it, and frees its memory only once nobody does either.</summary>
/// <remarks>
/// <para>
/// A writer waits for the readers that are inside, and new readers wait for it, so each reader sees the object wholly old or
/// wholly new. Disposing never waits: the last to leave frees the memory.
/// </para>
/// <para>
/// A thread that is writing never waits, and one that is reading waits only for a writer that is at work, which rules out
/// deadlock. Each goes past a writer that is still waiting, and throws where it may not wait. So a call takes its write first,
/// and its reads after that.
/// </para>
/// </remarks>
/// <param name="name">What errors call the object.</param>
/// <param name="memory">Disposed exactly once, after <see cref="Close"/>, when the last hold has ended.</param>
internal sealed class Guard(string name, IDisposable? memory = null)
{
    // The state is these flags over a count of readers.
    private const int Announced = 1 << 26, Writing = 1 << 27, Unfinished = 1 << 28, Closed = 1 << 29;
    private const int Readers = Announced - 1, InUse = Readers | Writing;

    [ThreadStatic]
    private static int _holds;

    // How many of those are writes.
    [ThreadStatic]
    private static int _writes;

    private int _state;

    /// <summary>Marks a thread that runs only parts of other threads' calls, and so under their holds.</summary>
    public static void AdoptWorkerThread()
    {
        (_holds, _writes) = (_holds + 1, _writes + 1);

        // A thread allocates when it first looks at its token, which must not happen in a warm call.
        Cancellation.Poll();
    }

    /// <summary>Keeps writers out until the hold is disposed. Reads may nest.</summary>
    [MethodImpl(Inline)]
    public ReadHold Read(CancellationToken cancellationToken = default)
    {
        int state = _state;
        if (state > Readers || Interlocked.CompareExchange(ref _state, state + 1, state) != state) AwaitRead(cancellationToken);
        _holds++;
        return new ReadHold(this);
    }

    /// <summary>Reads two objects, either of which may be missing.</summary>
    [MethodImpl(Inline)]
    public static ReadHold Read(Guard? first, Guard? second, CancellationToken cancellationToken = default)
    {
        if (first is null || second is null) return (first ?? second) is { } only ? only.Read(cancellationToken) : default;
        return ReadBoth(first, second, cancellationToken);
    }

    /// <summary>
    /// Lets a waiting writer go first. A call does this before it takes another guard, after which it would go past the writer,
    /// and overlapping calls could keep that waiting for ever.
    /// </summary>
    [MethodImpl(Inline)]
    public void YieldToWriter(CancellationToken cancellationToken)
    {
        if ((Volatile.Read(ref _state) & Announced) != 0) Read(cancellationToken).Dispose();
    }

    /// <summary>Keeps everyone else out, for a change that leaves the object valid even if it is abandoned.</summary>
    [MethodImpl(Hot)]
    public WriteHold Write(CancellationToken cancellationToken = default)
    {
        for (SpinWait spin = default; !TryChange(unless: Announced | Closed, set: Announced);)
            Pause(ref spin, mayWait: _holds == 0, cancellationToken);
        try
        {
            for (SpinWait spin = default; !TryChange(unless: Readers | Closed, set: Writing);)
                Pause(ref spin, mayWait: _holds == 0, cancellationToken);
        }
        catch
        {
            Interlocked.And(ref _state, ~Announced);
            throw;
        }

        (_holds, _writes) = (_holds + 1, _writes + 1);
        return new WriteHold(this);
    }

    /// <summary>
    /// Writes this object and reads a source. A writer of the source is waited for with nothing held, where taking one hold after
    /// the other would throw.
    /// </summary>
    [MethodImpl(Hot)]
    public WriteHold WriteFrom(Guard source, out ReadHold read, CancellationToken cancellationToken = default)
    {
        while (true)
        {
            source.Read(cancellationToken).Dispose();
            WriteHold write = Write(cancellationToken);
            for (int state; (state = Volatile.Read(ref source._state)) <= Readers;)
            {
                if (Interlocked.CompareExchange(ref source._state, state + 1, state) != state) continue;
                _holds++;
                read = new ReadHold(source);
                return write;
            }

            write.Dispose();
        }
    }

    /// <summary>A write after which reads are refused, unless it gets as far as <see cref="WriteHold.Finish"/>.</summary>
    [MethodImpl(Hot)]
    public WriteHold Rebuild(CancellationToken cancellationToken = default)
    {
        try
        {
            return Write(cancellationToken);
        }
        finally
        {
            BeginChange();
        }
    }

    /// <summary>Refuses reads until <see cref="EndChange"/>: for a writer that is about to destroy the old state.</summary>
    [MethodImpl(Inline)]
    public void BeginChange() => Interlocked.Or(ref _state, Unfinished);

    [MethodImpl(Inline)]
    public void EndChange() => Interlocked.And(ref _state, ~Unfinished);

    /// <summary>Refuses all further holds. Any thread may call it at any time, and more than once.</summary>
    public void Close()
    {
        if ((Interlocked.Or(ref _state, Closed) & (Closed | InUse)) == 0) memory?.Dispose();
    }

    [MethodImpl(Standalone)]
    private static ReadHold ReadBoth(Guard first, Guard second, CancellationToken cancellationToken)
    {
        second.YieldToWriter(cancellationToken);
        ReadHold hold = first.Read(cancellationToken);
        try
        {
            _ = second.Read(cancellationToken);
            return new ReadHold(first, second);
        }
        catch
        {
            hold.Dispose();
            throw;
        }
    }

    [MethodImpl(Standalone)]
    private void AwaitRead(CancellationToken cancellationToken)
    {
        int obstacles = Closed | (_holds > 0 ? Writing : Announced);
        for (SpinWait spin = default; ;)
        {
            int state = Volatile.Read(ref _state);
            if ((state & obstacles) != 0) Pause(ref spin, mayWait: _writes == 0, cancellationToken);
            else if ((state & Unfinished) != 0) ThrowUnfinished();
            else if (Interlocked.CompareExchange(ref _state, state + 1, state) == state) return;
        }
    }

    [MethodImpl(Hot)]
    private bool TryChange(int unless, int set)
    {
        for (int state; ((state = Volatile.Read(ref _state)) & unless) == 0;)
        {
            if (Interlocked.CompareExchange(ref _state, state | set, state) == state) return true;
        }

        return false;
    }

    private void Pause(ref SpinWait spin, bool mayWait, CancellationToken cancellationToken)
    {
        if ((Volatile.Read(ref _state) & Closed) != 0) ThrowClosed();
        if (!mayWait) ThrowBusy();
        cancellationToken.ThrowIfCancellationRequested();
        Cancellation.Poll();
        spin.SpinOnce();
    }

    [MethodImpl(Inline)]
    private void Leave(int share)
    {
        _holds--;
        if ((Interlocked.Add(ref _state, -share) & (Closed | InUse)) == Closed) memory?.Dispose();
    }

    [DoesNotReturn]
    private void ThrowClosed() => throw new ObjectDisposedException(name);

    [DoesNotReturn]
    private void ThrowBusy() => throw new InvalidOperationException(
        $"The {name} is being changed and used at once. Finish one call before the other, or change a copy and swap it in.");

    [DoesNotReturn]
    private void ThrowUnfinished() => throw new InvalidOperationException(
        $"The last Refactor or refill of the {name} did not finish, so it serves nothing until another has.");

    /// <summary>A read in progress. The default holds nothing, for an argument that has no guard.</summary>
    [method: MethodImpl(Inline)]
    internal readonly ref struct ReadHold(Guard? guard, Guard? second = null)
    {
        [MethodImpl(Inline)]
        public void Dispose()
        {
            second?.Leave(1);
            guard?.Leave(1);
        }
    }

    /// <summary>A write in progress.</summary>
    [method: MethodImpl(Inline)]
    internal readonly ref struct WriteHold(Guard guard)
    {
        /// <summary>Says that a <see cref="Rebuild"/> has succeeded.</summary>
        [MethodImpl(Inline)]
        public void Finish() => guard.EndChange();

        [MethodImpl(Inline)]
        public void Dispose()
        {
            _writes--;
            guard.Leave(Announced | Writing);
        }
    }
}
