using System.Globalization;
using Winnow.Text;

namespace Winnow.History.Postgres;

/// <summary>The value of each <see cref="Keyword"/>: the URL's, or else that of its environment variable.</summary>
/// <remarks>An error says where a value came from and never repeats it, because it may be a password.</remarks>
internal sealed class ConnectionParameters
{
    private readonly Dictionary<string, string> _inUrl;
    private readonly Func<string, string?> _variable;

    /// <param name="inUrl">The URL's values, by keyword.</param>
    /// <param name="variable">Gives an environment variable.</param>
    public ConnectionParameters(Dictionary<string, string> inUrl, Func<string, string?> variable)
    {
        _inUrl = inUrl;
        _variable = variable;
        RefuseUnsupported();
    }

    /// <summary>Null where the value is absent or empty.</summary>
    public string? this[string keyword] => AsGiven(keyword) is { Length: > 0 } value ? value : null;

    /// <summary>One of the files that libpq looks for under the home folder. Null if it is not there.</summary>
    public string? UserFile(string onUnix, string onWindows)
    {
        string? home = _variable(OperatingSystem.IsWindows() ? "APPDATA" : "HOME");
        if (string.IsNullOrEmpty(home))
        {
            return null;
        }

        string path = OperatingSystem.IsWindows() ? Path.Join(home, "postgresql", onWindows) : Path.Join(home, onUnix);
        return File.Exists(path) ? path : null;
    }

    /// <summary>The value, which must be one of the choices, even if it is empty. Null where it is absent.</summary>
    public string? Choice(string keyword, params string[] choices)
    {
        if (AsGiven(keyword) is not { } value)
        {
            return null;
        }

        return Array.Find(choices, choice => Plain(choice).Equals(Plain(value), StringComparison.OrdinalIgnoreCase))
            ?? throw Error(keyword, "cannot be used", $"give one of {Wording.Some(choices, choices.Length)}");
    }

    /// <summary>The driver's name for a choice: libpq's <c>verify-full</c> is its <c>VerifyFull</c>.</summary>
    public T? Choice<T>(string keyword, params string[] choices)
        where T : struct, Enum =>
        Choice(keyword, choices) is { } choice ? Enum.Parse<T>(Plain(choice), ignoreCase: true) : null;

    public int? Integer(string keyword)
    {
        if (this[keyword] is not { } text)
        {
            return null;
        }

        return int.TryParse(text, CultureInfo.InvariantCulture, out int value)
            ? value
            : throw Error(keyword, "cannot be used", "give a whole number");
    }

    /// <summary>An error that names the URL's parameter or the variable, whichever gave the value.</summary>
    public InputException Error(string keyword, string fault, string remedy)
    {
        string? variable = _inUrl.ContainsKey(keyword) ? null : Keyword.Named(keyword)!.Variable;
        string source = variable ?? $"the {keyword} in the store's URL";
        return new InputException($"{source} {fault}", remedy);
    }

    private static string Plain(string choice) => choice.Replace("-", "", StringComparison.Ordinal);

    private string? AsGiven(string keyword)
    {
        if (_inUrl.TryGetValue(keyword, out string? value))
        {
            return value;
        }

        return Keyword.Named(keyword)!.Variable is { } name ? _variable(name) : null;
    }

    private void RefuseUnsupported()
    {
        foreach (Keyword keyword in Keyword.Unsupported)
        {
            if (this[keyword.Name] is { } value && !value.Equals(keyword.Harmless, StringComparison.OrdinalIgnoreCase))
            {
                throw Error(keyword.Name, "is not supported", "remove it if the connection is right without it");
            }
        }
    }
}
