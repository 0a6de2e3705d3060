namespace Winnow.Text;

/// <summary>The characters that set off a number's decimals.</summary>
[Flags]
internal enum DecimalMarks
{
    None = 0,
    Point = 1,
    Comma = 2,
    Both = Point | Comma,
}
