using Winnow.Model;
using Winnow.Planning;
using Winnow.Runners;
using Winnow.Runners.Suites;
using Winnow.Text;

namespace Winnow.Configuration;

/// <summary>Makes the runner for the suites that a command asks for.</summary>
internal static class ConfigRunners
{
    public static IRunner CreateRunner(this Config config, Narrowing narrowing)
    {
        SuiteConfig[] chosen = Choose(config, narrowing);
        if (chosen is [SuiteConfig only] && only.Prefix == IdPrefix.None)
        {
            return only.CreateRunner(narrowing.Arguments);
        }

        return new SuitesRunner(
            Array.ConvertAll(chosen, suite => new RunningSuite(
                suite.Name,
                suite.Prefix,
                suite.Folder,
                suite.CreateRunner(narrowing.Arguments)
            ))
        );
    }

    /// <summary>The narrowing, with what the runners know of their arguments.</summary>
    public static Narrowing Judge(this Config config, Narrowing narrowing) =>
        narrowing with
        {
            ArgumentsSelect = Choose(config, narrowing).Any(suite => suite.Kind.SelectsTests(narrowing.Arguments)),
        };

    /// <inheritdoc cref="RunnerKind.SelectsWithinTests"/>
    public static bool SelectsWithinTests(this Config config, Narrowing narrowing) =>
        Choose(config, narrowing).Any(suite => suite.Kind.SelectsWithinTests(narrowing.Arguments));

    private static SuiteConfig[] Choose(Config config, Narrowing narrowing)
    {
        string[] names = Array.ConvertAll(config.Suites, suite => suite.Name);
        if (names.Length > 0 && narrowing.Suites.Except(names).FirstOrDefault() is { } unknown)
        {
            throw new InputException($"there is no suite {Wording.Quote(unknown)}", Wording.Suggest(unknown, names));
        }

        SuiteConfig[] chosen = Array.FindAll(config.Suites, suite =>
            narrowing.Suites is [] || narrowing.Suites.Contains(suite.Name)
        );
        if (narrowing.Arguments.Length > 0 && chosen.DistinctBy(suite => suite.Kind).Count() > 1)
        {
            throw new InputException(
                "the arguments after -- are for one test tool, and these suites have several",
                $"choose with --suite among {Wording.Some(names, names.Length)}"
            );
        }

        return chosen;
    }
}
