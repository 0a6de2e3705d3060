using System.Runtime.InteropServices;

namespace Winnow.Text;

/// <summary>
/// Tells which standard streams were closed when winnow was started. The runtime then takes their numbers for files and
/// pipes of its own, which must not be read or written.
/// </summary>
internal static class StandardStreams
{
    public const int Input = 0;
    public const int Output = 1;
    public const int Error = 2;

    private const int GetFlags = 1;

    public static bool IsClosed(int descriptor)
    {
        // The one flag is close-on-exec, which the runtime's own descriptors have and an inherited one cannot have.
        return !OperatingSystem.IsWindows() && Control(descriptor, GetFlags) != 0;
    }

    /// <summary>Whether a path such as <c>/dev/stdout</c> names a closed stream.</summary>
    public static bool IsClosed(string path) =>
        path switch
        {
            "/dev/stdin" or "/dev/fd/0" => IsClosed(Input),
            "/dev/stdout" or "/dev/fd/1" => IsClosed(Output),
            "/dev/stderr" or "/dev/fd/2" => IsClosed(Error),
            _ => false,
        };

    [DllImport("libc", EntryPoint = "fcntl")]
    private static extern int Control(int descriptor, int command);
}
