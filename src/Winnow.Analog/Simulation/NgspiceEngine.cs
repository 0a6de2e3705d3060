using Winnow.Analog.Netlists;
using Winnow.Model;
using Winnow.Processes;

namespace Winnow.Analog.Simulation;

/// <summary>ngspice as the engine, with a process for the fault-free circuit and one for each fault.</summary>
internal sealed class NgspiceEngine(Circuit circuit, Measure[] measures, string path) : IEngine
{
    public const string EngineName = "ngspice";

    /// <summary>How many lines of ngspice's output an error quotes, from its first complaint on.</summary>
    private const int LinesQuoted = 4;

    private readonly string[] _probedNodes =
    [
        .. measures.SelectMany(measure => measure.Terms).Select(term => term.Node).Distinct(),
    ];

    public static bool Installed => Launch.Which("ngspice", ".") is not null;

    public string Name => EngineName;

    public int Bisections => 4;

    public Response Simulate(double[] frequencies, Fault[] faults, IReadOnlyList<double[]> samples)
    {
        using var scratch = new Scratch();
        var response = new Response(frequencies, faults.Length + 1, measures.Length);
        SimulateAllAsync(new Job(faults, samples, scratch.Folder, response)).GetAwaiter().GetResult();
        return response;
    }

    /// <summary>Runs a deck in batch mode and without the user's start-up file, and gives what ngspice said.</summary>
    private static async Task<string> RunAsync(string deckFile, string folder, CancellationToken cancel)
    {
        var launch = new Launch(["ngspice", "-n", "-b", deckFile], folder)
        {
            // The processes run side by side, so each keeps to one thread.
            Environment = new Dictionary<string, string> { ["OMP_NUM_THREADS"] = "1" },
        };
        await using ChildProcess child = ChildProcess.Start(launch);
        await child.WaitAsync(cancel);
        return child.Output.ToString();
    }

    private static string FirstComplaint(string output)
    {
        string[] lines = output.Split('\n', StringSplitOptions.TrimEntries);
        return string.Join(' ', lines.SkipWhile(line => !IsComplaint(line)).Take(LinesQuoted));
    }

    private static bool IsComplaint(string line) =>
        line.Contains("error", StringComparison.OrdinalIgnoreCase)
        || line.Contains("warning", StringComparison.OrdinalIgnoreCase);

    private async Task SimulateAllAsync(Job job)
    {
        // The fault-free circuit comes first, as the others are measured against it.
        await SimulateAsync(job, Response.FaultFree, CancellationToken.None);
        await Parallel.ForAsync(0, job.Faults.Length, (fault, cancel) =>
            SimulateAsync(job, Response.VariantOf(fault), cancel)
        );
    }

    private async ValueTask SimulateAsync(Job job, int variant, CancellationToken cancel)
    {
        Fault? fault = variant == Response.FaultFree ? null : job.Faults[Response.FaultOf(variant)];
        List<Element> elements = fault is null ? circuit.Elements : fault.InjectInto(circuit.Elements);
        string deckFile = $"{variant}.cir";
        string resultsFile = $"{variant}.txt";

        var deck = new NgspiceDeck(circuit, elements, _probedNodes, resultsFile);
        List<string> lines = deck.Lines(job.Response.Frequencies, job.Samples);
        await File.WriteAllLinesAsync(Path.Join(job.Folder, deckFile), lines, cancel);
        string output = await RunAsync(deckFile, job.Folder, cancel);

        var results = new NgspiceResults(measures, _probedNodes);
        if (!results.TryRead(Path.Join(job.Folder, resultsFile), variant, job.Samples.Count, job.Response))
        {
            throw Failure(fault, output);
        }
    }

    private Exception Failure(Fault? fault, string output)
    {
        if (fault is not null)
        {
            return new RunnerException($"ngspice cannot simulate {fault.Name}; leave it out with --faults", output);
        }

        string cause = $"ngspice cannot simulate the circuit: {FirstComplaint(output)}";
        return new InputException(path, cause, "correct the netlist");
    }

    /// <summary>What to simulate, the folder for the files, and where the results go.</summary>
    private sealed record Job(Fault[] Faults, IReadOnlyList<double[]> Samples, string Folder, Response Response);
}
