using System.Globalization;
using System.Net;

namespace Winnow.History.Postgres;

/// <summary>Where a server listens.</summary>
/// <param name="Host">A name, an IP address, or the folder of a Unix socket.</param>
/// <param name="Port">The port, which is also part of a socket's name.</param>
internal sealed record ServerAddress(string Host, int Port)
{
    public const string LocalHost = "localhost";

    private const int DefaultPort = 5432;

    /// <summary>Where libpq looks for a socket, as each system's packages build it.</summary>
    public static string DefaultSocketFolder { get; } = OperatingSystem.IsLinux() ? "/var/run/postgresql" : "/tmp";

    /// <summary>A name that starts with <c>@</c> is that of an abstract socket.</summary>
    public bool IsSocket => Path.IsPathRooted(Host) || Host.StartsWith('@');

    /// <summary>The servers to try, in order. There is one port for all hosts, or one for each.</summary>
    public static ServerAddress[] ListedIn(ConnectionParameters parameters)
    {
        string[] hosts = (parameters["host"] ?? "").Split(',', StringSplitOptions.TrimEntries);
        string[] ports = (parameters["port"] ?? "").Split(',', StringSplitOptions.TrimEntries);
        if (ports.Length != 1 && ports.Length != hosts.Length)
        {
            throw parameters.Error("port", "does not match the hosts", "give one port, or one for each host");
        }

        var servers = new ServerAddress[hosts.Length];
        for (int place = 0; place < hosts.Length; place++)
        {
            int port = ReadPort(ports.Length == 1 ? ports[0] : ports[place], parameters);
            string host = hosts[place].Length > 0 ? hosts[place] : DefaultHost(port);
            servers[place] = new ServerAddress(host, port);

            // The driver would take what follows a lone colon for the port.
            if (!servers[place].IsSocket && host.Contains(':') && !IPAddress.TryParse(host, out _))
            {
                throw parameters.Error("host", "cannot be used", "give the port apart from the host");
            }
        }

        return servers;
    }

    public override string ToString() => $"{Host}:{Port}";

    private static int ReadPort(string text, ConnectionParameters parameters)
    {
        if (text.Length == 0)
        {
            return DefaultPort;
        }

        if (!ushort.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out ushort port) || port == 0)
        {
            throw parameters.Error("port", "cannot be used", $"give a number from 1 to {ushort.MaxValue}");
        }

        return port;
    }

    private static string DefaultHost(int port) =>
        File.Exists(Path.Join(DefaultSocketFolder, $".s.PGSQL.{port}")) ? DefaultSocketFolder : LocalHost;
}
