using System.Numerics;
using Google.OrTools.LinearSolver;

namespace Winnow.Scheduling.Bounds;

/// <summary>
/// The shortest schedule if jobs could be interrupted, by column generation. A linear program has a row for each class
/// of jobs, which must get its work done, and a column for each set of classes that can run together, which says for
/// how long they do. Its dual values price the classes, and a set whose prices add up to more than 1 is a column worth
/// adding.
/// </summary>
internal sealed class RelaxationBound
{
    /// <summary>With fewer resources, the relaxation is no higher than the busiest one's load.</summary>
    private const int FewestResources = 3;

    /// <summary>Exact pricing looks at every set of resources, so each one more doubles its work.</summary>
    private const int MostResources = 16;

    private const int MostClasses = 1000;
    private const int MostRounds = 300;
    private const int MostColumnsPerRound = 30;

    /// <summary>By how much a set's price must pass 1 for it to become a column.</summary>
    private const double PriceTolerance = 1e-9;

    /// <summary>
    /// The share by which the bound is lowered before rounding up, to allow for floating-point error.
    /// </summary>
    private const double RoundingMargin = 1e-11;

    private const int NoClass = -1;

    private readonly Solver _program;
    private readonly JobClass[] _classes;
    private readonly Constraint[] _rows;

    /// <summary>The mask that has every resource's bit.</summary>
    private readonly int _allResources;

    private RelaxationBound(Solver program, Conflicts conflicts)
    {
        _program = program;
        _classes = conflicts.Classes;
        _allResources = (1 << conflicts.ResourceCount) - 1;
        _rows = new Constraint[_classes.Length];
        double scale = Math.Max(1, _classes.Max(jobClass => jobClass.Work));
        for (int row = 0; row < _rows.Length; row++)
        {
            _rows[row] = program.MakeConstraint(_classes[row].Work / scale, double.PositiveInfinity);
        }

        for (int row = 0; row < _rows.Length; row++)
        {
            AddColumn([row]);
        }
    }

    /// <summary>Null where there are too few resources to gain by it, or too many to price them exactly.</summary>
    public static Bound? Of(Conflicts conflicts)
    {
        if (conflicts.ResourceCount is < FewestResources or > MostResources || conflicts.Classes.Length > MostClasses)
        {
            return null;
        }

        using Solver program = Solver.CreateSolver("GLOP");
        double bound = new RelaxationBound(program, conflicts).GenerateColumns();
        long time = (long)Math.Ceiling(bound * (1 - RoundingMargin));
        return new Bound(time, BottleneckKind.Conflicts, conflicts.ResourcesOf(ulong.MaxValue));
    }

    /// <summary>Returns the highest bound that any round's prices gave.</summary>
    private double GenerateColumns()
    {
        double bound = 0;
        for (int round = 0; round < MostRounds; round++)
        {
            if (_program.Solve() != Solver.ResultStatus.OPTIMAL)
            {
                break;
            }

            double[] prices = Array.ConvertAll(_rows, row => Math.Max(0, row.DualValue()));
            PricedSet[] sets = HighestPricedSets(prices);
            bound = Math.Max(bound, DualBound(prices, sets));

            PricedSet[] improving = Array.FindAll(sets, set => set.Price > 1 + PriceTolerance);
            if (improving.Length == 0)
            {
                break;
            }

            foreach (PricedSet set in improving.OrderByDescending(set => set.Price).Take(MostColumnsPerRound))
            {
                AddColumn(set.Members);
            }
        }

        return bound;
    }

    private void AddColumn(List<int> members)
    {
        Variable time = _program.MakeNumVar(0, double.PositiveInfinity, "");
        _program.Objective().SetCoefficient(time, 1);
        foreach (int member in members)
        {
            _rows[member].SetCoefficient(time, 1);
        }
    }

    /// <summary>
    /// Scaled down until no set costs more than 1, any prices give a true bound, whatever the solver's rounding.
    /// </summary>
    private double DualBound(double[] prices, PricedSet[] highestPricedSets)
    {
        double priceOfAllWork = 0;
        for (int row = 0; row < _classes.Length; row++)
        {
            priceOfAllWork += _classes[row].Work * prices[row];
        }

        double highestPrice = highestPricedSets.Max(set => set.Price);
        return priceOfAllWork / Math.Max(1, highestPrice);
    }

    /// <summary>For each class, the highest-priced set of classes that holds it and can run together.</summary>
    private PricedSet[] HighestPricedSets(double[] prices)
    {
        int[] choices = BestChoices(prices);
        var sets = new PricedSet[_classes.Length];
        for (int first = 0; first < sets.Length; first++)
        {
            List<int> members = CompleteSet(first, choices);
            sets[first] = new PricedSet(members.Sum(member => prices[member]), members);
        }

        return sets;
    }

    /// <summary>
    /// Dynamic programming over sets of free resources. For each, gives the class that takes its lowest resource in
    /// the highest-priced use of them all, or <see cref="NoClass"/> if that resource is best left idle.
    /// </summary>
    private int[] BestChoices(double[] prices)
    {
        ILookup<int, int> classesByLowestResource = Enumerable
            .Range(0, _classes.Length)
            .Where(candidate => prices[candidate] > 0)
            .ToLookup(candidate => BitOperations.TrailingZeroCount(_classes[candidate].Mask));
        double[] bestPrices = new double[_allResources + 1];
        int[] choices = new int[_allResources + 1];
        for (int free = 1; free <= _allResources; free++)
        {
            bestPrices[free] = bestPrices[WithoutLowest(free)];
            choices[free] = NoClass;
            foreach (int candidate in classesByLowestResource[BitOperations.TrailingZeroCount(free)])
            {
                int needed = (int)_classes[candidate].Mask;
                if ((needed & ~free) != 0)
                {
                    continue;
                }

                double price = prices[candidate] + bestPrices[free & ~needed];
                if (price > bestPrices[free])
                {
                    bestPrices[free] = price;
                    choices[free] = candidate;
                }
            }
        }

        return choices;
    }

    /// <summary>A class, and the best choices for the resources that it leaves free.</summary>
    private List<int> CompleteSet(int first, int[] choices)
    {
        List<int> members = [first];
        int free = _allResources & ~(int)_classes[first].Mask;
        while (free != 0)
        {
            int choice = choices[free];
            if (choice == NoClass)
            {
                free = WithoutLowest(free);
            }
            else
            {
                members.Add(choice);
                free &= ~(int)_classes[choice].Mask;
            }
        }

        return members;
    }

    private static int WithoutLowest(int resources) => resources & (resources - 1);

    /// <summary>Classes that can run together, and the sum of their prices.</summary>
    private sealed record PricedSet(double Price, List<int> Members);
}
