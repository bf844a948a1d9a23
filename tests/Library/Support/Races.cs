using System.Runtime.ExceptionServices;

namespace FastSketch.Tests.Support;

/// <summary>Runs steps against each other on threads of their own.</summary>
internal static class Races
{
    /// <summary>Repeats each step until it returns false. The first exception stops all of them, and is thrown here.</summary>
    public static void Run(params Func<bool>[] steps)
    {
        Exception? failure = null;
        Thread[] threads = [.. steps.Select(step => new Thread(() => Repeat(step)))];
        foreach (Thread thread in threads) thread.Start();
        foreach (Thread thread in threads) thread.Join();
        if (failure is not null) ExceptionDispatchInfo.Throw(failure);

        void Repeat(Func<bool> step)
        {
            Exception? thrown = Record.Exception(() =>
            {
                while (Volatile.Read(ref failure) is null && step()) continue;
            });
            if (thrown is not null) Interlocked.CompareExchange(ref failure, thrown, null);
        }
    }

    /// <summary>While an object is switched between two states, every read gives the bits of one or of the other.</summary>
    public static void ReadsAreWhole(Action<int> switchTo, Func<double[]> read, int reads = 150)
    {
        var answers = new double[2][];
        for (int state = 0; state < 2; state++)
        {
            switchTo(state);
            answers[state] = read();
        }

        Assert.NotEqual(answers[0], answers[1]);
        int switches = 0, done = 0;
        Run(Switch, Read, Read);

        bool IsRunning() => Volatile.Read(ref done) < reads || Volatile.Read(ref switches) < 20;

        bool Switch()
        {
            switchTo(Interlocked.Increment(ref switches) % 2);
            Thread.Sleep(switches % 2);
            return IsRunning();
        }

        bool Read()
        {
            double[] answer = read();
            Assert.True(answer.SequenceEqual(answers[0]) || answer.SequenceEqual(answers[1]), "A read mixed two states.");
            Interlocked.Increment(ref done);
            return IsRunning();
        }
    }
}
