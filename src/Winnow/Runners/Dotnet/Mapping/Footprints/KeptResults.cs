using Winnow.Probe;
using Winnow.Runners.Dotnet.Mapping.Instrumenting;

namespace Winnow.Runners.Dotnet.Mapping.Footprints;

/// <summary>
/// Makes code that may find a kept result rely on all that ran to make it, for whichever test that was.
/// </summary>
internal static class KeptResults
{
    /// <param name="graph">Takes the links.</param>
    /// <param name="log">What ran.</param>
    /// <param name="shared">The scopes whose objects may outlive a test.</param>
    public static void Link(CodeGraph graph, ProbeLog log, IEnumerable<LoggedScope> shared)
    {
        Dictionary<int, LoggedScope> caches = log
            .Scopes.Where(scope => scope.Kind == RecordKind.Cache)
            .ToDictionary(scope => scope.Id);
        bool[] ran = new bool[graph.IdCount];
        foreach (LoggedScope scope in log.Scopes.Append(log.Stray))
        {
            scope.Hits.ForEach(id => ran[id] = true);
        }

        // A cache that an entry has hit belongs to a lazy value or to a container of services.
        IEnumerable<LoggedScope> entries = log.Scopes.Where(scope => scope.Kind != RecordKind.Cache);
        var lasting = new Queue<LoggedScope>(shared.Concat(entries.SelectMany(CachesIn)));
        var waiting = new List<(string Type, int Method)>();
        for (int id = 0; id < ran.Length; id++)
        {
            if (ran[id] && graph.MethodOf(id) is { } method)
            {
                AddMethod(id, method);
            }
        }

        // An object that each test makes for itself keeps nothing for another.
        ILookup<string, int> keepers = waiting.ToLookup(each => each.Type, each => each.Method);
        HashSet<string> lastingTypes = [];
        HashSet<LoggedScope> seen = [];
        while (lasting.TryDequeue(out LoggedScope? scope))
        {
            if (!seen.Add(scope) || IsOfPool(scope))
            {
                continue;
            }

            CachesIn(scope).ForEach(lasting.Enqueue);
            IEnumerable<MethodFacts?> made = scope
                .Hits.Select(graph.MethodOf)
                .Where(method => method is { IsConstructor: true });
            foreach (
                int keeper in made.Where(method => lastingTypes.Add(method!.Type))
                    .SelectMany(method => keepers[method!.Type])
            )
            {
                Rely(graph.NodeOf(keeper), keeper);
            }
        }

        bool IsOfPool(LoggedScope scope) =>
            scope.Kind == RecordKind.Cache && graph.OwnerOfCache(scope.Id) is { IsPool: true };

        List<LoggedScope> CachesIn(LoggedScope scope) =>
            scope.Hits.FindAll(caches.ContainsKey).ConvertAll(id => caches[id]);

        void AddMethod(int id, MethodFacts method)
        {
            foreach (Node field in method.Writes.Select(graph.NodeOf))
            {
                field.Needs.Add(graph.NodeOf(id));
                Rely(field, id);
            }

            if (method.KeepsForAll)
            {
                Rely(graph.NodeOf(id), id);
            }

            if (method.IsCallback && graph.TypeNamed(method.Type) is { } called)
            {
                Rely(called.Statics, id);
            }

            waiting.AddRange(method.KeepsIn.Select(type => (type, id)));
        }

        void Rely(Node node, int method)
        {
            if (caches.TryGetValue(graph.CacheOf(method), out LoggedScope? cache))
            {
                node.Needs.Add(graph.NodeOf(cache.Id));
                lasting.Enqueue(cache);
            }
        }
    }
}
