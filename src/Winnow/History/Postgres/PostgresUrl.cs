using System.Text.RegularExpressions;
using Npgsql;
using Winnow.Text;

namespace Winnow.History.Postgres;

/// <summary>A store named as libpq would: <c>postgresql://user:password@host:port/database?project=NAME&amp;sslmode=require</c>.</summary>
internal sealed partial class PostgresUrl
{
    private const string Form =
        "write postgresql://USER:PASSWORD@HOST:PORT/DATABASE, with %XX for a reserved character in any part";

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

    // No message here repeats any part of the URL: in a mistyped one, any part may be the password.
    public PostgresUrl(string url)
    {
        Match parts = Shape().Match(url.Trim());
        if (!parts.Success)
        {
            throw new InputException("the store's URL cannot be read", Form);
        }

        IEnumerable<string[]> named = Keywords
            .Keys.Where(name => parts.Groups[name].Length > 0)
            .Select(name => new[] { name, parts.Groups[name].Value });
        foreach (
            string[] pair in named.Concat(
                parts
                    .Groups["query"]
                    .Value.Split('&', StringSplitOptions.RemoveEmptyEntries)
                    .Select(pair => pair.Split('=', 2))
            )
        )
        {
            Secrets.Remember(
                pair is ["password" or "sslpassword", string secret] ? [secret, Uri.UnescapeDataString(secret)] : []
            );
            Set(pair[0], Uri.UnescapeDataString(pair.ElementAtOrDefault(1) ?? ""));
        }

        Secrets.Remember(Environment.GetEnvironmentVariable("PGPASSWORD"));
        Settings.Host ??= Environment.GetEnvironmentVariable("PGHOST") ?? "localhost";
        Settings.SearchPath = $"\"{Schema}\"";
        Shown =
            $"postgresql://{(Settings.Username is { } user ? $"{user}@" : "")}{Settings.Host}:{Settings.Port}/{Settings.Database}?project={Project}";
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
            Timeout = 10,
            CommandTimeout = 0,
            TcpKeepAlive = true,
            TcpKeepAliveTime = 15,
            TcpKeepAliveInterval = 5,
            MaxAutoPrepare = 100,
            AutoPrepareMinUsages = 2,
            GssEncryptionMode = GssEncryptionMode.Disable,
        };

    public static bool Names(string store) =>
        store.TrimStart().StartsWith("postgres", StringComparison.OrdinalIgnoreCase)
        && store.Contains("://", StringComparison.Ordinal);

    [GeneratedRegex(
        @"^postgres(?:ql)?://(?:(?<user>[^:@/?]*)(?::(?<password>[^/?]*))?@)?(?:\[(?<host>[^\]@]+)\]|(?<host>[^:@/?]*))(?::(?<port>\d+))?(?:/(?<dbname>[^@/?]*))?(?:\?(?<query>.*))?$",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex Shape();

    [GeneratedRegex(@"^[A-Za-z0-9_.-]{1,56}\z")]
    private static partial Regex ProjectName();

    private void Set(string name, string value)
    {
        if (name == "project")
        {
            Project = ProjectName().IsMatch(value)
                ? value
                : throw new InputException(
                    "the project in the store's URL cannot be used",
                    "name it with up to 56 letters, digits, dots, dashes and underscores"
                );
            return;
        }

        try
        {
            Settings[
                Keywords.GetValueOrDefault(name)
                    ?? throw new InputException(
                        "the store's URL has an unknown parameter",
                        $"use {Wording.Some([.. Keywords.Keys.Prepend("project")], 20)}"
                    )
            ] = name == "sslmode" ? value.Replace("-", "", StringComparison.Ordinal) : value;
        }
        catch (Exception error) when (error is ArgumentException or FormatException or OverflowException)
        {
            throw new InputException($"the {name} in the store's URL cannot be used", Form);
        }
    }
}
