using System.Buffers;
using System.Runtime.InteropServices;

namespace FastSketch.Kernels;

/// <summary>
/// Pinned memory that outlives a call. It comes from the shared array pool, so a solver that is built after another was
/// disposed finds its pages already mapped.
/// </summary>
internal sealed unsafe class PooledBuffer : IDisposable
{
    private const int LineBytes = 64;

    // The pool rounds up to a power of two and keeps what it has lent, which only a small share of the memory can afford.
    private static readonly long MostPooledLines = 1L << BitOperations.Log2((ulong)ScratchBudget.MemoryLimit / 32 / LineBytes);

    private PinnedGCHandle<Line[]> _pin;
    private byte* _start;
    private long _bytes;

    ~PooledBuffer() => _pin.Dispose();

    public long Bytes => _bytes;

    [MethodImpl(Inline)]
    public T* As<T>()
        where T : unmanaged => (T*)_start;

    /// <summary>
    /// Makes room for <paramref name="count"/> items, of which the first <paramref name="kept"/> stay as they are.
    /// </summary>
    [MethodImpl(Inline)]
    public T* Reserve<T>(long count, long kept = 0)
        where T : unmanaged
    {
        if (count * sizeof(T) > _bytes) Grow(count * sizeof(T), kept * sizeof(T));
        return (T*)_start;
    }

    public void Dispose()
    {
        Release();
        GC.SuppressFinalize(this);
    }

    [MethodImpl(Standalone)]
    private void Grow(long bytes, long keptBytes)
    {
        long lines = (Math.Max(bytes, _bytes + (_bytes / 2)) / LineBytes) + 1;
        if (lines > Array.MaxLength)
            throw new InsufficientMemoryException($"The factor needs {bytes} bytes, too many for an array.");
        var pin = new PinnedGCHandle<Line[]>(
            lines <= MostPooledLines ? ArrayPool<Line>.Shared.Rent((int)lines) : GC.AllocateUninitializedArray<Line>((int)lines));
        byte* start = (byte*)pin.GetAddressOfArrayData();
        NativeMemory.Copy(_start, start, (nuint)keptBytes);
        Release();
        _start = start;
        (_pin, _bytes) = (pin, (long)pin.Target.Length * LineBytes);
    }

    private void Release()
    {
        if (_pin.IsAllocated && _pin.Target.Length <= MostPooledLines) ArrayPool<Line>.Shared.Return(_pin.Target);
        _pin.Dispose();
        _start = null;
        _bytes = 0;
    }

    [StructLayout(LayoutKind.Sequential, Size = LineBytes)]
    private struct Line;
}
