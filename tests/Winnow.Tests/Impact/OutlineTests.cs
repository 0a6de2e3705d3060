using CsCheck;
using Winnow.Impact.Changes;
using Winnow.Impact.Map;
using Winnow.Impact.Source;

namespace Winnow.Tests.Impact;

public sealed class OutlineTests
{
    private const string Python = """"
        import os, sys as system
        from a.b import (c,
            d as e)
        __all__ = ["f"]
        A = B = 1
        C, D = 2, "# no comment"
        TABLE: dict = {
            "key": lambda x=1: x,
        }
        TABLE["more"] = 3
        os.environ["X"] = "1"
        if A: E = 1
        @wrap(
            A)
        async def f(x=A):
            """Says \""" why."""
            def g(): return \
                x
            return g
        class K(Base):
            size = 2
            @property
            def m(self): return 'it\'s'
        """";

    private const string CSharp = """
        using System;
        namespace Shop {
            public record Line(int Count) { }
            public class Cart<T> : Base where T : class {
                const string Brace = @"\" + "}" + '{';
                // A comment {
                [Theory, Row(new[] { 1 })]
                /* } */
                public (int, int) Total<U>(int n) { return (n, n); }
                public int Fee() => 5;
                public int Count { get; } = Make();
            }
        }
        """;

    [Theory]
    [InlineData("a.py", Python, "os|system|c|e|f|A B|C D|TABLE|TABLE|||f|f|f|f.g|K|K.size|K.m|K.m")]
    [InlineData("a.cs", CSharp, "|Shop|Shop|Shop.Line|Shop.Line|Shop.Cart|Shop.Cart|Shop.Cart.Total|Shop.Cart.Fee")]
    [InlineData("a.go", "package a\nvar n = f()\nfunc (c *Cart) Total(v interface{}) int { return 1 }", "|Cart.Total")]
    [InlineData("a.ts", "const n = f()\nexport const add = async (a) => { return `}` }\nfunction b() {}", "|add|b")]
    public void A_file_is_cut_into_its_parts(string path, string text, string names) =>
        Assert.Equal(names, string.Join('|', Outline.Of(path, text)!.Parts.Select(part => part.Name)));

    [Theory]
    [InlineData("a.py", Python)]
    [InlineData("a.cs", CSharp)]
    public void Any_other_letter_in_the_code_is_an_edit_and_none_in_a_comment(string path, string text)
    {
        Outline before = Outline.Of(path, text)!;
        foreach (int index in Enumerable.Range(0, text.Length).Where(index => char.IsLetterOrDigit(text[index])))
        {
            Outline? after = Outline.Of(path, text.Remove(index, 1).Insert(index, "q"));

            bool isEdit = after is null || Edit.Between(before.Parts, after.Parts).Count > 0;
            Assert.True(isEdit == (before.Shape[index] != ' '), text[..(index + 1)]);
        }
    }

    [Theory]
    [InlineData("a.py", Python)]
    [InlineData("a.cs", CSharp)]
    [InlineData("a.robot", "*** Test Cases ***\nOne\n    Log    1\n")]
    public void A_damaged_source_has_no_outline_or_one_that_lies_within_it(string path, string text) =>
        Laws.Mutations(text)
            .Holds(damaged =>
                Assert.All(Outline.Of(path, damaged)?.Definitions ?? [], part =>
                    Assert.InRange(part.End, part.Start, damaged.Length)
                )
            );

    [Fact]
    public void A_set_of_parts_gives_back_its_numbers() =>
        Gen.Int[0, 3_000_000]
            .Array.Holds(parts =>
                Assert.Equal(parts.Distinct().Order(), new PartSet(PartSet.Pack([.. parts, .. parts])).ToList())
            );
}
