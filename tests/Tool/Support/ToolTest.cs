using System.Diagnostics;
using System.Text;
using System.Text.Json;

namespace FastSketch.Tests.Support;

/// <summary>How a process ended.</summary>
public sealed record Outcome(int Exit, string Output, string Error);

/// <summary>A test that runs the built tool as a process, in an empty folder of its own.</summary>
public abstract class ToolTest : IDisposable
{
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(2);

    protected static string Tool { get; } =
        Path.Combine(AppContext.BaseDirectory, OperatingSystem.IsWindows() ? "FastSketch.Cli.exe" : "FastSketch.Cli");

    protected string Folder { get; } = Directory.CreateTempSubdirectory("fastsketch").FullName;

    protected Dictionary<string, string> Variables { get; } = [];

    protected IEnumerable<string> FilesLeft => Directory.GetFiles(Folder).Select(Path.GetFileName).Order(StringComparer.Ordinal);

    public void Dispose()
    {
        Directory.Delete(Folder, recursive: true);
        GC.SuppressFinalize(this);
    }

    protected string PathOf(string name) => Path.Combine(Folder, name);

    protected void Create(string name, string text) => File.WriteAllText(PathOf(name), text);

    /// <summary>
    /// Runs a command line whose words are split at spaces. A word that begins with data/ is a file of the test data.
    /// </summary>
    protected Outcome Run(string line, string input = "") => Finish(Start(Tool, Words(line)), input);

    /// <summary>The summary of a run that must succeed in silence.</summary>
    protected string Text(string line, string input = "")
    {
        Outcome outcome = Run(line, input);
        Assert.Equal((0, ""), (outcome.Exit, outcome.Error));
        return outcome.Output;
    }

    protected JsonElement Json(string line, string input = "") => JsonElement.Parse(Text(line + " --json", input));

    /// <summary>Runs a script of the folder Python in the test's folder; it fails by an assertion of its own.</summary>
    protected void Python(string script, params string[] arguments)
    {
        string python = Environment.GetEnvironmentVariable("PYTHON") ?? "/usr/bin/python3";

        // On macOS the file may be a stub that only offers to install Python.
        if (!File.Exists(python) || Finish(Start(python, ["-c", "import scipy"])).Exit != 0)
        {
            string reason = $"{python} with NumPy and SciPy is missing.";
            if (Environment.GetEnvironmentVariable("FASTSKETCH_REQUIRE_DATA") == "1") Assert.Fail(reason);
            Assert.Skip(reason);
        }

        Outcome outcome = Finish(Start(python, [Path.Combine(AppContext.BaseDirectory, "Python", script), .. arguments]));
        Assert.True(outcome.Exit == 0, outcome.Error);
    }

    protected Process Start(string program, IEnumerable<string> arguments)
    {
        var start = new ProcessStartInfo(program, arguments)
        {
            WorkingDirectory = Folder,
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
            StandardOutputEncoding = Encoding.UTF8,
            StandardErrorEncoding = Encoding.UTF8,
        };
        foreach ((string name, string value) in Variables) start.Environment[name] = value;
        return Process.Start(start);
    }

    /// <summary>Waits for a process, after giving it an input; with none, its standard input stays open.</summary>
    protected static Outcome Finish(Process process, string input = "")
    {
        using (process)
        {
            (Task<string> output, Task<string> error) =
                (process.StandardOutput.ReadToEndAsync(), process.StandardError.ReadToEndAsync());
            if (input is not null)
            {
                process.StandardInput.BaseStream.Write(Encoding.UTF8.GetBytes(input));
                process.StandardInput.Close();
            }

            if (process.WaitForExit(Patience)) return new Outcome(process.ExitCode, output.Result, error.Result);
            process.Kill();
            throw new TimeoutException("The process did not end.");
        }
    }

    private static IEnumerable<string> Words(string line) => line.Split(' ', StringSplitOptions.RemoveEmptyEntries)
        .Select(word => word.StartsWith("data/", StringComparison.Ordinal) ? SharedData.PathOf(word["data/".Length..]) : word);
}

internal static class JsonFields
{
    public static double Number(this JsonElement json, string name) => json.GetProperty(name).GetDouble();

    public static double[] Numbers(this JsonElement json, string name) =>
        [.. json.GetProperty(name).EnumerateArray().Select(item => item.GetDouble())];
}
