namespace FastSketch.Kernels;

/// <summary>The token of the call that a thread is running, so that any kernel can poll it without being handed it.</summary>
/// <remarks>
/// A public call begins with <c>using var watch = Cancellation.Watch(cancellationToken)</c>. From then on every product under
/// it can throw <see cref="OperationCanceledException"/>, and so can <see cref="Scope.For"/>, which takes the token to the
/// workers and polls before each task. A loop that can run for more than a few milliseconds polls too.
/// </remarks>
internal static class Cancellation
{
    [ThreadStatic]
    private static CancellationToken _current;

    public static CancellationToken Current { [MethodImpl(Inline)] get => _current; }

    /// <summary>
    /// Throws if the token is cancelled, and otherwise makes it this thread's until the result is disposed. A token that cannot
    /// be cancelled leaves that of an enclosing call in force.
    /// </summary>
    [MethodImpl(Inline)]
    public static Watched Watch(CancellationToken cancellationToken)
    {
        if (!cancellationToken.CanBeCanceled) return default;
        cancellationToken.ThrowIfCancellationRequested();
        var watched = new Watched(_current);
        _current = cancellationToken;
        return watched;
    }

    /// <summary>Lets no poll throw until the result is disposed, for a short step that must not be left half done.</summary>
    [MethodImpl(Inline)]
    public static Watched Suspend()
    {
        var watched = new Watched(_current);
        _current = default;
        return watched;
    }

    /// <summary>Throws if this thread's call is cancelled. It costs a few nanoseconds, so keep it out of inner loops.</summary>
    [MethodImpl(Standalone)]
    public static void Poll() => _current.ThrowIfCancellationRequested();

    /// <summary>Polls now and then in a loop whose steps take some nanoseconds each.</summary>
    /// <remarks>A call in a loop moves its floating-point variables to the stack, so cut a tight sum into stretches.</remarks>
    [MethodImpl(Inline)]
    public static void PollAt(nint step)
    {
        const int Mask = (Poller.Interval / 8) - 1;
        if ((step & Mask) == Mask) Poll();
    }

    /// <summary>Puts the enclosing call's token back.</summary>
    [method: MethodImpl(Inline)]
    internal readonly ref struct Watched(CancellationToken outer)
    {
        private readonly bool _replaced = true;

        [MethodImpl(Inline)]
        public void Dispose()
        {
            if (_replaced) _current = outer;
        }
    }
}

/// <summary>Polls for cancellation in a loop whose steps may be tiny or huge. Start with the default.</summary>
internal struct Poller
{
    /// <summary>The entries between two polls: a millisecond of reading, or some ten if each misses the cache.</summary>
    public const int Interval = 1 << 20;

    private long _entries;

    /// <summary>Counts the entries that a step touches.</summary>
    [MethodImpl(Inline)]
    public void Count(long entries)
    {
        if ((_entries += entries) < Interval) return;
        _entries = 0;
        Cancellation.Poll();
    }

    /// <summary>Counts a row, which costs a call and a few cache misses however short it is.</summary>
    [MethodImpl(Inline)]
    public void CountRow(long entries) => Count(entries + 16);
}
