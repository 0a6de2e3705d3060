using System.Text.Json;
using System.Text.Json.Nodes;
using Winnow.Model;
using Winnow.Processes;

namespace Winnow.Runners.Pytest;

/// <summary>One pytest process, driven through winnow_worker.py.</summary>
internal sealed class PytestWorker : IAsyncDisposable
{
    private const string Marker = "@winnow ";
    private const int NoTestsCollected = 5;

    private readonly ChildProcess _child;
    private readonly string _stopFile;
    private readonly HashSet<string> _ran = [];
    private readonly CancellationTokenSource _gone = new();

    public PytestWorker(Launch launch, string stopFile)
    {
        _stopFile = stopFile;
        _child = ChildProcess.Start(
            launch with
            {
                Piped = true,
                StopsOnInterrupt = true,
                Environment = new Dictionary<string, string>(launch.Environment) { ["WINNOW_STOP_FILE"] = stopFile },
            }
        );

        // A forked child can keep the pipe open after pytest has died.
        _ = _child.Exited.ContinueWith(_ => _gone.CancelAfter(TimeSpan.FromSeconds(2)), TaskScheduler.Default);
    }

    /// <summary>Whether it can run these tests. A second attempt gets a fresh process, free of what the first left behind.</summary>
    public bool CanRun(IEnumerable<string> tests) =>
        !_child.Exited.IsCompleted && !File.Exists(_stopFile) && !_ran.Overlaps(tests);

    public async Task<string[]> ListAsync(CancellationToken cancel)
    {
        if (await ReceiveAsync(cancel) is { } message)
        {
            return [.. message.GetProperty("listed").EnumerateArray().Select(id => id.GetString()!)];
        }

        throw new RunnerException(
            $"pytest could not collect the tests (exit code {await _child.WaitAsync(cancel)})",
            _child.Output.ToString()
        );
    }

    public async Task RunAsync(BatchRun batch)
    {
        _ran.UnionWith(batch.Names);
        batch.Output = _child.Output;
        var request = new JsonObject
        {
            ["tests"] = new JsonArray([.. batch.Names.Select(test => (JsonNode)test)]),
            ["ordered"] = batch.Ordered,
            ["stopOnFailure"] = batch.StopOnFailure,
        };
        try
        {
            await _child.Input.WriteLineAsync(request.ToJsonString().AsMemory(), batch.Kill);
        }
        catch (IOException)
        {
            // It has died, which is reported below with its output.
        }

        await using CancellationTokenRegistration stop = batch.Stop.Register(Retire);
        string? running = null;
        while (await ReceiveAsync(batch.Kill) is { } message)
        {
            if (message.TryGetProperty("started", out JsonElement started))
            {
                batch.Started(running = started.GetString()!);
            }
            else if (message.TryGetProperty("ended", out JsonElement ended))
            {
                running = null;
                Outcome outcome = message.GetProperty("outcome").GetString() switch
                {
                    "passed" => Outcome.Passed,
                    "skipped" => Outcome.Skipped,
                    _ => Outcome.Failed,
                };
                batch.Report(
                    new TestResult(ended.GetString()!, outcome, message.GetProperty("seconds").GetDouble())
                    {
                        Output = OutputTail.Of(message.GetProperty("output").GetString()),
                        Reruns = message.GetProperty("reruns").GetInt32(),
                        Final = message.GetProperty("final").GetBoolean(),
                    }
                );
            }
            else
            {
                if (!message.GetProperty("done").GetBoolean())
                {
                    Retire();
                }

                return;
            }
        }

        int code = await _child.WaitAsync(batch.Kill);
        if (running is not null)
        {
            batch.Report(
                new TestResult(running, Outcome.Failed, null)
                {
                    Output = $"pytest ended during this test, with exit code {code}",
                }
            );
        }

        throw new RunnerException(
            $"pytest ended in the middle of a batch, with exit code {code}",
            _child.Output.ToString()
        );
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

        if (await _child.WaitAsync(cancel) is not (0 or NoTestsCollected) and int code)
        {
            throw new RunnerException(
                $"pytest exited with code {code} for a reason other than a failed test",
                _child.Output.ToString()
            );
        }
    }

    public ValueTask DisposeAsync() => _child.DisposeAsync();

    private void Retire() => File.WriteAllBytes(_stopFile, []);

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

                _child.Output.Append(line.Length > 0 ? line + "\n" : "");
            }
        }
        catch (Exception error)
            when (error is JsonException || (error is OperationCanceledException && !cancel.IsCancellationRequested))
        {
            await _child.StopAsync();
        }

        return null;
    }
}
