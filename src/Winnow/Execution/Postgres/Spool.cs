using Winnow.Model;
using Winnow.Text;

namespace Winnow.Execution.Postgres;

/// <summary>Gets results to the server. While it cannot be reached they wait on disk, for this process or a later one.</summary>
/// <param name="link">The server.</param>
/// <param name="folder">Where results wait, in a folder for each store.</param>
/// <param name="note">Hears of results that came too late.</param>
internal sealed class Spool(Link link, string folder, Action<string> note)
{
    private readonly string _folder = Path.Join(folder, "undelivered", new Digest().Add(link.Store.Path).ToString());

    public void Deliver(Delivery delivery, TimeSpan replyLimit)
    {
        try
        {
            Judge(delivery, link.Once(delivery.Send, replyLimit));
        }
        catch (InputException)
        {
            string file = Path.Join(_folder, $"{delivery.Board:x}-{delivery.Batch}-{delivery.Turn}.json");
            OutputFile.MakeFolder(folder, ignoredByGit: true);
            Directory.CreateDirectory(_folder);
            JsonOutput.Save(file, delivery.Write);
            try
            {
                Judge(delivery, link.Call(delivery.Send, replyLimit));
                File.Delete(file);
            }
            catch (InputException error)
            {
                throw new RunnerException(
                    $"{error.Message}. Results wait in {_folder}, and the next 'winnow run' or 'winnow record' here delivers them"
                );
            }
        }
    }

    /// <summary>Delivers what earlier processes left, and returns how many batches that was.</summary>
    public int Flush()
    {
        string[] files = Directory.Exists(_folder) ? Directory.GetFiles(_folder, "*.json") : [];
        foreach (string file in files)
        {
            try
            {
                Delivery delivery = Delivery.Read(JsonInput.Parse(File.ReadAllText(file), file));
                Judge(delivery, link.Call(delivery.Send));
                File.Delete(file);
            }
            catch (FileNotFoundException)
            {
                // Its own process has just delivered it.
            }
        }

        return files.Length;
    }

    private void Judge(Delivery delivery, bool accepted)
    {
        if (!accepted && delivery.Result.Ran.Select(test => test.Id).ToArray() is [_, ..] tests)
        {
            note(
                $"the results of {Wording.Some(tests)} from {delivery.Agent} came after another agent had taken those tests over, and do not count"
            );
        }
    }
}
