using System.Text.Json;
using System.Text.Json.Nodes;

namespace Winnow.Bench.Checkouts;

/// <summary>The installed command, in one checkout.</summary>
internal sealed class WinnowProgram(string program, Shell shell)
{
    public static JsonNode JsonOf(FinishedRun run)
    {
        try
        {
            return JsonNode.Parse(run.Output)!;
        }
        catch (JsonException)
        {
            throw new CannotCompareException($"winnow exited with {run.ExitCode} and no JSON: {run.LastWords}");
        }
    }

    /// <inheritdoc cref="Shell.Exec"/>
    public FinishedRun Start(string name, string[] arguments, TimeSpan? limit = null)
    {
        string fromAnywhere = program.Contains('/') ? Path.GetFullPath(program) : program;
        return shell.Exec(name, [fromAnywhere, .. arguments], limit);
    }
}
