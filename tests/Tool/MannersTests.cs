using System.Diagnostics;
using System.Text.Json;
using System.Xml.Linq;

namespace FastSketch.Tests.Tool;

/// <summary>Exit codes, messages, files and terminals.</summary>
public class MannersTests : ToolTest
{
    private const string Banner = "%%MatrixMarket matrix coordinate real general\n";

    [Theory]
    [InlineData("transmogrify", "", "no command 'transmogrify'")]
    [InlineData("info --verbose", "", "no option '--verbose'")]
    [InlineData("solve", "", "fastsketch solve --help")]
    [InlineData("solve nothing.mtx", "", "no file 'nothing.mtx'")]
    [InlineData("multiply demo:table --error 0,05", "", "--error is '0,05'")]
    [InlineData("multiply demo:table --exact --samples 5", "", "cannot be used together")]
    [InlineData("multiply demo:table demo:points", "", "5000 × 40 and B is 400 × 5")]
    [InlineData("multiply demo:table -o c.xlsx", "", "must end in")]
    [InlineData("multiply demo:table -o missing/c.csv", "", "does not exist")]
    [InlineData("multiply -", "x,kind\n1,cat\n", "'cat' is not a number; correct it, or choose columns with --columns")]
    [InlineData("multiply -", "1 2\n3 nan\n", "row 2, column 2 is NaN")]
    [InlineData("multiply - --exact", Banner + "1 3000000 1\n1 1 1\n", "3000000 × 3000000 and needs")]
    [InlineData("info -", Banner + "2000000000 1 0\n", "raise --max-dimension")]
    [InlineData("solve -", "0 2\n2 0\n", "adjacency matrix of a graph, add --graph")]
    [InlineData("solve -", "1 2\n2 3\n3 1\n", "edges of a graph, add --graph")]
    [InlineData("solve -", "2 -1\n-1 0\n", "row 2 has entries and a zero on the diagonal.")]
    [InlineData("check -", "1 2\n3 4\n", "Nothing is left to chance")]
    [InlineData("eigen -", "1 2\n3 4\n", "must be symmetric")]
    [InlineData("dense - --function cholesky", "1 2\n2 1\n", "the pivot of row 2 is -3")]
    [InlineData("dense - --function log", "1 2\n2 1\n", "eigenvalue")]
    [InlineData("bound hoeffding --deviation 1", "", "needs --squared-ranges")]
    [InlineData("bound hoeffding --squared-ranges -1", "", "--squared-ranges is -1")]
    public void A_mistake_gives_one_line_and_exit_2(string line, string input, string expected)
    {
        Outcome outcome = Run(line, input);
        Assert.Equal((2, ""), (outcome.Exit, outcome.Output));
        Assert.Contains(expected, Assert.Single(outcome.Error.TrimEnd().Split('\n')), StringComparison.Ordinal);
        Assert.Empty(FilesLeft);
    }

    [Fact]
    public void Running_out_of_memory_gives_one_line_too()
    {
        Variables["DOTNET_GCHeapHardLimit"] = "0x4000000";
        Outcome outcome = Run("info -", Banner + "200000000 1 0\n");
        Assert.Equal((2, "fastsketch: The job is too large for this machine's memory."), (outcome.Exit, outcome.Error.TrimEnd()));
    }

    [Fact]
    public void A_run_that_fails_or_misses_leaves_an_existing_file_as_it_was()
    {
        Create("x.csv", "old");
        Assert.Equal(2, Run("solve - -o x.csv", "1 2\n3 4\n").Exit);
        Outcome missed = Run("solve demo:grid --max-iterations 2 -o x.csv --json");
        Assert.Equal(1, missed.Exit);
        Assert.False(JsonElement.Parse(missed.Output).GetProperty("converged").GetBoolean());
        Assert.Equal("old", File.ReadAllText(PathOf(Assert.Single(FilesLeft))));
    }

    [Fact]
    public void A_signal_stops_a_run_that_waits_and_leaves_no_file()
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "Signals are sent with kill.");
        Process tool = Start(Tool, ["convert", "-", "a.npy"]);
        Assert.True(SpinWait.SpinUntil(() => FilesLeft.Any(), TimeSpan.FromMinutes(1)));

        // A test that runs in the background inherits a deafness to Ctrl-C's own signal, which takes the same way as this one.
        Finish(Start("sh", ["-c", $"kill -TERM {tool.Id}"]));
        Assert.Equal(new Outcome(143, "", ""), Finish(tool, input: null));
        Assert.Empty(FilesLeft);
    }

    [Fact]
    public void A_name_cannot_steer_the_terminal()
    {
        string summary = Text("info - --graph", "source,target\n[red]a[/],\u001b[2Jb\n");
        Assert.Contains(@"[red]a[/], \u001B[2Jb", summary, StringComparison.Ordinal);
        Assert.DoesNotContain('\u001b', summary);
    }

    [Fact]
    public void A_terminal_gets_colour_unless_NO_COLOR_is_set()
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "The terminal is a pseudo-terminal.");
        Python("terminal.py", Tool);
    }

    [Theory]
    [InlineData("solve demo:grid", "relative residual")]
    [InlineData("eigen demo:covariance", "eigenvalue")]
    public void A_plot_is_an_SVG_with_its_words(string line, string words)
    {
        Plot($"{line} --plot p.svg");
        Assert.Contains(words, XDocument.Load(PathOf("p.svg")).Root.Value, StringComparison.Ordinal);
    }

    [Fact]
    public void Or_a_PNG_and_without_a_font_it_is_refused()
    {
        Plot("check demo:points --trials 50 --plot p.png");
        Assert.Equal("PNG"u8, File.ReadAllBytes(PathOf("p.png")).AsSpan(1, 3));
        Variables["FASTSKETCH_FONT"] = PathOf("none.ttf");
        Assert.Contains("no font", Run("eigen demo:covariance --plot q.png").Error, StringComparison.Ordinal);
        Assert.Equal(["p.png"], FilesLeft);
    }

    private void Plot(string line)
    {
        Outcome outcome = Run(line);
        bool required = Environment.GetEnvironmentVariable("FASTSKETCH_REQUIRE_DATA") == "1";
        Assert.SkipWhen(!required && outcome.Error.Contains("no font", StringComparison.Ordinal), "This machine has no font.");
        Assert.Equal((0, ""), (outcome.Exit, outcome.Error));
    }
}
