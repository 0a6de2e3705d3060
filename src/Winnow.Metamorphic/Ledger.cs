namespace Winnow.Metamorphic;

/// <summary>Counts of all trials, and of those that are a fair sample.</summary>
internal record struct Tally(int Trials, int Violations, int Sampled, int SampledViolations);

/// <summary>The outcome of everything that was tried in one run.</summary>
internal sealed class Ledger(RelationShape[] relations)
{
    private readonly Dictionary<(int Source, Setting Setting), bool> _outcomes = [];
    private readonly OrderedDictionary<(int Source, int Relation), Finding> _findings = [];
    private readonly Tally[][] _tallies = Array.ConvertAll(relations, relation => new Tally[relation.Settings]);

    public int Trials { get; private set; }

    public int Violations { get; private set; }

    /// <summary>Null if it has not been tried.</summary>
    public bool? Violates(int source, Setting setting) =>
        _outcomes.TryGetValue((source, setting), out bool violated) ? violated : null;

    /// <summary>Notes an outcome. Gives a finding if it is the smallest change so far by which this relation breaks this source.</summary>
    public Finding? Observe(int source, Setting setting, bool violated)
    {
        _outcomes[(source, setting)] = violated;
        double? parameter = relations[setting.Relation].Parameter(setting.Parameter);
        return
            violated
            && (
                !_findings.TryGetValue((source, setting.Relation), out Finding? known)
                || Math.Abs(parameter ?? 0) < Math.Abs(known.Parameter ?? 0)
            )
            ? _findings[(source, setting.Relation)] = new Finding(source, relations[setting.Relation].Name, parameter)
            : null;
    }

    public void Count(Setting setting, bool violated)
    {
        ref Tally tally = ref _tallies[setting.Relation][setting.Parameter];
        (tally.Trials, tally.Violations) = (tally.Trials + 1, tally.Violations + (violated ? 1 : 0));
        (Trials, Violations) = (Trials + 1, Violations + (violated ? 1 : 0));
    }

    public void Sample(Setting setting, bool violated)
    {
        ref Tally tally = ref _tallies[setting.Relation][setting.Parameter];
        (tally.Sampled, tally.SampledViolations) = (tally.Sampled + 1, tally.SampledViolations + (violated ? 1 : 0));
    }

    public CampaignResult Result() =>
        new(
            [
                .. relations.Zip(_tallies, (relation, tallies) =>
                    new RelationResult(
                        relation.Name,
                        null,
                        new Tally(
                            tallies.Sum(t => t.Trials),
                            tallies.Sum(t => t.Violations),
                            tallies.Sum(t => t.Sampled),
                            tallies.Sum(t => t.SampledViolations)
                        ),
                        [
                            .. relation.Parameters.Zip(tallies, (parameter, tally) =>
                                new RelationResult(relation.Name, parameter, tally, [])
                            ),
                        ]
                    )
                ),
            ],
            [.. _findings.Values]
        );
}
