using Winnow.Model;

namespace Winnow.Runners.GoogleTest;

/// <summary>The report that the user has asked for with <c>--gtest_output</c>, if any.</summary>
/// <param name="output">The flag's value.</param>
/// <param name="root">The folder in which the programs start.</param>
internal sealed class GoogleTestReport(string? output, string root)
{
    private const string UsualName = "test_detail";

    /// <summary>The format in which each start is to write its part.</summary>
    public IReportFormat Format { get; } = output?.Split(':')[0] == "json" ? new JsonFormat() : new XmlFormat();

    /// <summary>A program that crashes writes no report, so one is made of the results that it printed.</summary>
    public void StandIn(string part, TestProgram program, IEnumerable<TestResult> results)
    {
        if (output is not null && new FileInfo(part) is not { Exists: true, Length: > 0 })
        {
            Format.Write(part, results.GroupBy(result => program.SuiteOf(result.Test)));
        }
    }

    /// <summary>Writes one file for all the programs or, where the user has named a folder, one for each.</summary>
    public void Save(TestProgram[] programs)
    {
        TestProgram[] started = Array.FindAll(programs, program => program.Reports.Written().Count > 0);
        if (output is null || started.Length == 0)
        {
            return;
        }

        string name = output.Split(':', 2) is [_, string given] ? given : $"{UsualName}.{Format.Name}";
        string path = Path.Combine(root, name);
        if (name != "" && !Path.EndsInDirectorySeparator(path))
        {
            Format.Merge([.. started.Select(program => program.Reports.Written())], path);
            return;
        }

        foreach (TestProgram program in started)
        {
            Format.Merge([program.Reports.Written()], UnusedPath(path, program));
        }
    }

    /// <summary>Named as GoogleTest names it: after the program, with a number if that file exists.</summary>
    private string UnusedPath(string folder, TestProgram program)
    {
        string name = Path.GetFileName(program.Launch.Program);
        string stem = Path.Join(folder, OperatingSystem.IsWindows() ? Path.GetFileNameWithoutExtension(name) : name);
        string path = $"{stem}.{Format.Name}";
        for (int number = 1; File.Exists(path); number++)
        {
            path = $"{stem}_{number}.{Format.Name}";
        }

        return path;
    }
}
