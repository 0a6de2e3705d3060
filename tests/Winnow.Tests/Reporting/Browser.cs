using System.Collections.Concurrent;
using PuppeteerSharp;
using Winnow.Processes;

namespace Winnow.Tests.Reporting;

/// <summary>Headless Chromium, started at first use.</summary>
public sealed class Browser : IAsyncDisposable
{
    private const int TimeoutMilliseconds = 120_000;
    private const int PhoneWidth = 360;
    private const int PhoneHeight = 740;

    private IBrowser? _chromium;

    /// <summary>Opens a file at phone width, and checks what every report promises.</summary>
    public async Task<IPage> OpenAsync(string file)
    {
        _chromium ??= await LaunchAsync();
        IPage page = await _chromium.NewPageAsync();
        ConcurrentQueue<string> faults = WatchForFaults(page);
        await page.SetViewportAsync(new ViewPortOptions { Width = PhoneWidth, Height = PhoneHeight });
        await page.GoToAsync(new Uri(file).AbsoluteUri, TimeoutMilliseconds);

        int injected = await page.EvaluateExpressionAsync<int>(
            "document.querySelectorAll('marquee, [onerror]').length"
        );
        Assert.Equal(0, injected);

        int width = await page.EvaluateExpressionAsync<int>("document.documentElement.scrollWidth");
        Assert.InRange(width, 1, PhoneWidth);

        const string AllImagesShow = "[...document.images].every((image) => image.naturalWidth > 0)";
        Assert.True(await page.EvaluateExpressionAsync<bool>(AllImagesShow));

        string light = await BackgroundAsync(page, "light");
        string dark = await BackgroundAsync(page, "dark");
        Assert.NotEqual(light, dark);

        Assert.Empty(faults);
        return page;
    }

    public async ValueTask DisposeAsync()
    {
        if (_chromium is not null)
        {
            await _chromium.DisposeAsync();
        }
    }

    private static Task<IBrowser> LaunchAsync()
    {
        string? program = Launch.Which("chromium", ".") ?? Launch.Which("google-chrome", ".");
        Needs.Require(program is not null, "Chromium");
        List<string> arguments =
        [
            "--disable-gpu",
            "--disable-quic",
            "--disable-background-networking",
            "--disable-component-update",
            "--disable-sync",
        ];
        if (Environment.IsPrivilegedProcess)
        {
            arguments.Add("--no-sandbox");
        }

        var options = new LaunchOptions
        {
            ExecutablePath = program,
            Timeout = TimeoutMilliseconds,
            Args = [.. arguments],
        };
        return Puppeteer.LaunchAsync(options);
    }

    /// <summary>Collects script errors, console messages, and requests for anything outside the file.</summary>
    private static ConcurrentQueue<string> WatchForFaults(IPage page)
    {
        var faults = new ConcurrentQueue<string>();
        page.PageError += (_, error) => faults.Enqueue(error.Message);
        page.Console += (_, said) => faults.Enqueue(said.Message.Text);
        page.Request += (_, asked) =>
        {
            IRequest request = asked.Request;
            if (!request.IsNavigationRequest && !request.Url.StartsWith("data:", StringComparison.Ordinal))
            {
                faults.Enqueue(request.Url);
            }
        };
        return faults;
    }

    private static async Task<string> BackgroundAsync(IPage page, string colourScheme)
    {
        var preference = new MediaFeatureValue { MediaFeature = MediaFeature.PrefersColorScheme, Value = colourScheme };
        await page.EmulateMediaFeaturesAsync([preference]);
        return await page.EvaluateExpressionAsync<string>("getComputedStyle(document.body).backgroundColor");
    }
}
