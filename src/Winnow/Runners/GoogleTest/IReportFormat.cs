using Winnow.Model;

namespace Winnow.Runners.GoogleTest;

/// <summary>One of the formats of <c>--gtest_output</c>.</summary>
internal interface IReportFormat
{
    /// <summary>Its name in the flag, which is also its files' extension.</summary>
    string Name { get; }

    IEnumerable<TestResult> Read(string file);

    /// <summary>Writes the report that a start did not live to write.</summary>
    void Write(string file, IEnumerable<IGrouping<string, TestResult>> suites);

    /// <summary>Writes one report from those of each program's starts. A test's last result stands.</summary>
    void Merge(List<List<string>> programs, string destination);
}
