using Winnow.Cli.Output;
using Winnow.Metamorphic;
using Winnow.Reporting;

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
        List<JUnitCase> cases = [.. outcome.Result.Relations.Select(CaseOf)];
        if (outcome.Problem is not null)
        {
            var error = new JUnitOutcome(JUnitOutcome.Error, Safe(outcome.Problem));
            cases.Add(new JUnitCase(Suite, "the campaign ends", [error]));
        }

        var document = new JUnitDocument(Suite, cases) { ByteOrderMark = true };
        document.Write(stream);
    }

    /// <summary>Shows control characters as codes, and drops U+FFFE and U+FFFF, which XML cannot hold.</summary>
    private static string Safe(string text) => string.Concat(Terminal.Safe(text).Where(letter => letter < '\uFFFE'));

    private JUnitCase CaseOf(RelationResult relation) => new(Suite, Safe(relation.Name), OutcomesOf(relation));

    private JUnitOutcome[] OutcomesOf(RelationResult relation)
    {
        if (relation.Trials == 0)
        {
            return [new JUnitOutcome(JUnitOutcome.Skipped)];
        }

        bool withinGate = outcome.Gate is not null && !outcome.OverGate;
        if (relation.Violations == 0 || withinGate)
        {
            return [];
        }

        string message = MorphOutcome.ViolationsInTrials(relation.Violations, relation.Trials);
        IEnumerable<string> lines = outcome.FindingsOf(relation).Take(MostListed).Select(Describe);
        return [new JUnitOutcome(JUnitOutcome.Failure, message, string.Join('\n', lines))];
    }

    private string Describe(Finding finding)
    {
        string? folder = outcome.Pairs.Of(finding)?.Folder;
        return Safe($"{outcome.Names[finding.Source]} {finding.Parameter} {folder}".TrimEnd());
    }
}
