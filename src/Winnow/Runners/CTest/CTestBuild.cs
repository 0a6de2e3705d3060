using Winnow.Model;
using Winnow.Processes;
using Winnow.Runners.Shared;
using Winnow.Text;

namespace Winnow.Runners.CTest;

/// <summary>Configures and builds a tree, and sees that the configuration that is built is the one tested.</summary>
/// <param name="Folder">The build tree.</param>
/// <param name="Generate">Has CMake configure it.</param>
/// <param name="Command">Builds it.</param>
/// <param name="IsOwnCommand">Whether the user wrote that command, so that nothing may be added to it.</param>
internal sealed record CTestBuild(string Folder, Launch Generate, Launch Command, bool IsOwnCommand)
{
    private const string ConfigOption = "--config";

    /// <summary>The configuration that the user's own command names, if any.</summary>
    private string? OwnConfiguration =>
        Command
            .Arguments.SelectMany(argument => argument.Split('=', 2))
            .SkipWhile(word => word != ConfigOption)
            .ElementAtOrDefault(1);

    private bool BuildsDefault => Command.Arguments.Contains("--build") && !Command.Arguments.Any(NamesPreset);

    /// <param name="asked">The configuration that the user asks to test, if any.</param>
    /// <param name="agent">The agent whose variables the build gets.</param>
    /// <param name="cancel">Stops it.</param>
    /// <returns>The configuration to test, or null if CTest needs none.</returns>
    public async Task<string?> RunAsync(string? asked, Agent agent, CancellationToken cancel)
    {
        if (!File.Exists(Path.Join(Folder, CTestSettings.CacheFile)))
        {
            await Generate.ReadAsync(agent, "configuring the build", cancel);
        }

        var tree = new BuildTree(Folder);
        string? configuration = tree.IsMultiConfig ? ChooseAmongSeveral(asked, tree) : asked;
        Launch build = IsOwnCommand || configuration is null ? Command : Command.With(ConfigOption, configuration);
        await build.ReadAsync(agent, "the build", cancel);
        return configuration;
    }

    private static bool NamesPreset(string argument) => argument.StartsWith("--preset", StringComparison.Ordinal);

    /// <summary>The programs of any other configuration than the one that is built would be old ones.</summary>
    private string ChooseAmongSeveral(string? asked, BuildTree tree)
    {
        if (!IsOwnCommand)
        {
            return asked ?? tree.DefaultConfiguration;
        }

        string? built = OwnConfiguration ?? (BuildsDefault ? tree.DefaultConfiguration : null);
        if (asked is not null && built is not null && !asked.Equals(built, StringComparison.OrdinalIgnoreCase))
        {
            throw Command.Error(
                $"'build' builds {Wording.Quote(built)}, and the tests are to run in {Wording.Quote(asked)}",
                $"give it {ConfigOption} {asked}"
            );
        }

        return asked
            ?? built
            ?? throw Command.Error(
                "the build tree has several configurations, and 'build' does not say which it builds",
                "name that one, as in configuration = \"Debug\""
            );
    }
}
