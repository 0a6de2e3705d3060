using System.IO.Pipes;
using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;

namespace Winnow.Processes;

/// <summary>
/// A program's standard output. It ends once the program has ended and all that it wrote has been read, even if a
/// process that it left behind holds the pipe open.
/// </summary>
internal sealed class ChildOutput : Stream
{
    /// <summary>The most that a pipe holds. What comes beyond it was not written by a program that has ended.</summary>
    private const int MostBytesInPipe = 1 << 20;

    private const short PollForInput = 1;

    /// <summary>How long a helper of the program, such as <c>tee</c>, has to pass the last output on.</summary>
    private static readonly TimeSpan Patience = TimeSpan.FromMilliseconds(500);

    private readonly PipeStream _pipe;

    /// <summary>Cancelled when the program has ended and the patience is spent.</summary>
    private readonly CancellationTokenSource _overdue = new();
    private long _bytesWhileOverdue;

    public ChildOutput(Stream pipe, Task exited)
    {
        _pipe = pipe as PipeStream ?? AsPipe((FileStream)pipe);
        _ = exited.ContinueWith(_ => _overdue.CancelAfter(Patience), TaskScheduler.Default);
    }

    /// <summary>Whether it ended while another process still held the pipe.</summary>
    public bool WasCutOff { get; private set; }

    public override bool CanRead => true;

    public override bool CanSeek => false;

    public override bool CanWrite => false;

    public override long Length => throw new NotSupportedException();

    public override long Position
    {
        get => throw new NotSupportedException();
        set => throw new NotSupportedException();
    }

    public override async ValueTask<int> ReadAsync(Memory<byte> buffer, CancellationToken cancellationToken = default)
    {
        if (await ReadUnlessOverdueAsync(buffer, cancellationToken) is { } timely)
        {
            return timely;
        }

        // The pipe is asked, and not the clock, so that a slow reader loses nothing.
        if (WasCutOff || _bytesWhileOverdue > MostBytesInPipe || !IsReadable())
        {
            WasCutOff = true;
            return 0;
        }

        int late = await _pipe.ReadAsync(buffer, cancellationToken);
        _bytesWhileOverdue += late;
        return late;
    }

    public override int Read(byte[] buffer, int offset, int count) =>
        ReadAsync(buffer.AsMemory(offset, count)).AsTask().GetAwaiter().GetResult();

    public override void Flush() { }

    public override long Seek(long offset, SeekOrigin origin) => throw new NotSupportedException();

    public override void SetLength(long value) => throw new NotSupportedException();

    public override void Write(byte[] buffer, int offset, int count) => throw new NotSupportedException();

    /// <summary>On Windows, .NET gives a buffered file, which would hide what the pipe holds.</summary>
    private static AnonymousPipeClientStream AsPipe(FileStream file)
    {
        SafeFileHandle handle = file.SafeFileHandle;
        var taken = new SafePipeHandle(handle.DangerousGetHandle(), ownsHandle: true);
        handle.SetHandleAsInvalid();
        return new AnonymousPipeClientStream(PipeDirection.In, taken);
    }

    [DllImport("kernel32.dll")]
    private static extern bool PeekNamedPipe(
        SafePipeHandle pipe,
        nint buffer,
        uint bufferBytes,
        nint bytesRead,
        out uint bytesHeld,
        nint bytesLeftInMessage
    );

    [DllImport("libc", EntryPoint = "poll")]
    private static extern int Poll(ref PollRequest request, nuint count, int milliseconds);

    private async ValueTask<int?> ReadUnlessOverdueAsync(Memory<byte> buffer, CancellationToken cancel)
    {
        if (_overdue.IsCancellationRequested)
        {
            return null;
        }

        using var either = CancellationTokenSource.CreateLinkedTokenSource(cancel, _overdue.Token);
        try
        {
            return await _pipe.ReadAsync(buffer, either.Token);
        }
        catch (OperationCanceledException) when (!cancel.IsCancellationRequested)
        {
            return null;
        }
    }

    /// <summary>Whether a read would not wait: the pipe holds something, or has been closed.</summary>
    private bool IsReadable()
    {
        if (OperatingSystem.IsWindows())
        {
            bool isOpen = PeekNamedPipe(_pipe.SafePipeHandle, 0, 0, 0, out uint bytesHeld, 0);
            return !isOpen || bytesHeld > 0;
        }

        var request = new PollRequest((int)_pipe.SafePipeHandle.DangerousGetHandle(), PollForInput, Found: 0);
        return Poll(ref request, count: 1, milliseconds: 0) != 0;
    }

    /// <summary>C's <c>struct pollfd</c>.</summary>
    private readonly record struct PollRequest(int Descriptor, short Wanted, short Found);
}
