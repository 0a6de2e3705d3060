using Mono.Cecil;
using Mono.Cecil.Cil;

namespace Winnow.Runners.Dotnet.Mapping.Instrumenting;

/// <summary>Who keeps the result of a call.</summary>
internal enum Keeper
{
    /// <summary>The calling method, in a field or a table.</summary>
    Method,

    /// <summary>The lazy value or the pool that the call is on.</summary>
    Lazy,

    /// <summary>A container of services, or a web host, which makes each singleton for whoever asks first.</summary>
    Services,
}

/// <summary>
/// Finds the calls of a method whose results may be kept, so that only the first test to come makes them. They are the
/// calls before a write to a static field, those between a test of a field or a table and a write to it, those around
/// the filling of a static or tested collection, and those on objects that are known to keep results.
/// </summary>
internal sealed class CacheFinder(MethodDefinition method, MethodFacts facts, CecilNames names, OwnWrites writes)
{
    private readonly Instruction[] _code = [.. method.Body.Instructions];
    private readonly Dictionary<Instruction, Keeper> _calls = [];

    /// <summary>Where each field or property is first tested.</summary>
    private readonly Dictionary<(string Type, string Name), int> _tested = [];

    /// <summary>The static fields that hold tables.</summary>
    private readonly List<StaticField> _tables = [];

    /// <summary>The fields and properties loaded so far that hold a collection or an array.</summary>
    private readonly List<Member> _collections = [];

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
                case null
                or TypeReference
                    when _code[at].OpCode.Code is >= Code.Stelem_I and <= Code.Stelem_Ref or Code.Stelem_Any:
                    Fill(array: true);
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
        if (type is "Lazy`1" or "Lazy`2" or "ThreadLocal`1" && call is { Name: "get_Value", HasThis: true })
        {
            return CecilNames.IsSystem(call.DeclaringType) ? Keeper.Lazy : null;
        }

        if (
            type is "ObjectPool`1" or "DefaultObjectPool`1"
            && call is { Name: "Get", HasThis: true, HasParameters: false }
        )
        {
            return call.DeclaringType.Namespace == "Microsoft.Extensions.ObjectPool" ? Keeper.Lazy : null;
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

        if (isStatic && Containers.IsTable(field.FieldType))
        {
            _tables.Add(new StaticField(names.Of(field.DeclaringType), field.Name));
        }

        bool takesAddress = code is Code.Ldflda or Code.Ldsflda;
        if (code is Code.Stfld or Code.Stsfld || (takesAddress && !field.FieldType.IsValueType))
        {
            // An array may be filled after it is stored.
            Write(takesAddress || field.FieldType.IsArray ? _code.Length : at, MemberOf(field, isStatic));
        }

        if (code is not (Code.Stfld or Code.Stsfld))
        {
            Read(at, MemberOf(field, isStatic));
        }

        // Interlocked.Exchange(ref done, 1) both tests and sets a flag.
        if (takesAddress && field.FieldType.IsPrimitive && IsTested(at))
        {
            Write(at, MemberOf(field, isStatic));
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
            || (call.Name == "GetValue" && Containers.IsTable(call.DeclaringType))
        )
        {
            Mark(at, Keeper.Method);
            _usesTable = true;
        }
        else if (Containers.IsTable(call.DeclaringType))
        {
            VisitTable(at, call.Name);
        }

        if (Containers.Fills(call))
        {
            Fill(array: false);
        }
        else if (Containers.Reuses(call) && IsTested(at))
        {
            MarkBetween(at, _code.Length);
            _usesTable = true;
            facts.IsPool = true;
        }
        else if (!CecilNames.IsSystem(call.DeclaringType))
        {
            VisitOwnCall(at, call);
        }
    }

    private void VisitOwnCall(int at, MethodReference call)
    {
        if (call.Name.StartsWith("get_", StringComparison.Ordinal))
        {
            Read(at, MemberOf(call, call.ReturnType));
        }
        else if (call.Name.StartsWith("set_", StringComparison.Ordinal) && call.HasParameters)
        {
            Write(at, MemberOf(call, call.Parameters[^1].ParameterType));
        }
        else if (_tested.Count > 0 && SiblingOf(call) is { } sibling && MayFillTested(sibling))
        {
            Mark(at, Keeper.Method);
            KeepIn(facts.Type, forAll: !sibling.HasThis);
        }
    }

    /// <summary>The method that is called, if it is of the same type as the caller.</summary>
    private MethodDefinition? SiblingOf(MethodReference call) =>
        call.DeclaringType.Scope == method.Module && names.Of(call.DeclaringType) == facts.Type ? call.Resolve() : null;

    /// <summary>Whether it is like <c>Load</c> in <c>if (!_loaded) Load();</c>.</summary>
    private bool MayFillTested(MethodDefinition sibling) =>
        _tested.Keys.Any(tested => tested.Type == facts.Type && writes.Of(sibling).Contains(tested.Name));

    /// <summary>The code does not tell which of the collections that it has loaded is the one.</summary>
    private void Fill(bool array)
    {
        foreach (Member collection in _collections.Where(each => each.Holds.IsArray == array))
        {
            Write(_code.Length, collection);
        }
    }

    private void VisitTable(int at, string call)
    {
        if (_firstLookup >= 0 && Containers.StoresEntry(call))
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
        else if (_firstLookup < 0 && Containers.LooksUp(call))
        {
            _firstLookup = at;
        }
    }

    private static Member MemberOf(FieldReference field, bool isStatic) =>
        new(field.DeclaringType, field.Name, field.FieldType, isStatic);

    private static Member MemberOf(MethodReference accessor, TypeReference holds) =>
        new(accessor.DeclaringType, OwnWrites.PropertyOf(accessor), holds, IsStatic: !accessor.HasThis);

    private void Read(int at, Member member)
    {
        string type = names.Of(member.Owner);
        if (member.IsStatic)
        {
            facts.Reads.Add(new StaticField(type, member.Name));
        }

        if (Containers.CanBeFilled(member.Holds) && !_collections.Contains(member))
        {
            _collections.Add(member);
        }

        if (IsTested(at))
        {
            _tested.TryAdd((type, member.Name), at);
        }
    }

    private void Write(int at, Member member)
    {
        string type = names.Of(member.Owner);
        if (method.Name == ".cctor" && type == facts.Type)
        {
            return;
        }

        // A flag may be set before the work that it guards.
        bool isTested = _tested.TryGetValue((type, member.Name), out int test);
        int end = isTested && member.Holds.IsPrimitive ? _code.Length : at;
        if (member.IsStatic)
        {
            facts.Writes.Add(new StaticField(type, member.Name));
            MarkBetween(isTested ? test : -1, end);
            KeepIn(type, forAll: isTested);
        }
        else if (isTested)
        {
            MarkBetween(test, end);
            KeepIn(type, forAll: member.Owner.IsValueType || CecilNames.IsGenerated(member.Owner));
        }
    }

    private void KeepIn(string type, bool forAll)
    {
        facts.KeepsIn.Add(type);
        facts.KeepsForAll |= forAll;
    }

    private bool IsTested(int at) => Conditions.IsTested(_code[at]);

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

    /// <summary>A field or a property.</summary>
    private readonly record struct Member(TypeReference Owner, string Name, TypeReference Holds, bool IsStatic);
}
