using System.Xml.Linq;
using Winnow.Cli.Output;
using Winnow.Metamorphic;

namespace Winnow.Cli.Morph;

/// <summary>
/// A campaign's outcome as a JUnit report, with a case for each relation. With a gate, they fail only if the run does.
/// </summary>
internal sealed class MorphJUnit(MorphOutcome outcome)
{
    private const string Suite = "morph";

    /// <summary>The most findings that a failure lists.</summary>
    private const int MostListed = 100;

    public void Write(Stream stream)
    {
        List<XElement> cases = [.. outcome.Result.Relations.Select(relation => Case(relation.Name, Verdict(relation)))];
        if (outcome.Problem is not null)
        {
            var error = new XElement("error", new XAttribute("message", Safe(outcome.Problem)));
            cases.Add(Case("the campaign ends", error));
        }

        var suite = new XElement(
            "testsuite",
            new XAttribute("name", Suite),
            new XAttribute("tests", cases.Count),
            new XAttribute("failures", cases.Elements("failure").Count()),
            new XAttribute("errors", cases.Elements("error").Count()),
            new XAttribute("skipped", cases.Elements("skipped").Count()),
            cases
        );
        new XDocument(suite).Save(stream);
    }

    /// <summary>Shows control characters as codes, and drops the last two characters, which XML cannot hold.</summary>
    private static string Safe(string text) => string.Concat(Terminal.Safe(text).Where(letter => letter < '\uFFFE'));

    private static XElement Case(string name, XElement? verdict) =>
        new("testcase", new XAttribute("classname", Suite), new XAttribute("name", Safe(name)), verdict);

    /// <summary>Null for a pass.</summary>
    private XElement? Verdict(RelationResult relation)
    {
        if (relation.Trials == 0)
        {
            return new XElement("skipped");
        }

        bool withinGate = outcome.Gate is not null && !outcome.OverGate;
        if (relation.Violations == 0 || withinGate)
        {
            return null;
        }

        string message = MorphOutcome.ViolationsInTrials(relation.Violations, relation.Trials);
        IEnumerable<string> lines = outcome.FindingsOf(relation).Take(MostListed).Select(Describe);
        return new XElement("failure", new XAttribute("message", message), string.Join('\n', lines));
    }

    private string Describe(Finding finding)
    {
        string? folder = outcome.Pairs.Of(finding)?.Folder;
        return Safe($"{outcome.Names[finding.Source]} {finding.Parameter} {folder}".TrimEnd());
    }
}
