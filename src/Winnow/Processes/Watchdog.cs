using System.Diagnostics;
using System.Globalization;

namespace Winnow.Processes;

/// <summary>
/// A second process that stops the tests when winnow cannot: after <c>kill -9</c>, or while it is suspended past a
/// deadline. Otherwise a test would go on using equipment whose lock has passed to another machine. It knows the tests
/// by a variable that all of winnow's later children inherit. On Windows it is a job object around winnow, which keeps
/// no deadline.
/// </summary>
internal sealed class Watchdog : IAsyncDisposable
{
    // Its command line does not say "winnow", so that it outlives pkill -f winnow. Its argument is the seconds from
    // SIGTERM to SIGKILL. Its first line of input is the variable. Each further line is the seconds to wait for the
    // next, empty for no limit, or "done". The input ends when winnow dies. A status of read above 128 is a timeout,
    // after which it goes on watching. The user's shell settings must not reach it: TMOUT would time its reads out, and
    // -p keeps BASH_ENV, SHELLOPTS and exported functions away.
    private const string Script = """
        unset TMOUT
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

    /// <summary>The least time that the script is given, since with a limit of 0 its read would not wait.</summary>
    private const double LeastSeconds = 0.01;

    /// <summary>How long the script has to end by itself once it is told to.</summary>
    private static readonly TimeSpan ExitPatience = TimeSpan.FromSeconds(10);

    // It has one of these.
    private readonly ChildProcess? _shell;
    private readonly WindowsJob? _job;

    private Watchdog(WindowsJob job) => _job = job;

    private Watchdog(TimeSpan grace)
    {
        string variable = $"WINNOW_WATCHED_{Guid.NewGuid():N}";
        var bash = new Launch(["bash", "-p", "-c", Script, "test-watchdog", Seconds(grace)], "/") { Piped = true };
        _shell = ChildProcess.Start(bash);
        Tell(variable);
        Leftovers.LookForVariable(variable);
        Environment.SetEnvironmentVariable(variable, "1");
    }

    /// <summary>Null on a machine where it cannot work.</summary>
    /// <param name="grace">The time from SIGTERM to SIGKILL.</param>
    public static Watchdog? Start(TimeSpan grace)
    {
        if (OperatingSystem.IsWindows())
        {
            using var self = Process.GetCurrentProcess();
            return WindowsJob.Around(self) is { } job && job.KillOnClose(true) ? new Watchdog(job) : null;
        }

        bool canWork = OperatingSystem.IsLinux() && Launch.Which("bash", "/") is not null;
        return canWork ? new Watchdog(grace) : null;
    }

    /// <summary>Has the tests stopped unless this is called again within the time. Null sets no limit.</summary>
    public void Expect(TimeSpan? within) => Tell(within is { } time ? Seconds(time) : "");

    public async ValueTask DisposeAsync()
    {
        // The job holds winnow too, and the servers that a build leaves on purpose.
        if (_job?.KillOnClose(false) == true)
        {
            _job.Dispose();
        }

        if (_shell is null)
        {
            return;
        }

        Tell("done");
        await _shell.Exited.WaitAsync(ExitPatience).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await _shell.DisposeAsync();
    }

    private static string Seconds(TimeSpan time) =>
        Math.Max(LeastSeconds, time.TotalSeconds).ToString("0.000", CultureInfo.InvariantCulture);

    private void Tell(string line)
    {
        try
        {
            _shell?.Input.Write($"{line}\n");
        }
        catch (IOException)
        {
            // Someone killed it. winnow still stops the tests itself while it lives.
        }
    }
}
