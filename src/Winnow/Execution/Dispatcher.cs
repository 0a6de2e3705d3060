using Winnow.Planning;

namespace Winnow.Execution;

/// <summary>
/// Hands batches to agents and keeps count of resources. The plan gives the order and the first choice of agent;
/// whether a batch may start depends only on what is really running.
/// </summary>
internal sealed class Dispatcher
{
    /// <summary>For each agent, and last for spare work, a queue for each demand: only the heads need looking at.</summary>
    private readonly Dictionary<Demand, LinkedList<Batch>>[] _queues;

    /// <summary>How many batches of each demand are waiting or running.</summary>
    private readonly Dictionary<Demand, int> _open = [];
    private readonly bool[] _busy;
    private readonly int[] _free;

    public Dispatcher(Agenda agenda)
    {
        _busy = new bool[agenda.Lab.Agents.Count];
        _free = [.. agenda.Lab.Resources.Select(resource => resource.Capacity)];
        _queues = [.. Enumerable.Range(0, _busy.Length + 1).Select(_ => new Dictionary<Demand, LinkedList<Batch>>())];
        foreach (
            Batch batch in agenda.Batches.Concat(
                agenda.Spare.Select((spare, place) => spare with { Agent = _busy.Length, Start = place })
            )
        )
        {
            Enqueue(batch).AddLast(batch);
        }
    }

    /// <summary>Starts the next batch that can start, with its agent set, or returns null.</summary>
    /// <param name="hasTime">Whether an agent has time for a batch that is not its own.</param>
    public Batch? Take(Func<Batch, int, bool> hasTime)
    {
        // All agents get their own work before any takes over another's. Spare work that nobody has time for is still handed out, to be turned down.
        int[] idle = [.. Enumerable.Range(0, _busy.Length).Where(agent => !_busy[agent])];
        bool MayTake(Batch batch, int agent) =>
            batch.Agent == agent || (batch.Demand.Cohort == 0 && hasTime(batch, agent));
        (Batch Batch, int Agent)? next = Earliest(
            idle,
            agent => [.. _queues[agent].Values, .. Waiting(queue => queue.First!.Value.Demand.Resources.Length > 0)],
            MayTake
        )
            ?? Earliest(idle, _ => Waiting(_ => true), MayTake)
            ?? Earliest(idle, _ => _queues[^1].Values, MayTake)
            ?? Earliest(
                idle,
                _ => _queues[^1].Values,
                (batch, _) => !batch.Demand.Agents.Any(agent => hasTime(batch, agent))
            );
        if (next is not (Batch batch, int taker))
        {
            return null;
        }

        _queues[batch.Agent][batch.Demand].RemoveFirst();
        if (_queues[batch.Agent][batch.Demand].Count == 0)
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
        _open[batch.Demand]--;
        Array.ForEach(batch.Demand.Resources, resource => _free[resource]++);
    }

    /// <summary>Puts a batch at the front of its agent's work.</summary>
    public void PushFront(Batch batch) => Enqueue(batch).AddFirst(batch with { Start = -1 });

    /// <summary>The queues of busy agents. Work that holds a resource is taken from them early, so that the resource does not stand idle.</summary>
    private IEnumerable<LinkedList<Batch>> Waiting(Func<LinkedList<Batch>, bool> wanted) =>
        Enumerable
            .Range(0, _busy.Length)
            .Where(agent => _busy[agent])
            .SelectMany(agent => _queues[agent].Values)
            .Where(wanted);

    private (Batch, int)? Earliest(
        int[] idle,
        Func<int, IEnumerable<LinkedList<Batch>>> queues,
        Func<Batch, int, bool> allowed
    )
    {
        (Batch Batch, int Agent)? best = null;
        foreach (int agent in idle)
        {
            foreach (Batch batch in queues(agent).Select(queue => queue.First!.Value))
            {
                best =
                    (best is null || batch.Start < best.Value.Batch.Start)
                    && CanStart(batch.Demand, agent)
                    && allowed(batch, agent)
                        ? (batch, agent)
                        : best;
            }
        }

        return best;
    }

    private bool CanStart(Demand demand, int agent) =>
        Array.BinarySearch(demand.Agents, agent) >= 0
        && demand.Resources.All(resource => _free[resource] > 0)
        && demand.After.All(earlier => _open.GetValueOrDefault(earlier) == 0);

    private LinkedList<Batch> Enqueue(Batch batch)
    {
        _open[batch.Demand] = _open.GetValueOrDefault(batch.Demand) + 1;
        return _queues[batch.Agent].TryGetValue(batch.Demand, out LinkedList<Batch>? queue)
            ? queue
            : _queues[batch.Agent][batch.Demand] = [];
    }
}
