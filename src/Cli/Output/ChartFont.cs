using ScottPlot;
using SkiaSharp;

namespace FastSketch.Cli;

/// <summary>Finds a font for charts. Without one, as in a bare container, they would have no words or numbers at all.</summary>
internal static class ChartFont
{
    private const string Variable = "FASTSKETCH_FONT";

    private static readonly string[] Plain = ["Arial", "Helvetica", "Liberation Sans", "DejaVu Sans", "Noto Sans"];

    public static void Choose()
    {
        if (Environment.GetEnvironmentVariable(Variable) is [_, ..] named)
        {
            if (!HasLetters(SKTypeface.FromFile(named))) throw new UsageException($"{Variable} is {named}, which is no font.");
            Use(named);
            return;
        }

        string[] installed = SKFontManager.Default.GetFontFamilies();
        IEnumerable<string> families = Plain.Intersect(installed).Concat(installed);
        if (families.FirstOrDefault(name => HasLetters(SKTypeface.FromFamilyName(name))) is { } family)
        {
            Fonts.Default = family;
            return;
        }

        // The shortest name of a family is that of its regular face.
        Use(OtherFolders().Where(Directory.Exists).SelectMany(FontsIn).OrderBy(file => Path.GetFileName(file).Length)
            .FirstOrDefault(file => HasLetters(SKTypeface.FromFile(file)))
            ?? throw new UsageException($"--plot found no font; install one, or set {Variable} to a .ttf file."));
    }

    // On Linux, Skia looks in /usr/share/fonts alone. These are the other places of the XDG specification and of fontconfig.
    private static IEnumerable<string> OtherFolders()
    {
        string home = Environment.GetFolderPath(Environment.SpecialFolder.UserProfile);
        string own = Environment.GetEnvironmentVariable("XDG_DATA_HOME") ?? Path.Combine(home, ".local", "share");
        string[] shared = Environment.GetEnvironmentVariable("XDG_DATA_DIRS")?.Split(':') ?? [];
        string[] roots = [own, .. shared, "/usr/local/share"];
        return [.. roots.Where(Path.IsPathRooted).Select(root => Path.Combine(root, "fonts")), Path.Combine(home, ".fonts")];
    }

    // The depth is limited because links can form a cycle.
    private static IEnumerable<string> FontsIn(string folder) =>
        Directory.EnumerateFiles(folder, "*", new EnumerationOptions { RecurseSubdirectories = true, MaxRecursionDepth = 4 })
            .Where(file => Path.GetExtension(file).ToUpperInvariant() is ".TTF" or ".OTF" or ".TTC")
            .Order(StringComparer.Ordinal);

    private static void Use(string file)
    {
        Fonts.AddFontFile(Variable, file);
        Fonts.AddFontFile(Variable, file, bold: true);
        Fonts.Default = Variable;
    }

    private static bool HasLetters(SKTypeface? typeface) => typeface?.ContainsGlyph('a') == true;
}
