namespace Winnow.Analog.Netlists;

/// <summary>A weighted sum of node voltages, whose magnitude a tester measures.</summary>
internal sealed record Measure(WeightedNode[] Terms);

internal sealed record WeightedNode(string Node, double Weight);
