using System.Text;
using System.Xml;
using System.Xml.Linq;

namespace Winnow.Runners.Maven;

/// <summary>A Maven project or one of its modules, with the POMs that can be read without asking Maven.</summary>
internal sealed class MavenModule
{
    public const string PomName = "pom.xml";

    /// <summary>POMs may name each other as parents in a circle.</summary>
    private const int MostAncestors = 16;

    private MavenModule(string folder, string pomPath)
    {
        Folder = folder;
        PomPath = pomPath;
        string? path = pomPath;
        while (path is not null && Poms.Count <= MostAncestors && Read(path) is { } pom)
        {
            Poms.Add(pom);
            path = ParentOf(pom, path);
        }
    }

    public string Folder { get; }

    public string PomPath { get; }

    /// <summary>Its own POM and then its ancestors', with no namespaces.</summary>
    public List<XElement> Poms { get; } = [];

    /// <summary>A project and its modules, breadth first, those of inactive profiles included.</summary>
    public static List<MavenModule> FindAll(string root)
    {
        List<MavenModule> modules = [new MavenModule(root, Path.Join(root, PomName))];
        HashSet<string> seen = [modules[0].PomPath];
        for (int next = 0; next < modules.Count; next++)
        {
            IEnumerable<string> poms = modules[next].ChildPoms().Where(seen.Add);
            modules.AddRange([.. poms.Select(pom => new MavenModule(Path.GetDirectoryName(pom)!, pom))]);
        }

        return modules;
    }

    /// <summary>Null where the file is absent or no XML. Maven then says what is wrong with it.</summary>
    private static XElement? Read(string path)
    {
        try
        {
            // Maven takes HTML's entities, and any encoding. Neither matters to the elements that are read here.
            string text = File.ReadAllText(path, Encoding.UTF8).Replace("&", "&amp;").TrimStart();
            var settings = new XmlReaderSettings { DtdProcessing = DtdProcessing.Ignore };
            using var reader = XmlReader.Create(new StringReader(text), settings);
            XElement pom = XElement.Load(reader);
            foreach (XElement element in pom.DescendantsAndSelf())
            {
                element.Name = element.Name.LocalName;
            }

            return pom;
        }
        catch (Exception error) when (error is XmlException or IOException or UnauthorizedAccessException)
        {
            return null;
        }
    }

    /// <summary>A module or parent is named by its folder or by its POM.</summary>
    private static string PomAt(string folder, string named)
    {
        string path = Path.GetFullPath(Path.Join(folder, named.Trim()));
        return File.Exists(path) ? path : Path.Join(path, PomName);
    }

    /// <summary>The parent's POM in the checkout, or else where it would be in the user's repository.</summary>
    private static string? ParentOf(XElement pom, string path)
    {
        if (pom.Element("parent") is not { } parent)
        {
            return null;
        }

        string artifact = TextOf(parent, "artifactId");
        string nearby = PomAt(Path.GetDirectoryName(path)!, parent.Element("relativePath")?.Value ?? "..");
        if (nearby != path && Read(nearby) is { } candidate && TextOf(candidate, "artifactId") == artifact)
        {
            return nearby;
        }

        string home = Environment.GetFolderPath(Environment.SpecialFolder.UserProfile);
        string group = TextOf(parent, "groupId").Replace('.', '/');
        string version = TextOf(parent, "version");
        return Path.Join(home, ".m2/repository", group, artifact, version, $"{artifact}-{version}.pom");
    }

    private static string TextOf(XElement element, string child) => element.Element(child)?.Value.Trim() ?? "";

    private IEnumerable<string> ChildPoms()
    {
        IEnumerable<XElement> named = Poms.Take(1).Descendants().Where(IsModule);
        return named.Select(module => PomAt(Folder, module.Value));

        static bool IsModule(XElement element) =>
            element.Parent
                is { Name.LocalName: "modules" or "subprojects", Parent.Name.LocalName: "project" or "profile" };
    }
}
