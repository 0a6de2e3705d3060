using System.Text.RegularExpressions;
using System.Xml.Linq;
using Winnow.Bench.Checkouts;
using TrxIds = Winnow.Model.TrxIds;

namespace Winnow.Bench.Verdicts.Tools;

/// <summary><c>dotnet test</c>, on VSTest or Microsoft.Testing.Platform.</summary>
internal sealed class DotnetTool(Checkout checkout) : BareTool
{
    /// <summary>It has a condition, because many projects make an error of unreachable code.</summary>
    private const string Failure = $$"""
         if (global::System.Environment.ProcessorCount > 0) { throw new global::System.FormatException("{{Message}}"); }
        """;

    public override string UsualCommand => "dotnet test";

    public override Additions PrepareReport(string folder)
    {
        if (!Mentions(["global.json"], "\"Microsoft.Testing.Platform\""))
        {
            return new Additions("--results-directory", folder, "--logger", "trx");
        }

        bool usesXunit = Mentions(["*.*proj", "*.props"], "Include=\"xunit.v3");
        return new Additions("--results-directory", folder, usesXunit ? "--report-xunit-trx" : "--report-trx");
    }

    public override IEnumerable<Row> Read(FinishedRun run) => Directory.GetFiles(run.Folder, "*.trx").SelectMany(Rows);

    /// <summary>winnow may know a case by its method, and TUnit's report leaves out the arguments of a class.</summary>
    public override string[] WiderNames(string test)
    {
        string method = WithoutLastArguments(test);
        return [method, Regex.Replace(method, @"\([^()]*\)", "")];
    }

    public override IEnumerable<Edit> EditsThatFail(Row row)
    {
        if (WithoutLastArguments(row.Test).Split('.', '+') is not [.., string type, string method])
        {
            return [];
        }

        string declaration = $@"\bclass\s+{Regex.Escape(type)}\b[\s\S]*?";
        string signature = $@"\b(void|Task|ValueTask)\s+{Regex.Escape(method)}\s*\([^{{;=]*\)\s*\{{";
        return Edit.After(checkout.Files("*.cs"), declaration + signature, Failure);
    }

    private static IEnumerable<Row> Rows(string report)
    {
        XDocument trx = XDocument.Load(report);
        ILookup<string, string> names = trx.All("UnitTest").ToLookup(test => test.Text("id"), FullName);
        return trx.All("UnitTestResult")
            .Select(result => new Row(names[result.Text("testId")].First(), VerdictOf(result.Text("outcome"))));
    }

    private static string FullName(XElement unitTest)
    {
        XElement method = unitTest.All("TestMethod").Single();
        string prefix = $"{method.Text("className")}.";
        string name = TrxIds.Unescaped(method.Text("name"));
        return name.StartsWith(prefix, StringComparison.Ordinal) ? name : prefix + name;
    }

    private static Verdict VerdictOf(string outcome) =>
        outcome switch
        {
            "Passed" => Verdict.Passed,
            "NotExecuted" or "Inconclusive" => Verdict.Skipped,
            _ => Verdict.Failed,
        };

    /// <summary>Takes off a method's arguments, and leaves those of an NUnit fixture.</summary>
    private static string WithoutLastArguments(string test) =>
        Regex.Match(test, @"^[^(]*(\([^()]*\)\.[^(]*)?").Value.TrimEnd();

    private bool Mentions(string[] files, string text) =>
        checkout.Files(files).Any(file => File.ReadAllText(file).Contains(text, StringComparison.OrdinalIgnoreCase));
}
