namespace Winnow.Ranking;

/// <summary>A piece of evidence about a test.</summary>
/// <param name="Text">The evidence in plain words.</param>
/// <param name="Factor">By how much it multiplies the odds of failing over the suite's average.</param>
internal sealed record Reason(string Text, double Factor);
