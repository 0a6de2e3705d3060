using Mono.Cecil;
using Winnow.Probe;

namespace Winnow.Runners.Dotnet.Mapping.Instrumenting;

/// <summary>What calls into the framework mean for the map.</summary>
internal static class KnownCalls
{
    private static readonly string[] Writing = ["Write", "Append", "Create", "Delete", "OpenWrite", "Set"];
    private static readonly string[] Registering = ["Add", "Register", "Scan", "Use"];

    /// <summary>What a member does, by the name of its type and its own.</summary>
    public static Reach ReachOf(string type, string member) =>
        (type, member) switch
        {
            ("System.Diagnostics.Process", "Start") => Reach.StartsProcess,
            ("System.Reflection.Assembly", "LoadFrom" or "LoadFile" or "UnsafeLoadFrom") => Reach.LoadsAssembly,
            ("System.Runtime.Loader.AssemblyLoadContext", "LoadFromAssemblyPath" or "LoadFromStream") =>
                Reach.LoadsAssembly,
            ("System.Reflection.Assembly", "GetManifestResourceStream" or "GetManifestResourceNames") =>
                Reach.ReadsResources,
            ("System.Reflection.MethodBody", "GetILAsByteArray") => Reach.ReadsCode,
            ("Mono.Cecil.AssemblyDefinition", "ReadAssembly") or ("Mono.Cecil.ModuleDefinition", "ReadModule") =>
                Reach.ReadsCode,
            ("System.Resources.ResourceManager", _) => Reach.ReadsResources,
            ("System.Reflection.Assembly", "GetType" or "CreateInstance") => Reach.Searches,
            (
                "System.Reflection.Assembly",
                "GetTypes"
                    or "GetExportedTypes"
                    or "get_DefinedTypes"
                    or "get_ExportedTypes"
            ) => Reach.Searches | Reach.ListsTypes,
            ("System.Reflection.Module", "GetTypes" or "GetType") => Reach.Searches,
            ("System.Type", "GetMethod" or "GetMethods" or "GetMember" or "GetMembers" or "InvokeMember") =>
                Reach.Searches,
            ("System.Type", "GetNestedType" or "GetNestedTypes" or "FindMembers") => Reach.Searches,
            ("System.Reflection.TypeInfo", "get_DeclaredMethods" or "get_DeclaredMembers") => Reach.Searches,
            ("System.Reflection.TypeInfo", "GetDeclaredMethod" or "GetDeclaredMethods") => Reach.Searches,
            ("System.Reflection.RuntimeReflectionExtensions", "GetRuntimeMethod" or "GetRuntimeMethods") =>
                Reach.Searches,
            ("Microsoft.CSharp.RuntimeBinder.Binder", _) => Reach.Searches,
            ("Microsoft.VisualBasic.CompilerServices.NewLateBinding", _) => Reach.Searches,
            _ => Reach.None,
        };

    /// <summary>What a call does, where its parameters tell more.</summary>
    public static Reach ReachOf(string type, MethodReference call) =>
        (type, call.Name, FirstParameter(call)) switch
        {
            ("System.Reflection.Assembly", "Load", "Byte[]") => Reach.LoadsAssembly,
            ("System.Type", "GetType", "String") => Reach.Searches,
            ("System.Activator", "CreateInstance", "String") => Reach.Searches,
            _ => ReachOf(type, call.Name),
        };

    /// <summary>What a call does with the path that is its first argument, or with the object that it is on.</summary>
    public static RecordKind? UseOfPath(string type, MethodReference call)
    {
        bool takesText = FirstParameter(call) == "String";
        return type switch
        {
            "System.IO.File" when takesText && !Writing.Any(call.Name.StartsWith) => RecordKind.File,
            "System.IO.FileInfo"
                when call.Name is ".ctor" or "Open" or "OpenRead" or "OpenText" or "CopyTo" or "get_Length" =>
                RecordKind.File,
            "System.IO.FileStream" or "System.IO.StreamReader" when takesText && call.Name == ".ctor" =>
                RecordKind.File,
            "System.IO.Directory" or "System.IO.DirectoryInfo" when Lists(call) => KindOfListing(call),
            "System.IO.Compression.ZipFile" when takesText && call.Name != "CreateFromDirectory" => RecordKind.File,
            "System.Xml.XmlDocument"
            or "System.Xml.Linq.XDocument"
            or "System.Xml.Linq.XElement" when takesText && call.Name == "Load" => RecordKind.File,
            "System.Xml.XmlReader" when takesText && call.Name == "Create" => RecordKind.File,
            _ => null,
        };
    }

    /// <summary>Whether the path of <see cref="UseOfPath"/> is in the object that the call is on.</summary>
    public static bool IsOnPath(MethodReference call) =>
        call is { HasThis: true, Name: not ".ctor", DeclaringType.Name: "FileInfo" or "DirectoryInfo" };

    /// <summary>Whether a call that has no <see cref="UseOfPath"/> may read a file all the same.</summary>
    public static bool MayReadFile(string type, MethodReference call)
    {
        if (
            type
            is "NUnit.Framework.Legacy.FileAssert"
                or "NUnit.Framework.FileAssert"
                or "Microsoft.VisualBasic.FileIO.FileSystem"
        )
        {
            return true;
        }

        bool takesText = call.Parameters.Any(parameter => parameter.ParameterType.Name == "String");
        return takesText
            && CecilNames.IsSystem(call.DeclaringType)
            && (
                call.Name is "Load" or "ReadXml" or "Transform" or "CreateFromDirectory" or "ExtractToDirectory"
                || call.Name.EndsWith("File", StringComparison.Ordinal)
                || call.DeclaringType.Name is "X509Certificate2" or "XmlTextReader" or "XPathDocument" or "XmlSchemaSet"
            );
    }

    /// <summary>Whether a library is given an assembly, or is asked to find one.</summary>
    public static bool HandsOverAssembly(MethodReference call) =>
        !CecilNames.IsSystem(call.DeclaringType)
        && (
            call.Name.Contains("Assembl", StringComparison.Ordinal)
            || call.Name is "AddControllers" or "AddControllersWithViews" or "AddMvc" or "AddMvcCore" or "AddRazorPages"
            || call.Parameters.Any(parameter => IsAssembly(parameter.ParameterType))
        );

    /// <summary>Whether a library is asked to register what it finds, as by <c>AddAutoMapper</c>.</summary>
    public static bool Registers(MethodReference call) =>
        !CecilNames.IsSystem(call.DeclaringType)
        && Array.Exists(Registering, start => call.Name.StartsWith(start, StringComparison.Ordinal))
        && (!call.HasThis || call.Parameters.Any(parameter => parameter.ParameterType.GetElementType().Name == "Type"));

    /// <summary>Whether a call may look at the method behind a delegate, as a web route does.</summary>
    public static bool InspectsDelegate(MethodReference call) =>
        call.DeclaringType.Name == "Delegate"
            ? call.Name == "get_Method"
            : call.HasParameters && call.Parameters.Any(parameter => parameter.ParameterType.Name == "Delegate");

    /// <summary>Whether a generic call may look into its type arguments, as a serializer does.</summary>
    public static bool MayReflect(MethodReference call) =>
        call.DeclaringType.GetElementType().Namespace
            is not (
                "System"
                or "System.Linq"
                or "System.Collections.Generic"
                or "System.Threading.Tasks"
                or "System.Runtime.CompilerServices"
            );

    private static bool IsAssembly(TypeReference type) =>
        type.GetElementType().Name == "Assembly"
        || (type is GenericInstanceType generic && generic.GenericArguments.Any(IsAssembly));

    private static string? FirstParameter(MethodReference call) =>
        call.HasParameters ? call.Parameters[0].ParameterType.Name : null;

    private static bool Lists(MethodReference call) =>
        call.Name.StartsWith("Enumerate", StringComparison.Ordinal)
        || call.Name is "GetFiles" or "GetDirectories" or "GetFileSystemEntries" or "GetFileSystemInfos";

    private static RecordKind KindOfListing(MethodReference call) =>
        call.Parameters.Any(parameter => parameter.ParameterType.Name is "SearchOption" or "EnumerationOptions")
            ? RecordKind.Tree
            : RecordKind.Folder;
}
