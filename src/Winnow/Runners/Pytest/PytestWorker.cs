using System.Text.Json;
using System.Text.Json.Nodes;
using Winnow.Model;
using Winnow.Processes;

namespace Winnow.Runners.Pytest;

/// <summary>How a process that was asked to finish has ended.</summary>
/// <param name="Code">Its exit code.</param>
/// <param name="FailedCheck">Whether a plugin counted a failure after the last test, as pytest-cov does.</param>
/// <param name="Output">The end of what it printed.</param>
internal sealed record WorkerExit(int Code, bool FailedCheck, string Output);

/// <summary>One pytest process, driven through winnow_worker.py, which describes the messages.</summary>
internal sealed class PytestWorker : IAsyncDisposable
{
    /// <summary>What a line that is a message begins with.</summary>
    private const string Marker = "@winnow ";

    /// <summary>
    /// How long messages are awaited once pytest has died, since a forked child can keep the pipe open.
    /// </summary>
    private static readonly TimeSpan PipePatience = TimeSpan.FromSeconds(2);

    private readonly ChildProcess _child;

    /// <summary>Once this file exists, the worker starts no further test.</summary>
    private readonly string _stopFile;

    /// <summary>The tests that it has been given so far, by its own ids.</summary>
    private readonly HashSet<TestId> _given = [];

    /// <summary>Cancelled when no more messages can be expected.</summary>
    private readonly CancellationTokenSource _gone = new();

    private WorkerListing? _listing;
    private bool _wasCutShort;

    public PytestWorker(Launch launch, string stopFile)
    {
        _stopFile = stopFile;
        _child = ChildProcess.Start(launch with { Piped = true, StopsOnInterrupt = true });
        _ = _child.Exited.ContinueWith(_ => _gone.CancelAfter(PipePatience), TaskScheduler.Default);
    }

    public WorkerListing Listing => _listing ?? throw new InvalidOperationException("nothing is collected yet");

    /// <summary>Hears what its tests use, in a mapped run.</summary>
    public WorkerMap? Map { get; init; }

    public bool IsAlive => !_child.Exited.IsCompleted;

    /// <summary>Whether it has run every test that it collected, so that its session is the usual one.</summary>
    public bool RanEverything => !_wasCutShort && _given.Count > 0 && _given.Count == Listing.Tests.Length;

    /// <summary>Null unless it has been asked to finish, and has.</summary>
    public WorkerExit? Exit { get; private set; }

    /// <summary>The first thing that went wrong in its session, apart from the tests.</summary>
    public RunnerException? Fault { get; private set; }

    public void NoteFault(RunnerException fault) => Fault ??= fault;

    /// <summary>
    /// Whether it can run these tests of its own. It runs none twice, and never goes back in an order that is imposed.
    /// </summary>
    public bool CanRun(IReadOnlyCollection<TestId> tests, bool mustBeFresh)
    {
        if (!IsAlive || _wasCutShort || File.Exists(_stopFile))
        {
            return false;
        }

        if (_given.Count == 0)
        {
            return true;
        }

        if (mustBeFresh || _given.Overlaps(tests))
        {
            return false;
        }

        return !Listing.KeepsPlace || AllComeLater(tests);
    }

    /// <summary>Waits until pytest has collected the tests. Comes first, once.</summary>
    public async Task ListAsync(CancellationToken cancel)
    {
        if (await ReceiveAsync(cancel) is not { } message)
        {
            int code = await _child.WaitAsync(cancel);
            throw Failure($"pytest could not collect the tests (exit code {code})");
        }

        _listing = new WorkerListing(message);
    }

    public async Task RunAsync(BatchRelay relay)
    {
        BatchRun batch = relay.Batch;
        _given.UnionWith(relay.Rows.Own);
        batch.Output = _child.Output;
        relay.Begin();
        var request = new JsonObject
        {
            ["tests"] = Messages.ListOf(relay.Rows.Own),
            ["ordered"] = batch.Ordered && !Listing.KeepsPlace,
            ["stopOnFailure"] = batch.StopOnFailure,
            ["verbose"] = batch.Verbose,
            ["quarantined"] = Messages.ListOf(relay.Quarantined),
        };

        // So it stays if the batch ends in a crash or a timeout.
        _wasCutShort = true;
        await SendAsync(request, batch.Kill);
        await using CancellationTokenRegistration stop = batch.Stop.Register(() => File.WriteAllBytes(_stopFile, []));
        while (await ReceiveAsync(batch.Kill) is { } message)
        {
            if (message.TryGetProperty("done", out JsonElement ranAll))
            {
                _wasCutShort = !ranAll.GetBoolean();
                relay.PassOverRunning();
                return;
            }

            NoteBrokenFixture(message);
            relay.Hear(message);
        }

        int code = await _child.WaitAsync(batch.Kill);
        if (relay.Running is { } test)
        {
            string output = $"pytest ended during this test, with exit code {code}";
            batch.Report(new TestResult(test, Outcome.Failed, null) { Output = output });
            batch.Blame(test);
        }

        throw Failure($"pytest ended in the middle of a batch, with exit code {code}");
    }

    /// <summary>Lets pytest tear its session down and write its own reports.</summary>
    public async Task FinishAsync(Ending ending, CancellationToken cancel)
    {
        await SendAsync(ending.ToRequest(), cancel);
        bool failedCheck = false;
        while (await ReceiveAsync(cancel) is { } message)
        {
            NoteBrokenFixture(message);
            if (message.Flag("closed"))
            {
                failedCheck = message.Flag("failedCheck");
                break;
            }
        }

        int code = await _child.WaitAsync(cancel);
        Exit = new WorkerExit(code, failedCheck, _child.Output.ToString());
    }

    public ValueTask DisposeAsync() => _child.DisposeAsync();

    private bool AllComeLater(IEnumerable<TestId> tests)
    {
        int furthest = _given.Max(test => Listing.Places[test]);
        return tests.All(test => Listing.Places[test] > furthest);
    }

    private void NoteBrokenFixture(JsonElement message)
    {
        if (message.Text("broken") is { } error)
        {
            NoteFault(new RunnerException("a fixture failed as pytest closed it", OutputTail.Of(error)));
        }
    }

    private RunnerException Failure(string what) => new(what, _child.Output.ToString());

    private async Task SendAsync(JsonObject request, CancellationToken cancel)
    {
        try
        {
            await _child.Input.WriteLineAsync(request.ToJsonString().AsMemory(), cancel);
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
                    JsonElement message = JsonElement.Parse(line.AsSpan(Marker.Length));
                    if (Map?.TryHear(message) != true)
                    {
                        return message;
                    }
                }
                else if (line.Length > 0)
                {
                    // The worker sends an empty line before each message.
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
