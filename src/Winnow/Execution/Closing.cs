using Winnow.Model;

namespace Winnow.Execution;

internal static class Closing
{
    /// <summary>The result after a closing step, whose failure makes it incomplete.</summary>
    public static async Task<RunResult> ThenAsync(this RunResult result, Func<Task> step, IRunObserver observer)
    {
        try
        {
            await step();
            return result;
        }
        catch (Exception error) when (error is RunnerException or InputException)
        {
            RunnerException problem = RunnerException.From(error);
            observer.Problem(problem);
            return result with { Problems = [.. result.Problems, problem] };
        }
        catch (OperationCanceledException)
        {
            return result with { Interrupted = true };
        }
    }
}
