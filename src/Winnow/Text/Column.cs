namespace Winnow.Text;

/// <summary>A column to look for, under its own name or a synonym; earlier names are preferred.</summary>
internal sealed record Column(bool Required, params string[] Names);
