using System.Text.Json;
using Winnow.Model;
using Winnow.Processes;
using Winnow.Runners.Shared;
using Winnow.Text;

namespace Winnow.Runners.Node;

/// <summary>
/// One start of Jest or Vitest, which lists the tests and then obeys one order. winnow-node.cjs is the other side.
/// </summary>
internal sealed class NodeProcess : IAsyncDisposable
{
    /// <summary>
    /// How long the output has to end once the tool has. A daemon that it started may hold the pipe open for good.
    /// </summary>
    private static readonly TimeSpan OutputPatience = TimeSpan.FromSeconds(10);

    // Tests print to the same pipe, and may themselves run winnow.
    private readonly string _mark = $"@winnow-{Guid.NewGuid():N} ";
    private readonly TaskCompletionSource<NodeListing> _listing = new(
        TaskCreationOptions.RunContinuationsAsynchronously
    );
    private readonly OutputTail _printed = new();
    private readonly string _tool;
    private readonly string _orderFile;
    private readonly string _stopFile;
    private readonly ChildProcess _child;
    private readonly LineReader _lines;

    private volatile BatchRun? _batch;
    private RunnerException? _fault;

    /// <summary>What has come on standard output since a file last started.</summary>
    private OutputTail _printedSinceStart = new();
    private bool _stopped;

    /// <param name="tool">The tool's name.</param>
    /// <param name="launch">The tool, with winnow's script in it.</param>
    /// <param name="scratch">Where the order is put.</param>
    /// <param name="order">The order, unless it is to come after the listing.</param>
    public NodeProcess(string tool, Launch launch, Scratch scratch, NodeOrder? order = null)
    {
        _tool = tool;
        _orderFile = scratch.NewPath(".json");
        _stopFile = scratch.NewPath(".stop");
        if (order is not null)
        {
            Give(order);
        }

        var variables = new Dictionary<string, string>(launch.Environment) { ["WINNOW_NODE"] = Addresses() };
        _child = ChildProcess.Start(launch with { Environment = variables, Piped = true });
        _child.Input.Close();
        _lines = new LineReader(_child.Replies, TakeLine);
    }

    /// <summary>The files that have ended, and how.</summary>
    public Dictionary<TestId, Outcome> Outcomes { get; } = [];

    /// <summary>Whether the tool came to its own end, and so has saved its results.</summary>
    public bool Finished { get; private set; }

    /// <summary>Whether the tool has run every file of its order.</summary>
    public bool RanAll => Finished && !_stopped;

    private string Output => OutputTail.Of(_printed.ToString(), _child.Output.ToString());

    public async Task<NodeListing> ListAsync(CancellationToken cancel)
    {
        await Task.WhenAny(_listing.Task, _child.Exited, _lines.Reading).WaitAsync(cancel);
        if (!_listing.Task.IsCompleted)
        {
            int exitCode = await WaitAsync(cancel);
            throw _fault ?? new RunnerException($"listing with {_tool} failed with exit code {exitCode}", Output);
        }

        return await _listing.Task;
    }

    public void Give(NodeOrder order)
    {
        _batch = order.Batch;

        // The script must not see half a file.
        string draft = $"{_orderFile}.draft";
        JsonOutput.Save(draft, order.Write);
        File.Move(draft, _orderFile);
    }

    /// <summary>Waits for the tool to carry out its order.</summary>
    /// <param name="failureIsKnown">Whether a test that failed in another start can explain an exit code.</param>
    /// <param name="cancel">Ends the wait.</param>
    /// <exception cref="RunnerException">It crashed, or failed for a reason other than a test.</exception>
    public async Task FollowAsync(bool failureIsKnown, CancellationToken cancel)
    {
        BatchRun? batch = _batch;
        batch?.Output = _printed;
        using CancellationTokenRegistration? stop = batch?.Stop.Register(() => File.WriteAllText(_stopFile, ""));
        int exitCode = await WaitAsync(cancel);
        if (_fault is not null)
        {
            throw _fault;
        }

        if (!Finished)
        {
            throw new RunnerException($"{_tool}: it ended with exit code {exitCode}, before its run was over", Output);
        }

        bool explained = _stopped || failureIsKnown || Outcomes.ContainsValue(Outcome.Failed);
        if (exitCode != 0 && !explained)
        {
            throw new RunnerException($"{_tool}: it ended with exit code {exitCode}, though no test failed", Output);
        }
    }

    public ValueTask DisposeAsync()
    {
        _lines.DiscardRest();
        return _child.DisposeAsync();
    }

    private string Addresses() =>
        JsonOutput.Line(json =>
        {
            json.WriteString("mark", _mark);
            json.WriteString("orderFile", _orderFile);
            json.WriteString("stopFile", _stopFile);
        });

    private async Task<int> WaitAsync(CancellationToken cancel)
    {
        await Task.WhenAny(_child.Exited, _lines.Reading).WaitAsync(cancel);
        ThrowIfUnreadable();
        int exitCode = await _child.WaitAsync(cancel);
        await Task.WhenAny(_lines.Reading, Task.Delay(OutputPatience, cancel));
        _lines.DiscardRest();
        ThrowIfUnreadable();
        return exitCode;
    }

    private void ThrowIfUnreadable()
    {
        if (_lines.Reading.Exception?.GetBaseException() is { } error)
        {
            throw new RunnerException($"{_tool}: its output could not be read: {error.Message}", Output);
        }
    }

    /// <summary>A line with a message may begin with a test's own output.</summary>
    private void TakeLine(string line)
    {
        int markAt = line.IndexOf(_mark, StringComparison.Ordinal);
        if (markAt < 0)
        {
            _printed.Append($"{line}\n");
            _printedSinceStart.Append($"{line}\n");
            return;
        }

        Take(JsonElement.Parse(line.AsSpan(markAt + _mark.Length)));
    }

    private void Take(JsonElement message)
    {
        if (message.Text("started") is { } started)
        {
            TakeStart(new TestId(started));
        }
        else if (message.Text("ended") is { } ended)
        {
            TakeResult(new TestId(ended), message);
        }
        else if (message.Text("fault") is { } fault)
        {
            _fault ??= new RunnerException($"{_tool}: {fault}", message.Text("output") ?? "");
        }
        else if (message.Is("finished"))
        {
            Finished = true;
            _stopped = message.Is("stopped");
        }
        else if (!_listing.TrySetResult(NodeListing.Of(message, _tool.ToLowerInvariant())))
        {
            _fault ??= new RunnerException($"the command starts {_tool} twice, and winnow can follow only one start");
        }
    }

    private void TakeStart(TestId test)
    {
        _printedSinceStart = new OutputTail();
        if (_batch?.Wants(test) == true)
        {
            _batch.Started(test);
        }
    }

    /// <summary>A file that has appeared since the listing counts only if it fails.</summary>
    private void TakeResult(TestId test, JsonElement message)
    {
        Outcome outcome = Enum.Parse<Outcome>(message.Text("outcome")!, ignoreCase: true);
        if (Outcomes.GetValueOrDefault(test, outcome) != Outcome.Failed || outcome == Outcome.Failed)
        {
            Outcomes[test] = outcome;
        }

        if (_batch is null || !(_batch.Wants(test) || outcome == Outcome.Failed))
        {
            return;
        }

        _batch.Report(
            new TestResult(test, outcome, message.Number("seconds"))
            {
                Output = message.Text("output") is { } output ? OutputTail.Of(output) : null,
                Printed = message.Text("printed") ?? _printedSinceStart.ToString(),
                Rows = (int)(message.Number("rows") ?? 1),
                Reruns = (int)(message.Number("reruns") ?? 0),
                Partial = message.Is("partial"),
                Declared = outcome == Outcome.Skipped && message.Is("declared"),
            }
        );
    }
}
