using Winnow.Model;
using Winnow.Text;

namespace Winnow.Execution.Postgres;

/// <summary>Gets results to the server. While it is away they wait on disk, for this process or a later one.</summary>
/// <param name="connection">The server.</param>
/// <param name="stateFolder">Where results wait, in a folder for each store.</param>
/// <param name="note">Hears of results that came too late.</param>
internal sealed class Spool(StoreConnection connection, string stateFolder, Action<string> note)
{
    private readonly string _folder = Path.Join(
        stateFolder,
        "undelivered",
        new Digest().Add(connection.Path).ToString()
    );

    /// <exception cref="RunnerException">The server stayed away, and the results are on disk.</exception>
    public async Task DeliverAsync(Delivery delivery)
    {
        try
        {
            NoteIfRefused(delivery, await connection.CallOnceAsync(delivery.Send));
        }
        catch (InputException)
        {
            await DeliverThroughDiskAsync(delivery);
        }
    }

    /// <summary>Delivers what earlier processes left, and returns how many batches that was.</summary>
    public async Task<int> FlushAsync()
    {
        string[] files = Directory.Exists(_folder) ? Directory.GetFiles(_folder, "*.json") : [];
        foreach (string file in files)
        {
            try
            {
                await SendFileAsync(Delivery.Read(JsonInput.Parse(await File.ReadAllTextAsync(file), file)), file);
            }
            catch (FileNotFoundException)
            {
                // Its own process has just delivered it.
            }
        }

        return files.Length;
    }

    private async Task DeliverThroughDiskAsync(Delivery delivery)
    {
        ClaimKey claim = delivery.Claim;
        string file = Path.Join(_folder, $"{claim.Cycle:x}-{claim.Batch}-{claim.Turn}.json");
        OutputFile.MakeFolder(stateFolder, ignoredByGit: true);
        Directory.CreateDirectory(_folder);
        JsonOutput.Save(file, delivery.Write);
        try
        {
            await SendFileAsync(delivery, file);
        }
        catch (InputException error)
        {
            throw new RunnerException(
                $"{error.Message}. Results wait in {_folder}, "
                    + "and the next 'winnow run' or 'winnow record' here delivers them"
            );
        }
    }

    private async Task SendFileAsync(Delivery delivery, string file)
    {
        NoteIfRefused(delivery, await connection.CallAsync(delivery.Send));
        File.Delete(file);
    }

    private void NoteIfRefused(Delivery delivery, bool accepted)
    {
        if (accepted || !delivery.Result.Ran.Any())
        {
            return;
        }

        TestId[] tests = [.. delivery.Result.Ran.Select(test => test.Id)];
        note(
            $"the results of {Wording.Some(tests)} from {delivery.Claim.Agent} came after "
                + "another agent had taken those tests over, and do not count"
        );
    }
}
