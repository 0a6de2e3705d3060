namespace Winnow.Bench.Checkouts;

/// <summary>A checkout gives nothing to compare. The benchmark names it and goes on to the next.</summary>
internal sealed class CannotCompareException(string message) : Exception(message);
