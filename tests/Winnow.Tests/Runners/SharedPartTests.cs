using Winnow.Model;
using Winnow.Processes;
using Winnow.Runners.Shared;

namespace Winnow.Tests.Runners;

/// <summary>The pieces that several runners share.</summary>
public sealed class SharedPartTests
{
    [Fact]
    public void A_variable_that_a_runner_needs_outranks_an_agents_own()
    {
        var launch = new Launch(["tool"], ".") { Environment = new Dictionary<string, string> { ["X"] = "runner" } };
        var agent = new Agent("a")
        {
            Environment = new Dictionary<string, string> { ["X"] = "agent", ["Y"] = "agent" },
        };
        IReadOnlyDictionary<string, string> variables = launch.On(agent).Environment;
        Assert.Equal(("runner", "agent"), (variables["X"], variables["Y"]));
    }

    [Fact]
    public void A_backslash_in_a_folders_name_is_kept_where_it_is_no_separator()
    {
        Needs.Shell();
        using var box = new Sandbox();
        box.Write(@"a\b/test_x.py", "");
        Assert.Equal([@"a\b/test_x.py"], ProjectFiles.Find(box.Root, "test_*.py"));
    }
}
