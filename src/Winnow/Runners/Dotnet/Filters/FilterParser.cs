using System.Text.RegularExpressions;

namespace Winnow.Runners.Dotnet.Filters;

/// <summary>
/// Parses conditions joined by and, or and brackets, which all the filter languages have. Some hosts list the tests
/// that their filter excludes, and run them when they are selected, so winnow must apply such filters itself.
/// </summary>
/// <typeparam name="T">What the filter judges.</typeparam>
/// <param name="text">The filter.</param>
/// <param name="token">Matches each token.</param>
internal abstract class FilterParser<T>(string text, Regex token)
{
    private readonly Queue<string> _tokens = new(
        token.Matches(text).Select(match => match.Value.Trim()).Where(word => word != "")
    );

    protected virtual string[] And => ["&"];

    protected virtual string[] Or => ["|"];

    protected virtual string[] Not => [];

    protected bool AtEnd => _tokens.Count == 0;

    /// <exception cref="FormatException">The filter is malformed.</exception>
    public Predicate<T> Parse()
    {
        Predicate<T> whole = ParseAll();
        return AtEnd ? whole : throw new FormatException($"'{Next()}' is unexpected");
    }

    protected virtual Predicate<T> ParseAll() => ParseAlternatives(ParseCondition);

    protected abstract Predicate<T> ParseCondition();

    protected Predicate<T> ParseAlternatives(Func<Predicate<T>> condition)
    {
        List<Predicate<T>> alternatives = ParseList(Or, () => ParseConjunction(condition));
        return item => alternatives.Exists(alternative => alternative(item));
    }

    protected string Next() => _tokens.TryDequeue(out string? next) ? next : throw new FormatException("it ends early");

    /// <summary>Takes the next token if it is one of these.</summary>
    protected string? Take(params string[] wanted) =>
        _tokens.TryPeek(out string? next) && wanted.Contains(next) ? _tokens.Dequeue() : null;

    protected string Expect(params string[] wanted) =>
        Take(wanted) ?? throw new FormatException($"'{wanted[0]}' is missing");

    private Predicate<T> ParseConjunction(Func<Predicate<T>> condition)
    {
        List<Predicate<T>> parts = ParseList(And, () => ParseFactor(condition));
        return item => parts.TrueForAll(part => part(item));
    }

    private List<Predicate<T>> ParseList(string[] separators, Func<Predicate<T>> part)
    {
        List<Predicate<T>> parts = [part()];
        while (Take(separators) is not null)
        {
            parts.Add(part());
        }

        return parts;
    }

    private Predicate<T> ParseFactor(Func<Predicate<T>> condition)
    {
        if (Take(Not) is not null)
        {
            Predicate<T> negated = ParseFactor(condition);
            return item => !negated(item);
        }

        if (Take("(") is null)
        {
            return condition();
        }

        Predicate<T> inner = ParseAlternatives(condition);
        Expect(")");
        return inner;
    }
}
