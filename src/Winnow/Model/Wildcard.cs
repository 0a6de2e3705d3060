namespace Winnow.Model;

/// <summary>A pattern in which <c>*</c> matches any run of characters and all else stands for itself.</summary>
internal sealed class Wildcard(string pattern)
{
    private readonly string[] _pieces = pattern.Split('*');

    public bool Matches(ReadOnlySpan<char> text)
    {
        if (_pieces.Length == 1 || !text.StartsWith(_pieces[0]))
        {
            return text.SequenceEqual(pattern);
        }

        text = text[_pieces[0].Length..];
        for (int i = 1; i < _pieces.Length - 1; i++)
        {
            int at = text.IndexOf(_pieces[i]);
            if (at < 0)
            {
                return false;
            }

            text = text[(at + _pieces[i].Length)..];
        }

        return text.EndsWith(_pieces[^1]);
    }

    public override string ToString() => pattern;
}
