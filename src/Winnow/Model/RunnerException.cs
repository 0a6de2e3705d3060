namespace Winnow.Model;

/// <summary>A runner failed in a way that no test accounts for. It fails the run, and no retry clears it.</summary>
/// <param name="message">What happened.</param>
/// <param name="output">The end of what the runner printed.</param>
internal sealed class RunnerException(string message, string output = "") : Exception(message)
{
    public string Output => Secrets.HideInOutput(output);

    public static RunnerException From(Exception error) =>
        error as RunnerException ?? new RunnerException(error.Message);
}
