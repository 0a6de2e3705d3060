namespace Winnow.Bench.Impact.Faults;

/// <summary>Changes that may prove to be faults. They and their order depend only on the commit.</summary>
internal sealed class Candidates(WorkTree tree, SourceFiles sources)
{
    private const int Seed = 1;
    private const int MostCommits = 1500;
    private const int ShortHash = 8;

    /// <summary>A longer patch is a rewrite, and no regression.</summary>
    private const int MostPatchLines = 300;

    /// <summary>Those after the first few, which are not made at all.</summary>
    public IEnumerable<Fault> Of(FaultKind kind, int skipped) =>
        kind == FaultKind.Undone ? Undone().Skip(skipped) : Mutations().Skip(skipped).Select(Seeded);

    /// <summary>The commits that changed both source and tests, as a fix does, the latest first.</summary>
    private IEnumerable<Fault> Undone()
    {
        string log = tree.Git(
            "log",
            "--no-merges",
            "--no-renames",
            "--no-show-signature",
            "--relative",
            "--name-only",
            "--format=%x00%H %s",
            $"--max-count={MostCommits}"
        );
        foreach (string[] entry in log.Split('\0', StringSplitOptions.RemoveEmptyEntries).Select(WorkTree.Lines))
        {
            string[] heading = entry[0].Split(' ', 2);
            string[] files = entry[1..];
            string[] source = Array.FindAll(files, sources.Contains);
            if (source.Length == 0 || !files.Any(SourceFiles.IsTest))
            {
                continue;
            }

            if (tree.PatchThatUndoes(heading[0], source) is { } patch && patch.Count('\n') <= MostPatchLines)
            {
                yield return new Fault(FaultKind.Undone, $"{heading[0][..ShortHash]} {heading[1]}", patch);
            }
        }
    }

    /// <summary>The sorts take turns, and within a sort each place is as likely as any other.</summary>
    private IEnumerable<Mutation> Mutations()
    {
        var random = new Random(Seed);
        return WorkTree
            .Lines(tree.Git("ls-files"))
            .Where(sources.Contains)
            .SelectMany(file => Mutation.In(file, tree.Read(file)))
            .GroupBy(mutation => mutation.Sort)
            .SelectMany(sort => sort.OrderBy(_ => random.Next()).Index())
            .OrderBy(turn => turn.Index)
            .Select(turn => turn.Item);
    }

    private Fault Seeded(Mutation mutation)
    {
        string text = tree.Read(mutation.File);
        string name = $"{mutation.Sort} at {mutation.File}:{mutation.LineIn(text)}";
        return new Fault(FaultKind.Seeded, name, tree.PatchTo(mutation.File, mutation.ApplyTo(text)));
    }
}
