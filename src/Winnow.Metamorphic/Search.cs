using System.Diagnostics;
using System.Diagnostics.CodeAnalysis;
using Winnow.Metamorphic.Strategies;

namespace Winnow.Metamorphic;

/// <summary>
/// One run of a campaign: goes through the sources in shuffled passes, and tries on each what the strategy picks. It
/// ends at its limit of trials or time, or after a pass in which nothing was left to try.
/// </summary>
internal sealed class Search<TInput, TOutput>
{
    private const int DefaultIterations = 1000;

    /// <summary>Sets the strategy's random numbers apart from those that shuffle the sources.</summary>
    private const ulong StrategyStream = 1;

    private readonly Campaign<TInput, TOutput> _campaign;
    private readonly CampaignOptions _options;
    private readonly CancellationToken _cancel;
    private readonly RelationShape[] _shapes;
    private readonly Stopwatch _clock = new();
    private readonly Dictionary<int, Baseline> _baselines = [];
    private readonly HashSet<int> _skipped = [];

    public Search(Campaign<TInput, TOutput> campaign, CampaignOptions options, CancellationToken cancel)
    {
        _campaign = campaign;
        _options = options;
        _cancel = cancel;
        _shapes = [.. campaign.Relations.Select(relation => relation.Shape)];
        Log = new TrialLog(_shapes);

        bool isEmpty = campaign.Sources.Count == 0 || _shapes.Length == 0;
        bool allowsNoTrial = options.Iterations < 1 || options.Budget <= TimeSpan.Zero;
        bool repeatsAName = _shapes.DistinctBy(shape => shape.Name).Count() < _shapes.Length;
        if (isEmpty || allowsNoTrial || repeatsAName)
        {
            throw new InputException(
                "the campaign would test nothing, or two relations share a name",
                "give sources, relations with names of their own, and limits above 0"
            );
        }
    }

    public TrialLog Log { get; }

    /// <summary>The most trials that this run can make. It is known once the run has begun.</summary>
    public int Limit { get; private set; }

    /// <summary>Told of each new finding, and of each smaller change that replaces one.</summary>
    public Action<Finding, Trial<TInput, TOutput>>? Found { get; init; }

    /// <summary>Where set, a source that cannot be loaded is reported here and left out.</summary>
    public Action<int, InputException>? Skipped { get; init; }

    /// <summary>Told which source will be loaded next, so that it can be loaded meanwhile.</summary>
    public Action<int>? Upcoming { get; init; }

    /// <summary>Called after each trial that the strategy chose.</summary>
    public Action? Progressed { get; set; }

    public void Run()
    {
        _clock.Start();
        bool learns = _options.Strategy is Strategy.Adaptive or Strategy.Tetraband;
        LearnedState state = LearnedState.Load(learns ? _options.StateFile : null);
        IStrategy strategy = CreateStrategy(state);
        Limit = MostTrials(strategy);

        SeededRandom shuffles = SeededRandom.For(_options.Seed, (ulong)state.Runs);
        int[] order = [.. Enumerable.Range(0, _campaign.Sources.Count)];
        try
        {
            int trialsBefore;
            do
            {
                trialsBefore = Log.Trials;
                shuffles.Shuffle<int>(order);
                RunPass(order, strategy);
            } while (Log.Trials > trialsBefore);
        }
        finally
        {
            state.Save();
        }
    }

    private IStrategy CreateStrategy(LearnedState state)
    {
        SeededRandom random = SeededRandom.For(_options.Seed, (ulong)state.Runs, StrategyStream);
        return _options.Strategy switch
        {
            Strategy.Adaptive => new Adaptive(_shapes, Log, state, random),
            Strategy.Tetraband => new Tetraband(_shapes, state, random),
            Strategy.Random => new Uniform(_shapes, Log, random),
            _ => new Exhaustive(_shapes, Log),
        };
    }

    private int MostTrials(IStrategy strategy)
    {
        bool endsOtherwise = _options.Budget is not null || _options.Strategy == Strategy.Exhaustive;
        int allowed = _options.Iterations ?? (endsOtherwise ? int.MaxValue : DefaultIterations);
        if (strategy.Repeats)
        {
            return allowed;
        }

        long possible = (long)_campaign.Sources.Count * Log.Settings;
        return (int)Math.Min(allowed, possible);
    }

    /// <summary>The first trial is made even if the budget is spent before it.</summary>
    private bool HasTime()
    {
        bool overBudget = Log.Trials > 0 && _clock.Elapsed >= _options.Budget;
        return !overBudget && !_cancel.IsCancellationRequested;
    }

    private bool MayStartTrial() => Log.Trials < Limit && HasTime();

    /// <summary>Whether the strategy has nothing left to try on a source, which then need not be loaded.</summary>
    private bool IsSpent(int source, IStrategy strategy) => !strategy.Repeats && Log.HasTriedEverySetting(source);

    private void RunPass(int[] order, IStrategy strategy)
    {
        for (int place = 0; place < order.Length && MayStartTrial(); place++)
        {
            int source = order[place];
            if (IsSpent(source, strategy))
            {
                strategy.PassOver(source, _baselines[source].Context);
            }
            else if (TryLoad(source, out TInput? input))
            {
                AnnounceNextLoad(order.AsSpan(place + 1), strategy);
                Visit(source, input, strategy);
            }
        }
    }

    private bool TryLoad(int source, [MaybeNullWhen(false)] out TInput input)
    {
        input = default;
        if (_skipped.Contains(source))
        {
            return false;
        }

        try
        {
            input = _campaign.Sources[source];
            return true;
        }
        catch (InputException error) when (Skipped is not null)
        {
            _skipped.Add(source);
            Skipped(source, error);
            return false;
        }
    }

    private void AnnounceNextLoad(ReadOnlySpan<int> restOfPass, IStrategy strategy)
    {
        if (Upcoming is null)
        {
            return;
        }

        foreach (int source in restOfPass)
        {
            if (!IsSpent(source, strategy) && !_skipped.Contains(source))
            {
                Upcoming(source);
                return;
            }
        }
    }

    private void Visit(int source, TInput input, IStrategy strategy)
    {
        Baseline baseline = BaselineOf(source, input);
        foreach (Pick pick in strategy.Choose(source, baseline.Context))
        {
            if (!MayStartTrial())
            {
                return;
            }

            bool violated = strategy.Repeats
                ? RunTrial(source, input, pick.Setting)
                : RunTrialOnce(source, input, pick.Setting);
            Log.CountTrial(pick.Setting, violated);
            pick.Learn(violated);
            if (violated && _options.Shrink)
            {
                Shrink(source, input, pick.Setting);
            }

            Progressed?.Invoke();
        }
    }

    /// <summary>Runs the system on a source, on its first visit only.</summary>
    private Baseline BaselineOf(int source, TInput input)
    {
        if (!_baselines.TryGetValue(source, out Baseline? baseline))
        {
            TOutput output = _campaign.System(input);
            baseline = new Baseline(output, _campaign.Context(input, output));
            _baselines[source] = baseline;
        }

        return baseline;
    }

    /// <summary>
    /// Finds the smallest change that breaks the source. A smaller change may break what a larger one does not, so all
    /// are tried, from the smallest up.
    /// </summary>
    private void Shrink(int source, TInput input, Setting broken)
    {
        foreach (int parameter in _shapes[broken.Relation].SmallerThan(broken.Parameter))
        {
            if (!HasTime())
            {
                return;
            }

            bool violated = RunTrialOnce(source, input, new Setting(broken.Relation, parameter));
            if (violated)
            {
                return;
            }
        }
    }

    /// <summary>Like <see cref="RunTrial"/>, but takes an outcome that is known already, as after shrinking.</summary>
    private bool RunTrialOnce(int source, TInput input, Setting setting) =>
        Log.Violates(source, setting) ?? RunTrial(source, input, setting);

    /// <summary>Runs the system on a follow-up, and says whether the relation was violated.</summary>
    private bool RunTrial(int source, TInput input, Setting setting)
    {
        Relation<TInput, TOutput> relation = _campaign.Relations[setting.Relation];
        double parameter = relation.Shape.Parameter(setting.Parameter) ?? 0;
        TInput followUp = relation.Transform(input, parameter);
        TOutput followUpOutput = _campaign.System(followUp);
        var trial = new Trial<TInput, TOutput>(input, _baselines[source].Output, parameter, followUp, followUpOutput);

        bool violated = !relation.Holds(trial);
        Finding? finding = Log.Observe(source, setting, violated);
        if (finding is not null)
        {
            Found?.Invoke(finding, trial);
        }

        return violated;
    }

    /// <summary>The system's output for an unchanged source, and the features that describe the two.</summary>
    private sealed record Baseline(TOutput Output, float[] Context);
}
