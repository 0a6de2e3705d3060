using Winnow.Model;
using Winnow.Text;

namespace Winnow.Planning;

/// <summary>
/// What the user has asked for that may keep tests out of the list. Those tests are not left out: nothing is said or
/// learned of them.
/// </summary>
/// <param name="Suites">The names of the suites to list; none for all.</param>
/// <param name="Patterns">What <c>--only</c> was given; none for every test.</param>
/// <param name="Arguments">The arguments for the test tool.</param>
internal sealed record Narrowing(string[] Suites, string[] Patterns, string[] Arguments)
{
    public static Narrowing None { get; } = new([], [], []);

    /// <summary>False where the runner knows that the arguments leave no test out.</summary>
    public bool ArgumentsSelect { get; init; } = true;

    public bool IsAny => Suites.Length + Patterns.Length > 0 || (Arguments.Length > 0 && ArgumentsSelect);

    /// <summary>As it would be typed; null for none.</summary>
    public string? Words
    {
        get
        {
            IEnumerable<string> suites = Suites.Select(name => $"--suite {Wording.Quote(name)}");
            IEnumerable<string> patterns = Patterns.Select(pattern => $"--only {Wording.Quote(pattern)}");
            string[] arguments = Arguments.Length > 0 ? ["--", .. Arguments] : [];
            return IsAny ? Secrets.HideInOutput(string.Join(' ', [.. suites, .. patterns, .. arguments])) : null;
        }
    }

    /// <summary>
    /// The tests that the patterns name, and those that the rules make them wait for, in their order.
    /// </summary>
    /// <exception cref="InputException">A pattern names no test.</exception>
    public IReadOnlyList<ListedTest> Apply(IReadOnlyList<ListedTest> listed, Lab lab)
    {
        if (Patterns.Length == 0)
        {
            return listed;
        }

        TestId[] ids = [.. listed.Select(test => test.Id)];
        HashSet<TestId> kept = [.. Patterns.SelectMany(pattern => Named(pattern, ids))];
        AddPrerequisites(kept, ids, lab);
        return [.. listed.Where(test => kept.Contains(test.Id))];
    }

    private static TestId[] Named(string pattern, TestId[] ids)
    {
        TestId[] named = Array.FindAll(ids, id => id.Text == pattern);
        if (named.Length == 0)
        {
            var wildcard = new Wildcard(pattern);
            named = Array.FindAll(ids, id => wildcard.Matches(id.Text) || HasName(id.Text, pattern));
        }

        return named.Length > 0 ? named : throw NoMatch(pattern, ids);
    }

    /// <summary>Whether the text is in the id, and neither begins nor ends in the middle of a word.</summary>
    private static bool HasName(string id, string name)
    {
        int start = id.IndexOf(name, StringComparison.Ordinal);
        while (start >= 0)
        {
            if (!IsWithinWord(id, start) && !IsWithinWord(id, start + name.Length))
            {
                return true;
            }

            start = id.IndexOf(name, start + 1, StringComparison.Ordinal);
        }

        return false;
    }

    private static bool IsWithinWord(string id, int place) =>
        place > 0 && place < id.Length && IsOfWord(id[place - 1]) && IsOfWord(id[place]);

    private static bool IsOfWord(char character) => char.IsLetterOrDigit(character) || character == '_';

    private static InputException NoMatch(string pattern, TestId[] ids)
    {
        string core = pattern.Trim('*');
        TestId? near = Array.Find(ids, id => id.Text.Contains(core, StringComparison.OrdinalIgnoreCase));
        return new InputException(
            $"--only {Wording.Quote(pattern)} matches no test",
            $"give whole words of an id, or a pattern with * for all of it; an id looks like {(near ?? ids[0]).Quoted}"
        );
    }

    /// <summary>On a test bench, a test may do harm without the set-up that it follows.</summary>
    private static void AddPrerequisites(HashSet<TestId> kept, TestId[] ids, Lab lab)
    {
        List<Rule> waiting = [.. lab.Rules.Where(rule => rule.After.Length > 0)];
        while (waiting.Find(rule => kept.Any(test => MakesWait(rule, test))) is { } rule)
        {
            waiting.Remove(rule);
            kept.UnionWith(ids.Where(test => IsAwaited(rule, test)));
        }
    }

    private static bool MakesWait(Rule rule, TestId test) => rule.Match.Matches(test.Text) && !IsAwaited(rule, test);

    private static bool IsAwaited(Rule rule, TestId test) => rule.After.Any(pattern => pattern.Matches(test.Text));
}
