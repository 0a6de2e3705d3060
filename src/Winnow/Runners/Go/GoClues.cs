using System.Text.RegularExpressions;
using Winnow.Impact.Source;

namespace Winnow.Runners.Go;

/// <summary>What some source files show of the things that a program may do before its test log begins.</summary>
/// <param name="HasEarlyCode">Whether they have a <c>TestMain</c> or an <c>init</c>.</param>
/// <param name="HasWayOut">Whether they can make a path that leads out of the package's folder.</param>
/// <param name="Documents">The paths of documents in their strings.</param>
internal sealed partial record GoClues(bool HasEarlyCode, bool HasWayOut, string[] Documents)
{
    public static GoClues In(IEnumerable<string> files, SourceTree tree)
    {
        string[] texts = [.. files.Select(file => tree[tree.Relative(file)].Text ?? "")];
        IEnumerable<Match> documents = texts.SelectMany(text => Document().Matches(text));
        return new GoClues(
            HasEarlyCode: Array.Exists(texts, EarlyCode().IsMatch),
            HasWayOut: Array.Exists(texts, WayOut().IsMatch),
            Documents: [.. documents.Select(match => match.Value).Distinct()]
        );
    }

    [GeneratedRegex(@"^func (TestMain|init)\(", RegexOptions.Multiline)]
    private static partial Regex EarlyCode();

    /// <summary>A step up in a string, or a call that gives a full path to step up from.</summary>
    [GeneratedRegex("""["`/]\.\.["`/]|\bruntime\.Caller\(0\)|\bos\.Getwd\(|\bfilepath\.Abs\(""")]
    private static partial Regex WayOut();

    /// <summary>Any other file affects every test while the map lacks it.</summary>
    [GeneratedRegex("""(?<=["`])[\w./-]+\.(md|markdown|rst|adoc|txt)(?=["`])""", RegexOptions.IgnoreCase)]
    private static partial Regex Document();
}
