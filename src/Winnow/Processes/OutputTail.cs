using System.Text;

namespace Winnow.Processes;

/// <summary>
/// The last part of what was printed, so that a noisy test cannot use up memory. Safe for several threads.
/// </summary>
internal sealed class OutputTail
{
    /// <summary>How many characters are kept when the text is cut.</summary>
    private const int KeptCharacters = 32_000;

    /// <summary>The text may grow to this length before it is cut, so that not every append has to move it.</summary>
    private const int MostCharacters = 2 * KeptCharacters;

    private readonly StringBuilder _text = new();
    private bool _cut;

    /// <summary>The end of these parts, each on lines of its own. Blank ones are left out.</summary>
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
            _text.Append(text);
            if (_text.Length > MostCharacters)
            {
                _text.Remove(0, _text.Length - KeptCharacters);
                _cut = true;
            }
        }
    }

    public override string ToString()
    {
        lock (_text)
        {
            string kept = _text.ToString().TrimEnd();
            return _cut ? $"[earlier output left out]\n{kept}" : kept;
        }
    }
}
