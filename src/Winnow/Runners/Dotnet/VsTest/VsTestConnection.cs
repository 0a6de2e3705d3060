using System.Text.Json;
using System.Text.Json.Nodes;
using Winnow.Model;
using Winnow.Processes;
using Winnow.Text;

namespace Winnow.Runners.Dotnet.VsTest;

/// <summary>
/// Exchanges messages with a vstest.console process. A message is JSON behind its length, which is written seven bits
/// to a byte, lowest first.
/// </summary>
internal sealed class VsTestConnection : IAsyncDisposable
{
    private const int NewestProtocol = 7;

    private const int LengthBitsPerByte = 7;
    private const int LengthBits = 0x7F;

    /// <summary>Set in each byte of a length but the last.</summary>
    private const int ContinuationBit = 0x80;

    private readonly HostConnection _host;
    private int _protocol;

    private VsTestConnection(HostConnection host) => _host = host;

    /// <summary>Starts vstest in a folder, and agrees on a version of the protocol.</summary>
    public static async Task<VsTestConnection> OpenAsync(string folder, CancellationToken cancel)
    {
        HostConnection host = await HostConnection.OpenAsync("vstest", port => LaunchFor(port, folder), cancel);
        var connection = new VsTestConnection(host);
        try
        {
            await connection.AgreeOnProtocolAsync(cancel);
            return connection;
        }
        catch
        {
            await connection.DisposeAsync();
            throw;
        }
    }

    public void Send(string type, JsonNode? payload)
    {
        var message = new JsonObject
        {
            ["Version"] = _protocol,
            ["MessageType"] = type,
            ["Payload"] = payload,
        };
        Write(message);
    }

    public async ValueTask<JsonElement> ReceiveAsync(CancellationToken cancel)
    {
        int length = await ReadLengthAsync(cancel);
        byte[] json = await _host.ReadAsync(length, cancel);
        return JsonElement.Parse(json);
    }

    public ValueTask DisposeAsync() => _host.DisposeAsync();

    private static Launch LaunchFor(int port, string folder) =>
        new(["dotnet", "vstest", $"--port:{port}", $"--parentprocessid:{Environment.ProcessId}"], folder)
        {
            Environment = RelaxedJit.Variables,
        };

    private async Task AgreeOnProtocolAsync(CancellationToken cancel)
    {
        // Its first message only says that it has connected.
        await ReceiveAsync(cancel);
        Write(new JsonObject { ["MessageType"] = "ProtocolVersion", ["Payload"] = NewestProtocol });
        JsonElement reply = await ReceiveAsync(cancel);
        if (reply.Number("Payload") is not { } version)
        {
            throw new RunnerException("vstest speaks an unknown protocol");
        }

        _protocol = (int)version;
    }

    private void Write(JsonObject message)
    {
        // BinaryWriter puts the length before a string in just this way.
        using var framed = new MemoryStream();
        using var writer = new BinaryWriter(framed);
        writer.Write(message.ToJsonString());
        _host.Send(framed.ToArray());
    }

    private async ValueTask<int> ReadLengthAsync(CancellationToken cancel)
    {
        int length = 0;
        int shift = 0;
        while (true)
        {
            byte next = await _host.ReadByteAsync(cancel);
            length |= (next & LengthBits) << shift;
            if ((next & ContinuationBit) == 0)
            {
                return length;
            }

            shift += LengthBitsPerByte;
        }
    }
}
