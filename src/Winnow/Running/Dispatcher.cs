using Winnow.Planning;

namespace Winnow.Running;

/// <summary>
/// Hands batches to agents and keeps count of resources. The plan gives the order and the first choice of agent;
/// whether a batch may start depends only on what is really running.
/// </summary>
internal sealed class Dispatcher
{
    /// <summary>For each agent, and last for spare work, a queue for each demand: only the heads need looking at.</summary>
    private readonly Dictionary<Demand, LinkedList<Batch>>[] _queues;
    private readonly bool[] _busy;
    private readonly int[] _free;

    public Dispatcher(Plan plan)
    {
        _busy = new bool[plan.Lab.Agents.Count];
        _free = [.. plan.Lab.Resources.Select(resource => resource.Capacity)];
        _queues = [.. Enumerable.Range(0, _busy.Length + 1).Select(_ => new Dictionary<Demand, LinkedList<Batch>>())];
        foreach (Batch batch in plan.Batches.Concat(plan.Spare.Select((spare, place) => spare with { Agent = _busy.Length, Start = place })))
        {
            Queue(batch).AddLast(batch);
        }
    }

    /// <summary>Starts the next batch that can start, with its agent set, or returns null.</summary>
    public Batch? Take()
    {
        // All agents get their own work before any takes over another's.
        int[] idle = [.. Enumerable.Range(0, _busy.Length).Where(agent => !_busy[agent])];
        (Batch Batch, int Agent)? next =
            Earliest(idle, agent => [.. _queues[agent].Values, .. Waiting(queue => queue.First!.Value.Demand.Resources.Length > 0)])
            ?? Earliest(idle, _ => Waiting(_ => true))
            ?? Earliest(idle, _ => _queues[^1].Values);
        if (next is not (Batch batch, int taker))
        {
            return null;
        }

        Queue(batch).RemoveFirst();
        if (Queue(batch).Count == 0)
        {
            _queues[batch.Agent].Remove(batch.Demand);
        }

        _busy[taker] = true;
        Array.ForEach(batch.Demand.Resources, resource => _free[resource]--);
        return batch with { Agent = taker };
    }

    /// <summary>Frees the agent and resources of a batch that was taken.</summary>
    public void Release(Batch batch)
    {
        _busy[batch.Agent] = false;
        Array.ForEach(batch.Demand.Resources, resource => _free[resource]++);
    }

    /// <summary>Puts a batch at the front of its agent's work.</summary>
    public void PushFront(Batch batch) => Queue(batch).AddFirst(batch with { Start = -1 });

    /// <summary>The queues of busy agents. Work that holds a resource is taken from them early, so that the resource does not stand idle.</summary>
    private IEnumerable<LinkedList<Batch>> Waiting(Func<LinkedList<Batch>, bool> wanted) =>
        Enumerable.Range(0, _busy.Length).Where(agent => _busy[agent]).SelectMany(agent => _queues[agent].Values).Where(wanted);

    private (Batch, int)? Earliest(int[] idle, Func<int, IEnumerable<LinkedList<Batch>>> queues)
    {
        (Batch Batch, int Agent)? best = null;
        foreach (int agent in idle)
        {
            foreach (Batch batch in queues(agent).Select(queue => queue.First!.Value))
            {
                if ((best is null || batch.Start < best.Value.Batch.Start) && Array.BinarySearch(batch.Demand.Agents, agent) >= 0 && batch.Demand.Resources.All(resource => _free[resource] > 0))
                {
                    best = (batch, agent);
                }
            }
        }

        return best;
    }

    private LinkedList<Batch> Queue(Batch batch) =>
        _queues[batch.Agent].TryGetValue(batch.Demand, out LinkedList<Batch>? queue) ? queue : _queues[batch.Agent][batch.Demand] = [];
}
