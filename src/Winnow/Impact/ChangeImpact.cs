using Winnow.Impact.Map;
using Winnow.Impact.Reaching;
using Winnow.Impact.Words;
using Winnow.Model;
using Winnow.Text;

namespace Winnow.Impact;

/// <summary>
/// What a change means for each test of a suite: how much likelier than the others it is to break, and whether it can
/// be reached at all. A test is its index in the suite.
/// </summary>
internal sealed class ChangeImpact
{
    /// <summary>
    /// The log of the odds of the test that matches the change's words best, against one that has none.
    /// </summary>
    private const double LogOddsOfBestMatch = 8;

    // The odds of a test that uses nothing that has changed, against the average test.
    private const double LeastMapOdds = 0.001;
    private const double LeastMapOddsInDoubt = 0.1;

    /// <summary>
    /// The share of failures that is taken to owe nothing to this evidence, and is left to the history.
    /// </summary>
    private const double UnexplainedShare = 0.05;

    private readonly WordEvidence _words;
    private readonly MapEvidence _map;
    private readonly double[] _wordOdds;
    private readonly double[] _mapOdds;

    private ChangeImpact(WordEvidence words, MapEvidence map)
    {
        _words = words;
        _map = map;
        _wordOdds = WordOdds();
        _mapOdds = MapOdds();
        double[] odds = OverMean([.. _wordOdds.Zip(_mapOdds, (byWords, byMap) => byWords * byMap)]);
        Lifts = Array.ConvertAll(odds, each => UnexplainedShare + ((1 - UnexplainedShare) * each));
    }

    /// <summary>By how much the change multiplies each test's odds of failing. The mean is 1.</summary>
    public double[] Lifts { get; }

    /// <param name="request">The change.</param>
    /// <param name="ids">The suite.</param>
    /// <param name="map">Gives the map, which may be loading while the tests' sources are read.</param>
    public static ChangeImpact Of(ImpactRequest request, TestId[] ids, Func<ImpactMap> map) =>
        new(new WordEvidence(request.Diff, ids), new MapEvidence(request, map(), ids));

    /// <summary>Turns the priorities that the history gives into those for this change.</summary>
    public void Weigh(double[] priorities)
    {
        for (int test = 0; test < priorities.Length; test++)
        {
            priorities[test] *= Lifts[test];
        }

        _words.Kinship.Discount(priorities);
    }

    /// <summary>Whether the change has edited the test's own source.</summary>
    public bool IsEdited(int test) => _words.Edited[test];

    public bool IsMapped(int test) => _map.IsMapped(test);

    public bool IsAffected(int test) =>
        _words.Edited[test]
        || _map.Scores[test] > 0
        || _map.Everything(test) is not null
        || _map.Doubt(test) is not null;

    /// <inheritdoc cref="MapEvidence.Everything"/>
    public string? Everything(int test) => _map.Everything(test);

    /// <summary>In words, why the change can reach a test; null if it cannot.</summary>
    public string? WhyAffected(int test)
    {
        if (_words.Edited[test])
        {
            return "it was changed itself";
        }

        return (_map.Use(test) ?? _map.Doubt(test)) is { } use ? $"it {use}" : _map.Everything(test);
    }

    /// <summary>
    /// The evidence in plain words, each piece with its factor on the odds. Together they make the lift.
    /// </summary>
    public List<KeyValuePair<string, double>> Evidence(int test)
    {
        string words = _words.BestTerms(test) is { Length: > 0 } terms
            ? $"It shares words with the change: {Wording.Some(terms)}"
            : "It shares no word with the change";
        if (!_map.IsMapped(test))
        {
            return [new(words, Lifts[test])];
        }

        string use = _map.Use(test) is { } used ? $"It {used}" : "It was not seen to use anything that changed";
        double byMap = Math.Max(_mapOdds[test], Math.Min(1, Lifts[test]));
        return [new(use, byMap), new(words, Lifts[test] / byMap)];
    }

    private static double[] OverMean(double[] values)
    {
        double mean = values.Length == 0 ? 0 : values.Average();
        return Array.ConvertAll(values, value => mean > 0 ? value / mean : 1);
    }

    private double[] WordOdds()
    {
        double best = _words.Scores.DefaultIfEmpty().Max();
        return Array.ConvertAll(_words.Scores, score => best > 0 ? Math.Exp(LogOddsOfBestMatch * score / best) : 1);
    }

    /// <summary>Against the average test, which one that is not mapped is taken to be.</summary>
    private double[] MapOdds()
    {
        double[] odds = new double[_words.Scores.Length];
        Array.Fill(odds, 1);
        int[] mapped = [.. Enumerable.Range(0, odds.Length).Where(_map.IsMapped)];
        double mean = mapped.Sum(test => _map.Scores[test]) / mapped.Length;
        foreach (int test in mean > 0 ? mapped : [])
        {
            double untraced = Math.Min(1, _map.Untraced(test)) / mapped.Length;
            double least = _map.Doubt(test) is null ? LeastMapOdds : LeastMapOddsInDoubt;
            odds[test] = least + ((_map.Scores[test] + untraced) / (mean + untraced));
        }

        return odds;
    }
}
