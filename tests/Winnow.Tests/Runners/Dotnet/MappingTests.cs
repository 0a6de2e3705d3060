using System.Text.Json;
using Winnow.Impact.Map;
using Winnow.Processes;
using Winnow.Runners.Dotnet;
using Winnow.Runners.Dotnet.Listing;
using Winnow.Runners.Dotnet.Mapping;

namespace Winnow.Tests.Runners.Dotnet;

public sealed class MappingTests(MappedSolution solution) : IClassFixture<MappedSolution>
{
    public static TheoryData<string> Frameworks { get; } = ["OnXunit2", "OnXunit3", "OnNUnit", "OnMSTest"];

    [Theory]
    [MemberData(nameof(Frameworks))]
    public void Tests_that_run_side_by_side_have_only_what_their_own_tasks_entered(string space)
    {
        Assert.Equal(["Bolts.Size"], solution.Using(space, "Shop.Bolt.Size"));
        Assert.Equal(["Nuts.Size"], solution.Using(space, "Shop.Nut.Size"));
        Assert.Equal(["Bolts.Size", "Nuts.Size"], solution.Using(space, "Shop.Gauge.Read"));
        Assert.Equal(["Plain.Enum"], solution.Using(space, $"{space}.Plain.Enum"));
        Assert.Empty(solution.Using(space, "Shop.Work.ForNobody"));
    }

    [Theory]
    [MemberData(nameof(Frameworks))]
    public void A_kept_result_counts_for_every_test_that_finds_it(string space)
    {
        string[] makers = ["ForLazy", "ForField", "ForTable", "ForTask", "ForSingleton"];
        Assert.All(makers, maker =>
            Assert.Equal(["Bolts.Caches", "Nuts.Caches"], solution.Using(space, $"Shop.Work.{maker}"))
        );
        Assert.Equal(["Bolts.Initialized", "Nuts.Initialized"], solution.Using(space, "Shop.Work.ForInitializer"));
        Assert.Equal(["Bolts.OwnObject"], solution.Using(space, "Shop.Work.ForOwnObject"));
    }

    [Theory]
    [MemberData(nameof(Frameworks))]
    public void What_a_library_calls_once_counts_for_every_test_that_uses_it(string space)
    {
        string[] makers = ["ForConverter", "ForPolicy", "ForModifier"];
        Assert.All(makers, maker =>
            Assert.Equal(["Bolts.Serializes", "Nuts.Serializes"], solution.Using(space, $"Shop.Work.{maker}"))
        );
    }

    [Theory]
    [MemberData(nameof(Frameworks))]
    public void What_fills_a_pool_a_collection_or_a_tested_field_counts_for_every_test_that_finds_it(string space)
    {
        string[] makers = ["ForThread", "ForPool", "ForList", "ForArray", "ForOwnList", "ForLoader", "ForAsyncLoader"];
        Assert.All(makers, maker =>
            Assert.Equal(["Bolts.Counts", "Nuts.Counts"], solution.Using(space, $"Shop.Work.{maker}"))
        );
    }

    [Theory]
    [InlineData("Shop.Crate", "Plain.Accessors")]
    [InlineData("Shop.Crate.Area", "Plain.Accessors")]
    [InlineData("Shop.Address", "Plain.Reflects")]
    [InlineData("Shop.Routes.(methods)", "Plain.Reflects")]
    public void What_has_no_probe_or_is_only_looked_at_counts_for_its_users(string part, string test) =>
        Assert.Equal([test], solution.Using("OnXunit3", part));

    [Theory]
    [MemberData(nameof(Frameworks))]
    public void Set_up_and_data_count_for_the_tests_that_they_serve(string space)
    {
        string[] prepared = ["Prepared.First", "Prepared.Second"];
        Assert.Equal(prepared, solution.Using(space, "Shop.Work.ForSetUp"));
        Assert.Equal(prepared, solution.Using(space, "Shop.Work.ForTearDown"));
        Assert.Equal(prepared, solution.Using(space, "Shop.Work.ForFixture"));
        Assert.Equal(space.Contains("Xunit") ? prepared : [], solution.Using(space, "Shop.Work.ForCollection"));
        Assert.Equal(["Plain.MoreRows", "Plain.Rows"], solution.Using(space, "Shop.Work.ForRows"));
    }

    [Theory]
    [MemberData(nameof(Frameworks))]
    public void Code_that_runs_for_the_assembly_or_with_no_context_counts_for_all(string space)
    {
        string[] all = solution.Tests(space, _ => true);
        Assert.Equal(
            solution.Run.Tests("passed").Count(test => test.StartsWith(space, StringComparison.Ordinal)),
            all.Length
        );
        Assert.Equal(all, solution.Using(space, "Shop.Work.ForNoContext"));
        Assert.Equal(space == "OnXunit2" ? [] : all, solution.Using(space, "Shop.Work.ForAssembly"));
    }

    [Theory]
    [MemberData(nameof(Frameworks))]
    public void Types_files_and_child_processes_count_for_the_tests_that_use_them(string space)
    {
        Assert.Equal(["Plain.Enum"], solution.Using(space, "Shop.Finish"));
        Assert.Equal(["Plain.Content"], solution.Using(space, "prices.csv"));
        Assert.Equal(["Plain.Place"], solution.Using(space, "note.txt"));
        Assert.Equal(["Plain.Child"], solution.Tests(space, set => set.Doubt is not null));
        Assert.Equal(["Plain.Child"], solution.Tests(space, set => set.Doubt == MapDoubts.ChildProcess));
    }

    [Fact]
    public void Coverlet_measures_the_copy_that_runs()
    {
        string report = File.ReadAllText(Path.Join(solution.OutputOf("Xunit2"), "..", "..", "..", "coverage.json"));
        JsonElement work = JsonElement
            .Parse(report)
            .GetProperty("Shop.dll")
            .EnumerateObject()
            .Single()
            .Value.GetProperty("Shop.Work");
        JsonElement lines = work.GetProperty("System.Int32 Shop.Work::ForRows()").GetProperty("Lines");
        Assert.True(lines.EnumerateObject().Single().Value.GetInt32() > 0);
    }

    [Fact]
    public async Task A_module_whose_copy_lists_nothing_or_cannot_be_made_runs_as_it_is_with_a_notice()
    {
        TestModule[] modules = [ModuleOf("NUnit"), ModuleOf("MSTest")];
        File.WriteAllText(Path.Join(modules[1].Folder, "Shop.dll"), "no assembly");
        using var scratch = new Scratch();
        var map = new MapRecorder(modules[0].Folder, DateTimeOffset.UtcNow);
        var session = new MappingSession(map, new BuiltCode(modules), scratch);
        var notices = new List<string>();

        ListedModule[] listed =
        [
            (await session.ListAsync(modules[0], List))!,
            (await session.ListAsync(modules[1], List))!,
        ];
        session.Finish(listed, notices.Add);

        Assert.Equal(modules, listed.Select(each => each.Module));
        Assert.Equal(2, notices.Count(notice => notice.Contains("are not mapped")));
        Assert.Equal(0, map.Finish().TestCount);

        Task<ListedModule?> List(TestModule module) =>
            Task.FromResult<ListedModule?>(
                new(module, modules.Contains(module) ? [new TestCase("A.B", null, default)] : [], [])
            );

        TestModule ModuleOf(string project) =>
            new("", Path.Join(solution.OutputOf(project), $"On{project}.dll"), ".NETCoreApp")
            {
                ShortFramework = "net10.0",
                VsTest = new(),
            };
    }

    [Fact]
    public void The_build_output_gets_what_the_tests_wrote_and_nothing_of_the_probe()
    {
        string output = solution.OutputOf("Xunit2");
        Assert.True(File.Exists(Path.Join(output, "written.log")));
        Assert.DoesNotContain(Directory.GetFiles(output), file =>
            file.Contains("Winnow.Probe") || File.ReadAllBytes(file).AsSpan().IndexOf("Winnow.Probe"u8) >= 0
        );
    }
}
