using System.Text.RegularExpressions;
using Winnow.Runners.Shared;

namespace Winnow.Runners.Cargo;

/// <summary>
/// Names and selects documentation tests. rustdoc calls one <c>FILE - ITEM (line N)</c>, and splits its filters at
/// white space, so no filter can be a whole name. A selection is made of the names' words instead.
/// </summary>
internal static partial class Doctests
{
    /// <summary>What an item's examples have in common, and keep through edits above them.</summary>
    public static string WithoutLine(string name) => Line().Replace(name, "").Replace('\\', '/');

    /// <summary>The examples and the filters of each start, which together run these examples and no others.</summary>
    /// <param name="items">The examples that are wanted, in groups that should share a start.</param>
    /// <param name="all">All the examples that rustdoc finds.</param>
    public static List<(string[] Names, string[] Filters)> Select(string[][] items, IReadOnlyList<string> all)
    {
        string[] wanted = [.. items.SelectMany(item => item)];
        string[] others = [.. all.Except(wanted)];
        string[]? filters = others.Length == 0 ? [] : FiltersFor(wanted, others);
        if (filters is not null && (items.Length == 1 || CommandLineLimit.Fits(string.Join(" --test-args=", filters))))
        {
            return [(wanted, filters)];
        }

        if (items.Length == 1)
        {
            // Others run too. They count only if they fail.
            return [(wanted, [.. wanted.Select(name => WordsOf(name)[^1]).Distinct()])];
        }

        int half = items.Length / 2;
        return [.. Select(items[..half], all), .. Select(items[half..], all)];
    }

    /// <summary>
    /// Another example is skipped by a word that no wanted one holds. Where it has none, no filter may match it. Null
    /// if that leaves a wanted example without a filter.
    /// </summary>
    private static string[]? FiltersFor(string[] wanted, string[] others)
    {
        string allWanted = string.Join(' ', wanted);
        Dictionary<string, string?> skips = others.ToDictionary(name => name, name => WordNotIn(allWanted, name));
        string unskippable = string.Join(' ', others.Where(name => skips[name] is null));
        string?[] found = [.. wanted.Select(name => WordNotIn(unskippable, name))];
        if (found.Contains(null))
        {
            return null;
        }

        string[] filters = [.. found.OfType<string>().Distinct()];
        IEnumerable<string> matched = others.Where(name => filters.Any(name.Contains));
        return [.. filters, .. matched.Select(name => $"--skip={skips[name]}").Distinct()];
    }

    private static string? WordNotIn(string text, string name) =>
        Array.Find(WordsOf(name), word => !text.Contains(word, StringComparison.Ordinal));

    /// <summary>Those that can be filters: of the file, of the item, and the line's number.</summary>
    private static string[] WordsOf(string name) =>
        Array.FindAll(name.Split(' '), word => word is not ("" or "(line" or ['-', ..]));

    [GeneratedRegex(@"( -)? \(line \d+\).*$")]
    private static partial Regex Line();
}
