using System.Diagnostics;
using System.Text;
using Winnow.Processes;

namespace Winnow.Runners.Cargo;

/// <summary>Reads the whole of Cargo's standard error, of which a <see cref="ChildProcess"/> keeps the end.</summary>
internal static class CargoLog
{
    /// <summary>Runs Cargo, whatever its exit code.</summary>
    /// <param name="cargo">The command.</param>
    /// <param name="isLast">Whether Cargo is to be stopped after a line.</param>
    /// <param name="cancel">Stops it.</param>
    public static async Task<string> ReadAsync(Launch cargo, Func<string, bool> isLast, CancellationToken cancel)
    {
        using Process process = Process.Start(StartInfo(cargo))!;
        try
        {
            process.StandardInput.Close();
            process.BeginOutputReadLine();
            var log = new StringBuilder();
            while (await process.StandardError.ReadLineAsync(cancel) is { } line)
            {
                log.Append(line).Append('\n');
                if (isLast(line))
                {
                    break;
                }
            }

            return log.ToString();
        }
        finally
        {
            process.Kill(entireProcessTree: true);
        }
    }

    private static ProcessStartInfo StartInfo(Launch cargo)
    {
        var start = new ProcessStartInfo(cargo.Resolve(), cargo.Arguments.Skip(1))
        {
            WorkingDirectory = cargo.Folder,
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
            StandardErrorEncoding = Encoding.UTF8,
        };
        foreach ((string name, string value) in cargo.Environment)
        {
            start.Environment[name] = value;
        }

        return start;
    }
}
