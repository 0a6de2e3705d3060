namespace Winnow.Runners.Pytest.Init;

/// <summary>The settings of an INI or TOML file as text, which is all that <c>init</c> needs of either.</summary>
internal sealed class IniFile
{
    private readonly Dictionary<string, Dictionary<string, string>> _sections = [];

    public IniFile(string text, bool isToml)
    {
        Dictionary<string, string> section = [];
        string? key = null;
        foreach (string line in text.ReplaceLineEndings("\n").Split('\n'))
        {
            string content = line.Trim();
            if (content is "" or ['#' or ';', ..])
            {
                continue;
            }

            bool continues = key is not null && (isToml ? IsOpen(section[key]) : char.IsWhiteSpace(line[0]));
            if (continues)
            {
                section[key!] += $"\n{content}";
            }
            else if (content[0] == '[' && content.IndexOf(']') is > 0 and int end)
            {
                section = _sections[content[1..end].Trim()] = [];
                key = null;
            }
            else if (content.IndexOfAny(['=', ':']) is > 0 and int sign)
            {
                key = content[..sign].Trim();
                section[key] = content[(sign + 1)..].Trim();
            }
        }
    }

    public bool Has(string section) => _sections.ContainsKey(section);

    /// <summary>A value as it is written, with its lines.</summary>
    public string? Value(string section, string key) => _sections.GetValueOrDefault(section)?.GetValueOrDefault(key);

    /// <summary>Whether a TOML list or a text of several lines goes on.</summary>
    private static bool IsOpen(string value)
    {
        if (value.StartsWith('['))
        {
            return value.Count('[') > value.Count(']');
        }

        return value.AsSpan().Count("\"\"\"") == 1 || value.AsSpan().Count("'''") == 1;
    }
}
