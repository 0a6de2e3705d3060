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
    /// <summary>This signal only asks whether a process is there.</summary>
    private const int NoSignal = 0;
    private const int SigInt = 2;
    private const int SigKill = 9;
    private const int SigTerm = 15;

    private const int ReadBufferCharacters = 4096;

    /// <summary>The most output that is read whole.</summary>
    private const int MostCharactersRead = 256_000_000;

    /// <summary>How long a test has to put its equipment in a safe state before SIGKILL.</summary>
    private static readonly TimeSpan Grace = TimeSpan.FromSeconds(5);

    /// <summary>
    /// How long the pipes have to close once the program has ended. A daemon that it started, such as a build server,
    /// may hold them open for good.
    /// </summary>
    private static readonly TimeSpan DrainPatience = TimeSpan.FromMilliseconds(250);

    /// <summary>How long a Ctrl-C may take to reach winnow's own cancellation token.</summary>
    private static readonly TimeSpan InterruptDelay = TimeSpan.FromMilliseconds(50);

    // .NET cannot start a process group on Unix. In one of its own, a child's orphans can still be found, and Ctrl-C
    // reaches winnow alone, which would otherwise mistake interrupted tests for failed ones.
    private static readonly string? Setsid = OperatingSystem.IsLinux()
        ? Launch.Which("setsid", "/", "/usr/bin:/bin")
        : null;

    private static readonly UTF8Encoding Utf8 = new(encoderShouldEmitUTF8Identifier: false);

    private readonly Process _process;
    private readonly WindowsJob? _job;
    private readonly Task _drained;
    private readonly Lazy<Task> _stopping;

    private ChildProcess(Process process, Launch launch)
    {
        int stopSignal = launch.StopsOnInterrupt ? SigInt : SigTerm;
        _process = process;
        _job = WindowsJob.Around(process);
        _stopping = new Lazy<Task>(() => TerminateAsync(stopSignal));
        Exited = process.WaitForExitAsync();
        Replies = process.StandardOutput;
        if (launch.Piped)
        {
            var output = new ChildOutput(Replies.BaseStream, Exited);
            Replies = new StreamReader(output, Utf8, bufferSize: ReadBufferCharacters);
            _drained = DrainAsync(process.StandardError);
        }
        else
        {
            _drained = Task.WhenAll(DrainAsync(process.StandardError), DrainAsync(process.StandardOutput));
            process.StandardInput.Close();
        }
    }

    /// <summary>Standard error, and standard output too unless it is <see cref="Launch.Piped"/>.</summary>
    public OutputTail Output { get; } = new();

    public Task Exited { get; }

    public StreamWriter Input => _process.StandardInput;

    /// <summary>Standard output, where it is <see cref="Launch.Piped"/>.</summary>
    public StreamReader Replies { get; }

    private static bool HasOwnGroup => Setsid is not null;

    public static ChildProcess Start(Launch launch)
    {
        ProcessStartInfo start = StartInfo(launch);
        try
        {
            return new ChildProcess(Process.Start(start)!, launch);
        }
        catch (Win32Exception error)
        {
            string reason = Marshal.GetPInvokeErrorMessage(error.NativeErrorCode);
            throw launch.Error(
                $"{Wording.Quote(launch.Program)} cannot be started: {reason}",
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
        string output = await child.ReadRepliesAsync(purpose, cancel);
        int code = await child.WaitAsync(cancel);
        if (child.Replies.BaseStream is ChildOutput { WasCutOff: true })
        {
            Leftovers.NoteHeldOutput(purpose);
        }

        if (code != 0)
        {
            throw new RunnerException(
                $"{purpose} failed with exit code {code}",
                OutputTail.Of(output, child.Output.ToString())
            );
        }

        return output;
    }

    /// <summary>Waits for the exit code.</summary>
    public async Task<int> WaitAsync(CancellationToken cancel)
    {
        await Exited.WaitAsync(cancel);
        await WaitAtMostAsync(_drained, DrainPatience);
        if (!HasOwnGroup && _process.ExitCode != 0)
        {
            // It may have died of the same Ctrl-C that is still on its way to the token.
            await Task.Delay(InterruptDelay, cancel);
        }

        return _process.ExitCode;
    }

    /// <summary>
    /// Ends the program and its descendants, and returns once they are gone, so that their resources are free.
    /// </summary>
    public Task StopAsync() => _stopping.Value;

    /// <summary>Stops it if it is still running.</summary>
    public async ValueTask DisposeAsync()
    {
        if (!Exited.IsCompleted || _stopping.IsValueCreated)
        {
            await StopAsync();
        }

        if (SignalGroup(NoSignal))
        {
            Leftovers.LookInGroup(_process.Id);
        }

        _job?.Dispose();
        _process.Dispose();
    }

    private static ProcessStartInfo StartInfo(Launch launch)
    {
        List<string> command = [launch.Resolve(), .. launch.Arguments.Skip(1)];
        if (Setsid is not null)
        {
            command.Insert(0, Setsid);
        }

        ProcessStartInfo start = BatchFile.IsOne(command[0])
            ? BatchFile.StartInfo(command[0], command[1..])
            : new ProcessStartInfo(command[0], command[1..]);
        start.WorkingDirectory = launch.Folder;
        start.RedirectStandardInput = true;
        start.RedirectStandardOutput = true;
        start.RedirectStandardError = true;
        start.StandardInputEncoding = Utf8;
        start.StandardOutputEncoding = Utf8;
        start.StandardErrorEncoding = Utf8;
        foreach ((string name, string value) in launch.Environment)
        {
            start.Environment[name] = value;
        }

        return start;
    }

    private static async Task WaitAtMostAsync(Task task, TimeSpan limit) =>
        await task.WaitAsync(limit).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);

    [DllImport("libc", EntryPoint = "kill")]
    private static extern int Signal(int process, int signal);

    /// <summary>Signals the program's process group, where it has one. Returns whether the signal was sent.</summary>
    private bool SignalGroup(int signal)
    {
        // To kill(2), a negative id names a group.
        return HasOwnGroup && Signal(-_process.Id, signal) == 0;
    }

    private async Task<string> ReadRepliesAsync(string purpose, CancellationToken cancel)
    {
        var replies = new StringBuilder();
        char[] buffer = new char[ReadBufferCharacters];
        while (await Replies.ReadAsync(buffer, cancel) is > 0 and int read)
        {
            replies.Append(buffer, 0, read);
            if (replies.Length > MostCharactersRead)
            {
                // It would spend its time of grace blocked on the pipe.
                SignalGroup(SigKill);
                throw new RunnerException($"{purpose} printed more than {MostCharactersRead:N0} characters");
            }
        }

        return replies.ToString();
    }

    /// <summary>Asks with a signal, allows time to clean up, and then kills whatever is left.</summary>
    private async Task TerminateAsync(int signal)
    {
        bool asked = SignalGroup(signal);
        if (asked)
        {
            // The pipes close when the last descendant that inherited them has gone.
            await WaitAtMostAsync(Task.WhenAll(Exited, _drained), Grace);
        }

        // A process that has ended has no tree any more, and the search for one reads every process of the machine.
        if (!asked || !Exited.IsCompleted)
        {
            KillTree();
        }

        SignalGroup(SigKill);
        if (_job is not null)
        {
            await _job.KillAsync(Grace);
        }

        await WaitAtMostAsync(Exited, Grace);
        await WaitAtMostAsync(_drained, DrainPatience);
    }

    private void KillTree()
    {
        try
        {
            _process.Kill(entireProcessTree: true);
        }
        catch (Exception error) when (error is InvalidOperationException or Win32Exception or AggregateException)
        {
            Output.Append($"\nnot every process could be stopped: {error.Message}");
        }
    }

    /// <summary>
    /// On Windows a read of a pipe holds a thread, and several agents would leave the pool none for timeouts.
    /// </summary>
    private Task DrainAsync(StreamReader pipe) =>
        OperatingSystem.IsWindows()
            ? Task.Factory.StartNew(() => CopyAsync(pipe, blocking: true), TaskCreationOptions.LongRunning).Unwrap()
            : CopyAsync(pipe, blocking: false);

    /// <summary>Copies a pipe to <see cref="Output"/> until it closes.</summary>
    private async Task CopyAsync(StreamReader pipe, bool blocking)
    {
        char[] buffer = new char[ReadBufferCharacters];
        try
        {
            while ((blocking ? pipe.Read(buffer) : await pipe.ReadAsync(buffer)) is > 0 and int read)
            {
                Output.Append(buffer.AsSpan(0, read));
            }

            pipe.Dispose();
        }
        catch (Exception error) when (error is IOException or ObjectDisposedException)
        {
            // The pipe broke; what came before is kept.
        }
    }
}
