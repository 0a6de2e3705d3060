using System.Diagnostics;
using Winnow.Metamorphic.Strategies;

namespace Winnow.Metamorphic;

/// <summary>
/// One run of a campaign: goes through the sources in shuffled passes, and tries on each what the strategy picks. It
/// ends at its limit of trials or time, or after a pass in which nothing was left to try.
/// </summary>
/// <remarks>
/// Where inputs can be prepared ahead, visits to two sources take turns, so that one's follow-up is made while the
/// system runs on the other's. The turns are in a fixed order, so timing changes no result.
/// </remarks>
internal sealed class Search<TInput, TOutput>
{
    private const int DefaultIterations = 1000;

    /// <summary>Sets the strategy's random numbers apart from those that shuffle the sources.</summary>
    private const ulong StrategyStream = 1;

    /// <summary>How many visits take turns, and how many sources are loaded ahead, where that may be done.</summary>
    private const int Overlap = 2;

    private readonly Campaign<TInput, TOutput> _campaign;
    private readonly TrialRunner<TInput, TOutput> _runner;
    private readonly CampaignOptions _options;
    private readonly CancellationToken _cancel;
    private readonly RelationShape[] _shapes;
    private readonly Stopwatch _clock = new();
    private readonly HashSet<int> _skipped = [];

    /// <summary>The visits whose next follow-up is chosen, in the order in which those will be run.</summary>
    private readonly Queue<Turn> _turns = [];

    /// <summary>The trials that the strategy has chosen, with those that still wait for their turn.</summary>
    private int _chosen;

    public Search(Campaign<TInput, TOutput> campaign, CampaignOptions options, CancellationToken cancel)
    {
        _campaign = campaign;
        _runner = new TrialRunner<TInput, TOutput>(campaign);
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

    /// <summary>
    /// Told of each new finding, and of each smaller change that replaces one. Where inputs are prepared ahead, it is
    /// told on another thread, but in order and one at a time.
    /// </summary>
    public Action<Finding, Trial<TInput, TOutput>>? Found { get; init; }

    /// <summary>Where set, a source that cannot be loaded is reported here and left out.</summary>
    public Action<int, InputException>? Skipped { get; init; }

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
            AbandonTurns();
            state.Save();
        }
    }

    private IStrategy CreateStrategy(LearnedState state)
    {
        SeededRandom random = SeededRandom.For(_options.Seed, (ulong)state.Runs, StrategyStream);
        bool hasMargins = _campaign.Relations.All(relation => relation.Margin is not null);
        return _options.Strategy switch
        {
            Strategy.Adaptive => new Adaptive(_shapes, Log, state, random),
            Strategy.Tetraband => new Tetraband(_shapes, Log, state, random),
            Strategy.Random => new Uniform(_shapes, Log, random),
            Strategy.Boundary => new Boundary(_shapes, hasMargins, Log, random),
            _ => new Exhaustive(_shapes, Log),
        };
    }

    private int MostTrials(IStrategy strategy)
    {
        bool endsByItself = _options.Strategy is Strategy.Exhaustive or Strategy.Boundary;
        bool endsOtherwise = endsByItself || _options.Budget is not null;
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

    private bool MayChooseTrial() => _chosen < Limit && HasTime();

    /// <summary>Whether the strategy has nothing left to try on a source, which then need not be loaded.</summary>
    private bool IsSpent(int source, IStrategy strategy) =>
        !strategy.Repeats && (Log.HasTriedEverySetting(source) || strategy.IsDoneWith(source));

    /// <summary>All its visits end before the next pass begins, so no source has two at once.</summary>
    private void RunPass(int[] order, IStrategy strategy)
    {
        int overlap = _runner.WorksAhead ? Overlap : 1;
        using var sources = new SourceQueue<TInput>(order, StartLoading, ahead: overlap);
        using var reports = new Errands(inBackground: _runner.WorksAhead);
        while (HasTime())
        {
            if (_turns.Count < overlap && !sources.IsEmpty && MayChooseTrial())
            {
                BeginVisit(sources, strategy);
            }
            else if (_turns.TryDequeue(out Turn? turn))
            {
                TakeTurn(turn, reports);
            }
            else
            {
                break;
            }
        }

        reports.Finish();

        Work<Prepared<TInput>>? StartLoading(int source)
        {
            bool isNeeded = MayChooseTrial() && !_skipped.Contains(source) && !IsSpent(source, strategy);
            return isNeeded ? _runner.StartLoading(source) : null;
        }
    }

    private void BeginVisit(SourceQueue<TInput> sources, IStrategy strategy)
    {
        (int source, Work<Prepared<TInput>>? loading) = sources.Dequeue();
        if (IsSpent(source, strategy))
        {
            strategy.PassOver(_runner.FactsOf(source));
            return;
        }

        if (loading is null || FinishLoading(source, loading) is not { } input)
        {
            return;
        }

        _runner.RunSource(source, input);
        IEnumerable<Setting> followUps = FollowUps(source, strategy);
        QueueNextTurn(new Visit(source, input.Plain, followUps.GetEnumerator()));
    }

    /// <summary>Null if the source is skipped.</summary>
    private Prepared<TInput>? FinishLoading(int source, Work<Prepared<TInput>> loading)
    {
        try
        {
            return loading.Take();
        }
        catch (InputException error) when (Skipped is not null)
        {
            _skipped.Add(source);
            Skipped(source, error);
            return null;
        }
    }

    private void QueueNextTurn(Visit visit)
    {
        if (!visit.FollowUps.MoveNext())
        {
            return;
        }

        Setting setting = visit.FollowUps.Current;
        _turns.Enqueue(new Turn(visit, setting, _runner.StartFollowUp(visit.Input, setting)));
    }

    private void TakeTurn(Turn turn, Errands reports)
    {
        (Visit visit, Setting setting, Work<Prepared<TInput>> followUp) = turn;
        Trial<TInput, TOutput> trial = _runner.RunFollowUp(visit.Source, visit.Input, setting, followUp.Take());
        Outcome outcome = _runner.Judge(setting, trial);
        if (Log.Observe(visit.Source, setting, outcome) is { } finding && Found is not null)
        {
            reports.Start(() => Found(finding, trial));
        }

        QueueNextTurn(visit);
    }

    private void AbandonTurns()
    {
        while (_turns.TryDequeue(out Turn? turn))
        {
            turn.FollowUp.Abandon();
        }
    }

    /// <summary>
    /// The follow-ups of one visit on which the system must run. Each one's outcome must be in the log before the next
    /// is asked for.
    /// </summary>
    private IEnumerable<Setting> FollowUps(int source, IStrategy strategy)
    {
        foreach (Pick pick in strategy.Choose(_runner.FactsOf(source)))
        {
            if (!MayChooseTrial())
            {
                yield break;
            }

            _chosen++;

            // An outcome may be known already, as after shrinking.
            if (strategy.Repeats || Log.OutcomeOf(source, pick.Setting) is null)
            {
                yield return pick.Setting;
            }

            Outcome outcome = Log.OutcomeOf(source, pick.Setting)!.Value;
            Log.CountTrial(pick.Setting, outcome.Violated);
            pick.Learn(outcome);
            Progressed?.Invoke();

            bool shrinks = outcome.Violated && _options.Shrink;
            foreach (Setting smaller in shrinks ? Shrinking(source, pick.Setting) : [])
            {
                yield return smaller;
            }
        }
    }

    /// <summary>
    /// Finds the smallest change that breaks the source. A smaller change may break what a larger one does not, so all
    /// are tried, from the smallest up.
    /// </summary>
    private IEnumerable<Setting> Shrinking(int source, Setting broken)
    {
        foreach (int parameter in _shapes[broken.Relation].SmallerThan(broken.Parameter))
        {
            var smaller = new Setting(broken.Relation, parameter);
            if (Log.Violates(source, smaller) is null)
            {
                yield return smaller;
            }

            if (Log.Violates(source, smaller) is true)
            {
                yield break;
            }
        }
    }

    private sealed record Visit(int Source, TInput Input, IEnumerator<Setting> FollowUps);

    private sealed record Turn(Visit Visit, Setting Setting, Work<Prepared<TInput>> FollowUp);
}
