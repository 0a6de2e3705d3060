namespace Winnow.Bench;

/// <summary><c>run</c> with no budget on one agent, beside the bare runner on the same suite. PYTHON names a Python with pytest.</summary>
internal static class RunBench
{
    public static void Run(Workbench bench)
    {
        string python = Environment.GetEnvironmentVariable("PYTHON") ?? "python3";
        Workbench.Heading("suite", "bare command", "bare", "winnow", "difference");
        foreach ((int count, int milliseconds) in new[] { (200, 25), (5_000, 0) })
        {
            string Suite(string runner) => $"{runner}, {count:N0} tests of {milliseconds} ms";
            bench.Write(
                "py/test_all.py",
                "import time\n"
                    + string.Concat(
                        Enumerable
                            .Range(0, count)
                            .Select(i => $"def test_{i}():\n    time.sleep({milliseconds / 1000.0})\n")
                    )
            );
            Compare(
                bench,
                Suite("pytest"),
                $"runner = 'pytest'\n[pytest]\ncommand = ['{python}', '-m', 'pytest']\nargs = ['py']",
                "pytest -q",
                python,
                "-m",
                "pytest",
                "-q",
                "py"
            );

            foreach (
                (string name, string packages, string global) in new[]
                {
                    (
                        "VSTest",
                        Package("Microsoft.NET.Test.Sdk", "18.0.1")
                            + Package("xunit", "2.9.3")
                            + Package("xunit.runner.visualstudio", "3.1.5"),
                        "{}"
                    ),
                    (
                        "Testing.Platform",
                        Package("xunit.v3", "4.0.3"),
                        """{"test":{"runner":"Microsoft.Testing.Platform"}}"""
                    ),
                }
            )
            {
                bench.Write("global.json", global);
                bench.Write(
                    $"{name}/T.csproj",
                    $"<Project Sdk='Microsoft.NET.Sdk'><PropertyGroup><TargetFramework>net10.0</TargetFramework><OutputType>Exe</OutputType></PropertyGroup><ItemGroup>{packages}</ItemGroup></Project>"
                );
                bench.Write(
                    $"{name}/T.cs",
                    $"public class Cases {{ {string.Concat(Enumerable.Range(0, count).Select(i => $"[Xunit.Fact] public void T{i}() => System.Threading.Thread.Sleep({milliseconds});\n"))} }}"
                );
                Compare(
                    bench,
                    Suite($"xUnit on {name}"),
                    $"runner = 'dotnet'\n[dotnet]\nproject = '{name}/T.csproj'",
                    "dotnet test",
                    ["dotnet", "test", .. name == "VSTest" ? [] : new[] { "--project" }, $"{name}/T.csproj"]
                );
            }
        }

        bench.Write("tests.txt", string.Join('\n', Enumerable.Repeat(0, 200).Select((_, i) => $"0.025{i:000}")));
        Compare(
            bench,
            "command, 200 tests of 25 ms",
            "runner = 'command'\n[command]\nlist = ['cat', 'tests.txt']\nrun = ['sleep', '{test}']",
            "xargs -n 1",
            "sh",
            "-c",
            "xargs -n 1 sleep < tests.txt"
        );
    }

    private static string Package(string name, string version) =>
        $"<PackageReference Include='{name}' Version='{version}'/>";

    private static void Compare(Workbench bench, string suite, string config, string label, params string[] bare)
    {
        bench.Write("winnow.toml", config);
        string[] run = [bench.Winnow, "run", "--store", $"{Guid.NewGuid()}.db"];
        bench.Time(run);
        Measured[] runs = Workbench.Race(3, () => bench.Time(bare), () => bench.Time(run));
        Workbench.Row(
            suite,
            $"`{label}`",
            $"{runs[0].Seconds:0.00} s",
            $"{runs[1].Seconds:0.00} s",
            $"{runs[1].Seconds - runs[0].Seconds:+0.00;-0.00} s"
        );
    }
}
