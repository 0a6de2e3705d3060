using System.Text.RegularExpressions;
using Winnow.Model;
using Winnow.Processes;
using Winnow.Results;
using Winnow.Runners.Shared;

namespace Winnow.Runners.GoogleTest;

/// <summary>A program built with GoogleTest, and the tests that the user's flags and variables let it run.</summary>
internal sealed partial class TestProgram(Launch launch, Scratch scratch)
{
    /// <summary>A program built with Abseil knows only the second.</summary>
    private static readonly string[] FlagFileOptions = ["--gtest_flagfile", "--flagfile"];

    private readonly Dictionary<TestId, string> _suites = [];

    /// <summary>The option with which it reads flags from a file, once that has been found.</summary>
    private string? _flagFileOption;

    public Launch Launch => launch;

    /// <summary>In the order in which it runs them.</summary>
    public List<TestId> Tests { get; } = [];

    /// <summary>The reports of its starts.</summary>
    public ReportParts Reports { get; } = new(scratch);

    public bool Has(TestId test) => _suites.ContainsKey(test);

    public string SuiteOf(TestId test) => _suites[test];

    public async Task ListAsync(Agent agent, bool withDisabled, CancellationToken cancel)
    {
        foreach ((string suite, TestId test) in await ReadListingAsync(launch, agent, cancel))
        {
            if ((withDisabled || !Disabled().IsMatch(test.Text)) && _suites.TryAdd(test, suite))
            {
                Tests.Add(test);
            }
        }
    }

    /// <summary>The program with arguments that select these tests, and with none where they are all.</summary>
    public async Task<Launch> SelectAsync(TestId[] tests, Agent agent, CancellationToken cancel)
    {
        if (tests.Length == Tests.Count)
        {
            return launch;
        }

        // The listing has taken this shard's part already, and a part of the selection would be too little.
        Launch unsharded = launch with
        {
            Environment = new Dictionary<string, string> { ["GTEST_TOTAL_SHARDS"] = "1", ["GTEST_SHARD_INDEX"] = "0" },
        };
        string filter = FilterFor(tests);
        if (CommandLineLimit.Fits(filter))
        {
            return unsharded.With(filter);
        }

        _flagFileOption ??= await FindFlagFileOptionAsync(unsharded, agent, cancel);
        return unsharded.With(InFile(_flagFileOption, filter));
    }

    /// <summary>
    /// Names each test, since a pattern could match one that the program excludes by itself. A filter has no escapes,
    /// so a character of its syntax is matched by <c>?</c>. Only a test that is registered at run time can have one.
    /// </summary>
    private static string FilterFor(IEnumerable<TestId> tests) =>
        $"--gtest_filter={string.Join(':', tests.Select(test => FilterSyntax().Replace(test.Text, "?")))}";

    [GeneratedRegex(@"[-:*]")]
    private static partial Regex FilterSyntax();

    [GeneratedRegex(@"(^|[./])DISABLED_")]
    private static partial Regex Disabled();

    private string InFile(string option, string flag)
    {
        string file = scratch.NewPath(".flags");
        File.WriteAllText(file, $"{flag}\n");
        return $"{option}={file}";
    }

    /// <summary>Tries each on a listing, because a program that ignored the option would run every test.</summary>
    private async Task<string> FindFlagFileOptionAsync(Launch unsharded, Agent agent, CancellationToken cancel)
    {
        foreach (string option in FlagFileOptions)
        {
            try
            {
                Launch trial = unsharded.With(InFile(option, FilterFor([Tests[0]])));
                if (await ReadListingAsync(trial, agent, cancel) is [_])
                {
                    return option;
                }
            }
            catch (RunnerException)
            {
                // It refused the option.
            }
        }

        throw new RunnerException(
            $"{launch.Program} reads no flags from a file, and the selection is too long for a command line"
        );
    }

    /// <summary>Asks for XML, because a program may print anything among the lines of its text.</summary>
    private async Task<List<(string Suite, TestId Test)>> ReadListingAsync(
        Launch program,
        Agent agent,
        CancellationToken cancel
    )
    {
        string file = scratch.NewPath(".xml");
        Launch list = program.With("--gtest_list_tests", $"--gtest_output=xml:{file}");
        await list.ReadAsync(agent, $"listing {launch.Program}", cancel);
        if (!File.Exists(file))
        {
            throw new RunnerException(
                $"{launch.Program} lists no test; check that it is built with GoogleTest 1.8.1 or later"
            );
        }

        using var text = new StreamReader(file);
        using var xml = new ReportXml(text, file);
        var tests = new List<(string, TestId)>();
        string suite = "";
        while (xml.Next())
        {
            if (xml.Name == "testsuite")
            {
                suite = xml["name"] ?? "";
            }
            else if (xml.Name == "testcase")
            {
                tests.Add((suite, new TestId($"{suite}.{xml["name"]}")));
            }
        }

        return tests;
    }
}
