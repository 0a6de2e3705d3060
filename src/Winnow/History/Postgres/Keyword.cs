namespace Winnow.History.Postgres;

/// <summary>One of libpq's connection parameters.</summary>
/// <param name="Name">Its name in a URL.</param>
/// <param name="Variable">The environment variable that stands in where the URL lacks it.</param>
internal sealed record Keyword(string Name, string? Variable = null)
{
    /// <summary>Those that winnow honours.</summary>
    public static Keyword[] Supported { get; } =
    [
        new("host", "PGHOST"),
        new("port", "PGPORT"),
        new("dbname", "PGDATABASE"),
        new("user", "PGUSER"),
        new("password", "PGPASSWORD"),
        new("passfile", "PGPASSFILE"),
        new("sslmode", "PGSSLMODE"),
        new("requiressl", "PGREQUIRESSL"),
        new("sslnegotiation", "PGSSLNEGOTIATION"),
        new("sslrootcert", "PGSSLROOTCERT"),
        new("sslcert", "PGSSLCERT"),
        new("sslkey", "PGSSLKEY"),
        new("sslpassword"),
        new("channel_binding", "PGCHANNELBINDING"),
        new("require_auth", "PGREQUIREAUTH"),
        new("gssencmode", "PGGSSENCMODE"),
        new("krbsrvname", "PGKRBSRVNAME"),
        new("target_session_attrs", "PGTARGETSESSIONATTRS"),
        new("connect_timeout", "PGCONNECT_TIMEOUT"),
        new("application_name", "PGAPPNAME"),
        new("options", "PGOPTIONS"),
    ];

    /// <summary>
    /// Those that winnow refuses. One is listed with its variable if it bears on security or on which server is meant.
    /// </summary>
    public static Keyword[] Unsupported { get; } =
    [
        new("service", "PGSERVICE"),
        new("hostaddr", "PGHOSTADDR"),
        new("load_balance_hosts", "PGLOADBALANCEHOSTS") { Harmless = "disable" },
        new("requirepeer", "PGREQUIREPEER"),
        new("sslcrl", "PGSSLCRL"),
        new("sslcrldir", "PGSSLCRLDIR"),
        new("sslcertmode", "PGSSLCERTMODE") { Harmless = "allow" },
        new("sslsni", "PGSSLSNI") { Harmless = "1" },
        new("ssl_min_protocol_version", "PGSSLMINPROTOCOLVERSION") { Harmless = "TLSv1.2" },
        new("ssl_max_protocol_version", "PGSSLMAXPROTOCOLVERSION"),
        new("gsslib", "PGGSSLIB"),
        new("gssdelegation", "PGGSSDELEGATION") { Harmless = "0" },
        new("min_protocol_version", "PGMINPROTOCOLVERSION") { Harmless = "3.0" },
        new("sslcompression") { Harmless = "0" },
        new("client_encoding") { Harmless = "UTF8" },
        new("keepalives") { Harmless = "1" },
        new("keepalives_idle"),
        new("keepalives_interval"),
        new("keepalives_count"),
        new("tcp_user_timeout"),
        new("fallback_application_name"),
        new("replication"),
    ];

    /// <summary>The value of an unsupported keyword that asks for what winnow does anyway.</summary>
    public string? Harmless { get; private init; }

    /// <summary>Null for a name that is not libpq's.</summary>
    public static Keyword? Named(string name) =>
        Supported.Concat(Unsupported).FirstOrDefault(keyword => keyword.Name == name);
}
