using System.Text;

namespace Winnow.Runners.Shared;

/// <summary>Splits a command at white space as a shell would, and expands nothing.</summary>
internal static class ShellWords
{
    public static List<string> Split(string command)
    {
        List<string> words = [];
        StringBuilder? word = null;
        char? quote = null;
        bool inComment = false;
        foreach (char character in $"{command}\n")
        {
            inComment = character != '\n' && (inComment || (character == '#' && word is null));
            if (inComment)
            {
                continue;
            }

            if (quote is null && char.IsWhiteSpace(character))
            {
                words.AddRange(word is null ? [] : [word.ToString()]);
                word = null;
                continue;
            }

            word ??= new StringBuilder();
            if (character == quote)
            {
                quote = null;
            }
            else if (quote is null && character is '"' or '\'')
            {
                quote = character;
            }
            else
            {
                word.Append(character);
            }
        }

        return words;
    }
}
