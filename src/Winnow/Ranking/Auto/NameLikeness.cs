namespace Winnow.Ranking.Auto;

/// <summary>How much of a changed file's name a test's id holds. Words count by how few tests have them, so "test" counts for nothing.</summary>
internal static class NameLikeness
{
    /// <summary>For each test, the most alike file and a likeness from 0 to 1.</summary>
    public static (string? File, float Strength)[] For(string[] ids, IReadOnlyList<string> changes)
    {
        var words = new Dictionary<string, List<int>>(StringComparer.OrdinalIgnoreCase);
        string[][] names = [.. changes.Select(file => Words(Path.GetFileNameWithoutExtension(file)))];
        Array.ForEach([.. names.SelectMany(name => name)], word => words.TryAdd(word, []));
        var wanted = words.GetAlternateLookup<ReadOnlySpan<char>>();
        for (int test = 0; test < ids.Length; test++)
        {
            for (ReadOnlySpan<char> rest = ids[test]; NextWord(ref rest) is { IsEmpty: false } word; )
            {
                if (wanted.TryGetValue(word, out List<int>? holders) && (holders.Count == 0 || holders[^1] != test))
                {
                    holders.Add(test);
                }
            }
        }

        float Rarity(string word) => MathF.Log((ids.Length + 1f) / (Math.Max(1, words[word].Count) + 1));
        var best = new (string? File, float Strength)[ids.Length];
        var shared = new Dictionary<int, float>();
        for (int file = 0; file < names.Length; file++)
        {
            // A name made only of common words must not make every test a perfect match.
            float whole = Math.Max(1, names[file].Sum(Rarity));
            shared.Clear();
            foreach (string word in names[file].Where(word => Rarity(word) > 0.3f))
            {
                float part = Rarity(word) / whole;
                words[word].ForEach(test => shared[test] = shared.GetValueOrDefault(test) + part);
            }

            foreach ((int test, float share) in shared)
            {
                best[test] = share * share > best[test].Strength ? (changes[file], share * share) : best[test];
            }
        }

        return best;
    }

    private static string[] Words(ReadOnlySpan<char> name)
    {
        var words = new HashSet<string>(StringComparer.OrdinalIgnoreCase);
        while (NextWord(ref name) is { IsEmpty: false } word)
        {
            words.Add(word.ToString());
        }

        return [.. words];
    }

    /// <summary>Cuts off the next word of camelCase, snake_case or a path, without a plural s.</summary>
    private static ReadOnlySpan<char> NextWord(scoped ref ReadOnlySpan<char> rest)
    {
        int start = 0;
        while (start < rest.Length && !char.IsLetterOrDigit(rest[start]))
        {
            start++;
        }

        int end = Math.Min(start + 1, rest.Length);
        while (
            end < rest.Length
            && char.IsLetterOrDigit(rest[end])
            && !(
                char.IsUpper(rest[end])
                && (!char.IsUpper(rest[end - 1]) || (end + 1 < rest.Length && char.IsLower(rest[end + 1])))
            )
        )
        {
            end++;
        }

        ReadOnlySpan<char> word = rest[start..end];
        rest = rest[end..];
        return word is [_, _, _, .., 's'] ? word[..^1] : word;
    }
}
