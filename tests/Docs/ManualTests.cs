using System.Reflection;
using System.Text.RegularExpressions;
using Xunit;

namespace FastSketch.Tests.Docs;

[Collection(nameof(ScratchDirectory))]
public partial class ManualTests
{
    private static readonly Assembly Tests = typeof(ManualTests).Assembly;

    private static readonly Dictionary<(string Page, int Line), MethodInfo> Examples = Tests.GetTypes()
        .SelectMany(type => type.GetMethods())
        .Where(method => method.IsDefined(typeof(ExampleAttribute)))
        .ToDictionary(method => method.GetCustomAttribute<ExampleAttribute>()!.Place);

    // Found in the pages anew, so that a block which the build overlooked fails.
    public static TheoryData<string, int> Blocks() =>
    [
        .. from page in Tests.GetManifestResourceNames()
           from line in Lines(page).Index()
           where Fence().IsMatch(line.Item)
           select (page, line.Index + 1),
    ];

    [Theory, MemberData(nameof(Blocks))]
    public async Task The_example_runs_and_prints_what_it_says(string page, int line)
    {
        Assert.True(Examples.TryGetValue((page, line), out MethodInfo? example), "The block must begin with ```csharp.");
        using var directory = new ScratchDirectory();
        using var output = new StringWriter();
        TextWriter console = Console.Out;
        Console.SetOut(output);
        try
        {
            if (example.Invoke(null, BindingFlags.DoNotWrapExceptions, null, null, null) is Task running) await running;
        }
        finally
        {
            Console.SetOut(console);
        }

        foreach (string code in Lines(page).Skip(line).TakeWhile(code => !code.Contains("```", StringComparison.Ordinal)))
        {
            if (Stated().Match(code) is not { Success: true } stated) continue;
            string pattern = Regex.Escape(stated.Groups[1].Value).Replace("…", ".*", StringComparison.Ordinal);
            Assert.Matches(new Regex($@"^{pattern}\r?$", RegexOptions.Multiline), output.ToString());
        }
    }

    private static string[] Lines(string page)
    {
        using var reader = new StreamReader(Tests.GetManifestResourceStream(page)!);
        return reader.ReadToEnd().Split('\n');
    }

    // A comment after a statement that prints is a line of its output, in which an ellipsis stands for anything.
    [GeneratedRegex(@"Console\.Write.*; +// (.*?)\s*$")]
    private static partial Regex Stated();

    [GeneratedRegex(@"```\s*(csharp|cs|c#)\s*$", RegexOptions.IgnoreCase)]
    private static partial Regex Fence();
}
