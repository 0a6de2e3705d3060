using Mono.Cecil;

namespace Winnow.Runners.Dotnet.Mapping.Instrumenting;

/// <summary>Tells tables, pools and other collections, and the calls on them, by their names.</summary>
internal static class Containers
{
    private static readonly string[] Lookups = ["TryGet", "Contains", "GetValueOrDefault", "get_Item", "Get", "Has"];
    private static readonly string[] Stores = ["set_Item", "Add", "TryAdd", "Set", "Put", "Store", "Insert"];
    private static readonly string[] Tables = ["Dictionary", "Cache", "Table", "Hashtable", "HashSet", "Memo"];

    public static bool IsTable(TypeReference type) => HasAny(type.Name, Tables);

    /// <summary>Whether code can fill it with no write to the field that holds it.</summary>
    public static bool CanBeFilled(TypeReference type) => type.IsArray || IsCollection(type);

    public static bool LooksUp(string call) => StartsWithAny(call, Lookups);

    public static bool StoresEntry(string call) => StartsWithAny(call, Stores);

    public static bool Fills(MethodReference call) =>
        IsCollection(call.DeclaringType)
        && (StoresEntry(call.Name) || call.Name is "Enqueue" or "Push" or "UnionWith" or "TryUpdate");

    /// <summary>Whether it takes an object that an earlier caller has left in a pool.</summary>
    public static bool Reuses(MethodReference call) =>
        call.Name is "TryTake" or "TryPop" or "TryDequeue" && IsCollection(call.DeclaringType);

    private static bool IsCollection(TypeReference type) =>
        type.GetElementType().Namespace
            is "System.Collections"
                or "System.Collections.Generic"
                or "System.Collections.Concurrent"
                or "System.Collections.ObjectModel";

    private static bool HasAny(string name, string[] words)
    {
        foreach (string word in words)
        {
            if (name.Contains(word, StringComparison.Ordinal))
            {
                return true;
            }
        }

        return false;
    }

    private static bool StartsWithAny(string name, string[] starts) =>
        Array.Exists(starts, start => name.StartsWith(start, StringComparison.Ordinal));
}
