using System.Diagnostics;
using Winnow.Metamorphic.Strategies;

namespace Winnow.Metamorphic;

/// <summary>One run of a campaign: goes through the sources in shuffled passes, and tries on each what the strategy picks.</summary>
internal sealed class Search<TInput, TOutput>
{
    private const int DefaultIterations = 1000;

    private readonly Campaign<TInput, TOutput> _campaign;
    private readonly CampaignOptions _options;
    private readonly RelationShape[] _shapes;
    private readonly Dictionary<int, (TOutput Output, float[] Context)> _opened = [];
    private readonly HashSet<int> _skipped = [];

    public Search(Campaign<TInput, TOutput> campaign, CampaignOptions options)
    {
        (_campaign, _options, _shapes) = (
            campaign,
            options,
            [.. campaign.Relations.Select(relation => relation.Shape)]
        );
        Ledger = new Ledger(_shapes);
        if (
            campaign.Sources.Count == 0
            || _shapes.Length == 0
            || _shapes.DistinctBy(shape => shape.Name).Count() < _shapes.Length
            || options.Iterations < 1
            || options.Budget <= TimeSpan.Zero
        )
        {
            throw new InputException(
                "the campaign would test nothing, or two relations share a name",
                "give sources, relations with names of their own, and limits above 0"
            );
        }
    }

    public Ledger Ledger { get; }

    /// <summary>The most trials that this run can make.</summary>
    public int Limit =>
        (int)
            Math.Min(
                _options.Iterations
                    ?? (
                        _options.Budget is null && _options.Strategy != Strategy.Exhaustive
                            ? DefaultIterations
                            : int.MaxValue
                    ),
                _options.Strategy is Strategy.Adaptive or Strategy.Exhaustive
                    ? (long)_campaign.Sources.Count * _shapes.Sum(shape => shape.Settings)
                    : int.MaxValue
            );

    public Action<Finding, Trial<TInput, TOutput>>? Found { get; init; }

    /// <summary>Where set, a source that cannot be loaded is reported here and left out.</summary>
    public Action<int, InputException>? Skipped { get; init; }

    /// <summary>Told which source comes next, so that it can be loaded meanwhile.</summary>
    public Action<int>? Upcoming { get; init; }

    public Action? Progressed { get; set; }

    public void Run(CancellationToken cancel)
    {
        (long began, int limit) = (Stopwatch.GetTimestamp(), Limit);
        bool InTime() =>
            !cancel.IsCancellationRequested
            && !(Ledger.Trials > 0 && Stopwatch.GetElapsedTime(began) >= _options.Budget);
        bool learns = _options.Strategy is Strategy.Adaptive or Strategy.Tetraband;
        Knowledge knowledge = Knowledge.Load(learns ? _options.StateFile : null);
        SeededRandom shuffles = SeededRandom.For(_options.Seed, (ulong)knowledge.Runs);
        SeededRandom draws = SeededRandom.For(_options.Seed, (ulong)knowledge.Runs, 1);
        IStrategy strategy = _options.Strategy switch
        {
            Strategy.Adaptive => new Adaptive(_shapes, Ledger, knowledge, draws),
            Strategy.Tetraband => new Tetraband(_shapes, knowledge, draws),
            Strategy.Random => new Uniform(_shapes, Ledger, draws),
            _ => new Exhaustive(_shapes, Ledger),
        };
        int[] order = [.. Enumerable.Range(0, _campaign.Sources.Count)];
        try
        {
            for (int before = -1; before < Ledger.Trials; )
            {
                before = Ledger.Trials;
                shuffles.Shuffle<int>(order);
                for (int at = 0; at < order.Length && Ledger.Trials < limit && InTime(); at++)
                {
                    if (Load(order[at]) is [var input])
                    {
                        Upcoming?.Invoke(order[Math.Min(at + 1, order.Length - 1)]);
                        Visit(order[at], input, strategy, limit, InTime);
                    }
                }
            }
        }
        finally
        {
            knowledge.Save();
        }
    }

    /// <summary>The source, or nothing if it is skipped.</summary>
    private TInput[] Load(int source)
    {
        try
        {
            return _skipped.Contains(source) ? [] : [_campaign.Sources[source]];
        }
        catch (InputException error) when (Skipped is not null)
        {
            _skipped.Add(source);
            Skipped(source, error);
            return [];
        }
    }

    private void Visit(int source, TInput input, IStrategy strategy, int limit, Func<bool> inTime)
    {
        if (!_opened.TryGetValue(source, out (TOutput Output, float[] Context) opened))
        {
            TOutput output = _campaign.System(input);
            opened = _opened[source] = (output, _campaign.Context(input, output));
        }

        bool Violates(Setting setting)
        {
            Relation<TInput, TOutput> relation = _campaign.Relations[setting.Relation];
            double parameter = relation.Shape.Parameter(setting.Parameter) ?? 0;
            TInput followUp = relation.Transform(input, parameter);
            var trial = new Trial<TInput, TOutput>(
                input,
                opened.Output,
                parameter,
                followUp,
                _campaign.System(followUp)
            );
            bool violated = !relation.Holds(trial);
            if (Ledger.Observe(source, setting, violated) is { } finding)
            {
                Found?.Invoke(finding, trial);
            }

            return violated;
        }

        // A smaller change may break what a larger one does not, so all are tried, from the smallest up.
        void Shrink(Setting broken)
        {
            double[] sizes = Array.ConvertAll(_shapes[broken.Relation].Parameters, Math.Abs);
            foreach (
                Setting smaller in Enumerable
                    .Range(0, sizes.Length)
                    .Where(index => sizes[index] < sizes[broken.Parameter])
                    .OrderBy(index => sizes[index])
                    .Select(index => broken with { Parameter = index })
            )
            {
                if (!inTime() || (Ledger.Violates(source, smaller) ?? Violates(smaller)))
                {
                    return;
                }
            }
        }

        foreach (Pick pick in strategy.Choose(source, opened.Context).TakeWhile(_ => Ledger.Trials < limit && inTime()))
        {
            bool violated = (_options.Strategy == Strategy.Exhaustive ? Ledger.Violates(source, pick.Setting) : null)
                ?? Violates(pick.Setting);
            Ledger.Count(pick.Setting, violated);
            pick.Learn(violated);
            if (violated && _options.Shrink)
            {
                Shrink(pick.Setting);
            }

            Progressed?.Invoke();
        }
    }
}
