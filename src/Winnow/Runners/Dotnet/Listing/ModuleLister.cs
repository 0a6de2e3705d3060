using Winnow.Model;
using Winnow.Processes;
using Winnow.Runners.Dotnet.Arguments;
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

    /// <summary>False where the tests are only listed.</summary>
    public bool TestsWillRun { get; init; }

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
    private TestModule FallBackToVsTest(TestModule module)
    {
        if (!module.HasVsTestHost)
        {
            throw new InputException(
                module.Project,
                "its test framework is too old to name its tests on Microsoft.Testing.Platform",
                "update it, or add the package Microsoft.NET.Test.Sdk"
            );
        }

        return TypedModule.OnVsTest(module, settings.Typed) with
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
        RefuseAskingForExplicitTests(module, cases.FindAll(passesFilter));
        ILookup<bool, TestCase> mayRun = cases.ToLookup(test => !test.Explicit && passesFilter(test));
        return new ListedModule(module, [.. mayRun[true]], [.. mayRun[false]])
        {
            Ties = ClassTies.Of(module, assembly, cases),
        };
    }

    /// <summary>NUnit and TUnit run explicit tests where a filter selects no others.</summary>
    private static void RefuseAskingForExplicitTests(TestModule module, List<TestCase> selected)
    {
        bool mayAsk = module.HasTypedFilter && (module.IsNUnit || module.IsTUnit);
        if (mayAsk && selected.Count > 0 && selected.TrueForAll(test => test.Explicit))
        {
            throw new InputException(
                $"in {module.Title} the filter selects only explicit tests, such as {selected[0].Id.Quoted}",
                "winnow never runs those, so use dotnet test for them"
            );
        }
    }

    private async Task<ListedModule> DiscoverAsync(TestModule module, Agent agent, CancellationToken cancel)
    {
        RefuseFilterThatCannotApply(module);
        List<TestCase>? found = await RecallOrAskAsync(module, agent, cancel);
        if (found is null)
        {
            module = FallBackToVsTest(module);
            found = await ListAgainAsync();
        }

        return await DescribeAsync(module, found, ListAgainAsync);

        async Task<List<TestCase>> ListAgainAsync() => await AskHostAsync(module, agent, cancel) ?? [];
    }

    /// <summary>An earlier run's listing if it still holds, or else the host's, which may then be kept.</summary>
    private async Task<List<TestCase>?> RecallOrAskAsync(TestModule module, Agent agent, CancellationToken cancel)
    {
        if (module.ListingFile is null || ListingKey.Of(module, agent) is not { } key)
        {
            return await AskHostAsync(module, agent, cancel);
        }

        var kept = new KeptListing(module.ListingFile);
        if (kept.Read(key) is { } recalled)
        {
            if (TestsWillRun && module.Platform is not null)
            {
                platform.StartAhead(module, agent);
            }

            return recalled;
        }

        Task<bool> isFixed = Task.Run(() => FixedTests.In(module), cancel);
        List<TestCase>? found = await AskHostAsync(module, agent, cancel);

        // Another build may have changed the module while it was listed.
        if (await isFixed && found is { Count: > 0 } && key == ListingKey.Of(module, agent))
        {
            kept.Write(key, found);
        }

        return found;
    }

    /// <inheritdoc cref="PlatformSession.DiscoverAsync"/>
    private async Task<List<TestCase>?> AskHostAsync(TestModule module, Agent agent, CancellationToken cancel) =>
        module.Platform is null
            ? await vsTest.DiscoverAsync(module, agent, cancel)
            : await platform.DiscoverAsync(module, agent, cancel);

    /// <summary>On Microsoft.Testing.Platform, only NUnit and MSTest take run settings.</summary>
    private void RefuseFilterThatCannotApply(TestModule module)
    {
        if (
            module.Platform is null
            || module.IsNUnit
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
