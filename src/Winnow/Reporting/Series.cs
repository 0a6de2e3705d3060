namespace Winnow.Reporting;

/// <summary>A line of a <see cref="LineChart"/>. A guide is a dashed reference.</summary>
internal sealed record Series(string Name, IReadOnlyList<(double X, double Y)> Points, bool Guide = false);
