namespace Winnow.Metamorphic;

/// <summary>The outcome of everything that was tried in one run.</summary>
internal sealed class TrialLog(RelationShape[] relations)
{
    /// <summary>For each source, whether each setting that was tried on it was violated.</summary>
    private readonly Dictionary<int, Dictionary<Setting, bool>> _outcomes = [];

    private readonly OrderedDictionary<(int Source, int Relation), Finding> _findings = [];

    /// <summary>By relation, then by parameter.</summary>
    private readonly Tally[][] _tallies = Array.ConvertAll(relations, relation => new Tally[relation.Settings]);

    /// <summary>How many settings the relations have in all.</summary>
    public int Settings { get; } = relations.Sum(relation => relation.Settings);

    public int Trials { get; private set; }

    public int Violations { get; private set; }

    /// <summary>Null if it has not been tried.</summary>
    public bool? Violates(int source, Setting setting)
    {
        if (!_outcomes.TryGetValue(source, out Dictionary<Setting, bool>? tried))
        {
            return null;
        }

        return tried.TryGetValue(setting, out bool violated) ? violated : null;
    }

    public bool HasTriedEverySetting(int source) => _outcomes.GetValueOrDefault(source)?.Count == Settings;

    /// <summary>
    /// Notes an outcome. Gives a finding if it is the smallest change so far by which this relation breaks this source.
    /// </summary>
    public Finding? Observe(int source, Setting setting, bool violated)
    {
        if (!_outcomes.TryGetValue(source, out Dictionary<Setting, bool>? tried))
        {
            tried = [];
            _outcomes[source] = tried;
        }

        tried[setting] = violated;
        if (!violated)
        {
            return null;
        }

        RelationShape relation = relations[setting.Relation];
        var finding = new Finding(source, relation.Name, relation.Parameter(setting.Parameter));
        if (_findings.TryGetValue((source, setting.Relation), out Finding? known) && known.Size <= finding.Size)
        {
            return null;
        }

        _findings[(source, setting.Relation)] = finding;
        return finding;
    }

    /// <summary>Counts a trial that the strategy chose.</summary>
    public void CountTrial(Setting setting, bool violated)
    {
        ref Tally tally = ref _tallies[setting.Relation][setting.Parameter];
        tally.Trials++;
        Trials++;
        if (violated)
        {
            tally.Violations++;
            Violations++;
        }
    }

    /// <summary>Counts an outcome towards the unbiased rate. Its setting must not have been aimed.</summary>
    public void CountSample(Setting setting, bool violated)
    {
        ref Tally tally = ref _tallies[setting.Relation][setting.Parameter];
        tally.Sampled++;
        if (violated)
        {
            tally.SampledViolations++;
        }
    }

    public CampaignResult Result() => new([.. relations.Zip(_tallies, ResultOf)], [.. _findings.Values]);

    private static RelationResult ResultOf(RelationShape relation, Tally[] tallies)
    {
        var byParameter = new RelationResult[relation.Parameters.Length];
        for (int i = 0; i < byParameter.Length; i++)
        {
            byParameter[i] = new RelationResult(relation.Name, relation.Parameters[i], tallies[i], []);
        }

        return new RelationResult(relation.Name, parameter: null, Tally.Sum(tallies), byParameter);
    }
}
