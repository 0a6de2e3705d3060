using System.Text;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.Emit;
using Winnow.Impact.Map;
using Winnow.Runners.Dotnet.Mapping.Checksums;

namespace Winnow.Tests.Runners.Dotnet;

public sealed class ChecksumTests : IDisposable
{
    private const string Source = """
        using System;
        using System.Collections.Generic;
        using System.Runtime.CompilerServices;
        using System.Threading.Tasks;
        [assembly: System.Reflection.AssemblyInformationalVersion("1.0+abc")]
        namespace Shop;
        public enum Size { Small = 1 }
        public class FactAttribute([CallerFilePath] string file = "", [CallerLineNumber] int line = 0) : Attribute;
        file class Hidden { public static int Get() => 7; }
        public class Cart<T>
        {
            /* members */
            public Func<int> Total(int tax)
            {
                return () => tax + 11;
            }
            public Func<int> Plain() => () => 12;
            public async Task<int> Later() { await Task.Yield(); return 13; }
            public IEnumerable<int> Each() { yield return Local(); static int Local() => 14; }
            public object Data() => new { Numbers = new[] { 1, 2, 3, 15 }, Other = Hidden.Get() };
            [Fact] public string Place() => Here();
            private static string Here([CallerFilePath] string file = "") => file;
        }
        #nullable enable
        public static class Routes { public static void Find(string query) { } }
        """;

    private const string Declarations = "Shop.(declarations)";

    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [Theory]
    [InlineData("+ 11", "+ 99", "Shop.Cart.Total")]
    [InlineData("=> 12", "=> 99", "Shop.Cart.Plain")]
    [InlineData("return 13", "return 99", "Shop.Cart.Later")]
    [InlineData("=> 14", "=> 99", "Shop.Cart.Each")]
    [InlineData("3, 15", "3, 99", "Shop.Cart.Data")]
    [InlineData("Other =", "Renamed =", "Shop.Cart.Data")]
    [InlineData("1.0+abc", "1.0+def")]
    [InlineData("string query", "string? query", Declarations, "Shop.Routes.(methods)", "Shop.Routes.Find")]
    [InlineData("Small = 1", "Small = 2", Declarations, "Shop.Size")]
    public void An_edit_changes_only_the_part_that_holds_it(string old, string now, params string[] changed) =>
        Assert.Equal(changed, Changed(Source.Replace(old, now)));

    [Theory]
    [InlineData("private async Task<Func<object>> New(int n) { await Task.Yield(); return () => new { n }; }")]
    [InlineData("[Fact] public Func<int> New() => () => 1;")]
    [InlineData("public void New() { }", "Shop.Cart.(methods)")]
    [InlineData("public bool ShouldSerializeTax() => false;", "Shop.Cart", "Shop.Cart.(methods)")]
    [InlineData("private int _count;", "Shop.Cart")]
    [InlineData("[Obsolete] private void New() { }", "Shop.Cart")]
    [InlineData("public override string ToString() => null;", "Shop.Cart", "Shop.Cart.(methods)")]
    public void A_new_member_changes_its_type_only_if_it_can_act_unasked(string member, params string[] changed) =>
        Assert.Equal([Declarations, .. changed], Changed(Source.Replace("/* members */", $"{member}\n\n")));

    [Fact]
    public void A_new_hook_for_all_tests_changes_the_assembly()
    {
        string hook = "static class Start { [ModuleInitializer] internal static void Run() { } }";
        Assert.Contains("Shop.(assembly)", Changed(Source + hook));
    }

    [Fact]
    public void A_method_has_its_lines_in_the_checkout_though_the_build_was_deterministic()
    {
        string file = _box.Write("src/Cart.cs", Source);
        CompiledPart[] parts = PartReader.Read(Compile(Source, "/_/src/Cart.cs")).Parts;
        Assert.Equal(new SourceLines(file, 14, 16), parts.Single(part => part.Part.Name.Name == "Total").Lines);
    }

    [Fact]
    public void A_damaged_assembly_is_read_or_refused_as_such()
    {
        string path = Compile(Source, "/a/Cart.cs");
        byte[] sound = File.ReadAllBytes(path);
        var random = new Random(1);
        for (int trial = 0; trial < 300; trial++)
        {
            byte[] damaged = [.. sound];
            damaged[random.Next(damaged.Length)] = (byte)random.Next();
            File.WriteAllBytes(path, damaged);
            Exception? error = Record.Exception(() => PartReader.Read(path));
            Assert.True(error is null or BadImageFormatException, $"{error}");
        }
    }

    /// <summary>The parts of the source that another version, at another path, lacks.</summary>
    private string[] Changed(string edited)
    {
        CompiledPart[] before = PartReader.Read(Compile(Source, "/one/Cart.cs")).Parts;
        CompiledPart[] after = PartReader.Read(Compile(edited, "/another/Cart.cs")).Parts;
        return
        [
            .. before.Select(part => part.Part).Except(after.Select(part => part.Part)).Select(part => $"{part.Name}"),
        ];
    }

    private string Compile(string source, string path)
    {
        SyntaxTree tree = CSharpSyntaxTree.ParseText(source, path: path, encoding: Encoding.UTF8);
        MetadataReference runtime = MetadataReference.CreateFromFile(typeof(object).Assembly.Location);
        var options = new CSharpCompilationOptions(OutputKind.DynamicallyLinkedLibrary);
        using FileStream file = File.Create(_box["Shop.dll"]);
        EmitResult result = CSharpCompilation
            .Create("Shop", [tree], [runtime], options)
            .Emit(file, options: new EmitOptions(debugInformationFormat: DebugInformationFormat.Embedded));
        Assert.True(result.Success, string.Join('\n', result.Diagnostics));
        return file.Name;
    }
}
