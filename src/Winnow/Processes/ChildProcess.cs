using System.ComponentModel;
using System.Diagnostics;
using System.Runtime.InteropServices;
using System.Text;
using Winnow.Model;
using Winnow.Text;

namespace Winnow.Processes;

/// <summary>A running program whose output is kept, and which is stopped together with all that it started.</summary>
internal sealed class ChildProcess : IAsyncDisposable
{
    private const int SigInt = 2;
    private const int SigKill = 9;
    private const int SigTerm = 15;

    /// <summary>How long a test has to put its equipment in a safe state before SIGKILL.</summary>
    private static readonly TimeSpan Grace = TimeSpan.FromSeconds(5);

    // .NET cannot start a process group on Unix. In one of its own, a child's orphans can still be found, and Ctrl-C
    // reaches winnow alone, which would otherwise mistake interrupted tests for failed ones.
    private static readonly string? Setsid = OperatingSystem.IsLinux()
        ? Launch.Which("setsid", "/", "/usr/bin:/bin")
        : null;
    private static readonly UTF8Encoding Utf8 = new(encoderShouldEmitUTF8Identifier: false);

    private readonly Process _process;
    private readonly Task _drained;
    private readonly Lazy<Task> _stopping;

    private ChildProcess(Process process, Launch launch)
    {
        _process = process;
        _stopping = new(() => TerminateAsync(launch.StopsOnInterrupt ? SigInt : SigTerm));
        Exited = process.WaitForExitAsync();
        _drained = Task.WhenAll(
            Drain(process.StandardError),
            launch.Piped ? Task.CompletedTask : Drain(process.StandardOutput)
        );
        if (!launch.Piped)
        {
            process.StandardInput.Close();
        }
    }

    /// <summary>Standard error, and standard output too unless it is <see cref="Launch.Piped"/>.</summary>
    public OutputTail Output { get; } = new();

    public Task Exited { get; }

    public StreamWriter Input => _process.StandardInput;

    public StreamReader Replies => _process.StandardOutput;

    public static ChildProcess Start(Launch launch)
    {
        string[] command = [.. Setsid is null ? [] : new[] { Setsid }, launch.Resolve(), .. launch.Arguments.Skip(1)];
        var start = new ProcessStartInfo(command[0], command[1..])
        {
            WorkingDirectory = launch.Folder,
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
            StandardInputEncoding = Utf8,
            StandardOutputEncoding = Utf8,
            StandardErrorEncoding = Utf8,
        };
        foreach ((string name, string value) in launch.Environment)
        {
            start.Environment[name] = value;
        }

        try
        {
            return new ChildProcess(Process.Start(start)!, launch);
        }
        catch (Win32Exception error)
        {
            throw launch.Error(
                $"{Wording.Quote(launch.Arguments[0])} cannot be started: {Marshal.GetPInvokeErrorMessage(error.NativeErrorCode)}",
                "check the program and its arguments"
            );
        }
    }

    /// <summary>Runs a program that must succeed, and returns its standard output.</summary>
    /// <param name="launch">The program.</param>
    /// <param name="purpose">What it does, to begin "... failed".</param>
    /// <param name="cancel">Stops it.</param>
    public static async Task<string> ReadAsync(Launch launch, string purpose, CancellationToken cancel)
    {
        await using ChildProcess child = Start(launch with { Piped = true });
        child.Input.Close();
        Task<string> output = child.Replies.ReadToEndAsync(cancel);
        int code = await child.WaitAsync(cancel);
        return code == 0
            ? await output
            : throw new RunnerException(
                $"{purpose} failed with exit code {code}",
                OutputTail.Of(await output, child.Output.ToString())
            );
    }

    /// <summary>Waits for the exit code.</summary>
    public async Task<int> WaitAsync(CancellationToken cancel)
    {
        await Exited.WaitAsync(cancel);

        // A daemon that it started, such as a build server, may hold the pipes open for good.
        await Within(_drained, TimeSpan.FromMilliseconds(250));
        if (Setsid is null && _process.ExitCode != 0)
        {
            // It may have died of the same Ctrl-C that is still on its way to the token.
            await Task.Delay(50, cancel);
        }

        return _process.ExitCode;
    }

    /// <summary>Ends the program and its descendants, and returns once they are gone, so that their resources are free.</summary>
    public Task StopAsync() => _stopping.Value;

    /// <summary>Stops it if it is still running.</summary>
    public async ValueTask DisposeAsync()
    {
        if (!Exited.IsCompleted || _stopping.IsValueCreated)
        {
            await StopAsync();
        }

        _process.Dispose();
    }

    private static async Task Within(Task task, TimeSpan limit) =>
        await task.WaitAsync(limit).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);

    [DllImport("libc", EntryPoint = "kill")]
    private static extern int Signal(int process, int signal);

    private async Task TerminateAsync(int signal)
    {
        int target = Setsid is null ? _process.Id : -_process.Id;
        if (Setsid is not null && Signal(target, signal) == 0)
        {
            // The pipes close when the last descendant that inherited them has gone.
            await Within(Task.WhenAll(Exited, _drained), Grace);
        }

        try
        {
            _process.Kill(entireProcessTree: true);
        }
        catch (Exception error) when (error is InvalidOperationException or Win32Exception or AggregateException)
        {
            Output.Append($"\nnot every process could be stopped: {error.Message}");
        }

        if (Setsid is not null)
        {
            _ = Signal(target, SigKill);
        }

        await Within(Exited, Grace);
        await Within(_drained, TimeSpan.FromMilliseconds(250));
    }

    private async Task Drain(StreamReader stream)
    {
        char[] buffer = new char[4096];
        try
        {
            for (int read; (read = await stream.ReadAsync(buffer)) > 0; )
            {
                Output.Append(buffer.AsSpan(0, read));
            }

            stream.Dispose();
        }
        catch (Exception error) when (error is IOException or ObjectDisposedException)
        {
            // The pipe broke; what came before is kept.
        }
    }
}
