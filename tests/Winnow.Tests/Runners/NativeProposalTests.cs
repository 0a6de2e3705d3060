using Winnow.Runners;
using Winnow.Runners.CTest;
using Winnow.Runners.Go;
using Winnow.Runners.Robot;

namespace Winnow.Tests.Runners;

/// <summary>What <c>init</c> takes from a Go, CMake or Robot project's own command, and what it names.</summary>
public sealed class NativeProposalTests : IDisposable
{
    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [Fact]
    public void Go_keeps_the_flags_of_make_test_and_names_other_commands_and_tags()
    {
        _box.Write("go.mod", "module m");
        _box.Write(
            "Makefile",
            "test: lint\n\t@go test -v -race \\\n\t -skip 'Rig|Arm' ./...\nall:\n\tgo test $(FLAGS)\n"
        );
        _box.Write("a/a_test.go", "//go:build (linux || !cgo) && integration\npackage a");

        Proposal proposal = GoProposal.For(_box.Root);

        Assert.Contains("\nargs = [\"-race\", \"-skip=Rig|Arm\"]", proposal.Table);
        Assert.Equal(1, proposal.Agents);
        Assert.Collection(
            proposal.Warnings,
            warning => Assert.Contains("go test $(FLAGS)", warning),
            warning => Assert.Contains("tags 'integration' are", warning)
        );
    }

    [Fact]
    public void CTest_keeps_the_options_of_a_workflow_and_names_another_build_tree()
    {
        _box.Write(".github/workflows/ci.yml", "steps:\n  - run: ctest --test-dir out -C Debug -LE manual -j 4\n");
        _box.Write("out/CMakeCache.txt", "");
        _box.Write("out/_deps/x/CMakeCache.txt", "");
        _box.Write("arm/CMakeCache.txt", "");

        Proposal proposal = CTestProposal.For(_box.Root);

        Assert.StartsWith("folder = \"out\"", proposal.Table);
        Assert.Contains("\nconfiguration = \"Debug\"", proposal.Table);
        Assert.Contains("\nargs = [\"-LE\", \"manual\", \"-j\", \"4\"]", proposal.Table);
        Assert.Contains("'arm'", Assert.Single(proposal.Warnings));
    }

    [Fact]
    public void Robot_keeps_the_options_and_paths_of_a_script_and_names_the_other_suites()
    {
        _box.Write("run.sh", "pip install robot\npython3 -m robot -X --exclude manual atest\n");
        _box.Write("atest/a.robot", "*** Test Cases ***");
        _box.Write("soak/b.robot", "*** Tasks ***");
        _box.Write("shared/c.robot", "*** Keywords ***");

        Proposal proposal = RobotProposal.For(_box.Root);

        Assert.StartsWith("paths = [\"atest\"]", proposal.Table);
        Assert.Contains("\nargs = [\"-X\", \"--exclude\", \"manual\"]", proposal.Table);
        Assert.Contains("suites 'soak/b.robot' are", Assert.Single(proposal.Warnings));
        Assert.Equal(1, proposal.Agents);
    }

    [Fact]
    public void Robot_gets_as_many_agents_as_Pabot_has_processes()
    {
        _box.Write("Makefile", "test:\n\tpabot --processes 3 atest\n");
        _box.Write("atest/a.robot", "*** Test Cases ***");

        Assert.Equal(3, RobotProposal.For(_box.Root).Agents);
    }
}
