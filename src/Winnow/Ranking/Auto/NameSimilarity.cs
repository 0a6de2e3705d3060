using Winnow.Text;

namespace Winnow.Ranking.Auto;

/// <summary>
/// How much of a changed file's name a test's id holds. Words count by how few tests have them (their inverse document
/// frequency), so "test" counts for nothing. The similarity is the square of the share of the name that the id holds.
/// </summary>
internal sealed class NameSimilarity
{
    /// <summary>A word that is no rarer than this, being in about three tests of four, matches nothing.</summary>
    private const float CommonWordRarity = 0.3f;

    /// <summary>A name made only of common words must not make every test a perfect match.</summary>
    private const float LeastNameRarity = 1;

    private readonly int _testCount;

    /// <summary>For each word of the changed files' names, the tests that have it, in rising order.</summary>
    private readonly Dictionary<string, List<int>> _testsByWord = new(StringComparer.OrdinalIgnoreCase);

    private NameSimilarity(string[] keys, string[][] fileNames)
    {
        _testCount = keys.Length;
        foreach (string word in fileNames.SelectMany(words => words))
        {
            _testsByWord.TryAdd(word, []);
        }

        IndexTests(keys);
    }

    /// <summary>For each test, the most similar file and a similarity from 0 to 1.</summary>
    public static RelatedFile[] For(string[] keys, IReadOnlyList<string> changes)
    {
        string[][] fileNames = [.. changes.Select(file => DistinctWords(Path.GetFileNameWithoutExtension(file)))];
        var index = new NameSimilarity(keys, fileNames);
        var mostSimilar = new RelatedFile[keys.Length];
        var shareByTest = new Dictionary<int, float>();
        for (int file = 0; file < fileNames.Length; file++)
        {
            shareByTest.Clear();
            index.AddShares(fileNames[file], shareByTest);
            foreach ((int test, float share) in shareByTest)
            {
                float similarity = share * share;
                if (similarity > mostSimilar[test].Strength)
                {
                    mostSimilar[test] = new RelatedFile(changes[file], similarity);
                }
            }
        }

        return mostSimilar;
    }

    private static string[] DistinctWords(ReadOnlySpan<char> name)
    {
        var words = new HashSet<string>(StringComparer.OrdinalIgnoreCase);
        while (WordSplitter.TryTake(ref name, out ReadOnlySpan<char> word))
        {
            words.Add(word.ToString());
        }

        return [.. words];
    }

    private void IndexTests(string[] keys)
    {
        var testsByWord = _testsByWord.GetAlternateLookup<ReadOnlySpan<char>>();
        for (int test = 0; test < keys.Length; test++)
        {
            ReadOnlySpan<char> rest = keys[test];
            while (WordSplitter.TryTake(ref rest, out ReadOnlySpan<char> word))
            {
                if (!testsByWord.TryGetValue(word, out List<int>? tests))
                {
                    continue;
                }

                bool repeated = tests.Count > 0 && tests[^1] == test;
                if (!repeated)
                {
                    tests.Add(test);
                }
            }
        }
    }

    /// <summary>Gives each test the share of a name's rarity that lies in the words that it has too.</summary>
    private void AddShares(string[] fileName, Dictionary<int, float> shareByTest)
    {
        float nameRarity = Math.Max(LeastNameRarity, fileName.Sum(Rarity));
        foreach (string word in fileName)
        {
            float rarity = Rarity(word);
            if (rarity <= CommonWordRarity)
            {
                continue;
            }

            float share = rarity / nameRarity;
            foreach (int test in _testsByWord[word])
            {
                shareByTest[test] = shareByTest.GetValueOrDefault(test) + share;
            }
        }
    }

    /// <summary>The inverse document frequency. A word that no test has is as rare as one that one test has.</summary>
    private float Rarity(string word)
    {
        int testsWithWord = Math.Max(1, _testsByWord[word].Count);
        return MathF.Log((_testCount + 1f) / (testsWithWord + 1));
    }
}
