using System.Diagnostics;
using System.Text;
using Winnow.History;
using Winnow.Text;

// Many tests mostly wait for a process or a lease.
[assembly: CollectionBehavior(MaxParallelThreads = 4)]

namespace Winnow.Tests.Support;

/// <summary>An empty folder in which the real tool is run as a user would.</summary>
internal sealed class Sandbox : IDisposable
{
    private static readonly TimeSpan PollInterval = TimeSpan.FromMilliseconds(10);

    /// <summary>How long a test waits for a process or a condition before it fails.</summary>
    private static readonly TimeSpan Timeout = TimeSpan.FromMinutes(
        Environment.GetEnvironmentVariable("FULL_CONFORMANCE") is null ? 4 : 30
    );

    public static string Repository { get; } = FindRepository();

    /// <summary>
    /// The tool as it was just built, or the installed one that TESTED_TOOL names, which starts several times as fast.
    /// </summary>
    public static string[] Tool { get; } =
        Environment.GetEnvironmentVariable("TESTED_TOOL") is { } installed
            ? [installed]
            : ["dotnet", Path.Join(AppContext.BaseDirectory, "Winnow.Cli.dll")];

    public string Root { get; } = Directory.CreateTempSubdirectory("winnow test ").FullName;

    /// <summary>Added to the environment of each process.</summary>
    public Dictionary<string, string> Variables { get; } = [];

    public string StorePath => Stores.DefaultPath(Root);

    /// <summary>The full path of a file in the folder.</summary>
    public string this[string name] => Path.Join(Root, name);

    /// <summary>Waits for the process to end, and disposes of it.</summary>
    public static Finished Wait(Process process)
    {
        using (process)
        {
            Task<string> output = ReadOnOwnThread(process.StandardOutput);
            Task<string> error = ReadOnOwnThread(process.StandardError);
            if (!process.WaitForExit(Timeout))
            {
                process.Kill(entireProcessTree: true);
                Assert.Fail($"still running after {Timeout}");
            }

            return new Finished(process.ExitCode, output.Result, error.Result);
        }
    }

    public static void WaitUntil(Func<bool> condition)
    {
        var clock = Stopwatch.StartNew();
        while (!condition())
        {
            Assert.True(clock.Elapsed < Timeout, $"still waiting after {Timeout}");
            Thread.Sleep(PollInterval);
        }
    }

    /// <summary>Writes a file, and gives its full path.</summary>
    public string Write(string name, string content)
    {
        string path = this[name];
        Directory.CreateDirectory(Path.GetDirectoryName(path)!);
        File.WriteAllText(path, content);
        return path;
    }

    /// <summary>Copies in the content of one of the repository's folders.</summary>
    public void CopyFrom(string folder, string into = "")
    {
        string source = Path.Join(Repository, folder);
        foreach (string file in Directory.GetFiles(source, "*", SearchOption.AllDirectories))
        {
            string copy = this[Path.Join(into, Path.GetRelativePath(source, file))];
            Directory.CreateDirectory(Path.GetDirectoryName(copy)!);
            File.Copy(file, copy, overwrite: true);
        }
    }

    /// <summary>Makes the folder a git repository at a new commit.</summary>
    public void Commit()
    {
        Needs.Program("git");
        Program("git", "init", "--quiet").Expect(0);
        string[] author = ["-c", "user.name=test", "-c", "user.email=test@example.invalid"];
        string[] commit = ["commit", "--quiet", "--allow-empty", "--no-gpg-sign", "--message", "next"];
        Program("git", [.. author, .. commit]).Expect(0);
    }

    /// <summary>The same, with all its files in the commit.</summary>
    public void CommitFiles()
    {
        Needs.Program("git");
        Program("git", "init", "--quiet").Expect(0);
        Program("git", "add", "--all").Expect(0);
        Commit();
    }

    /// <summary>Replaces a text that a file must hold.</summary>
    public void Replace(string name, string old, string replacement)
    {
        string text = File.ReadAllText(this[name]);
        Assert.Contains(old, text);
        Write(name, text.Replace(old, replacement));
    }

    /// <summary>A file's lines, or none where it does not exist.</summary>
    public string[] Lines(string name) => File.Exists(this[name]) ? File.ReadAllLines(this[name]) : [];

    /// <summary>Imports one cycle in which each test has the given outcome and duration.</summary>
    public void Remember(string cycle, IEnumerable<(string Test, string Outcome, double Seconds)> results)
    {
        using var text = new StringWriter();
        var csv = new CsvWriter(text);
        csv.Row("cycle", "test", "outcome", "duration");
        foreach ((string test, string outcome, double seconds) in results)
        {
            csv.Row(cycle, test, outcome, $"{seconds}");
        }

        string file = Write("remembered.csv", text.ToString());
        using HistoryStore store = HistoryStore.Create(StorePath);
        store.Write(writer => writer.Import(HistoryCsv.Read(file, Assert.Fail)));
    }

    /// <summary>Starts the tool, and does not wait for it.</summary>
    public Process Start(params string[] arguments)
    {
        string[] command = [.. Tool, .. arguments];
        if (OperatingSystem.IsLinux())
        {
            // Signals that the tests' own parent ignores, as under nohup, reach the tool all the same.
            return StartProgram("env", ["--default-signal=HUP,INT,QUIT", .. command]);
        }

        return StartProgram(command[0], command[1..]);
    }

    public Finished Winnow(params string[] arguments) => Wait(Start(arguments));

    public Finished Program(string program, params string[] arguments) => Wait(StartProgram(program, arguments));

    /// <summary>Runs a script in which <c>winnow</c> is the tool under test.</summary>
    public Finished Bash(string script)
    {
        string tool = string.Join(' ', Tool.Select(word => $"'{word}'"));
        return Program("bash", "-c", $"winnow() {{ {tool} \"$@\"; }}\n{script}");
    }

    public void Dispose() => Directory.Delete(Root, recursive: true);

    private static string FindRepository()
    {
        var folder = new DirectoryInfo(AppContext.BaseDirectory);
        while (!File.Exists(Path.Join(folder.FullName, "winnow.slnx")))
        {
            folder = folder.Parent!;
        }

        return folder.FullName;
    }

    private static Task<string> ReadOnOwnThread(StreamReader stream) =>
        Task.Factory.StartNew(stream.ReadToEnd, TaskCreationOptions.LongRunning);

    private static bool MustNotBeInherited(string variable) =>
        variable.StartsWith("WINNOW_", StringComparison.Ordinal)
        || variable.StartsWith("GITHUB_", StringComparison.Ordinal)
        || variable.StartsWith("PG", StringComparison.Ordinal)
        || variable.StartsWith("MSBuild", StringComparison.OrdinalIgnoreCase);

    private Process StartProgram(string program, string[] arguments)
    {
        var start = new ProcessStartInfo(program, arguments)
        {
            WorkingDirectory = Root,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
            StandardOutputEncoding = Encoding.UTF8,
            StandardErrorEncoding = Encoding.UTF8,
        };
        string[] unwanted = [.. start.Environment.Keys.Where(MustNotBeInherited)];
        foreach (string name in unwanted)
        {
            start.Environment.Remove(name);
        }

        start.Environment["MSBUILDDISABLENODEREUSE"] = "1";
        foreach ((string name, string value) in Variables)
        {
            start.Environment[name] = value;
        }

        return Process.Start(start)!;
    }
}
