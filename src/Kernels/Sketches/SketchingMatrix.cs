namespace FastSketch.Kernels;

/// <summary>A sketching matrix S of any kind, and its products with dense matrices. Nothing is checked.</summary>
internal readonly unsafe struct SketchingMatrix
{
    public readonly long Seed;
    public readonly int Rows;

    /// <summary>The entries in each column, or 0 if S has no zeros.</summary>
    public readonly int Bands;

    /// <summary>The law of the entries, if S has no zeros.</summary>
    public readonly EntryLaw Law;

    [MethodImpl(Inline)]
    public SketchingMatrix(long seed, int rows, EntryLaw law) => (Seed, Rows, Law) = (seed, rows, law);

    [MethodImpl(Inline)]
    public SketchingMatrix(long seed, int rows, int bands) => (Seed, Rows, Bands) = (seed, rows, bands);

    public bool IsHashed { [MethodImpl(Inline)] get => Bands > 0; }

    public bool IsHadamard { [MethodImpl(Inline)] get => Law == EntryLaw.Hadamard; }

    public HashedEntries Hashed { [MethodImpl(Inline)] get => new(Seed, Rows, Bands); }

    public DenseEntries Dense { [MethodImpl(Inline)] get => new(Law, Seed, Rows); }

    /// <summary><c>sketch += S[:, offset..]·a</c>.</summary>
    [MethodImpl(Hot)]
    public void Add<T>(ReadOnlySpan2D<T> a, long offset, Span2D<T> sketch, Workspace? workspace, CancellationToken token)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        if (a.IsEmpty) return;
        fixed (T* pinA = a, pinSketch = sketch) Add(new MatrixView<T>(a), offset, new MatrixView<T>(sketch), workspace, token);
    }

    /// <inheritdoc cref="Add{T}(ReadOnlySpan2D{T}, long, Span2D{T}, Workspace?, CancellationToken)"/>
    [MethodImpl(Hot)]
    public void Add<T>(in MatrixView<T> a, long offset, in MatrixView<T> sketch, Workspace? workspace, CancellationToken token)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        using Scope scope = Workspace.Enter(workspace);
        if (IsHashed || IsHadamard) Shards<T>.Add(this, a, offset, sketch, scope, token);
        else PanelSketch<T>.Add(Dense, a, offset, sketch, fromRight: false, scope, token);
    }

    /// <summary><c>projection = a·Sᵀ</c>.</summary>
    [MethodImpl(Hot)]
    public void Project<T>(ReadOnlySpan2D<T> a, Span2D<T> projection, Workspace? workspace, CancellationToken token)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        using Scope scope = Workspace.Enter(workspace);
        bool byPanels = !IsHashed && !IsHadamard;
        if (byPanels || a.IsEmpty) Matrices.Clear(projection);
        if (a.IsEmpty) return;
        int tasks = ((a.Height - 1) / TransposingJob<T>.Vectors) + 1;
        fixed (T* pinA = a, pinProjection = projection)
        {
            if (byPanels) PanelSketch<T>.Add(Dense, new(a), 0, new(projection), fromRight: true, scope, token);
            else scope.For(tasks, new TransposingJob<T>(this, new(a), new(projection), token));
        }
    }

    // The fast kinds vectorize across the vectors that they shorten, so a task turns a few rows into columns and back.
    [method: MethodImpl(Inline)]
    private readonly struct TransposingJob<T>(
        SketchingMatrix s, MatrixView<T> a, MatrixView<T> projection, CancellationToken token) : IJob
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        public static int Vectors { [MethodImpl(Inline)] get => 256 / sizeof(T); }

        [MethodImpl(Hot)]
        public void Execute(int task, Worker worker)
        {
            using Scope scope = Workspace.Enter(worker.Workspace);
            nint top = (nint)task * Vectors, count = Math.Min(Vectors, a.Rows - top), stride = Math.Min(Vectors, a.Rows);
            nint depth = Math.Min(a.Columns, s.IsHadamard ? Math.Max(512, HadamardSketch<T>.BlockRows(s.Rows)) : 512);
            Span2D<T> sums = scope.RentMatrix<T>(s.Rows, (int)stride);
            sums.Clear();
            MatrixView<T> sketch = new MatrixView<T>(sums).Block(0, 0, s.Rows, count);
            T* space = scope.RentPointer<T>(depth * stride);
            for (nint first = 0; first < a.Columns; first += depth)
            {
                var panel = new MatrixView<T>(space, Math.Min(depth, a.Columns - first), count, stride);
                Matrices.Transpose(a.Block(top, first, count, panel.Rows), panel);
                s.Add(panel, first, sketch, scope.Workspace, token);
            }

            Matrices.Transpose(sketch, projection.Block(top, 0, count, s.Rows));
        }
    }
}
