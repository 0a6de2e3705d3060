using Winnow.Model;
using Winnow.Runners;
using Winnow.Runners.Dotnet.Projects;

namespace Winnow.Tests.Runners.Dotnet;

public sealed class DotnetInitTests : IDisposable
{
    private const string TestProject = """
        <Project>
          <PropertyGroup><TargetFramework>net10.0</TargetFramework></PropertyGroup>
          <ItemGroup><PackageReference Include="xunit" /></ItemGroup>
        </Project>
        """;

    private readonly Sandbox _box = new();

    public DotnetInitTests()
    {
        _box.Write("a/A.csproj", TestProject);
        _box.Write("b/B.csproj", TestProject);
        _box.Write("latest/Latest.csproj", "<Project />");
    }

    public void Dispose() => _box.Dispose();

    [Fact]
    public void Without_a_solution_every_test_project_is_taken_in()
    {
        Proposal proposal = DotnetProposal.For(_box.Root);

        Assert.StartsWith("""projects = ["a/A.csproj", "b/B.csproj"]""", proposal.Table);
        Assert.Empty(proposal.Warnings);
    }

    [Fact]
    public void A_project_in_a_folder_of_tests_counts_though_a_shared_file_gives_it_its_packages()
    {
        _box.Write("test/C/C.csproj", "<Project />");

        Assert.Contains("test/C/C.csproj", DotnetProposal.For(_box.Root).Table);
    }

    [Fact]
    public void Several_solutions_are_taken_in_as_far_as_they_add_tests()
    {
        _box.Write("One.slnx", """<Solution><Project Path="a/A.csproj" /></Solution>""");
        _box.Write("Same.slnx", """<Solution><Project Path="a/A.csproj" /></Solution>""");
        _box.Write("Two.sln", """Project("{1}") = "B", "b\B.csproj", "{2}" """);

        Assert.StartsWith("""projects = ["One.slnx", "Two.sln"]""", DotnetProposal.For(_box.Root).Table);
    }

    [Fact]
    public void A_test_project_outside_the_solution_is_named()
    {
        _box.Write("All.slnx", """<Solution><Project Path="a/A.csproj" /></Solution>""");

        Assert.Contains("b/B.csproj", Assert.Single(DotnetProposal.For(_box.Root).Warnings));
    }

    [Theory]
    [InlineData("dotnet test", true)]
    [InlineData("dotnet test -m:1", false)]
    public void One_agent_runs_a_solutions_projects_side_by_side_if_its_own_command_does(string command, bool parallel)
    {
        _box.Write("All.slnx", """<Solution><Project Path="a/A.csproj" /><Project Path="b/B.csproj" /></Solution>""");
        _box.Write("test.sh", command);

        Proposal proposal = DotnetProposal.For(_box.Root);

        Assert.Equal(parallel, proposal.Table.Contains("\nparallel-projects = true", StringComparison.Ordinal));
        Assert.Equal(1, proposal.Agents);
    }

    [Fact]
    public void A_filter_in_the_pipeline_is_named()
    {
        _box.Write(
            ".github/workflows/ci.yml",
            "- run: dotnet test --no-build \\\n    --filter \"Category != Manual\"\n"
        );

        Assert.Contains("--filter \"Category != Manual\"", Assert.Single(DotnetProposal.For(_box.Root).Warnings));
    }

    [Fact]
    public void A_history_under_the_hashed_names_of_an_old_xUnit_carries_over()
    {
        string hashed = $"Shop.Cart.Adds ({new string('a', 40)})";

        Assert.Equal("Shop.Cart.Adds", new TestId(hashed).HistoryKey);
    }
}
