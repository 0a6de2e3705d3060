namespace Winnow.Bench;

/// <summary>
/// <c>run</c> with no budget on one agent, beside the bare runner on the same suite. PYTHON names a Python with pytest,
/// and BASELINE another build of the tool.
/// </summary>
internal static class RunBench
{
    private const int Rounds = 3;

    private static readonly Suite SlowTests = new(Tests: 200, Milliseconds: 25);
    private static readonly Suite EmptyTests = new(Tests: 5_000, Milliseconds: 0);

    private static readonly DotnetPlatform VsTest = new(
        Name: "VSTest",
        Packages:
        [
            Package("Microsoft.NET.Test.Sdk", "18.0.1"),
            Package("xunit", "2.9.3"),
            Package("xunit.runner.visualstudio", "3.1.5"),
        ],
        GlobalJson: "{}",
        BeforeProject: []
    );

    private static readonly DotnetPlatform TestingPlatform = new(
        Name: "Testing.Platform",
        Packages: [Package("xunit.v3", "4.0.3")],
        GlobalJson: """{"test":{"runner":"Microsoft.Testing.Platform"}}""",
        BeforeProject: ["--project"]
    );

    public static void Run(Workbench bench)
    {
        string[] baseline = bench.Baseline is null ? [] : ["baseline", "its difference"];
        Workbench.Heading(["suite", "bare command", "bare", "winnow", "difference", .. baseline]);
        foreach (Suite suite in new[] { SlowTests, EmptyTests })
        {
            ComparePytest(bench, suite);
            CompareXunit(bench, suite, VsTest);
            CompareXunit(bench, suite, TestingPlatform);
        }

        CompareCommands(bench, SlowTests);
    }

    private static void ComparePytest(Workbench bench, Suite suite)
    {
        IEnumerable<string> tests = suite.Numbers.Select(test =>
            $"def test_{test}():\n    time.sleep({suite.Seconds})\n"
        );
        bench.Write("py/test_all.py", $"import time\n{string.Concat(tests)}");

        string python = Environment.GetEnvironmentVariable("PYTHON") ?? "python3";
        bench.Write(
            "winnow.toml",
            $"runner = 'pytest'\n[pytest]\ncommand = ['{python}', '-m', 'pytest']\nargs = ['py']"
        );
        Compare(bench, suite.Describe("pytest"), "pytest -q", [python, "-m", "pytest", "-q", "py"]);
    }

    private static void CompareXunit(Workbench bench, Suite suite, DotnetPlatform platform)
    {
        string project = $"{platform.Name}/T.csproj";
        bench.Write("global.json", platform.GlobalJson);
        bench.Write(
            project,
            $"""
            <Project Sdk='Microsoft.NET.Sdk'>
              <PropertyGroup><TargetFramework>net10.0</TargetFramework><OutputType>Exe</OutputType></PropertyGroup>
              <ItemGroup>{string.Concat(platform.Packages)}</ItemGroup>
            </Project>
            """
        );
        IEnumerable<string> tests = suite.Numbers.Select(test =>
            $"[Xunit.Fact] public void T{test}() => System.Threading.Thread.Sleep({suite.Milliseconds});\n"
        );
        bench.Write($"{platform.Name}/T.cs", $"public class Cases {{ {string.Concat(tests)} }}");

        bench.Write("winnow.toml", $"runner = 'dotnet'\n[dotnet]\nproject = '{project}'");
        string[] bare = ["dotnet", "test", .. platform.BeforeProject, project];
        Compare(bench, suite.Describe($"xUnit on {platform.Name}"), "dotnet test", bare);
    }

    private static void CompareCommands(Workbench bench, Suite suite)
    {
        // A test's id is the time that it sleeps, made unique by its number as further decimals.
        IEnumerable<string> tests = suite.Numbers.Select(test => $"{suite.Seconds:0.000}{test:000}");
        bench.Write("tests.txt", string.Join('\n', tests));

        bench.Write(
            "winnow.toml",
            "runner = 'command'\n[command]\nlist = ['cat', 'tests.txt']\nrun = ['sleep', '{test}']"
        );
        Compare(bench, suite.Describe("command"), "xargs -n 1", ["sh", "-c", "xargs -n 1 sleep < tests.txt"]);
    }

    private static string Package(string name, string version) =>
        $"<PackageReference Include='{name}' Version='{version}'/>";

    private static void Compare(Workbench bench, string suite, string bareLabel, string[] bareCommand)
    {
        string[] tools = bench.Baseline is null ? [bench.Winnow] : [bench.Winnow, bench.Baseline];
        string[][] commands = [.. tools.Select(tool => new[] { tool, "run", "--store", $"{Guid.NewGuid()}.db" })];

        // A first run, which does not count, builds the suite, lists it and gives it a history.
        Array.ForEach(commands, command => bench.Time(command));
        Func<Measured>[] rivals = [.. commands.Prepend(bareCommand).Select(Timing)];
        Measured[] runs = Workbench.Race(Rounds, rivals);
        double bare = runs[0].Seconds;
        Workbench.Row([suite, $"`{bareLabel}`", $"{bare:0.00} s", .. runs.Skip(1).SelectMany(BesideBare)]);

        Func<Measured> Timing(string[] command) => () => bench.Time(command);

        string[] BesideBare(Measured run) => [$"{run.Seconds:0.00} s", $"{run.Seconds - bare:+0.00;-0.00} s"];
    }

    /// <summary>Tests that each sleep for the same time.</summary>
    private sealed record Suite(int Tests, int Milliseconds)
    {
        public double Seconds => Milliseconds / 1000.0;

        public IEnumerable<int> Numbers => Enumerable.Range(0, Tests);

        public string Describe(string runner) => $"{runner}, {Tests:N0} tests of {Milliseconds} ms";
    }

    /// <param name="Name">Its name, and its project's folder.</param>
    /// <param name="Packages">The project's package references.</param>
    /// <param name="GlobalJson">What makes <c>dotnet test</c> use it.</param>
    /// <param name="BeforeProject">What <c>dotnet test</c> needs in front of the project's path.</param>
    private sealed record DotnetPlatform(string Name, string[] Packages, string GlobalJson, string[] BeforeProject);
}
