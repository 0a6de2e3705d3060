namespace Winnow.Cli.Output;

/// <summary>A piece of a line.</summary>
internal readonly record struct Piece(string Text, Tone Tone)
{
    public static implicit operator Piece(string text) => new(text, Tone.Plain);

    public static implicit operator Piece((string Text, Tone Tone) piece) => new(piece.Text, piece.Tone);
}
