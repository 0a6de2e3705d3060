using System.Net;
using System.Net.Sockets;
using Winnow.Processes;

[assembly: AssemblyFixture(typeof(Postgres))]

namespace Winnow.Tests.Support;

/// <summary>
/// A throw-away PostgreSQL server on a loopback port, started at first use. The tests share one, and those that stop it
/// make their own.
/// </summary>
public sealed class Postgres : IDisposable
{
    public const string Password = "s3cret:p@ss";

    /// <summary>Where Debian and Ubuntu keep a folder for each version.</summary>
    private const string VersionsFolder = "/usr/lib/postgresql";

    private static readonly string? ToolsFolder = FindTools();

    private readonly Lazy<int> _port;
    private readonly Sandbox _box = new();
    private int _projects;

    public Postgres() => _port = new(Create);

    public int Port => _port.Value;

    /// <summary>The folder of its Unix socket, on which it asks for no password.</summary>
    public string SocketFolder => _box.Root;

    /// <summary>A free port, which stays free unless another process is quick to take it.</summary>
    public static int FreePort()
    {
        using var listener = new TcpListener(IPAddress.Loopback, 0);
        listener.Start();
        return ((IPEndPoint)listener.LocalEndpoint).Port;
    }

    /// <summary>Restarts it with TLS, from a certificate and its key in PEM.</summary>
    public void OfferTls(string certificateAndKey)
    {
        _ = Port;
        Stop();
        _box.Write("data/server.pem", certificateAndKey);
        _box.Program("chmod", "600", "data/server.pem").Expect(0);
        _box.Program("chown", "--reference=data", "data/server.pem").Expect(0);
        File.AppendAllText(
            _box["data/postgresql.conf"],
            "ssl = on\nssl_cert_file = 'server.pem'\nssl_key_file = 'server.pem'\n"
        );
        Start();
    }

    /// <summary>The URL of a project that nothing has used.</summary>
    public string NewProject()
    {
        string server = $"postgresql://lab:{Uri.EscapeDataString(Password)}@127.0.0.1:{_port.Value}";
        int project = Interlocked.Increment(ref _projects);
        return $"{server}/postgres?project=p-{project}";
    }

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

    private static string? FindTools()
    {
        if (!Directory.Exists(VersionsFolder))
        {
            return Path.GetDirectoryName(Launch.Which("initdb", "."));
        }

        return Directory
            .GetDirectories(VersionsFolder)
            .Select(version => Path.Join(version, "bin"))
            .Where(bin => File.Exists(Path.Join(bin, "initdb")))
            .Max();
    }

    /// <summary>Makes and starts the server, and gives its port.</summary>
    private int Create()
    {
        Needs.Require(ToolsFolder is not null && !OperatingSystem.IsWindows(), "PostgreSQL");

        // The listener holds a free port until the server is ready to take it.
        using var listener = new TcpListener(IPAddress.Loopback, 0);
        listener.Start();
        int port = ((IPEndPoint)listener.LocalEndpoint).Port;
        CreateCluster(port);
        listener.Stop();
        Start();
        return port;
    }

    private void CreateCluster(int port)
    {
        _box.Write("password", Password);
        if (Environment.IsPrivilegedProcess)
        {
            _box.Program("chown", "-R", "postgres", ".").Expect(0);
        }

        string[] login = ["--username=lab", "--pwfile=password", "--auth-host=scram-sha-256", "--auth-local=trust"];
        Run("initdb", ["-D", "data", .. login, "--encoding=UTF8", "--no-locale", "--no-sync"]);
        File.AppendAllText(
            _box["data/postgresql.conf"],
            $"port = {port}\nlisten_addresses = '127.0.0.1'\nfsync = off\n"
                + $"unix_socket_directories = '\"{SocketFolder}\"'\n"
        );
    }

    private void Run(string tool, params string[] arguments)
    {
        string[] command = [Path.Join(ToolsFolder, tool), .. arguments];
        if (Environment.IsPrivilegedProcess)
        {
            // The server refuses to run as root.
            command = ["setpriv", "--reuid=postgres", "--regid=postgres", "--clear-groups", .. command];
        }

        _box.Program(command[0], command[1..]).Expect(0);
    }
}
