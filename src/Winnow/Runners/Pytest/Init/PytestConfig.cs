using System.Text.RegularExpressions;
using Winnow.Runners.Shared;

namespace Winnow.Runners.Pytest.Init;

/// <summary>The configuration that pytest itself finds in a folder.</summary>
internal sealed partial class PytestConfig(IniFile file, string section, bool isToml)
{
    /// <summary>In the order in which pytest looks.</summary>
    private static readonly (string File, string Section)[] Places =
    [
        ("pytest.toml", "pytest"),
        (".pytest.toml", "pytest"),
        ("pytest.ini", "pytest"),
        (".pytest.ini", "pytest"),
        ("pyproject.toml", "tool.pytest.ini_options"),
        ("pyproject.toml", "tool.pytest"),
        ("tox.ini", "pytest"),
        ("setup.cfg", "tool:pytest"),
    ];

    public static string[] FileNames => [.. Places.Select(place => place.File).Distinct()];

    public static PytestConfig? In(string folder)
    {
        foreach ((string name, string section) in Places)
        {
            bool isToml = Path.GetExtension(name) == ".toml";
            var file = new IniFile(ProjectText.Read(folder, name), isToml);
            if (file.Has(section))
            {
                return new PytestConfig(file, section, isToml);
            }
        }

        return null;
    }

    /// <summary>A setting's words, whether it is written as a text or as a list.</summary>
    public string[] Words(string key)
    {
        string value = file.Value(section, key) ?? "";
        if (!isToml)
        {
            return [.. ShellWords.Split(value)];
        }

        IEnumerable<Group> texts = TomlText().Matches(value).Select(match => match.Groups["text"]);
        return [.. texts.SelectMany(text => ShellWords.Split(text.Value.Replace("\\\n", " ").Replace("\\\"", "\"")))];
    }

    [GeneratedRegex(
        """"(?s)#[^\n]*|"""(?<text>.*?)"""|'''(?<text>.*?)'''|"(?<text>(\\.|[^"\\])*)"|'(?<text>[^']*)'""""
    )]
    private static partial Regex TomlText();
}
