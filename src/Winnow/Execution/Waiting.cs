using System.Runtime.CompilerServices;

namespace Winnow.Execution;

/// <summary>Waits that end without an exception.</summary>
internal static class Waiting
{
    /// <summary>Waits for a task to end, however it does.</summary>
    public static ConfiguredTaskAwaitable Quietly(this Task task) =>
        task.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing | ConfigureAwaitOptions.ContinueOnCapturedContext);

    /// <summary>Waits for a time. False if it was told to stop.</summary>
    public static async Task<bool> PauseAsync(this TimeProvider clock, TimeSpan time, CancellationToken stop)
    {
        await Task.Delay(time, clock, stop).Quietly();
        return !stop.IsCancellationRequested;
    }
}
