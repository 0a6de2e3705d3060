namespace Winnow.Analog.Netlists;

/// <summary>A part or an instance that <c>m=0</c> takes out of the circuit.</summary>
/// <param name="Name">The name that it would have had in the flattened circuit.</param>
/// <param name="Model">The outermost device model that it lies inside, if any.</param>
internal sealed record SwitchedOffPart(string Name, string? Model);
