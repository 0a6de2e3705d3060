using System.CommandLine;
using Winnow.Configuration;
using Winnow.Planning;

namespace Winnow.Cli.Commands;

/// <summary>The options from which <c>plan</c> and <c>run</c> make the same plan.</summary>
internal static class PlanningOptions
{
    private static readonly Option<string> BudgetOption = CommonOptions.Text("--budget", "TIME|SHARE", "Wall time for each agent (10m), or a share of the suite (40%) [default: run everything]");
    private static readonly Option<string> Agents = CommonOptions.Text("--agents", "N", "Use this many interchangeable agents in place of those in winnow.toml");

    public static Option[] All => [BudgetOption, Agents, CommonOptions.Config, CommonOptions.Store];

    public static Budget? ReadBudget(ParseResult parsed) => parsed.GetValue(BudgetOption) is { } text ? Budget.Parse(text) : null;

    public static Lab ReadLab(ParseResult parsed, Config config) =>
        parsed.Integer(Agents, 1, Lab.MostAgents) is { } count ? config.Lab with { Agents = Lab.Workers(count) } : config.Lab;
}
