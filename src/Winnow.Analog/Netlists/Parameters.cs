using Winnow.Analog.Formulas;
using Winnow.Text;

namespace Winnow.Analog.Netlists;

/// <summary>A parameter as it was written.</summary>
/// <param name="Text">Its expression.</param>
/// <param name="Card">Where it stands.</param>
/// <param name="Scope">The parameters that the expression sees.</param>
internal sealed record Declaration(string Text, Card Card, Parameters Scope);

/// <summary>
/// The parameters, functions and models of the netlist or of one instance. Each parameter is worked out when first
/// needed, so their order does not matter. Of two for one name, the last counts.
/// </summary>
/// <param name="outer">Those of the instance around this one.</param>
internal sealed class Parameters(Parameters? outer)
{
    /// <summary>Names whose values only a simulator has.</summary>
    private static readonly string[] SimulatorVariables = ["time", "hertz", "freq", "frequency", "temper", "temp"];

    private readonly Dictionary<string, Declaration> _arguments = [];
    private readonly Dictionary<string, Declaration> _declarations = [];
    private readonly Dictionary<string, FunctionText> _functions = [];
    private readonly Dictionary<string, HashSet<Card>> _models = [];
    private readonly Dictionary<string, Formula> _known = [];
    private readonly HashSet<string> _pending = [];

    public Parameters? Outer => outer;

    /// <summary>Takes in what a card declares, if anything. A subcircuit's card declares its defaults.</summary>
    public void Declare(Card card)
    {
        foreach (Setting setting in card.Keyword == ".subckt" ? card.Settings : Declarations.Values(card))
        {
            _declarations[setting.Name] = new Declaration(setting.Value, card, this);
            _known.Clear();
        }

        foreach (FunctionText function in Declarations.Functions(card))
        {
            _functions[function.Name] = function;
        }

        foreach (string name in Declarations.ModelNames(card))
        {
            _models.TryAdd(name, []);
            _models[name].Add(card);
        }
    }

    /// <summary>
    /// Takes in a value that an instance gives. Of two for one name, the first counts. It is worked out outside the
    /// instance, unless it names another argument that means nothing there.
    /// </summary>
    public void Give(Setting argument, Card card)
    {
        IEnumerable<string> others = card.Settings.Select(setting => setting.Name).Where(name => name != argument.Name);
        bool needsOthers = others.Any(name =>
            !outer!.HasParameter(name) && card.With(argument.Value).Mentions.Contains(name)
        );
        _arguments.TryAdd(argument.Name, new Declaration(argument.Value, card, needsOthers ? this : outer!));
    }

    public Declaration? OwnDeclaration(string name) =>
        _arguments.GetValueOrDefault(name) ?? _declarations.GetValueOrDefault(name);

    public FunctionText? OwnFunction(string name) => _functions.GetValueOrDefault(name);

    /// <summary>The model of a name, or its bins.</summary>
    public IReadOnlyCollection<Card>? OwnModels(string name) => _models.GetValueOrDefault(name);

    public bool HasParameter(string name) => OwnDeclaration(name) is not null || outer?.HasParameter(name) == true;

    public bool HasModel(string word) =>
        OwnModels(word.ToLowerInvariant()) is not null || outer?.HasModel(word) == true;

    /// <summary>The value of an expression that stands on a card.</summary>
    /// <exception cref="ForeignException">Only ngspice may know it.</exception>
    public double Evaluate(string text, Card card)
    {
        Formula formula = Reduce(text, card, []);
        if (formula is Constant { Value: var value })
        {
            return double.IsFinite(value) ? value : throw Unreadable(text, card);
        }

        throw Obstacle(formula) switch
        {
            Variable { Name: var name } when !SimulatorVariables.Contains(name) => card.Place.Error(
                $"unknown parameter {Wording.Quote(name)}",
                "correct the value, or give it with .param"
            ),
            Application call => new ForeignException(card, $"uses the function {Wording.Quote(call.Function)}"),
            _ => new ForeignException(card, "has a value that depends on the simulation"),
        };
    }

    /// <summary>Null for anything but a plain number.</summary>
    public double? TryEvaluate(string text, Card card)
    {
        try
        {
            return Evaluate(text, card);
        }
        catch (Exception error) when (error is InputException or ForeignException)
        {
            return null;
        }
    }

    /// <inheritdoc cref="Reducer.Reduce"/>
    public Formula Reduce(string text, Card card, Dictionary<string, Formula> bound)
    {
        try
        {
            return ReduceWithin(text, card, bound);
        }
        catch (InsufficientExecutionStackException)
        {
            throw card.Place.Error($"{Wording.Quote(text)} nests too deeply or never ends", "simplify it");
        }
    }

    /// <summary>The innermost piece of a reduced formula that keeps it from being a number.</summary>
    private static Formula Obstacle(Formula formula)
    {
        while (formula is Application call && Array.Find(call.Arguments, each => each is not Constant) is { } inner)
        {
            formula = inner;
        }

        return formula;
    }

    private static InputException Unreadable(string text, Card card) =>
        card.Place.Error($"{Wording.Quote(text)} is not a number or a valid expression", "correct the value");

    private static Formula Parse(string text, Card card) =>
        FormulaParser.TryParse(text) ?? throw Unreadable(text, card);

    private Formula ReduceWithin(string text, Card card, Dictionary<string, Formula> bound) =>
        new Reducer(Find, FindFunction).Reduce(Parse(text, card), bound);

    private UserFunction? FindFunction(string name) =>
        OwnFunction(name) is { } function
            ? new UserFunction(function.Parameters, Parse(function.Body, function.Card))
            : outer?.FindFunction(name);

    private Formula? Find(string name)
    {
        if (_known.TryGetValue(name, out Formula? known))
        {
            return known;
        }

        // A name in its own definition, as in r={2*r}, means the outer parameter.
        if (OwnDeclaration(name) is not { } declaration || !_pending.Add(name))
        {
            return outer?.Find(name);
        }

        try
        {
            return _known[name] = declaration.Scope.ReduceWithin(declaration.Text, declaration.Card, []);
        }
        finally
        {
            _pending.Remove(name);
        }
    }
}
