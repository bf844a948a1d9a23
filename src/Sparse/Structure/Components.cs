namespace FastSketch.Sparse;

/// <summary>The connected components of a matrix's graph.</summary>
internal static class Components
{
    /// <summary>
    /// Labels each row with its component, from 0 in the order of their first rows, and returns their number. Entries up to
    /// the negligible size join nothing.
    /// </summary>
    [MethodImpl(Hot)]
    public static int Label<T>(StoredRows<T> rows, Span<int> labels, T negligible)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        // Union-find in which a parent precedes its children, so one ascending pass turns parents into labels.
        for (int vertex = 0; vertex < labels.Length; vertex++) labels[vertex] = vertex;
        for (int row = 0; row < labels.Length; row++)
        {
            rows.Poll(row);
            ReadOnlySpan<int> columns = rows.ColumnsOf(row);
            ReadOnlySpan<T> values = rows.ValuesOf(row);
            for (int i = 0, root = Root(labels, row); i < columns.Length; i++)
            {
                if (T.Abs(values[i]) <= negligible) continue;
                int other = Root(labels, columns[i]);
                if (other != root) labels[Math.Max(root, other)] = root = Math.Min(root, other);
            }
        }

        int count = 0;
        for (int vertex = 0; vertex < labels.Length; vertex++)
            labels[vertex] = labels[vertex] == vertex ? count++ : labels[labels[vertex]];
        return count;
    }

    [MethodImpl(Inline)]
    private static int Root(Span<int> parents, int vertex)
    {
        while (parents[vertex] != vertex) vertex = parents[vertex] = parents[parents[vertex]];
        return vertex;
    }
}
