using System.Globalization;
using System.Text.RegularExpressions;
using Winnow.Model;
using Winnow.Runners.Shared;
using Winnow.Text;

namespace Winnow.Runners.Pytest.Init;

/// <summary>What <c>init</c> writes for a project that pytest tests.</summary>
internal static partial class PytestProposal
{
    private const string DjangoSettings = "DJANGO_SETTINGS_MODULE";
    private const int MostCommandsNamed = 5;

    /// <param name="root">The project's folder.</param>
    /// <param name="pytest">The command that starts pytest there.</param>
    public static Proposal For(string root, string[] pytest)
    {
        PytestConfig? config = PytestConfig.In(root);
        var commands = new ProjectCommands(root);
        string[] arguments = commands.Usual?.Arguments ?? [];
        Dictionary<string, string> variables = commands.Usual?.Variables ?? [];
        if (DjangoSettingsOf(root, config) is { } settings)
        {
            variables.TryAdd(DjangoSettings, settings);
        }

        string[] options = [.. config?.Words("addopts") ?? [], .. arguments];
        string mode = ValueOf(options, "--dist") ?? "load";
        int agents = mode is "no" or "each" ? 1 : ProcessesOf(options);
        return new Proposal(Table(pytest, commands.Usual, variables))
        {
            Agents = agents,
            Order = agents > 1 && mode is "load" or "worksteal" ? TestOrder.Free : TestOrder.Units,
            Warnings =
            [
                .. CommandsLeftOut(commands),
                .. OtherRunners(root, commands, config),
                .. new UncollectedSuites(root, config, arguments).Warnings(),
            ],
        };
    }

    private static string Table(string[] pytest, UsualCommand? usual, Dictionary<string, string> variables)
    {
        List<string> lines = [$"command = {TomlValue.List(pytest)}"];
        lines.Add(
            usual is { Arguments.Length: > 0 }
                ? $"args = {TomlValue.List(usual.Arguments)}   # as in {usual.File}"
                : """# args = ["tests", "-m", "not manual"]   # paths and options, as you would give them to pytest"""
        );
        if (variables.Count > 0)
        {
            IEnumerable<string> pairs = variables.Select(pair =>
                $"{TomlValue.Quote(pair.Key)} = {TomlValue.Quote(pair.Value)}"
            );
            lines.Add($"env = {{ {string.Join(", ", pairs)} }}");
        }

        return string.Join('\n', lines);
    }

    /// <summary>The settings that the user's shell names, or that manage.py does where nothing else can.</summary>
    private static string? DjangoSettingsOf(string root, PytestConfig? config)
    {
        if (config?.Words(DjangoSettings) is [_, ..])
        {
            return null;
        }

        if (Environment.GetEnvironmentVariable(DjangoSettings) is [_, ..] inherited)
        {
            return inherited;
        }

        bool configuresItself = ProjectFiles.Mention(root, ["conftest.py"], [DjangoSettings, "settings.configure"]);
        Match named = SettingsModule().Match(ProjectText.Read(root, "manage.py"));
        return named.Success && !configuresItself ? named.Groups[1].Value : null;
    }

    /// <summary>How many processes xdist would start.</summary>
    private static int ProcessesOf(string[] options)
    {
        string? asked = ValueOf(options, "-n", "--numprocesses");
        int processes = asked is "auto" or "logical" ? Environment.ProcessorCount : NumberIn(asked) ?? 1;
        int most = NumberIn(ValueOf(options, "--maxprocesses")) ?? Lab.MostAgents;
        return Math.Clamp(Math.Min(processes, most), 1, Lab.MostAgents);
    }

    private static int? NumberIn(string? text) =>
        int.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out int number) ? number : null;

    /// <summary>The last value that the options give to any of these names.</summary>
    private static string? ValueOf(string[] options, params string[] names)
    {
        for (int index = options.Length - 1; index >= 0; index--)
        {
            string option = options[index];
            if (names.Contains(option))
            {
                return options.ElementAtOrDefault(index + 1);
            }

            foreach (string name in names)
            {
                string prefix = name.StartsWith("--", StringComparison.Ordinal) ? $"{name}=" : name;
                if (option.StartsWith(prefix, StringComparison.Ordinal))
                {
                    return option[prefix.Length..].TrimStart('=');
                }
            }
        }

        return null;
    }

    private static IEnumerable<string> CommandsLeftOut(ProjectCommands commands)
    {
        UsualCommand[] others = [.. commands.Others()];
        foreach (UsualCommand other in others.Take(MostCommandsNamed))
        {
            yield return $"{other.File} runs '{other.Line}'; put what the tests need of that in 'args' and 'env'";
        }

        if (others.Length > MostCommandsNamed)
        {
            string[] files = [.. others.Skip(MostCommandsNamed).Select(other => other.File).Distinct()];
            yield return $"there are more pytest commands in {Wording.Some(files)}";
        }

        if (commands.VariablesLeftOut.Count > 0)
        {
            string settings = Wording.Some(commands.VariablesLeftOut);
            yield return $"{commands.Usual!.File} sets {settings}; put what the tests need in 'env'";
        }
    }

    private static IEnumerable<string> OtherRunners(string root, ProjectCommands commands, PytestConfig? config)
    {
        const string Advice = "pytest may not run the same tests, so compare them or use the 'command' runner";
        (string File, string Command)[] found = [.. commands.OtherRunners()];
        foreach ((string file, string command) in found)
        {
            yield return $"{file} runs tests with '{command}'; {Advice}";
        }

        if (found.Length > 0)
        {
            yield break;
        }

        if (ProjectFiles.Find(root, "runtests.py", "run_tests.py").FirstOrDefault() is { } script)
        {
            yield return $"the tests seem to be run with {script}; {Advice}";
        }
        else if (config is null && ProjectFiles.Find(root, "manage.py").FirstOrDefault() is { } manage)
        {
            yield return $"the tests seem to be run with '{manage} test', and need pytest-django here; {Advice}";
        }
    }

    [GeneratedRegex("""DJANGO_SETTINGS_MODULE["'],\s*["']([\w.]+)["']""")]
    private static partial Regex SettingsModule();
}
