using System.Diagnostics;
using System.Globalization;
using System.Text;
using System.Text.Json;

namespace Winnow.WindowsTests;

/// <summary>A folder with an awkward path, in which the tool that TESTED_TOOL names is run as a user would.</summary>
internal sealed class Project : IDisposable
{
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(3);
    private static readonly TimeSpan PollInterval = TimeSpan.FromMilliseconds(50);

    private static readonly string Tool = Environment.GetEnvironmentVariable("TESTED_TOOL")
        ?? throw new InvalidOperationException("set TESTED_TOOL to the path of winnow's executable");

    public string Root { get; } = Directory.CreateTempSubdirectory("winnow Größe 試験 (x86) ").FullName;

    /// <summary>Added to winnow's environment.</summary>
    public Dictionary<string, string> Variables { get; } = [];

    public string this[string name] => Path.Join(Root, name);

    /// <summary>A command for winnow.toml that starts the <see cref="Probe"/>.</summary>
    public static string ProbeCommand(params string[] arguments) =>
        JsonSerializer.Serialize<string[]>([Probe.Program, "probe", .. arguments]);

    public static Finished Wait(Process process)
    {
        using (process)
        {
            Task<string> error = Task.Run(process.StandardError.ReadToEnd);
            Task<string> output = Task.Run(process.StandardOutput.ReadToEnd);
            Assert.True(Task.WaitAll([error, output], Patience), $"still running after {Patience}");
            process.WaitForExit();
            return new Finished(process.ExitCode, output.Result, error.Result);
        }
    }

    public static void WaitUntil(Func<bool> condition)
    {
        var clock = Stopwatch.StartNew();
        while (!condition())
        {
            Assert.True(clock.Elapsed < Patience, $"still waiting after {Patience}");
            Thread.Sleep(PollInterval);
        }
    }

    /// <summary>Writes a file with Windows's line endings.</summary>
    public void Write(string name, string content)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(this[name])!);
        File.WriteAllText(this[name], content.ReplaceLineEndings("\r\n"));
    }

    /// <summary>Writes winnow.toml, and a list with the byte order mark that Windows's editors add.</summary>
    public void Configure(string[] ids, string keys, string? list = null)
    {
        Write("tests.txt", $"\uFEFF{string.Join('\n', ids)}\n");
        Write(
            "winnow.toml",
            $"runner = 'command'\n[command]\nlist = {list ?? ProbeCommand("print", "tests.txt")}\n{keys}"
        );
    }

    /// <summary>The arguments that each "note" of the probe got.</summary>
    public string[][] Noted() =>
        [.. File.ReadLines(this[Probe.ArgumentsFile]).Select(line => JsonSerializer.Deserialize<string[]>(line)!)];

    /// <summary>Waits for the process that the probe leaves behind.</summary>
    public Process Sleeper()
    {
        WaitUntil(() => File.Exists(this[Probe.SleeperFile]));
        var sleeper = Process.GetProcessById(
            int.Parse(File.ReadAllText(this[Probe.SleeperFile]), CultureInfo.InvariantCulture)
        );

        // With a handle open, its id cannot pass to another process.
        Assert.False(sleeper.SafeHandle.IsInvalid);
        return sleeper;
    }

    public Process Start(params string[] arguments)
    {
        var start = new ProcessStartInfo(Tool, arguments)
        {
            WorkingDirectory = Root,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
            StandardOutputEncoding = Encoding.UTF8,
            StandardErrorEncoding = Encoding.UTF8,
        };
        foreach ((string name, string value) in Variables)
        {
            start.Environment[name] = value;
        }

        return Process.Start(start)!;
    }

    public Finished Winnow(params string[] arguments) => Wait(Start(arguments));

    /// <summary>Windows deletes no folder that a process is still in, and a killed one takes a moment to go.</summary>
    public void Dispose() => WaitUntil(TryDelete);

    private bool TryDelete()
    {
        try
        {
            Directory.Delete(Root, recursive: true);
            return true;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return false;
        }
    }
}
