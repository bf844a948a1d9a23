using System.Runtime.InteropServices;

namespace FastSketch.Kernels;

public partial struct RandomStream
{
    /// <summary>
    /// Draws indices with replacement, each with a probability proportional to its weight. The weights are summed in
    /// <see cref="double"/>, so millions of them lose no mass, and an index of weight 0 is never drawn. Takes 8 bytes of
    /// scratch per weight, and allocates nothing once the workspace has seen their number.
    /// </summary>
    /// <typeparam name="T"><see cref="float"/> or <see cref="double"/>.</typeparam>
    /// <param name="weights">The weights, on any scale.</param>
    /// <param name="destination">The span to overwrite.</param>
    /// <param name="workspace">Scratch; without one, pooled scratch.</param>
    /// <exception cref="ArgumentException">A weight is negative or not finite, or none is positive.</exception>
    [MethodImpl(Hot)]
    public void FillIndices<T>(ReadOnlySpan<T> weights, Span<int> destination, Workspace? workspace = null)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        Require.Finite(weights);
        double largest = double.CreateTruncating(Vectors.MaxAbs(weights));

        // A power of two keeps the sum in range and changes no ratio.
        double scale = Math.ScaleB(1, -Math.Max(Math.ILogB(largest), -1022)), sum = 0;
        using Scope scope = Workspace.Enter(workspace);
        Span<double> sums = scope.Rent<double>(weights.Length);
        for (int i = 0; i < weights.Length; i++)
        {
            double weight = double.CreateTruncating(weights[i]);
            if (weight < 0) ThrowNegative(nameof(weights), i, weight);
            sums[i] = sum += scale * weight;
        }

        if (sum == 0) throw new ArgumentException($"None of the {weights.Length} weights is positive.", nameof(weights));
        FillIndicesFromSums(sums, destination);
    }

    /// <summary>
    /// Draws indices from the running sums of their weights: <c>sums[i]</c> = w₀ + … + wᵢ, and the last is a positive
    /// normal number. Each draw takes one position. Nothing is checked.
    /// </summary>
    [MethodImpl(Hot)]
    internal void FillIndicesFromSums(ReadOnlySpan<double> sums, Span<int> destination)
    {
        const int Batch = 256;
        Span<double> targets = stackalloc double[Batch];
        double total = sums[^1];
        Poller poller = default;
        while (!destination.IsEmpty)
        {
            int count = Math.Min(Batch, destination.Length);

            // A search misses the cache at most of its steps.
            poller.Count(16 * count);
            FillUniform(targets[..count]);
            Vectors.Scale(total, targets[..count], targets);
            Search(MemoryMarshal.Cast<double, long>(sums), MemoryMarshal.Cast<double, long>(targets), destination[..count]);
            destination = destination[count..];
        }
    }

    /// <summary>
    /// Finds the first sum above each target. The bisections advance together and without branches, so that their cache
    /// misses overlap; doubles that are not negative are ordered as their bits are.
    /// </summary>
    [MethodImpl(Standalone)]
    private static unsafe void Search(ReadOnlySpan<long> sums, ReadOnlySpan<long> targets, Span<int> found)
    {
        found.Clear();
        fixed (long* pinSums = sums, target = targets)
        fixed (int* index = found)
        {
            for (int length = sums.Length; length > 1; length -= length / 2)
            {
                int half = length / 2;
                long* middle = pinSums + half - 1;
                for (nint i = 0; i < found.Length; i++) index[i] += half & ~(int)((target[i] - middle[index[i]]) >> 63);
            }
        }
    }

    private static void ThrowNegative(string name, int index, double weight) => throw new ArgumentException(
        FormattableString.Invariant($"{name}[{index}] is {weight}; a weight must not be negative."), name);
}
