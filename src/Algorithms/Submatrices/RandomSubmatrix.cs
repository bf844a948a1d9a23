using System.Runtime.InteropServices;
using FastSketch.Sparse;

namespace FastSketch.Algorithms;

/// <summary>Keeps each column, or each row, of a matrix independently with one probability. Nothing is rescaled.</summary>
/// <remarks>The size of a submatrix is random, so it takes two steps: <see cref="Choose"/>, and then <c>Take</c>.</remarks>
public static class RandomSubmatrix
{
    private const long SeedLabel = 0x7375626D6174;

    /// <summary>Decides which columns or rows to keep. Allocates nothing.</summary>
    /// <param name="kept">
    /// As long as there are candidates. The indices of the kept ones are written to its start, ascending.
    /// </param>
    /// <param name="keepProbability">The probability of each: above 0 and at most 1.</param>
    /// <param name="seed">Fixes the draws. With one seed, a larger probability keeps all that a smaller one does.</param>
    /// <returns>The number kept.</returns>
    /// <exception cref="ArgumentOutOfRangeException">The probability is out of range.</exception>
    [MethodImpl(Hot)]
    public static int Choose(Span<int> kept, double keepProbability, long seed)
    {
        Parameter.Fraction(keepProbability);
        var random = new RandomStream(RandomStream.DeriveSeed(seed, SeedLabel));
        Span<double> batch = stackalloc double[256];
        int count = 0;
        for (int k = 0; k < kept.Length;)
        {
            Span<double> uniforms = batch[..Math.Min(batch.Length, kept.Length - k)];
            random.FillUniform(uniforms);
            foreach (double uniform in uniforms)
            {
                kept[count] = k++;
                count += uniform < keepProbability ? 1 : 0;
            }
        }

        return count;
    }

    /// <summary>Copies columns or rows into a dense matrix. Allocates nothing once the workspace has seen the shape.</summary>
    /// <typeparam name="T"><see cref="float"/> or <see cref="double"/>.</typeparam>
    /// <param name="a">The matrix.</param>
    /// <param name="kept">The indices to copy, strictly ascending.</param>
    /// <param name="destination">The submatrix, with one column or row per index.</param>
    /// <param name="axis">Whether the indices are of columns or of rows.</param>
    /// <param name="workspace">Scratch; without one, pooled scratch.</param>
    /// <exception cref="ArgumentException">
    /// An index is out of range or order, or the destination does not fit or overlaps the matrix.
    /// </exception>
    [MethodImpl(Hot)]
    public static void Take<T>(
        MatrixOperand<T> a, ReadOnlySpan<int> kept, Span2D<T> destination,
        SubmatrixAxis axis = SubmatrixAxis.Columns, Workspace? workspace = null)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        using var read = MatrixOperand<T>.Read(a);
        TermMatrix<T> lines = Lines(a, axis);
        RequireAscending(kept, lines.Count);
        (int rows, int columns) = lines.TermsAreRows ? (kept.Length, lines.Length) : (lines.Length, kept.Length);
        Require.Shape<T>(destination, rows, columns);
        lines.RequireDisjoint(destination, nameof(destination));
        lines.Gather(kept, scales: [], destination, lines.TermsAreRows, workspace);
    }

    /// <inheritdoc cref="Take{T}(MatrixOperand{T}, ReadOnlySpan{int}, Span2D{T}, SubmatrixAxis, Workspace?)"/>
    /// <exception cref="OperationCanceledException">The token was cancelled.</exception>
    [MethodImpl(Hot)]
    public static void Take<T>(
        MatrixOperand<T> a, ReadOnlySpan<int> kept, Span2D<T> destination, [Optional] SubmatrixAxis axis,
        [Optional] Workspace? workspace, CancellationToken cancellationToken)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        using var watch = Cancellation.Watch(cancellationToken);
        Take(a, kept, destination, axis, workspace);
    }

    /// <summary>Copies columns or rows of a sparse matrix. Allocates nothing once the destination has the capacity.</summary>
    /// <typeparam name="T"><see cref="float"/> or <see cref="double"/>.</typeparam>
    /// <param name="a">The matrix.</param>
    /// <param name="kept">The indices to copy, strictly ascending.</param>
    /// <param name="destination">The matrix to refill, which takes the shape of the submatrix.</param>
    /// <param name="axis">Whether the indices are of columns or of rows.</param>
    /// <param name="workspace">Scratch; without one, pooled scratch.</param>
    /// <exception cref="ArgumentException">
    /// An index is out of range or order, or the destination shares the matrix's arrays.
    /// </exception>
    [MethodImpl(Hot)]
    public static void Take<T>(
        CsrMatrix<T> a, ReadOnlySpan<int> kept, CsrMatrix<T> destination,
        SubmatrixAxis axis = SubmatrixAxis.Columns, Workspace? workspace = null)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        using var write = ((MatrixOperand<T>)a).WriteTo(destination, nameof(a));
        using var read = RequireSparse.Held(a);
        TermMatrix<T> lines = Lines<T>(a, axis);
        RequireAscending(kept, lines.Count);
        using Scope scope = Workspace.Enter(workspace);
        Span<int> sizes = scope.Rent<int>(lines.Count), places = lines.TermsAreRows ? default : lines.RentPlaces(scope, kept);
        lines.CountEntries(sizes);
        int entries = 0;
        foreach (int k in kept) entries += sizes[k];

        (int rows, int columns) = lines.TermsAreRows ? (kept.Length, a.Columns) : (a.Rows, kept.Length);
        CsrArrays<T> arrays = destination.BeginFill(rows, entries);
        Poller poller = default;
        for (int row = 0; row < rows; row++)
        {
            int source = lines.TermsAreRows ? kept[row] : row;
            ReadOnlySpan<int> indices = a.ColumnsOf(source);
            ReadOnlySpan<T> values = a.ValuesOf(source);
            poller.CountRow(values.Length);
            arrays.RowStarts[row + 1] = arrays.RowStarts[row];
            for (int e = 0; e < indices.Length; e++)
            {
                int column = lines.TermsAreRows ? indices[e] : places[indices[e]];
                if (column >= 0) arrays.Place(row, column, values[e]);
            }
        }

        destination.EndFill(rows, columns);
    }

    /// <inheritdoc cref="Take{T}(CsrMatrix{T}, ReadOnlySpan{int}, CsrMatrix{T}, SubmatrixAxis, Workspace?)"/>
    /// <exception cref="OperationCanceledException">The token was cancelled.</exception>
    [MethodImpl(Hot)]
    public static void Take<T>(
        CsrMatrix<T> a, ReadOnlySpan<int> kept, CsrMatrix<T> destination, [Optional] SubmatrixAxis axis,
        [Optional] Workspace? workspace, CancellationToken cancellationToken)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        using var watch = Cancellation.Watch(cancellationToken);
        Take(a, kept, destination, axis, workspace);
    }

    /// <summary>
    /// Predicts the extreme singular values of a random submatrix, by the matrix Chernoff bounds. It takes the eigenvalues
    /// of the smaller of a·aᵀ and aᵀ·a, in scratch, and allocates nothing once the workspace has seen the shape.
    /// </summary>
    /// <typeparam name="T"><see cref="float"/> or <see cref="double"/>.</typeparam>
    /// <param name="a">The matrix.</param>
    /// <param name="keepProbability">The probability of each column or row: above 0 and at most 1.</param>
    /// <param name="failureProbability">How often a submatrix may fall outside the range.</param>
    /// <param name="axis">Whether columns or rows are kept.</param>
    /// <param name="workspace">Scratch and threads; without one, pooled scratch and the caller's thread.</param>
    /// <param name="cancellationToken">Stops the call.</param>
    /// <exception cref="ArgumentException">An entry is NaN or infinite, or a probability is out of range.</exception>
    /// <exception cref="OperationCanceledException">The token was cancelled.</exception>
    [MethodImpl(Hot)]
    public static SubmatrixResult Predict<T>(
        MatrixOperand<T> a, double keepProbability, double failureProbability = Accuracy.DefaultFailureProbability,
        SubmatrixAxis axis = SubmatrixAxis.Columns, Workspace? workspace = null, CancellationToken cancellationToken = default)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        using var watch = Cancellation.Watch(cancellationToken);
        using var read = MatrixOperand<T>.Read(a);
        TermMatrix<T> lines = Lines(a, axis);
        double root = Math.Sqrt(Parameter.Fraction(keepProbability));
        Require.FailureProbability(failureProbability);
        double each = Math.Max(failureProbability / 2, double.Epsilon);
        (double unit, double largest, double smallest, double lineNorm, int order) = LineSpectrum.Of(lines, workspace);
        return new SubmatrixResult
        {
            LargestBound = unit * RandomSubmatrixBound.Largest(each, keepProbability, largest, lineNorm, order),
            SmallestBound = unit * RandomSubmatrixBound.Smallest(each, keepProbability, smallest, lineNorm, order),
            LargestEstimate = unit * root * largest,
            SmallestEstimate = unit * root * smallest,
        };
    }

    /// <inheritdoc cref="Predict{T}(MatrixOperand{T}, double, double, SubmatrixAxis, Workspace, CancellationToken)"/>
    [MethodImpl(Inline)]
    public static SubmatrixResult Predict<T>(
        ReadOnlySpan2D<T> a, double keepProbability, double failureProbability = Accuracy.DefaultFailureProbability,
        SubmatrixAxis axis = SubmatrixAxis.Columns, Workspace? workspace = null, CancellationToken cancellationToken = default)
        where T : unmanaged, IFloatingPointIeee754<T> =>
        Predict((MatrixOperand<T>)a, keepProbability, failureProbability, axis, workspace, cancellationToken);

    /// <inheritdoc cref="Predict{T}(MatrixOperand{T}, double, double, SubmatrixAxis, Workspace, CancellationToken)"/>
    [MethodImpl(Inline)]
    public static SubmatrixResult Predict<T>(
        Span2D<T> a, double keepProbability, double failureProbability = Accuracy.DefaultFailureProbability,
        SubmatrixAxis axis = SubmatrixAxis.Columns, Workspace? workspace = null, CancellationToken cancellationToken = default)
        where T : unmanaged, IFloatingPointIeee754<T> =>
        Predict((MatrixOperand<T>)a, keepProbability, failureProbability, axis, workspace, cancellationToken);

    /// <inheritdoc cref="Predict{T}(MatrixOperand{T}, double, double, SubmatrixAxis, Workspace, CancellationToken)"/>
    [MethodImpl(Inline)]
    public static SubmatrixResult Predict<T>(
        CsrMatrix<T> a, double keepProbability, double failureProbability = Accuracy.DefaultFailureProbability,
        SubmatrixAxis axis = SubmatrixAxis.Columns, Workspace? workspace = null, CancellationToken cancellationToken = default)
        where T : unmanaged, IFloatingPointIeee754<T> =>
        Predict((MatrixOperand<T>)a, keepProbability, failureProbability, axis, workspace, cancellationToken);

    /// <inheritdoc cref="Predict{T}(MatrixOperand{T}, double, double, SubmatrixAxis, Workspace, CancellationToken)"/>
    [MethodImpl(Inline)]
    public static SubmatrixResult Predict<T>(
        T[,] a, double keepProbability, double failureProbability = Accuracy.DefaultFailureProbability,
        SubmatrixAxis axis = SubmatrixAxis.Columns, Workspace? workspace = null, CancellationToken cancellationToken = default)
        where T : unmanaged, IFloatingPointIeee754<T> =>
        Predict((MatrixOperand<T>)a, keepProbability, failureProbability, axis, workspace, cancellationToken);

    [MethodImpl(Inline)]
    internal static TermMatrix<T> Lines<T>(MatrixOperand<T> a, SubmatrixAxis axis)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        Simd.RequireElement<T>();
        if ((uint)axis > (uint)SubmatrixAxis.Rows) Require.ThrowRange(nameof(axis), (int)axis, "Columns or Rows");
        return a.AsTerms(rows: axis == SubmatrixAxis.Rows, nameof(a));
    }

    [MethodImpl(Hot)]
    private static void RequireAscending(ReadOnlySpan<int> kept, int count)
    {
        RequireSparse.Indices(kept, count);
        for (int i = 1; i < kept.Length; i++)
        {
            if (kept[i] <= kept[i - 1])
                throw new ArgumentException($"kept[{i}] is {kept[i]} after {kept[i - 1]}; they must ascend.", nameof(kept));
        }
    }
}
