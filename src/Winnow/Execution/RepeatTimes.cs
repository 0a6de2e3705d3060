using Winnow.Execution.Claims;
using Winnow.Execution.Sources;
using Winnow.Model;
using Winnow.Planning;

namespace Winnow.Execution;

/// <summary>
/// Sets how long a run may spend on running tests twice. A test's own unit is always run with it when that is needed.
/// The other units of its group can take as long as the whole suite, so they have a limit. Times are microseconds.
/// </summary>
internal static class RepeatTimes
{
    /// <summary>Any run may take this much longer.</summary>
    private const long Least = 10 * Micros.PerSecond;

    /// <summary>A longer run may be extended by one part in this many.</summary>
    private const int PartsOfRun = 2;

    public static RunLedger LedgerFor(Work work, RunRequest request)
    {
        long? configured = request.Options.ConfirmTime is { } time ? Micros.From(time) : null;
        return new RunLedger(work.Suite, work.Lab)
        {
            ConfirmTime = configured ?? UsualConfirmTime(work, request),
            ConfirmsRecoveries = configured is null && !work.HasBudget,
            RetryTime = configured ?? Least,
            PreviewTime = Batcher.AllowanceFor(work.TimeOfAgent),
            Failing = [.. work.Failing],
        };
    }

    private static long UsualConfirmTime(Work work, RunRequest request)
    {
        if (request.Options.FailFast)
        {
            return Least;
        }

        // With no budget on one agent, nobody has asked to trade anything for speed.
        bool alone = work.Lab.Agents.Count == 1 && !request.Machine.IsOneOfMany;
        return alone && !work.HasBudget ? BudgetFit.Unlimited : Math.Max(Least, work.TimeOfAgent / PartsOfRun);
    }
}
