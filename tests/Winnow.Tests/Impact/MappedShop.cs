using Winnow.History;
using Winnow.Impact;
using Winnow.Impact.Changes;
using Winnow.Impact.Map;
using Winnow.Model;

namespace Winnow.Tests.Impact;

/// <summary>A committed copy of tests/fixtures/impact/shop, mapped once by the real pytest for many changes.</summary>
public sealed class MappedShop : IDisposable
{
    private readonly Lazy<ImpactMap> _map;

    public MappedShop()
        : this(() => [Needs.Pytest(), "-m", "pytest"]) { }

    internal MappedShop(Func<string[]> pytest) => _map = new(() => Map(pytest()));

    internal Sandbox Box { get; } = new();

    internal TestId[] Ids => [.. _map.Value.Recordings[0].Tests.Select(test => new TestId(test.Test))];

    public void Dispose() => Box.Dispose();

    /// <summary>Copies the project into a sandbox, and commits it.</summary>
    internal static void Prepare(Sandbox box, string[] pytest)
    {
        box.CopyFrom("tests/fixtures/impact/shop");
        string command = string.Join(", ", pytest.Select(word => $"'{word}'"));
        box.Write("winnow.toml", $"runner = 'pytest'\n[pytest]\ncommand = [{command}]");

        // An edit within the second, and of the same length, would leave a compiled module in force.
        box.Variables["PYTHONDONTWRITEBYTECODE"] = "1";
        box.CommitFiles();
    }

    /// <summary>The last name of a test's id, without its parameters.</summary>
    internal static string ShortName(string id) => id.Split("::test_")[^1].Split('[')[0];

    /// <summary>
    /// What an edit means. A file is made if the old text is empty, and removed if the new one is null.
    /// </summary>
    internal async Task<ChangeImpact> ImpactAsync(string file, string old, string? replacement)
    {
        ImpactMap map = _map.Value;
        Box.Program("git", "checkout", "--quiet", ".").Expect(0);
        Box.Program("git", "clean", "--quiet", "--force", "shop", "tests", "*.txt", "*.bin").Expect(0);
        if (replacement is null)
        {
            File.Delete(Box[file]);
        }
        else if (old == "")
        {
            Box.Write(file, replacement);
        }
        else
        {
            Box.Replace(file, old, replacement);
        }

        var request = new ImpactRequest(await GitDiff.ReadAsync(Box.Root, "HEAD")) { SeeksAffected = true };
        return ChangeImpact.Of(request, Ids, () => map);
    }

    /// <summary>The affected tests by their short names, a case at a time, but for those that always are.</summary>
    internal string Affected(ChangeImpact impact)
    {
        string[] names = [.. Ids.Where((_, test) => impact.IsAffected(test)).Select(id => ShortName(id.Text))];
        Assert.Contains("child", names);
        return string.Join(
            ' ',
            names.Where(name => !name.StartsWith("child", StringComparison.Ordinal)).Order(StringComparer.Ordinal)
        );
    }

    private ImpactMap Map(string[] pytest)
    {
        Prepare(Box, pytest);
        Box.Winnow("run", "--map").Expect(0);
        using HistoryStore store = HistoryStore.Open(Box.StorePath);
        return store.Map();
    }
}
