namespace Winnow.Cli.Output;

/// <summary>A colour, named for what it means. The numbers are ANSI codes.</summary>
internal enum Tone
{
    Plain = 0,
    Strong = 1,
    Faint = 2,
    Bad = 31,
    Good = 32,
    Notice = 33,
}
