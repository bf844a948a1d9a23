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

    public void Dispose() => _heads.Dispose();
}
