using System.Runtime.CompilerServices;

namespace Winnow.Scheduling.Search;

/// <summary>
/// Anneals only which agent gets which job, to even out their loads. A move needs no timetable, so it is hundreds of
/// times cheaper than one of <see cref="OrderSearch"/>. The cost is the agents' load beyond the target. Whenever no
/// agent is full, that is, loaded to the best makespan or beyond, the assignment is put in order.
/// </summary>
internal sealed class LoadSearch
{
    /// <summary>A move takes about this many nanoseconds.</summary>
    private const int StepsPerMove = 40;

    /// <summary>Placing a job in a timetable counts as this many moves.</summary>
    private const int MovesPerPlacedJob = 2;

    // The temperature sweeps down again and again, because the right one depends on the durations. A sweep starts at a
    // share of the temperature scale, and falls in stages towards a share of that.
    private const double StartTemperatureShare = 0.16;
    private const double FinalTemperatureShare = 0.25;
    private const int StagesPerSweep = 100;
    private const int MovesPerStage = 4096;

    // Once an assignment has been put in order, so many moves at the temperature scale over this divisor lead away.
    private const int PerturbationMoves = 2000;
    private const double PerturbationTemperatureDivisor = 5;

    /// <summary>A rise in cost of more than this many times the temperature is refused without a draw.</summary>
    private const double MostRiseInTemperatures = 12;

    // The kind of an exchange is drawn. From each of these kinds on, one more job takes part.
    private const int ExchangeKinds = 16;
    private const int FirstKindTakingOne = 1;
    private const int FirstKindGivingTwo = 8;
    private const int FirstKindTakingTwo = 12;

    // How many swaps in a row may fail. It falls with size, to keep one try short.
    private const int MostFailedSwaps = 150;
    private const int MostFailedSwapsTimesJobs = 20_000;

    /// <summary>How often a swap draws again, to find a job that something other than its agent can hold up.</summary>
    private const int MostSwapRedraws = 8;

    /// <summary>One swap in this many is with any job, and the others with a job of the same agent.</summary>
    private const int SwapsPerUnrestrictedSwap = 3;

    private const int NoJob = -1;

    private readonly Job[] _jobs;
    private readonly SerialScheduler _scheduler;

    /// <summary>The mean duration over the number of jobs.</summary>
    private readonly double _temperatureScale;

    // The assignment: each job's agent, and each agent's jobs and load.
    private readonly int[] _agentOf;
    private readonly List<int>[] _jobsOf;
    private readonly long[] _loads;

    private readonly int[] _order;

    /// <summary>Working space for <see cref="SumOfAgentEnds"/>.</summary>
    private readonly long[] _agentEnds;

    private SeededRandom _random;

    /// <summary>Work done so far, in moves.</summary>
    private long _moves;

    /// <summary>The work done when the search for the present assignment began.</summary>
    private long _movesAtLastAssignment;

    public LoadSearch(ScheduleProblem problem, Timetable start, SeededRandom random)
    {
        _jobs = problem.Jobs;
        _random = random;
        _scheduler = new SerialScheduler(problem);
        _temperatureScale = _jobs.Average(job => job.Duration) / _jobs.Length;
        _order = start.JobsByStart();
        _agentOf = [.. start.Agents];
        _agentEnds = new long[problem.AgentCount];
        _loads = new long[problem.AgentCount];
        _jobsOf = new List<int>[problem.AgentCount];
        for (int agent = 0; agent < problem.AgentCount; agent++)
        {
            _jobsOf[agent] = [];
        }

        for (int job = 0; job < _jobs.Length; job++)
        {
            int agent = _agentOf[job];
            _loads[agent] += _jobs[job].Duration;
            _jobsOf[agent].Add(job);
        }
    }

    /// <summary>Goes on for about this much work, and returns the best schedule known.</summary>
    public Timetable Run(Timetable best, long target, long steps)
    {
        long moveBudget = steps / StepsPerMove;
        long moveLimit = _moves + moveBudget;
        int fullAgents = CountFullAgents(best.Makespan);
        while (_moves < moveLimit && best.Makespan > target)
        {
            fullAgents = AnnealOneStage(fullAgents, target, best.Makespan);
            if (fullAgents == 0)
            {
                // Putting an assignment in order may overrun the budget by as much again.
                best = SequenceWithRestarts(best, moveLimit + moveBudget);
                _movesAtLastAssignment = _moves;
                Perturb(target, best.Makespan);
                fullAgents = CountFullAgents(best.Makespan);
            }
        }

        return best;
    }

    private int CountFullAgents(long fullLoad) => _loads.Count(load => load >= fullLoad);

    /// <summary>Makes moves at one temperature, while any agent is full. Returns how many still are.</summary>
    private int AnnealOneStage(int fullAgents, long target, long fullLoad)
    {
        long stage = _moves / MovesPerStage % StagesPerSweep;
        double progress = (double)stage / StagesPerSweep;
        double temperature = StartTemperatureShare * _temperatureScale * Math.Pow(FinalTemperatureShare, progress);
        long stageEnd = _moves + MovesPerStage;
        while (_moves < stageEnd && fullAgents > 0)
        {
            fullAgents += TryExchange(target, fullLoad, temperature);
            _moves++;
        }

        return fullAgents;
    }

    private void Perturb(long target, long fullLoad)
    {
        double temperature = _temperatureScale / PerturbationTemperatureDivisor;
        for (int move = 0; move < PerturbationMoves; move++)
        {
            TryExchange(target, fullLoad, temperature);
            _moves++;
        }
    }

    /// <summary>Two agents may trade up to two jobs each. Returns the change in how many agents are full.</summary>
    private int TryExchange(long target, long fullLoad, double temperature)
    {
        Exchange exchange = DrawExchange();
        int from = exchange.From;
        int to = exchange.To;
        if (from == to)
        {
            return 0;
        }

        long givenWork = DurationOf(exchange.Given) + DurationOf(exchange.AlsoGiven);
        long takenWork = DurationOf(exchange.Taken) + DurationOf(exchange.AlsoTaken);
        long newFromLoad = _loads[from] - givenWork + takenWork;
        long newToLoad = _loads[to] + givenWork - takenWork;
        long oldCost = Overload(_loads[from], target) + Overload(_loads[to], target);
        long newCost = Overload(newFromLoad, target) + Overload(newToLoad, target);
        if (!AcceptsRise(newCost - oldCost, temperature) || !IsAllowed(exchange))
        {
            return 0;
        }

        Reassign(exchange.Given, to);
        Reassign(exchange.AlsoGiven, to);
        Reassign(exchange.Taken, from);
        Reassign(exchange.AlsoTaken, from);
        int fullBefore = CountFull(from, to, fullLoad);
        _loads[from] = newFromLoad;
        _loads[to] = newToLoad;
        return CountFull(from, to, fullLoad) - fullBefore;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Exchange DrawExchange()
    {
        int given = _random.Below(_jobs.Length);
        int from = _agentOf[given];
        int[] suitable = _jobs[given].Agents;
        int to = suitable[_random.Below(suitable.Length)];
        int kind = _random.Below(ExchangeKinds);
        int alsoGiven = kind >= FirstKindGivingTwo ? RandomJobOf(from) : NoJob;
        int taken = kind >= FirstKindTakingOne ? RandomJobOf(to) : NoJob;
        int alsoTaken = kind >= FirstKindTakingTwo ? RandomJobOf(to) : NoJob;

        // A job that is drawn twice moves once.
        if (alsoGiven == given)
        {
            alsoGiven = NoJob;
        }

        if (alsoTaken == taken)
        {
            alsoTaken = NoJob;
        }

        return new Exchange(from, to, given, alsoGiven, taken, alsoTaken);
    }

    private int RandomJobOf(int agent)
    {
        List<int> jobs = _jobsOf[agent];
        return jobs.Count == 0 ? NoJob : jobs[_random.Below(jobs.Count)];
    }

    private long DurationOf(int job) => job == NoJob ? 0 : _jobs[job].Duration;

    private static long Overload(long load, long target) => Math.Max(0, load - target);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool AcceptsRise(long rise, double temperature)
    {
        if (rise > MostRiseInTemperatures * temperature)
        {
            return false;
        }

        return rise <= 0 || rise <= Metropolis.AllowedRise(temperature, ref _random);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool IsAllowed(Exchange exchange) =>
        MayMove(exchange.Given, exchange.To)
        && MayMove(exchange.AlsoGiven, exchange.To)
        && MayMove(exchange.Taken, exchange.From)
        && MayMove(exchange.AlsoTaken, exchange.From);

    /// <summary>The jobs of a cohort stay where they are.</summary>
    private bool MayMove(int job, int agent) => job == NoJob || (_jobs[job].Cohort == 0 && _jobs[job].MayRunOn(agent));

    private void Reassign(int job, int agent)
    {
        if (job == NoJob)
        {
            return;
        }

        _jobsOf[_agentOf[job]].Remove(job);
        _jobsOf[agent].Add(job);
        _agentOf[job] = agent;
    }

    private int CountFull(int firstAgent, int secondAgent, long fullLoad)
    {
        int count = 0;
        if (_loads[firstAgent] >= fullLoad)
        {
            count++;
        }

        if (_loads[secondAgent] >= fullLoad)
        {
            count++;
        }

        return count;
    }

    /// <summary>
    /// Puts the assignment in order, from one shuffled order after another, until none could be better.
    /// </summary>
    private Timetable SequenceWithRestarts(Timetable best, long moveLimit)
    {
        // An assignment gets about as much work as it took to find.
        long movesToFind = _moves - _movesAtLastAssignment;
        long stopAt = Math.Min(_moves + movesToFind, moveLimit);
        long highestLoad = _loads.Max();
        while (_moves < stopAt && best.Makespan > highestLoad)
        {
            best = best.OrShorter(Sequence(highestLoad));
            _random.Shuffle(_order.AsSpan());
        }

        return best;
    }

    /// <summary>Orders the jobs on their agents by swaps that leave the agents no more idle than before.</summary>
    private Timetable Sequence(long highestLoad)
    {
        int patience = Math.Min(MostFailedSwaps, MostFailedSwapsTimesJobs / _jobs.Length);
        Timetable best = PlaceInOrder();
        long cost = SumOfAgentEnds(best);
        int swapsSinceGain = 0;
        while (swapsSinceGain < patience && best.Makespan > highestLoad)
        {
            int first = DrawConstrainedPlace();
            int second = DrawPartnerPlace(first);
            (_order[first], _order[second]) = (_order[second], _order[first]);
            Timetable trial = PlaceInOrder();
            best = best.OrShorter(trial);

            long trialCost = SumOfAgentEnds(trial);
            if (trialCost < cost)
            {
                cost = trialCost;
                swapsSinceGain = 0;
            }
            else if (trialCost > cost)
            {
                (_order[first], _order[second]) = (_order[second], _order[first]);
            }

            swapsSinceGain++;
        }

        return best;
    }

    private Timetable PlaceInOrder()
    {
        _moves += MovesPerPlacedJob * _jobs.Length;
        return _scheduler.Place(_order, job => _agentOf[job]);
    }

    /// <summary>The loads are fixed, so this rises and falls with the agents' idle time.</summary>
    private long SumOfAgentEnds(Timetable timetable)
    {
        Array.Clear(_agentEnds);
        for (int job = 0; job < _jobs.Length; job++)
        {
            int agent = _agentOf[job];
            long end = timetable.Starts[job] + _jobs[job].Duration;
            _agentEnds[agent] = Math.Max(_agentEnds[agent], end);
        }

        return _agentEnds.Sum();
    }

    /// <summary>A place in the order, mostly of a job that something other than its agent can hold up.</summary>
    private int DrawConstrainedPlace()
    {
        int place = _random.Below(_order.Length);
        for (int redraw = 0; redraw < MostSwapRedraws; redraw++)
        {
            Job job = _jobs[_order[place]];
            if (job.Resources.Length > 0 || job.After.Length > 0)
            {
                break;
            }

            place = _random.Below(_order.Length);
        }

        return place;
    }

    private int DrawPartnerPlace(int place)
    {
        if (_random.Below(SwapsPerUnrestrictedSwap) == 0)
        {
            return _random.Below(_order.Length);
        }

        int agent = _agentOf[_order[place]];
        return Array.IndexOf(_order, RandomJobOf(agent));
    }

    /// <summary>
    /// One agent gives jobs to another, and takes jobs from it. All but the first may be <see cref="NoJob"/>.
    /// </summary>
    private readonly record struct Exchange(int From, int To, int Given, int AlsoGiven, int Taken, int AlsoTaken);
}
