using System.ComponentModel;
using System.Text.Json.Serialization;
using FastSketch.Sparse;

namespace FastSketch.Algorithms;

/// <summary>
/// A random matrix S with few rows and 2⁶³ columns, which shortens vectors and nearly keeps their inner products.
/// </summary>
/// <remarks>
/// <para>
/// S is a function of this value and is never stored. Row i of the data meets column i of S, so blocks of rows may be
/// added in any order by their offset, and the sketches of shards add up to the sketch of the whole, up to rounding.
/// S is the same for dense and sparse data and, up to the rounding of a <see cref="float"/>, for both element types and
/// on every machine.
/// </para>
/// <para>
/// With a workspace, a call allocates nothing after the first of its shape. A call that is refused writes nothing; one that
/// is cancelled leaves its destination unfinished.
/// </para>
/// </remarks>
public readonly partial record struct Sketch
{
    private const long Purpose = 0x536B6574;
    private const int DefaultNonZeros = 8;

    // A block with this many times the rows of the sketch is too large to be read twice.
    private const int LargeBlock = 4;

    /// <summary>Describes a sketching matrix. Allocates nothing.</summary>
    /// <param name="kind">The distribution of S.</param>
    /// <param name="rows">The number of rows of S, t: at least 1.</param>
    /// <param name="seed">Determines S.</param>
    /// <param name="nonZerosPerColumn">
    /// Only for <see cref="SketchKind.SparseSigns"/>: 1 to t; by default 8, or t if that is less.
    /// </param>
    /// <exception cref="ArgumentOutOfRangeException">An argument is out of range.</exception>
    [MethodImpl(Hot)]
    public Sketch(SketchKind kind, int rows, long seed, int? nonZerosPerColumn = null)
    {
        RequireKind(kind);
        if (rows < 1) Require.ThrowRange(nameof(rows), rows, "at least 1");
        if (nonZerosPerColumn is int count && (kind != SketchKind.SparseSigns || count < 1 || count > rows))
        {
            string range = kind == SketchKind.SparseSigns ? $"from 1 to the {rows} rows" : $"left out for the kind {kind}";
            Require.ThrowRange(nameof(nonZerosPerColumn), count, range);
        }

        (Kind, Rows, Seed) = (kind, rows, seed);
        NonZerosPerColumn = kind switch
        {
            SketchKind.SparseSigns => nonZerosPerColumn ?? Math.Min(DefaultNonZeros, rows),
            SketchKind.CountSketch => 1,
            _ => rows,
        };
    }

    /// <summary>Restores a value from its properties, for serializers.</summary>
    /// <exception cref="ArgumentException">No value has these properties.</exception>
    [JsonConstructor]
    [EditorBrowsable(EditorBrowsableState.Never)]
    public Sketch(long seed, SketchKind kind, int rows, int nonZerosPerColumn)
    {
        int? count = kind == SketchKind.SparseSigns ? nonZerosPerColumn : null;
        this = rows == 0 && kind == default ? new Sketch { Seed = seed } : new Sketch(kind, rows, seed, count);
        if (NonZerosPerColumn != nonZerosPerColumn)
            Require.ThrowRange(nameof(nonZerosPerColumn), nonZerosPerColumn, $"{NonZerosPerColumn} for the kind {kind}");
    }

    /// <summary>The distribution of S.</summary>
    public SketchKind Kind { [MethodImpl(Inline)] get; }

    /// <summary>The number of rows of S, and so of a sketch.</summary>
    public int Rows { [MethodImpl(Inline)] get; }

    /// <summary>The seed that determines S. Set it in a <c>with</c> expression for an independent S of the same shape.</summary>
    public long Seed { [MethodImpl(Inline)] get; [MethodImpl(Inline)] init; }

    /// <summary>The number of entries in a column of S that are not zero.</summary>
    public int NonZerosPerColumn { [MethodImpl(Inline)] get; }

    internal SketchingMatrix Matrix
    {
        [MethodImpl(Hot)]
        get
        {
            if (Rows == 0) throw new InvalidOperationException("The default Sketch has no rows; make one with its constructor.");
            long seed = RandomStream.DeriveSeed(Seed, Purpose + (int)Kind);
            return Kind switch
            {
                SketchKind.Gaussian => new(seed, Rows, EntryLaw.Gaussian),
                SketchKind.Signs => new(seed, Rows, EntryLaw.Signs),
                SketchKind.Hadamard => new(seed, Rows, EntryLaw.Hadamard),
                _ => new(seed, Rows, NonZerosPerColumn),
            };
        }
    }

    /// <summary>Computes the sketch <c>destination = S·a</c> of a matrix, or of a block of its rows.</summary>
    /// <typeparam name="T"><see cref="float"/> or <see cref="double"/>.</typeparam>
    /// <param name="a">The data.</param>
    /// <param name="destination"><see cref="Rows"/> × the columns of a.</param>
    /// <param name="rowOffset">Where the first row of a stands in the whole data.</param>
    /// <param name="workspace">Scratch and threads; without one, pooled scratch and the caller's thread.</param>
    /// <param name="cancellationToken">Stops the call.</param>
    /// <exception cref="ArgumentException">
    /// The shapes do not fit, the destination overlaps a, the offset is out of range, or an entry of a is not finite.
    /// </exception>
    [MethodImpl(Inline)]
    public void Apply<T>(
        ReadOnlySpan2D<T> a, Span2D<T> destination, long rowOffset = 0,
        Workspace? workspace = null, CancellationToken cancellationToken = default)
        where T : unmanaged, IFloatingPointIeee754<T> =>
        Update(a, destination, rowOffset, add: false, workspace, cancellationToken);

    /// <inheritdoc cref="Apply{T}(ReadOnlySpan2D{T}, Span2D{T}, long, Workspace?, CancellationToken)"/>
    [MethodImpl(Inline)]
    public void Apply<T>(
        CsrMatrix<T> a, Span2D<T> destination, long rowOffset = 0,
        Workspace? workspace = null, CancellationToken cancellationToken = default)
        where T : unmanaged, IFloatingPointIeee754<T> =>
        Update(a, destination, rowOffset, add: false, workspace, cancellationToken);

    /// <summary>Computes the sketch <c>destination = S·a</c> of a vector, or of a run of its entries.</summary>
    /// <inheritdoc cref="Apply{T}(ReadOnlySpan2D{T}, Span2D{T}, long, Workspace?, CancellationToken)"/>
    [MethodImpl(Inline)]
    public void Apply<T>(
        ReadOnlySpan<T> a, Span<T> destination, long rowOffset = 0,
        Workspace? workspace = null, CancellationToken cancellationToken = default)
        where T : unmanaged, IFloatingPointIeee754<T> =>
        Update(a, destination, rowOffset, add: false, workspace, cancellationToken);

    /// <summary>Adds a block of rows to a running sketch: <c>destination += S·a</c>. Start from zeros.</summary>
    /// <inheritdoc cref="Apply{T}(ReadOnlySpan2D{T}, Span2D{T}, long, Workspace?, CancellationToken)"/>
    [MethodImpl(Inline)]
    public void Add<T>(
        ReadOnlySpan2D<T> a, Span2D<T> destination, long rowOffset,
        Workspace? workspace = null, CancellationToken cancellationToken = default)
        where T : unmanaged, IFloatingPointIeee754<T> =>
        Update(a, destination, rowOffset, add: true, workspace, cancellationToken);

    /// <inheritdoc cref="Add{T}(ReadOnlySpan2D{T}, Span2D{T}, long, Workspace?, CancellationToken)"/>
    [MethodImpl(Inline)]
    public void Add<T>(
        CsrMatrix<T> a, Span2D<T> destination, long rowOffset,
        Workspace? workspace = null, CancellationToken cancellationToken = default)
        where T : unmanaged, IFloatingPointIeee754<T> =>
        Update(a, destination, rowOffset, add: true, workspace, cancellationToken);

    /// <summary>Adds a run of a vector's entries to a running sketch: <c>destination += S·a</c>. Start from zeros.</summary>
    /// <inheritdoc cref="Apply{T}(ReadOnlySpan2D{T}, Span2D{T}, long, Workspace?, CancellationToken)"/>
    [MethodImpl(Inline)]
    public void Add<T>(
        ReadOnlySpan<T> a, Span<T> destination, long rowOffset,
        Workspace? workspace = null, CancellationToken cancellationToken = default)
        where T : unmanaged, IFloatingPointIeee754<T> =>
        Update(a, destination, rowOffset, add: true, workspace, cancellationToken);

    /// <summary>Shortens every row of a matrix: <c>destination = a·Sᵀ</c>, the random projection of a set of points.</summary>
    /// <typeparam name="T"><see cref="float"/> or <see cref="double"/>.</typeparam>
    /// <param name="a">A point in each row.</param>
    /// <param name="destination">A row of <see cref="Rows"/> entries for each point.</param>
    /// <param name="workspace">Scratch and threads; without one, pooled scratch and the caller's thread.</param>
    /// <param name="cancellationToken">Stops the call.</param>
    /// <exception cref="ArgumentException">
    /// The shapes do not fit, the destination overlaps a, or an entry of a is not finite.
    /// </exception>
    [MethodImpl(Hot)]
    public void Project<T>(
        ReadOnlySpan2D<T> a, Span2D<T> destination, Workspace? workspace = null, CancellationToken cancellationToken = default)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        SketchingMatrix s = Matrix;
        using var watch = Cancellation.Watch(cancellationToken);
        Require.Shape<T>(destination, a.Height, Rows);
        Require.Disjoint(destination, a);
        Require.Finite(a);
        s.Project(a, destination, workspace, cancellationToken);
    }

    /// <inheritdoc cref="Project{T}(ReadOnlySpan2D{T}, Span2D{T}, Workspace?, CancellationToken)"/>
    [MethodImpl(Hot)]
    public void Project<T>(
        CsrMatrix<T> a, Span2D<T> destination, Workspace? workspace = null, CancellationToken cancellationToken = default)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        SketchingMatrix s = Matrix;
        using var watch = Cancellation.Watch(cancellationToken);
        using var read = RequireSparse.Held(a);
        Require.Shape<T>(destination, a.Rows, Rows);
        Require.Disjoint<T>(destination, a.Values.AsRow(), otherName: nameof(a));
        RequireSparse.Finite(a);
        CsrProjection<T>.Run(s, a, destination, workspace, cancellationToken);
    }

    [MethodImpl(Inline)]
    internal static void RequireKind(SketchKind kind)
    {
        if ((uint)kind > (uint)SketchKind.Hadamard) Require.ThrowRange(nameof(kind), (int)kind, "one of the kinds of sketch");
    }

    [MethodImpl(Inline)]
    private static void RequireOffset(long rowOffset, int rows)
    {
        if (rowOffset < 0 || rowOffset > long.MaxValue - rows) ThrowOffset(rowOffset, rows);
    }

    private static void ThrowOffset(long rowOffset, int rows) => throw new ArgumentOutOfRangeException(
        nameof(rowOffset), $"rowOffset is {rowOffset}, but must be from 0 to {long.MaxValue - rows} for a block of {rows} rows.");

    [MethodImpl(Hot)]
    private void Update<T>(
        ReadOnlySpan2D<T> a, Span2D<T> destination, long rowOffset, bool add, Workspace? workspace, CancellationToken token)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        SketchingMatrix s = Matrix;
        using var watch = Cancellation.Watch(token);
        Require.Shape<T>(destination, Rows, a.Width);
        Require.Disjoint(destination, a);
        RequireOffset(rowOffset, a.Height);
        using Scope scope = Workspace.Enter(workspace);
        if (a.Height / LargeBlock < Rows || a.IsEmpty)
        {
            Require.Finite(a);
            if (!add) Matrices.Clear(destination);
            s.Add(a, rowOffset, destination, scope.Workspace, token);
            return;
        }

        // No column of S is zero, so a NaN or an infinity in the block always shows in its sketch, which is quicker to search.
        Span2D<T> sums = scope.RentPadded<T>(Rows, a.Width);
        Matrices.Clear(sums);
        s.Add(a, rowOffset, sums, scope.Workspace, token);
        if (!Matrices.AllFinite<T>(sums)) Require.Finite(a);
        T kept = add ? T.One : T.Zero;
        for (int i = 0; i < Rows; i++) Vectors.Combine(T.One, sums.GetRowSpan(i), kept, destination.GetRowSpan(i));
    }

    [MethodImpl(Hot)]
    private void Update<T>(
        CsrMatrix<T> a, Span2D<T> destination, long rowOffset, bool add, Workspace? workspace, CancellationToken token)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        SketchingMatrix s = Matrix;
        using var watch = Cancellation.Watch(token);
        using var read = RequireSparse.Held(a);
        Require.Shape<T>(destination, Rows, a.Columns);
        Require.Disjoint<T>(destination, a.Values.AsRow(), otherName: nameof(a));
        RequireOffset(rowOffset, a.Rows);
        RequireSparse.Finite(a);
        using Scope scope = Workspace.Enter(workspace);
        if (!add) Matrices.Clear(destination);
        CsrSketch<T>.Add(s, a, rowOffset, destination, scope.Workspace, token);
    }

    [MethodImpl(Hot)]
    private void Update<T>(
        ReadOnlySpan<T> a, Span<T> destination, long rowOffset, bool add, Workspace? workspace, CancellationToken token)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        SketchingMatrix s = Matrix;
        using var watch = Cancellation.Watch(token);
        Require.Length<T>(destination, Rows);
        Require.Disjoint(destination, a);
        RequireOffset(rowOffset, a.Length);
        Require.Finite(a);
        using Scope scope = Workspace.Enter(workspace);
        if (!add) destination.Clear();
        if (!a.IsEmpty) s.Add(a.AsSpan2D(a.Length, 1), rowOffset, destination.AsSpan2D(Rows, 1), scope.Workspace, token);
    }
}
