namespace FastSketch.Sparse;

/// <summary>
/// The vectors of conjugate gradients and the passes over them. They hold entries F of precision S, which may be float, while
/// the solution and all coefficients are entries V of double with as many lanes.
/// </summary>
/// <remarks>
/// With one lane, the passes vectorize along the vectors instead, whose length is a multiple of <see cref="Panels.Padding"/>.
/// </remarks>
internal readonly unsafe ref struct IterationVectors<V, F, S>
    where V : unmanaged, IVector<V, double>
    where F : unmanaged, IVector<F, S>
    where S : unmanaged, IFloatingPointIeee754<S>
{
    // Sums are taken over blocks and then added in double; a block of each vector fits the first-level cache.
    private const int BlockBytes = 8192;

    private readonly F* _r, _p, _q;
    private readonly int _length;

    [MethodImpl(Hot)]
    public IterationVectors(int length, scoped in Scope scope)
    {
        _length = length;
        _r = Rent(scope, length, 0);
        _p = Rent(scope, length, 1);
        _q = Rent(scope, length, 3);
    }

    /// <summary>The search direction.</summary>
    public Span<F> P { [MethodImpl(Inline)] get => new(_p, _length); }

    /// <summary>In turn the product with p, a copy of the residual r, the preconditioned residual z, and zero.</summary>
    public Span<F> Q { [MethodImpl(Inline)] get => new(_q, _length); }

    private static int Block { [MethodImpl(Inline)] get => BlockBytes / sizeof(F); }

    [MethodImpl(Inline)]
    public static V Widen(F value) => typeof(S) == typeof(double) ? V.Load((double*)&value) : V.LoadSingles((float*)&value);

    /// <summary><c>r = p = scale · x</c>, then <c>q = 0</c> and <c>x = 0</c>.</summary>
    [MethodImpl(Standalone)]
    public void Start(V scale, Span<V> x)
    {
        fixed (V* source = x)
        {
            for (nint i = 0; i < _length; i++)
            {
                for (int lane = 0; lane < V.Count; lane++)
                    ((S*)(_r + i))[lane] = Precision<S>.Of(((double*)&scale)[lane] * ((double*)(source + i))[lane]);
            }
        }

        new Span<F>(_r, _length).CopyTo(P);
        Q.Clear();
        x.Clear();
    }

    /// <summary>pᵀq.</summary>
    [MethodImpl(Hot)]
    public V Curvature()
    {
        V sum = V.Zero;
        for (nint first = 0; first < _length; first += Block)
        {
            int count = (int)Math.Min(Block, _length - first);
            sum += Widen(F.Count > 1
                ? Dot(_p + first, _q + first, count)
                : F.Broadcast(Vectors.Dot(new ReadOnlySpan<S>(_p + first, count), new(_q + first, count))));
        }

        return sum;
    }

    /// <summary><c>r −= alpha · q</c>, then <c>q = r</c>. Returns the squared length of r.</summary>
    [MethodImpl(Hot)]
    public V Descend(V alpha)
    {
        (F step, V sum) = (Narrow(alpha), V.Zero);
        for (nint first = 0; first < _length; first += Block)
        {
            nint count = Math.Min(Block, _length - first);
            sum += Widen(F.Count > 1
                ? Descend(step, _q + first, _r + first, count)
                : F.Broadcast(Simd.Run<S, DescendKernel, S>(new(F.First(step), (S*)(_q + first), (S*)(_r + first), count))));
        }

        return sum;
    }

    /// <summary><c>x += alpha · p</c>, with alpha rounded as it was for r; <c>p = q + beta · p</c>; <c>q = 0</c>.</summary>
    [MethodImpl(Hot)]
    public void Turn(V alpha, V beta, Span<V> x)
    {
        (V step, F turn) = (Widen(Narrow(alpha)), Narrow(beta));
        fixed (V* solution = x)
        {
            for (nint first = 0; first < _length; first += Block)
            {
                nint count = Math.Min(Block, _length - first);
                if (F.Count > 1) Advance(step, (S*)(_p + first), solution + first, count);
                else Simd.Run<double, AdvanceKernel>(new(V.First(step), (S*)(_p + first), (double*)(solution + first), count));
                if (F.Count > 1) Turn(turn, _q + first, _p + first, count);
                else Simd.Run<S, TurnKernel>(new(F.First(turn), (S*)(_q + first), (S*)(_p + first), count));
            }
        }
    }

    // Starts a vector in the given quarter of a page. A load waits for any recent store at the same offset in another page,
    // and a product stores to q just where it has loaded from p.
    [MethodImpl(Inline)]
    private static F* Rent(in Scope scope, int length, int quarter)
    {
        const int Page = 4096;
        byte* memory = scope.RentPointer<byte>(((long)length * sizeof(F)) + Page);
        return (F*)(memory + (((quarter * Page / 4) - (nint)memory) & (Page - 1)));
    }

    [MethodImpl(Inline)]
    private static F Narrow(V value)
    {
        F narrow = F.Zero;
        for (int lane = 0; lane < V.Count; lane++) ((S*)&narrow)[lane] = Precision<S>.Of(((double*)&value)[lane]);
        return narrow;
    }

    [MethodImpl(Standalone)]
    private static F Dot(F* p, F* q, nint count)
    {
        F sum = F.Zero;
        for (nint i = 0; i < count; i++) sum = F.MultiplyAdd(p[i], q[i], sum);
        return sum;
    }

    [MethodImpl(Standalone)]
    private static U Descend<U>(U alpha, U* q, U* r, nint count)
        where U : unmanaged, IVector<U, S>
    {
        U squares = U.Zero;
        for (nint i = 0; i < count; i++)
        {
            U residual = q[i] = r[i] = U.MultiplySubtract(alpha, q[i], r[i]);
            squares += residual * residual;
        }

        return squares;
    }

    [MethodImpl(Standalone)]
    private static void Advance<U>(U alpha, S* p, U* x, nint count)
        where U : unmanaged, IVector<U, double>
    {
        for (nint i = 0; i < count; i++, p += U.Count)
            x[i] = U.MultiplyAdd(alpha, typeof(S) == typeof(double) ? U.Load((double*)p) : U.LoadSingles((float*)p), x[i]);
    }

    [MethodImpl(Standalone)]
    private static void Turn<U>(U beta, U* q, U* p, nint count)
        where U : unmanaged, IVector<U, S>
    {
        for (nint i = 0; i < count; i++) (p[i], q[i]) = (U.MultiplyAdd(beta, p[i], q[i]), U.Zero);
    }

    private readonly struct DescendKernel(S alpha, S* q, S* r, nint length) : ISimdKernel<S, S>
    {
        [MethodImpl(Inline)]
        public S Run<U>() where U : unmanaged, IVector<U, S> =>
            U.Sum(Descend(U.Broadcast(alpha), (U*)q, (U*)r, length / U.Count));
    }

    private readonly struct AdvanceKernel(double alpha, S* p, double* x, nint length) : ISimdKernel<double>
    {
        [MethodImpl(Inline)]
        public void Run<U>() where U : unmanaged, IVector<U, double> => Advance(U.Broadcast(alpha), p, (U*)x, length / U.Count);
    }

    private readonly struct TurnKernel(S beta, S* q, S* p, nint length) : ISimdKernel<S>
    {
        [MethodImpl(Inline)]
        public void Run<U>() where U : unmanaged, IVector<U, S> => Turn(U.Broadcast(beta), (U*)q, (U*)p, length / U.Count);
    }
}
