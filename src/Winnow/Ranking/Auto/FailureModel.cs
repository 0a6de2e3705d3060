using System.Numerics;
using System.Runtime.InteropServices;
using Winnow.Model;

namespace Winnow.Ranking.Auto;

/// <summary>
/// The default ranker's knowledge. It keeps a few running sums for each test, and learns online how much each kind of
/// evidence says about which tests fail in this project. It starts from weights that suit projects in general.
/// </summary>
internal sealed class FailureModel(Tuning tuning)
{
    private const double DurationSmoothing = 0.2;
    private const double RecentRetention = 0.9;
    private const double LongRetention = 0.99;

    /// <summary>A cycle without failures says this much of what one with failures does.</summary>
    private const double CleanCycleWeight = 0.14;

    /// <summary>A test that has been gone for more cycles than this is not taken for a new one's old self.</summary>
    private const int RenameWindow = 30;

    private readonly Dictionary<string, int> _slots = [];
    private readonly List<TestMemory> _memories = [];
    private readonly Logistic _weights = new(
        tuning.Prior,
        [.. tuning.Prior.Select((_, j) => j >= (int)Feature.Duration ? 2 * tuning.Precision : tuning.Precision)],
        retention: 0.995
    );
    private readonly Calibration _calibration = new();
    private readonly ChangeLinks _links = new();
    private int _failingCycles;
    private int _unlistedCycles;

    /// <summary>The log of the share of tests that fail in a typical failing cycle.</summary>
    private double _severity = Math.Log(0.05);

    public int Cycles { get; private set; }

    public double[] Weights => _weights.Weights;

    public double Chance(Assessment tests, int test) => _calibration.Chance(tests.Scores[test]);

    public Assessment Assess(string[] keys, IReadOnlyList<string> changes)
    {
        int[] slots = Array.ConvertAll(keys, key => _slots.GetValueOrDefault(key, -1));
        Dictionary<string, string> renames = FindRenames(keys, slots);
        var memories = new TestMemory[keys.Length];
        var timed = new List<double>(keys.Length);
        for (int i = 0; i < keys.Length; i++)
        {
            memories[i] =
                slots[i] >= 0 ? _memories[slots[i]]
                : renames.TryGetValue(keys[i], out string? old) ? _memories[_slots[old]]
                : default;
            if (memories[i].Timed > 0)
            {
                timed.Add(memories[i].Duration);
            }
        }

        // Sorted, so that the sum does not depend on the order of the list.
        timed.Sort();
        double typical = timed.Count > 0 ? timed[timed.Count / 2] : 1;
        var tests = new Assessment
        {
            Cycle = Cycles + 1,
            Keys = keys,
            Changes = changes,
            Slots = slots,
            Memories = memories,
            RenamedFrom = renames,
            Durations = Array.ConvertAll(memories, memory => memory.Timed != 0 ? memory.Duration : typical),
            MeanDuration = timed.Count > 0 ? Math.Max(timed.Average(), 1e-9) : 1,
            PassedOver = Array.ConvertAll(memories, memory =>
                memory.IsNew ? 0 : memory.PassedOver + _unlistedCycles - memory.UnlistedBefore
            ),
            Evidence = new float[keys.Length * Features.Count],
            Scores = new double[keys.Length],
            Suspects = [],
        };
        WeighChanges(tests);
        for (int i = 0; i < keys.Length; i++)
        {
            Span<float> x = tests.Evidence.AsSpan(i * Features.Count, Features.Count);
            Features.Fill(
                x,
                memories[i],
                tests.Cycle - memories[i].LastCycle,
                tests.PassedOver[i],
                tests.Durations[i] / tests.MeanDuration
            );
            x[(int)Feature.New] = slots[i] < 0 ? 1 : 0;
            tests.Scores[i] = Logistic.Score(x, Weights);
        }

        return tests;
    }

    /// <summary>What running each test is worth for each second that it takes.</summary>
    public double[] Priorities(Assessment tests)
    {
        // What matters is the chance of failing given that something fails, which saturates where many tests do.
        double failures = Math.Min(Math.Max(1, Math.Exp(_severity) * tests.Count), 0.8 * tests.Count);
        double intercept = tests.Count == 0 ? 0 : Logistic.Intercept(tests.Scores, failures);
        double[] priorities = new double[tests.Count];
        for (int i = 0; i < priorities.Length; i++)
        {
            double cost = tuning.CostExponent * Math.Log((tests.Durations[i] / tests.MeanDuration) + tuning.CostFloor);
            priorities[i] =
                Logistic.Chance(tests.Scores[i] + intercept)
                * Math.Exp((tuning.Curiosity * Math.Min(tests.PassedOver[i], tuning.Patience)) - cost);
        }

        return priorities;
    }

    /// <summary>Takes in a cycle's results.</summary>
    /// <param name="tests">The assessment made just before.</param>
    /// <param name="results">The results, of any of its tests.</param>
    /// <param name="listed">Whether the assessment held the whole suite. If not, all other tests count as passed over.</param>
    public void Learn(Assessment tests, IReadOnlyList<Observation> results, bool listed)
    {
        Observation[] ran = [.. results.Where(result => result.Verdict != Verdict.Skipped)];
        double failures = ran.Sum(result => result.Failure);
        if (ran.Length > 0)
        {
            _calibration.Learn(tests.Scores, ran);
        }

        if (failures > 0)
        {
            _weights.Update(weights =>
            {
                var evidence = new Evidence(Features.Count);
                evidence.AddCycle(tests.Evidence, ran, weights);
                return evidence;
            });
            WeighCompany(tests, ran, failures / ran.Length);
            _failingCycles++;
            _severity +=
                tests.Count >= 6
                    ? Math.Max(0.1, 1.0 / _failingCycles) * (Math.Log(failures / tests.Count) - _severity)
                    : 0;
        }

        (Cycles, _unlistedCycles) = (Cycles + 1, _unlistedCycles + (listed ? 0 : 1));
        foreach (int slot in tests.Slots.Where(slot => listed && slot >= 0))
        {
            CollectionsMarshal.AsSpan(_memories)[slot].PassedOver++;
        }

        Remember(tests, results, failures, ran.Length);
    }

    public void Save(BinaryWriter writer)
    {
        writer.WriteArray<double>([Cycles, _failingCycles, _unlistedCycles, _severity]);
        writer.WriteArray<TestMemory>(CollectionsMarshal.AsSpan(_memories));
        foreach (string key in _slots.Keys)
        {
            writer.Write(key);
        }

        _weights.Save(writer);
        _calibration.Save(writer);
        _links.Save(writer);
    }

    public void Load(BinaryReader reader)
    {
        double[] head = reader.ReadArray<double>();
        (Cycles, _failingCycles, _unlistedCycles, _severity) = ((int)head[0], (int)head[1], (int)head[2], head[3]);
        _memories.AddRange(reader.ReadArray<TestMemory>());
        _slots.EnsureCapacity(_memories.Count);
        while (_slots.Count < _memories.Count)
        {
            _slots.Add(reader.ReadString(), _slots.Count);
        }

        _weights.Load(reader);
        _calibration.Load(reader);
        _links.Load(reader);
    }

    private Dictionary<string, string> FindRenames(string[] keys, int[] slots)
    {
        if (_slots.Count == 0 || !slots.Contains(-1))
        {
            return [];
        }

        bool[] present = new bool[_memories.Count];
        Array.ForEach(Array.FindAll(slots, slot => slot >= 0), slot => present[slot] = true);
        List<string> gone =
        [
            .. _slots
                .Where(entry => !present[entry.Value] && Cycles - _memories[entry.Value].LastCycle < RenameWindow)
                .Select(entry => entry.Key),
        ];
        return gone.Count == 0 ? [] : Renames.Match([.. keys.Where((_, i) => slots[i] < 0)], gone);
    }

    private void WeighChanges(Assessment tests)
    {
        if (tests.Changes.Count == 0)
        {
            return;
        }

        Dictionary<int, (string File, float Strength)> linked = _links.For(tests.Changes);
        (string? File, float Strength)[] alike = NameLikeness.For(tests.Keys, tests.Changes);
        for (int i = 0; i < tests.Count; i++)
        {
            Set(i, Feature.ChangeLink, linked.GetValueOrDefault(tests.Slots[i]));
            Set(i, Feature.ChangeName, alike[i]);
        }

        void Set(int test, Feature feature, (string? File, float Strength) cause)
        {
            if (cause.File is not null)
            {
                (tests.Evidence[(test * Features.Count) + (int)feature], tests.Suspects[(test, feature)]) = (
                    cause.Strength,
                    cause.File
                );
            }
        }
    }

    /// <summary>
    /// Tests that failed together tend to again. For each recent failing cycle, this sees how the tests that failed in it
    /// did now, and passes that on to those of them that did not run.
    /// </summary>
    private void WeighCompany(Assessment tests, Observation[] ran, double rate)
    {
        Span<double> excess = stackalloc double[64];
        Span<int> members = stackalloc int[64];
        foreach (Observation result in ran)
        {
            for (ulong bits = tests.Memories[result.Test].SignatureNow(_failingCycles); bits != 0; bits &= bits - 1)
            {
                excess[BitOperations.TrailingZeroCount(bits)] += result.Failure - rate;
                members[BitOperations.TrailingZeroCount(bits)]++;
            }
        }

        foreach (ref TestMemory memory in CollectionsMarshal.AsSpan(_memories))
        {
            (double sum, ulong signature) = (0, memory.SignatureNow(_failingCycles));
            for (ulong bits = signature; bits != 0; bits &= bits - 1)
            {
                sum +=
                    excess[BitOperations.TrailingZeroCount(bits)]
                    / (members[BitOperations.TrailingZeroCount(bits)] + 1);
            }

            memory.Company = (float)((0.7 * memory.Company) + (sum / (BitOperations.PopCount(signature) + 1)));
        }
    }

    private void Remember(Assessment tests, IReadOnlyList<Observation> results, double failures, int ran)
    {
        // Failing alone says more of a test than failing with all the others.
        double blame = Math.Pow(Math.Max(1, failures), -0.85);
        double due = failures > 0 ? blame * failures / ran : CleanCycleWeight / tests.Count;
        double age = failures > 0 ? 1 : CleanCycleWeight;
        (double keepRecent, double keepLong) = (Math.Pow(RecentRetention, age), Math.Pow(LongRetention, age));
        var newlyFailing = new List<int>();
        foreach (Observation result in results)
        {
            int slot = tests.Slots[result.Test];
            if (slot < 0 && !_slots.TryGetValue(tests.Keys[result.Test], out slot))
            {
                _slots.Add(tests.Keys[result.Test], slot = _memories.Count);
                _memories.Add(tests.Memories[result.Test]);
            }

            ref TestMemory memory = ref CollectionsMarshal.AsSpan(_memories)[slot];
            memory.Time(result.Verdict, result.Duration, DurationSmoothing);
            (memory.LastCycle, memory.PassedOver, memory.UnlistedBefore, memory.Company) = (
                Cycles,
                0,
                _unlistedCycles,
                0
            );
            if (result.Verdict == Verdict.Skipped)
            {
                continue;
            }

            bool failed = result.Verdict == Verdict.Failed;
            if (failed)
            {
                newlyFailing.AddRange(memory.FailedLast ? [] : [slot]);
                (memory.Signature, memory.SignatureAt) = (memory.SignatureNow(_failingCycles) | 1, _failingCycles);
            }

            (memory.RecentBlame, memory.RecentDue) = (
                (float)((keepRecent * memory.RecentBlame) + (blame * result.Failure)),
                (float)((keepRecent * memory.RecentDue) + due)
            );
            (memory.LongBlame, memory.LongDue) = (
                (float)((keepLong * memory.LongBlame) + (blame * result.Failure)),
                (float)((keepLong * memory.LongDue) + due)
            );
            memory.Recent = (memory.Recent << 1) | (failed ? 1u : 0);
            memory.Runs++;
            memory.Failures += failed ? 1 : 0;
            memory.Flakes += result.Verdict == Verdict.Flaky ? 1 : 0;
            memory.RunsSinceFailure = result.Failure > 0 ? 0 : memory.RunsSinceFailure + 1;
        }

        _links.Learn(tests.Changes, newlyFailing);
    }
}
