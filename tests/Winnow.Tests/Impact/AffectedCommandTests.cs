using System.Text.Json;
using Winnow.Text;

namespace Winnow.Tests.Impact;

public sealed class AffectedCommandTests(Postgres server) : IDisposable
{
    private static readonly string[] Affected = ["--since", "HEAD", "--affected", "--json"];

    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [Fact]
    public void Affected_runs_what_a_change_reaches_and_then_what_has_failed()
    {
        Prepare("\n[[rule]]\nmatch = '*test_label'\nalways = true");
        Finished unmapped = _box.Winnow(["plan", .. Affected]).Expect(0);
        Assert.Contains("none has been mapped", unmapped.Error);
        Assert.Empty(unmapped.Json.GetProperty("leftOut").EnumerateArray());

        _box.Winnow("run", "--map").Expect(0);
        _box.Replace("shop/cart.py", "// 100", "// 10");
        string explained = _box.Winnow("explain", "test_total", "--since", "HEAD").Expect(0).Out;
        Assert.Contains("It enters Cart.total, which changed.", explained);
        Finished run = _box.Winnow(["run", .. Affected]).Expect(1);
        Assert.Equal(["total"], Names(run.Tests("failed")));
        Assert.Equal(["label"], Names(run.Tests("passed")));

        _box.Program("git", "checkout", "--quiet", ".").Expect(0);
        Assert.Equal(["label", "total"], Names(_box.Winnow(["run", .. Affected]).Expect(0).Tests("passed")));
    }

    [Fact]
    public void A_map_outlives_commits_and_paths_and_each_mapped_run_refreshes_its_tests()
    {
        Prepare();
        _box.Winnow("run", "--map").Expect(0);
        _box.Replace("shop/cart.py", "return 5", "return unused() + 5");
        _box.Replace("shop/cart.py", "from shop import rates", "# A line more.\nfrom shop import rates");
        _box.CommitFiles();
        using var moved = new Sandbox();
        moved.Program("git", "clone", "--quiet", "--config", "core.autocrlf=true", _box.Root, ".").Expect(0);
        moved.Variables["WINNOW_STORE"] = _box.StorePath;
        moved.Variables["PYTHONDONTWRITEBYTECODE"] = "1";

        // The map cannot know that this test now enters unused.
        Assert.Equal(["gift_fee"], Names(moved.Winnow(["run", "--map", .. Affected]).Expect(0).Tests("passed")));

        Finished nothing = moved.Winnow("run", "--since", "HEAD", "--affected").Expect(0);
        Assert.Contains("The change affects no test.", nothing.Error);
        moved.Replace("shop/cart.py", "return 0", "return 1");
        Assert.Equal(["gift_fee"], Names(moved.Winnow(["plan", .. Affected]).Expect(0).Tests()));

        moved.Write("conftest.py", "");
        moved.CommitFiles();
        Assert.Contains("conftest.py, which has changed since", moved.Winnow(["plan", .. Affected]).Expect(0).Error);
    }

    [Fact]
    public void Shards_maps_are_joined_by_record_and_by_merge_and_an_empty_plan_passes()
    {
        Prepare();
        _box.Winnow("run", "--map", "--shard", "1/2", "--store", ".winnow/1.db").Expect(0);
        _box.Winnow("run", "--map", "--shard", "2/2", "--store", ".winnow/2.db").Expect(0);
        _box.Winnow("record", "winnow-results", "--store", ".winnow/recorded.db").Expect(0);
        _box.Winnow("history", "merge", ".winnow/1.db", ".winnow/2.db").Expect(0);

        _box.Winnow(["plan", .. Affected, "--out", ".winnow/plan.json"]).Expect(0);
        Finished empty = _box.Winnow("run", "--plan", ".winnow/plan.json", "--shard", "1/1", "--json").Expect(0);
        Assert.Equal(0, empty.Json.GetProperty("ran").GetInt32());

        _box.Replace("shop/rig.py", "return 7", "return 8");
        Assert.Equal(
            ["thread"],
            Names(_box.Winnow(["plan", .. Affected, "--store", ".winnow/recorded.db"]).Expect(0).Tests())
        );
    }

    [Fact]
    public void A_server_keeps_the_map_and_its_agents_run_what_is_affected()
    {
        Prepare();
        _box.Variables["WINNOW_STORE"] = server.NewProject();
        _box.Winnow("run", "--map", "--cycle", "mapped", "--agent", "a").Expect(0);

        Finished nothing = _box.Winnow(["run", "--cycle", "same", "--agent", "a", .. Affected]).Expect(0);
        _box.Replace("shop/rates.py", "VAT = 19", "VAT = 7");
        Finished run = _box.Winnow(["run", "--cycle", "changed", "--agent", "a", .. Affected]).Expect(1);

        Assert.Equal(0, nothing.Json.GetProperty("ran").GetInt32());
        Assert.Equal(1, run.Json.GetProperty("ran").GetInt32());
    }

    [Fact]
    public void A_change_to_a_module_of_which_tests_use_an_installed_copy_affects_them_all()
    {
        using var site = new Sandbox();
        site.Write("gauge.py", "def read(): return 1");
        _box.Write("src/gauge.py", "def read(): return 1");
        _box.Write("test_gauge.py", "import gauge\ndef test_read(): assert gauge.read() == 1");
        _box.Write(
            "winnow.toml",
            $"runner = 'pytest'\nunrelated = ['*.drawio']\n[pytest]\ncommand = ['{Needs.Pytest()}', '-m', 'pytest']"
        );
        _box.Variables["PYTHONPATH"] = site.Root;
        _box.CommitFiles();
        _box.Winnow("run", "--map").Expect(0);

        _box.Write("wiring.drawio", "<diagram/>");
        Assert.Empty(_box.Winnow(["plan", .. Affected]).Expect(0).Tests());
        _box.Replace("src/gauge.py", "1", "2");
        Finished plan = _box.Winnow(["plan", .. Affected]).Expect(0);

        Assert.Single(plan.Tests());
        Assert.Contains("installed copy", plan.Error);
    }

    [Fact]
    public void A_profiler_times_only_the_tests_that_have_no_duration_yet()
    {
        string python = Needs.Pytest();
        bool hasMonitoring = _box.Program(python, "-c", "import sys; sys.monitoring").Code == 0;
        _box.Write("test_a.py", "def test_old(): pass\ndef test_new(): pass");
        _box.Write("winnow.toml", $"runner = 'pytest'\n[pytest]\ncommand = ['{python}', '-m', 'pytest']");
        _box.Remember("1", [("test_a.py::test_old", "passed", 1)]);

        _box.Winnow("run", "--map").Expect(0);

        IEnumerable<JsonElement> rows = _box.Winnow("history", "export", "--json").Expect(0).Json.Items("results");
        Assert.Equal([true, hasMonitoring, true], rows.Select(row => row.Number("duration") is not null));
    }

    [Theory]
    [InlineData("plan --tests ids --affected", "add --since")]
    [InlineData("run --map", "history import --map")]
    public void What_cannot_be_done_is_refused_with_the_way_out(string command, string remedy)
    {
        _box.Write("ids", "a");
        _box.Write("winnow.toml", "runner = 'command'\n[command]\nlist = ['cat', 'ids']\nrun = ['true', '{test}']");

        Assert.Contains(remedy, _box.Winnow(command.Split(' ')).Expect(2).Error);
    }

    private static string[] Names(string[] ids) => [.. ids.Select(MappedShop.ShortName).Order(StringComparer.Ordinal)];

    /// <summary>The shop, less its tests that start a process and so are always affected.</summary>
    private void Prepare(string rules = "")
    {
        MappedShop.Prepare(_box, [Needs.Pytest(), "-m", "pytest", "-k", "not child"]);
        File.AppendAllText(_box["winnow.toml"], rules);
        _box.CommitFiles();
    }
}
