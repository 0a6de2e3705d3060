using Winnow.Planning;
using Winnow.Replaying;

namespace Winnow.Cli.Output;

/// <summary>What one ranker caught under one budget, over all the seeds.</summary>
internal sealed record ReplayRow(string Ranker, Budget Budget, ReplayScore Score);
