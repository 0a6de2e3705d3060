using System.Net;
using System.Net.Sockets;
using Winnow.Processes;

[assembly: AssemblyFixture(typeof(Postgres))]

namespace Winnow.Tests.Support;

/// <summary>A throw-away PostgreSQL server on a loopback port, started at first use. The tests share one, and those that stop it make their own.</summary>
public sealed class Postgres : IDisposable
{
    public const string Password = "s3cret:p@ss";

    private readonly Lazy<int> _port;
    private readonly Sandbox _box = new();
    private int _projects;

    public Postgres() => _port = new(Create);

    private static string? Tools =>
        Directory.Exists("/usr/lib/postgresql")
            ? Directory
                .GetDirectories("/usr/lib/postgresql")
                .Select(version => Path.Join(version, "bin"))
                .Where(bin => File.Exists(Path.Join(bin, "initdb")))
                .Max()
            : Path.GetDirectoryName(Launch.Which("initdb", "."));

    /// <summary>The URL of a project that nothing has used.</summary>
    public string NewProject() =>
        $"postgresql://lab:{Uri.EscapeDataString(Password)}@127.0.0.1:{_port.Value}/postgres?project=p-{Interlocked.Increment(ref _projects)}";

    public void Start() => Run("pg_ctl", "-D", "data", "-l", "log", "-w", "start");

    /// <summary>Stops it as a crash would.</summary>
    public void Stop() => Run("pg_ctl", "-D", "data", "-m", "immediate", "-w", "stop");

    public void Dispose()
    {
        if (File.Exists(_box["data/postmaster.pid"]))
        {
            Stop();
        }

        _box.Dispose();
    }

    private int Create()
    {
        Needs.Require(Tools is not null && !OperatingSystem.IsWindows(), "PostgreSQL");
        using var probe = new TcpListener(IPAddress.Loopback, 0);
        probe.Start();
        int port = ((IPEndPoint)probe.LocalEndpoint).Port;
        _box.Write("password", Password);
        if (Environment.IsPrivilegedProcess)
        {
            _box.Program("chown", "-R", "postgres", ".").Expect(0);
        }

        Run(
            "initdb",
            "-D",
            "data",
            "--username=lab",
            "--pwfile=password",
            "--auth=scram-sha-256",
            "--encoding=UTF8",
            "--no-locale",
            "--no-sync"
        );
        File.AppendAllText(
            _box["data/postgresql.conf"],
            $"port = {port}\nlisten_addresses = '127.0.0.1'\nunix_socket_directories = ''\nfsync = off\n"
        );
        probe.Stop();
        Start();
        return port;
    }

    /// <summary>The server refuses to run as root.</summary>
    private void Run(string tool, params string[] arguments)
    {
        string[] command =
        [
            .. Environment.IsPrivilegedProcess
                ? new[] { "setpriv", "--reuid=postgres", "--regid=postgres", "--clear-groups" }
                : [],
            Path.Join(Tools, tool),
            .. arguments,
        ];
        _box.Program(command[0], command[1..]).Expect(0);
    }
}
