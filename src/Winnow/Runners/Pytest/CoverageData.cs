namespace Winnow.Runners.Pytest;

/// <summary>Brings the coverage data of a run's processes to where the first one keeps its own.</summary>
internal static class CoverageData
{
    /// <summary>The data files that the last process is to add to its own.</summary>
    public static string[] FilesToMerge(PytestWorker[] others, PytestWorker first, PytestWorker last)
    {
        if (first.Listing.Coverage is not { InParts: false })
        {
            return [];
        }

        IEnumerable<string> files = others.Select(worker => worker.Listing.Coverage?.File).OfType<string>();
        return [.. files.Where(file => file != last.Listing.Coverage?.File && File.Exists(file))];
    }

    /// <summary>Moves the data into place, once every process has ended.</summary>
    public static void Gather(PytestWorker[] others, PytestWorker first, PytestWorker? last, Action<string> notice)
    {
        if (first.Listing.Coverage is not { } usual || last is null)
        {
            return;
        }

        foreach (PytestWorker worker in others.Append(last).Where(worker => worker != first))
        {
            if (worker.Listing.Coverage?.File is not { } file)
            {
                continue;
            }

            if (file == usual.File)
            {
                NoteSharedFile(usual, notice);
            }
            else if (usual.InParts)
            {
                CopyParts(file, usual.File);
            }
            else if (worker == last && File.Exists(file))
            {
                Copy(file, usual.File);
            }
        }
    }

    private static void NoteSharedFile(CoverageOptions usual, Action<string> notice)
    {
        if (!usual.InParts)
        {
            notice($"each pytest process overwrites {usual.File}; name it with COVERAGE_FILE, and they are merged");
        }
    }

    private static void CopyParts(string file, string usual)
    {
        foreach (string part in Directory.GetFiles(Path.GetDirectoryName(file)!, $"{Path.GetFileName(file)}.*"))
        {
            Copy(part, usual + part[file.Length..]);
        }
    }

    private static void Copy(string file, string destination)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(destination)!);
        File.Copy(file, destination, overwrite: true);
    }
}
