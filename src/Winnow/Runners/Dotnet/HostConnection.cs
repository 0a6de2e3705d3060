using System.Net;
using System.Net.Sockets;
using Winnow.Model;
using Winnow.Processes;

namespace Winnow.Runners.Dotnet;

/// <summary>A test host process that calls back on a loopback port, as it would to an IDE.</summary>
internal sealed class HostConnection : IAsyncDisposable
{
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(3);

    private readonly NetworkStream _socket;
    private readonly BufferedStream _incoming;
    private readonly string _name;

    private HostConnection(ChildProcess process, Socket socket, string name)
    {
        (Process, _name, socket.NoDelay) = (process, name, true);
        _socket = new NetworkStream(socket, ownsSocket: true);
        _incoming = new BufferedStream(_socket, 1 << 16);
    }

    public ChildProcess Process { get; }

    public static async Task<HostConnection> OpenAsync(
        string name,
        Func<int, Launch> launchForPort,
        CancellationToken cancel
    )
    {
        using var listener = new TcpListener(IPAddress.Loopback, 0);
        listener.Start();
        ChildProcess process = ChildProcess.Start(launchForPort(((IPEndPoint)listener.LocalEndpoint).Port));
        try
        {
            Task<Socket> accepted = listener.AcceptSocketAsync(cancel).AsTask();
            return await Task.WhenAny(accepted, process.Exited).WaitAsync(Patience, cancel) == accepted
                ? new HostConnection(process, await accepted, name)
                : throw new RunnerException(
                    $"{name} ended with exit code {await process.WaitAsync(cancel)} before it ran anything",
                    process.Output.ToString()
                );
        }
        catch (Exception error)
        {
            await process.DisposeAsync();
            if (error is TimeoutException)
            {
                throw new RunnerException($"{name} did not answer", process.Output.ToString());
            }

            throw;
        }
    }

    /// <summary>Sends a message. If the host is gone, the next read says so.</summary>
    public void Send(ReadOnlySpan<byte> header, ReadOnlySpan<byte> body)
    {
        try
        {
            lock (_socket)
            {
                _socket.Write([.. header, .. body]);
            }
        }
        catch (Exception error) when (error is IOException or ObjectDisposedException)
        {
            // See above.
        }
    }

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
            await Task.WhenAny(Process.Exited, Task.Delay(TimeSpan.FromSeconds(2), cancel));
            await Process.StopAsync();
            throw new RunnerException(
                $"{_name} ended unexpectedly, with exit code {await Process.WaitAsync(cancel)}",
                Process.Output.ToString()
            );
        }
    }

    public async ValueTask DisposeAsync()
    {
        await Process.DisposeAsync();
        await _incoming.DisposeAsync();
    }
}
