namespace Winnow.Ranking.Auto;

/// <summary>Pairs tests that have appeared with tests that have gone, where only one pairing is possible.</summary>
internal static class Renames
{
    /// <summary>
    /// Maps new keys to old. A test was moved if its own name is the same under another class or file, and renamed if
    /// it is the only one to come and another the only one to go in the same place.
    /// </summary>
    public static Dictionary<string, string> Match(List<string> appeared, List<string> gone)
    {
        var oldByNew = new Dictionary<string, string>();
        PairBy(OwnName, appeared, gone, oldByNew);
        PairBy(ClassOrFile, appeared, gone, oldByNew);
        return oldByNew;
    }

    /// <summary>Of the keys not yet paired, pairs a new and an old one that are alone in sharing this part.</summary>
    private static void PairBy(
        Func<string, string?> partOf,
        List<string> appeared,
        List<string> gone,
        Dictionary<string, string> oldByNew
    )
    {
        HashSet<string> taken = [.. oldByNew.Values];
        ILookup<string?, string> oldByPart = gone.Where(key => !taken.Contains(key)).ToLookup(partOf);
        ILookup<string?, string> newByPart = appeared.Where(key => !oldByNew.ContainsKey(key)).ToLookup(partOf);
        foreach (IGrouping<string?, string> newKeys in newByPart)
        {
            if (newKeys.Key is null)
            {
                continue;
            }

            IEnumerable<string> oldKeys = oldByPart[newKeys.Key];
            if (newKeys.Count() == 1 && oldKeys.Count() == 1)
            {
                oldByNew[newKeys.First()] = oldKeys.First();
            }
        }
    }

    /// <summary>With the separator before it. Null for a key of one part.</summary>
    private static string? OwnName(string key)
    {
        int separator = LastSeparator(key);
        return separator > 0 ? key[separator..] : null;
    }

    /// <summary>Null for a key of one part.</summary>
    private static string? ClassOrFile(string key)
    {
        int separator = LastSeparator(key);
        return separator > 0 ? key[..separator] : null;
    }

    /// <summary>The test's own name starts after the last separator before any arguments.</summary>
    private static int LastSeparator(ReadOnlySpan<char> key)
    {
        int arguments = key.IndexOfAny('(', '[');
        ReadOnlySpan<char> withoutArguments = arguments < 0 ? key : key[..arguments];
        return withoutArguments.LastIndexOfAny('.', '/', ':');
    }
}
