namespace FastSketch.Algorithms;

/// <summary>
/// The lowest eigenpairs of a symmetric operator. Each round adds to the basis the preconditioned residuals of the pairs that
/// have not converged. A restart keeps the lowest Ritz vectors and those of the round before, which preserves the pace of
/// conjugate gradients (Stathopoulos's GD+k, a relative of Knyazev's LOBPCG).
/// </summary>
/// <remarks>
/// It starts from as many random vectors as pairs are wanted, so it sees every copy of a repeated eigenvalue. Every vector
/// comes out of the preconditioner, and so is as tiny on a row with a penalty as the eigenvectors are.
/// </remarks>
internal ref partial struct BlockDavidson
{
    // With a good shift a few rounds gain many digits, so no sooner than this is a better one looked for.
    private const int RoundsPerShift = 5;

    // Rounds in which the errors do not halve: before the projection is formed anew, before a search that has all that the
    // matrix determines is ended, and before any search is.
    private const int StaleRounds = 4, RoundsAtRounding = 10, HopelessRounds = 150;

    private readonly IShiftedProblem _problem;
    private readonly Workspace _workspace;
    private readonly KrylovBasis<double> _basis, _residuals, _corrections;

    // The matrix in the basis; its eigenvectors, as columns; and the coordinates of last round's pairs, as rows.
    private readonly Span2D<double> _projection, _ritz, _previous;
    private readonly Span<double> _values;
    private readonly Span<Pair> _pairs;
    private readonly int _count, _order, _dimension, _kept, _capacity, _maxIterations;
    private readonly double _tolerance, _norm;
    private readonly long _seed;
    private int _size, _iterations;

    /// <summary>Rents the scratch to find <paramref name="count"/> pairs, from 1 to the dimension of the problem.</summary>
    [MethodImpl(Hot)]
    public BlockDavidson(IShiftedProblem problem, int count, double tolerance, int maxIterations, long seed, Scope scope)
    {
        (_problem, _workspace, _tolerance, _maxIterations, _seed) = (problem, scope.Workspace, tolerance, maxIterations, seed);
        (_count, _order, _dimension, _kept) = (count, problem.RowSizes.Length, problem.Dimension, count + 3 + (count / 2));
        _norm = Vectors.MaxAbs(problem.RowSizes) / 2;
        _capacity = (int)Math.Min(_kept + (3L * count) + 3, _dimension);
        _basis = new KrylovBasis<double>(scope, _capacity, _order);
        _residuals = new KrylovBasis<double>(scope, count, _order);
        _corrections = new KrylovBasis<double>(scope, count, _order);
        Eigenvectors = scope.RentMatrix<double>(count, _order);
        _projection = scope.RentMatrix<double>(_capacity, _capacity);
        _ritz = scope.RentMatrix<double>(_capacity, _capacity);
        _previous = scope.RentMatrix<double>(count, _capacity);
        _values = scope.Rent<double>(_capacity);
        _pairs = scope.Rent<Pair>(count);
    }

    /// <summary>The eigenvectors as rows, in the order of <see cref="Pairs"/>.</summary>
    public readonly Span2D<double> Eigenvectors { [MethodImpl(Inline)] get; }

    /// <summary>The values and their bounds. They ascend, but for rounding.</summary>
    public readonly ReadOnlySpan<Pair> Pairs { [MethodImpl(Inline)] get => _pairs; }

    private readonly Span2D<double> Ritz { [MethodImpl(Inline)] get => _ritz.Block(0, 0, _size, _size); }

    private readonly Span2D<double> Wanted { [MethodImpl(Inline)] get => _ritz.Block(0, 0, _size, _count); }

    [MethodImpl(Hot)]
    public EigenResult Solve()
    {
        for (int i = 0; i < _count; i++) Randomize(_residuals[i], run: i);
        _problem.Precondition(_residuals.Rows(0, _count), _corrections.Rows(0, _count), _workspace);
        _previous.Clear();
        (int open, int idleRounds, double least) = (_count, 0, double.PositiveInfinity);
        for (int round = 1; ; round++)
        {
            Cancellation.Poll();
            if (_size + open > _capacity && _capacity < _dimension) Restart();
            else if (_size > 0) Matrices.Transpose<double>(Wanted, _previous.Block(0, 0, _count, _size));
            Extend(Math.Min(open, _dimension - _size));

            bool isShifted = round % RoundsPerShift == 0 && OfferShift();
            if (isShifted) least = double.PositiveInfinity;
            if (isShifted || idleRounds % StaleRounds == StaleRounds - 1) ProjectAnew();
            FindPairs();
            open = Assess(out double halvings, out bool isAtRounding);
            (idleRounds, least) = halvings <= least - 1 ? (0, halvings) : (idleRounds + 1, least);

            bool isStuck = _size == _dimension || idleRounds >= (isAtRounding ? RoundsAtRounding : HopelessRounds);
            if (open == 0 || isStuck) return Conclude(StopReason.Stagnation);
            if (_iterations >= _maxIterations) return Conclude(StopReason.IterationLimit);
        }
    }

    /// <summary>Writes the pairs in ascending order.</summary>
    [MethodImpl(Hot)]
    public readonly void Store<T>(WantedPairs<T> wanted)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        using Scope scope = Workspace.Enter(_workspace);
        Span<int> order = scope.Rent<int>(_count);
        for (int i = 0; i < _count; i++) (order[i], wanted.Values[i]) = (i, Precision<T>.Of(_pairs[i].Value));
        wanted.Values.Sort(order);
        for (int i = 0; i < _count; i++) wanted.Bounds[i] = Precision<T>.Of(_pairs[order[i]].Bound);
        Poller poller = default;
        for (int v = 0; v < wanted.Vectors.Height; v++)
        {
            poller.Count(_count);
            for (int i = 0; i < _count; i++) wanted.Vectors[v, i] = Precision<T>.Of(Eigenvectors[order[i], v]);
        }
    }

    [MethodImpl(Hot)]
    private readonly void Randomize(Span<double> vector, int run)
    {
        Cancellation.Poll();
        Krylov.Randomize(vector, _seed, run);
    }

    [MethodImpl(Hot)]
    private readonly bool OfferShift()
    {
        using Scope scope = Workspace.Enter(_workspace);
        Span<double> settled = scope.Rent<double>(_count);
        int first = 0;
        for (; !_pairs[first].IsOpen; first++) settled[first] = _pairs[first].Value;
        double next = _pairs[first].Value, reach = _values[_count + 1] - next;
        return _problem.Improve(settled[..first], next, reach, _iterations, _workspace);
    }

    // Solves the projected problem. The usual solver errs by ε times its largest value, which a small one may not bear.
    [MethodImpl(Hot)]
    private readonly void FindPairs()
    {
        using Scope scope = Workspace.Enter(_workspace);
        Span2D<double> projection = _projection.Block(0, 0, _size, _size);
        Span<double> values = _values[.._size], units = scope.Rent<double>(_size);
        SymmetricEigen.Decompose<double>(projection, values, Ritz, _workspace, Cancellation.Current);
        double least = double.PositiveInfinity;
        foreach (double value in values[.._count]) least = Math.Min(least, Math.Abs(value));
        if (GradedEigen.Rounding(_size) * Vectors.MaxAbs<double>(values) > _tolerance * least)
        {
            Matrices.MirrorLower(projection);
            Equilibration.FindUnits(projection, units, _workspace);
            GradedEigen.Decompose(projection, units, tolerance: 0, values, Ritz, [], _workspace);
        }

        Dense.Multiply(Wanted, _basis.Rows(0, _size), Eigenvectors, Transpose.A, _workspace);
    }

    // Moves the first corrections into the basis.
    [MethodImpl(Hot)]
    private void Extend(int count)
    {
        for (int i = 0; i < count; i++)
        {
            _corrections[i].CopyTo(_basis[_size + i]);
            Krylov.Normalize(_basis[_size + i]);
        }

        // A pass that cancels much leaves rounding errors along the basis, which the next removes.
        bool settled = false;
        for (int pass = 0; pass < 6 && !settled; pass++) settled = Orthonormalize(count, smooth: pass < 2);

        Project(_size, count);
        (_size, _iterations) = (_size + count, _iterations + count);
    }

    // Fills some rows of the lower triangle of the projection.
    [MethodImpl(Hot)]
    private readonly void Project(int first, int count)
    {
        Span2D<double> products = _residuals.Rows(0, count), rows = _projection.Block(first, 0, count, first + count);
        Multiply(_basis.Rows(first, count), products);
        Dense.Multiply(products, _basis.Rows(0, first + count), rows, Transpose.B, _workspace);
    }

    // Restarts carry along the rounding errors of the first vectors, whose energies can dwarf those of the present ones.
    [MethodImpl(Hot)]
    private readonly void ProjectAnew()
    {
        for (int first = 0; first < _size; first += _count) Project(first, Math.Min(_count, _size - first));
    }

    // One pass over the new vectors: against the basis as a block, then against each other. True if none shrank by much.
    [MethodImpl(Hot)]
    private readonly bool Orthonormalize(int count, bool smooth)
    {
        using Scope scope = Workspace.Enter(_workspace);
        Span2D<double> added = _basis.Rows(_size, count), overlaps = scope.RentMatrix<double>(count, _size);
        Dense.Multiply(added, _basis.Rows(0, _size), overlaps, Transpose.B, _workspace);
        Dense.MultiplyAdd(-1, overlaps, _basis.Rows(0, _size), 1, added, Transpose.None, _workspace);
        bool settled = true;
        for (int i = 0; i < count; i++)
        {
            Cancellation.Poll();
            Span<double> vector = added.GetRowSpan(i);
            _problem.Project(vector, _workspace);
            double length = _basis.Orthonormalize(_size + i, first: _size);
            settled &= length > 0.5;
            if (length > 0) continue;

            // The vector was in the basis already. Its random stand-in keeps off the heavy rows, if that leaves room.
            Randomize(vector, run: _count + _iterations + i);
            ReadOnlySpan<double> sizes = _problem.RowSizes;
            for (int row = 0; row < _order && smooth; row++) vector[row] /= sizes[row];
            Krylov.Normalize(vector);
        }

        return settled;
    }

    // Works in the coordinates of the Ritz vectors, in which the projection is diagonal.
    [MethodImpl(Hot)]
    private void Restart()
    {
        using Scope scope = Workspace.Enter(_workspace);
        var chosen = new KrylovBasis<double>(scope, _kept + _count, _size);
        chosen.Rows(0, _kept).Clear();
        for (int i = 0; i < _kept; i++) chosen[i][i] = 1;

        int size = _kept;
        for (int i = 0; i < _count && size < _size; i++)
        {
            Dense.Multiply(Ritz, _previous.GetRowSpan(i)[.._size], chosen[size], Transpose.A, _workspace);
            chosen[size][.._kept].Clear();
            if (chosen.Orthonormalize(size, first: _kept) > 0) size++;
        }

        Span2D<double> weights = scope.RentMatrix<double>(size, _size);
        Dense.Multiply(chosen.Rows(0, size), Ritz, weights, Transpose.B, _workspace);
        _basis.Combine(0, weights);
        SymmetricEigen.Compose<double>(_values[.._size], chosen.Rows(0, size), _projection.Block(0, 0, size, size), _workspace);
        _previous.Clear();
        for (int i = 0; i < _count; i++) _previous[i, i] = 1;
        _size = size;
    }

    [MethodImpl(Hot)]
    private readonly void Multiply(Span2D<double> vectors, Span2D<double> products)
    {
        using Scope scope = Workspace.Enter(_workspace);
        scope.For(vectors.Height, new ProductJob(_problem, vectors, products));
    }

    private readonly ref struct ProductJob(IShiftedProblem problem, Span2D<double> vectors, Span2D<double> products) : IJob
    {
        private readonly Span2D<double> _vectors = vectors, _products = products;

        [MethodImpl(Hot)]
        public void Execute(int task, Worker worker) => problem.Multiply(_vectors.GetRowSpan(task), _products.GetRowSpan(task));
    }
}
