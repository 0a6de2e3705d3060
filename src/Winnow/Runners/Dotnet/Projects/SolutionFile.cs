using System.Text.RegularExpressions;

namespace Winnow.Runners.Dotnet.Projects;

/// <summary>A .sln, .slnx or .slnf file. Each names its projects by paths in quotes.</summary>
internal static partial class SolutionFile
{
    public static bool IsSolution(string path) =>
        Path.GetExtension(path).StartsWith(".sln", StringComparison.OrdinalIgnoreCase);

    /// <summary>The full paths of its projects.</summary>
    public static IEnumerable<string> Projects(string solution)
    {
        string folder = Path.GetDirectoryName(solution)!;
        string text = XmlComment().Replace(File.ReadAllText(solution), "");
        IEnumerable<string> paths = QuotedProject().Matches(text).Select(match => match.Groups["path"].Value);
        return paths.Select(path => Path.GetFullPath(path.Replace('\\', '/'), folder));
    }

    [GeneratedRegex("""["'](?<path>[^"\r\n\0=]+\.(cs|fs|vb)proj)["']""", RegexOptions.IgnoreCase)]
    private static partial Regex QuotedProject();

    [GeneratedRegex("<!--.*?-->", RegexOptions.Singleline)]
    private static partial Regex XmlComment();
}
