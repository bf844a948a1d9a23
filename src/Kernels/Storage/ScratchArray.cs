using System.Runtime.InteropServices;

namespace FastSketch.Kernels;

/// <summary>Scratch whose size is not known in advance. What it outgrows stays rented until the scope ends.</summary>
internal unsafe struct ScratchArray<T>
    where T : unmanaged
{
    public T* Items;
    private long _capacity;

    /// <summary>
    /// Makes room for <paramref name="count"/> items, of which the first <paramref name="kept"/> stay as they are.
    /// </summary>
    [MethodImpl(Inline)]
    public T* Reserve(in Scope scope, long count, long kept = 0)
    {
        if (count > _capacity) Grow(scope, count, kept);
        return Items;
    }

    [MethodImpl(Standalone)]
    private void Grow(in Scope scope, long count, long kept)
    {
        _capacity = Math.Max(count, 2 * _capacity);
        T* items = scope.RentPointer<T>(_capacity);
        NativeMemory.Copy(Items, items, (nuint)(kept * sizeof(T)));
        Items = items;
    }
}
