using Winnow.Runners.Shared;

namespace Winnow.Runners.Cargo;

/// <summary>What <c>init</c> writes for Cargo. One agent will do, since tests already run side by side.</summary>
internal static class CargoProposal
{
    private const string WholeWorkspace = "--workspace";

    public static Proposal For(string root)
    {
        List<ScriptedCommand> commands = ScriptedCommand.FindAll(root, "cargo test");
        ScriptedCommand? usual = ScriptedCommand.Usual(commands);
        if (new CargoArguments(usual?.Arguments ?? []).Refusal is not null)
        {
            usual = null;
        }

        List<string> words = [.. usual?.Arguments ?? []];
        List<string> warnings = [.. ScriptedCommand.Warnings(commands, usual)];
        var arguments = new CargoArguments([.. words]);
        CargoWorkspace? workspace = CargoWorkspace.At(root);
        if (!arguments.ChoosesPackages && workspace is { HasDefaultMembers: true })
        {
            warnings.Add($"only the workspace's default members are tested; add {WholeWorkspace} to 'args' for all");
        }
        else if (!arguments.ChoosesPackages && workspace is { HasRootPackage: true })
        {
            words.Insert(0, WholeWorkspace);
        }

        if (
            arguments.Build.Exists(CargoArguments.NamesPackage)
            || arguments.Targets.Count > 0
            || arguments.Harness.Narrows
        )
        {
            warnings.Add($"only the tests of '{usual!.Text}' are run, as in {usual.File}");
        }

        if (ScriptedCommand.FindAll(root, "cargo nextest run") is [var nextest, ..])
        {
            warnings.Add($"{nextest.File} uses nextest, but winnow runs the tests as cargo test does");
        }

        string table = $"""
            # command = ["cargo", "+nightly"]
            {ScriptedCommand.ArgumentsLine(words, example: [WholeWorkspace, "--all-features"])}   # as for cargo test
            """;
        return new Proposal(table) { Warnings = warnings };
    }
}
