namespace Winnow.Coverage;

/// <summary>
/// Gathers what coverage.py measured in each context. A context is a label for the whole run, a dynamic context, or
/// both with a bar between them. pytest-cov's dynamic contexts are a node id, a bar and the phase.
/// </summary>
internal sealed class CoveragePyContexts
{
    public const string Remedy =
        "run pytest with --cov-context=test, and give .coverage or the output of 'coverage json --show-contexts'";

    private const string RunPhase = "|run";

    private const string FirstOnlyDoubt = "was mapped from coverage that may name only the first test of each line";

    private static readonly string[] Phases = [RunPhase, "|setup", "|teardown"];

    private readonly TestCoverage _coverage;
    private readonly Dictionary<string, Context> _contexts = [];

    /// <summary>The first context that was seen to run each line or arc.</summary>
    private readonly Dictionary<(CodePlace Place, string Detail), string> _firstContexts = [];

    private bool _hasSharedItem;

    /// <param name="path">The file.</param>
    /// <param name="contexts">All its contexts.</param>
    public CoveragePyContexts(string path, IReadOnlyCollection<string> contexts)
    {
        _coverage = new TestCoverage(path);
        bool hasPhases = contexts.Any(context => PhaseOf(context) is not null);
        HashSet<string> labels = [.. contexts.Where(context => context.Contains('|')).Select(LabelOf)];
        foreach (string context in contexts)
        {
            _contexts[context] = hasPhases ? OfPytest(context) : OfCoverage(context, labels);
        }
    }

    /// <inheritdoc cref="TestCoverage.Add"/>
    public void Add(string context, CodePlace place, string detail = "")
    {
        _firstContexts.TryAdd((place, detail), context);
        _hasSharedItem |= _firstContexts[(place, detail)] != context;
        (string? test, string? phase) = _contexts[context];
        if (test is null)
        {
            _coverage.OutsideTests.Add(place);
            return;
        }

        _coverage.Add(_coverage.Test(test), place, detail);
        if (phase is not (null or RunPhase))
        {
            _coverage.SetUp.Add(place);
        }
    }

    public TestCoverage Finish(string format, Action<string> warn)
    {
        bool hasPhases = _contexts.Values.Any(context => context.Phase is not null);
        _coverage.RequireTests(format, "tests' contexts", Remedy, namesAreTests: hasPhases);

        // The file does not say which core wrote it. Only pytest-cov's contexts get past coverage.py's own check.
        if (hasPhases && !_hasSharedItem && _coverage.Cover.Tests.Count > 1)
        {
            _coverage.Doubt = FirstOnlyDoubt;
            warn(
                $"no line in {_coverage.Cover.Path} has a second test; coverage.py's core sysmon, the default from "
                    + "Python 3.14, names only the first, so measure with COVERAGE_CORE=ctrace"
            );
        }

        return _coverage;
    }

    private static string? PhaseOf(string context) =>
        Array.Find(Phases, phase => context.EndsWith(phase, StringComparison.Ordinal));

    private static string LabelOf(string context) => context.Split('|')[0];

    private static Context OfPytest(string context)
    {
        if (PhaseOf(context) is not { } phase)
        {
            return new Context(null);
        }

        // A test's parameters may hold bars too, but its path does not.
        string id = context[..^phase.Length];
        int afterLabel = id.Split("::")[0].LastIndexOf('|') + 1;
        return new Context(id[afterLabel..], phase);
    }

    private static Context OfCoverage(string context, HashSet<string> labels) =>
        new(context == "" || labels.Contains(context) ? null : context.Split('|', 2)[^1]);

    private sealed record Context(string? Test, string? Phase = null);
}
