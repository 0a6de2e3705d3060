using System.Globalization;
using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace Winnow.Runners.Dotnet.TestingPlatform;

/// <summary>
/// Exchanges JSON-RPC messages with a test program. Each comes behind lines of headers that give its length, and an
/// empty line.
/// </summary>
internal sealed class JsonRpcConnection(HostConnection host)
{
    private const string LengthHeader = "Content-Length:";

    private int _lastRequest;

    /// <summary>Sends a message that will be answered, and returns the id that the answer will carry.</summary>
    public int Request(string method, JsonObject parameters)
    {
        _lastRequest++;
        JsonObject message = Message(method, parameters);
        message["id"] = _lastRequest;
        Send(message);
        return _lastRequest;
    }

    /// <summary>Sends a message that has no answer.</summary>
    public void Notify(string method, JsonObject parameters) => Send(Message(method, parameters));

    public async ValueTask<JsonElement> ReceiveAsync(CancellationToken cancel)
    {
        int length = await ReadHeadersAsync(cancel);
        byte[] json = await host.ReadAsync(length, cancel);
        return JsonElement.Parse(json);
    }

    private static JsonObject Message(string method, JsonObject parameters) =>
        new()
        {
            ["jsonrpc"] = "2.0",
            ["method"] = method,
            ["params"] = parameters,
        };

    private void Send(JsonObject message)
    {
        byte[] body = Encoding.UTF8.GetBytes(message.ToJsonString());
        string headers = $"{LengthHeader} {body.Length}\r\nContent-Type: application/testingplatform\r\n\r\n";
        host.Send([.. Encoding.ASCII.GetBytes(headers), .. body]);
    }

    /// <summary>Reads up to the start of a message's body, and returns its length in bytes.</summary>
    private async ValueTask<int> ReadHeadersAsync(CancellationToken cancel)
    {
        int length = 0;
        while (true)
        {
            string header = await ReadLineAsync(cancel);
            if (header.Length == 0 && length > 0)
            {
                return length;
            }

            if (header.StartsWith(LengthHeader, StringComparison.OrdinalIgnoreCase))
            {
                length = int.Parse(header.AsSpan(LengthHeader.Length), CultureInfo.InvariantCulture);
            }
        }
    }

    private async ValueTask<string> ReadLineAsync(CancellationToken cancel)
    {
        var line = new StringBuilder();
        while (true)
        {
            char next = (char)await host.ReadByteAsync(cancel);
            if (next == '\n')
            {
                return line.ToString().Trim();
            }

            line.Append(next);
        }
    }
}
