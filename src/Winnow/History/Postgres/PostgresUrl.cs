using System.Text.RegularExpressions;
using Npgsql;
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

    private const int ConnectTimeoutSeconds = 10;

    // A silent connection is probed after the first of these times, and then at the second.
    private const int KeepAliveIdleSeconds = 15;
    private const int KeepAliveIntervalSeconds = 5;

    // The driver keeps this many statements prepared on the server, and prepares one when it is used this often.
    private const int MostPreparedStatements = 100;
    private const int UsesBeforePreparing = 2;

    /// <summary>libpq's keywords, with Npgsql's name for each.</summary>
    private static readonly Dictionary<string, string> Keywords = new()
    {
        ["host"] = "Host",
        ["port"] = "Port",
        ["dbname"] = "Database",
        ["user"] = "Username",
        ["password"] = "Password",
        ["passfile"] = "Passfile",
        ["sslmode"] = "SSL Mode",
        ["sslrootcert"] = "Root Certificate",
        ["sslcert"] = "SSL Certificate",
        ["sslkey"] = "SSL Key",
        ["sslpassword"] = "SSL Password",
        ["channel_binding"] = "Channel Binding",
        ["gssencmode"] = "GSS Encryption Mode",
        ["connect_timeout"] = "Timeout",
        ["application_name"] = "Application Name",
    };

    public PostgresUrl(string url)
    {
        Match parts = Shape().Match(url.Trim());
        if (!parts.Success)
        {
            throw new InputException("the store's URL cannot be read", Form);
        }

        // The query is read last, so that it wins.
        ReadPartsBeforeQuery(parts);
        ReadQuery(parts.Groups["query"].Value);

        Secrets.Remember(Environment.GetEnvironmentVariable("PGPASSWORD"));
        Settings.Host ??= Environment.GetEnvironmentVariable("PGHOST") ?? "localhost";
        Settings.SearchPath = $"\"{Schema}\"";

        string user = Settings.Username is { } name ? $"{name}@" : "";
        Shown = $"postgresql://{user}{Settings.Host}:{Settings.Port}/{Settings.Database}?project={Project}";
    }

    public string Project { get; private set; } = "default";

    /// <summary>The schema that holds the project's history.</summary>
    public string Schema => $"winnow_{Project}";

    /// <summary>The URL without its secrets.</summary>
    public string Shown { get; }

    public NpgsqlConnectionStringBuilder Settings { get; } =
        new()
        {
            ApplicationName = "winnow",
            Pooling = false,
            Timeout = ConnectTimeoutSeconds,
            CommandTimeout = 0, // no limit
            TcpKeepAlive = true,
            TcpKeepAliveTime = KeepAliveIdleSeconds,
            TcpKeepAliveInterval = KeepAliveIntervalSeconds,
            MaxAutoPrepare = MostPreparedStatements,
            AutoPrepareMinUsages = UsesBeforePreparing,
            GssEncryptionMode = GssEncryptionMode.Disable,
        };

    /// <summary>Whether the text is meant as a PostgreSQL URL, well formed or not.</summary>
    public static bool IsUrl(string store) =>
        store.TrimStart().StartsWith("postgres", StringComparison.OrdinalIgnoreCase)
        && store.Contains("://", StringComparison.Ordinal);

    /// <summary>Each part before the query is in a group that is named by its keyword.</summary>
    [GeneratedRegex(
        """
            ^postgres(?:ql)?://
            (?: (?<user>[^:@/?]*) (?: : (?<password>[^/?]*) )? @ )?
            (?: \[ (?<host>[^\]@]+) \] | (?<host>[^:@/?]*) )  # an IPv6 address is in brackets
            (?: : (?<port>\d+) )?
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

    private void ReadPartsBeforeQuery(Match parts)
    {
        foreach (string keyword in Keywords.Keys)
        {
            string escaped = parts.Groups[keyword].Value;
            if (escaped.Length > 0)
            {
                Set(keyword, escaped);
            }
        }
    }

    private void ReadQuery(string query)
    {
        foreach (string parameter in query.Split('&', StringSplitOptions.RemoveEmptyEntries))
        {
            string[] sides = parameter.Split('=', count: 2);
            string escaped = sides.Length > 1 ? sides[1] : "";
            Set(sides[0], escaped);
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
        }
        else
        {
            SetConnectionSetting(keyword, value);
        }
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

    private void SetConnectionSetting(string keyword, string value)
    {
        if (!Keywords.TryGetValue(keyword, out string? setting))
        {
            string[] known = [ProjectKeyword, .. Keywords.Keys];
            throw new InputException(
                "the store's URL has an unknown parameter",
                $"use {Wording.Some(known, known.Length)}"
            );
        }

        if (keyword == "sslmode")
        {
            // libpq's verify-full is Npgsql's VerifyFull.
            value = value.Replace("-", "", StringComparison.Ordinal);
        }

        try
        {
            Settings[setting] = value;
        }
        catch (Exception error) when (error is ArgumentException or FormatException or OverflowException)
        {
            throw new InputException($"the {keyword} in the store's URL cannot be used", Form);
        }
    }
}
