namespace FastSketch.Kernels;

/// <summary>
/// Turns eigenvectors of the tridiagonal matrix into those of the original, by the reflectors of the reduction.
/// </summary>
/// <remarks>
/// A task takes a panel of eigenvectors, one to a lane, which stays in cache while all reflectors pass by in strips of four.
/// One pass over the panel subtracts a strip and forms the products with the next: 24 multiply-adds for three loads and stores,
/// without the packing and the triangular factors of a general blocked product.
/// </remarks>
[method: MethodImpl(Inline)]
internal readonly unsafe struct BackTransformation<T, V>(
    PackedSymmetric<T, V> reflectors, BackTransformation<T, V>.Couplings* couplings, MatrixView<T> z, int* order,
    MatrixView<T> vectors, CancellationToken cancellationToken) : IJob
    where T : unmanaged, IFloatingPointIeee754<T>
    where V : unmanaged, IVector<V, T>
{
    private const int Strip = PackedSymmetric<T, V>.Strip, ThreadedOrder = 160;

    // Each pause costs one more pass over the panel, which is nothing beside the 128 passes between two.
    private const int ReflectorsPerPoll = 512;

    private static int PanelWidth { [MethodImpl(Inline)] get => 3 * V.Count; }

    /// <summary>
    /// Column j of <paramref name="vectors"/> comes from row <c>order[j]</c> of z, whose rows are padded with zeros.
    /// </summary>
    [MethodImpl(Hot)]
    public static void Run(
        PackedSymmetric<T, V> reflectors, T* tau, in MatrixView<T> z, int* order, in MatrixView<T> vectors,
        Scope scope, CancellationToken cancellationToken)
    {
        nint n = reflectors.Order;
        Couplings* couplings = scope.RentPointer<Couplings>((n + Strip - 1) / Strip);
        for (nint i = 0; i < n; i += Strip) couplings[i / Strip] = new Couplings(reflectors, tau, i);

        var job = new BackTransformation<T, V>(reflectors, couplings, z, order, vectors, cancellationToken);
        int panels = (int)((n + PanelWidth - 1) / PanelWidth);
        if (n >= ThreadedOrder) scope.For(panels, job);
        else for (int panel = 0; panel < panels; panel++) job.Execute(panel, new Worker(0, scope.Workspace));
    }

    [MethodImpl(Hot)]
    public void Execute(int task, Worker worker)
    {
        nint first = (nint)task * PanelWidth, columns = Math.Min(PanelWidth, z.Rows - first);
        nint width = (columns + V.Count - 1) & -V.Count, rows = PackedSymmetric<T, V>.Length(z.Rows - 1);
        using Scope scope = Workspace.Enter(worker.Workspace);
        T* tile = scope.RentPointer<T>((V.Count * V.Count) + (rows * width)), panel = tile + (V.Count * V.Count);
        for (nint j = 0; j < width; j += V.Count)
        {
            for (nint i = 0; i < rows; i += V.Count)
            {
                for (nint lane = 0; lane < V.Count; lane++)
                    V.Store(tile + (lane * V.Count), j + lane < columns ? V.Load(z.Row(order[first + j + lane]) + i) : V.Zero);
                V.TransposeBlock(tile, V.Count, panel + (i * width) + j, width);
            }
        }

        for (nint start = 0; start < z.Rows; start += ReflectorsPerPoll)
        {
            cancellationToken.ThrowIfCancellationRequested();
            nint end = Math.Min(start + ReflectorsPerPoll, z.Rows);
            if (width == V.Count) Reflect<N1>(panel, start, end);
            else if (width == 2 * V.Count) Reflect<N2>(panel, start, end);
            else Reflect<N3>(panel, start, end);
        }

        for (nint i = 0; i < z.Rows; i++, panel += width)
        {
            T* destination = vectors.Row(i) + first;
            nint j = 0;
            for (; j + V.Count <= columns; j += V.Count) V.Store(destination + j, V.Load(panel + j));
            if (j < columns) V.Store(destination + j, V.Load(panel + j), V.FirstLanes((int)(columns - j)));
        }
    }

    // Subtracts a strip's reflectors, times their coefficients, from one row of the panel.
    [MethodImpl(Inline)]
    private static Row<TVectors> Subtract<TVectors>(
        T* row, T* v, nint length, in Row<TVectors> c0, in Row<TVectors> c1, in Row<TVectors> c2, in Row<TVectors> c3)
        where TVectors : unmanaged
    {
        var x = Row<TVectors>.Load(row);
        x.Subtract(v[0], c0);
        x.Subtract(v[length], c1);
        x.Subtract(v[2 * length], c2);
        x.Subtract(v[3 * length], c3);
        x.Store(row);
        return x;
    }

    [MethodImpl(Standalone)]
    private void Reflect<TVectors>(T* panel, nint start, nint end)
        where TVectors : unmanaged
    {
        // With fewer registers the coefficients and the sums do not fit together, and take a pass each.
        bool fused = V.Registers >= 32;
        Row<TVectors> c0 = default, c1 = default, c2 = default, c3 = default;
        T* last = reflectors.Row(start), row;
        nint lastLength = 0, i;
        for (nint first = start; ; first += Strip)
        {
            if (!fused || first >= end)
            {
                for (i = 0, row = panel; i < first; i++, row += sizeof(TVectors) * V.Count)
                    Subtract(row, last + i, lastLength, c0, c1, c2, c3);
                if (first >= end) return;
            }

            nint length = PackedSymmetric<T, V>.Length(first);
            T* next = reflectors.Row(first);
            Row<TVectors> s0 = default, s1 = default, s2 = default, s3 = default;
            for (i = 0, row = panel; fused && i < first; i++, row += sizeof(TVectors) * V.Count)
                Subtract(row, last + i, lastLength, c0, c1, c2, c3).AddTo(next + i, length, ref s0, ref s1, ref s2, ref s3);
            for (; i < first + Strip - 1; i++, row += sizeof(TVectors) * V.Count)
                Row<TVectors>.Load(row).AddTo(next + i, length, ref s0, ref s1, ref s2, ref s3);

            // Each reflector must see the panel as the ones before it leave it.
            Couplings* strip = couplings + (first / Strip);
            c0 = s0.Times(strip->Tau0);
            s1.Subtract(strip->Dot10, c0);
            s2.Subtract(strip->Dot20, c0);
            s3.Subtract(strip->Dot30, c0);
            c1 = s1.Times(strip->Tau1);
            s2.Subtract(strip->Dot21, c1);
            s3.Subtract(strip->Dot31, c1);
            c2 = s2.Times(strip->Tau2);
            s3.Subtract(strip->Dot32, c2);
            c3 = s3.Times(strip->Tau3);
            last = next;
            lastLength = length;
        }
    }

    /// <summary>The factors of a strip's reflectors, and their inner products.</summary>
    internal readonly struct Couplings
    {
        public readonly T Tau0, Tau1, Tau2, Tau3, Dot10, Dot20, Dot21, Dot30, Dot31, Dot32;

        [MethodImpl(Hot)]
        public Couplings(PackedSymmetric<T, V> reflectors, T* tau, nint first)
        {
            nint length = PackedSymmetric<T, V>.Length(first);
            V s10 = V.Zero, s20 = V.Zero, s21 = V.Zero, s30 = V.Zero, s31 = V.Zero, s32 = V.Zero;
            for (T* entries = reflectors.Row(first), end = entries + length; entries < end; entries += V.Count)
            {
                V v0 = V.Load(entries), v1 = V.Load(entries + length);
                V v2 = V.Load(entries + (2 * length)), v3 = V.Load(entries + (3 * length));
                (s10, s20, s21) = (V.MultiplyAdd(v1, v0, s10), V.MultiplyAdd(v2, v0, s20), V.MultiplyAdd(v2, v1, s21));
                (s30, s31, s32) = (V.MultiplyAdd(v3, v0, s30), V.MultiplyAdd(v3, v1, s31), V.MultiplyAdd(v3, v2, s32));
            }

            (Dot10, Dot20, Dot21) = (V.Sum(s10), V.Sum(s20), V.Sum(s21));
            (Dot30, Dot31, Dot32) = (V.Sum(s30), V.Sum(s31), V.Sum(s32));
            (Tau0, Tau1, Tau2, Tau3) = (Tau(first), Tau(first + 1), Tau(first + 2), Tau(first + 3));

            [MethodImpl(Inline)]
            T Tau(nint row) => row >= 2 && row < reflectors.Order ? tau[row] : T.Zero;
        }
    }

    /// <summary>One row of a panel, in registers.</summary>
    private struct Row<TVectors>
        where TVectors : unmanaged
    {
        private V _a, _b, _c;

        [MethodImpl(Inline)]
        public static Row<TVectors> Load(T* source) => new()
        {
            _a = V.Load(source),
            _b = sizeof(TVectors) > 1 ? V.Load(source + V.Count) : default,
            _c = sizeof(TVectors) > 2 ? V.Load(source + (2 * V.Count)) : default,
        };

        [MethodImpl(Inline)]
        public readonly void Store(T* destination)
        {
            V.Store(destination, _a);
            if (sizeof(TVectors) > 1) V.Store(destination + V.Count, _b);
            if (sizeof(TVectors) > 2) V.Store(destination + (2 * V.Count), _c);
        }

        [MethodImpl(Inline)]
        public readonly Row<TVectors> Times(T factor)
        {
            V f = V.Broadcast(factor);
            return new()
            {
                _a = f * _a,
                _b = sizeof(TVectors) > 1 ? f * _b : default,
                _c = sizeof(TVectors) > 2 ? f * _c : default,
            };
        }

        /// <summary>Adds the row to its products with a strip's reflectors.</summary>
        [MethodImpl(Inline)]
        public readonly void AddTo(
            T* v, nint length, ref Row<TVectors> s0, ref Row<TVectors> s1, ref Row<TVectors> s2, ref Row<TVectors> s3)
        {
            s0.Add(v[0], this);
            s1.Add(v[length], this);
            s2.Add(v[2 * length], this);
            s3.Add(v[3 * length], this);
        }

        [MethodImpl(Inline)]
        private void Add(T factor, in Row<TVectors> row)
        {
            V f = V.Broadcast(factor);
            V.Accumulate(ref _a, f, row._a);
            if (sizeof(TVectors) > 1) V.Accumulate(ref _b, f, row._b);
            if (sizeof(TVectors) > 2) V.Accumulate(ref _c, f, row._c);
        }

        [MethodImpl(Inline)]
        public void Subtract(T factor, in Row<TVectors> row)
        {
            V f = V.Broadcast(factor);
            _a = V.MultiplySubtract(f, row._a, _a);
            if (sizeof(TVectors) > 1) _b = V.MultiplySubtract(f, row._b, _b);
            if (sizeof(TVectors) > 2) _c = V.MultiplySubtract(f, row._c, _c);
        }
    }
}
