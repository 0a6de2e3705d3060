using Npgsql;
using Winnow.History.Postgres;

namespace Winnow.Tests.History;

/// <summary>These tests only parse, and never connect.</summary>
public sealed class PostgresUrlTests
{
    private const string WithEscapes = "postgres://u:p%40ss@db:6000/lab?project=a.b&sslmode=verify-full";
    private const string WithIpv6Host = "postgresql://u:p@ss@[::1]/lab";
    private const string WithPartsInQuery = "postgresql:///lab?host=/run/postgresql&password=x%26y";

    [Theory]
    [InlineData(WithEscapes, "postgresql://u@db:6000/lab?project=a.b", "p@ss")]
    [InlineData(WithIpv6Host, "postgresql://u@::1:5432/lab?project=default", "p@ss")]
    [InlineData(WithPartsInQuery, "postgresql:///run/postgresql:5432/lab?project=default", "x&y")]
    public void Urls_are_read_as_libpq_reads_them(string text, string shown, string password)
    {
        var url = Parse(text);

        Assert.Equal(shown, url.Shown);
        Assert.Equal(password, url.Connector.Settings[0].Password);
    }

    [Theory]
    [InlineData(WithEscapes)]
    [InlineData(WithIpv6Host)]
    [InlineData(WithPartsInQuery)]
    public void A_message_hides_the_password_of_a_url(string url)
    {
        string message = Secrets.Hide($"no such file {url} here");

        Assert.DoesNotMatch("p%40ss|p@ss|x%26y", message);
    }

    [Theory]
    [InlineData("postgresql://", "PGHOST=db PGPORT=6000 PGUSER=u PGDATABASE=lab", "u@db:6000/lab")]
    [InlineData("postgresql://v@own:7000/mine", "PGHOST=db PGPORT=6000 PGUSER=u PGDATABASE=lab", "v@own:7000/mine")]
    [InlineData("postgresql://db/lab", "PGPORT= PGSERVICE= PGSSLSNI=1", "db:5432/lab")]
    [InlineData("postgresql://a:6000,[::1]/lab", "", "a:6000,::1:5432/lab")]
    [InlineData("postgresql:///lab", "PGHOST=a,b PGPORT=6000", "a:6000,b:6000/lab")]
    [InlineData("postgresql://%2Fsockets/lab", "PGPORT=6000", "/sockets:6000/lab")]
    [InlineData("postgresql:///lab", "PGPORT=1", "localhost:1/lab")]
    public void Variables_give_what_the_url_leaves_out(string text, string variables, string shown) =>
        Assert.Equal($"postgresql://{shown}?project=default", Parse(text, variables).Shown);

    [Theory]
    [InlineData("", "", SslMode.Prefer)]
    [InlineData("", "PGSSLMODE=verify-full", SslMode.VerifyFull)]
    [InlineData("", "PGREQUIRESSL=1", SslMode.Require)]
    [InlineData("ssl=true", "", SslMode.Require)]
    [InlineData("sslmode=disable", "PGSSLMODE=verify-full", SslMode.Disable)]
    [InlineData("host=/sockets", "PGSSLMODE=verify-full", SslMode.Disable)]
    public void The_sslmode_is_libpqs(string query, string variables, SslMode mode) =>
        Assert.Equal(mode, Parse($"postgresql://db/lab?{query}", variables).Connector.Settings[0].SslMode);

    [Theory]
    [InlineData("", "PGSERVICE=lab", "PGSERVICE is not supported")]
    [InlineData("", "PGHOSTADDR=192.0.2.1", "PGHOSTADDR is not supported")]
    [InlineData("", "PGSSLCRL=revoked", "PGSSLCRL is not supported")]
    [InlineData("", "PGSSLMINPROTOCOLVERSION=TLSv1.3", "PGSSLMINPROTOCOLVERSION is not supported")]
    [InlineData("requirepeer=postgres", "", "the requirepeer in the store's URL is not supported")]
    [InlineData("", "PGSSLMODE=verify", "PGSSLMODE cannot be used")]
    [InlineData("sslmode=1", "", "the sslmode in the store's URL cannot be used")]
    [InlineData("sslmode=", "PGSSLMODE=require", "the sslmode in the store's URL cannot be used")]
    [InlineData("", "PGSSLMODE=verify-ca", "PGSSLMODE needs a root certificate")]
    [InlineData("sslrootcert=system", "PGSSLMODE=require", "PGSSLMODE is too weak")]
    [InlineData("sslmode=require", "PGSSLROOTCERT=absent.crt", "PGSSLROOTCERT names a file that does not exist")]
    [InlineData("", "PGPORT=70000", "PGPORT cannot be used")]
    [InlineData("", "PGPORT=1,2", "PGPORT does not match the hosts")]
    [InlineData("", "PGREQUIREAUTH=md5,!none", "PGREQUIREAUTH cannot be used")]
    public void What_cannot_be_honoured_is_refused_by_name(string query, string variables, string cause)
    {
        InputException error = Assert.Throws<InputException>(() => Parse($"postgresql://db/lab?{query}", variables));

        Assert.StartsWith(cause, error.Message);
    }

    [Theory]
    [InlineData("db:6000", "first:of\\two")]
    [InlineData("%2Fvar%2Frun%2Fpostgresql", "on this machine")]
    [InlineData("other", null)]
    public void The_password_file_is_read_as_libpq_reads_it(string server, string? password)
    {
        Assert.SkipUnless(OperatingSystem.IsLinux(), "the folder of sockets is Linux's");
        using var box = new Sandbox();
        box.Write(
            ".pgpass",
            "no entry\ndb:6000:*:u:first\\:of\\\\two\ndb:*:*:*:later\nlocalhost:*:lab:u:on this machine"
        );

        var url = new PostgresUrl($"postgresql://u@{server}/lab", name => name == "HOME" ? box.Root : null);

        Assert.Equal(password, url.Connector.Settings[0].Password);
    }

    private static PostgresUrl Parse(string url, string variables = "")
    {
        Dictionary<string, string> values = variables
            .Split(' ', StringSplitOptions.RemoveEmptyEntries)
            .Select(variable => variable.Split('='))
            .ToDictionary(sides => sides[0], sides => sides[1]);
        return new PostgresUrl(url, values.GetValueOrDefault);
    }
}
