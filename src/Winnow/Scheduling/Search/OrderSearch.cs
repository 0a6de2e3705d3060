namespace Winnow.Scheduling.Search;

/// <summary>
/// Anneals each job's agent and place in the order, with every constraint in force. It serves where agents, not
/// resources, are short.
/// </summary>
internal sealed class OrderSearch
{
    /// <summary>The temperature at the start of a round, as a share of the mean duration.</summary>
    private const double StartTemperatureShare = 0.05;

    /// <summary>The share of that temperature which is left at the end of a round.</summary>
    private const double FinalTemperatureShare = 0.02;

    private const long FirstRoundMovesPerJob = 300;
    private const double RoundGrowth = 1.25;

    /// <summary>After one accepted move in this many, the order becomes that of the jobs' starts.</summary>
    private const int AcceptedMovesPerSort = 8;

    /// <summary>For a swap, up to this many further jobs are drawn, in case one is nearer in length.</summary>
    private const int MostExtraSwapDraws = 5;

    /// <summary>A move is drawn from this list, so each is as likely as it is frequent here.</summary>
    private static readonly Move[] Moves =
    [
        Move.Swap,
        Move.Swap,
        Move.Swap,
        Move.Swap,
        Move.Swap,
        Move.SwapTails,
        Move.Shift,
        Move.Shift,
        Move.ShiftToAnyAgent,
        Move.ShiftToRandomAgent,
    ];

    private readonly Job[] _jobs;
    private readonly SerialScheduler _scheduler;
    private readonly Cooling _cooling;

    /// <summary>Working space for <see cref="Cost"/>.</summary>
    private readonly long[] _agentEnds;

    private SeededRandom _random;
    private int[] _order = [];
    private Timetable? _current;

    /// <summary>The best makespan that was known when the last run ended.</summary>
    private long _knownBest = long.MaxValue;

    public OrderSearch(ScheduleProblem problem, SeededRandom random)
    {
        _jobs = problem.Jobs;
        _random = random;
        _scheduler = new SerialScheduler(problem);
        _agentEnds = new long[problem.AgentCount];
        double startTemperature = StartTemperatureShare * _jobs.Average(job => job.Duration);
        long firstRoundMoves = FirstRoundMovesPerJob * _jobs.Length;
        _cooling = new Cooling(startTemperature, FinalTemperatureShare, firstRoundMoves, RoundGrowth);
    }

    private enum Move
    {
        /// <summary>Two jobs trade places and agents.</summary>
        Swap,

        /// <summary>Two agents trade all their jobs from a point on.</summary>
        SwapTails,

        /// <summary>A job goes to another place in the order, and keeps its agent.</summary>
        Shift,

        /// <summary>The same, but it takes whichever agent can start it first.</summary>
        ShiftToAnyAgent,

        /// <summary>The same, but its agent is drawn.</summary>
        ShiftToRandomAgent,
    }

    /// <summary>Goes on for about this much work, and returns the best schedule known.</summary>
    public Timetable Run(Timetable best, long target, long steps)
    {
        // The chain goes on from where it was, unless another search has since found something clearly better.
        bool overtaken = best.Makespan < _knownBest - _cooling.StartTemperature;
        if (_current is null || overtaken)
        {
            _current = best;
            _order = best.JobsByStart();
        }

        double cost = Cost(_current, target);
        long stepLimit = _scheduler.Steps + steps;
        while (_scheduler.Steps < stepLimit && best.Makespan > target)
        {
            double temperature = _cooling.Next();
            int[] order = [.. _order];
            int[] agents = [.. _current.Agents];
            MakeMove(order, agents);
            Timetable trial = _scheduler.Place(order, job => agents[job]);
            best = best.OrShorter(trial);

            double trialCost = Cost(trial, target);
            if (trialCost <= cost + Metropolis.AllowedRise(temperature, ref _random))
            {
                bool sorts = _random.Below(AcceptedMovesPerSort) == 0;
                _order = sorts ? trial.JobsByStart() : order;
                _current = trial;
                cost = trialCost;
            }
        }

        _knownBest = best.Makespan;
        return best;
    }

    /// <summary>Changes the order and the agents by a random move, around two random places in the order.</summary>
    private void MakeMove(int[] order, int[] agents)
    {
        int place = _random.Below(order.Length);
        int otherPlace = _random.Below(order.Length);
        int job = order[place];
        switch (Moves[_random.Below(Moves.Length)])
        {
            case Move.Swap:
                Swap(order, agents, place, NearestInLength(order, place, otherPlace));
                break;
            case Move.SwapTails:
                SwapAgents(order.AsSpan(place), agents, agents[job], agents[order[otherPlace]]);
                break;
            case Move.Shift:
                Shift(order, place, otherPlace);
                break;
            case Move.ShiftToAnyAgent:
                Shift(order, place, otherPlace);
                agents[job] = SerialScheduler.AnyAgent;
                break;
            case Move.ShiftToRandomAgent:
                Shift(order, place, otherPlace);
                int[] suitable = _jobs[job].Agents;
                agents[job] = suitable[_random.Below(suitable.Length)];
                break;
        }
    }

    /// <summary>
    /// Of a candidate and a few more places, the one whose job is nearest in length to that at a place.
    /// </summary>
    private int NearestInLength(int[] order, int place, int candidate)
    {
        long duration = _jobs[order[place]].Duration;
        int nearest = candidate;
        int draws = _random.Below(MostExtraSwapDraws + 1);
        for (int draw = 0; draw < draws; draw++)
        {
            int other = _random.Below(order.Length);
            long otherDifference = Math.Abs(_jobs[order[other]].Duration - duration);
            long nearestDifference = Math.Abs(_jobs[order[nearest]].Duration - duration);
            if (other != place && otherDifference < nearestDifference)
            {
                nearest = other;
            }
        }

        return nearest;
    }

    private void Swap(int[] order, int[] agents, int firstPlace, int secondPlace)
    {
        int firstJob = order[firstPlace];
        int secondJob = order[secondPlace];
        int firstAgent = agents[firstJob];
        int secondAgent = agents[secondJob];
        order[firstPlace] = secondJob;
        order[secondPlace] = firstJob;
        agents[firstJob] = AgentIfSuitable(firstJob, secondAgent);
        agents[secondJob] = AgentIfSuitable(secondJob, firstAgent);
    }

    private void SwapAgents(ReadOnlySpan<int> jobs, int[] agents, int firstAgent, int secondAgent)
    {
        foreach (int job in jobs)
        {
            if (agents[job] == firstAgent)
            {
                agents[job] = AgentIfSuitable(job, secondAgent);
            }
            else if (agents[job] == secondAgent)
            {
                agents[job] = AgentIfSuitable(job, firstAgent);
            }
        }
    }

    /// <summary>Moves a job from one place to another. Those in between close up.</summary>
    private static void Shift(int[] order, int from, int to)
    {
        int job = order[from];
        if (from < to)
        {
            Array.Copy(order, from + 1, order, from, to - from);
        }
        else
        {
            Array.Copy(order, to, order, to + 1, from - to);
        }

        order[to] = job;
    }

    private int AgentIfSuitable(int job, int agent) => _jobs[job].MayRunOn(agent) ? agent : SerialScheduler.AnyAgent;

    /// <summary>
    /// All agents' overtime, which tells apart the many schedules of one length, and the latest one's once more.
    /// </summary>
    private double Cost(Timetable timetable, long target)
    {
        Array.Fill(_agentEnds, target);
        for (int job = 0; job < _jobs.Length; job++)
        {
            int agent = timetable.Agents[job];
            long end = timetable.Starts[job] + _jobs[job].Duration;
            _agentEnds[agent] = Math.Max(_agentEnds[agent], end);
        }

        double overtime = 0;
        foreach (long end in _agentEnds)
        {
            overtime += end - target;
        }

        return overtime + (timetable.Makespan - target);
    }
}
