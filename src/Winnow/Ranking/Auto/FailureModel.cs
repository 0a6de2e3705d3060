using Winnow.Model;

namespace Winnow.Ranking.Auto;

/// <summary>
/// The default ranker's knowledge. It keeps a few running sums for each test, and learns online how much each kind of
/// evidence says about which tests fail in this project. It starts from weights that suit projects in general.
/// </summary>
internal sealed class FailureModel(Tuning tuning)
{
    /// <summary>The part of the past evidence about the weights that each failing cycle keeps.</summary>
    private const double EvidenceRetention = 0.995;

    /// <summary>How much more firmly the weights for duration and changes are held to the prior.</summary>
    private const double FirmPrecisionFactor = 2;

    /// <summary>Seconds that each test is taken to last where none has been timed.</summary>
    private const double DefaultDuration = 1;

    /// <summary>Seconds. Durations are divided by their mean, which therefore must not be 0.</summary>
    private const double LeastMeanDuration = 1e-9;

    /// <summary>The share of tests that is taken to fail in a failing cycle until one has been seen.</summary>
    private const double InitialFailureRate = 0.05;

    /// <summary>The largest share of tests that is ever expected to fail.</summary>
    private const double GreatestFailureRate = 0.8;

    /// <summary>The least weight of the latest failing cycle in the average failure rate.</summary>
    private const double FailureRateSmoothing = 0.1;

    /// <summary>A cycle with fewer tests than this leaves the average failure rate as it is.</summary>
    private const int FewestTestsForFailureRate = 6;

    private readonly MemoryTable _memories = new();
    private readonly BranchMemories _branches = new();
    private readonly Logistic _regression = new(tuning.Prior, PriorPrecision(tuning), EvidenceRetention);
    private readonly Calibration _calibration = new();
    private readonly ChangeLinks _links = new();

    /// <summary>How many cycles had a failure.</summary>
    private int _failingCycles;

    /// <summary>How many cycles had an unknown list of tests.</summary>
    private int _unlistedCycles;

    /// <summary>The log of the share of tests that fail in a typical failing cycle.</summary>
    private double _logFailureRate = Math.Log(InitialFailureRate);

    /// <summary>How many cycles it has learned from.</summary>
    public int Cycles { get; private set; }

    /// <summary>The history key of every test that was ever reported.</summary>
    public IReadOnlyCollection<string> KnownKeys => _memories.Keys;

    /// <summary>The weight of each <see cref="Feature"/>.</summary>
    public double[] Weights => _regression.Weights;

    /// <summary>The calibrated chance that a test fails.</summary>
    /// <param name="tests">The cycle's tests.</param>
    /// <param name="test">One of them.</param>
    /// <param name="lift">A factor on its odds, for evidence that the history does not keep.</param>
    public double Chance(Assessment tests, int test, double lift = 1) => _calibration.Chance(tests.Scores[test], lift);

    /// <summary>Scores the tests of the next cycle. The model is left as it is.</summary>
    /// <param name="keys">The tests' history keys.</param>
    /// <param name="changes">The files that the cycle changed.</param>
    /// <param name="head">Gives what is checked out. Without it, the results of every branch count alike.</param>
    /// <param name="isNarrowed">Whether tests were kept out of the list, so that a missing one has not gone.</param>
    public Assessment Assess(
        string[] keys,
        IReadOnlyList<string> changes,
        Func<Head>? head = null,
        bool isNarrowed = false
    )
    {
        head ??= () => Head.Unknown;
        int[] slots = _memories.SlotsOf(keys);
        Dictionary<string, string> renamedFrom = isNarrowed ? [] : _memories.FindRenames(keys, slots, Cycles);
        TestMemory[] memories = _memories.Recall(keys, slots, renamedFrom);
        _branches.Recall(head, slots, memories);

        double[] measured = SortedMeasuredDurations(memories);
        double median = measured.Length > 0 ? measured[measured.Length / 2] : DefaultDuration;
        double mean = measured.Length > 0 ? measured.Average() : DefaultDuration;

        var tests = new Assessment
        {
            Cycle = Cycles + 1,
            Keys = keys,
            Changes = changes,
            Head = head,
            Slots = slots,
            Memories = memories,
            RenamedFrom = renamedFrom,
            Durations = Array.ConvertAll(memories, memory => memory.HasDuration ? memory.ExpectedDuration : median),
            MeanDuration = Math.Max(mean, LeastMeanDuration),
            PassedOver = Array.ConvertAll(memories, CyclesPassedOver),
            FeatureMatrix = new float[keys.Length * Features.Count],
            Scores = new double[keys.Length],
        };
        FillChangeFeatures(tests);
        for (int test = 0; test < tests.Count; test++)
        {
            Features.Fill(tests, test);
            tests.Scores[test] = Logistic.Score(tests.FeaturesOf(test), Weights);
        }

        return tests;
    }

    /// <summary>What running each test is worth for each second that it takes.</summary>
    public double[] Priorities(Assessment tests)
    {
        if (tests.Count == 0)
        {
            return [];
        }

        // What matters is the chance of failing given that something fails, which saturates where many tests do.
        double intercept = Logistic.Intercept(tests.Scores, FailuresInFailingCycle(tests.Count));
        double[] priorities = new double[tests.Count];
        for (int test = 0; test < priorities.Length; test++)
        {
            double chance = Logistic.Chance(tests.Scores[test] + intercept);
            double logBonus = tuning.ExplorationBonus * Math.Min(tests.PassedOver[test], tuning.MostBonusCycles);
            double logCost = tuning.CostExponent * Math.Log(tests.RelativeDuration(test) + tuning.CostFloor);
            priorities[test] = chance * Math.Exp(logBonus - logCost);
        }

        return priorities;
    }

    /// <summary>Takes in a cycle's results.</summary>
    /// <param name="tests">The assessment made just before.</param>
    /// <param name="results">The results, of any of its tests.</param>
    /// <param name="listed">
    /// Whether the assessment held the whole suite. If not, all other tests count as passed over.
    /// </param>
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
            LearnFromFailingCycle(tests, ran, failures);
        }

        Cycles++;
        if (listed)
        {
            PassOverAll(tests);
        }
        else
        {
            _unlistedCycles++;
        }

        Remember(tests, results, new FailureShares(failures, ran.Length, tests.Count));
    }

    public void Save(BinaryWriter writer)
    {
        writer.WriteArray<double>([Cycles, _failingCycles, _unlistedCycles, _logFailureRate]);
        _memories.Save(writer);
        _regression.Save(writer);
        _calibration.Save(writer);
        _links.Save(writer);
        _branches.Save(writer);
    }

    public void Load(BinaryReader reader)
    {
        double[] totals = reader.ReadArray<double>();
        Cycles = (int)totals[0];
        _failingCycles = (int)totals[1];
        _unlistedCycles = (int)totals[2];
        _logFailureRate = totals[3];
        _memories.Load(reader);
        _regression.Load(reader);
        _calibration.Load(reader);
        _links.Load(reader);
        _branches.Load(reader);
    }

    private static double[] PriorPrecision(Tuning tuning)
    {
        double[] precision = new double[tuning.Prior.Length];
        for (int index = 0; index < precision.Length; index++)
        {
            bool firm = (Feature)index is Feature.Duration or Feature.ChangeLink or Feature.ChangeName;
            precision[index] = firm ? FirmPrecisionFactor * tuning.Precision : tuning.Precision;
        }

        return precision;
    }

    /// <summary>Sorted, so that their sum does not depend on the order of the list.</summary>
    private static double[] SortedMeasuredDurations(TestMemory[] memories)
    {
        var durations = new List<double>(memories.Length);
        foreach (ref readonly TestMemory memory in memories.AsSpan())
        {
            if (memory.Timed > 0)
            {
                durations.Add(memory.Duration);
            }
        }

        double[] unsorted = [.. durations];
        return Array.ConvertAll(Sorting.Order(unsorted), place => unsorted[place]);
    }

    /// <summary>Any cycle with an unknown list of tests may have had this one, and counts.</summary>
    private int CyclesPassedOver(TestMemory memory)
    {
        if (memory.IsNew)
        {
            return 0;
        }

        int unlistedSince = _unlistedCycles - memory.UnlistedBefore;
        return memory.PassedOver + unlistedSince;
    }

    private void FillChangeFeatures(Assessment tests)
    {
        if (tests.Changes.Count == 0)
        {
            return;
        }

        Dictionary<int, RelatedFile> linkedBySlot = _links.For(tests.Changes);
        RelatedFile[] similarByTest = NameSimilarity.For(tests.Keys, tests.Changes);
        for (int test = 0; test < tests.Count; test++)
        {
            Span<float> features = tests.FeaturesOf(test);
            RelatedFile linked = linkedBySlot.GetValueOrDefault(tests.Slots[test]);
            if (linked.Path is not null)
            {
                features[(int)Feature.ChangeLink] = linked.Strength;
                tests.LinkedFiles[test] = linked.Path;
            }

            RelatedFile similar = similarByTest[test];
            if (similar.Path is not null)
            {
                features[(int)Feature.ChangeName] = similar.Strength;
                tests.SimilarFiles[test] = similar.Path;
            }
        }
    }

    /// <summary>How many tests of a suite are expected to fail, given that any does.</summary>
    private double FailuresInFailingCycle(int testCount)
    {
        double typical = Math.Max(1, Math.Exp(_logFailureRate) * testCount);
        return Math.Min(typical, GreatestFailureRate * testCount);
    }

    private void LearnFromFailingCycle(Assessment tests, Observation[] ran, double failures)
    {
        _regression.Update(weights =>
        {
            var likelihood = new LogLikelihood(Features.Count);
            likelihood.AddCycle(tests.FeatureMatrix, ran, weights);
            return likelihood;
        });
        CoFailures.Update(_memories.All, tests, ran, failures / ran.Length, _failingCycles);

        _failingCycles++;
        if (tests.Count >= FewestTestsForFailureRate)
        {
            double weight = Math.Max(FailureRateSmoothing, 1.0 / _failingCycles);
            double logRate = Math.Log(failures / tests.Count);
            _logFailureRate += weight * (logRate - _logFailureRate);
        }
    }

    /// <summary>Counts every known test as passed over. <see cref="Remember"/> resets those with a result.</summary>
    private void PassOverAll(Assessment tests)
    {
        Span<TestMemory> memories = _memories.All;
        foreach (int slot in tests.Slots)
        {
            if (slot != MemoryTable.NoSlot)
            {
                memories[slot].PassedOver++;
            }
        }
    }

    /// <summary>Puts each result in its test's memory, and links the tests that broke to the changed files.</summary>
    private void Remember(Assessment tests, IReadOnlyList<Observation> results, FailureShares shares)
    {
        Head head = tests.Head();
        _branches.Begin(head);
        var newlyFailing = new List<int>();
        foreach (Observation result in results)
        {
            int slot = tests.Slots[result.Test];
            if (slot == MemoryTable.NoSlot)
            {
                slot = _memories.GetOrAdd(tests.Keys[result.Test], tests.Memories[result.Test]);
            }

            ref TestMemory memory = ref _memories.All[slot];
            memory.MarkReported(Cycles, _unlistedCycles);
            var lesson = new Lesson(result, shares, _failingCycles);
            if (lesson.IsFailure && !tests.Memories[result.Test].FailedLast)
            {
                newlyFailing.Add(slot);
            }

            _branches.Learn(head, slot, memory, lesson);
            lesson.Teach(ref memory);
        }

        _links.Learn(tests.Changes, newlyFailing);
    }
}
