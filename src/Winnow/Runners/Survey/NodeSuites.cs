using System.Text.Json;
using Winnow.Runners.Node;
using Winnow.Text;

namespace Winnow.Runners.Survey;

/// <summary>Finds the suites of Node's packages.</summary>
internal static class NodeSuites
{
    /// <summary>Stands for a test script that starts no known tool.</summary>
    private const string UnknownTool = "npm test";

    /// <summary>Packages whose presence shows a suite even where no script starts them, and their tools.</summary>
    private static readonly (string Package, string Tool)[] Dependencies =
    [
        ("jest", ToolCall.Jest),
        ("vitest", ToolCall.Vitest),
        ("mocha", "mocha"),
        ("ava", "ava"),
        ("jasmine", "jasmine"),
        ("@playwright/test", "playwright"),
        ("cypress", "cypress"),
    ];

    /// <summary>The suites of the package in a folder.</summary>
    public static IEnumerable<Suite> In(string root, string folder)
    {
        if (NodePackage.Read(Path.Join(root, folder)) is not { } package)
        {
            return [];
        }

        IEnumerable<ToolCall> calls = package.ScriptNames.SelectMany(script => ToolCall.In(package, script));
        IEnumerable<string> called = calls.Where(call => !call.Step.Elsewhere).Select(call => call.Tool);
        IEnumerable<string> installed = Dependencies
            .Where(dependency => package.DependsOn(dependency.Package))
            .Select(dependency => dependency.Tool);
        List<string> tools = [.. called.Union(installed)];
        if (tools.Count == 0 && ScriptSteps.Of(package, "test").Count > 0)
        {
            tools.Add(UnknownTool);
        }

        return tools.Select(tool => new Suite(tool, folder));
    }

    /// <summary>Whether a script of the package in a folder starts the tool there.</summary>
    public static bool IsStartedIn(string folder, string tool)
    {
        if (NodePackage.Read(folder) is not { } package)
        {
            return false;
        }

        IEnumerable<ToolCall> calls = package.ScriptNames.SelectMany(script => ToolCall.In(package, script));
        return calls.Any(call => call.Tool == tool && !call.Step.Elsewhere);
    }

    /// <summary>Whether the tool, started at the root, runs a package's tests as that package would.</summary>
    public static bool IsRunFromRoot(string root, Suite suite)
    {
        NodePackage? own = NodePackage.Read(Path.Join(root, suite.Folder));
        bool hasOwnScript = own is not null && own.ScriptNames.Any(script => ToolCall.In(own, script).Any());
        return !hasOwnScript || ProjectsOf(root, suite.Tool).Any(text => Mentions(text, suite.Folder));
    }

    /// <summary>The text of each of the root's configurations that lists projects.</summary>
    private static IEnumerable<string> ProjectsOf(string root, string tool)
    {
        JsonElement inPackage = NodePackage.Read(root)?.Field(tool).Field("projects") ?? default;
        if (inPackage.ValueKind == JsonValueKind.Array)
        {
            yield return inPackage.GetRawText();
        }

        foreach (string file in Directory.GetFiles(root, tool == ToolCall.Jest ? "jest.*" : "vite*.*"))
        {
            if (Path.GetFileName(file).Contains("workspace") || SuiteSign.Holds(file, "projects", "workspace"))
            {
                yield return File.ReadAllText(file);
            }
        }
    }

    /// <summary>A configuration is a program, so its patterns can only be guessed at.</summary>
    private static bool Mentions(string configuration, string folder) =>
        configuration.Contains(folder) || configuration.Contains($"{folder.Split('/')[0]}/*");
}
