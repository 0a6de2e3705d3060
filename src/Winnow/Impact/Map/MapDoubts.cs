namespace Winnow.Impact.Map;

/// <summary>The usual values of <see cref="PartSet.Doubt"/>. They are stored.</summary>
internal static class MapDoubts
{
    public const string Failed = "failed when it was mapped";
    public const string Skipped = "was skipped when it was mapped";
    public const string ChildProcess = "starts a child process, which the map cannot see into";
}
