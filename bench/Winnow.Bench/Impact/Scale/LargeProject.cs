using System.Text;
using Winnow.Impact.Map;
using Winnow.Model;

namespace Winnow.Bench.Impact.Scale;

/// <summary>
/// A generated Python project, with a file of tests for each module. A test enters some of its module's functions, some
/// of a few other modules', and some of a core that all tests share. Functions and tests are numbered from 0 in all.
/// </summary>
internal sealed class LargeProject(Workbench bench)
{
    public const int Functions = Modules * FunctionsInModule;
    public const int Tests = Modules * TestsInModule;

    private const int Seed = 1;
    private const int Modules = 5_000;
    private const int ModulesInPackage = 50;
    private const int FunctionsInModule = 40;
    private const int TestsInModule = 20;

    private const int CoreModules = 5;
    private const int NeighbourModules = 12;

    /// <summary>The chance that a test enters a function of a module that it uses.</summary>
    private const double EnterChance = 0.4;

    // Of the files as they are written below.
    private const int LinesBeforeFunctions = 3;
    private const int LinesInFunction = 8;
    private const int LinesBeforeTests = 1;
    private const int LinesInTest = 5;

    /// <summary>Every so many functions of a module, one reads its constant.</summary>
    private const int FunctionsForEachReader = 10;

    private static readonly string[] Verbs = "load save parse merge check price ship round split send".Split(' ');

    private static readonly string[] Nouns =
    [
        .. "cart order invoice tax stock route batch ledger quote refund parcel coupon".Split(' '),
        .. "account address balance carrier channel contract currency deposit discount rebate tariff".Split(' '),
    ];

    public string[] TestIds { get; } =
    [.. Enumerable.Range(0, Tests).Select(test => $"{TestFile(test / TestsInModule)}::{TestName(test)}")];

    /// <summary>The mean over the tests, once they are mapped.</summary>
    public double FunctionsForEachTest { get; private set; }

    public void Write()
    {
        for (int module = 0; module < Modules; module++)
        {
            bench.Write(SourceFile(module), Source(module));
            bench.Write(TestFile(module), TestSource(module));
        }
    }

    /// <summary>The map that a mapped run would make.</summary>
    public ImpactMap Map()
    {
        var recorder = new MapRecorder(bench.Root, DateTimeOffset.UtcNow);
        recorder.AddLanguages(".py");
        int[][] parts = [.. Enumerable.Range(0, Modules).Select(module => PartsOf(module, recorder))];

        var random = new Random(Seed);
        long entered = 0;
        for (int module = 0; module < Modules; module++)
        {
            int[] neighbours = [.. Enumerable.Range(0, NeighbourModules).Select(_ => random.Next(Modules))];
            int[] used = [module, .. neighbours, .. Enumerable.Range(0, CoreModules)];
            int[] reachable = [.. used.Distinct().SelectMany(each => parts[each])];
            recorder.Loaded(TestFile(module));
            foreach ((int place, int test) in Enumerable.Range(module * TestsInModule, TestsInModule).Index())
            {
                int[] itself = recorder.Line(TestFile(module), LinesBeforeTests + ((place + 1) * LinesInTest));
                int called = parts[module][Called(test) % FunctionsInModule];
                int[] own = [.. itself, called, .. reachable.Where(_ => random.NextDouble() < EnterChance)];
                recorder.Add(new TestId(TestIds[test]), own, []);
                entered += own.Length;
            }
        }

        FunctionsForEachTest = (double)entered / Tests;
        return recorder.Finish();
    }

    /// <summary>Changes the function that a test calls.</summary>
    public void ChangeFunctionOf(int test)
    {
        string heading = $"def {FunctionName(Called(test))}(items, rate):\n    total = ";
        Replace(SourceFile(test / TestsInModule), $"{heading}0", $"{heading}1");
    }

    /// <summary>Changes the constant of a test's module.</summary>
    public void ChangeConstantOf(int test)
    {
        int module = test / TestsInModule;
        Replace(SourceFile(module), $"{Constant(module)} = ", $"{Constant(module)} = 1 + ");
    }

    private static int Called(int test) => test * (FunctionsInModule / TestsInModule);

    private static string Noun(int number) => Nouns[number % Nouns.Length];

    private static string Package(int module) => $"area{module / ModulesInPackage}";

    private static string ModuleName(int module) => $"{Noun(module)}{module}";

    private static string Constant(int module) => $"{ModuleName(module).ToUpperInvariant()}_LIMIT";

    private static string SourceFile(int module) => $"shop/{Package(module)}/{ModuleName(module)}.py";

    private static string TestFile(int module) => $"tests/{Package(module)}/test_{ModuleName(module)}.py";

    private static string FunctionName(int function) =>
        $"{Verbs[function % Verbs.Length]}_{Noun(function)}_by_{Noun(function / Nouns.Length)}";

    private static string TestName(int test) => $"test_{FunctionName(Called(test))}_adds_up";

    private static string Source(int module)
    {
        var text = new StringBuilder($"import math\n\n{Constant(module)} = 100\n");
        foreach (int function in Enumerable.Range(module * FunctionsInModule, FunctionsInModule))
        {
            string limit = function % FunctionsForEachReader == 0 ? Constant(module) : "math.inf";
            string definition = $"""


                def {FunctionName(function)}(items, rate):
                    total = 0
                    for item in items:
                        if item.{Noun(function)} > 0:
                            total += item.{Noun(function)} * rate
                    return min(total, {limit})

                """;
            text.Append(definition.ReplaceLineEndings("\n"));
        }

        return text.ToString();
    }

    private static string TestSource(int module)
    {
        var text = new StringBuilder($"from shop.{Package(module)} import {ModuleName(module)}\n");
        foreach (int test in Enumerable.Range(module * TestsInModule, TestsInModule))
        {
            string definition = $"""


                def {TestName(test)}(items):
                    total = {ModuleName(module)}.{FunctionName(Called(test))}(items, rate=2)
                    assert total == {test}

                """;
            text.Append(definition.ReplaceLineEndings("\n"));
        }

        return text.ToString();
    }

    /// <summary>The part of each of a module's functions.</summary>
    private static int[] PartsOf(int module, MapRecorder recorder)
    {
        string file = SourceFile(module);
        recorder.Loaded(file);
        IEnumerable<int> lastLines = Enumerable
            .Range(1, FunctionsInModule)
            .Select(count => LinesBeforeFunctions + (count * LinesInFunction));
        return [.. lastLines.Select(line => recorder.Line(file, line).Single())];
    }

    private void Replace(string file, string old, string text) =>
        bench.Write(file, File.ReadAllText(bench[file]).Replace(old, text, StringComparison.Ordinal));
}
