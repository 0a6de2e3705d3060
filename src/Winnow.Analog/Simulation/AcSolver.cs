using System.Numerics;

namespace Winnow.Analog.Simulation;

/// <summary>Solves a circuit at one vector of frequencies, for sample after sample, in buffers of its own.</summary>
internal sealed class AcSolver
{
    private readonly LinearCircuit _circuit;
    private readonly Elimination _elimination;
    private readonly Vector<double> _omega;
    private readonly ComplexVector[] _matrix;
    private readonly ComplexVector[] _rightSide;

    /// <param name="circuit">The circuit.</param>
    /// <param name="hertz">A frequency in the same zone as those to solve at.</param>
    /// <param name="omega">The angular frequencies to solve at.</param>
    public AcSolver(LinearCircuit circuit, double hertz, Vector<double> omega)
    {
        _circuit = circuit;
        _elimination = circuit.EliminationAt(hertz);
        _omega = omega;
        _matrix = new ComplexVector[_elimination.Slots];
        _rightSide = new ComplexVector[circuit.Equations.Drive.Length];
    }

    /// <summary>Fills and factors the matrix for one sample, and solves for the circuit's sources.</summary>
    public void Solve(double[] sample, AcSolution solution)
    {
        _circuit.Equations.Fill(_matrix, _omega, sample);
        _elimination.Factor(_matrix);
        Complex[] drive = _circuit.Equations.Drive;
        for (int row = 0; row < drive.Length; row++)
        {
            _rightSide[row] = drive[row];
        }

        Substitute(solution);
    }

    /// <summary>Solves the matrix that was last factored for a unit source at a port, and no other.</summary>
    public void SolveForUnitSource(Port port, AcSolution solution)
    {
        Array.Clear(_rightSide);
        _rightSide[port.Plus] += 1;
        _rightSide[port.Minus] -= 1;
        Substitute(solution);
    }

    private void Substitute(AcSolution solution)
    {
        _elimination.Solve(_matrix, _rightSide, solution.Unknowns);
        _circuit.Read(solution.Unknowns, solution.Readings);
    }
}
