using Winnow.Impact.Changes;
using Winnow.Impact.Map;
using Winnow.Impact.Reaching.Python;
using Winnow.Impact.Source;

namespace Winnow.Impact.Reaching;

/// <summary>
/// Finds the parts of a recording that may behave differently now: those that the diff edits, those that differ from
/// the recording, and those that depend on either.
/// </summary>
internal sealed class RecordingReach
{
    /// <summary>An edit may take a search of the whole project.</summary>
    private const int MostEdits = 2_000;

    private readonly ImpactRequest _request;
    private readonly Recording _recording;
    private readonly Touches _touches;
    private readonly Dictionary<string, ChangedFile> _changed;
    private readonly PythonEdits _python;
    private int _edits;

    private RecordingReach(ImpactRequest request, Recording recording)
    {
        _request = request;
        _recording = recording;
        _touches = new Touches(recording);
        _changed = request.Diff.Files.ToDictionary(file => file.Path);
        _python = new PythonEdits(new Modules(recording, Tree), _touches);
    }

    private SourceTree Tree => _request.Diff.Tree;

    public static Touches Of(ImpactRequest request, Recording recording) =>
        new RecordingReach(request, recording).Find();

    private Touches Find()
    {
        JudgeChangedFiles();
        if (_request.SeeksAffected)
        {
            Parallel.ForEach(_recording.Files.Where(file => file.Form is FileForm.Plain or FileForm.Source), file =>
                _ = Tree[file.Path]
            );
        }

        for (int file = 0; file < _recording.Files.Length; file++)
        {
            Compare(file, _recording.Files[file]);
        }

        _python.FollowNames();
        foreach (PartSet set in _recording.Common)
        {
            if (_touches.In(set) is { } touch)
            {
                _touches.TouchEverything($"{set.Origin} {touch.Use}");
                _touches.Untraced += touch.Cause.Weight;
            }
            else if (set.Doubt is { } doubt)
            {
                _touches.TouchEverything($"{set.Origin} {doubt}");
            }
        }

        if (_request.SeeksAffected)
        {
            _python.FollowCaches();
        }

        return _touches;
    }

    private void JudgeChangedFiles()
    {
        HashSet<string> held = [.. _recording.Files.Select(file => file.Path)];
        foreach (ChangedFile file in _request.Diff.Files.Where(file => !_request.Ignores(file.Path)))
        {
            bool isHeld = held.Contains(file.Path) || (file.IsNew && held.Contains(FolderOf(file.Path)));
            if (UnmappedFiles.WhyEverything(file, _recording, isHeld) is { } why)
            {
                _touches.TouchEverything(why);
                _touches.Untraced += Cause.Edited.Weight;
            }
        }
    }

    private static string FolderOf(string path) => path.LastIndexOf('/') is >= 0 and int end ? path[..end] : ".";

    private void Compare(int file, MappedFile mapped)
    {
        ChangedFile? changed = _changed.GetValueOrDefault(mapped.Path);
        if (mapped.Form == FileForm.Compiled)
        {
            CompareCompiled(file, mapped);
        }
        else if (mapped.Form == FileForm.Folder)
        {
            CompareFolder(file, mapped);
        }
        else if (changed is not null && (mapped.Form == FileForm.Plain || changed.Edits is null))
        {
            // Where the functions are known, they say more than the file does.
            bool isOutlined = Outline.IsPython(mapped.Path) && changed.Edits is not null;
            TouchWhole(file, mapped, isOutlined ? Cause.Edited.Scaled(Cause.Near * Cause.Near) : Cause.Edited);
        }
        else
        {
            changed?.Edits!.ForEach(edit => Apply(file, edit, Cause.Edited, changed.Before));
            CompareWithRecording(file, mapped, changed);
        }
    }

    private void CompareWithRecording(int file, MappedFile mapped, ChangedFile? changed)
    {
        if (!_request.SeeksAffected || Tree[mapped.Path].Checksum == mapped.Checksum)
        {
            return;
        }

        if (mapped.Form == FileForm.Plain || Tree[mapped.Path].Outline is not { } now)
        {
            TouchWhole(file, mapped, Cause.Stale);
            return;
        }

        foreach (Edit edit in Edit.Between(mapped.Parts, now.Parts).Except(changed?.Edits ?? []))
        {
            Apply(file, edit, Cause.Stale);
        }
    }

    private void CompareFolder(int file, MappedFile mapped)
    {
        if (_request.Diff.Files.Any(entry => (entry.IsNew || entry.IsGone) && FolderOf(entry.Path) == mapped.Path))
        {
            _touches.TouchAll(file, Cause.Edited);
        }
        else if (_request.SeeksAffected && Tree.ChecksumOfFolder(mapped.Path) != mapped.Checksum)
        {
            _touches.TouchAll(file, Cause.Stale);
        }
    }

    private void CompareCompiled(int file, MappedFile mapped)
    {
        if (_request.Compiled.GetValueOrDefault(mapped.Path) is not { } now)
        {
            _touches.TouchEverything($"{mapped.Path} was mapped, and is not among what has been built");
            return;
        }

        HashSet<Part> current = [.. now.Parts.Select(part => part.Part)];
        HashSet<Part> onChangedLines = [.. now.Parts.Where(IsOnChangedLines).Select(part => part.Part)];
        HashSet<PartName> editedNames = [.. onChangedLines.Select(part => part.Name)];
        for (int index = 0; index < mapped.Count; index++)
        {
            Part part = mapped.Parts[index];
            bool differs = !current.Contains(part);
            if (differs ? editedNames.Contains(part.Name) : onChangedLines.Contains(part))
            {
                _touches.Touch(file, index, Cause.Edited);
            }
            else if (differs)
            {
                // The compiler copies constants into the code that uses them, so this may be the change's doing too.
                _touches.Touch(file, index, Cause.Stale);
            }
        }
    }

    private bool IsOnChangedLines(CompiledPart part) =>
        part.Lines is { } lines
        && _request.ChangedAt(lines.File) is { } changed
        && changed.Meets(lines.First, lines.Last);

    private void TouchWhole(int file, MappedFile mapped, Cause cause)
    {
        _touches.TouchAll(file, cause);
        if (mapped.Form != FileForm.Source)
        {
            return;
        }

        // What is not known part by part may have gained anything.
        bool isGone = Tree[mapped.Path].Checksum == SourceFile.Absent;
        if (!isGone)
        {
            _touches.TouchEverything($"{mapped.Path}, {cause.Text}, cannot be compared function by function");
        }

        foreach (PartName name in mapped.Parts.Select(part => part.Name).Distinct())
        {
            Apply(file, new Edit(name, isGone ? EditKind.Removed : EditKind.Changed), cause);
        }
    }

    private void Apply(int file, Edit edit, Cause cause, Outline? before = null)
    {
        string path = _recording.Files[file].Path;
        _touches.Touch(file, edit.Part, cause);
        if (
            edit.Part.Kind is PartKind.Statement or PartKind.Class
            || edit is { Kind: EditKind.Added, Part.Kind: PartKind.Function }
        )
        {
            _touches.Untraced += cause.Weight;
        }

        if (++_edits > MostEdits)
        {
            _touches.TouchEverything("more has changed than can be followed");
        }
        else if (Outline.IsPython(path))
        {
            _python.Apply(file, edit, cause, before);
        }
        else if (edit.Part.Kind != PartKind.Function || edit.Kind == EditKind.Added)
        {
            // It may be a constant, an override or a better overload, and only the compiler knows for whom.
            _touches.TouchAll(file, cause.Through(path, Cause.Used));
            _touches.TouchEverything($"{path} has changed outside the functions that were mapped");
        }
    }
}
