using System.Text.RegularExpressions;
using Winnow.Model;
using Winnow.Processes;
using Winnow.Runners.Shared;

namespace Winnow.Runners.Go;

/// <summary>One module's tests, as far as <c>-run</c> and <c>-skip</c> leave them, and the commands for them.</summary>
internal sealed class GoModule(GoSettings settings, GoFlags flags, string folder)
{
    private const string EveryName = ".";

    /// <summary>For each alternative of the user's <c>-run</c>, the tests that it matches.</summary>
    private readonly List<(GoPattern Pattern, HashSet<TestId> Tests)> _wanted = [];

    private GoSources _sources = new([], []);
    private ILookup<string, TestId>? _byPackage;

    public string Folder => Path.Join(settings.GoTest.Folder, folder);

    public string Group => $"go {folder}".TrimEnd();

    /// <summary>The tests to run, in Go's order.</summary>
    public List<TestId> Tests { get; private set; } = [];

    /// <summary>The user's patterns for its packages.</summary>
    public string[] Patterns => [.. settings.Packages, .. flags.Packages];

    /// <summary>Packages with no test to run, which <c>go test</c> still vets, and whose TestMain it runs.</summary>
    public string[] IdlePackages => [.. _sources.Packages.Where(package => !_byPackage!.Contains(package))];

    public async Task ListAsync(Agent agent, CancellationToken cancel)
    {
        var listing = new GoListing(more => GoTest(more, Patterns), agent);
        _sources = await ReadSourcesAsync(listing, agent, cancel);
        foreach (GoPattern pattern in GoPattern.Alternatives(flags["run"] ?? ""))
        {
            _wanted.Add((pattern, await MatchAsync(pattern, listing, cancel)));
        }

        // The first alternative that matches a test decides, and one with more levels skips only subtests.
        var skipped = new Dictionary<TestId, bool>();
        foreach (GoPattern pattern in flags["skip"] is { } skip ? GoPattern.Alternatives(skip) : [])
        {
            foreach (TestId test in await MatchAsync(pattern, listing, cancel))
            {
                skipped.TryAdd(test, pattern.Subtests == "");
            }
        }

        Tests = _sources.Tests.FindAll(test => IsWanted(test) && !skipped.GetValueOrDefault(test));
        _byPackage = Tests.ToLookup(GoIds.PackageOf);
    }

    /// <summary>Its packages, their test programs, and all that those are linked with.</summary>
    public async Task<List<GoPackage>> ListDependenciesAsync(Agent agent, CancellationToken cancel)
    {
        Launch list = settings.Go!.With(["list", "-deps", "-test", "-json", .. flags.Build, .. Patterns]);
        string output = await (list with { Folder = Folder }).ReadAsync(agent, "go list", cancel);
        return GoSources.ObjectsIn(output).ConvertAll(package => new GoPackage(package));
    }

    /// <summary><c>go test</c> with the user's flags, and these on top.</summary>
    public Launch GoTest(IEnumerable<string> more, IEnumerable<string> packages)
    {
        Launch goTest = settings.GoTest with { Folder = Folder };
        return goTest.With([.. flags.Known, "-json", .. more, .. packages, .. flags.Others]);
    }

    public IEnumerable<TestId> TestsOf(string package) => _byPackage![package];

    /// <summary>The <c>-run</c> flag for these tests, and for those of their subtests that the user wants.</summary>
    public string RunFlagFor(IReadOnlyCollection<TestId> tests)
    {
        var alternatives = new List<string>();
        foreach ((GoPattern pattern, HashSet<TestId> matched) in _wanted)
        {
            string names = string.Join('|', tests.Where(matched.Contains).Select(GoIds.NameOf).Distinct());
            if (names != "")
            {
                alternatives.Add($"^({names})${pattern.Subtests}");
            }
        }

        return $"-run={string.Join('|', alternatives)}";
    }

    private bool IsWanted(TestId test) => _wanted.Exists(alternative => alternative.Tests.Contains(test));

    private async Task<GoSources> ReadSourcesAsync(GoListing listing, Agent agent, CancellationToken cancel)
    {
        if (settings.Go is not { } go)
        {
            return new GoSources([], await listing.ReadAsync(EveryName, cancel));
        }

        // With -export it compiles into the cache, so a broken build is seen whatever is selected.
        Launch list = go.With(["list", "-test", "-export", "-json", .. flags.Build, .. Patterns]);
        try
        {
            return GoSources.Parse(await (list with { Folder = Folder }).ReadAsync(agent, "the build", cancel));
        }
        catch (RunnerException error)
        {
            // What it printed of the packages comes before its errors, and ends in a brace on a line of its own.
            string errors = error.Output.ReplaceLineEndings("\n").Split("\n}\n")[^1];
            throw new RunnerException(error.Message, errors.Trim());
        }
    }

    private async Task<HashSet<TestId>> MatchAsync(GoPattern pattern, GoListing listing, CancellationToken cancel)
    {
        if (pattern.IsPortable && TryCompile(pattern.Top) is { } expression)
        {
            return [.. _sources.Tests.Where(test => expression.IsMatch(GoIds.NameOf(test)))];
        }

        return [.. await listing.ReadAsync(pattern.Top, cancel)];
    }

    private static Regex? TryCompile(string expression)
    {
        try
        {
            return new Regex(expression);
        }
        catch (RegexParseException)
        {
            // Go says what is wrong with it.
            return null;
        }
    }
}
