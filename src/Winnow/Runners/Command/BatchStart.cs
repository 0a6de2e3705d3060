using Winnow.Model;
using Winnow.Processes;
using Winnow.Results;
using Winnow.Runners.Shared;

namespace Winnow.Runners.Command;

/// <summary>
/// One start of the batch command. It has a new folder for its files, so no report of another start can be read.
/// </summary>
internal sealed class BatchStart(CommandTemplate command, TestId[] tests) : IDisposable
{
    private readonly Scratch _scratch = new();

    private DateTime _began;

    public TestId[] Tests => tests;

    public int ExitCode { get; private set; }

    /// <summary>The end of what the command printed.</summary>
    public string Output { get; private set; } = "";

    private string TestsFile => Path.Join(_scratch.Folder, "tests.txt");

    private string ReportFolder => Path.Join(_scratch.Folder, "results");

    private string ReportPath => Path.Join(ReportFolder, "report");

    public async Task RunAsync(BatchRun batch, CancellationToken kill)
    {
        Directory.CreateDirectory(ReportFolder);
        File.WriteAllText(TestsFile, string.Concat(tests.Select(test => $"{test.Text}\n")));
        _began = File.GetLastWriteTimeUtc(TestsFile);
        await using ChildProcess child = ChildProcess.Start(
            command.ForBatch(tests, TestsFile, ReportPath).On(batch.Agent)
        );
        batch.Output = child.Output;
        ExitCode = await child.WaitAsync(kill);
        Output = child.Output.ToString();
    }

    /// <summary>The cases of the report. A tool may add an extension to its path, or make a folder of it.</summary>
    /// <exception cref="RunnerException">There is none that can be trusted.</exception>
    public List<ReportedCase> ReadReport(Action<string> warn)
    {
        string[] written = [.. Directory.GetFileSystemEntries(ReportFolder).Order(StringComparer.Ordinal)];
        if (written.Length == 0)
        {
            throw Fault($"ended with exit code {ExitCode}, and wrote nothing at {CommandTemplate.Report}");
        }

        try
        {
            var search = new ReportSearch { ProjectFolder = command.Written.Folder, Detailed = true };
            List<Report> reports = ReportFinder.ReadAll(written, warning => warn(WithoutPath(warning)), search);
            if (reports.Exists(IsStale))
            {
                throw Fault("left a report that is older than its start");
            }

            return [.. reports.SelectMany(ReportedCase.AllIn)];
        }
        catch (InputException error)
        {
            throw Fault($"ended with exit code {ExitCode}, and its report is unreadable: {WithoutPath(error.Message)}");
        }
    }

    /// <param name="what">Completes "the batch command ...".</param>
    /// <param name="output">What explains it; by default what the command printed.</param>
    public RunnerException Fault(string what, string? output = null) =>
        new($"the batch command {what}", string.IsNullOrWhiteSpace(output) ? Output : OutputTail.Of(output));

    public void Dispose() => _scratch.Dispose();

    /// <summary>A script may move in what an earlier run left. Both times are by the file system's clock.</summary>
    private bool IsStale(Report report) => File.GetLastWriteTimeUtc(report.Path) < _began;

    /// <summary>The file will be gone when the message is read.</summary>
    private string WithoutPath(string message) => message.Replace(ReportPath, CommandTemplate.Report);
}
