using System.Runtime.CompilerServices;

namespace Winnow.Analog.Simulation;

/// <summary>Room for one solution of a circuit's equations.</summary>
internal sealed class AcSolution(LinearCircuit circuit)
{
    /// <summary>The voltages and currents, and after them ground, which stays 0.</summary>
    public ComplexVector[] Unknowns { get; } = new ComplexVector[circuit.Equations.Size + 1];

    /// <summary>Each measure's complex value.</summary>
    public ComplexVector[] Readings { get; } = new ComplexVector[circuit.MeasureCount];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ComplexVector Across(Port port) => Unknowns[port.Plus] - Unknowns[port.Minus];
}
