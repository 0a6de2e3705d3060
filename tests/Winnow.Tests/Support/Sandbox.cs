using System.Diagnostics;
using System.Text.Json;
using Winnow.History;
using Winnow.Text;

// Many tests mostly wait for a process or a lease.
[assembly: CollectionBehavior(MaxParallelThreads = 4)]

namespace Winnow.Tests.Support;

/// <summary>What a process left behind.</summary>
internal sealed record Finished(int Code, string Out, string Error)
{
    public JsonElement Json => JsonElement.Parse(Out);

    /// <summary>The ids under <c>tests</c>: all of them, or those with one status.</summary>
    public string[] Tests(string? status = null) =>
        [
            .. Json.GetProperty("tests")
                .EnumerateArray()
                .Where(test => status is null || test.GetProperty("status").GetString() == status)
                .Select(test => test.GetProperty("id").GetString()!),
        ];

    public Finished Expect(int code)
    {
        Assert.True(Code == code, $"exit code {Code}, not {code}\n{Error}\n{Out[..Math.Min(Out.Length, 3000)]}");
        return this;
    }
}

/// <summary>An empty folder in which the real tool is run as a user would.</summary>
internal sealed class Sandbox : IDisposable
{
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(
        Environment.GetEnvironmentVariable("FULL_CONFORMANCE") is null ? 4 : 30
    );

    public static string Repository { get; } = FindRepository(AppContext.BaseDirectory);

    /// <summary>The tool as it was just built, or the installed one that TESTED_TOOL names, which starts several times as fast.</summary>
    public static string[] Tool { get; } =
        Environment.GetEnvironmentVariable("TESTED_TOOL") is { } installed
            ? [installed]
            : ["dotnet", Path.Join(AppContext.BaseDirectory, "Winnow.Cli.dll")];

    public string Root { get; } = Directory.CreateTempSubdirectory("winnow test ").FullName;

    public Dictionary<string, string> Variables { get; } = [];

    public string StorePath => Stores.DefaultPath(Root);

    public string this[string name] => Path.Join(Root, name);

    public static Finished Wait(Process process)
    {
        using (process)
        {
            Task<string> output = Task.Factory.StartNew(
                process.StandardOutput.ReadToEnd,
                TaskCreationOptions.LongRunning
            );
            Task<string> error = Task.Factory.StartNew(
                process.StandardError.ReadToEnd,
                TaskCreationOptions.LongRunning
            );
            if (!process.WaitForExit(Patience))
            {
                process.Kill(entireProcessTree: true);
                Assert.Fail($"still running after {Patience}");
            }

            return new Finished(process.ExitCode, output.Result, error.Result);
        }
    }

    public static void WaitUntil(Func<bool> condition)
    {
        for (var clock = Stopwatch.StartNew(); !condition(); Thread.Sleep(10))
        {
            Assert.True(clock.Elapsed < Patience, $"still waiting after {Patience}");
        }
    }

    public string Write(string name, string content)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(this[name])!);
        File.WriteAllText(this[name], content);
        return this[name];
    }

    public void CopyFrom(string folder)
    {
        string source = Path.Join(Repository, folder);
        foreach (string file in Directory.GetFiles(source, "*", SearchOption.AllDirectories))
        {
            File.Copy(file, Write(Path.GetRelativePath(source, file), ""), overwrite: true);
        }
    }

    /// <summary>Makes the folder a git repository at a new commit.</summary>
    public void Commit()
    {
        Needs.Program("git");
        Program("git", "init", "--quiet").Expect(0);
        Program(
                "git",
                "-c",
                "user.name=test",
                "-c",
                "user.email=test@example.invalid",
                "commit",
                "--quiet",
                "--allow-empty",
                "--no-gpg-sign",
                "--message",
                "next"
            )
            .Expect(0);
    }

    public string[] Lines(string name) => File.Exists(this[name]) ? File.ReadAllLines(this[name]) : [];

    /// <summary>Imports one cycle in which each test has the given outcome and duration.</summary>
    public void Remember(string cycle, IEnumerable<(string Test, string Outcome, double Seconds)> results)
    {
        using var text = new StringWriter();
        var csv = new CsvWriter(text);
        csv.Row("cycle", "test", "outcome", "duration");
        results.ToList().ForEach(row => csv.Row(cycle, row.Test, row.Outcome, $"{row.Seconds}"));
        using HistoryStore store = HistoryStore.Create(StorePath);
        store.Write(writer => writer.Import(HistoryCsv.Read(Write("remembered.csv", text.ToString()), Assert.Fail)));
    }

    /// <summary>Signals that the tests' own parent ignores, as under nohup, reach the tool all the same.</summary>
    public Process Start(params string[] arguments)
    {
        string[] command =
        [
            .. OperatingSystem.IsLinux() ? ["env", "--default-signal=HUP,INT,QUIT"] : Array.Empty<string>(),
            .. Tool,
            .. arguments,
        ];
        return StartProgram(command[0], command[1..]);
    }

    public Finished Winnow(params string[] arguments) => Wait(Start(arguments));

    public Finished Program(string program, params string[] arguments) => Wait(StartProgram(program, arguments));

    public void Dispose() => Directory.Delete(Root, recursive: true);

    private static string FindRepository(string folder) =>
        File.Exists(Path.Join(folder, "winnow.slnx")) ? folder : FindRepository(Path.GetDirectoryName(folder)!);

    private Process StartProgram(string program, string[] arguments)
    {
        var start = new ProcessStartInfo(program, arguments)
        {
            WorkingDirectory = Root,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        start.StandardOutputEncoding = start.StandardErrorEncoding = System.Text.Encoding.UTF8;
        foreach (
            string inherited in start
                .Environment.Keys.Where(name =>
                    name.StartsWith("WINNOW_", StringComparison.Ordinal)
                    || name.StartsWith("MSBuild", StringComparison.OrdinalIgnoreCase)
                )
                .ToList()
        )
        {
            start.Environment.Remove(inherited);
        }

        start.Environment["MSBUILDDISABLENODEREUSE"] = "1";
        foreach ((string name, string value) in Variables)
        {
            start.Environment[name] = value;
        }

        return Process.Start(start)!;
    }
}
