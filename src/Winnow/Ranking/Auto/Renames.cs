namespace Winnow.Ranking.Auto;

/// <summary>Pairs tests that have appeared with tests that have gone, where only one pairing is possible.</summary>
internal static class Renames
{
    /// <summary>
    /// Maps new keys to old. A test was moved if its own name is the same under another class or file, and renamed if it
    /// is the only one to come and another the only one to go in the same place.
    /// </summary>
    public static Dictionary<string, string> Match(List<string> appeared, List<string> gone)
    {
        var pairs = new Dictionary<string, string>();
        foreach (
            Func<string, string?> part in new Func<string, string?>[]
            {
                key => Split(key) is > 0 and int at ? key[at..] : null,
                key => Split(key) is > 0 and int at ? key[..at] : null,
            }
        )
        {
            HashSet<string> taken = [.. pairs.Values];
            ILookup<string?, string> old = gone.Where(key => !taken.Contains(key)).ToLookup(part);
            foreach (IGrouping<string?, string> alike in appeared.Where(key => !pairs.ContainsKey(key)).ToLookup(part))
            {
                if (alike.Key is not null && alike.Count() == 1 && old[alike.Key].Count() == 1)
                {
                    pairs[alike.First()] = old[alike.Key].First();
                }
            }
        }

        return pairs;
    }

    /// <summary>Where the test's own name starts: after the last separator before any arguments.</summary>
    private static int Split(string key) =>
        key.AsSpan(0, key.AsSpan().IndexOfAny('(', '[') is >= 0 and int arguments ? arguments : key.Length)
            .LastIndexOfAny('.', '/', ':');
}
