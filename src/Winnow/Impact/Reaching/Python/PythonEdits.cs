using Winnow.Impact.Changes;
using Winnow.Impact.Source;

namespace Winnow.Impact.Reaching.Python;

/// <summary>Works out what the edits of a recording's Python modules can change, beside the edited parts.</summary>
internal sealed class PythonEdits(Modules modules, Touches touches)
{
    private readonly NameSpread _names = new(modules, touches);

    /// <param name="file">The module's number.</param>
    /// <param name="edit">The edit.</param>
    /// <param name="cause">Where it comes from.</param>
    /// <param name="before">The module before it, if that is known.</param>
    public void Apply(int file, Edit edit, Cause cause, Outline? before)
    {
        PartName part = edit.Part;
        bool isNew = edit.Kind == EditKind.Added;
        if (isNew && part.Owner != "" && !touches.Has(file, PartName.OfClass(part.Owner)))
        {
            // Its class is new too, and stands for it.
            return;
        }

        Site[]? old = before
            ?.Definitions.Where(each => each.Name == part)
            .Select(each => new Site(file, before, each))
            .ToArray();
        Apply(
            new ModuleEdit(file, part, edit.Kind, cause) { Old = isNew ? [] : old, Now = [.. modules.Find(file, part)] }
        );
    }

    /// <summary>To be called once all the edits have been applied.</summary>
    public void FollowNames() => _names.Follow();

    /// <summary>To be called last.</summary>
    public void FollowCaches() => new CacheSpread(modules, touches).Follow();

    private void Apply(ModuleEdit edit)
    {
        switch (edit.Part.Kind)
        {
            case PartKind.Function:
                new FunctionEdits(modules, touches, _names).Apply(edit);
                break;
            case PartKind.Class:
                new HeaderEdits(modules, touches, _names).ApplyToClass(edit);
                break;
            case PartKind.Decoration or PartKind.Wrapping:
                new HeaderEdits(modules, touches, _names).ApplyToDecorators(edit);
                break;
            case PartKind.Statement:
                new StatementEdits(modules, _names).Apply(edit);
                break;
            case PartKind.Import:
                new StatementEdits(modules, _names).ApplyToImport(edit);
                break;
            case PartKind.Export:
                _names.Rebind(edit.File, edit.Part, edit.Cause.Scaled(Cause.Near));
                break;
            case PartKind.Docstring:
                touches.Touch(edit.File, edit.Part with { Kind = PartKind.Function }, edit.Cause.Scaled(Cause.Near));
                _names.Rebind(edit.File, edit.Part, edit.Cause.Scaled(Cause.Near), onlyInspected: true);
                break;
        }
    }
}
