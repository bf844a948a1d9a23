namespace FastSketch.Sparse;

/// <summary>The magnitudes of a matrix's diagonal, in half the memory: twenty bits of each, with the range of double.</summary>
internal sealed unsafe class RowScales : IDisposable
{
    private readonly PooledBuffer _heads = new();

    public long Bytes => _heads.Bytes;

    /// <summary>Zero for a row without entries.</summary>
    public double this[int row] { [MethodImpl(Inline)] get => RowSurvey<double>.FromHead(_heads.As<uint>()[row]); }

    [MethodImpl(Hot)]
    public void Fill(uint* heads, int rows) => new Span<uint>(heads, rows).CopyTo(new(_heads.Reserve<uint>(rows), rows));

    /// <summary>The length of a panel times a factor, each row over its scale times a power of two, to within 13%.</summary>
    [MethodImpl(Standalone)]
    public V InverseLength<V>(ReadOnlySpan<V> r, double power, V factor)
        where V : unmanaged, IVector<V, double>
    {
        // Subtracting a number's bits from twice those of 1 negates its logarithm. An empty row has no residual to weigh.
        const long One = 0x3FF00000, Largest = 0x7FE00000;
        long mirror = (3 * One) - (BitConverter.DoubleToInt64Bits(power) >> 32);
        uint* heads = _heads.As<uint>();
        (V even, V odd) = (V.Zero, V.Zero);
        for (int row = 0; row < r.Length; row++)
        {
            double inverse = BitConverter.Int64BitsToDouble(Math.Min(mirror - heads[row], Largest) << 32);
            V scaled = r[row] * V.Broadcast(inverse) * factor;
            (even, odd) = (odd, even + (scaled * scaled));
        }

        return V.Sqrt(even + odd);
    }

    public void Dispose() => _heads.Dispose();
}
