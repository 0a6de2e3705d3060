using System.Runtime.InteropServices;

namespace Winnow.Cli.Output;

/// <summary>How many columns the terminal behind a standard stream has.</summary>
internal static class TerminalWidth
{
    /// <summary>Linux's TIOCGWINSZ, which fills four numbers: rows, columns, and the size in pixels.</summary>
    private const nuint GetWindowSize = 0x5413;

    private const int SizeFields = 4;
    private const int ColumnsField = 1;

    /// <summary>0 where it is not known.</summary>
    public static int Of(int descriptor)
    {
        // The console's own answer is of standard output only, which may be a pipe while errors go to a terminal.
        if (OperatingSystem.IsLinux())
        {
            ushort[] size = new ushort[SizeFields];
            return Control(descriptor, GetWindowSize, size) == 0 ? size[ColumnsField] : 0;
        }

        try
        {
            return Console.WindowWidth;
        }
        catch (IOException)
        {
            return 0;
        }
    }

    [DllImport("libc", EntryPoint = "ioctl")]
    private static extern int Control(int descriptor, nuint request, [Out] ushort[] size);
}
