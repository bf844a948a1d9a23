using System.Diagnostics.CodeAnalysis;
using Argument = System.Runtime.CompilerServices.CallerArgumentExpressionAttribute;

namespace FastSketch.Sparse;

/// <summary>The checks of <see cref="Require"/> for sparse arguments.</summary>
internal static partial class RequireSparse
{
    /// <summary>Refuses a count that is negative, or that leaves no room in an array for one more.</summary>
    [MethodImpl(Inline)]
    public static void Size(int value, [Argument(nameof(value))] string name = "")
    {
        if ((uint)value >= (uint)Array.MaxLength) Require.ThrowRange(name, value, $"from 0 to {Array.MaxLength - 1}");
    }

    [MethodImpl(Inline)]
    public static void Index(int value, int count, [Argument(nameof(value))] string name = "")
    {
        if ((uint)value >= (uint)count) ThrowIndex(name, name, value, count);
    }

    [MethodImpl(Hot)]
    public static void Indices(ReadOnlySpan<int> values, int count, [Argument(nameof(values))] string name = "")
    {
        for (int i = 0; i < values.Length; i++)
        {
            Cancellation.PollAt(i);
            if ((uint)values[i] >= (uint)count) ThrowIndex(name, $"{name}[{i}]", values[i], count);
        }
    }

    [MethodImpl(Inline)]
    public static void EntriesFit(long entries)
    {
        if (entries > Array.MaxLength) ThrowTooManyEntries(entries);
    }

    /// <summary>Refuses a matrix that is missing, and otherwise holds it for reading.</summary>
    [MethodImpl(Inline)]
    public static Guard.ReadHold Held<T>([NotNull] CsrMatrix<T>? matrix, [Argument(nameof(matrix))] string name = "")
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        ArgumentNullException.ThrowIfNull(matrix, name);
        return matrix.Guard.Read();
    }

    [MethodImpl(Hot)]
    public static void Square<T>([NotNull] CsrMatrix<T>? matrix, [Argument(nameof(matrix))] string name = "")
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        ArgumentNullException.ThrowIfNull(matrix, name);
        if (matrix.Rows != matrix.Columns)
            throw new ArgumentException($"{name} is {matrix.Rows} × {matrix.Columns}, but must be square.", name);
    }

    /// <summary>Refuses NaN and infinity, with the position of the first.</summary>
    [MethodImpl(Hot)]
    public static void Finite<T>(CsrMatrix<T> matrix, [Argument(nameof(matrix))] string name = "")
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        int entry = Vectors.IndexOfNonFinite(matrix.Values), row = 0;
        if (entry < 0) return;
        while (matrix.RowStarts[row + 1] <= entry) row++;
        Require.ThrowNotFinite(name, row, matrix.ColumnIndices[entry], double.CreateTruncating(matrix.Values[entry]));
    }

    /// <summary>Refuses a destination that is missing, or that shares its arrays with an input.</summary>
    [MethodImpl(Hot)]
    public static void Distinct<T>(
        [NotNull] CsrMatrix<T>? destination, CsrMatrix<T> other,
        [Argument(nameof(destination))] string name = "", [Argument(nameof(other))] string otherName = "")
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        ArgumentNullException.ThrowIfNull(destination, name);
        if (destination.SharesArraysWith(other)) Require.ThrowOverlap(name, otherName);
    }

    /// <summary>The checks of a caller's own arrays.</summary>
    [MethodImpl(Hot)]
    public static void CompressedRows<T>(int rows, int columns, int[] rowStarts, int[] columnIndices, T[] values, bool sorted)
    {
        Size(rows);
        Size(columns);
        AtLeast(rowStarts, rows + 1);
        if (rowStarts[0] != 0) throw new ArgumentException($"rowStarts[0] is {rowStarts[0]}, but must be 0.", nameof(rowStarts));
        for (int row = 0; row < rows; row++)
        {
            if (rowStarts[row + 1] >= rowStarts[row]) continue;
            throw new ArgumentException(
                $"rowStarts[{row + 1}] is {rowStarts[row + 1]}, less than the {rowStarts[row]} before it.", nameof(rowStarts));
        }

        AtLeast(columnIndices, rowStarts[rows]);
        AtLeast(values, rowStarts[rows]);
        if (rowStarts == columnIndices) Require.ThrowOverlap(nameof(columnIndices), nameof(rowStarts));
        Indices(columnIndices.AsSpan(0, rowStarts[rows]), columns, nameof(columnIndices));
        for (int row = 0; sorted && row < rows; row++)
        {
            for (int entry = rowStarts[row] + 1; entry < rowStarts[row + 1]; entry++)
            {
                Cancellation.PollAt(entry);
                if (columnIndices[entry] > columnIndices[entry - 1]) continue;
                throw new ArgumentException(
                    $"columnIndices[{entry}] is {columnIndices[entry]} after {columnIndices[entry - 1]} in row {row}, but the " +
                    "columns of a row must ascend. CsrMatrix.FromUnsortedRows sorts them and sums repeats.",
                    nameof(columnIndices));
            }
        }
    }

    public static void AtLeast<T>(T[] array, int length, [Argument(nameof(array))] string name = "")
    {
        ArgumentNullException.ThrowIfNull(array, name);
        if (array.Length < length)
            throw new ArgumentException($"{name} has {array.Length} entries, but must have at least {length}.", name);
    }

    [DoesNotReturn]
    private static void ThrowIndex(string name, string what, int value, int count) =>
        throw new ArgumentOutOfRangeException(name, $"{what} is {value}, but must be at least 0 and less than {count}.");

    [DoesNotReturn]
    private static void ThrowTooManyEntries(long entries) =>
        throw new ArgumentException($"The result has {entries} entries, but a sparse matrix holds at most {Array.MaxLength}.");

    [DoesNotReturn]
    public static void ThrowAsymmetric<T>(CsrMatrix<T> matrix, int i, int j, string name)
        where T : unmanaged, IFloatingPointIeee754<T> => throw new ArgumentException(
        FormattableString.Invariant($"{name} is not symmetric: [{i}, {j}] is {matrix[i, j]} but [{j}, {i}] is {matrix[j, i]}."),
        name);
}
