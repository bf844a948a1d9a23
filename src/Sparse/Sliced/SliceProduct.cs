namespace FastSketch.Sparse;

/// <summary><c>y = alpha·A·x + beta·y</c> over slices whose values are held as <typeparamref name="TStored"/>.</summary>
[method: MethodImpl(Inline)]
internal readonly unsafe struct SliceProduct<T, TStored>(T alpha, SliceStreams a, T* x, T beta, T* y, int tasks) : IJob
    where T : unmanaged, IFloatingPointIeee754<T>
    where TStored : unmanaged
{
    [MethodImpl(Hot)]
    public void Execute(int task, Worker worker)
    {
        SliceCursor first = a.Parts[(long)a.PartCount * task / tasks], end = a.Parts[a.PartCount * (task + 1L) / tasks];
        TStored* values = (TStored*)a.Values + first.Value;
        ushort* indices = a.Indices + first.Index;
        Simd.Run<T, Kernel>(new(alpha, x, beta, y, a.Slices + first.Slice, a.Slices + end.Slice, values, indices));
    }

    private readonly struct Kernel(T alpha, T* x, T beta, T* y, Slice* first, Slice* end, TStored* firstValue, ushort* firstIndex)
        : ISimdKernel<T>
    {
        [MethodImpl(Standalone)]
        public void Run<V>()
            where V : unmanaged, IVector<V, T>
        {
            TStored* values = firstValue;
            ushort* indices = firstIndex;
            for (Slice* slice = first; slice < end; slice++)
            {
                if (slice->Kind == SliceKind.Diagonals)
                {
                    Diagonals<V>(slice, values, (int*)indices);
                    values += slice->ValueCount(V.Count);
                    indices += slice->IndexCount(V.Count);
                    continue;
                }

                if (LongSum.Drifts<T>(slice->Steps))
                {
                    InRuns<V>(slice, values, indices);
                    values += slice->ValueCount(V.Count);
                    indices += slice->IndexCount(V.Count);
                    continue;
                }

                ushort* rows = indices;
                if (slice->Kind == SliceKind.Rows) indices += V.Count;

                V sum = V.Zero;
                T* source = x + slice->Origin;
                TStored* last = values + ((nint)slice->Steps * V.Count);
                if (slice->IsFar)
                {
                    for (; values < last; values += V.Count, indices += 2 * V.Count)
                    {
                        ReadAhead.Of(indices);
                        sum = Add(sum, values, V.Gather(source, (int*)indices));
                    }
                }
                else
                {
                    for (; values < last; values += V.Count, indices += V.Count)
                    {
                        ReadAhead.Of(indices);
                        sum = Add(sum, values, V.Gather(source, indices));
                    }
                }

                T* target = y + slice->Row;
                if (slice->Kind == SliceKind.LongRow)
                {
                    *target = beta == T.Zero ? alpha * V.Sum(sum) : (alpha * V.Sum(sum)) + (beta * *target);
                    continue;
                }

                sum *= V.Broadcast(alpha);
                V.Scatter(target, rows, beta == T.Zero ? sum : V.MultiplyAdd(V.Broadcast(beta), V.Gather(target, rows), sum));
            }
        }

        [MethodImpl(Inline)]
        private void Diagonals<V>(Slice* slice, TStored* values, int* diagonals)
            where V : unmanaged, IVector<V, T>
        {
            nint steps = slice->Steps;
            T* source = x + slice->Row, target = y + slice->Row;
            for (T* last = target + slice->Height; target < last; source += V.Count, target += V.Count)
            {
                V sum = V.Zero;
                for (nint step = 0; step < steps; step++, values += V.Count)
                    sum = Add(sum, values, V.Load(source + diagonals[step]));
                sum *= V.Broadcast(alpha);
                V.Store(target, beta == T.Zero ? sum : V.MultiplyAdd(V.Broadcast(beta), V.Load(target), sum));
            }
        }

        // Only a long row has so many steps.
        [MethodImpl(Inline)]
        private void InRuns<V>(Slice* slice, TStored* values, ushort* indices)
            where V : unmanaged, IVector<V, T>
        {
            T* source = x + slice->Origin, target = y + slice->Row;
            double total = 0;
            for (nint i = 0, count = (nint)slice->Steps * V.Count; i < count;)
            {
                V sum = V.Zero;
                for (nint end = Math.Min(i + (LongSum.Run / 4 * V.Count), count); i < end; i += V.Count)
                {
                    V factors = slice->IsFar ? V.Gather(source, (int*)indices + i) : V.Gather(source, indices + i);
                    sum = Add(sum, values + i, factors);
                }

                total += Precision<T>.Widen(V.Sum(sum));
            }

            T product = alpha * Precision<T>.Of(total);
            *target = beta == T.Zero ? product : product + (beta * *target);
        }

        // Padding is zero, and must not turn an infinity in x into a NaN in a row that has no entry for it.
        [MethodImpl(Inline)]
        private static V Add<V>(V sum, TStored* values, V factors)
            where V : unmanaged, IVector<V, T>
        {
            ReadAhead.Of(values);
            V entries = typeof(TStored) == typeof(T) ? V.Load((T*)values) : V.LoadSingles((float*)values);
            return V.MultiplyAdd(entries, V.Select(V.Equal(entries, V.Zero), V.Zero, factors), sum);
        }
    }
}
