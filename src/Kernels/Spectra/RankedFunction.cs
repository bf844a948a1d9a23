using System.Diagnostics.CodeAnalysis;

namespace FastSketch.Kernels;

/// <summary>
/// The functions of a symmetric matrix that magnify its small eigenvalues, and so must know which of them are zero. They work in
/// <see cref="double"/>, and in each row's own unit where the rows differ much.
/// </summary>
internal static class RankedFunction
{
    // The usual solver can lose the spread of the diagonal as a factor. It may lose this much, while six digits are left.
    private const double HarmlessSpread = 1024, HarmlessError = 1e-6;

    // A scaled matrix with an eigenvalue below this is indefinite in its leading digits, and not by an error in its last ones.
    private const double ClearlyNegative = -0.01;

    // What cancellation leaves in one row is all of about one size: within this factor.
    private const double NoiseSpread = 1024;

    internal enum Kind
    {
        Log,
        Sqrt,
        InverseSqrt,
        PseudoInverse,
        PseudoInverseSqrt,
    }

    [MethodImpl(Hot)]
    public static Conditioning Evaluate<T>(
        ReadOnlySpan2D<T> a, Span2D<T> destination, Kind kind, double rounding,
        Workspace? workspace, CancellationToken cancellationToken)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        MatrixFunctions.RequireShapes(a, destination);
        Conditioning.RequireRounding(rounding);
        using var watch = Cancellation.Watch(cancellationToken);
        using Scope scope = Workspace.Enter(workspace);
        Span2D<double> wide = Equilibration.Widen(a, scope), vectors = scope.RentMatrix<double>(a.Height, a.Height);
        Span<double> units = scope.Rent<double>(a.Height), values = scope.Rent<double>(a.Height);
        double spread = Equilibration.FindUnits(wide, units, scope.Workspace);
        Span<double> zeroUnits = scope.Rent<double>(a.Height);
        units.CopyTo(zeroUnits);
        ZeroEigenvalues zeros = ZeroEigenvalues.Find<T>(wide, zeroUnits, known: 0, rounding, scope.Workspace);
        Conditioning conditioning = zeros.Conditioning;

        // Rows that cancelled, as in a conditional covariance, hold the rounding of the others and have no unit.
        bool hasCancelled = false;
        if (conditioning.NegativeEigenvalues > 0 && kind is Kind.Sqrt or Kind.PseudoInverseSqrt)
        {
            double unit = Vectors.MaxAbs<double>(units), known = EntryNoise.IsOfFloats(rounding) ? rounding : 0;
            double noise = Math.Max(Semidefinite.RoundingTolerance<T>(a.Height), 8 * known) * unit * unit;
            if (zeros.Smallest > ClearlyNegative || ShowsCancellation(wide, noise))
            {
                Span<double> common = scope.Rent<double>(a.Height);
                common.Fill(unit);
                Conditioning unscaled = ZeroEigenvalues.Find<T>(wide, common, known, suspected: 0, scope.Workspace).Conditioning;
                hasCancelled = unscaled.NegativeEigenvalues == 0;
                if (hasCancelled) (conditioning, spread) = (unscaled, 1);
            }
        }

        double loss = spread * Precision<double>.Epsilon;
        bool isGraded = loss > HarmlessSpread * Precision<T>.Widen(Precision<T>.Epsilon)
            || (spread > 2 && loss * conditioning.Condition > HarmlessError);
        if (isGraded) GradedEigen.Decompose(wide, units, Precision<double>.Epsilon, values, vectors, [], scope.Workspace);
        else SymmetricEigen.Decompose(wide, values, vectors, scope.Workspace, cancellationToken);
        foreach (double value in values)
        {
            if (!T.IsFinite(Precision<T>.Of(value))) MatrixFunctions.ThrowBeyondRange<T>();
        }

        int cleared = kind == Kind.Sqrt ? zeros.Certain : conditioning.Nullity;
        if (hasCancelled) ClearCancelled(values[..conditioning.Nullity], keepsLarger: kind == Kind.Sqrt);
        else ClearZeros(values, vectors, zeroUnits, conditioning.NegativeEigenvalues, cleared, scope);
        RequireDomain(kind, values, conditioning);
        foreach (ref double value in values) value = Image<T>(kind, value);
        SymmetricEigen.Compose<double>(values, vectors, wide, scope.Workspace);
        for (int i = 0; i < a.Height; i++)
        {
            ReadOnlySpan<double> source = wide.GetRowSpan(i);
            Span<T> row = destination.GetRowSpan(i);
            if (i % 64 == 0) Cancellation.Poll();
            for (int j = 0; j < row.Length; j++) row[j] = Precision<T>.Of(source[j]);
        }

        return conditioning;
    }

    // The signs of it are a variance that is gone, or a row that is noise throughout, even where it meets a row that is not.
    [MethodImpl(Hot)]
    private static bool ShowsCancellation(ReadOnlySpan2D<double> a, double noise)
    {
        Poller poller = default;
        for (int i = 0; i < a.Height; i++)
        {
            poller.Count(a.Height);
            ReadOnlySpan<double> row = a.GetRowSpan(i);
            double largest = Vectors.MaxAbs(row);
            if (row[i] <= 0 && largest > 0) return true;
            if (largest > noise || largest > NoiseSpread * row[i]) continue;
            for (int j = 0; j < row.Length; j++)
            {
                if (row[j] != 0 && a[j, j] > noise) return true;
            }
        }

        return false;
    }

    // The most negative eigenvalue shows the size of the noise, and one that is several times larger may be real.
    [MethodImpl(Hot)]
    private static void ClearCancelled(Span<double> zeros, bool keepsLarger)
    {
        double noise = keepsLarger && !zeros.IsEmpty ? -4 * zeros[0] : double.PositiveInfinity;
        foreach (ref double value in zeros)
        {
            if (value <= noise) value = 0;
        }
    }

    // The zeros are the eigenvalues that are smallest in the units of their own vectors, which need not be the smallest.
    [MethodImpl(Hot)]
    private static void ClearZeros(
        Span<double> values, ReadOnlySpan2D<double> vectors, ReadOnlySpan<double> units, int first, int count, Scope scope)
    {
        Span<double> shares = scope.Rent<double>(values.Length);
        Span<int> order = scope.Rent<int>(values.Length);
        if (count == 0) return;
        shares.Clear();
        Poller poller = default;
        for (int i = 0; i < values.Length; i++)
        {
            poller.Count(values.Length);
            ReadOnlySpan<double> row = vectors.GetRowSpan(i);
            for (int k = 0; k < row.Length; k++) shares[k] += row[k] * units[i] * (row[k] * units[i]);
        }

        for (int k = 0; k < values.Length; k++) (order[k], shares[k]) = (k, values[k] / shares[k]);
        shares.Sort(order);
        foreach (int k in order.Slice(first, count)) values[k] = 0;
    }

    [MethodImpl(Hot)]
    private static void RequireDomain(Kind kind, ReadOnlySpan<double> values, Conditioning conditioning)
    {
        if (kind == Kind.PseudoInverse) return;
        bool needsDefinite = kind is Kind.Log or Kind.InverseSqrt;
        foreach (double value in values)
        {
            if (value < 0) Refuse($"a has the eigenvalue {value:G6}, but {kind} needs a positive {Need(needsDefinite)} matrix.");
        }

        if (!needsDefinite || !values.Contains(0)) return;
        string rank = $"its rank is {conditioning.Rank} of {values.Length}";
        string wayOut = kind == Kind.InverseSqrt ? $" {Kind.PseudoInverseSqrt} leaves the null space out." : "";
        Refuse($"a has the eigenvalue 0 to within rounding: {rank}, but {kind} needs a positive definite matrix.{wayOut}");

        static string Need(bool definite) => definite ? "definite" : "semidefinite";
    }

    [MethodImpl(Hot)]
    private static double Image<T>(Kind kind, double value)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        double image = value == 0 ? 0 : kind switch
        {
            Kind.Log => Math.Log(value),
            Kind.Sqrt => Math.Sqrt(value),
            Kind.PseudoInverse => 1 / value,
            _ => 1 / Math.Sqrt(value),
        };
        if (!T.IsFinite(Precision<T>.Of(image))) Refuse($"a has the eigenvalue {value:G6}, where {kind} overflows.");
        return image;
    }

    [DoesNotReturn]
    private static void Refuse(FormattableString message, string name = "a") =>
        throw new ArgumentException(FormattableString.Invariant(message), name);
}
