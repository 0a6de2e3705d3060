using System.Runtime.InteropServices;

namespace Winnow.Cli.Commands;

/// <summary>Turns Ctrl-C, a closed terminal and a CI job's cancellation into a token, so that children are stopped and results kept.</summary>
internal sealed class Interrupt : IDisposable
{
    private readonly CancellationTokenSource _source = new();
    private readonly PosixSignalRegistration[] _signals;

    public Interrupt() =>
        _signals = [
            .. new[] { PosixSignal.SIGINT, PosixSignal.SIGTERM, PosixSignal.SIGHUP, PosixSignal.SIGQUIT }.Select(
                signal => PosixSignalRegistration.Create(signal, context =>
                    {
                        context.Cancel = true;
                        _ = _source.CancelAsync();
                    })
            ),
        ];

    public CancellationToken Token => _source.Token;

    public void Dispose()
    {
        Array.ForEach(_signals, signal => signal.Dispose());
        _source.Dispose();
    }
}
