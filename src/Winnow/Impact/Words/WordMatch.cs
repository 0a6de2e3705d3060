namespace Winnow.Impact.Words;

/// <summary>How well each test's id and source match the words of a change, by Okapi BM25.</summary>
internal sealed class WordMatch
{
    // BM25's k1 and b, at their usual values.
    private const double Saturation = 1.2;
    private const double LengthPenalty = 0.75;

    private const int MostTermsNamed = 3;

    private readonly Query _query;
    private readonly Counts[] _tests;
    private readonly double[] _rarities;
    private readonly double _meanLength;

    public WordMatch(Query query, string[] ids, TestSource?[] sources)
    {
        _query = query;
        _tests = new Counts[ids.Length];
        Parallel.ForEach(Enumerable.Range(0, ids.Length).GroupBy(test => sources[test]), alike =>
        {
            // The cases of one function share its source.
            Counts inSource = Count(alike.Key is { } source ? source.Text : [], new Counts([], 0));
            foreach (int test in alike)
            {
                _tests[test] = Count(ids[test], inSource);
            }
        });
        _meanLength = Math.Max(1, _tests.Sum(test => (double)test.Length) / Math.Max(1, ids.Length));
        _rarities = Rarities();
        Scores = Array.ConvertAll(_tests, Score);
    }

    /// <summary>0 for a test that has none of the words.</summary>
    public double[] Scores { get; }

    /// <summary>The terms that add most to a test's score.</summary>
    public string[] BestTerms(int test)
    {
        Counts counts = _tests[test];
        IEnumerable<int> terms = counts.Terms.Keys.OrderByDescending(term => Share(counts, term, counts.Terms[term]));
        return [.. terms.Take(MostTermsNamed).Select(term => _query.Terms[term])];
    }

    private Counts Count(ReadOnlySpan<char> text, Counts earlier)
    {
        Dictionary<int, int> terms = new(earlier.Terms);
        int length = earlier.Length;
        Query.ForEachTerm(text, term =>
        {
            length++;
            if (_query.NumberOf(term) is >= 0 and int number)
            {
                terms[number] = terms.GetValueOrDefault(number) + 1;
            }
        });
        return new Counts(terms, length);
    }

    private double[] Rarities()
    {
        int[] holders = new int[_query.Terms.Count];
        foreach (Counts test in _tests)
        {
            foreach (int term in test.Terms.Keys)
            {
                holders[term]++;
            }
        }

        return Array.ConvertAll(holders, count => Math.Log(1 + ((_tests.Length - count + 0.5) / (count + 0.5))));
    }

    private double Score(Counts test)
    {
        double score = 0;
        foreach ((int term, int count) in test.Terms)
        {
            score += Share(test, term, count);
        }

        return score;
    }

    private double Share(Counts test, int term, int count)
    {
        double damping = Saturation * (1 - LengthPenalty + (LengthPenalty * test.Length / _meanLength));
        return _rarities[term] * count * (Saturation + 1) / (count + damping);
    }

    /// <param name="Terms">How often it has each term of the query that it has at all.</param>
    /// <param name="Length">How many terms it has in all.</param>
    private sealed record Counts(Dictionary<int, int> Terms, int Length);
}
