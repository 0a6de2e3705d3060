using Winnow.Model;
using Winnow.Processes;
using Winnow.Runners.Dotnet.Filters;
using Winnow.Runners.Dotnet.Metadata;
using Winnow.Runners.Dotnet.TestingPlatform;
using Winnow.Runners.Dotnet.VsTest;

namespace Winnow.Runners.Dotnet.Listing;

/// <summary>Lists modules. Safe for several threads.</summary>
internal sealed class ModuleLister(DotnetSettings settings, VsTestPool vsTest, PlatformPool platform)
{
    /// <summary>The address that the .NET host gives, in any language, when it lacks a runtime.</summary>
    private const string MissingRuntimeSign = "aka.ms/dotnet-core-applaunch";

    private const string MissingFrameworkSign = "aka.ms/dotnet/app-launch-failed";

    /// <summary>Null where this machine lacks the module's runtime.</summary>
    public async Task<ListedModule?> ListAsync(TestModule module, Agent agent, CancellationToken cancel)
    {
        if (module.NeedsMono && Launch.Which("mono", module.Folder) is null)
        {
            return null;
        }

        try
        {
            return await DiscoverAsync(module, agent, cancel);
        }
        catch (RunnerException error) when (LacksRuntime(error.Output))
        {
            return null;
        }
    }

    private static bool LacksRuntime(string output) =>
        output.Contains(MissingRuntimeSign, StringComparison.Ordinal)
        || output.Contains(MissingFrameworkSign, StringComparison.Ordinal);

    /// <summary>For a module whose framework is too old to name its tests on Microsoft.Testing.Platform.</summary>
    private static TestModule FallBackToVsTest(TestModule module)
    {
        if (!module.HasVsTestHost)
        {
            throw new InputException(
                module.Project,
                "its test framework is too old to name its tests on Microsoft.Testing.Platform",
                "update it, or add the package Microsoft.NET.Test.Sdk"
            );
        }

        return module with
        {
            Platform = null,
            Filter = RunSettings.Both(module.Filter, module.Platform!.Value("filter")),
        };
    }

    private static async Task<ListedModule> DescribeAsync(
        TestModule module,
        List<TestCase> found,
        Func<Task<List<TestCase>>> listAgain
    )
    {
        var runSettings = new RunSettings(module);

        // A project whose adapter is missing lists nothing and reports no error.
        if (found.Count == 0 && !runSettings.Filters && !(module.Platform?.MayBeEmpty ?? module.HasVsTestAdapter))
        {
            throw new RunnerException(
                $"no test was found in {module.Name}; add its framework's test adapter, "
                    + "or set IsTestProject to false if it holds none"
            );
        }

        using var assembly = new TestAssembly(module.Assembly);
        List<TestCase> cases = found.ConvertAll(new CaseAttributes(module, assembly).Complete);
        cases = await new ChangingNames(assembly, runSettings.FixesNUnitSeed).SettleAsync(cases, listAgain);
        Predicate<TestCase> passesFilter = ProjectFilter.Of(module, runSettings);
        ILookup<bool, TestCase> mayRun = cases.ToLookup(test => !test.Explicit && passesFilter(test));
        return new ListedModule(module, [.. mayRun[true]], [.. mayRun[false]])
        {
            Ties = ClassTies.Of(module, assembly, cases),
        };
    }

    private async Task<ListedModule> DiscoverAsync(TestModule module, Agent agent, CancellationToken cancel)
    {
        if (module.Platform is not null)
        {
            RefuseFilterThatCannotApply(module);
            if (await platform.DiscoverAsync(module, agent, cancel) is { } cases)
            {
                return await DescribeAsync(module, cases, OnPlatformAsync);
            }

            module = FallBackToVsTest(module);
        }

        return await DescribeAsync(module, await OnVsTestAsync(), OnVsTestAsync);

        async Task<List<TestCase>> OnPlatformAsync() => await platform.DiscoverAsync(module, agent, cancel) ?? [];

        Task<List<TestCase>> OnVsTestAsync() => vsTest.DiscoverAsync(module, agent, cancel);
    }

    /// <summary>On Microsoft.Testing.Platform, only NUnit and MSTest take run settings.</summary>
    private void RefuseFilterThatCannotApply(TestModule module)
    {
        if (
            module.IsNUnit
            || module.IsMSTest
            || settings.RunSettings is not { } file
            || !new RunSettings(module).Filters
        )
        {
            return;
        }

        throw new InputException(
            file,
            $"{module.Name} takes no run settings, so their filter cannot apply to it",
            "move the filter to TestingPlatformCommandLineArguments, or run that project on VSTest"
        );
    }
}
