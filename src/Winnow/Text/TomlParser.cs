using Tomlyn;
using Tomlyn.Parsing;
using Tomlyn.Syntax;

namespace Winnow.Text;

/// <summary>Builds <see cref="TomlSection"/>s from Tomlyn's syntax tree, which knows the line of each key.</summary>
internal sealed class TomlParser(string path)
{
    public TomlSection Parse(string text)
    {
        DocumentSyntax document = ParseSyntax(text);
        var root = new TomlSection(new Place(path, 1));
        AddPairs(root, document.KeyValues);
        foreach (TableSyntaxBase table in document.Tables)
        {
            (TomlSection parent, string name) = FollowDots(root, table.Name!);
            Place place = PlaceOf(table);
            TomlSection section =
                table is TableArraySyntax ? parent.AppendTable(name, place) : parent.GetOrAddTable(name, place);
            AddPairs(section, table.Items);
        }

        return root;
    }

    private static string NameOf(BareKeyOrStringValueSyntax? key) =>
        key switch
        {
            BareKeySyntax bare => bare.Key?.Text ?? "",
            StringValueSyntax quoted => quoted.Value ?? "",
            _ => "",
        };

    private DocumentSyntax ParseSyntax(string text)
    {
        DocumentSyntax document;
        try
        {
            document = SyntaxParser.Parse(text.ReplaceLineEndings("\n"), path, validate: true);
        }
        catch (TomlException error)
        {
            throw Invalid(error.Line ?? 1, error.Message, "correct the line");
        }
        catch (ArgumentOutOfRangeException)
        {
            // Tomlyn throws this where the text ends inside an escape.
            throw Invalid(
                text.ReplaceLineEndings("\n").Count('\n') + 1,
                "the file ends inside a text",
                "close its quotes"
            );
        }

        if (document.Diagnostics.FirstOrDefault(message => message.Kind == DiagnosticMessageKind.Error) is { } first)
        {
            throw Invalid(
                first.Span.Start.Line + 1,
                first.Message,
                "correct the line; text needs quotes, and a backslash needs 'single' ones"
            );
        }

        return document;
    }

    private InputException Invalid(int line, string message, string remedy)
    {
        // Tomlyn's advice to change its own options is of no use to the user.
        string cause = message.Split(" Change Toml")[0];
        return new InputException(path, line, $"this is not valid TOML: {cause}", remedy);
    }

    /// <summary>Tomlyn's spans count lines from 0.</summary>
    private Place PlaceOf(SyntaxNode node) => new(path, node.Span.Start.Line + 1);

    private void AddPairs(TomlSection section, IEnumerable<KeyValueSyntax> pairs)
    {
        foreach (KeyValueSyntax pair in pairs)
        {
            (TomlSection parent, string name) = FollowDots(section, pair.Key!);
            parent.Add(name, ValueOf(pair.Value!), PlaceOf(pair.Key!));
        }
    }

    /// <summary>Follows a dotted key to the table that holds its last part.</summary>
    private (TomlSection Parent, string Name) FollowDots(TomlSection start, KeySyntax key)
    {
        TomlSection parent = start;
        string name = NameOf(key.Key);
        foreach (DottedKeyItemSyntax part in key.DotKeys)
        {
            parent = parent.GetOrAddTable(name, PlaceOf(key));
            name = NameOf(part.Key);
        }

        return (parent, name);
    }

    /// <summary>A date or time stays a syntax node, which no reader of a section accepts.</summary>
    private object ValueOf(ValueSyntax value) =>
        value switch
        {
            InlineTableSyntax table => SectionOf(table),
            StringValueSyntax text => text.Value ?? "",
            IntegerValueSyntax integer => integer.Value,
            FloatValueSyntax number => number.Value,
            BooleanValueSyntax flag => flag.Value,
            ArraySyntax array => array.Items.Select(item => ValueOf(item.Value!)).ToList(),
            _ => value,
        };

    private TomlSection SectionOf(InlineTableSyntax table)
    {
        var section = new TomlSection(PlaceOf(table));
        AddPairs(section, table.Items.Select(item => item.KeyValue!));
        return section;
    }
}
