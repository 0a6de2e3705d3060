namespace Winnow.Model;

/// <summary>Equipment that at most <paramref name="Capacity"/> tests may use at once.</summary>
internal sealed record Resource(string Name, int Capacity = 1);
