namespace Winnow.Replaying;

/// <summary>How many failures of some kind there were, and how many of those tests ran.</summary>
internal sealed record Catch(long Failures, long Caught)
{
    /// <summary>Null where there were none.</summary>
    public double? Share => Failures > 0 ? (double)Caught / Failures : null;
}
