using System.CommandLine.Invocation;
using System.Runtime.InteropServices;
using System.Text.RegularExpressions;

namespace FastSketch.Cli;

/// <summary>
/// Runs a command line, and turns each way that it can end into an exit code and at most one line of complaint.
/// </summary>
internal static partial class Runner
{
    private const int Done = 0, Missed = 1, Refused = 2, Signalled = 128;

    public static int Run(ParseResult parsed)
    {
        if (parsed.Action is HelpWithExample || (parsed.Errors.Count == 0 && parsed.CommandResult.Command is not ToolCommand))
            return parsed.Invoke();
        if (Mistake(parsed) is { } mistake) return Refuse($"{mistake} See '{PathOf(parsed.CommandResult.Command)} --help'.");

        using var cancellation = new CancellationTokenSource();
        using var unwound = new ManualResetEventSlim();
        using var progress = new Progress();
        using var job = new Job(parsed, progress, cancellation.Token);
        using var interrupt = PosixSignalRegistration.Create(PosixSignal.SIGINT, _ => Stop(2));
        using var terminate = PosixSignalRegistration.Create(PosixSignal.SIGTERM, _ => Stop(15));
        try
        {
            ((ToolCommand)parsed.CommandResult.Command).Run(job);
            job.Destinations.Commit(job.Report);
            progress.Dispose();
            if (job.Has(Common.Json)) job.Report.PrintJson();
            else job.Report.Print(job.Destinations.UseStandardOutput ? Console.Error : Console.Out);
            return job.Report.Missed ? Missed : Done;
        }
        catch (Exception) when (cancellation.IsCancellationRequested)
        {
            unwound.Set();
            Thread.Sleep(Timeout.Infinite); // Stop is about to end the process.
            throw;
        }
        catch (Exception error)
        {
            progress.Dispose();
            return Refuse(Explain(error, job));
        }

        // The work may be waiting for input or be inside one long product, so it gets only a moment to leave its files.
        void Stop(int signal)
        {
            cancellation.Cancel();
            unwound.Wait(TimeSpan.FromMilliseconds(150), CancellationToken.None);
            progress.Dispose();
            job.Destinations.Dispose();
            Environment.Exit(Signalled + signal);
        }
    }

    /// <summary>
    /// A message of the library in the tool's words: options by their flags, and without the name of a parameter.
    /// </summary>
    public static string Reword(string message) =>
        ReadOption().Replace(ParameterSuffix().Replace(message, ""), option => "--" + Flags.Kebab(option.Groups[1].Value));

    private static string? Mistake(ParseResult parsed)
    {
        // An unknown option would otherwise be taken for a file's name.
        IEnumerable<string> arguments = parsed.CommandResult.Command.Arguments
            .SelectMany(argument => parsed.GetResult(argument)?.Tokens ?? []).Select(token => token.Value);
        if (arguments.Concat(parsed.UnmatchedTokens).FirstOrDefault(word => word is ['-', _, ..]) is { } option)
            return $"There is no option '{option}'.";
        if (parsed.UnmatchedTokens is [string word, ..])
            return parsed.CommandResult.Command is ToolCommand
                ? $"'{word}' is one argument too many."
                : $"There is no command '{word}'.";
        return parsed.Action is ParseErrorAction ? parsed.Errors[0].Message : null;
    }

    private static string PathOf(Command command) =>
        command.Parents.OfType<Command>().FirstOrDefault() is { } parent ? $"{PathOf(parent)} {command.Name}" : command.Name;

    private static string Explain(Exception error, Job job) => error switch
    {
        InsufficientMemoryException or OutOfMemoryException =>
            $"The job is too large for this machine's memory{(job.HasWorkers ? "; fewer --threads need less" : "")}.",
        UsageException or DataFileException or ArgumentException or IOException or UnauthorizedAccessException =>
            Reword(error.Message),
        _ => $"Internal error ({error.GetType().Name}): {error.Message}",
    };

    private static int Refuse(string message)
    {
        Console.Error.WriteLine($"fastsketch: {Show.Harmless(message.ReplaceLineEndings(" "))}");
        return Refused;
    }

    [GeneratedRegex(@"ReadOptions\.(\w+)")]
    private static partial Regex ReadOption();

    [GeneratedRegex(@" \(Parameter '.*", RegexOptions.Singleline)]
    private static partial Regex ParameterSuffix();
}
