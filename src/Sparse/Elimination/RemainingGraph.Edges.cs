using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace FastSketch.Sparse;

// The passes over all edges. Whether an edge stays is as good as random, so they decide it without a branch.
internal unsafe ref partial struct RemainingGraph<W>
{
    private const int Chunk = 512, Slack = 16;

    /// <summary>Sums parallel edges. Only exact elimination makes enough of them to need this.</summary>
    [MethodImpl(Hot)]
    public void MergeParallelEdges()
    {
        using Scope scope = Workspace.Enter(Scope.Workspace);
        int* ends = scope.RentPointer<int>(Vertices + 2L), places = _labels;
        Link<W>* links = scope.RentPointer<Link<W>>(Edges);
        new Span<int>(ends, Vertices + 2).Clear();
        for (nint e = 0; e < Edges; e++) ends[Math.Min(From[e], To[e]) + 1]++;
        for (int v = 0; v < Vertices; v++) ends[v + 1] += ends[v];
        for (nint e = 0; e < Edges; e++)
            links[ends[Math.Min(From[e], To[e])]++] = new(Math.Max(From[e], To[e]), W.Abs(Weights[e]));

        new Span<int>(Degrees, Vertices + 1).Clear();
        new Span<int>(places, Vertices + 1).Fill(-1);
        Edges = 0;
        for (int u = 0, link = 0; u < Vertices; u++)
        {
            for (nint first = Edges; link < ends[u]; link++)
            {
                (int v, W weight) = (links[link].Vertex, links[link].Value);
                if (places[v] >= first)
                {
                    Weights[places[v]] += weight;
                    continue;
                }

                places[v] = (int)Edges;
                Add(u, v, weight);
            }
        }
    }

    // Relabels the edges, closes up those that stay and sends the others to their stars.
    [MethodImpl(Standalone)]
    private void SplitEdges()
    {
        int* centres = stackalloc int[Chunk + Slack], others = stackalloc int[Chunk + Slack];
        W* weights = stackalloc W[Chunk + Slack];
        nint edges = Edges;
        Edges = 0;
        for (nint first = 0; first < edges; first += Chunk)
        {
            Cancellation.PollAt(first + Chunk - 1);
            nint taken = Simd.HasAvx512 && typeof(W) == typeof(float) && first + Chunk <= edges
                ? SplitChunk512(first, centres, others, (float*)weights)
                : SplitChunk(first, Math.Min(first + Chunk, edges), centres, others, weights);
            FillStars(centres, others, weights, taken);
        }
    }

    [MethodImpl(Standalone)]
    private nint SplitChunk(nint first, nint end, int* centres, int* others, W* takenWeights)
    {
        int* from = From, to = To, labels = _labels;
        W* weights = Weights;
        (nint kept, nint taken) = (Edges, 0);
        for (nint e = first; e < end; e++)
        {
            int u = labels[from[e]], v = labels[to[e]], shift = (u - v) & ((u - v) >> 31), low = v + shift, high = u - shift;
            W weight = weights[e];
            (from[kept], to[kept], weights[kept]) = (low, high, weight);
            (centres[taken], others[taken], takenWeights[taken]) = (low, high, weight);
            taken += low >>> 31;
            kept += ~low >>> 31;
        }

        Edges = kept;
        return taken;
    }

    [MethodImpl(Standalone)]
    private nint SplitChunk512(nint first, int* centres, int* others, float* takenWeights)
    {
        int* from = From, to = To;
        float* weights = (float*)Weights, labels = (float*)_labels;
        (nint kept, nint taken) = (Edges, 0);
        for (nint e = first; e < first + Chunk; e += 16)
        {
            Vector512<int> u = Avx512Vector<float>.Gather(labels, from + e).Lanes.AsInt32();
            Vector512<int> v = Avx512Vector<float>.Gather(labels, to + e).Lanes.AsInt32();
            Vector512<int> low = Vector512.Min(u, v), high = Vector512.Max(u, v), weight = Vector512.Load((int*)weights + e);
            Vector512<int> zero = Vector512<int>.Zero, leaves = Vector512.LessThan(low, zero);
            Vector512<int> stays = Vector512.GreaterThanOrEqual(low, zero);
            Avx512F.Compress(zero, stays, low).Store(from + kept);
            Avx512F.Compress(zero, stays, high).Store(to + kept);
            Avx512F.Compress(zero, stays, weight).Store((int*)weights + kept);
            Avx512F.Compress(zero, leaves, low).Store(centres + taken);
            Avx512F.Compress(zero, leaves, high).Store(others + taken);
            Avx512F.Compress(zero, leaves, weight).Store((int*)takenWeights + taken);
            int leaving = BitOperations.PopCount(low.ExtractMostSignificantBits());
            (kept, taken) = (kept + 16 - leaving, taken + leaving);
        }

        Edges = kept;
        return taken;
    }

    [MethodImpl(Standalone)]
    private readonly void FillStars(int* centres, int* others, W* weights, nint count)
    {
        int* ends = StarEnds, degrees = Degrees;
        Link<W>* stars = Stars;
        for (nint e = 0; e < count; e++)
        {
            int other = others[e];
            stars[ends[centres[e]]++] = new(other, weights[e]);
            degrees[other]--;
        }
    }
}
