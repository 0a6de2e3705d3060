using System.Text.Json;
using System.Text.Json.Nodes;
using Winnow.Model;
using Winnow.Processes;

namespace Winnow.Runners.Pytest;

/// <summary>One pytest process, driven through winnow_worker.py, which describes the messages.</summary>
internal sealed class PytestWorker : IAsyncDisposable
{
    public const string PluginModule = "winnow_worker";

    /// <summary>What a line that is a message begins with.</summary>
    private const string Marker = "@winnow ";

    private const int NoTestsCollectedExitCode = 5;

    /// <summary>
    /// How long messages are awaited once pytest has died, since a forked child can keep the pipe open.
    /// </summary>
    private static readonly TimeSpan PipePatience = TimeSpan.FromSeconds(2);

    private readonly ChildProcess _child;

    /// <summary>Once this file exists, the worker starts no further test.</summary>
    private readonly string _stopFile;

    /// <summary>The tests that it has been given so far.</summary>
    private readonly HashSet<TestId> _given = [];

    /// <summary>Cancelled when no more messages can be expected.</summary>
    private readonly CancellationTokenSource _gone = new();

    public PytestWorker(Launch launch, string stopFile)
    {
        var variables = new Dictionary<string, string>(launch.Environment) { ["WINNOW_STOP_FILE"] = stopFile };
        Launch worker = launch with { Piped = true, StopsOnInterrupt = true, Environment = variables };
        _stopFile = stopFile;
        _child = ChildProcess.Start(worker);
        _ = _child.Exited.ContinueWith(_ => _gone.CancelAfter(PipePatience), TaskScheduler.Default);
    }

    /// <summary>
    /// Whether it can run the batch. A second attempt gets a fresh process, free of what the first left behind.
    /// </summary>
    public bool CanRun(BatchRun batch)
    {
        if (_child.Exited.IsCompleted || File.Exists(_stopFile))
        {
            return false;
        }

        return batch.Fresh ? _given.Count == 0 : !_given.Overlaps(batch.Tests);
    }

    /// <summary>Waits until pytest has collected the tests. Comes first, once.</summary>
    public async Task<ListedTest[]> ListAsync(CancellationToken cancel)
    {
        if (await ReceiveAsync(cancel) is { } message)
        {
            return [.. message.GetProperty("listed").EnumerateArray().Select(ListedTestOf)];
        }

        int code = await _child.WaitAsync(cancel);
        throw Failure($"pytest could not collect the tests (exit code {code})");
    }

    public async Task RunAsync(BatchRun batch)
    {
        _given.UnionWith(batch.Tests);
        batch.Output = _child.Output;
        await SendAsync(batch);
        await using CancellationTokenRegistration stop = batch.Stop.Register(CreateStopFile);
        TestId? running = null;
        while (await ReceiveAsync(batch.Kill) is { } message)
        {
            if (message.TryGetProperty("started", out JsonElement started))
            {
                running = IdOf(started);
                batch.Started(running);
            }
            else if (message.TryGetProperty("ended", out JsonElement ended))
            {
                running = null;
                batch.Report(ResultOf(IdOf(ended), message));
            }
            else
            {
                // A worker that has cut a batch short takes no other.
                bool ranAll = message.GetProperty("done").GetBoolean();
                if (!ranAll)
                {
                    CreateStopFile();
                }

                return;
            }
        }

        int code = await _child.WaitAsync(batch.Kill);
        if (running is not null)
        {
            string output = $"pytest ended during this test, with exit code {code}";
            batch.Report(new TestResult(running, Outcome.Failed, null) { Output = output });
        }

        throw Failure($"pytest ended in the middle of a batch, with exit code {code}");
    }

    /// <summary>Lets pytest tear its session down and write its own reports.</summary>
    public async Task FinishAsync(CancellationToken cancel)
    {
        try
        {
            _child.Input.Close();
        }
        catch (IOException)
        {
            // It has ended already.
        }

        int code = await _child.WaitAsync(cancel);
        if (code is not (0 or NoTestsCollectedExitCode))
        {
            throw Failure($"pytest exited with code {code} for a reason other than a failed test");
        }
    }

    public ValueTask DisposeAsync() => _child.DisposeAsync();

    private static TestId IdOf(JsonElement nodeId) => new(nodeId.GetString()!);

    private static ListedTest ListedTestOf(JsonElement entry) =>
        new(IdOf(entry.GetProperty("id")), "pytest") { Unit = entry.GetProperty("unit").GetString() };

    private static TestResult ResultOf(TestId test, JsonElement message)
    {
        Outcome outcome = message.GetProperty("outcome").GetString() switch
        {
            "passed" => Outcome.Passed,
            "skipped" => Outcome.Skipped,
            _ => Outcome.Failed,
        };
        return new TestResult(test, outcome, message.GetProperty("seconds").GetDouble())
        {
            Output = OutputTail.Of(message.GetProperty("output").GetString()),
            Reruns = message.GetProperty("reruns").GetInt32(),
            Declared = message.GetProperty("declared").GetBoolean(),
            Final = message.GetProperty("final").GetBoolean(),
        };
    }

    private RunnerException Failure(string what) => new(what, _child.Output.ToString());

    private void CreateStopFile() => File.WriteAllBytes(_stopFile, []);

    private async Task SendAsync(BatchRun batch)
    {
        var request = new JsonObject
        {
            ["tests"] = new JsonArray([.. batch.Tests.Select(test => (JsonNode)test.Text)]),
            ["ordered"] = batch.Ordered,
            ["stopOnFailure"] = batch.StopOnFailure,
        };
        try
        {
            await _child.Input.WriteLineAsync(request.ToJsonString().AsMemory(), batch.Kill);
        }
        catch (IOException)
        {
            // It has died, which is reported with its output when no reply comes.
        }
    }

    /// <summary>The next message. Null once pytest has ended, or has been stopped for a garbled one.</summary>
    private async Task<JsonElement?> ReceiveAsync(CancellationToken cancel)
    {
        using var either = CancellationTokenSource.CreateLinkedTokenSource(cancel, _gone.Token);
        try
        {
            while (await _child.Replies.ReadLineAsync(either.Token) is { } line)
            {
                if (line.StartsWith(Marker, StringComparison.Ordinal))
                {
                    return JsonElement.Parse(line.AsSpan(Marker.Length));
                }

                // The worker sends an empty line before each message.
                if (line.Length > 0)
                {
                    _child.Output.Append(line + "\n");
                }
            }
        }
        catch (JsonException)
        {
            await _child.StopAsync();
        }
        catch (OperationCanceledException) when (!cancel.IsCancellationRequested)
        {
            await _child.StopAsync();
        }

        return null;
    }
}
