using System.Text.Json;
using System.Text.Json.Nodes;
using Winnow.Model;
using Winnow.Processes;
using Winnow.Text;

namespace Winnow.Metamorphic.Programs;

/// <summary>A long-lived program that gets a line of JSON and answers with one.</summary>
internal sealed class JsonLinesProcess(string[] command, TimeSpan timeout, CancellationToken cancel) : IDisposable
{
    /// <summary>How long the program has to end by itself once its input is closed.</summary>
    private static readonly TimeSpan ExitGrace = TimeSpan.FromSeconds(1);

    private readonly ChildProcess _child = ChildProcess.Start(
        new Launch(command, Environment.CurrentDirectory) { Piped = true }
    );

    /// <summary>Sends a request and reads the answer. Whatever the program does wrong is a runner's error.</summary>
    /// <param name="request">The object to send.</param>
    /// <param name="field">A field that the answer must have.</param>
    /// <param name="read">Reads the answer, and throws as the JSON types do if it has the wrong form.</param>
    public T Ask<T>(JsonObject request, string field, Func<JsonObject, T> read)
    {
        string sent = request.ToJsonString();
        string? answer = null;
        try
        {
            answer = Await(ExchangeAsync(sent));
            if (answer is null)
            {
                int exitCode = Await(_child.WaitAsync(cancel));
                throw Problem($"ended with exit code {exitCode}", sent);
            }

            if (JsonNode.Parse(answer) is not JsonObject fields || !fields.ContainsKey(field))
            {
                throw BadAnswer(answer, field, sent);
            }

            return read(fields);
        }
        catch (TimeoutException)
        {
            _child.StopAsync().GetAwaiter().GetResult();
            string waited = Durations.Format(timeout);
            throw Problem($"gave no answer in {waited} (it must flush each line; see also --timeout)", sent);
        }
        catch (Exception error)
            when (error is JsonException or InvalidOperationException or FormatException or ArgumentException)
        {
            throw BadAnswer(answer, field, sent);
        }
    }

    public void Dispose()
    {
        try
        {
            _child.Input.Close();
            _child.Exited.Wait(ExitGrace, CancellationToken.None);
        }
        catch (IOException)
        {
            // It has gone already.
        }

        _child.DisposeAsync().AsTask().GetAwaiter().GetResult();
    }

    private T Await<T>(Task<T> task) => task.WaitAsync(timeout, cancel).GetAwaiter().GetResult();

    /// <summary>The line that comes back, or null if the program has closed either pipe.</summary>
    private async Task<string?> ExchangeAsync(string request)
    {
        try
        {
            await _child.Input.WriteAsync($"{request}\n");
            await _child.Input.FlushAsync(CancellationToken.None);
            return await _child.Replies.ReadLineAsync(CancellationToken.None);
        }
        catch (IOException)
        {
            return null;
        }
    }

    private RunnerException BadAnswer(string? answer, string field, string sent) =>
        Problem($"answered {Wording.Quote(answer)}, not an object with a valid '{field}',", sent);

    private RunnerException Problem(string what, string sent) =>
        new($"{Wording.Quote(command[0])} {what} when sent {Wording.Quote(sent)}", _child.Output.ToString());
}
