using System.Text.RegularExpressions;
using Winnow.Text;

namespace Winnow.History.Postgres;

/// <summary>
/// A store named as libpq would: <c>postgresql://user:password@host:port/database?project=NAME&amp;sslmode=require</c>.
/// </summary>
/// <remarks>No message here repeats any part of the URL: in a mistyped one, any part may be the password.</remarks>
internal sealed partial class PostgresUrl
{
    private const string Form =
        "write postgresql://USER@HOST:PORT/DATABASE, with any password after USER and a colon, "
        + "and %XX for a reserved character in any part";

    /// <summary>The one parameter that is winnow's own.</summary>
    private const string ProjectKeyword = "project";

    private readonly Dictionary<string, string> _values = [];

    public PostgresUrl(string url)
        : this(url, Environment.GetEnvironmentVariable) { }

    /// <param name="url">The URL.</param>
    /// <param name="variable">Gives an environment variable.</param>
    public PostgresUrl(string url, Func<string, string?> variable)
    {
        Match parts = Shape().Match(url.Trim());
        if (!parts.Success)
        {
            throw new InputException("the store's URL cannot be read", Form);
        }

        // The query is read last, so that it wins.
        ReadPartsBeforeQuery(parts);
        ReadQuery(parts.Groups["query"].Value);

        Secrets.Remember(variable("PGPASSWORD"));
        var parameters = new ConnectionParameters(_values, variable);
        Connector = new PostgresConnector(parameters);

        string user = parameters["user"] is { } name ? $"{name}@" : "";
        string servers = string.Join<ServerAddress>(',', Connector.Servers);
        Shown = $"postgresql://{user}{servers}/{parameters["dbname"]}?project={Project}";
    }

    public string Project { get; private set; } = "default";

    /// <summary>The schema that holds the project's history.</summary>
    public string Schema => $"winnow_{Project}";

    /// <summary>The URL without its secrets.</summary>
    public string Shown { get; }

    public PostgresConnector Connector { get; }

    /// <summary>Whether the text is meant as a PostgreSQL URL, well formed or not.</summary>
    public static bool IsUrl(string store) =>
        store.TrimStart().StartsWith("postgres", StringComparison.OrdinalIgnoreCase)
        && store.Contains("://", StringComparison.Ordinal);

    /// <summary>Each part before the query is in a group that is named by its keyword, once for each server.</summary>
    [GeneratedRegex(
        """
            ^postgres(?:ql)?://
            (?: (?<user>[^:@/?]*) (?: : (?<password>[^/?]*) )? @ )?
            (?: \[ (?<host>[^\]@]+) \] | (?<host>[^:@/?,]*) )  # an IPv6 address is in brackets
            (?: : (?<port>\d*) | (?<port>) )
            (?:
                , (?: \[ (?<host>[^\]@]+) \] | (?<host>[^:@/?,]*) )
                (?: : (?<port>\d*) | (?<port>) )
            )*
            (?: / (?<dbname>[^@/?]*) )?
            (?: \? (?<query>.*) )?
            $
            """,
        RegexOptions.IgnoreCase | RegexOptions.IgnorePatternWhitespace
    )]
    private static partial Regex Shape();

    /// <summary>PostgreSQL's names have up to 63 bytes, of which the schema's prefix takes 7.</summary>
    [GeneratedRegex(@"^[A-Za-z0-9_.-]{1,56}\z")]
    private static partial Regex ProjectName();

    private static InputException UnknownParameter()
    {
        string[] known = [ProjectKeyword, .. Keyword.Supported.Select(keyword => keyword.Name)];
        string remedy = $"use {Wording.Some(known, known.Length)}";
        return new InputException("the store's URL has an unknown parameter", remedy);
    }

    private void ReadPartsBeforeQuery(Match parts)
    {
        foreach (Keyword keyword in Keyword.Supported)
        {
            string escaped = string.Join(',', parts.Groups[keyword.Name].Captures.Select(part => part.Value));
            if (escaped.Length > 0)
            {
                Set(keyword.Name, escaped);
            }
        }
    }

    private void ReadQuery(string query)
    {
        foreach (string parameter in query.Split('&', StringSplitOptions.RemoveEmptyEntries))
        {
            // libpq takes JDBC's way of asking for TLS too.
            string[] sides = parameter == "ssl=true" ? ["sslmode", "require"] : parameter.Split('=', count: 2);
            string escaped = sides.Length > 1 ? sides[1] : "";
            Set(Uri.UnescapeDataString(sides[0]), escaped);
        }
    }

    private void Set(string keyword, string escaped)
    {
        string value = Uri.UnescapeDataString(escaped);
        if (keyword is "password" or "sslpassword")
        {
            Secrets.Remember(escaped, value);
        }

        if (keyword == ProjectKeyword)
        {
            SetProject(value);
            return;
        }

        if (Keyword.Named(keyword) is null)
        {
            throw UnknownParameter();
        }

        // The protocol ends each value at a NUL.
        if (value.Contains('\0'))
        {
            throw new InputException($"the {keyword} in the store's URL cannot be used", Form);
        }

        _values[keyword] = value;
    }

    private void SetProject(string name)
    {
        if (!ProjectName().IsMatch(name))
        {
            throw new InputException(
                "the project in the store's URL cannot be used",
                "name it with up to 56 letters, digits, dots, dashes and underscores"
            );
        }

        Project = name;
    }
}
