namespace Winnow.Runners.Dotnet.Listing;

/// <summary>Disjoint sets of names. A set is known by its first name in ordinal order.</summary>
internal sealed class JoinedNames
{
    private readonly Dictionary<string, string> _parents = [];

    public string this[string name]
    {
        get
        {
            while (_parents.TryGetValue(name, out string? parent))
            {
                name = parent;
            }

            return name;
        }
    }

    public void Join(string one, string other)
    {
        string[] roots = [.. new[] { this[one], this[other] }.Distinct().Order(StringComparer.Ordinal)];
        if (roots is [string first, string second])
        {
            _parents[second] = first;
        }
    }
}
