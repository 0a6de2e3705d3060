namespace Winnow.Model;

/// <summary>How one attempt ended. The numbers are stored.</summary>
internal enum Outcome : byte
{
    Passed = 0,
    Failed = 1,
    Skipped = 2,
}
