using System.Buffers;
using System.Runtime.InteropServices;

namespace FastSketch.Kernels;

internal enum ArenaKind
{
    /// <summary>The calling thread's scratch in a workspace.</summary>
    Shared,

    /// <summary>Scratch for the calls that tasks make on one thread.</summary>
    Worker,

    /// <summary>Borrowed for the length of a call: from the shared array pool, unless it is huge.</summary>
    Pooled,
}

/// <summary>The top of an arena's stack.</summary>
internal struct ArenaPosition
{
    public int Block;
    public long Offset, Rented;
}

/// <summary>
/// A stack of scratch memory. Rented memory cannot move, so the arena grows by further blocks. Blocks only grow, and
/// a request takes the first that fits: a sequence of requests that was served once is served again without growth.
/// </summary>
internal sealed unsafe class Arena(ScratchBudget budget, ArenaKind kind) : IDisposable
{
    // Far beyond any machine, and small enough that sums of requests cannot overflow.
    private const long MaxRequestBytes = 1L << 46;

    private const long MinBlockBytes = 16 << 10;

    // The pool rounds up to a power of two and keeps what it has lent, which only a small share of the memory can afford.
    private static readonly long LargestPooled = Math.Min(ScratchBudget.MemoryLimit / 64, 1L << 30);

    public ArenaPosition Position;

    private Block[] _blocks = new Block[16];
    private int _count;
    private long _held, _peak, _need;
    private bool _grew;

    ~Arena() => FreeBlocks();

    public ArenaKind Kind { [MethodImpl(Inline)] get => kind; }

    /// <summary>The most that was ever rented at once: the arena's claim on the budget.</summary>
    public long Peak { [MethodImpl(Inline)] get => _peak; }

    [MethodImpl(Hot)]
    public void* Rent(long count, int size)
    {
        if ((ulong)count > (ulong)(MaxRequestBytes / size))
            throw new InsufficientMemoryException(
                $"The call needs scratch for {count} items of {size} bytes, more than can exist.");

        // Nothing raises no peak, so a block made for it would appear on one worker after another.
        if (count == 0) return null;
        long bytes = ((count * size) + Caches.Line - 1) & -Caches.Line;
        if (Position.Rented + bytes > _need) RaiseNeed(Position.Rented + bytes);

        (int index, long offset) = (Position.Block, Position.Offset);
        while (index < _count && offset + bytes > _blocks[index].Bytes) (index, offset) = (index + 1, 0);
        if (index == _count) index = Grow(bytes);

        Position = new ArenaPosition { Block = index, Offset = offset + bytes, Rented = Position.Rented + bytes };
        byte* memory = _blocks[index].Start + offset;
        if (budget.Poison) NativeMemory.Fill(memory, (nuint)bytes, 0xFF);
        return memory;
    }

    /// <summary>Returns the most that was rented at once since this was last called.</summary>
    [MethodImpl(Inline)]
    public long TakeNeed()
    {
        long need = _need;
        if (need > 0) _need = 0;
        return need;
    }

    /// <summary>Tidies up once nothing is rented.</summary>
    [MethodImpl(Inline)]
    public void EndCall()
    {
        if (!_grew) return;
        _grew = false;

        // Fresh pages are slow to touch, so blocks are merged only under a cap or when half of them is waste.
        long slack = budget.Cap == long.MaxValue ? _peak + (4 * MinBlockBytes) : 0;
        if (kind == ArenaKind.Pooled) FreeBlocks();
        else if (_held > _peak + slack) Reserve(_peak);
    }

    /// <summary>
    /// While nothing is rented: makes one block that serves any requests of up to <paramref name="bytes"/> at once.
    /// </summary>
    [MethodImpl(Hot)]
    public void Reserve(long bytes)
    {
        budget.Adjust(kind, bytes - _peak);
        _peak = bytes;
        if (kind != ArenaKind.Worker) _need = bytes;
        if (_count == 1 && _held == bytes) return;
        FreeBlocks();
        if (bytes == 0) return;
        _blocks[0] = Allocate(bytes);
        _count = 1;

        // The call that grew the scratch pays for the fresh pages, so that the next runs at its steady speed.
        for (long offset = 0; offset < bytes; offset += Caches.Page) _blocks[0].Start[offset] = 0;
    }

    public void Dispose()
    {
        FreeBlocks();
        GC.SuppressFinalize(this);
    }

    [MethodImpl(Standalone)]
    private void RaiseNeed(long bytes)
    {
        if (bytes > _peak) budget.Claim(this, bytes);
        (_need, _peak) = (bytes, Math.Max(_peak, bytes));
    }

    // Replaces the first unused block, which is too small, or adds one if all are in use.
    [MethodImpl(Standalone)]
    private int Grow(long bytes)
    {
        int index = Position.Offset == 0 ? Position.Block : Position.Block + 1;
        if (index == _blocks.Length) Array.Resize(ref _blocks, 2 * index);
        _grew = true;
        Free(ref _blocks[index]);
        _blocks[index] = Allocate(Math.Max(bytes, MinBlockBytes));
        _count = Math.Max(_count, index + 1);
        return index;
    }

    [MethodImpl(Hot)]
    private Block Allocate(long bytes)
    {
        Block block;
        try
        {
            block = kind == ArenaKind.Pooled && bytes <= LargestPooled ? Borrow(bytes) : AllocateNative(bytes);
        }
        catch (OutOfMemoryException)
        {
            // The claim was made, and every later call would try to back it.
            budget.IsSpoilt = true;
            throw;
        }

        _held += block.Bytes;
        budget.AddHeld(block.Bytes);
        return block;
    }

    [MethodImpl(Hot)]
    private static Block Borrow(long bytes)
    {
        Line[] lines = ArrayPool<Line>.Shared.Rent((int)(bytes / Caches.Line) + 1);
        var pin = new PinnedGCHandle<Line[]>(lines);
        byte* start = Aligned.Up<byte>(pin.GetAddressOfArrayData());
        return new Block { Pin = pin, Start = start, Bytes = (lines.Length - 1L) * Caches.Line };
    }

    // Told of the memory, the collector finds a forgotten workspace before many have piled up.
    [MethodImpl(Hot)]
    private static Block AllocateNative(long bytes)
    {
        var block = new Block { Start = (byte*)NativeMemory.AlignedAlloc(checked((nuint)bytes), Caches.Line), Bytes = bytes };
        GC.AddMemoryPressure(bytes);
        return block;
    }

    [MethodImpl(Hot)]
    private void Free(ref Block block)
    {
        if (block.Pin.IsAllocated)
        {
            ArrayPool<Line>.Shared.Return(block.Pin.Target);
            block.Pin.Dispose();
        }
        else if (block.Bytes > 0)
        {
            NativeMemory.AlignedFree(block.Start);
            GC.RemoveMemoryPressure(block.Bytes);
        }

        _held -= block.Bytes;
        budget.AddHeld(-block.Bytes);
        block = default;
    }

    [MethodImpl(Hot)]
    private void FreeBlocks()
    {
        while (_count > 0) Free(ref _blocks[--_count]);
    }

    private struct Block
    {
        public byte* Start;
        public long Bytes;
        public PinnedGCHandle<Line[]> Pin;
    }

    // A type of its own has a pool of its own, which no other code in the process can spoil.
    [StructLayout(LayoutKind.Sequential, Size = Caches.Line)]
    private struct Line;
}
