using System.Globalization;

namespace Winnow.Processes;

/// <summary>
/// A second process that stops the tests when winnow cannot: after <c>kill -9</c>, or while it is suspended past a
/// deadline. Otherwise a test would go on using equipment whose lock has passed to another machine. It knows the tests
/// by a variable that all of winnow's later children inherit.
/// </summary>
internal sealed class Watchdog : IAsyncDisposable
{
    // Its command line does not say "winnow", so that it outlives pkill -f winnow. Its first line of input is the variable.
    // Each further line is the seconds to wait for the next, or empty for no limit. The input ends when winnow dies.
    private const string Script = """
        read -r mark
        limit=
        stop() {
          pids=$(grep -lszx "$mark=1" /proc/[0-9]*/environ | cut -d/ -f3)
          for pid in $pids; do kill -TERM -- "-$pid" || kill -TERM "$pid"; done
          [ -z "$pids" ] || sleep "$1"
          for pid in $pids; do kill -KILL -- "-$pid" || kill -KILL "$pid"; done
        } 2> /dev/null
        while :; do
          read -r ${limit:+-t "$limit"} limit
          status=$?
          [ "$limit" != done ] || exit 0
          [ "$status" = 0 ] || stop "$@"
          [ "$status" = 0 ] || [ "$status" -gt 128 ] || exit 0
        done
        """;

    private readonly ChildProcess _shell;

    private Watchdog(TimeSpan grace)
    {
        string mark = $"WINNOW_WATCHED_{Guid.NewGuid():N}";
        _shell = ChildProcess.Start(
            new Launch(["bash", "-c", Script, "test-watchdog", Seconds(grace)], "/") { Piped = true }
        );
        Tell(mark);
        Environment.SetEnvironmentVariable(mark, "1");
    }

    /// <summary>Null on a machine where it cannot work.</summary>
    /// <param name="grace">The time from SIGTERM to SIGKILL.</param>
    public static Watchdog? Start(TimeSpan grace) =>
        OperatingSystem.IsLinux() && Launch.Which("bash", "/") is not null ? new Watchdog(grace) : null;

    /// <summary>Has the tests stopped unless this is called again within the time. Null sets no limit.</summary>
    public void Expect(TimeSpan? within) => Tell(within is { } time ? Seconds(time) : "");

    public async ValueTask DisposeAsync()
    {
        Tell("done");
        await _shell.Exited.WaitAsync(TimeSpan.FromSeconds(10)).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await _shell.DisposeAsync();
    }

    private static string Seconds(TimeSpan time) =>
        Math.Max(0.01, time.TotalSeconds).ToString("0.000", CultureInfo.InvariantCulture);

    private void Tell(string line)
    {
        try
        {
            _shell.Input.Write($"{line}\n");
        }
        catch (IOException)
        {
            // Someone killed it. winnow still stops the tests itself while it lives.
        }
    }
}
