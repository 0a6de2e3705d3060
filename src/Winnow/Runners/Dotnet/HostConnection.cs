using System.Net;
using System.Net.Sockets;
using Winnow.Model;
using Winnow.Processes;

namespace Winnow.Runners.Dotnet;

/// <summary>A test host process that calls back on a loopback port, as it would to an IDE.</summary>
internal sealed class HostConnection : IAsyncDisposable
{
    private const int AnyFreePort = 0;
    private const int ReadBufferBytes = 64 * 1024;

    /// <summary>That of Microsoft.Testing.Platform.</summary>
    private const int BadArgumentsExitCode = 5;

    /// <summary>How long a host has to call back.</summary>
    private static readonly TimeSpan ConnectPatience = TimeSpan.FromMinutes(3);

    /// <summary>How long a host that has hung up has to end by itself, with an exit code of its own.</summary>
    private static readonly TimeSpan ExitPatience = TimeSpan.FromSeconds(2);

    private readonly Lock _sending = new();
    private readonly NetworkStream _socket;
    private readonly BufferedStream _incoming;
    private readonly string _name;
    private readonly TcpListener _listener;

    private HostConnection(ChildProcess process, TcpListener listener, Socket socket, string name)
    {
        Process = process;
        _listener = listener;
        _name = name;
        socket.NoDelay = true;
        _socket = new NetworkStream(socket, ownsSocket: true);
        _incoming = new BufferedStream(_socket, ReadBufferBytes);
    }

    public ChildProcess Process { get; }

    /// <summary>Whether bytes have come that no read has taken from the socket.</summary>
    public bool HasMessage => _socket.DataAvailable;

    /// <summary>True where the process and the port belong to another connection.</summary>
    private bool IsChild { get; init; }

    /// <summary>Starts a host, and waits for it to call back.</summary>
    /// <param name="name">The host's name, for messages.</param>
    /// <param name="launchForPort">The command that has it call a port.</param>
    /// <param name="cancel">Stops it.</param>
    public static async Task<HostConnection> OpenAsync(
        string name,
        Func<int, Launch> launchForPort,
        CancellationToken cancel
    )
    {
        var listener = new TcpListener(IPAddress.Loopback, AnyFreePort);
        ChildProcess? process = null;
        try
        {
            listener.Start();
            process = ChildProcess.Start(launchForPort(((IPEndPoint)listener.LocalEndpoint).Port));
            Socket socket = await AcceptAsync(listener, process, name, cancel);
            return new HostConnection(process, listener, socket, name);
        }
        catch
        {
            listener.Dispose();
            await (process?.DisposeAsync() ?? ValueTask.CompletedTask);
            throw;
        }
    }

    /// <summary>Waits for a process that the host has started to call the same port.</summary>
    public async Task<HostConnection> AcceptChildAsync(CancellationToken cancel) =>
        new(Process, _listener, await AcceptAsync(_listener, Process, _name, cancel), _name) { IsChild = true };

    /// <summary>Sends a whole message. Safe for several threads.</summary>
    public void Send(ReadOnlySpan<byte> message)
    {
        try
        {
            lock (_sending)
            {
                _socket.Write(message);
            }
        }
        catch (Exception error) when (error is IOException or ObjectDisposedException)
        {
            // If the host is gone, the next read says so.
        }
    }

    /// <summary>Reads exactly this many bytes.</summary>
    /// <exception cref="RunnerException">The host has gone.</exception>
    public async ValueTask<byte[]> ReadAsync(int count, CancellationToken cancel)
    {
        byte[] bytes = new byte[count];
        try
        {
            await _incoming.ReadExactlyAsync(bytes, cancel);
            return bytes;
        }
        catch (IOException)
        {
            await Task.WhenAny(Process.Exited, Task.Delay(ExitPatience, cancel));
            await Process.StopAsync();
            int code = await Process.WaitAsync(cancel);
            throw new RunnerException($"{_name} ended unexpectedly, with exit code {code}", Process.Output.ToString());
        }
    }

    public async ValueTask<byte> ReadByteAsync(CancellationToken cancel)
    {
        byte[] bytes = await ReadAsync(1, cancel);
        return bytes[0];
    }

    public async ValueTask DisposeAsync()
    {
        if (!IsChild)
        {
            await Process.DisposeAsync();
            _listener.Dispose();
        }

        await _incoming.DisposeAsync();
    }

    private static async Task<Socket> AcceptAsync(
        TcpListener listener,
        ChildProcess process,
        string name,
        CancellationToken cancel
    )
    {
        Task<Socket> accepting = listener.AcceptSocketAsync(cancel).AsTask();
        Task first = await Task.WhenAny(accepting, process.Exited, Task.Delay(ConnectPatience, cancel));
        cancel.ThrowIfCancellationRequested();
        if (first == accepting)
        {
            return await accepting;
        }

        if (first != process.Exited)
        {
            throw new RunnerException($"{name} did not answer", process.Output.ToString());
        }

        int code = await process.WaitAsync(cancel);
        string output = process.Output.ToString();
        if (
            code == BadArgumentsExitCode
            && output.Split('\n', StringSplitOptions.TrimEntries) is [not "" and var cause, ..]
        )
        {
            // The cause comes first, and then pages of help.
            throw new InputException($"{name} refuses its arguments: {cause}", "see 'dotnet test --help'");
        }

        throw new RunnerException($"{name} ended with exit code {code} before it ran anything", output);
    }
}
