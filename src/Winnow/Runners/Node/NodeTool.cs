using Winnow.Model;
using Winnow.Processes;
using Winnow.Runners.Shared;
using Winnow.Text;

namespace Winnow.Runners.Node;

/// <summary>Jest or Vitest, as its table in winnow.toml says to start it.</summary>
/// <param name="Name">Its name, for messages.</param>
/// <param name="Scripts">The embedded scripts that winnow needs for it.</param>
/// <param name="Inject">Puts those, from the given folder, into the command, and adds the given arguments.</param>
internal sealed record NodeTool(string Name, string[] Scripts, Func<Launch, string, string[], Launch> Inject)
{
    /// <summary>The keys of the table that <see cref="Configure"/> reads.</summary>
    public static string[] Keys { get; } = ["args", "expand", "env"];

    /// <summary>Reads the keys that both tools have, and gives a way to make the runner.</summary>
    public Func<IRunner> Configure(TomlSection table, Launch command, string[] typed)
    {
        string[] arguments = table.Arguments(typed);
        string[] expanded = table.Strings("expand") ?? [];
        TomlSection env = table.Table("env");
        Dictionary<string, string> variables = env.Keys.ToDictionary(name => name, name => env.String(name)!);
        if (expanded.Except(arguments).FirstOrDefault() is { } stray)
        {
            throw table.Of("expand").Error($"{Wording.Quote(stray)} is not in 'args'", "add it there, or remove it");
        }

        return () => new NodeRunner(this, LaunchFor);

        Launch LaunchFor(Agent agent, string scripts)
        {
            Dictionary<string, string> own = variables.ToDictionary(
                each => each.Key,
                each => ShellExpansion.Variables(each.Value)
            );
            Dictionary<string, string> environment = ScriptEnvironment.With(
                command.Folder,
                own.Concat(Launch.Variables(agent))
            );
            IEnumerable<string> words = arguments.SelectMany(argument =>
                expanded.Contains(argument) ? ShellExpansion.Words(argument, command.Folder) : [argument]
            );
            return Inject(command with { Environment = environment }, scripts, [.. words]);
        }
    }
}
