namespace Winnow.Metamorphic;

/// <summary>A relation and one of its parameters, by their places.</summary>
internal readonly record struct Setting(int Relation, int Parameter);
