namespace Winnow.Tests.Runners;

/// <summary>Projects on the packages of tests/fixtures/node.</summary>
internal static class NodeProject
{
    /// <summary>The folder of an installed package.</summary>
    public static string Package(string name)
    {
        string folder = Path.Join(Sandbox.Repository, "tests", "fixtures", "node", "node_modules", name);
        Needs.Shell();
        Needs.Require(Directory.Exists(folder), $"{name}, from npm install in tests/fixtures/node");
        return folder;
    }

    /// <summary>Writes package.json, and has <c>init</c> read it.</summary>
    public static void Init(Sandbox box, string packageJson, string needs)
    {
        Directory.CreateSymbolicLink(box["node_modules"], Path.GetDirectoryName(Package(needs))!);
        box.Write("package.json", packageJson);
        box.Winnow("init").Expect(0);
    }
}
