using FastSketch.Sparse;

namespace FastSketch.Algorithms;

/// <summary>
/// The lowest eigenpairs of a Laplacian off its null space. Each round adds to the basis the preconditioned residuals of the
/// pairs that have not converged. A restart keeps the lowest Ritz vectors and those of the round before, which preserves the pace
/// of conjugate gradients (Stathopoulos's GD+k, a relative of Knyazev's LOBPCG).
/// </summary>
/// <remarks>It starts from as many random vectors as pairs are wanted, so it sees every copy of a repeated eigenvalue.</remarks>
internal ref struct BlockDavidson
{
    private readonly EdgeSet _edges;
    private readonly LaplacianFactor<double> _factor;
    private readonly Workspace _workspace;
    private readonly KrylovBasis<double> _basis, _residuals;

    // The matrix in the basis; its eigenvectors, as columns; and the coordinates of last round's pairs, as rows.
    private readonly Span2D<double> _projection, _ritz, _previous;
    private readonly Span<double> _values;
    private readonly int _count, _rank, _kept, _capacity;
    private int _size;

    [MethodImpl(Hot)]
    public BlockDavidson(EdgeSet edges, LaplacianFactor<double> factor, int count, Scope scope)
    {
        (_edges, _factor, _workspace) = (edges, factor, scope.Workspace);
        (_count, _rank, _kept) = (count, edges.Vertices - edges.Components, count + 3 + (count / 2));
        _capacity = (int)Math.Min(_kept + (3L * count) + 3, _rank);
        _basis = new KrylovBasis<double>(scope, _capacity, edges.Vertices);
        _residuals = new KrylovBasis<double>(scope, count, edges.Vertices);
        Eigenvectors = scope.RentMatrix<double>(count, edges.Vertices);
        _projection = scope.RentMatrix<double>(_capacity, _capacity);
        _ritz = scope.RentMatrix<double>(_capacity, _capacity);
        _previous = scope.RentMatrix<double>(count, _capacity);
        _values = scope.Rent<double>(_capacity);
    }

    /// <summary>The eigenvectors as rows, lowest first.</summary>
    public readonly Span2D<double> Eigenvectors { [MethodImpl(Inline)] get; }

    private readonly Span2D<double> Ritz { [MethodImpl(Inline)] get => _ritz.Block(0, 0, _size, _size); }

    private readonly Span2D<double> Wanted { [MethodImpl(Inline)] get => _ritz.Block(0, 0, _size, _count); }

    /// <summary>
    /// Iterates until each residual is at most tolerance·λ, or no more than rounding against <paramref name="norm"/>.
    /// </summary>
    [MethodImpl(Hot)]
    public EigenResult Solve(long seed, double tolerance, int maxIterations, double norm, CancellationToken cancellationToken)
    {
        int open = _count, iterations = 0;
        double worst = 0;
        for (int i = 0; i < _count; i++) Krylov.Randomize(_residuals[i], seed, run: i);
        _previous.Clear();
        do
        {
            cancellationToken.ThrowIfCancellationRequested();
            if (_size + open > _capacity && _capacity < _rank) Restart();
            else if (_size > 0) Matrices.Transpose<double>(Wanted, _previous.Block(0, 0, _count, _size));

            open = Math.Min(open, _rank - _size);
            Extend(open, seed, run: _count + iterations);
            iterations += open;
            open = FindResiduals(tolerance, floor: 128 * Precision<double>.Epsilon * norm, ref worst);
        }
        while (open > 0 && _size < _rank && iterations < maxIterations);

        return new EigenResult
        {
            Converged = (open == 0 || _size == _rank) && worst <= tolerance * norm,
            Iterations = iterations,
            RelativeResidual = worst / norm,
            NormEstimate = norm,
        };
    }

    // Solves the projected problem, and gathers the residuals that are still too large; returns how many those are.
    [MethodImpl(Hot)]
    private readonly int FindResiduals(double tolerance, double floor, ref double worst)
    {
        SymmetricEigen.Decompose<double>(_projection.Block(0, 0, _size, _size), _values[.._size], Ritz, _workspace);
        Dense.Multiply(Wanted, _basis.Rows(0, _size), Eigenvectors, Transpose.A, _workspace);
        Multiply(Eigenvectors, _residuals.Rows(0, _count));
        int open = 0;
        worst = 0;
        for (int i = 0; i < _count; i++)
        {
            Span<double> vector = Eigenvectors.GetRowSpan(i), residual = _residuals[i];
            double value = Vectors.Dot<double>(vector, residual) / Vectors.Dot<double>(vector, vector);
            Vectors.AddScaled(-value, vector, residual);
            double length = Krylov.Normalize(residual);
            worst = Math.Max(worst, length);
            if (length > Math.Max(tolerance * value, floor)) residual.CopyTo(_residuals[open++]);
        }

        return open;
    }

    [MethodImpl(Hot)]
    private void Extend(int count, long seed, int run)
    {
        using Scope scope = Workspace.Enter(_workspace);
        Span2D<double> added = _basis.Rows(_size, count), products = _residuals.Rows(0, count);
        scope.For(count, new PreconditionJob(_edges, _factor, products, added));

        // A pass that cancels much leaves rounding errors along the basis, which the next removes.
        bool settled = false;
        for (int pass = 0; pass < 5 && !settled; pass++) settled = Orthonormalize(count, seed, run);

        Multiply(added, products);
        Span2D<double> newRows = _projection.Block(_size, 0, count, _size + count);
        Dense.Multiply(products, _basis.Rows(0, _size + count), newRows, Transpose.B, _workspace);
        _size += count;
    }

    // One pass over the new vectors: against the basis as a block, then against each other. True if none shrank by much.
    [MethodImpl(Hot)]
    private readonly bool Orthonormalize(int count, long seed, int run)
    {
        using Scope scope = Workspace.Enter(_workspace);
        Span2D<double> added = _basis.Rows(_size, count), overlaps = scope.RentMatrix<double>(count, _size);
        Dense.Multiply(added, _basis.Rows(0, _size), overlaps, Transpose.B, _workspace);
        Dense.MultiplyAdd(-1, overlaps, _basis.Rows(0, _size), 1, added, Transpose.None, _workspace);
        bool settled = true;
        for (int i = 0; i < count; i++)
        {
            _edges.RemoveMeans(added.GetRowSpan(i), _workspace);
            double length = _basis.Orthonormalize(_size + i, first: _size);
            settled &= length > 0.5;
            if (length > 0) continue;
            Krylov.Randomize(added.GetRowSpan(i), seed, run + i);
            Krylov.Normalize(added.GetRowSpan(i));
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

    // By edges rather than rows: a row's rounding error would lie along the lowest modes, which the factor magnifies most.
    [MethodImpl(Hot)]
    private readonly void Multiply(Span2D<double> vectors, Span2D<double> products)
    {
        using Scope scope = Workspace.Enter(_workspace);
        scope.For(vectors.Height, new ProductJob(_edges, vectors, products));
    }

    private readonly ref struct ProductJob(EdgeSet edges, Span2D<double> vectors, Span2D<double> products) : IJob
    {
        private readonly Span2D<double> _vectors = vectors, _products = products;

        [MethodImpl(Hot)]
        public void Execute(int task, Worker worker) =>
            edges.Multiply(edges.Weights, _vectors.GetRowSpan(task), _products.GetRowSpan(task));
    }

    private readonly ref struct PreconditionJob(
        EdgeSet edges, LaplacianFactor<double> factor, Span2D<double> residuals, Span2D<double> corrections) : IJob
    {
        private readonly Span2D<double> _residuals = residuals, _corrections = corrections;

        // The factor is of a slightly shifted Laplacian, and so magnifies any mean enormously.
        [MethodImpl(Hot)]
        public void Execute(int task, Worker worker)
        {
            Span<double> residual = _residuals.GetRowSpan(task), correction = _corrections.GetRowSpan(task);
            edges.RemoveMeans(residual, worker.Workspace);
            factor.Multiply(residual, correction, worker.Workspace);
            edges.RemoveMeans(correction, worker.Workspace);
            Krylov.Normalize(correction);
        }
    }
}
