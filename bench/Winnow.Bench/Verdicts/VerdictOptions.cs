using Winnow.Bench.Checkouts;

namespace Winnow.Bench.Verdicts;

/// <summary>The command line of <c>bench/run verdicts</c>.</summary>
/// <param name="Checkouts">The projects to compare on.</param>
/// <param name="Logs">A folder in which to keep every run's output and report.</param>
/// <param name="WinnowArguments">Further arguments for <c>winnow run</c>.</param>
internal sealed record VerdictOptions(Checkout[] Checkouts, string? Logs, string[] WinnowArguments)
{
    private const string Usage = """
        usage: bench/run verdicts [--logs FOLDER] CHECKOUT [--bare COMMAND] [--runner NAME]... [-- WINNOW_ARGUMENT...]
          --bare    the shell command that tests the checkout before it; options for a report are added at its end
          --runner  what 'winnow init' is to use for the checkout before it
          --logs    keeps the output and the report of every run
        WINNOW names the tool to use.
        """;

    private static readonly string[] OptionsThatLeaveTestsOut = ["--budget", "--confidence", "--fail-fast"];

    public bool MayLeaveTestsOut =>
        WinnowArguments.Any(argument => OptionsThatLeaveTestsOut.Contains(argument.Split('=')[0]));

    public static VerdictOptions Parse(string[] arguments)
    {
        var checkouts = new List<Checkout>();
        string? logs = null;
        var rest = new Queue<string>(arguments);
        while (rest.TryDequeue(out string? argument) && argument != "--")
        {
            switch (argument)
            {
                case "--logs" when rest.Count > 0:
                    logs = rest.Dequeue();
                    break;
                case "--bare" when rest.Count > 0 && checkouts.Count > 0:
                    checkouts[^1] = checkouts[^1] with { BareCommand = rest.Dequeue() };
                    break;
                case "--runner" when rest.Count > 0 && checkouts.Count > 0:
                    checkouts[^1] = checkouts[^1] with { Runner = rest.Dequeue() };
                    break;
                default:
                    checkouts.Add(Checkout.At(argument, Usage));
                    break;
            }
        }

        if (checkouts.Count == 0)
        {
            throw new ArgumentException($"name a checkout\n{Usage}");
        }

        return new VerdictOptions([.. checkouts], logs, [.. rest]);
    }
}
