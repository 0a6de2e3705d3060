using Winnow.History.Postgres;

namespace Winnow.Tests.History;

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
        var url = new PostgresUrl(text);

        Assert.Equal(shown, url.Shown);
        Assert.Equal(password, url.Settings.Password);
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
}
