using Mono.Cecil;
using Mono.Cecil.Cil;

namespace Winnow.Runners.Dotnet.Mapping.Instrumenting;

/// <summary>Who keeps the result of a call.</summary>
internal enum Keeper
{
    /// <summary>The calling method, in a field or a table.</summary>
    Method,

    /// <summary>The lazy value that the call is on.</summary>
    Lazy,

    /// <summary>A container of services, or a web host, which makes each singleton for whoever asks first.</summary>
    Services,
}

/// <summary>
/// Finds the calls of a method whose results may be kept, so that only the first test to come makes them. They are the
/// calls before a write to a static field, those between a test of a field or a table and a write to it, and those on
/// objects that are known to keep results.
/// </summary>
internal sealed class CacheFinder(MethodDefinition method, MethodFacts facts, CecilNames names)
{
    private const int AccessorPrefix = 4;

    private static readonly string[] Lookups = ["TryGet", "Contains", "GetValueOrDefault", "get_Item", "Get", "Has"];
    private static readonly string[] Stores = ["set_Item", "Add", "TryAdd", "Set", "Put", "Store", "Insert"];
    private static readonly string[] Tables = ["Dictionary", "Cache", "Table", "Hashtable", "HashSet", "Memo"];

    private readonly Instruction[] _code = [.. method.Body.Instructions];
    private readonly Dictionary<Instruction, Keeper> _calls = [];

    /// <summary>Where each field or property is first tested.</summary>
    private readonly Dictionary<(string Type, string Name), int> _tested = [];

    /// <summary>The static fields that hold tables.</summary>
    private readonly List<StaticField> _tables = [];

    private int _firstLookup = -1;
    private bool _usesTable;

    /// <summary>Also tells the facts where the method keeps results, and which static fields it uses.</summary>
    public Dictionary<Instruction, Keeper> Find()
    {
        for (int at = 0; at < _code.Length; at++)
        {
            switch (_code[at].Operand)
            {
                case FieldReference field:
                    VisitField(at, field);
                    break;
                case MethodReference call when _code[at].OpCode.FlowControl == FlowControl.Call:
                    VisitCall(at, call);
                    break;
            }
        }

        if (_usesTable)
        {
            facts.Writes.UnionWith(_tables);
            KeepIn(
                facts.Type,
                forAll: method.IsStatic || _tables.Count > 0 || CecilNames.IsGenerated(method.DeclaringType)
            );
        }

        return _calls;
    }

    private static bool IsTable(TypeReference type) => Tables.Any(type.Name.Contains);

    /// <summary>
    /// Whether it may stand between the load of a value and the branch that compares it with a constant.
    /// </summary>
    private static bool IsPartOfTest(Instruction instruction) =>
        instruction.Operand is MethodReference call
            ? call.Name
                is "get_HasValue"
                    or "op_Equality"
                    or "op_Inequality"
                    or "IsNullOrEmpty"
                    or "Read"
                    or "get_Count"
                    or "get_IsDefault"
                    or "Exchange"
                    or "CompareExchange"
            : instruction.OpCode.Code
                is Code.Dup
                    or Code.Ldnull
                    or Code.Ceq
                    or Code.Cgt_Un
                    or Code.Clt
                    or Code.Box
                    or Code.Nop
                    or Code.Isinst
                    or Code.Conv_I8
                || instruction.OpCode.Name.StartsWith("ldc.", StringComparison.Ordinal)
                || instruction.OpCode.Name.StartsWith("stloc", StringComparison.Ordinal)
                || instruction.OpCode.Name.StartsWith("ldloc", StringComparison.Ordinal);

    /// <summary>
    /// A call into the framework comes back to the project only through a delegate or an object's own method.
    /// </summary>
    private static bool MayRunProject(MethodReference call) =>
        !CecilNames.IsSystem(call.DeclaringType)
        || call.Name is "Invoke" or "ToString" or "MoveNext" or "ToArray" or "ToList" or "CreateInstance" or "Start"
        || call.DeclaringType.Namespace.StartsWith("System.IO", StringComparison.Ordinal)
        || call.DeclaringType.Namespace.StartsWith("System.Xml", StringComparison.Ordinal)
        || call.DeclaringType.Namespace == "System.Text.Json"
        || call.Parameters.Any(parameter =>
            parameter.ParameterType.Name is "Action" or "IEnumerable`1"
            || parameter.ParameterType.Name.StartsWith("Func`", StringComparison.Ordinal)
        );

    private static Keeper? KeeperOf(MethodReference call)
    {
        string type = call.DeclaringType.Name;
        if (type.StartsWith("Lazy`", StringComparison.Ordinal) && call is { Name: "get_Value", HasThis: true })
        {
            return CecilNames.IsSystem(call.DeclaringType) ? Keeper.Lazy : null;
        }

        bool resolves =
            call.Name
                is "GetService"
                    or "GetServices"
                    or "GetRequiredService"
                    or "GetKeyedService"
                    or "GetRequiredKeyedService"
            || (call is GenericInstanceMethod && call.Name is "Resolve" or "GetInstance");
        return resolves || type == "WebApplicationFactory`1" ? Keeper.Services : null;
    }

    private void VisitField(int at, FieldReference field)
    {
        Code code = _code[at].OpCode.Code;
        bool isStatic = code is Code.Ldsfld or Code.Ldsflda or Code.Stsfld;
        bool isCompilers =
            field.Name.StartsWith("<>", StringComparison.Ordinal)
            || (isStatic && field.DeclaringType.Name.StartsWith('<'));
        if (isCompilers || code == Code.Ldtoken)
        {
            return;
        }

        if (isStatic && IsTable(field.FieldType))
        {
            _tables.Add(new StaticField(names.Of(field.DeclaringType), field.Name));
        }

        bool takesAddress = code is Code.Ldflda or Code.Ldsflda;
        if (code is Code.Stfld or Code.Stsfld || (takesAddress && !field.FieldType.IsValueType))
        {
            Write(takesAddress ? _code.Length : at, field, field.Name, isStatic);
        }

        if (code is not (Code.Stfld or Code.Stsfld))
        {
            Read(at, field, field.Name, isStatic);
        }

        // Interlocked.Exchange(ref done, 1) both tests and sets a flag.
        if (takesAddress && field.FieldType.IsPrimitive && IsTested(at))
        {
            Write(at, field, field.Name, isStatic);
        }
    }

    private void VisitCall(int at, MethodReference call)
    {
        if (KeeperOf(call) is { } keeper)
        {
            Mark(at, keeper);
        }
        else if (
            call.Name.StartsWith("GetOr", StringComparison.Ordinal)
            || call.Name == "EnsureInitialized"
            || (call.Name == "GetValue" && IsTable(call.DeclaringType))
        )
        {
            Mark(at, Keeper.Method);
            _usesTable = true;
        }
        else if (IsTable(call.DeclaringType))
        {
            VisitTable(at, call.Name);
        }

        if (call.Name.StartsWith("get_", StringComparison.Ordinal) && !CecilNames.IsSystem(call.DeclaringType))
        {
            Read(at, call, call.Name[AccessorPrefix..], !call.HasThis);
        }
        else if (call.Name.StartsWith("set_", StringComparison.Ordinal) && !CecilNames.IsSystem(call.DeclaringType))
        {
            Write(at, call, call.Name[AccessorPrefix..], !call.HasThis);
        }
    }

    private void VisitTable(int at, string call)
    {
        if (_firstLookup >= 0 && Stores.Any(call.StartsWith))
        {
            // A set is often told of the work before it is done.
            MarkBetween(_firstLookup, _code[at].Next?.OpCode.Code is Code.Pop ? _code.Length : at);
            _usesTable = true;
        }
        else if (call is "Add" or "TryAdd" && IsTested(at))
        {
            MarkBetween(at, _code.Length);
            _usesTable = true;
        }
        else if (_firstLookup < 0 && Lookups.Any(call.StartsWith))
        {
            _firstLookup = at;
        }
    }

    private void Read(int at, MemberReference member, string name, bool isStatic)
    {
        string type = names.Of(member.DeclaringType);
        if (isStatic)
        {
            facts.Reads.Add(new StaticField(type, name));
        }

        if (IsTested(at))
        {
            _tested.TryAdd((type, name), at);
        }
    }

    private void Write(int at, MemberReference member, string name, bool isStatic)
    {
        string type = names.Of(member.DeclaringType);
        if (method.Name == ".cctor" && type == facts.Type)
        {
            return;
        }

        // A flag may be set before the work that it guards.
        bool isTested = _tested.TryGetValue((type, name), out int test);
        bool isFlag =
            member
            is FieldReference { FieldType.IsPrimitive: true }
                or MethodReference { Parameters: [{ ParameterType.IsPrimitive: true }] };
        int end = isTested && isFlag ? _code.Length : at;
        if (isStatic)
        {
            facts.Writes.Add(new StaticField(type, name));
            MarkBetween(isTested ? test : -1, end);
            KeepIn(type, forAll: isTested);
        }
        else if (isTested)
        {
            MarkBetween(test, end);
            KeepIn(type, forAll: member.DeclaringType.IsValueType || CecilNames.IsGenerated(member.DeclaringType));
        }
    }

    private void KeepIn(string type, bool forAll)
    {
        facts.KeepsIn.Add(type);
        facts.KeepsForAll |= forAll;
    }

    private bool IsTested(int at) =>
        _code.Skip(at + 1).SkipWhile(IsPartOfTest).FirstOrDefault()?.OpCode.FlowControl == FlowControl.Cond_Branch;

    private void MarkBetween(int after, int before)
    {
        for (int at = after + 1; at < before; at++)
        {
            if (_code[at].Operand is MethodReference call && !_calls.ContainsKey(_code[at]) && MayRunProject(call))
            {
                Mark(at, Keeper.Method);
            }
        }
    }

    private void Mark(int at, Keeper keeper)
    {
        if (MethodRewriter.CanSurround(_code[at]))
        {
            _calls[_code[at]] = keeper;
        }
    }
}
