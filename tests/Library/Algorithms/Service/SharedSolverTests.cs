using FastSketch.Algorithms;
using FastSketch.Sparse;
using static FastSketch.Tests.Support.GraphFamilies;

namespace FastSketch.Tests.Algorithms;

/// <summary>Solvers and preconditioners that are replaced or disposed under load.</summary>
[Large]
public sealed class SharedSolverTests
{
    private const int Order = 900;

    // Different patterns, and for the second a direct factor.
    private static readonly CsrMatrix<double>[] Matrices =
    [
        Permutations(Order, 4, seed: 1).Laplacian<double>().Shifted(0.1),
        Poisson<double>(30, 30).Map((i, j, value) => value * (1 + (i % 3)) * (1 + (j % 3))),
    ];

    private static readonly double[] Rhs = Reference.RandomVector<double>(Order, seed: 1);

    [Fact]
    public void A_solve_sees_the_old_factor_or_the_new_one()
    {
        using var solver = new LaplacianSolver<double>(Matrices[0]);
        Races.ReadsAreWhole(state => solver.Refactor(Matrices[state]), () => Answer(x => solver.Solve(Rhs, x)));
        Races.ReadsAreWhole(state => solver.Refactor(Matrices[state]), () => Answer(x => solver.Factor.Multiply(Rhs, x)));
    }

    [Fact]
    public void An_iteration_keeps_one_preconditioner_from_first_to_last()
    {
        var jacobi = new JacobiPreconditioner<double>(Matrices[0]);
        Races.ReadsAreWhole(
            state => jacobi.Refill(Matrices[state]), () => Answer(x => ConjugateGradients.Solve(Matrices[0], jacobi, Rhs, x)));
    }

    [Fact]
    public void New_calls_wait_for_a_writer_of_the_second_object_that_they_read()
    {
        CsrMatrix<double> matrix = Matrices[0].Transpose();
        using var solver = new LaplacianSolver<double>(matrix);
        double[] x = new double[Order];
        AssertWaits(matrix.Guard, token => solver.Solve(Rhs, x, cancellationToken: token));
        AssertWaits(matrix.Guard, token => Guard.Read(new Guard("other"), matrix.Guard, token).Dispose());
        AssertWaits(
            ((IGuarded)solver.Factor).Guard,
            token => ConjugateGradients.Solve(matrix, solver.Factor, Rhs, x, cancellationToken: token));

        // While this thread reads, a writer waits. A call that does not go past it can only end by being cancelled.
        static void AssertWaits(Guard guard, Action<CancellationToken> call)
        {
            var writer = new Thread(() => guard.Write().Dispose());
            using (guard.Read())
            {
                writer.Start();
                Races.Run(() => Record.Exception(() => guard.Read(new CancellationToken(canceled: true)).Dispose()) is null);
                using var soon = new CancellationTokenSource(millisecondsDelay: 200);
                Races.Run(() => Assert.Throws<OperationCanceledException>(() => call(soon.Token)) is null);
            }

            writer.Join();
        }
    }

    [Fact]
    public void Disposing_under_load_gives_the_answer_or_an_exception_and_harms_no_other_solver()
    {
        for (int round = 0; round < 100; round++)
        {
            CsrMatrix<double> matrix = Matrices[round % 2];
            var solver = new LaplacianSolver<double>(matrix);
            double[] expected = Answer(x => solver.Solve(Rhs, x));
            Races.Run(Read, Read, Dispose, Dispose);

            bool Read()
            {
                Exception refusal = Record.Exception(() => Assert.Equal(expected, Answer(x => solver.Solve(Rhs, x))));
                if (refusal is not null) Assert.IsType<ObjectDisposedException>(refusal);
                return refusal is null;
            }

            // The successors take the memory that was returned. Returned twice, it would be in both.
            bool Dispose()
            {
                solver.Dispose();
                using LaplacianSolver<double> successor = new(matrix), other = new(Matrices[1 - (round % 2)]);
                Assert.Equal(expected, Answer(x => successor.Solve(Rhs, x)));
                return false;
            }
        }
    }

    private static double[] Answer(Action<double[]> solve)
    {
        double[] x = new double[Order];
        solve(x);
        return x;
    }
}
