namespace Winnow.Runners.Shared;

/// <summary>Names that are tied to each other, directly or through others.</summary>
internal sealed class Clusters
{
    private readonly Dictionary<string, string> _parents = [];

    /// <summary>Ties two names. The first one's cluster gives the joined one its name.</summary>
    public void Join(string first, string second)
    {
        string kept = NameOf(first);
        string joined = NameOf(second);
        if (kept != joined)
        {
            _parents[joined] = kept;
        }
    }

    /// <summary>The member that stands for a name's whole cluster.</summary>
    public string NameOf(string member)
    {
        while (_parents.TryGetValue(member, out string? parent))
        {
            member = parent;
        }

        return member;
    }
}
