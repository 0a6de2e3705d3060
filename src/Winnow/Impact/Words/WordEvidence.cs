using Winnow.Impact.Changes;
using Winnow.Model;

namespace Winnow.Impact.Words;

/// <summary>
/// How well each test's id and source match the words of a change, by Okapi BM25. A test is its index in the suite.
/// </summary>
internal sealed class WordEvidence
{
    // BM25's k1 and b, at their usual values.
    private const double Saturation = 1.2;
    private const double LengthPenalty = 0.75;

    private const int MostTermsNamed = 3;

    private readonly Query _query;
    private readonly Dictionary<string, ChangedFile> _changed;
    private readonly string[] _ids;
    private readonly Document[] _tests;
    private readonly double[] _rarities;
    private readonly double _meanLength;

    public WordEvidence(Diff diff, TestId[] ids)
    {
        _query = new Query(diff);
        _changed = diff.Files.ToDictionary(file => file.Path);
        _ids = Array.ConvertAll(ids, id => id.Text);
        _tests = new Document[ids.Length];
        Edited = new bool[ids.Length];
        Kinship = new Kinship(ids.Length);
        TestFinder.ForEachSource(_ids, diff, Read);
        _meanLength = Math.Max(1, _tests.Sum(test => (double)test.Length) / Math.Max(1, ids.Length));
        _rarities = Rarities();
        Scores = Array.ConvertAll(_tests, Score);
    }

    /// <summary>0 for a test that has none of the words.</summary>
    public double[] Scores { get; }

    /// <summary>Whether the change has edited each test's own source.</summary>
    public bool[] Edited { get; }

    public Kinship Kinship { get; }

    /// <summary>The terms that add most to a test's score.</summary>
    public string[] BestTerms(int test)
    {
        Document document = _tests[test];
        IEnumerable<int> terms = document
            .Terms.Distinct()
            .OrderByDescending(term => Share(document, term, document.Terms.Count(term)));
        return [.. terms.Take(MostTermsNamed).Select(term => _query.Terms[term])];
    }

    /// <summary>The cases of one function share its source.</summary>
    private void Read(TestSource? source, IEnumerable<int> tests)
    {
        Document inSource = Extended(new Document([], 0), source is null ? [] : source.Text);
        bool isEdited = source is not null && IsEdited(source);
        if (source is not null)
        {
            Kinship.Join(source, tests);
        }

        foreach (int test in tests)
        {
            _tests[test] = Extended(inSource, _ids[test]);
            Edited[test] = isEdited;
        }
    }

    private bool IsEdited(TestSource source)
    {
        if (!_changed.TryGetValue(source.File.Path, out ChangedFile? file))
        {
            return false;
        }

        if (source.Definition is not { Name: { } name } || file.Edits is not { } edits)
        {
            return !file.IsCosmetic;
        }

        string within = $"{name}.";
        return edits.Exists(edit => $"{edit.Part}.".StartsWith(within, StringComparison.Ordinal));
    }

    private Document Extended(Document document, ReadOnlySpan<char> text)
    {
        List<int> terms = [.. document.Terms];
        int length = document.Length;
        Query.ForEachTerm(text, term =>
        {
            length++;
            if (_query.NumberOf(term) is >= 0 and int number)
            {
                terms.Add(number);
            }
        });
        terms.Sort();
        return new Document([.. terms], length);
    }

    private double[] Rarities()
    {
        int[] holders = new int[_query.Terms.Count];
        foreach (Document test in _tests)
        {
            for (int place = 0; place < test.Terms.Length; place += test.RunAt(place))
            {
                holders[test.Terms[place]]++;
            }
        }

        return Array.ConvertAll(holders, count => Math.Log(1 + ((_tests.Length - count + 0.5) / (count + 0.5))));
    }

    private double Score(Document test)
    {
        double score = 0;
        for (int place = 0; place < test.Terms.Length; place += test.RunAt(place))
        {
            score += Share(test, test.Terms[place], test.RunAt(place));
        }

        return score;
    }

    private double Share(Document test, int term, int count)
    {
        double damping = Saturation * (1 - LengthPenalty + (LengthPenalty * test.Length / _meanLength));
        return _rarities[term] * count * (Saturation + 1) / (count + damping);
    }

    /// <param name="Terms">The numbers of the query's terms in it, sorted, each as often as it has it.</param>
    /// <param name="Length">How many terms it has in all.</param>
    private sealed record Document(int[] Terms, int Length)
    {
        /// <summary>How often it has the term whose first place this is.</summary>
        public int RunAt(int place) =>
            Terms.AsSpan(place).IndexOfAnyExcept(Terms[place]) is > 0 and int run ? run : Terms.Length - place;
    }
}
