using System.Text.RegularExpressions;
using Winnow.Text;

namespace Winnow.Runners.Dotnet.Arguments;

/// <summary>An argument that names an option, such as <c>-c</c>, <c>--arch=x64</c> or <c>/p:A=b</c>.</summary>
/// <param name="Word">The whole argument.</param>
/// <param name="Name">The option, with its dashes.</param>
/// <param name="Value">What follows a colon or an equals sign in the same argument.</param>
internal sealed partial record OptionWord(string Word, string Name, string? Value)
{
    /// <summary>Its name as MSBuild compares it, which takes any case after one dash, two dashes or a slash.</summary>
    public string Switch => Name.TrimStart('-', '/').ToLowerInvariant();

    /// <summary>Null for an argument that is no option.</summary>
    public static OptionWord? Of(string word)
    {
        Match match = Shape().Match(word);
        if (!match.Success)
        {
            return null;
        }

        Group value = match.Groups["value"];
        var option = new OptionWord(word, match.Groups["name"].Value, value.Success ? value.Value : null);

        // Anything else that begins with a slash is a path.
        return word.StartsWith('-') || BuildOptions.IsForMSBuild(option) ? option : null;
    }

    [GeneratedRegex(@"^(?<name>(--?|/)[A-Za-z?][\w-]*)([:=](?<value>.*))?$", RegexOptions.Singleline)]
    private static partial Regex Shape();
}

/// <summary>Goes through a command line of <c>dotnet</c>.</summary>
internal sealed class ArgumentReader(IEnumerable<string> words)
{
    private readonly Queue<string> _words = new(words);

    /// <summary>Null at the end.</summary>
    public string? Next() => _words.TryDequeue(out string? word) ? word : null;

    /// <summary>Takes the next arguments for as long as they meet a condition.</summary>
    public List<string> TakeWhile(Predicate<string> condition)
    {
        var taken = new List<string>();
        while (_words.TryPeek(out string? word) && condition(word))
        {
            taken.Add(_words.Dequeue());
        }

        return taken;
    }

    /// <summary>The value of the option that was just read, from its own argument or else from the next.</summary>
    public string ValueOf(OptionWord option)
    {
        string? value = option.Value ?? Next();
        if (value is null || (option.Value is null && value.StartsWith("--", StringComparison.Ordinal)))
        {
            throw new InputException($"{Wording.Quote(option.Name)} has no value", "put one after it");
        }

        return value;
    }
}
