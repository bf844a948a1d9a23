namespace FastSketch.Algorithms;

/// <summary>
/// The moments of the terms' differences from the first term, for as long as all lie near it. The variance of such terms is
/// lost in E XXᵀ − (E X)(E X)ᵀ, but their differences have the same variance and keep it.
/// </summary>
/// <remarks>Most sets of terms are not like that, and show it by their second. From then on this costs nothing.</remarks>
internal sealed class NearTerms(int rows, int columns)
{
    // Terms that differ by more than this share of their size lose only a few digits to the plain formula.
    private const double Nearness = 0.01;

    // The first term: dense, or Size·uvᵀ with unit vectors.
    private readonly double[,] _dense = new double[rows, columns];
    private readonly double[] _u = new double[rows], _v = new double[columns];
    private Kind _kind;

    private enum Kind
    {
        Empty,
        Dense,
        RankOne,
        Abandoned,
    }

    public Moments Differences { [MethodImpl(Inline)] get; } = new(rows, columns);

    /// <summary>The Frobenius norm of the first term.</summary>
    public double Size { [MethodImpl(Inline)] get; [MethodImpl(Inline)] private set; }

    /// <summary>Whether <see cref="Differences"/> covers every term.</summary>
    public bool HoldsAll { [MethodImpl(Inline)] get => _kind is Kind.Dense or Kind.RankOne; }

    public void Clear()
    {
        if (_kind != Kind.Empty) Differences.Clear();
        _kind = Kind.Empty;
    }

    [MethodImpl(Inline)]
    public void Abandon() => _kind = Kind.Abandoned;

    [MethodImpl(Hot)]
    public void Add(ReadOnlySpan2D<double> x, double probability, Workspace workspace)
    {
        if (probability == 0) return;
        if (_kind == Kind.Empty)
        {
            x.CopyTo(_dense);
            (_kind, Size) = (Kind.Dense, Norms.Frobenius(x));
        }
        else if (_kind == Kind.Dense)
        {
            using Scope scope = Workspace.Enter(workspace);
            Span2D<double> difference = SmallMatrix.Widen(x, scope);
            SmallMatrix.Combine<double>(-1, _dense, 1, difference);
            if (Norms.Frobenius(difference) <= Nearness * Size) Differences.Add(difference, probability, probability, workspace);
            else Abandon();
        }
        else
        {
            Abandon();
        }
    }

    /// <summary>Adds the terms uvᵀ for the rows of two matrices.</summary>
    [MethodImpl(Hot)]
    public void Add(ReadOnlySpan2D<double> u, ReadOnlySpan2D<double> v, ReadOnlySpan<double> probabilities, Workspace workspace)
    {
        int first = probabilities.IndexOfAnyExcept(0);
        if (first < 0) return;
        if (_kind == Kind.Empty)
            (_kind, Size) = (Kind.RankOne, Normalize(u.GetRowSpan(first), _u) * Normalize(v.GetRowSpan(first), _v));
        bool isNear = _kind == Kind.RankOne
            && AddSide(u, v, _u, _v, probabilities, Differences.Left, Differences.First, workspace)
            && AddSide(v, u, _v, _u, probabilities, Differences.Right, default, workspace);
        if (!isNear) Abandon();
    }

    [MethodImpl(Hot)]
    private static double Normalize(ReadOnlySpan<double> vector, Span<double> unit)
    {
        double norm = Vectors.Norm(vector);
        Vectors.Scale(double.IsNormal(norm) ? 1 / norm : 0, vector, unit);
        return norm;
    }

    // With v = α·v₀ + β·w for a unit w across v₀, the difference is (α·u − Size·u₀)·v₀ᵀ + β·u·wᵀ: two terms of rank one, both
    // small, whose right vectors are orthonormal. Returns false if it is not small.
    [MethodImpl(Hot)]
    private bool AddSide(
        ReadOnlySpan2D<double> u, ReadOnlySpan2D<double> v, ReadOnlySpan<double> u0, ReadOnlySpan<double> v0,
        ReadOnlySpan<double> probabilities, Span2D<double> second, Span2D<double> first, Workspace workspace)
    {
        using Scope scope = Workspace.Enter(workspace);
        Span2D<double> lefts = scope.RentMatrix<double>(2 * u.Height, u.Width);
        Span2D<double> rights = scope.RentMatrix<double>(2 * u.Height, v.Width);
        for (int k = 0; k < u.Height; k++)
        {
            Span<double> along = lefts.GetRowSpan(2 * k), across = lefts.GetRowSpan((2 * k) + 1);
            Span<double> w = rights.GetRowSpan((2 * k) + 1);
            double alpha = Vectors.Dot(v.GetRowSpan(k), v0), root = Math.Sqrt(probabilities[k]);
            v.GetRowSpan(k).CopyTo(w);
            Vectors.AddScaled(-alpha, v0, w);
            Vectors.Scale(root * Normalize(w, w), u.GetRowSpan(k), across);
            Vectors.Scale(root * alpha, u.GetRowSpan(k), along);
            Vectors.AddScaled(-root * Size, u0, along);
            double distance = double.Hypot(Vectors.Norm<double>(along), Vectors.Norm<double>(across));
            if (!(distance <= root * Nearness * Size)) return false;
            Vectors.Scale(root, v0, rights.GetRowSpan(2 * k));
            Vectors.Scale(root, w, w);
        }

        Dense.AddGram<double>(1, lefts, 1, second, workspace);
        if (!first.IsEmpty) Dense.MultiplyAdd(1, lefts, rights, 1, first, Transpose.A, workspace);
        return true;
    }
}
