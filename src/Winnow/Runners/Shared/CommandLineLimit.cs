using System.Text;
using Winnow.Model;

namespace Winnow.Runners.Shared;

/// <summary>Keeps a selection within what the operating system lets a command line hold.</summary>
internal static class CommandLineLimit
{
    /// <summary>
    /// Linux takes 131,071 bytes in one argument, and Windows 32,767 characters in a command, or 8,191 through cmd.exe.
    /// </summary>
    private static readonly int BytesInChunk = OperatingSystem.IsWindows() ? 6_000 : 100_000;

    /// <summary>Whether an argument can be passed.</summary>
    public static bool Fits(string argument) => Encoding.UTF8.GetByteCount(argument) <= BytesInChunk;

    /// <summary>
    /// Cuts tests into chunks that each fit a command line. Their names are laid end to end, and a chunk takes those
    /// that end in the same stretch of bytes.
    /// </summary>
    /// <param name="tests">The tests, whose order is kept.</param>
    /// <param name="nameOf">What stands for a test on the command line.</param>
    public static List<List<TestId>> Split(IEnumerable<TestId> tests, Func<TestId, string> nameOf)
    {
        const int SeparatorBytes = 1;
        var chunks = new List<List<TestId>>();
        long bytes = 0;
        long lastStretch = -1;
        foreach (TestId test in tests)
        {
            bytes += Encoding.UTF8.GetByteCount(nameOf(test)) + SeparatorBytes;
            long stretch = bytes / BytesInChunk;
            if (stretch != lastStretch)
            {
                chunks.Add([]);
                lastStretch = stretch;
            }

            chunks[^1].Add(test);
        }

        return chunks;
    }
}
