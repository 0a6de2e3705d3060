using System.Text;

namespace Winnow.Processes;

/// <summary>The last part of what was printed, so that a noisy test cannot use up memory. Safe for several threads.</summary>
internal sealed class OutputTail
{
    private const int MostCharacters = 32_000;

    private readonly StringBuilder _text = new();
    private bool _cut;

    public static string Of(params string?[] parts)
    {
        var tail = new OutputTail();
        tail.Append(string.Join('\n', parts.Where(part => !string.IsNullOrWhiteSpace(part))));
        return tail.ToString();
    }

    public void Append(ReadOnlySpan<char> text)
    {
        lock (_text)
        {
            if (_text.Append(text).Length > 2 * MostCharacters)
            {
                _text.Remove(0, _text.Length - MostCharacters);
                _cut = true;
            }
        }
    }

    public override string ToString()
    {
        lock (_text)
        {
            return (_cut ? "[earlier output left out]\n" : "") + _text.ToString().TrimEnd();
        }
    }
}
