using System.Text.RegularExpressions;
using Winnow.Model;
using Winnow.Processes;
using Winnow.Runners.Shared;

namespace Winnow.Runners.Cargo;

/// <summary>
/// Learns how Cargo would start each target's tests. Cargo cannot be asked for one target of one package without
/// choosing features anew, so winnow starts the programs itself. Here Cargo prints each command, and then fails to
/// start it, because its runner and its rustdoc are set to programs that do not exist.
/// </summary>
/// <param name="settings">The settings.</param>
/// <param name="programs">The test programs, which have been built.</param>
/// <param name="agent">The agent that lists.</param>
internal sealed partial class DryRun(CargoSettings settings, List<BuiltProgram> programs, Agent agent)
{
    private const string NoRunner = "winnow-dry-run";
    private const string NoRustdoc = "winnow-dry-rustdoc";
    private const string PackageFolder = "CARGO_MANIFEST_DIR";
    private const string PackageName = "CARGO_PKG_NAME";

    /// <summary>The first in which <c>cargo test -vv</c> prints its variables.</summary>
    private static readonly Version OldestCargo = new(1, 74);

    private readonly CargoConfig _config = new(settings, agent);

    /// <summary>The project's runner for each platform's folder.</summary>
    private readonly Dictionary<string, string[]> _runners = [];

    /// <summary>The project's runner for each package, which its examples get too.</summary>
    private readonly Dictionary<string, string[]> _runnersByPackage = [];

    /// <summary>The targets, in the order in which Cargo tests them.</summary>
    public async Task<List<CargoTarget>> ReadAsync(CancellationToken cancel)
    {
        Launch dryRun = Test(["-vv", "--no-fail-fast", .. settings.Arguments.Selection]) with
        {
            Environment = StandIns(await ReadHostAsync(cancel)),
        };
        string log = await CargoLog.ReadAsync(dryRun.On(agent), _ => false, cancel);
        List<CargoTarget> targets = [];
        foreach (PrintedCommand command in CommandsIn(log))
        {
            targets.Add(
                ProgramOf(command) is { } program ? await TargetOfAsync(command, program, cancel) : DocsOf(command)
            );
        }

        bool sawAll =
            targets.Count(target => target.Program is not null) == programs.Count
            && targets.Count(target => target.Program is null) == DocumentationHeading().Count(log);
        if (!sawAll)
        {
            throw new RunnerException("Cargo did not say how it starts each target's tests", OutputTail.Of(log));
        }

        if (targets.CountBy(target => target.Name).FirstOrDefault(same => same.Value > 1).Key is { } twice)
        {
            throw settings.Cargo.Error($"Cargo would test {twice} twice", "give one --target, or a suite for each");
        }

        return targets;
    }

    private static List<PrintedCommand> CommandsIn(string log) =>
        PrintedCommand.AfterBuild(log) ?? throw new RunnerException("the build failed", OutputTail.Of(log));

    /// <summary>rustdoc starts at the workspace's root, from which its source file is named.</summary>
    private static string FolderOfRustdoc(string package, string source)
    {
        List<string> holders = [];
        for (string? above = package; above is not null; above = Path.GetDirectoryName(above))
        {
            if (File.Exists(Path.Join(above, source)))
            {
                holders.Add(above);
            }
        }

        string inside = package + Path.DirectorySeparatorChar;
        return holders.FindLast(folder => Path.Join(folder, source).StartsWith(inside, StringComparison.Ordinal))
            ?? holders.FirstOrDefault(package);
    }

    [GeneratedRegex(
        @"^release: (?<version>\d+\.\d+).*^host: (?<host>\S+)",
        RegexOptions.Multiline | RegexOptions.Singleline
    )]
    private static partial Regex VersionReport();

    [GeneratedRegex("^ {3}Doc-tests ", RegexOptions.Multiline)]
    private static partial Regex DocumentationHeading();

    [GeneratedRegex(@"^(?<home>.*)[/\\]toolchains[/\\](?<name>[^/\\]+)[/\\]bin[/\\]cargo(\.exe)?$")]
    private static partial Regex CargoOfRustup();

    /// <summary>A program that does start is asked only for its list.</summary>
    private Launch Test(string[] options) => settings.Cargo.With(["test", "--color=never", .. options, "--", "--list"]);

    private async Task<string> ReadHostAsync(CancellationToken cancel)
    {
        Match report = VersionReport().Match(await settings.Cargo.With("-vV").ReadAsync(agent, "cargo -vV", cancel));
        if (!report.Success || Version.Parse(report.Groups["version"].Value) < OldestCargo)
        {
            throw settings.Cargo.Error(
                $"winnow needs Cargo {OldestCargo} or later, which says how it starts the tests",
                "install a newer one, or name one as in command = [\"cargo\", \"+stable\"]"
            );
        }

        return report.Groups["host"].Value;
    }

    private Dictionary<string, string> StandIns(string host)
    {
        var variables = new Dictionary<string, string>();
        IEnumerable<string> platforms = programs.Select(program => program.PlatformFolder);
        foreach (string platform in programs.Count == 0 ? [] : platforms.Append(host))
        {
            string key = platform.ToUpperInvariant().Replace('-', '_').Replace('.', '_');
            variables[$"CARGO_TARGET_{key}_RUNNER"] = NoRunner;
        }

        if (!_config.MaySet("rustdoc"))
        {
            variables["RUSTDOC"] = NoRustdoc;
        }

        return variables;
    }

    private BuiltProgram? ProgramOf(PrintedCommand command) =>
        programs.Find(program => command.Words.Contains(program.File));

    private async Task<CargoTarget> TargetOfAsync(
        PrintedCommand command,
        BuiltProgram program,
        CancellationToken cancel
    )
    {
        string[] runner = [.. command.Words.TakeWhile(word => word != program.File)];
        if (runner is [NoRunner])
        {
            runner = _runners.GetValueOrDefault(program.PlatformFolder) ?? await ReadRunnerAsync(program, cancel);
            _runners[program.PlatformFolder] = runner;
        }

        string package = Variable(command, PackageName);
        _runnersByPackage.TryAdd(package, runner);
        Launch launch = LaunchOf(command, [.. runner, program.File], Variable(command, PackageFolder));
        return new CargoTarget($"{package}/{program.Label}", launch, program);
    }

    /// <summary>Has Cargo begin on one program of the platform, if possible one that only lists its tests.</summary>
    private async Task<string[]> ReadRunnerAsync(BuiltProgram program, CancellationToken cancel)
    {
        if (!_config.MaySet("runner"))
        {
            return [];
        }

        BuiltProgram sample = programs
            .Where(other => other.PlatformFolder == program.PlatformFolder)
            .GroupBy(other => other.Label)
            .OrderByDescending(namesakes => namesakes.All(other => other.OffersList))
            .First()
            .First();
        Launch list = Test(["-v", "--no-fail-fast", .. settings.Arguments.Build, .. sample.Selector]);
        string log = await CargoLog.ReadAsync(list.On(agent), line => StartsSample(line, sample), cancel);
        if (CommandsIn(log).Find(command => command.Words.Contains(sample.File)) is not { } printed)
        {
            throw new RunnerException("Cargo did not say which runner starts the tests", OutputTail.Of(log));
        }

        return [.. printed.Words.TakeWhile(word => word != sample.File)];

        static bool StartsSample(string line, BuiltProgram sample) =>
            line.EndsWith(" --list`", StringComparison.Ordinal) && line.Contains(Path.GetFileName(sample.File));
    }

    private CargoTarget DocsOf(PrintedCommand command)
    {
        string package = Variable(command, PackageName);
        string[] runner = _runnersByPackage.GetValueOrDefault(package) ?? _runners.Values.FirstOrDefault([]);
        List<string> words = [command.Words[0] == NoRustdoc ? "rustdoc" : command.Words[0]];
        string source = "";
        var rest = new Queue<string>(command.Words[1..]);
        while (rest.TryDequeue(out string? word))
        {
            string? next = rest.FirstOrDefault();
            source = word == "--test" && next is not null ? next : source;
            if (next == NoRunner && runner.Length > 0)
            {
                words.AddRange([word, runner[0], .. runner[1..].Select(argument => $"{word}-arg={argument}")]);
                rest.Dequeue();
            }
            else if (next is NoRunner or "--list")
            {
                rest.Dequeue();
            }
            else
            {
                words.Add(word);
            }
        }

        Launch launch = LaunchOf(command, [.. words], FolderOfRustdoc(Variable(command, PackageFolder), source));
        return new CargoTarget($"{package}/doc", launch, Program: null);
    }

    private static string Variable(PrintedCommand command, string name) =>
        command.Variables.GetValueOrDefault(name)
        ?? throw new RunnerException($"Cargo did not say what {name} is for {string.Join(' ', command.Words)}");

    /// <summary>With Cargo's variables, and those that rustup gives Cargo to hand down.</summary>
    private Launch LaunchOf(PrintedCommand command, string[] words, string folder)
    {
        var variables = new Dictionary<string, string>(command.Variables);
        if (CargoOfRustup().Match(Variable(command, "CARGO")) is { Success: true } cargo)
        {
            variables.TryAdd("RUSTUP_HOME", cargo.Groups["home"].Value);
            variables.TryAdd("RUSTUP_TOOLCHAIN", settings.Toolchain ?? cargo.Groups["name"].Value);
            variables.TryAdd("CARGO_HOME", _config.Home);
        }

        return new Launch(words, folder) { Environment = variables };
    }
}
