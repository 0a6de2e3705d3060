namespace Winnow.Runners.Cargo;

/// <summary>The user's arguments for the test programs, read as libtest, Rust's test harness, reads them.</summary>
internal sealed class HarnessArguments
{
    private static readonly string[] WithValue =
    [
        .. "--skip --test-threads --color --format --logfile --shuffle-seed -Z".Split(' '),
    ];

    /// <summary>Options for what libtest prints, which winnow sets itself.</summary>
    private static readonly string[] Replaced =
    [
        .. "-q --quiet --color --format --nocapture --no-capture --show-output --report-time".Split(' '),
        .. "-Z -Zunstable-options".Split(' '),
    ];

    private readonly List<string> _filters = [];
    private readonly List<string> _skips = [];
    private bool _exact;

    public HarnessArguments(string[] words)
    {
        All = words;
        var rest = new Queue<string>(words);
        while (rest.TryDequeue(out string? word))
        {
            Take(word, rest);
        }
    }

    /// <summary>As they were given.</summary>
    public string[] All { get; }

    /// <summary>The options that every start gets, such as <c>--ignored</c>. Filters are not among them.</summary>
    public List<string> Options { get; } = [];

    /// <summary>The value of <c>--test-threads</c>.</summary>
    public string? Threads { get; private set; }

    /// <summary>Why these arguments cannot be used, if so.</summary>
    public string? Refusal { get; private set; }

    /// <summary>Whether they may leave out a test that would otherwise run.</summary>
    public bool Narrows =>
        _filters.Count + _skips.Count > 0
        || Options.Contains("--ignored")
        || Options.Contains("--exclude-should-panic");

    /// <summary>Whether a test program would run the test of this name.</summary>
    public bool Select(string name) => Passes(name, _filters, _skips);

    /// <summary>The same for a documentation test. rustdoc splits each argument at white space.</summary>
    public bool SelectExample(string name) => Passes(name, Split(_filters), Split(_skips));

    private static List<string> Split(List<string> patterns) =>
        [.. patterns.SelectMany(pattern => pattern.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries))];

    private bool Passes(string name, List<string> filters, List<string> skips)
    {
        return (filters.Count == 0 || filters.Exists(Matches)) && !skips.Exists(Matches);

        bool Matches(string pattern) => _exact ? name == pattern : name.Contains(pattern, StringComparison.Ordinal);
    }

    private void Take(string word, Queue<string> rest)
    {
        if (!word.StartsWith('-'))
        {
            _filters.Add(word);
            return;
        }

        string[] parts = word.Split('=', 2);
        string name = parts[0];
        string? value = parts.ElementAtOrDefault(1);
        if (value is null && WithValue.Contains(name) && !rest.TryDequeue(out value))
        {
            Refusal = $"{name} needs a value";
            return;
        }

        switch (name)
        {
            case "--exact":
                _exact = true;
                break;
            case "--skip":
                _skips.Add(value!);
                break;
            case "--test-threads":
                Threads = value;
                break;
            case "--list" or "--bench" or "-h" or "--help":
                Refusal = $"test programs run no test with {name}";
                break;
            case "--logfile":
                Refusal = "each start of a test program would overwrite --logfile, where winnow's --junit has them all";
                break;
            case "--fail-fast":
                Refusal = "the test programs' --fail-fast would leave tests without a result; winnow has its own";
                break;
            default:
                KeepUnlessReplaced(name, value);
                break;
        }
    }

    private void KeepUnlessReplaced(string name, string? value)
    {
        if (!Replaced.Contains(name))
        {
            Options.Add(value is null ? name : $"{name}={value}");
        }
    }
}
