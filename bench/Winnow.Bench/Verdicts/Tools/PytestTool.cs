using System.Text.RegularExpressions;
using Winnow.Bench.Checkouts;

namespace Winnow.Bench.Verdicts.Tools;

/// <summary>pytest. Tests go by their JUnit names, since a node id cannot be told from those.</summary>
internal sealed class PytestTool(Checkout checkout) : BareTool
{
    private static readonly string[] OwnPythons = [".venv/bin/python", "venv/bin/python"];

    public override string UsualCommand =>
        OwnPythons.FirstOrDefault(path => File.Exists(checkout[path])) is { } python ? $"{python} -m pytest" : "pytest";

    public override Additions PrepareReport(string folder) => new($"--junitxml={folder}/report.xml");

    /// <summary>The result of a whole file has no class name.</summary>
    public override IEnumerable<Row> Read(FinishedRun run) =>
        run.JUnitCases()
            .Select(test => new Row(
                $"{test.Text("classname")}.{test.Text("name")}".TrimStart('.'),
                test.JUnitVerdict()
            ));

    public override string NameOf(string id)
    {
        string path = WithoutParameters(id);
        string[] names = path.Split("::");
        names[0] = Regex.Replace(names[0].Replace('/', '.'), @"\.py$", "");
        return string.Join('.', names) + id[path.Length..];
    }

    /// <summary>winnow may know a case by its function.</summary>
    public override string[] WiderNames(string test) => [WithoutParameters(test)];

    public override IEnumerable<Edit> EditsThatFail(Row row)
    {
        string[] names = WithoutParameters(row.Test).Split('.');
        return Enumerable.Range(1, names.Length - 1).SelectMany(count => EditsIn(names[..count], names[count..]));
    }

    private static string WithoutParameters(string test) => test.Split('[')[0];

    /// <param name="module">The parts of what may be the file's path.</param>
    /// <param name="names">The classes around the function, and the function.</param>
    private IEnumerable<Edit> EditsIn(string[] module, string[] names)
    {
        string file = checkout[$"{string.Join('/', module)}.py"];
        if (!File.Exists(file))
        {
            return [];
        }

        string classes = string.Concat(names[..^1].Select(name => $@"\bclass {Regex.Escape(name)}\b[\s\S]*?"));
        string signature = $@"\bdef {Regex.Escape(names[^1])}\([^)]*\)[^:\n]*:\s*\n(?<indent>[ \t]+)";
        return Edit.After([file], classes + signature, $"raise AssertionError('{Message}')\n${{indent}}");
    }
}
