namespace FastSketch.Kernels;

/// <summary>Joins the eigendecompositions of the two halves of a torn tridiagonal matrix.</summary>
/// <remarks>
/// In the basis of the halves' eigenvectors the matrix is diag(d) + ρ·z·zᵀ. An eigenpair whose z is negligible, or can be made so
/// by a rotation with a close neighbour, is <i>deflated</i>: it stays as it is. The <i>kept</i> ones are mixed by a product.
/// </remarks>
internal unsafe struct RankOneMerge<T, V>
    where T : unmanaged, IFloatingPointIeee754<T>
    where V : unmanaged, IVector<V, T>
{
    // The halves in which a row is not zero.
    private const int Left = 1, Right = 2, Both = Left | Right;

    // Of one product. This bounds the scratch in which it packs its operands.
    private const int MaxTerms = 256;

    // Moving so many rows takes milliseconds at the largest orders.
    private const int RowsPerPoll = 128;

    private readonly MatrixView<T> _rows;
    private readonly nint _half;
    private readonly T* _d, _poles, _z;
    private readonly int* _order, _kept, _sides, _deflated;
    private nint _keptCount, _deflatedCount;

    [MethodImpl(Inline)]
    public RankOneMerge(T* d, int* order, in MatrixView<T> rows, nint half, Scope scope)
    {
        nint stride = Scratch<T>.Stride(rows.Rows + V.Count);
        (_rows, _half) = (rows, half);
        _d = d;
        _order = order;
        _poles = scope.RentPointer<T>(5 * stride);
        _z = _poles + stride;
        _kept = (int*)(_z + stride);
        _sides = _kept + stride;
        _deflated = _sides + stride;
    }

    /// <summary>
    /// Grows the scratch to what any merge up to an order can need. That depends on how much is deflated, and a later matrix of
    /// the same order must find enough.
    /// </summary>
    [MethodImpl(Hot)]
    public static void Reserve(nint order, Workspace workspace)
    {
        const int Padding = 128;
        using Scope scope = Workspace.Enter(workspace);
        long half = (order / 2) + V.Count, packed = (order + half + Padding) * Math.Min(half, MaxTerms);
        scope.RentPointer<T>(10L * (order + Padding));

        // Many threads pack smaller blocks each.
        scope.RentPointer<T>(packed * scope.ThreadsWithRoom(wanted: 4, packed * sizeof(T)));
    }

    /// <summary>
    /// Merges across the entry that was torn out. <paramref name="spare"/> and <paramref name="mixing"/> are scratch.
    /// </summary>
    [MethodImpl(Hot)]
    public void Run(T coupling, T tolerance, in MatrixView<T> spare, T* mixing, Scope scope)
    {
        nint n = _rows.Rows, half = _half;
        for (nint i = half; i < n; i++) _order[i] += (int)half;
        Interleave(_order, half, _order + half, n - half, _kept);
        Deflate(coupling, tolerance);

        nint k = _keptCount;
        if (k > 0)
        {
            (nint leftOnly, nint rightOnly) = SetKeptAside(spare);
            MoveDeflatedBack();
            var u = new MatrixView<T>(mixing, k, k, Scratch<T>.Stride(k));
            SecularEquation<T, V>.Solve(_poles, _z, T.Abs(coupling), _sides, _d, u, scope);
            Mix(u.Block(0, 0, k - rightOnly, k), spare, 0, half, scope);
            Mix(u.Block(leftOnly, 0, k - leftOnly, k), spare, half, n - half, scope);
        }

        for (int i = 0; i < k; i++) _kept[i] = i;
        Interleave(_kept, k, _deflated, _deflatedCount, _order);
    }

    // Merges two lists of rows that ascend in d.
    [MethodImpl(Hot)]
    private readonly void Interleave(int* first, nint firstCount, int* second, nint secondCount, int* merged)
    {
        nint i = 0, j = 0;
        while (i < firstCount && j < secondCount)
        {
            int a = first[i], b = second[j], takeSecond = _d[b] < _d[a] ? 1 : 0;
            *merged++ = a + ((b - a) & -takeSecond);
            (i, j) = (i + 1 - takeSecond, j + takeSecond);
        }

        while (i < firstCount) *merged++ = first[i++];
        while (j < secondCount) *merged++ = second[j++];
    }

    // Goes through the rows, which _kept lists in ascending order, and leaves there those that are kept.
    [MethodImpl(Hot)]
    private void Deflate(T coupling, T tolerance)
    {
        nint k = 0;
        T sign = T.CopySign(T.One, coupling);
        for (nint i = 0; i < _rows.Rows; i++)
        {
            if (i % RowsPerPoll == RowsPerPoll - 1) Cancellation.Poll();

            // A row is zero on the other side of the tear.
            int row = _kept[i], sides = Left + (row >= _half ? 1 : 0);
            T z = _rows[row, _half - 1] + (sign * _rows[row, _half]);
            if (T.Abs(coupling * z) <= tolerance)
            {
                AddDeflated(row);
                continue;
            }

            if (k > 0)
            {
                T other = _z[k - 1], gap = _d[row] - _poles[k - 1], square = (z * z) + (other * other);
                if (T.Abs(gap * z * other) <= tolerance * square)
                {
                    T norm = T.Sqrt(square), shift = gap * (other * other / square);
                    int previous = _kept[--k];
                    Rotate(_rows.Row(previous), _rows.Row(row), z / norm, other / norm);
                    (_d[previous], _d[row]) = (_d[previous] + shift, _d[row] - shift);
                    (z, sides) = (norm, sides | _sides[k]);
                    AddDeflated(previous);
                }
            }

            (_kept[k], _sides[k], _poles[k], _z[k]) = (row, sides, _d[row], z);
            k++;
        }

        _keptCount = k;
    }

    // A rotation moves an eigenvalue a little, so the list needs an insertion to stay ascending.
    [MethodImpl(Inline)]
    private void AddDeflated(int row)
    {
        nint i = _deflatedCount++;
        for (; i > 0 && _d[_deflated[i - 1]] > _d[row]; i--) _deflated[i] = _deflated[i - 1];
        _deflated[i] = row;
    }

    [MethodImpl(Hot)]
    private readonly void Rotate(T* x, T* y, T cosine, T sine)
    {
        V c = V.Broadcast(cosine), s = V.Broadcast(sine);
        for (nint j = 0; j < _rows.Columns; j += V.Count)
        {
            V mask = V.FirstLanes((int)(_rows.Columns - j)), a = V.Load(x + j, mask), b = V.Load(y + j, mask);
            V.Store(x + j, V.MultiplySubtract(s, b, c * a), mask);
            V.Store(y + j, V.MultiplyAdd(s, a, c * b), mask);
        }
    }

    // Copies the halves of the kept rows that are not zero, in the order left only, both, right only, so that each half of the
    // product skips the zeros. Replaces each row's sides by its place in that order.
    [MethodImpl(Hot)]
    private readonly (nint LeftOnly, nint RightOnly) SetKeptAside(in MatrixView<T> spare)
    {
        nint* next = stackalloc nint[] { 0, 0, 0, 0 };
        for (nint i = 0; i < _keptCount; i++) next[_sides[i]]++;
        (nint leftOnly, nint rightOnly) = (next[Left], next[Right]);
        (next[Left], next[Both], next[Right]) = (0, leftOnly, _keptCount - rightOnly);
        for (nint i = 0; i < _keptCount; i++)
        {
            if (i % RowsPerPoll == RowsPerPoll - 1) Cancellation.Poll();
            int sides = _sides[i];
            nint place = next[sides]++;
            T* row = _rows.Row(_kept[i]);
            if ((sides & Left) != 0) VectorLoops<T, V>.Copy(row, spare.Row(place), _half);
            if ((sides & Right) != 0)
                VectorLoops<T, V>.Copy(row + _half, spare.Row(place - leftOnly) + _half, _rows.Columns - _half);
            _sides[i] = (int)place;
        }

        return (leftOnly, rightOnly);
    }

    // The product fills the first rows, so deflated ones among them move to where kept ones were.
    [MethodImpl(Hot)]
    private readonly void MoveDeflatedBack()
    {
        int* vacant = _kept;
        for (nint i = 0; i < _deflatedCount; i++)
        {
            if (i % RowsPerPoll == RowsPerPoll - 1) Cancellation.Poll();
            int row = _deflated[i];
            if (row >= _keptCount) continue;
            while (*vacant < _keptCount) vacant++;
            VectorLoops<T, V>.Copy(_rows.Row(row), _rows.Row(*vacant), _rows.Columns);
            _d[*vacant] = _d[row];
            _deflated[i] = *vacant++;
        }
    }

    // Fills some columns of the first rows with uᵀ times what was set aside.
    [MethodImpl(Hot)]
    private readonly void Mix(in MatrixView<T> u, in MatrixView<T> spare, nint first, nint columns, Scope scope)
    {
        MatrixView<T> mixed = _rows.Block(0, first, u.Columns, columns);
        nint products = Math.Max(1, (u.Rows + MaxTerms - 1) / MaxTerms);
        for (nint i = 0, start = 0, end; i < products; i++, start = end)
        {
            end = u.Rows * (i + 1) / products;
            MatrixView<T> a = u.Block(start, 0, end - start, u.Columns), b = spare.Block(start, first, end - start, columns);
            Gemm.Run(T.One, a, b, i == 0 ? T.Zero : T.One, mixed, Transpose.A, scope.Workspace);
        }
    }
}
