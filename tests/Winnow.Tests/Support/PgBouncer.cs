using System.Diagnostics;

namespace Winnow.Tests.Support;

/// <summary>A throw-away pooler on a loopback port, in front of a test's server.</summary>
internal sealed class PgBouncer : IDisposable
{
    /// <summary>Where Debian installs it, which is not on every user's PATH.</summary>
    private const string Program = "/usr/sbin/pgbouncer";

    private readonly Sandbox _box = new();
    private readonly Process _process;

    public PgBouncer(Postgres server, string mode, int poolSize)
    {
        Needs.Require(File.Exists(Program), "PgBouncer");
        _box.Write("users", $"\"lab\" \"{Postgres.Password}\"\n");
        _box.Write(
            "pgbouncer.ini",
            $"""
            [databases]
            postgres = host=127.0.0.1 port={server.Port}
            [pgbouncer]
            listen_addr = 127.0.0.1
            listen_port = {Port}
            unix_socket_dir =
            auth_type = scram-sha-256
            auth_file = users
            pool_mode = {mode}
            default_pool_size = {poolSize}
            logfile = log

            """
        );
        List<string> arguments = ["--quiet", "pgbouncer.ini"];
        if (Environment.IsPrivilegedProcess)
        {
            // It refuses to run as root.
            _box.Program("chown", "-R", "postgres", ".").Expect(0);
            arguments.Insert(0, "--user=postgres");
        }

        _process = Process.Start(new ProcessStartInfo(Program, arguments) { WorkingDirectory = _box.Root })!;
        Sandbox.WaitUntil(() => _process.HasExited || _box.Lines("log").Any(line => line.Contains("process up")));
        Assert.False(_process.HasExited, string.Join('\n', _box.Lines("log")));
    }

    public int Port { get; } = Postgres.FreePort();

    public void Dispose()
    {
        _process.Kill();
        _process.WaitForExit();
        _process.Dispose();
        _box.Dispose();
    }
}
