using System.Xml.Linq;

namespace Winnow.WindowsTests;

public sealed class CommandTests : IDisposable
{
    private readonly Project _project = new();

    public void Dispose() => _project.Dispose();

    [Fact]
    public void Exit_codes_give_the_verdicts_and_reach_the_report_and_the_store()
    {
        const string AccessViolation = "-1073741819";
        string[] store = ["--store", @"kept here\é.db"];
        const string Keys = "run = ['./exit', '{test}']\nskip-code = 77";
        _project.Configure([], Keys, list: "['cmd', '/c', 'type', 'codes.txt']");
        _project.Write("codes.txt", $"0\n1\n77\n256\n{AccessViolation}\n");
        _project.Write("exit.cmd", "@echo ending with %1\n@exit /b %1");

        Finished run = _project
            .Winnow(["run", "--json", "--agents", "3", "--junit", @"out é\r.xml", .. store])
            .Expect(1);

        Assert.Equal(["0"], run.Tests("passed"));
        Assert.Equal(["77"], run.Tests("skipped"));
        Assert.Equal([AccessViolation, "1", "256"], run.Tests("failed").Order(StringComparer.Ordinal));
        Assert.Contains("ending with 256", run.Error);
        Assert.Equal(3, XDocument.Load(_project[@"out é\r.xml"]).Descendants("failure").Count());
        Assert.Contains(",256,failed,", _project.Winnow(["history", "export", .. store]).Expect(0).Out);
    }

    [Fact]
    public void A_program_gets_any_id_as_one_argument()
    {
        string[] ids = ["a b", "say \"x\" & y", @"dir name\", @"a\""b", "%PATH%", "Größe 試験"];
        _project.Configure(ids, $"run = {Project.ProbeCommand("note", "{test}")}");

        Assert.Equal(ids.Order(), _project.Winnow("run", "--json").Expect(0).Tests("passed").Order());
        Assert.Equal(ids.Order(), _project.Noted().Select(arguments => arguments.Single()).Order());
    }

    [Theory]
    [InlineData("%*")]
    [InlineData("%1 %2 %3")]
    public void A_batch_file_gets_an_id_as_one_argument(string forwarded)
    {
        string[] ids = ["a b", "a,b;c=d", "f(x)", @"dir name\", @"dir\file", "Größe"];
        _project.Configure(ids, "run = ['my tools/run test.cmd', '{test}', '', 'the end']");
        _project.Write(@"my tools\run test.cmd", $"@\"{Probe.Program}\" probe note {forwarded}");

        _project.Winnow("run").Expect(0);

        Assert.Equal(ids.Select(id => $"{id}||the end").Order(), _project.Noted().Select(Joined).Order());
    }

    [Theory]
    [InlineData("['./run.cmd', '{test}']")]
    [InlineData("['cmd', '/c', 'run.cmd', '{test}']")]
    public void An_id_that_cmd_would_interpret_is_refused(string command)
    {
        _project.Configure(["a&mkdir,made", "\"&mkdir made&\"", "%OS%", "plain"], $"run = {command}");
        _project.Write("run.cmd", "@echo %1");

        Finished run = _project.Winnow("run", "--json");

        Assert.NotEqual(0, run.Code);
        Assert.Equal(["plain"], run.Tests("passed"));
        Assert.Contains("cannot be passed safely", run.Error);
        Assert.False(Directory.Exists(_project["made"]));
    }

    [Theory]
    [InlineData(".JS;.CMD;.BAT", 0)]
    [InlineData(".BAT;.CMD", 1)]
    public void A_program_is_found_by_PATHEXT_on_the_agents_Path(string endings, int code)
    {
        string agent = $"[[agent]]\nname = 'one'\nenv = {{ Path = '\"{_project["my tools"]}\"' }}";
        _project.Configure(["a"], "run = ['check', '{test}']\n" + agent);
        _project.Write(@"my tools\check", "#!/bin/sh");
        _project.Write(@"my tools\check.js", "");
        _project.Write(@"my tools\check.cmd", "@exit /b 0");
        _project.Write(@"my tools\check.bat", "@exit /b 1");
        _project.Variables["PATHEXT"] = endings;

        _project.Winnow("run").Expect(code);
    }

    [Fact]
    public void A_script_for_Unix_is_refused_before_any_test()
    {
        _project.Configure(["a"], "run = ['./check', '{test}']");
        _project.Write("check", "#!/bin/sh");

        Assert.Contains("cannot be started", _project.Winnow("run").Expect(2).Error);
    }

    [Fact]
    public void A_list_in_a_code_page_is_refused()
    {
        const byte UmlautInOemCodePage = 0x94;
        _project.Configure([], $"run = {Project.ProbeCommand("note", "{test}")}");
        File.WriteAllBytes(_project["tests.txt"], [(byte)'a', UmlautInOemCodePage]);

        Assert.Contains("not UTF-8", _project.Winnow("run").Expect(2).Error);
    }

    [Fact]
    public void The_batch_form_matches_files_whatever_their_slashes_and_case()
    {
        _project.Configure([@"spec\é & b.txt", "spec/bad.txt"], "batch = ['./all', '{tests}', '{report}']");
        _project.Write("all.cmd", $"@\"{Probe.Program}\" probe report %1 %2");
        _project.Write(@"spec\é & b.txt", "passed");
        _project.Write(@"spec\bad.txt", "failed");
        _project.Variables["TMP"] = Directory.CreateDirectory(_project["temp"]).FullName;

        Finished run = _project.Winnow("run", "--json").Expect(1);

        Assert.Equal([@"spec\é & b.txt"], run.Tests("passed"));
        Assert.Equal(["spec/bad.txt"], run.Tests("failed"));
        Assert.Contains("Größe", run.Error);
    }

    private static string Joined(string[] arguments) => string.Join('|', arguments);
}
