using FastSketch.Sparse;

namespace FastSketch.Algorithms;

/// <summary>The solves of one call on a resistor network, a block of currents at a time, with a bound on their error.</summary>
/// <remarks>
/// Errors are roots of energies, as the <see cref="SpanningForest"/> bounds them. A solve that misses its share of the allowance
/// is tightened, and then repeated with the exact factor. The noise of rounding may take the other half.
/// </remarks>
internal ref struct Potentials
{
    /// <summary>The columns of a block: enough for the vector registers of a few threads.</summary>
    public const int Width = 32;

    // The first is enough for random currents on most graphs, so that few solves are resumed. Few get below the least.
    private const double FirstTolerance = 1e-7, Tightening = 1e-2, LeastTolerance = 1e-14;
    private const int IterationsOnceFailed = 50;

    private readonly Circuit _circuit;
    private readonly EdgeSet _edges;
    private readonly Workspace _workspace;
    private readonly Span<double> _currents, _potentials;
    private readonly double _allowance;
    private double _tolerance;

    /// <param name="circuit">The network.</param>
    /// <param name="width">The most columns of any block.</param>
    /// <param name="allowance">The error that is accepted.</param>
    /// <param name="factor">The exact factor, if it is to be used from the start.</param>
    /// <param name="scope">The running call.</param>
    [MethodImpl(Hot)]
    public Potentials(Circuit circuit, int width, double allowance, SupernodalFactor? factor, Scope scope)
    {
        (_circuit, _edges, _workspace, Factor) = (circuit, circuit.Edges, scope.Workspace, factor);
        _currents = scope.Rent<double>(checked(_edges.Vertices * width));
        _potentials = scope.Rent<double>(_currents.Length);
        _allowance = allowance;

        // The small allowance of an exact result is the worst that is accepted, and its solves aim far below it.
        _tolerance = Math.Clamp(allowance * allowance / 3, LeastTolerance, FirstTolerance);
        if (!(circuit.Forest.Noise <= allowance / 2)) StopReason = circuit.Obstacle;
    }

    /// <summary>Why the error exceeds the allowance, which may be known before any solve.</summary>
    public StopReason StopReason { [MethodImpl(Inline)] get; private set; }

    public readonly bool Converged { [MethodImpl(Inline)] get => StopReason == StopReason.Converged; }

    /// <summary>The exact factor, once it is in use.</summary>
    public SupernodalFactor? Factor { [MethodImpl(Inline)] get; private set; }

    public int Solves { [MethodImpl(Inline)] get; private set; }

    /// <summary>The energy of the errors of all columns so far, without the noise.</summary>
    public double SquaredError { [MethodImpl(Inline)] get; private set; }

    /// <summary>
    /// <c>L⁺·Bᵀ·W^½·G</c> for fresh Gaussians G. In each column, a squared drop is a resistance times a χ² variable. The
    /// allowance is for the root mean square of the columns' errors.
    /// </summary>
    [MethodImpl(Hot)]
    public Span2D<double> OfGaussians(ref RandomStream random, int columns)
    {
        _edges.InjectGaussians(ref random, NoCurrents(columns), _workspace);
        return Solve(columns, shares: columns);
    }

    /// <summary>
    /// Some columns of <c>L⁺·Bᵀ·W^½</c>. Over all of them, the squared drops add up to the resistance, and the squared errors to
    /// at most the square of the allowance.
    /// </summary>
    [MethodImpl(Hot)]
    public Span2D<double> OfEdges(int first, int columns)
    {
        Span2D<double> currents = NoCurrents(columns);
        for (int e = first, u = 0; e < first + columns; e++)
        {
            while (_edges.Starts[u + 1] <= e) u++;
            currents[_edges.Ends[e], e - first] = -(currents[u, e - first] = Math.Sqrt(_edges.Weights[e]));
        }

        return Solve(columns, shares: (double)columns / _edges.Count);
    }

    /// <summary>For each of some vertices, a current of the root of its degree flows to the root of its tree.</summary>
    [MethodImpl(Hot)]
    public Span2D<double> OfVertices(int first, int columns)
    {
        Span2D<double> currents = NoCurrents(columns);
        for (int v = first; v < first + columns; v++)
        {
            currents[v, v - first] = Math.Sqrt(_circuit.Degrees[v]);
            currents[_circuit.Forest.Roots[_edges.Labels[v]], v - first] -= Math.Sqrt(_circuit.Degrees[v]);
        }

        return Solve(columns, shares: 1);
    }

    /// <summary>The potentials of one column of currents.</summary>
    [MethodImpl(Hot)]
    public Span<double> Of(scoped ReadOnlySpan<double> currents)
    {
        currents.CopyTo(_currents);
        Solve(1, shares: 1);
        return _potentials[..currents.Length];
    }

    /// <summary>The resistance between two vertices of one component, to a relative error of the allowance squared.</summary>
    [MethodImpl(Hot)]
    public double Between(int u, int v)
    {
        Span2D<double> currents = NoCurrents(1);
        (currents[u, 0], currents[v, 0]) = (1, -1);
        Solve(1, shares: 1, pair: (u, v));
        return LowerBound(u, v);
    }

    // 2·bᵀx − xᵀLx falls short of the resistance by exactly the energy of the error of x.
    [MethodImpl(Hot)]
    private readonly double LowerBound(int u, int v) => double.MaxNumber(
        (2 * (_potentials[u] - _potentials[v])) - _edges.Energy(_potentials[.._edges.Vertices]), _circuit.LeastResistance(u, v));

    [MethodImpl(Hot)]
    private readonly Span2D<double> NoCurrents(int columns)
    {
        Span<double> currents = _currents[..(_edges.Vertices * columns)];
        for (int first = 0; first < currents.Length; first += Poller.Interval / 8)
        {
            Cancellation.Poll();
            currents.Slice(first, Math.Min(Poller.Interval / 8, currents.Length - first)).Clear();
        }

        return currents.AsSpan2D(_edges.Vertices, columns);
    }

    // The block's squared error may be so many shares of the squared allowance; for a pair, times their resistance.
    [MethodImpl(Hot)]
    private Span2D<double> Solve(int columns, double shares, (int U, int V)? pair = null)
    {
        Span2D<double> currents = _currents.AsSpan2D(_edges.Vertices, columns);
        Span2D<double> x = _potentials.AsSpan2D(_edges.Vertices, columns);
        Solves += columns;
        for (bool again = false; ; again = true)
        {
            SolveResult solve = Factor is null ? Iterate(currents, x, again) : Substitute(currents, x);
            if (!Converged) return x;

            double error = _circuit.Forest.SquaredError(_edges, currents, x, _workspace);
            if (error / (pair is var (u, v) ? LowerBound(u, v) : 1) <= shares * _allowance * _allowance / 4)
            {
                SquaredError += error;
                return x;
            }

            if (solve.Converged && _tolerance > LeastTolerance && double.IsFinite(error))
            {
                _tolerance = Math.Max(Tightening * _tolerance, LeastTolerance);
            }
            else if (Factor is not null || (Factor = _circuit.Direct.AsLastResort(_workspace)) is null)
            {
                StopReason = solve.StopReason == StopReason.IterationLimit ? solve.StopReason : _circuit.Obstacle;
                return x;
            }
        }
    }

    [MethodImpl(Hot)]
    private readonly SolveResult Iterate(Span2D<double> currents, Span2D<double> x, bool again)
    {
        var options = new SolveOptions { MaxIterations = Converged ? null : IterationsOnceFailed, UseStartingGuess = again };
        return _circuit.Solver.Solve(currents, x, _tolerance, options, [], _workspace, Cancellation.Current);
    }

    // The result says that no tighter tolerance would help.
    [MethodImpl(Hot)]
    private readonly SolveResult Substitute(Span2D<double> currents, Span2D<double> x)
    {
        Poller poller = default;
        for (int v = 0; v < x.Height; v++)
        {
            poller.Count(8L * x.Width);
            currents.GetRowSpan(v).CopyTo(x.GetRowSpan(v));
        }

        Factor!.Solve(x, _workspace, Cancellation.Current);
        return default;
    }
}
