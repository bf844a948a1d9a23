namespace FastSketch.Sparse;

/// <summary>Finishes an exact elimination in a dense triangle, once fill has made a list of edges the slower form.</summary>
internal static unsafe class DenseElimination
{
    private const int MinVertices = 32;

    /// <summary>Whether at least half of all possible edges are there.</summary>
    [MethodImpl(Inline)]
    public static bool Suits(long vertices, long edges) => vertices >= MinVertices && 4 * edges >= vertices * vertices;

    /// <summary>Eliminates all vertices in the order of their labels. Pivots are sums of weights, so nothing cancels.</summary>
    [MethodImpl(Hot)]
    public static void Run<W>(scoped in RemainingGraph<W> graph, in RecordSorter<W> columns)
        where W : unmanaged, IFloatingPointIeee754<W>
    {
        int n = graph.Vertices;
        W* triangle = graph.Scope.RentPointer<W>((long)n * (n + 1) / 2);
        for (int u = 0; u < n; u++) Row(triangle, n, u).Clear();
        for (nint e = 0; e < graph.Edges; e++)
        {
            (int u, int v) = (Math.Min(graph.From[e], graph.To[e]), Math.Max(graph.From[e], graph.To[e]));
            Row(triangle, n, u)[v - u - 1] += W.Abs(graph.Weights[e]);
        }

        for (int u = 0; u < n; u++)
        {
            Cancellation.Poll();
            ReadOnlySpan<W> star = Row(triangle, n, u);
            (W pivot, int count) = (W.Zero, 0);
            foreach (W weight in star) (pivot, count) = (pivot + weight, count + (weight > W.Zero ? 1 : 0));

            W inverse = count == 0 ? W.Zero : W.One / pivot;
            Link<W>* link = columns.AddInOrder(count + 1);
            *link++ = new(graph.Rows[u], inverse);
            for (int k = 0, v = u + 1; k < star.Length; k++, v++)
            {
                if (star[k] == W.Zero) continue;
                *link++ = new(graph.Rows[v], star[k] * inverse);
                Vectors.AddScaled(star[k] * inverse, star[(k + 1)..], Row(triangle, n, v));
            }
        }
    }

    // The weights from u to each later vertex, and last to the ground.
    [MethodImpl(Inline)]
    private static Span<W> Row<W>(W* triangle, int n, int u)
        where W : unmanaged => new(triangle + (u * ((2L * n) + 1 - u) / 2), n - u);
}
