using System.Collections;
using System.Text.Json;
using Spectre.Console;

namespace FastSketch.Cli;

/// <summary>The outcome of a command, told twice: as lines for a person, and as fields for a script.</summary>
internal sealed class Report
{
    private const int PreviewRows = 10, PreviewColumns = 6, UnlimitedWidth = 10_000;

    private static readonly Style Heading = new(Color.Teal), Alarm = new(Color.Red, decoration: Decoration.Bold);

    private readonly List<(string Label, string Text)> _lines = [];
    private readonly OrderedDictionary<string, object?> _fields = [];
    private readonly List<string> _notes = [], _written = [];
    private TimeSpan _time, _compiling;

    /// <summary>Whether the command ran but did not reach what was asked for.</summary>
    public bool Missed { get; private set; }

    public Report Line(string label, string text)
    {
        _lines.Add((label, text));
        return this;
    }

    /// <summary>Adds the properties of a result or of an anonymous object to the JSON.</summary>
    public Report Fields(object source)
    {
        foreach ((string name, object? value) in PropertiesOf(source)) Field(name, value);
        return this;
    }

    public Report Field(string name, object? value)
    {
        _fields[JsonNamingPolicy.CamelCase.ConvertName(name)] = value;
        return this;
    }

    public Report Bound(string statement, double failureProbability) =>
        Line("Error bound", $"{statement}, but for a probability of {failureProbability}").Fields(new { failureProbability });

    /// <summary>Tells the true error, which is a miss if it lies above a bound that was given.</summary>
    public void Verified(string text, double trueError, double? errorBound)
    {
        Line("True error", text).Fields(new { trueError });
        if (trueError > errorBound) Miss("The true error is above its bound.");
    }

    /// <summary>Adds rows of cells, aligned to the right.</summary>
    public Report Table(string label, IEnumerable<string[]> cells)
    {
        string[][] rows = [.. cells.Select(row => row.Select(Show.Harmless).ToArray())];
        int[] widths =
            [.. Enumerable.Range(0, rows.FirstOrDefault()?.Length ?? 0).Select(column => rows.Max(row => row[column].Length))];
        foreach ((int index, string[] row) in rows.Index())
            Line(index == 0 ? label : "", string.Join("  ", row.Select((cell, column) => cell.PadLeft(widths[column]))));
        return this;
    }

    /// <summary>Shows a result that is small enough to be taken in at a glance.</summary>
    public void Preview(string label, double[,] matrix, IReadOnlyList<string>? rowNames = null)
    {
        if (matrix.GetLength(0) > PreviewRows || matrix.GetLength(1) > PreviewColumns) return;
        Table(label, Enumerable.Range(0, matrix.GetLength(0)).Select(row =>
            (string[])[.. rowNames is null ? [] : new[] { rowNames[row] }, .. matrix.GetRowSpan(row).ToArray()
                .Select(value => Show.Number(value, 6))]));
    }

    public void Note(string note) => _notes.Add(note);

    /// <summary>Notes each thing that a matrix was taken to be.</summary>
    public void Assumed(Assumptions assumptions)
    {
        foreach (Assumptions one in EachOf(assumptions))
        {
            Note(one switch
            {
                Assumptions.Symmetrized => "Entries differ from their mirror images by rounding; took the matrix as symmetric.",
                Assumptions.Laplacian =>
                    "Took rows that miss a sum of zero for those of a Laplacian, spoilt by rounding; --kind exact does not.",
                Assumptions.Singular => "The matrix is singular to within rounding; x is the solution of least norm.",
                Assumptions.Negated => "The diagonal is negative; factored −M, and solved with M as it is.",
                _ => "Took rows that hold only a diagonal entry for fixed values, and solved them first.",
            });
        }
    }

    public void Miss(string reason)
    {
        Missed = true;
        Line("Missed", reason);
    }

    public void Wrote(string path) => _written.Add(path);

    public void AddTime(TimeSpan elapsed, TimeSpan compiling) =>
        (_time, _compiling) = (_time + elapsed - compiling, _compiling + compiling);

    public void Print(TextWriter writer)
    {
        if (_time > TimeSpan.Zero)
            Line("Time", $"{Show.Time(_time.TotalSeconds)}, and {Show.Time(_compiling.TotalSeconds)} to compile the kernels");
        foreach (string path in _written) Line("Wrote", path);
        foreach ((int index, string note) in _notes.Index()) Line(index == 0 ? "Notes" : "", note);

        bool terminal = writer == Console.Out ? !Console.IsOutputRedirected : !Console.IsErrorRedirected;
        bool styled = terminal && string.IsNullOrEmpty(Environment.GetEnvironmentVariable("NO_COLOR"));
        IAnsiConsole? console = styled
            ? AnsiConsole.Create(new AnsiConsoleSettings { Out = new AnsiConsoleOutput(writer) })
            : null;
        console?.Profile.Width = UnlimitedWidth;

        int width = _lines.Max(line => line.Label.Length) + 2;
        foreach ((string label, string text) in _lines)
        {
            if (console is null) writer.Write(label.PadRight(width));
            else console.Write(new Text(label.PadRight(width), label == "Missed" ? Alarm : Heading));
            writer.WriteLine(Show.Harmless(text));
        }
    }

    public void PrintJson()
    {
        if (_time > TimeSpan.Zero) Fields(new { seconds = _time.TotalSeconds, compileSeconds = _compiling.TotalSeconds });
        Field("notes", _notes);
        using Stream output = Console.OpenStandardOutput();
        using (var json = new Utf8JsonWriter(output)) WriteObject(json, _fields.Select(field => (field.Key, field.Value)));
        output.WriteByte((byte)'\n');
    }

    private static IEnumerable<Assumptions> EachOf(Assumptions assumptions) =>
        Enum.GetValues<Assumptions>().Where(one => (assumptions & one) != 0);

    private static IEnumerable<(string Name, object? Value)> PropertiesOf(object source) =>
        source.GetType().GetProperties().Select(property => (property.Name, property.GetValue(source)));

    private static void WriteObject(Utf8JsonWriter json, IEnumerable<(string Name, object? Value)> fields)
    {
        json.WriteStartObject();
        foreach ((string name, object? value) in fields)
        {
            json.WritePropertyName(JsonNamingPolicy.CamelCase.ConvertName(name));
            WriteValue(json, value);
        }

        json.WriteEndObject();
    }

    // JSON has no NaN and no infinity; null stands for them.
    private static void WriteValue(Utf8JsonWriter json, object? value)
    {
        switch (value)
        {
            case double number when double.IsFinite(number): json.WriteNumberValue(number); break;
            case null or double: json.WriteNullValue(); break;
            case int number: json.WriteNumberValue(number); break;
            case long number: json.WriteNumberValue(number); break;
            case bool truth: json.WriteBooleanValue(truth); break;
            case string text: json.WriteStringValue(text); break;
            case Assumptions all: WriteValue(json, EachOf(all).Select(one => Flags.Kebab($"{one}"))); break;
            case Enum choice: json.WriteStringValue(Flags.Kebab($"{choice}")); break;
            case IEnumerable items:
                json.WriteStartArray();
                foreach (object? item in items) WriteValue(json, item);
                json.WriteEndArray();
                break;
            default: WriteObject(json, PropertiesOf(value)); break;
        }
    }
}
