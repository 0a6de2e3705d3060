using Winnow.Model;
using Winnow.Processes;
using Winnow.Text;

namespace Winnow.Runners.Tools;

/// <summary>Reads the keys that the tools' tables in winnow.toml have in common.</summary>
internal static class ToolSettings
{
    /// <summary>A command from a key, or else the usual one.</summary>
    public static Launch Command(this TomlSection table, string key, string root, params string[] usual) =>
        (table.Strings(key) ?? usual) is [{ Length: > 0 }, ..] command
            ? new Launch(command, root) { Source = table.Of(key) }
            : throw table.Of(key).Error($"'{key}' names no program", $"write {key} = [\"program\", \"argument\"]");

    public static string[] Arguments(this TomlSection table) => table.Strings("args") ?? [];

    public static Launch With(this Launch launch, params IEnumerable<string> arguments) =>
        launch with
        {
            Arguments = [.. launch.Arguments, .. arguments],
        };

    /// <summary>The launch with the agent's variables beside its own.</summary>
    public static Launch On(this Launch launch, Agent agent) =>
        launch with
        {
            Environment = launch.Environment.Concat(Launch.Variables(agent)).ToDictionary(),
        };

    /// <summary>Runs a step of building or listing, with the agent's variables.</summary>
    public static Task<string> ReadAsync(this Launch launch, Agent agent, string purpose, CancellationToken cancel) =>
        ChildProcess.ReadAsync(launch.On(agent), purpose, cancel);

    /// <summary>Whether a file of one of these names, at or near the root, holds any of the words.</summary>
    public static bool Mentions(string root, string[] files, params string[] words) =>
        RunnerKind
            .Files(root, files)
            .Take(200)
            .Select(file => File.ReadAllText(Path.Join(root, file)))
            .Any(text => words.Any(word => text.Contains(word, StringComparison.OrdinalIgnoreCase)));

    /// <summary>Whether the root's package.json names this package.</summary>
    public static bool UsesPackage(string root, string package) =>
        File.Exists(Path.Join(root, "package.json"))
        && File.ReadAllText(Path.Join(root, "package.json")).Contains($"\"{package}\"", StringComparison.Ordinal);

    /// <summary>A TOML list of strings.</summary>
    public static string List(IEnumerable<string> values) => $"[{string.Join(", ", values.Select(RunnerKind.Quote))}]";
}
