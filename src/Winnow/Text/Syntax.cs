namespace Winnow.Text;

/// <summary>The ways in which a problem file can be written.</summary>
internal enum Syntax
{
    Table,
    Json,
    Prolog,
}
