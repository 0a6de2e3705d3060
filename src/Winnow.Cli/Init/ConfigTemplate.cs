using Winnow.Configuration;
using Winnow.Model;
using Winnow.Runners;
using Winnow.Runners.Shared;
using Winnow.Runners.Survey;

namespace Winnow.Cli.Init;

/// <summary>The commented winnow.toml for a choice of suites.</summary>
internal sealed class ConfigTemplate
{
    private const string LabExamples = """
        # Machines that differ from each other. Remove 'agents' above to use them.
        # [[agent]]
        # name = "robot-1"
        # tags = ["paint"]

        # Something that only one test, or 'capacity' tests, may use at a time.
        # [[resource]]
        # name = "flow-meter"

        # [[rule]]
        # match = "paint/*"        # test ids; * matches any run of characters
        # needs = ["paint"]        # agent tags
        # uses = ["flow-meter"]
        # always = true            # never left out for the budget

        """;

    private readonly SuiteChoice _choice;
    private readonly Proposal? _top;
    private readonly OrderedDictionary<ChosenSuite, Proposal> _suites = [];

    public ConfigTemplate(SuiteChoice choice, string root)
    {
        _choice = choice;
        _top = choice.AtTop?.Propose(root);
        foreach (ChosenSuite suite in choice.Suites.Where(suite => suite.Doubt is null))
        {
            _suites[suite] = suite.Propose(root);
        }
    }

    /// <summary>Names the options and tests of each suite's own command that its table leaves out.</summary>
    public IEnumerable<string> Warnings =>
        [
            .. _top?.Warnings ?? [],
            .. _suites.SelectMany(suite => suite.Value.Warnings, (suite, warning) => $"{NameOf(suite.Key)}: {warning}"),
        ];

    public string Text
    {
        get
        {
            List<string> sections = [Settings()];
            if (_choice.AtTop is { } top)
            {
                sections.Insert(0, $"runner = \"{top.Name}\"");
                sections.Add($"[{top.Name}]\n{_top!.Table}");
            }

            sections.AddRange(_choice.Suites.Select(TableOf));
            return string.Join("\n\n", [.. sections, LabExamples]);
        }
    }

    /// <summary>Its folder, unless another suite has the same.</summary>
    public string NameOf(ChosenSuite suite)
    {
        string usual = SuiteReader.UsualName(suite.Folder, suite.Runner);
        ChosenSuite first = _choice
            .Suites.OrderBy(other => other.Doubt is not null)
            .First(other => SuiteReader.UsualName(other.Folder, other.Runner) == usual);
        return first == suite && usual != _choice.AtTop?.Name ? usual : $"{usual}-{suite.Runner.Name}";
    }

    private static string OrderLine(TestOrder order)
    {
        string line = $"order = \"{order.ToString().ToLowerInvariant()}\"";
        return order == TestOrder.Units ? $"# {line}" : line;
    }

    /// <summary>They hold for all suites, so each is the most careful that any suite calls for.</summary>
    private string Settings()
    {
        Proposal[] proposals = _top is null ? [.. _suites.Values] : [_top, .. _suites.Values];
        TestOrder[] orders = [.. proposals.Select(proposal => proposal.Order).Distinct()];
        TestOrder careful = orders.Contains(TestOrder.Fixed) ? TestOrder.Fixed : TestOrder.Units;
        return $"""
            # How many batches of tests run side by side. Use 1 if the tests share files, ports or a
            # database, or tell winnow what they share with a [[resource]] and a [[rule]].
            agents = {proposals.Min(proposal => proposal.Agents)}

            # "units" keeps each file, class or suite on one agent and in the tool's order, "free" moves
            # single tests, which must then be independent, and "fixed" moves none.
            {OrderLine(orders is [TestOrder common] ? common : careful)}

            # timeout = "10m"   # stop and fail a test that runs longer
            # retries = 1       # a failed test that then passes is flaky, and does not fail the run
            """;
    }

    private string TableOf(ChosenSuite suite)
    {
        string[] lines =
        [
            "[[suite]]",
            $"name = {TomlValue.Quote(NameOf(suite))}   # stands before its tests' ids",
            $"runner = \"{suite.Runner.Name}\"",
            $"folder = {TomlValue.Quote(suite.Folder)}",
        ];
        if (suite.Doubt is { } doubt)
        {
            return string.Join('\n', lines.Prepend($"Not run, because {doubt}.").Select(line => $"# {line}"));
        }

        return string.Join('\n', [.. lines, "", $"[suite.{suite.Runner.Name}]", _suites[suite].Table]);
    }
}
