using System.Runtime.InteropServices;
using Entry = FastSketch.Kernels.ScalarVector<double>;

namespace FastSketch.Sparse;

/// <summary>The exact factor of a symmetric matrix that may be singular, with the null vectors that factoring reveals.</summary>
/// <remarks>
/// A pivot that vanishes gets a spring. If the matrix is singular there, a load on the spring moves a null vector and nothing
/// else. Any other spring makes the factor that of a matrix which differs by rank one, and costs an iteration.
/// </remarks>
internal sealed class RevealingFactor<T> : IDisposable
    where T : unmanaged, IFloatingPointIeee754<T>
{
    // A solid has six rigid motions; a component with far more null vectors than that is left to the iteration.
    private const int MaxLayers = 32;

    // The pivot that a null vector leaves is rounding, grown by the vector's length.
    private static double WeakPivot { [MethodImpl(Inline)] get => Precision<T>.IsDouble ? 1e-9 : 1e-3; }

    // The energy of a null vector, as a share of its terms: the rounding of the entries, or else that of the solve.
    private const double DoubleNullEnergy = 4e-15, SingleNullEnergy = 6e-8;

    private double _nullEnergy;

    public SupernodalFactor Factor { [MethodImpl(Inline)] get; } = new();

    /// <summary>The null vectors other than constants. They are orthogonal to those.</summary>
    public NullModes Modes { [MethodImpl(Inline)] get; } = new();

    /// <summary>Whether every spring grounds a null vector, so that one solve gives the answer.</summary>
    public bool IsExact { [MethodImpl(Inline)] get; [MethodImpl(Inline)] private set; }

    /// <summary>Factors a matrix, unless that takes more than so many operations or half the memory.</summary>
    [MethodImpl(Hot)]
    public bool TryFactor(
        in NearbyMatrix<T> matrix, in FullSurvey<T> survey, NullSpace constants, double maxFlops, Workspace workspace)
    {
        CancellationToken token = Cancellation.Current;
        if (!Factor.TryAnalyze(matrix.Matrix, maxFlops, workspace, token)) return false;
        if (double.IsFinite(maxFlops) && Factor.Bytes > ScratchBudget.MemoryLimit / 2) return false;

        using Scope scope = Workspace.Enter(workspace);
        Span<double> diagonal = scope.Rent<double>(matrix.Diagonal.Length);
        GroundFloatingComponents(matrix, survey, diagonal, workspace);

        // If rounding has spoilt the constant null vectors, it has spoilt any others as much.
        double rounding = survey.Summary.RoundedComponents > 0 ? survey.Summary.Rounding : 0;
        Factor.Factor(matrix.Matrix, diagonal, Math.Clamp(1e4 * rounding, WeakPivot, 0.01), workspace, token);
        _nullEnergy = Precision<T>.IsDouble || survey.Kind == MatrixKind.Exact ? DoubleNullEnergy : SingleNullEnergy;
        Modes.Clear(survey.Labels, survey.Grounds.Length);
        int modes = FindModes(matrix, constants, rounding, workspace);

        // The matrix is merely ill-conditioned. Small pivots do no harm where all are positive, and otherwise they may make
        // entries grow as far as refinement can mend.
        double least = Factor.NegativePivots == 0 ? Precision<double>.Epsilon : 1e-13;
        if (modes == 0 && !Factor.Springs.IsEmpty) Factor.Factor(matrix.Matrix, diagonal, least, workspace, token);
        IsExact = modes == Factor.Springs.Length;
        return true;
    }

    /// <summary>Solves in place for each lane of a panel.</summary>
    [MethodImpl(Hot)]
    public void Solve<V>(Span<V> x, Workspace workspace)
        where V : unmanaged, IVector<V, double> =>
        Factor.Solve(MemoryMarshal.Cast<V, double>(x).AsSpan2D(x.Length, V.Count), workspace, Cancellation.Current);

    public void Dispose()
    {
        Factor.Dispose();
        Modes.Dispose();
    }

    // Ties the heaviest row of each to the ground, as rounding would leave its last pivot in doubt.
    [MethodImpl(Hot)]
    private static void GroundFloatingComponents(
        in NearbyMatrix<T> matrix, in FullSurvey<T> survey, Span<double> diagonal, Workspace workspace)
    {
        using Scope scope = Workspace.Enter(workspace);
        Span<int> heaviest = scope.Rent<int>(survey.Grounds.Length);
        heaviest.Fill(-1);
        matrix.Diagonal.CopyTo(diagonal);
        for (int row = 0; row < diagonal.Length; row++)
        {
            ref int best = ref heaviest[survey.Labels[row]];
            if (survey.Floats(row) && (best < 0 || Math.Abs(diagonal[row]) > Math.Abs(diagonal[best]))) best = row;
        }

        foreach (int row in heaviest)
        {
            if (row >= 0) diagonal[row] += diagonal[row] == 0 ? 1 : Math.Abs(diagonal[row]);
        }
    }

    // Loads one spring of every component at a time. Returns the number of null vectors.
    [MethodImpl(Hot)]
    private int FindModes(in NearbyMatrix<T> matrix, NullSpace constants, double rounding, Workspace workspace)
    {
        ReadOnlySpan<(int Row, double Stiffness)> springs = Factor.Springs;
        if (springs.IsEmpty) return 0;
        using Scope scope = Workspace.Enter(workspace);
        Span<Entry> panel = scope.Rent<Entry>(Factor.Rows);
        Span<double> motion = MemoryMarshal.Cast<Entry, double>(panel);
        Span<int> loaded = scope.Rent<int>(Modes.Components);
        int count = 0;
        for (int layer = 0; layer < MaxLayers && Load(layer, motion, loaded); layer++)
        {
            Solve(panel, workspace);
            int found = KeepNullVectors(matrix, motion, loaded, rounding, workspace);
            if (found == 0) continue;

            // The second time removes what cancellation left of the first.
            for (int pass = 0; pass < 2; pass++)
            {
                constants.Remove(panel, workspace);
                Modes.Remove(panel, Entry.Equal(Entry.Zero, Entry.Zero), workspace);
            }

            Modes.Add(motion, workspace);
            count += found;
        }

        return count;
    }

    // Pulls on each component's spring of the given rank, and notes its row, or a negative number where there is none.
    [MethodImpl(Hot)]
    private bool Load(int rank, Span<double> load, Span<int> loaded)
    {
        load.Clear();
        loaded.Fill(-rank - 1);
        bool any = false;
        foreach ((int row, double stiffness) in Factor.Springs)
        {
            ref int state = ref loaded[Modes.Labels[row]];
            if (state < 0 && ++state == 0) (state, load[row], any) = (row, stiffness, true);
        }

        return any;
    }

    // Clears the motion of each component in which it takes more than a rounding error of energy, and counts the others.
    [MethodImpl(Hot)]
    private int KeepNullVectors(
        in NearbyMatrix<T> matrix, Span<double> motion, Span<int> loaded, double rounding, Workspace workspace)
    {
        // The errors of many entries average out; this allows for thirty times their mean.
        rounding *= Math.Min(1, 30 / Math.Sqrt(matrix.Matrix.NonZeros));
        using Scope scope = Workspace.Enter(workspace);
        Span<double> margins = scope.Rent<double>(Modes.Components);
        margins.Clear();
        ReadOnlySpan<int> labels = Modes.Labels;
        Poller poller = default;
        for (int row = 0; row < motion.Length; row++)
        {
            ReadOnlySpan<int> columns = matrix.Matrix.ColumnsOf(row);
            ReadOnlySpan<T> values = matrix.Matrix.ValuesOf(row);
            (double force, double terms, double strain) = (0, 0, 0);
            for (int i = 0; i < columns.Length; i++)
            {
                double term = (columns[i] == row ? matrix.Diagonal[row] : Precision<T>.Widen(values[i])) * motion[columns[i]];
                (force, terms) = (force + term, terms + Math.Abs(term));
                double stretch = motion[columns[i]] - motion[row];
                strain += Math.Abs(Precision<T>.Widen(values[i])) * stretch * stretch;
            }

            double allowed = (_nullEnergy * terms * Math.Abs(motion[row])) + (0.5 * rounding * strain);
            margins[labels[row]] += allowed - Math.Abs(force * motion[row]);
            poller.Count(columns.Length);
        }

        int count = 0;
        for (int component = 0; component < loaded.Length; component++)
        {
            // The spring bears the whole load only if the matrix bears none.
            bool isNull = loaded[component] >= 0 && margins[component] >= 0 && Math.Abs(motion[loaded[component]] - 1) < 0.01;
            (loaded[component], count) = isNull ? (loaded[component], count + 1) : (-1, count);
        }

        for (int row = 0; row < motion.Length; row++) motion[row] = loaded[labels[row]] < 0 ? 0 : motion[row];
        return count;
    }
}
