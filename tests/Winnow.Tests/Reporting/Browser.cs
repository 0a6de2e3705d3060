using PuppeteerSharp;
using Winnow.Processes;

namespace Winnow.Tests.Reporting;

/// <summary>Headless Chromium, started at first use.</summary>
public sealed class Browser : IAsyncDisposable
{
    private IBrowser? _chromium;

    /// <summary>Opens a file at phone width, and checks what every report promises.</summary>
    public async Task<IPage> OpenAsync(string file)
    {
        string? program = Launch.Which("chromium", ".") ?? Launch.Which("google-chrome", ".");
        Needs.Require(program is not null, "Chromium");
        _chromium ??= await Puppeteer.LaunchAsync(
            new LaunchOptions
            {
                ExecutablePath = program,
                Timeout = 120_000,
                Args =
                [
                    "--disable-gpu",
                    "--disable-quic",
                    "--disable-background-networking",
                    "--disable-component-update",
                    "--disable-sync",
                    .. Environment.IsPrivilegedProcess ? ["--no-sandbox"] : Array.Empty<string>(),
                ],
            }
        );
        IPage page = await _chromium.NewPageAsync();
        var faults = new System.Collections.Concurrent.ConcurrentQueue<string>();
        page.PageError += (_, error) => faults.Enqueue(error.Message);
        page.Console += (_, said) => faults.Enqueue(said.Message.Text);
        page.Request += (_, asked) =>
            Array.ForEach(
                asked.Request.IsNavigationRequest || asked.Request.Url.StartsWith("data:", StringComparison.Ordinal)
                    ? []
                    : new[] { asked.Request.Url },
                faults.Enqueue
            );
        await page.SetViewportAsync(new ViewPortOptions { Width = 360, Height = 740 });
        await page.GoToAsync(new Uri(file).AbsoluteUri, timeout: 120_000);

        Assert.Equal(
            0,
            await page.EvaluateExpressionAsync<int>("document.querySelectorAll('marquee, [onerror]').length")
        );
        Assert.InRange(await page.EvaluateExpressionAsync<int>("document.documentElement.scrollWidth"), 1, 360);
        Assert.True(
            await page.EvaluateExpressionAsync<bool>("[...document.images].every((image) => image.naturalWidth > 0)")
        );
        var backgrounds = new HashSet<string>();
        foreach (string scheme in new[] { "light", "dark" })
        {
            await page.EmulateMediaFeaturesAsync([
                new MediaFeatureValue { MediaFeature = MediaFeature.PrefersColorScheme, Value = scheme },
            ]);
            Assert.True(
                backgrounds.Add(
                    await page.EvaluateExpressionAsync<string>("getComputedStyle(document.body).backgroundColor")
                )
            );
        }

        Assert.Empty(faults);
        return page;
    }

    public async ValueTask DisposeAsync() => await (_chromium?.DisposeAsync() ?? ValueTask.CompletedTask);
}
