using Winnow.Model;
using Winnow.Processes;
using Winnow.Results;
using Winnow.Runners.Shared;

namespace Winnow.Runners.Go;

/// <summary>Reads the events of <c>go test -json</c>. A subtest only adds to its top-level test's output.</summary>
internal sealed class GoOutput(ToolRun run) : IOutputParser
{
    /// <summary>What each unfinished test has printed, kept apart because tests may run side by side.</summary>
    private readonly Dictionary<TestId, OutputTail> _outputs = [];

    public bool Parse(string line)
    {
        if (GoEvent.Parse(line) is not { } message)
        {
            return false;
        }

        run.Recent.Append(message.Output);
        if (message.Id is { } id)
        {
            TakeTestEvent(new TestId(id), message);
        }

        return true;
    }

    private void TakeTestEvent(TestId test, GoEvent message)
    {
        OutputTail output = OutputOf(test);
        output.Append(message.Output);
        if (message.IsSubtest)
        {
            return;
        }

        if (message.Outcome is { } outcome)
        {
            run.Ended(test, outcome, message.Elapsed, output.ToString());
            _outputs.Remove(test);
        }
        else if (message.Action is "run" or "cont")
        {
            run.Started(test);
        }
        else if (message.Action is "pause")
        {
            run.Paused(test);
        }
    }

    private OutputTail OutputOf(TestId test)
    {
        if (!_outputs.TryGetValue(test, out OutputTail? output))
        {
            output = new OutputTail();
            _outputs[test] = output;
        }

        return output;
    }
}
