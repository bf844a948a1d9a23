using System.Diagnostics.CodeAnalysis;

namespace FastSketch.Sparse;

/// <summary>The survey's judgement of symmetry alone, for calls that read one triangle of a finite, square matrix.</summary>
internal static class SymmetryRule
{
    /// <summary>Refuses a matrix that is not symmetric up to rounding. Returns whether it is so exactly.</summary>
    /// <param name="rows">The matrix.</param>
    /// <param name="name">The argument that it came as.</param>
    /// <param name="workspace">Where the call runs.</param>
    /// <param name="firstRow">Where the matrix starts in that argument.</param>
    [MethodImpl(Hot)]
    public static bool Require<T>(StoredRows<T> rows, string name, Workspace? workspace, int firstRow = 0)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        using Scope scope = Workspace.Enter(workspace);
        if (new RowSurvey<T>(rows, scope).IsSymmetric) return true;
        Mirrors mirrors = Mirrors.Compare(rows, EntryRounding.Of(rows), scope.Workspace);
        if (mirrors.Symmetry < Symmetry.UpToRounding) ThrowAsymmetric(rows, mirrors.Place, name, firstRow);
        return mirrors.Symmetry == Symmetry.Exact;
    }

    /// <summary>At least the norm of the change that mirroring one triangle makes.</summary>
    [MethodImpl(Hot)]
    public static double Gap<T>(StoredRows<T> rows)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        double gap = 0;
        for (int row = 0; row < rows.Count; row++)
        {
            Cancellation.Poll();
            ReadOnlySpan<int> columns = rows.ColumnsOf(row);
            ReadOnlySpan<T> values = rows.ValuesOf(row);
            for (int i = 0; i < values.Length; i++)
            {
                double difference = Precision<T>.Widen(values[i]) - rows[columns[i], row];
                if (difference != 0) gap = double.Hypot(gap, difference);
            }
        }

        return gap;
    }

    [DoesNotReturn]
    private static void ThrowAsymmetric<T>(StoredRows<T> rows, (int Row, int Column) place, string name, int firstRow)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        (int i, int j) = place;
        string entry = FormattableString.Invariant($"[{firstRow + i}, {j}] is {Precision<T>.Of(rows[i, j])}");
        string mirror = FormattableString.Invariant($"[{firstRow + j}, {i}] is {Precision<T>.Of(rows[j, i])}");
        throw new ArgumentException($"{name} is not symmetric: {entry} but {mirror}.", name);
    }
}
