using System.CommandLine;

namespace Winnow.Cli.Commands;

internal static class CommandOptions
{
    /// <summary>Adds options in the order in which the help shows them.</summary>
    public static void AddOptions(this Command command, params Option[] options)
    {
        foreach (Option option in options)
        {
            command.Options.Add(option);
        }
    }
}
