using Winnow.Analog.Simulation;
using Winnow.Analog.Tones;

namespace Winnow.Analog;

/// <summary>A test for a circuit: the sweep, the regions found in it, and the tones chosen from those.</summary>
/// <param name="Sweep">The responses over the whole band.</param>
/// <param name="Regions">Where each fault is detected.</param>
/// <param name="Plan">The tones.</param>
/// <param name="Engine">The name of the engine that simulated it.</param>
/// <param name="Threshold">Volts by which a magnitude must differ from the nominal one to fail.</param>
internal sealed record CircuitTest(Response Sweep, Regions Regions, TonePlan Plan, string Engine, double Threshold);
