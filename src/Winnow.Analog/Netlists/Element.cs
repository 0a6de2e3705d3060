using System.Numerics;
using Winnow.Text;

namespace Winnow.Analog.Netlists;

/// <summary>A linear part of the flattened circuit.</summary>
/// <param name="Kind">Its SPICE letter, one of the <see cref="Kinds"/>.</param>
/// <param name="Name">Its name, behind those of the instances it is in, as in <c>X1.R2</c>.</param>
/// <param name="Nodes">Its nodes, in lower case; ground is 0.</param>
/// <param name="Value">Ohms, farads, henries, a gain or a coupling.</param>
/// <param name="Place">Where it was written.</param>
internal sealed record Element(char Kind, string Name, string[] Nodes, double Value, Place Place)
{
    /// <summary>The source whose current controls it, or the inductors that it couples.</summary>
    public string[] References { get; init; } = [];

    /// <summary>A source's AC amplitude and phase.</summary>
    public Complex Drive { get; init; }

    /// <summary>Whether it belongs to a device's model, or is a parasitic of another part.</summary>
    public bool InModel { get; init; }

    /// <summary>For a source: all that follows its nodes, for an engine that needs the bias too.</summary>
    public string Tail { get; init; } = "";

    /// <summary>Whether a pattern may select it. Only a pattern with a dot reaches into a model.</summary>
    public bool IsInReachOf(string pattern) => !InModel || pattern.Contains('.');
}
