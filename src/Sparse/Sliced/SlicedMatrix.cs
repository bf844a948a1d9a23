using System.Runtime.InteropServices;

namespace FastSketch.Sparse;

/// <summary>A copy of a sparse matrix, laid out for many products with vectors.</summary>
/// <remarks>
/// <para>
/// A sparse product waits for memory and for branches, so this layout has fewer of both. Rows are multiplied a vector at a
/// time. Rows on common diagonals, as in a grid, need no indices; other indices take 16 bits where they can; and values take
/// 32 bits if that changes none of them. Stored zeros are dropped, so they do not pass on a NaN in x.
/// </para>
/// <para>
/// Many threads may multiply at once, each with its own workspace, and each sees the matrix wholly before or wholly after a
/// refill. After a refill that fails or is cancelled, it refuses to multiply until another has finished.
/// </para>
/// </remarks>
/// <typeparam name="T"><see cref="float"/> or <see cref="double"/>.</typeparam>
public sealed unsafe class SlicedMatrix<T> : ILinearOperator<T>, IGuarded
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly Guard _guard = new("sliced matrix");

    // Allocated pinned, so that the streams can point into it and start on cache lines.
    private CacheLine[] _storage = [];
    private SliceStreams _streams;

    /// <summary>Prepares a matrix. Allocates its copy.</summary>
    /// <param name="matrix">The matrix, which is not needed afterwards.</param>
    /// <param name="workspace">Scratch; without one, pooled scratch.</param>
    /// <exception cref="ArgumentNullException">The matrix is null.</exception>
    public SlicedMatrix(CsrMatrix<T> matrix, Workspace? workspace = null) => Refill(matrix, workspace);

    /// <inheritdoc cref="SlicedMatrix{T}(CsrMatrix{T}, Workspace?)"/>
    /// <exception cref="OperationCanceledException">The token was cancelled.</exception>
    public SlicedMatrix(CsrMatrix<T> matrix, [Optional] Workspace? workspace, CancellationToken cancellationToken) =>
        Refill(matrix, workspace, cancellationToken);

    /// <inheritdoc/>
    public int Rows { [MethodImpl(Inline)] get; private set; }

    /// <inheritdoc/>
    public int Columns { [MethodImpl(Inline)] get; private set; }

    /// <summary>The memory that the copy holds.</summary>
    public long Bytes => (long)_storage.Length * Caches.Line;

    Guard IGuarded.Guard => _guard;

    /// <summary>
    /// Prepares another matrix in place of this one. Allocates nothing if its layout fits in <see cref="Bytes"/>.
    /// </summary>
    /// <param name="matrix">The matrix, of any shape.</param>
    /// <param name="workspace">Scratch; without one, pooled scratch.</param>
    /// <exception cref="ArgumentNullException">The matrix is null.</exception>
    [MethodImpl(Inline)]
    public void Refill(CsrMatrix<T> matrix, Workspace? workspace = null) => Refill(matrix, workspace, CancellationToken.None);

    /// <inheritdoc cref="Refill(CsrMatrix{T}, Workspace?)"/>
    /// <exception cref="OperationCanceledException">The token was cancelled.</exception>
    [MethodImpl(Hot)]
    public void Refill(CsrMatrix<T> matrix, [Optional] Workspace? workspace, CancellationToken cancellationToken)
    {
        ArgumentNullException.ThrowIfNull(matrix);
        using var write = _guard.Rebuild(cancellationToken);
        using var watch = Cancellation.Watch(cancellationToken);
        using var read = matrix.Guard.Read(cancellationToken);
        using Scope scope = Workspace.Enter(workspace);
        fixed (int* starts = matrix.RowStarts, indices = matrix.ColumnIndices)
        fixed (T* values = matrix.Values)
        {
            var a = new CsrView<T>(starts, indices, values, matrix.Rows, matrix.Columns);
            int lanes = Simd.Run<T, LaneCount<T>, int>(default);
            var plan = new SlicePlanner<T>(a, lanes, scope);
            Reserve(plan.Slices, lanes, AreSingles(matrix.Values));
            if (_streams.HoldsSingles) SliceWriter<T, float>.Write(a, plan, lanes, ref _streams);
            else SliceWriter<T, T>.Write(a, plan, lanes, ref _streams);
        }

        (Rows, Columns) = (matrix.Rows, matrix.Columns);
        write.Finish();
    }

    /// <inheritdoc cref="CsrMatrix{T}.Multiply(ReadOnlySpan{T}, Span{T}, Workspace?)"/>
    [MethodImpl(Inline)]
    public void Multiply(ReadOnlySpan<T> x, Span<T> y, Workspace? workspace = null) =>
        MultiplyAdd(T.One, x, T.Zero, y, workspace);

    /// <inheritdoc cref="Multiply(ReadOnlySpan{T}, Span{T}, Workspace?)"/>
    /// <exception cref="OperationCanceledException">The token was cancelled.</exception>
    [MethodImpl(Hot)]
    public void Multiply(ReadOnlySpan<T> x, Span<T> y, [Optional] Workspace? workspace, CancellationToken cancellationToken)
    {
        using var watch = Cancellation.Watch(cancellationToken);
        Multiply(x, y, workspace);
    }

    /// <inheritdoc cref="CsrMatrix{T}.MultiplyAdd(T, ReadOnlySpan{T}, T, Span{T}, Workspace?)"/>
    [MethodImpl(Hot)]
    public void MultiplyAdd(T alpha, ReadOnlySpan<T> x, T beta, Span<T> y, Workspace? workspace = null)
    {
        using var read = _guard.Read();
        Require.VectorProduct(x, y, Rows, Columns);
        int tasks = Tasks.Brief((_streams.PartCount - 1L) * Tasks.Work, workspace);
        fixed (T* px = x, py = y)
        {
            if (_streams.HoldsSingles)
                Tasks.Run(tasks, new SliceProduct<T, float>(alpha, _streams, px, beta, py, tasks), workspace);
            else
                Tasks.Run(tasks, new SliceProduct<T, T>(alpha, _streams, px, beta, py, tasks), workspace);
        }

        GC.KeepAlive(this);
    }

    /// <inheritdoc cref="MultiplyAdd(T, ReadOnlySpan{T}, T, Span{T}, Workspace?)"/>
    /// <exception cref="OperationCanceledException">The token was cancelled.</exception>
    [MethodImpl(Hot)]
    public void MultiplyAdd(
        T alpha, ReadOnlySpan<T> x, T beta, Span<T> y, [Optional] Workspace? workspace, CancellationToken cancellationToken)
    {
        using var watch = Cancellation.Watch(cancellationToken);
        MultiplyAdd(alpha, x, beta, y, workspace);
    }

    [MethodImpl(Hot)]
    private static bool AreSingles(ReadOnlySpan<T> values)
    {
        if (!Precision<T>.IsDouble) return true;
        ReadOnlySpan<double> doubles = MemoryMarshal.Cast<T, double>(values);
        for (int i = 0; i < doubles.Length; i++)
        {
            Cancellation.PollAt(i);
            if ((float)doubles[i] != doubles[i]) return false;
        }

        return true;
    }

    [MethodImpl(Hot)]
    private void Reserve(ReadOnlySpan<Slice> slices, int lanes, bool singles)
    {
        SliceCursor end = default;
        foreach (Slice slice in slices) end.Pass(slice, lanes);
        long values = Lines(end.Value * (singles ? sizeof(float) : sizeof(T))), indices = Lines(end.Index * sizeof(ushort));
        long headers = Lines(end.Slice * sizeof(Slice));
        long parts = Lines((((end.Value + end.Slice) / Tasks.Work) + 2) * sizeof(SliceCursor));
        int total = checked((int)(values + indices + headers + parts + 1));
        if (_storage.Length < total) _storage = GC.AllocateUninitializedArray<CacheLine>(total, pinned: true);

        var start = Aligned.Up<CacheLine>(Unsafe.AsPointer(ref _storage[0]));
        Matrices.Clear(new Span2D<byte>(start, (int)(values + indices), Caches.Line, 0));
        _streams = new SliceStreams
        {
            Values = start,
            Indices = (ushort*)(start + values),
            Slices = (Slice*)(start + values + indices),
            Parts = (SliceCursor*)(start + values + indices + headers),
            HoldsSingles = singles,
        };

        static long Lines(long bytes) => (bytes + Caches.Line - 1) / Caches.Line;
    }

    [StructLayout(LayoutKind.Sequential, Size = Caches.Line)]
    private struct CacheLine;
}
