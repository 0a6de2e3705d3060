using System.Numerics;
using System.Runtime.CompilerServices;
using Winnow.Analog.Netlists;

namespace Winnow.Analog.Simulation;

/// <summary>
/// Simulates every sample and fault at a few frequencies, one in each SIMD lane. It factors the circuit once for each
/// sample, and gets every fault from that by the Sherman-Morrison formula, since a fault of one part changes the matrix
/// by rank one. If x is the fault-free solution, z the solution for a unit source at the fault's port u, and the fault
/// adds d·u·uᵀ to the matrix, then the faulty solution is x - z · d·uᵀx / (1 + d·uᵀz).
/// </summary>
internal sealed class BatchSimulation
{
    /// <summary>
    /// Where the formula's denominator is smaller than this, it has lost too many digits, and the faulty circuit is
    /// solved afresh.
    /// </summary>
    private const double LeastDenominator = 1e-7;

    private readonly LinearCircuit _circuit;
    private readonly Fault[] _faults;
    private readonly int[] _points;
    private readonly Response _response;

    /// <summary>The first of the frequencies, which all lie in one zone.</summary>
    private readonly double _hertz;
    private readonly Vector<double> _omega;
    private readonly AcSolver _solver;

    /// <summary>x in the formula.</summary>
    private readonly AcSolution _faultFree;

    /// <summary>z in the formula.</summary>
    private readonly AcSolution _unitResponse;

    /// <summary>For each fault, u in the formula.</summary>
    private readonly Port[] _ports;

    /// <summary>For each fault, whether it changes a mutual inductance too, which the formula does not cover.</summary>
    private readonly bool[] _changesCoupling;

    // As in a Response, by variant and then by measure.
    private readonly Vector<double>[] _magnitudes;
    private readonly Vector<double>[] _leastOff;
    private readonly Vector<double>[] _mostOff;

    /// <param name="circuit">The fault-free circuit.</param>
    /// <param name="faults">The faults.</param>
    /// <param name="points">Which of the response's frequencies to simulate.</param>
    /// <param name="response">Where the results go.</param>
    public BatchSimulation(LinearCircuit circuit, Fault[] faults, int[] points, Response response)
    {
        _circuit = circuit;
        _faults = faults;
        _points = points;
        _response = response;
        _hertz = response.Frequencies[points[0]];
        _omega = AngularFrequencies(response.Frequencies, points);
        _solver = new AcSolver(circuit, _hertz, _omega);
        _faultFree = new AcSolution(circuit);
        _unitResponse = new AcSolution(circuit);
        _ports = Array.ConvertAll(faults, PortOf);
        _changesCoupling = Array.ConvertAll(faults, ChangesCoupling);

        int cells = (faults.Length + 1) * circuit.MeasureCount;
        _magnitudes = new Vector<double>[cells];
        _leastOff = new Vector<double>[cells];
        _mostOff = new Vector<double>[cells];
    }

    public void Run(IReadOnlyList<double[]> samples)
    {
        for (int sample = 0; sample < samples.Count; sample++)
        {
            SimulateSample(samples[sample], isNominal: sample == 0);
        }

        CopyToResponse();
    }

    /// <summary>Lanes beyond the last point repeat it.</summary>
    private static Vector<double> AngularFrequencies(double[] frequencies, int[] points)
    {
        double[] omega = new double[Vector<double>.Count];
        for (int lane = 0; lane < omega.Length; lane++)
        {
            int point = points[Math.Min(lane, points.Length - 1)];
            omega[lane] = 2 * Math.PI * frequencies[point];
        }

        return new Vector<double>(omega);
    }

    /// <summary>The pair of unknowns between which a fault acts: the part's nodes, or an inductor's current.</summary>
    private Port PortOf(Fault fault)
    {
        bool changesBranch = _circuit.Elements[fault.Part].Kind == Kinds.Inductor && !fault.IsShort;
        return changesBranch ? _circuit.Equations.Branch(fault.Part) : _circuit.Equations.Terminals(fault.Part);
    }

    private bool ChangesCoupling(Fault fault)
    {
        if (!fault.IsDeviation)
        {
            return false;
        }

        string name = _circuit.Elements[fault.Part].Name;
        return _circuit.Elements.Exists(other =>
            other.Kind == Kinds.Coupling && other.References.Contains(name, StringComparer.OrdinalIgnoreCase)
        );
    }

    private void SimulateSample(double[] factors, bool isNominal)
    {
        _solver.Solve(factors, _faultFree);
        Record(Response.FaultFree, _faultFree, correction: default, isNominal);
        for (int fault = 0; fault < _faults.Length; fault++)
        {
            // The faults of one part follow each other, and mostly share a port.
            if (fault == 0 || _ports[fault] != _ports[fault - 1])
            {
                _solver.SolveForUnitSource(_ports[fault], _unitResponse);
            }

            SimulateFault(fault, factors, isNominal);
        }
    }

    private void SimulateFault(int index, double[] factors, bool isNominal)
    {
        Fault fault = _faults[index];
        Port port = _ports[index];
        int variant = Response.VariantOf(index);

        ComplexVector change = MatrixChange(fault, factors[fault.Part]);
        ComplexVector denominator = (change * _unitResponse.Across(port)) + 1;
        var leastSquared = new Vector<double>(LeastDenominator * LeastDenominator);
        if (_changesCoupling[index] || Vector.LessThanAny(denominator.SquaredMagnitude, leastSquared))
        {
            Record(variant, SolveAfresh(fault, factors), correction: default, isNominal);
            return;
        }

        ComplexVector correction = change * _faultFree.Across(port) * denominator.Inverse();
        Record(variant, _faultFree, correction, isNominal);
    }

    /// <summary>What a fault adds to the matrix at its port: d in the formula.</summary>
    /// <param name="fault">The fault.</param>
    /// <param name="factor">The sample's factor on the part's value.</param>
    private ComplexVector MatrixChange(Fault fault, double factor)
    {
        if (fault.IsShort)
        {
            return fault.ParallelSiemens;
        }

        Element part = _circuit.Elements[fault.Part];
        double value = part.Value * factor;
        if (part.Kind == Kinds.Inductor)
        {
            // The equation of an inductor's current holds its impedance with a minus sign.
            ComplexVector impedance = ComplexVector.Imaginary(_omega * value);
            return (impedance * (1 - fault.Factor)) - fault.SeriesOhms;
        }

        bool isResistor = part.Kind == Kinds.Resistor;
        ComplexVector admittance = isResistor ? 1 / value : ComplexVector.Imaginary(_omega * value);
        if (fault.IsOpen)
        {
            // With R in series, an admittance Y becomes Y / (1 + YR), which is less by Y²R / (1 + YR).
            ComplexVector divisor = (admittance * fault.SeriesOhms) + 1;
            return admittance * admittance * -fault.SeriesOhms * divisor.Inverse();
        }

        double admittanceFactor = isResistor ? 1 / fault.Factor : fault.Factor;
        return admittance * (admittanceFactor - 1);
    }

    private AcSolution SolveAfresh(Fault fault, double[] factors)
    {
        LinearCircuit faulty = _circuit.With(fault);
        var solution = new AcSolution(faulty);

        // The last factor is for the resistor that an open or a short adds.
        new AcSolver(faulty, _hertz, _omega).Solve([.. factors, 1], solution);
        return solution;
    }

    /// <summary>Takes in the magnitudes of a solution less a multiple, the correction, of the unit response.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Record(int variant, AcSolution solution, in ComplexVector correction, bool isNominal)
    {
        ComplexVector[] readings = solution.Readings;
        ComplexVector[] unitReadings = _unitResponse.Readings;
        for (int measure = 0; measure < readings.Length; measure++)
        {
            int cell = (variant * readings.Length) + measure;
            ComplexVector reading = readings[measure] - (correction * unitReadings[measure]);
            Vector<double> volts = Vector.SquareRoot(reading.SquaredMagnitude);
            if (isNominal)
            {
                _magnitudes[cell] = volts;
            }

            // The fault-free variant has the first cells.
            Vector<double> off = Vector.Abs(volts - _magnitudes[measure]);
            _leastOff[cell] = isNominal ? off : Vector.Min(_leastOff[cell], off);
            _mostOff[cell] = Vector.Max(_mostOff[cell], off);
        }
    }

    private void CopyToResponse()
    {
        for (int cell = 0; cell < _magnitudes.Length; cell++)
        {
            (int variant, int measure) = Math.DivRem(cell, _circuit.MeasureCount);
            for (int lane = 0; lane < _points.Length; lane++)
            {
                int point = _points[lane];
                _response.Magnitudes[variant, measure, point] = _magnitudes[cell][lane];
                _response.LeastOff[variant, measure, point] = _leastOff[cell][lane];
                _response.MostOff[variant, measure, point] = _mostOff[cell][lane];
            }
        }
    }
}
