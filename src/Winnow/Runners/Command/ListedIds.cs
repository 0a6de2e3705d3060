using Winnow.Model;

namespace Winnow.Runners.Command;

/// <summary>The listed tests, and which of them each case of a report belongs to. Safe for several threads.</summary>
internal sealed class ListedIds
{
    private readonly string _root;
    private readonly Dictionary<string, TestId> _byText;
    private readonly Dictionary<string, TestId> _byPath = new(
        OperatingSystem.IsWindows() ? StringComparer.OrdinalIgnoreCase : StringComparer.Ordinal
    );

    /// <param name="tests">The tests.</param>
    /// <param name="root">The folder to which paths refer.</param>
    public ListedIds(TestId[] tests, string root)
    {
        _root = Path.GetFullPath(root);
        _byText = tests.ToDictionary(test => test.Text);
        foreach (TestId test in tests.Where(test => File.Exists(Path.Combine(root, test.Text))))
        {
            _byPath.TryAdd(FullPath(test.Text), test);
        }
    }

    /// <summary>The test that is the case itself, or else the nearest that holds it. Null if there is none.</summary>
    public TestId? OwnerOf(ReportedCase reported)
    {
        if (SuiteErrors.IsOne(reported.Id))
        {
            return null;
        }

        return Find(reported.Id.Text) ?? reported.Detail.Holders.Select(Find).FirstOrDefault(test => test is not null);
    }

    /// <summary>Only a test that is a file may be spelled in several ways.</summary>
    private TestId? Find(string name) =>
        _byText.GetValueOrDefault(name) ?? (_byPath.Count > 0 ? _byPath.GetValueOrDefault(FullPath(name)) : null);

    private string FullPath(string name) => name.Contains('\0') ? name : Path.GetFullPath(name, _root);
}
