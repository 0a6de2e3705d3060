using Winnow.Planning;

namespace Winnow.Execution.Queues;

/// <summary>
/// Decides which batch starts next on which agent, for a <see cref="MemoryQueue"/>. It knows no clock.
/// </summary>
internal sealed class Dispatcher
{
    /// <summary>
    /// For each agent, and last for spare work, a line of batches for each demand. What holds for the head of a line
    /// holds for all of it, so only heads are looked at. No line is empty.
    /// </summary>
    private readonly Dictionary<Demand, Queue<Batch>>[] _lines;

    /// <summary>How many batches of each demand are waiting or running.</summary>
    private readonly Dictionary<Demand, int> _unfinished = [];
    private readonly bool[] _busy;
    private readonly int[] _freeUnits;

    public Dispatcher(Workload workload)
    {
        _busy = new bool[workload.Lab.Agents.Count];
        _freeUnits = [.. workload.Lab.Resources.Select(resource => resource.Capacity)];
        _lines = [.. Enumerable.Range(0, Spare + 1).Select(_ => new Dictionary<Demand, Queue<Batch>>())];
        foreach (Batch batch in workload.Batches)
        {
            Enqueue(batch);
        }

        for (int place = 0; place < workload.Spare.Count; place++)
        {
            Enqueue(workload.Spare[place] with { Agent = Spare, Start = place });
        }
    }

    /// <summary>Stands for the planned agent of spare work.</summary>
    private int Spare => _busy.Length;

    /// <summary>
    /// Takes the next batch that can start, with its agent set, or returns null. A batch that there is no time for
    /// comes out all the same, so that the caller can leave it out.
    /// </summary>
    /// <param name="hasTime">Whether an agent has time for a batch.</param>
    public Batch? Take(Func<Batch, int, bool> hasTime)
    {
        if (Choose(hasTime) is not (Batch batch, int agent))
        {
            return null;
        }

        Queue<Batch> line = _lines[batch.Agent][batch.Demand];
        line.Dequeue();
        if (line.Count == 0)
        {
            _lines[batch.Agent].Remove(batch.Demand);
        }

        _busy[agent] = true;
        foreach (int resource in batch.Demand.Resources)
        {
            _freeUnits[resource]--;
        }

        return batch with
        {
            Agent = agent,
        };
    }

    /// <summary>Frees the agent and resources of a batch that was taken.</summary>
    public void Release(Batch batch)
    {
        _busy[batch.Agent] = false;
        _unfinished[batch.Demand]--;
        foreach (int resource in batch.Demand.Resources)
        {
            _freeUnits[resource]++;
        }
    }

    private Choice? Choose(Func<Batch, int, bool> hasTime)
    {
        int[] idle = [.. Enumerable.Range(0, _busy.Length).Where(agent => !_busy[agent])];
        if (idle.Length == 0)
        {
            return null;
        }

        Batch[] ofBusyAgents = [.. Enumerable.Range(0, _busy.Length).Where(agent => _busy[agent]).SelectMany(Heads)];

        // Work that holds a resource is taken over as early as an agent's own, so that the resource is not left idle.
        Batch[] holdingResources = Array.FindAll(ofBusyAgents, batch => batch.Demand.Resources.Length > 0);
        return Earliest(idle, agent => Heads(agent).Concat(holdingResources), MayTake)
            ?? Earliest(idle, _ => ofBusyAgents, MayTake)
            ?? Earliest(idle, _ => Heads(Spare), MayTake)
            ?? Earliest(idle, _ => Heads(Spare), (batch, _) => NobodyHasTime(batch));

        bool MayTake(Batch batch, int agent) =>
            batch.Agent == agent || (batch.Demand.Cohort == 0 && hasTime(batch, agent));

        bool NobodyHasTime(Batch batch) => !batch.Demand.Agents.Any(agent => hasTime(batch, agent));
    }

    private IEnumerable<Batch> Heads(int agent) => _lines[agent].Values.Select(line => line.Peek());

    /// <summary>Of the batches offered to the idle agents, the allowed one that was planned to start first.</summary>
    private Choice? Earliest(int[] idle, Func<int, IEnumerable<Batch>> offered, Func<Batch, int, bool> allowed)
    {
        Choice? best = null;
        foreach (int agent in idle)
        {
            foreach (Batch batch in offered(agent))
            {
                bool earlier = best is null || batch.Start < best.Batch.Start;
                if (earlier && CanStart(batch.Demand, agent) && allowed(batch, agent))
                {
                    best = new Choice(batch, agent);
                }
            }
        }

        return best;
    }

    private bool CanStart(Demand demand, int agent) =>
        Array.BinarySearch(demand.Agents, agent) >= 0
        && demand.Resources.All(resource => _freeUnits[resource] > 0)
        && demand.After.All(earlier => _unfinished.GetValueOrDefault(earlier) == 0);

    private void Enqueue(Batch batch)
    {
        _unfinished[batch.Demand] = _unfinished.GetValueOrDefault(batch.Demand) + 1;
        if (!_lines[batch.Agent].TryGetValue(batch.Demand, out Queue<Batch>? line))
        {
            line = new Queue<Batch>();
            _lines[batch.Agent][batch.Demand] = line;
        }

        line.Enqueue(batch);
    }

    private sealed record Choice(Batch Batch, int Agent);
}
