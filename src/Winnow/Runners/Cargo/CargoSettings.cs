using Winnow.Processes;
using Winnow.Runners.Shared;
using Winnow.Text;

namespace Winnow.Runners.Cargo;

/// <summary>The <c>[cargo]</c> table.</summary>
/// <param name="Cargo">The program <c>cargo</c>, with any toolchain, in the suite's folder.</param>
/// <param name="Arguments">The arguments of <c>cargo test</c>.</param>
internal sealed record CargoSettings(Launch Cargo, CargoArguments Arguments)
{
    public static RunnerKind Kind { get; } =
        new("cargo", Detect, CargoProposal.For, Configure)
        {
            Manifests = [CargoWorkspace.Manifest],

            // A filter may choose among an item's examples, or among the cases of a target with its own harness.
            SelectsWithinTests = typed => new CargoArguments(typed).Harness.Narrows,
        };

    /// <summary>The toolchain that the command names after a plus sign, if any.</summary>
    public string? Toolchain => Cargo.Arguments is [_, ['+', .. string name]] ? name : null;

    private static bool Detect(string root) => File.Exists(Path.Join(root, CargoWorkspace.Manifest));

    private static Func<IRunner> Configure(TomlSection table, string root, string[] typed)
    {
        table.Only("command", "args");
        Launch cargo = table.Command("command", root, usual: ["cargo"]);
        if (
            Path.GetFileNameWithoutExtension(cargo.Program) != "cargo"
            || cargo.Arguments is not ([_] or [_, ['+', ..]])
        )
        {
            throw cargo.Error(
                "'command' can only name cargo and a toolchain, because winnow starts the test programs itself",
                "write command = [\"cargo\", \"+nightly\"], put options in 'args', and start winnow inside any wrapper"
            );
        }

        string[] own = table.Strings("args") ?? [];
        if (new CargoArguments(own).Refusal is { } inTable)
        {
            throw table.Of("args").Error(inTable, "remove it from 'args'");
        }

        var arguments = new CargoArguments(own, typed);
        if (arguments.Refusal is { } refusal)
        {
            throw new InputException(refusal, "remove it from the arguments after --");
        }

        return () => new CargoRunner(new CargoSettings(cargo, arguments));
    }
}
