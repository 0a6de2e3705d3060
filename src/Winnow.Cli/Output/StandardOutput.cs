using System.Runtime.InteropServices;
using Winnow.Text;

namespace Winnow.Cli.Output;

/// <summary>
/// Standard output or standard error. Once a write fails, the rest is dropped and the cause is kept, so that a full
/// disk or a closed pipe never ends a run half way or replaces its verdict.
/// </summary>
internal sealed class StandardOutput : Stream
{
    /// <summary>EPIPE, which has this number on every Unix.</summary>
    private const int BrokenPipe = 32;

    /// <summary>Null where the stream was closed from the start.</summary>
    private readonly Stream? _console;

    /// <param name="descriptor">One of <see cref="StandardStreams"/>.</param>
    /// <param name="open">Opens the console's stream for it.</param>
    public StandardOutput(int descriptor, Func<Stream> open)
    {
        Descriptor = descriptor;
        _console = StandardStreams.IsClosed(descriptor) ? null : open();
    }

    public int Descriptor { get; }

    /// <summary>Why something was not written. Null while all has been.</summary>
    public string? Failure { get; private set; }

    public override bool CanRead => false;

    public override bool CanSeek => false;

    public override bool CanWrite => true;

    public override long Length => throw new NotSupportedException();

    public override long Position
    {
        get => throw new NotSupportedException();
        set => throw new NotSupportedException();
    }

    public override void Write(byte[] buffer, int offset, int count) => Write(buffer.AsSpan(offset, count));

    public override void Write(ReadOnlySpan<byte> buffer)
    {
        if (buffer.IsEmpty || Failure is not null)
        {
            return;
        }

        if (_console is null)
        {
            Failure = "it is closed";
            return;
        }

        try
        {
            // The console's stream waits where that is needed, and explains any other error.
            _console.Write(OperatingSystem.IsWindows() ? buffer : WriteDirectly(buffer));
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            Failure = error.GetBaseException().Message;
        }
    }

    public override void Flush() { }

    public override int Read(byte[] buffer, int offset, int count) => throw new NotSupportedException();

    public override long Seek(long offset, SeekOrigin origin) => throw new NotSupportedException();

    public override void SetLength(long value) => throw new NotSupportedException();

    [DllImport("libc", EntryPoint = "write", SetLastError = true)]
    private static extern nint SystemWrite(int descriptor, in byte bytes, nint count);

    /// <summary>Gives what it could not write. The console's stream would pass over a broken pipe in silence.</summary>
    private ReadOnlySpan<byte> WriteDirectly(ReadOnlySpan<byte> bytes)
    {
        while (!bytes.IsEmpty)
        {
            nint written = SystemWrite(Descriptor, in bytes[0], bytes.Length);
            if (written < 0)
            {
                bool isBroken = Marshal.GetLastPInvokeError() == BrokenPipe;
                return isBroken ? throw new IOException("its reader has closed the pipe") : bytes;
            }

            bytes = bytes[(int)written..];
        }

        return bytes;
    }
}
