using System.Diagnostics.CodeAnalysis;
using Argument = System.Runtime.CompilerServices.CallerArgumentExpressionAttribute;

namespace FastSketch.Kernels;

/// <summary>The argument checks that public methods share. Each error names the argument and gives the numbers.</summary>
internal static partial class Require
{
    [MethodImpl(Inline)]
    public static void Shape<T>(in ReadOnlySpan2D<T> matrix, int rows, int columns, [Argument(nameof(matrix))] string name = "")
    {
        if (matrix.Height != rows || matrix.Width != columns) ThrowShape(name, matrix.Height, matrix.Width, rows, columns);
    }

    [MethodImpl(Inline)]
    public static void Square<T>(in ReadOnlySpan2D<T> matrix, [Argument(nameof(matrix))] string name = "")
    {
        if (matrix.Height != matrix.Width) ThrowNotSquare(name, matrix.Height, matrix.Width);
    }

    [MethodImpl(Inline)]
    public static void Length<T>(ReadOnlySpan<T> vector, int length, [Argument(nameof(vector))] string name = "")
    {
        if (vector.Length != length) ThrowLength(name, vector.Length, length);
    }

    /// <summary>Refuses a destination that shares memory with another argument. <c>AsRow</c> makes a vector a matrix.</summary>
    [MethodImpl(Inline)]
    public static void Disjoint<T>(
        in ReadOnlySpan2D<T> destination, in ReadOnlySpan2D<T> other,
        [Argument(nameof(destination))] string name = "", [Argument(nameof(other))] string otherName = "")
    {
        if (Overlap.Exists(destination, other)) ThrowOverlap(name, otherName);
    }

    /// <summary>Refuses a destination that shares memory with another argument.</summary>
    [MethodImpl(Inline)]
    public static void Disjoint<T>(
        ReadOnlySpan<T> destination, ReadOnlySpan<T> other,
        [Argument(nameof(destination))] string name = "", [Argument(nameof(other))] string otherName = "")
    {
        if (destination.Overlaps(other)) ThrowOverlap(name, otherName);
    }

    /// <summary>Refuses NaN and infinity, with the position of the first.</summary>
    [MethodImpl(Hot)]
    public static void Finite<T>(ReadOnlySpan<T> vector, [Argument(nameof(vector))] string name = "")
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        int index = Vectors.IndexOfNonFinite(vector);
        if (index >= 0) ThrowNotFinite(name, index, double.CreateTruncating(vector[index]));
    }

    /// <inheritdoc cref="Finite{T}(ReadOnlySpan{T}, string)"/>
    [MethodImpl(Hot)]
    public static void Finite<T>(in ReadOnlySpan2D<T> matrix, [Argument(nameof(matrix))] string name = "")
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        Poller poller = default;
        for (int row = 0; row < matrix.Height; row++)
        {
            poller.CountRow(matrix.Width);
            int column = Vectors.IndexOfNonFinite(matrix.GetRowSpan(row));
            if (column >= 0) ThrowNotFinite(name, row, column, double.CreateTruncating(matrix[row, column]));
        }
    }

    [MethodImpl(Inline)]
    public static void FailureProbability(double value, [Argument(nameof(value))] string name = "")
    {
        if (!(value > 0 && value < 1)) ThrowRange(name, value, "strictly between 0 and 1");
    }

    [MethodImpl(Inline)]
    public static void Positive(double value, [Argument(nameof(value))] string name = "")
    {
        if (!(value > 0 && value < double.PositiveInfinity)) ThrowRange(name, value, "positive and finite");
    }

    [MethodImpl(Inline)]
    public static void NonNegative(double value, [Argument(nameof(value))] string name = "")
    {
        if (!(value >= 0 && value < double.PositiveInfinity)) ThrowRange(name, value, "finite and not negative");
    }

    [DoesNotReturn]
    public static void ThrowRange(string name, double value, string range) =>
        throw new ArgumentOutOfRangeException(name, FormattableString.Invariant($"{name} is {value}, but must be {range}."));

    [DoesNotReturn]
    public static void ThrowShape(string name, long rows, long columns, long wantedRows, long wantedColumns) =>
        throw new ArgumentException($"{name} is {rows} × {columns}, but must be {wantedRows} × {wantedColumns}.", name);

    [DoesNotReturn]
    public static void ThrowOverlap(string name, string otherName) =>
        throw new ArgumentException($"{name} shares memory with {otherName}; a destination needs memory of its own.", name);

    [DoesNotReturn]
    public static void ThrowNotFinite(string name, long index, double value) =>
        throw new ArgumentException(FormattableString.Invariant($"{name}[{index}] is {value}; entries must be finite."), name);

    [DoesNotReturn]
    public static void ThrowNotFinite(string name, long row, long column, double value) =>
        throw new ArgumentException(
            FormattableString.Invariant($"{name}[{row}, {column}] is {value}; entries must be finite."), name);

    [DoesNotReturn]
    private static void ThrowNotSquare(string name, int rows, int columns) =>
        throw new ArgumentException($"{name} is {rows} × {columns}, but must be square.", name);

    [DoesNotReturn]
    private static void ThrowLength(string name, int length, int wanted) =>
        throw new ArgumentException($"{name} has {length} entries, but must have {wanted}.", name);
}
