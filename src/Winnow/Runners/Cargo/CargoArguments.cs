namespace Winnow.Runners.Cargo;

/// <summary>The user's arguments for <c>cargo test</c>, read as it reads them.</summary>
internal sealed class CargoArguments
{
    private static readonly string[] TargetSwitches =
    [
        .. "--lib --bins --examples --tests --benches --all-targets --doc".Split(' '),
    ];

    private static readonly string[] TargetOptions = ["--bin", "--example", "--test", "--bench"];

    private static readonly string[] OtherOptions =
    [
        .. "-p --package --exclude -F --features -j --jobs --profile --target --target-dir".Split(' '),
        .. "--manifest-path --lockfile-path --config -Z --color --message-format".Split(' '),
    ];

    /// <summary>Options that winnow sets itself. None of them changes a test's result.</summary>
    private static readonly string[] Replaced =
    [
        .. "-q --quiet -v --verbose --color --message-format --no-fail-fast".Split(' '),
    ];

    private static readonly string[] RunNothing = ["--no-run", "--unit-graph", "-h", "--help"];

    private readonly string? _refusal;

    /// <param name="lists">Lists of arguments, each of which may have a <c>--</c> of its own.</param>
    public CargoArguments(params string[][] lists)
    {
        List<string> forHarness = [];
        foreach (string[] list in lists)
        {
            string[] forCargo = [.. list.TakeWhile(word => word != "--").SelectMany(WithSwitchesApart)];
            var words = new Queue<string>(forCargo);
            while (words.TryDequeue(out string? word))
            {
                Take(word, words);
            }

            forHarness.AddRange(list.SkipWhile(word => word != "--").Skip(1));
            if (Array.Find(forCargo, RunNothing.Contains) is { } option)
            {
                _refusal = $"cargo test runs no test with {option}";
            }
        }

        Harness = new HarnessArguments([.. Names, .. forHarness]);
    }

    /// <summary>The options that choose the packages and how they are built.</summary>
    public List<string> Build { get; } = [];

    /// <summary>The options that choose among a package's targets.</summary>
    public List<string> Targets { get; } = [];

    /// <summary>Filters that come before any <c>--</c>. With one, Cargo leaves the documentation tests out.</summary>
    public List<string> Names { get; } = [];

    /// <summary>What Cargo would hand to each test program.</summary>
    public HarnessArguments Harness { get; }

    /// <summary>Why these arguments cannot be used, if so.</summary>
    public string? Refusal => _refusal ?? Harness.Refusal;

    public bool OnlyDocumentation => Targets.Contains("--doc");

    /// <summary>All that decides which targets Cargo tests.</summary>
    public string[] Selection => [.. Build, .. Targets, .. OnlyDocumentation ? [] : Names.Take(1)];

    public bool ChoosesPackages => Build.Exists(word => word is "--workspace" or "--all" || NamesPackage(word));

    public static bool NamesPackage(string word) =>
        word.StartsWith("-p", StringComparison.Ordinal) || word.Split('=')[0] is "--package" or "--manifest-path";

    /// <summary>Cargo reads <c>-rF</c> as <c>-r -F</c>, so the next word is a value and no filter.</summary>
    private static IEnumerable<string> WithSwitchesApart(string word) =>
        word is ['-', 'q' or 'r' or 'v', _, ..] ? [word[..2], .. WithSwitchesApart($"-{word[2..]}")] : [word];

    private void Take(string word, Queue<string> rest)
    {
        if (!word.StartsWith('-'))
        {
            Names.Add(word);
            return;
        }

        List<string> option = [word];
        if ((TargetOptions.Contains(word) || OtherOptions.Contains(word)) && rest.TryDequeue(out string? value))
        {
            option.Add(value);
        }

        string name = word.Split('=')[0];
        if (TargetSwitches.Contains(name) || TargetOptions.Contains(name))
        {
            Targets.AddRange(option);
        }
        else if (!Replaced.Contains(name))
        {
            Build.AddRange(option);
        }
    }
}
