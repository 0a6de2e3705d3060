using System.Text.RegularExpressions;
using Winnow.Model;
using Winnow.Processes;
using Winnow.Results;
using Winnow.Runners.Shared;

namespace Winnow.Runners.Go;

/// <summary>Reads the events of one start of <c>go test -json</c>, whose packages run side by side.</summary>
/// <param name="run">Hears of the tests.</param>
/// <param name="tests">The tests that it was asked to run.</param>
/// <param name="failsFast">Whether it starts no test after a failure.</param>
internal sealed partial class GoOutput(ToolRun run, IEnumerable<TestId> tests, bool failsFast) : IOutputParser
{
    /// <summary>The exit code for failed tests.</summary>
    private const int TestsFailed = 1;

    private readonly ILookup<string, TestId> _tests = tests.ToLookup(GoIds.PackageOf);
    private readonly Dictionary<string, GoPackageRun> _packages = [];

    /// <summary>The compiler's and vet's errors. Before Go 1.24 they go to standard error.</summary>
    private readonly OutputTail _buildOutput = new();

    public bool Parse(string line)
    {
        GoEvent? message = GoEvent.Parse(line);
        if (BuildFailure().Match(message?.Output ?? line) is { Success: true } failure)
        {
            Package(failure.Groups["package"].Value).FailToBuild(_buildOutput.ToString());
        }

        if (message is null)
        {
            return false;
        }

        run.Recent.Append(message.Output);
        if (message.Action == "build-output")
        {
            _buildOutput.Append(message.Output);
        }

        Package(message.Package).Take(message);
        return true;
    }

    public void ReadReports()
    {
        if (run.ExitCode > TestsFailed)
        {
            run.Fault($"it ended with exit code {run.ExitCode}, which no failed test explains");
        }

        if (!failsFast || !_packages.Values.Any(package => package.HasFailure))
        {
            return;
        }

        foreach (TestId test in _tests.SelectMany(package => package).Where(test => !run.HasResult(test)))
        {
            run.Unreported(test, "go test stopped at a failure, as -failfast asks");
        }
    }

    /// <summary>Before Go 1.24 this line is no event.</summary>
    [GeneratedRegex(@"^FAIL\t(?<package>\S+) \[(build|setup) failed\]")]
    private static partial Regex BuildFailure();

    private GoPackageRun Package(string name)
    {
        if (!_packages.TryGetValue(name, out GoPackageRun? package))
        {
            package = new GoPackageRun(run, name, [.. _tests[name]], failsFast);
            _packages[name] = package;
        }

        return package;
    }
}
