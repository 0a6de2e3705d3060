using System.Runtime.InteropServices;

namespace Winnow.Bench.Checkouts;

/// <summary>Makes a signal unwind the stack, so that no planted fault stays in a checkout.</summary>
internal static class Interruption
{
    private const int Interrupted = 130;

    private static readonly PosixSignal[] StopSignals = [PosixSignal.SIGINT, PosixSignal.SIGTERM, PosixSignal.SIGHUP];

    /// <summary>Runs a benchmark, which tells whether all was well, and sets the exit code.</summary>
    public static void Guard(Func<CancellationToken, bool> benchmark)
    {
        using var stop = new CancellationTokenSource();
        PosixSignalRegistration[] handlers = [.. StopSignals.Select(signal => CancelOn(signal, stop))];
        try
        {
            Environment.ExitCode = benchmark(stop.Token) ? 0 : 1;
        }
        catch (OperationCanceledException)
        {
            Environment.ExitCode = Interrupted;
        }
        finally
        {
            Array.ForEach(handlers, handler => handler.Dispose());
        }
    }

    private static PosixSignalRegistration CancelOn(PosixSignal signal, CancellationTokenSource stop) =>
        PosixSignalRegistration.Create(signal, context =>
        {
            context.Cancel = true;
            stop.Cancel();
        });
}
