using System.Text.Json;
using Winnow.Model;

namespace Winnow.Runners.Dotnet;

/// <summary>A property of a case. A category is one with no value.</summary>
internal sealed record Trait(string Name, string Value);

/// <summary>One case of a test, such as a data row.</summary>
/// <param name="Name">Its fully qualified name, which the rows of a method share except in NUnit.</param>
/// <param name="DisplayName">The name under which its result will come.</param>
/// <param name="Handle">The host's own description, which selects exactly this case.</param>
internal sealed record TestCase(string Name, string? DisplayName, JsonElement Handle)
{
    /// <summary>Its test's id. That is its name, unless the name changes from one process to the next.</summary>
    public TestId Id { get; init; } = new(Name);

    /// <summary>The full name of its class, with the arguments of the instance.</summary>
    public string Fixture { get; init; } = "";

    /// <summary>The plain name of its class.</summary>
    public string Class { get; init; } = "";

    /// <summary>The name of its method. Null where a host gives only a name that the user made up.</summary>
    public string? Method { get; init; }

    public Trait[] Traits { get; init; } = [];

    /// <summary>True for a case that runs only when asked for by name, which winnow never does.</summary>
    public bool Explicit { get; init; }

    /// <summary>True where an attribute of its method or class seems to set its place among the others.</summary>
    public bool HasOrder { get; init; }

    /// <summary>The reasons to skip it that attributes give.</summary>
    public string[] SkipReasons { get; init; } = [];

    /// <summary>True where an attribute decides whether it runs at all, so that any skip is declared.</summary>
    public bool Conditional { get; init; }

    /// <summary>
    /// For an NUnit case whose arguments come from code, the methods that may have made it. Another process may give
    /// it another name. Empty for all other cases.
    /// </summary>
    public string[] Generators { get; init; } = [];

    public string Namespace => Class[..Math.Max(0, Class.LastIndexOf('.'))];

    public IEnumerable<string> Categories => Traits.Where(trait => trait.Value == "").Select(trait => trait.Name);

    public bool HasChangingName => Id.Text != Name;

    /// <summary>Whether a case whose name was not listed may be of this one's method.</summary>
    public bool IsSiblingOf(TestCase reported)
    {
        bool inClass =
            reported.Name.StartsWith(Class, StringComparison.Ordinal)
            && reported.Name[Class.Length..] is ['.' or '(' or '<', ..];
        if (!inClass)
        {
            return false;
        }

        if (reported.Method is not null)
        {
            return reported.Method == Method;
        }

        // A name that does not begin with its method's is one that the user made up.
        return NamesMethod(this) ? NamesMethod(reported) : Generators.Length > 0;

        bool NamesMethod(TestCase test) => test.DisplayName?.Split('(', '<')[0] == Method;
    }
}
