namespace FastSketch.Kernels;

/// <summary>
/// Estimates the extreme eigenvalues of <c>uᵀ·u</c> scaled to a unit diagonal, by a few steps of power iteration with u and with
/// its inverse. Both estimates err towards the inside of the spectrum.
/// </summary>
internal readonly unsafe ref struct ScaledFactor<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private const long StartSeed = 0x436F6E64;

    private readonly ReadOnlySpan2D<T> _upper;
    private readonly Span<T> _units, _vector, _image;
    private readonly Workspace _workspace;

    [MethodImpl(Hot)]
    public ScaledFactor(ReadOnlySpan2D<T> upper, Scope scope)
    {
        int order = upper.Height;
        _upper = upper;
        _units = scope.Rent<T>(order);
        _vector = scope.Rent<T>(order);
        _image = scope.Rent<T>(order);
        _workspace = scope.Workspace;

        _units.Clear();
        Poller poller = default;
        for (int i = 0; i < order; i++)
        {
            poller.Count(order);
            ReadOnlySpan<T> row = upper.GetRowSpan(i)[i..];
            Vectors.MultiplyEach(row, row, _image[i..]);
            Vectors.AddScaled(T.One, _image[i..], _units[i..]);
            _units[i] = T.Sqrt(_units[i]);
        }
    }

    /// <summary>The smallest eigenvalue, or 0 if its reciprocal overflows.</summary>
    [MethodImpl(Hot)]
    public double Smallest(int steps)
    {
        double growth = Start();
        for (int step = 0; step < steps; step++)
        {
            Vectors.MultiplyEach(_vector, _units, _vector);
            fixed (T* pin = _upper)
            {
                var column = new MatrixView<T>(_vector.AsColumn());
                TriangularSolve.Run(new(_upper), Triangle.Upper, Transpose.A, column, _workspace);
                TriangularSolve.Run(new(_upper), Triangle.Upper, Transpose.None, column, _workspace);
            }

            Vectors.MultiplyEach(_vector, _units, _vector);
            growth = Normalize();
            if (!double.IsFinite(growth)) return 0;
        }

        return 1 / growth;
    }

    [MethodImpl(Hot)]
    public double Largest(int steps)
    {
        double growth = Start();
        Poller poller = default;
        for (int step = 0; step < steps; step++)
        {
            for (int i = 0; i < _units.Length; i++) _image[i] = _vector[i] / _units[i];
            _vector.Clear();
            for (int i = 0; i < _units.Length; i++)
            {
                poller.Count(_units.Length);
                ReadOnlySpan<T> row = _upper.GetRowSpan(i)[i..];
                Vectors.AddScaled(Vectors.Dot(row, _image[i..]), row, _vector[i..]);
                _vector[i] /= _units[i];
            }

            growth = Normalize();
        }

        return growth;
    }

    [MethodImpl(Hot)]
    private double Start()
    {
        new RandomStream(StartSeed).FillGaussian(_vector);
        return Normalize();
    }

    [MethodImpl(Hot)]
    private double Normalize()
    {
        double length = Vectors.Norm<T>(_vector);
        Vectors.Scale(Precision<T>.Of(1 / length), _vector, _vector);
        return length;
    }
}
