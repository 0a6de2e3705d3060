namespace Winnow.Tests.Runners;

public sealed class NodeMapTests : IDisposable
{
    private const string Loader = "loader.test.js";
    private const string Mocker = "mocker.test.js";
    private const string Reader = "reader.test.js";

    private readonly Sandbox _box = new();

    public NodeMapTests()
    {
        _box.Write("rates.json", "{}");
        _box.Write("data/in.txt", "");
        _box.Write("lib/unused.js", "");
        _box.Write("lib/late.js", "");
        _box.Write("lib/mail.js", "");
        _box.Write("lib/__mocks__/mail.js", "");
        _box.Write("lib/sought.js", "");
        _box.Write("each.js", "");
        _box.Write("server.js", "");
    }

    public void Dispose() => _box.Dispose();

    [Theory]
    [InlineData("--runInBand")]
    [InlineData("--maxWorkers=2 --workerIdleMemoryLimit=2GB")]
    public void A_file_of_jest_uses_what_it_loads_and_reads(string workers)
    {
        string package = $$"""
            {
              "scripts": { "test": "jest {{workers}} --ci" },
              "jest": {
                "transform": {},
                "setupFiles": ["./each.js"],
                "globalSetup": "./once.js",
                "moduleNameMapper": { "^@/(.*)": "<rootDir>/lib/$1" }
              }
            }
            """;
        NodeProject.Init(_box, package, needs: "jest");
        _box.Write("once.js", "require('./server'); module.exports = () => {}");
        _box.Write("lib/bank.js", "");
        _box.Write(
            "lib/cart/index.js",
            "require('../../rates.json'); try { require('./optional') } catch {} jest.mock('../bank', () => 1);"
        );
        WriteTests(
            header: "const fs = require('fs'), child = require('child_process'), load = require;",
            loader: "require('./lib/cart'); expect(process.execArgv).toEqual([]); "
                + "try { require('@/aliased') } catch {}",
            mocker: "jest.mock('./lib/mail'); require('./lib/mail'); require('./lib/cart'); require('./server');"
        );

        StoredMap map = Map();

        Assert.All(["lib/cart/optional.js", "lib/bank.js"], file => Assert.Equal([Loader, Mocker], map.Users(file)));
        Assert.Equal([Loader], map.Users("lib/aliased.js"));
        _box.Commit();
        _box.Program("git", "add", "--all").Expect(0);
        _box.Commit();
        _box.Write("lib/late.js", "exports.changed = true");
        _box.Write("lib/new.js", "exports.isUnused = true");
        Assert.Equal([Loader, Mocker], Affected());

        // Jest would use it for a package of that name unasked.
        _box.Write("lib/__mocks__/lodash.js", "module.exports = {}");
        Assert.Equal([Loader, Mocker, Reader], Affected());
    }

    [Theory]
    [InlineData("vitest")]
    [InlineData("vitest3")]
    public void A_file_of_vitest_uses_what_it_loads_and_reads(string version)
    {
        Directory.CreateDirectory(_box["node_modules"]);
        Directory.CreateSymbolicLink(_box["node_modules/vitest"], NodeProject.Package(version));
        Directory.CreateSymbolicLink(_box["node_modules/linked"], _box["data"]);
        _box.Write("package.json", """{ "type": "module" }""");
        _box.Write("winnow.toml", "runner = 'vitest'");
        _box.Write(
            "vitest.config.js",
            "export default { test: { setupFiles: 'each.js', globalSetup: 'once.js', css: true } }"
        );
        _box.Write("page.css", "@import './colors.css';");
        _box.Write("colors.css", "a { color: red }");
        _box.Write("words/en.js", "");
        _box.Write("once.js", "import './server.js'; export default () => {}");
        _box.Write("lib/cart/index.js", "import '../../rates.json'");
        WriteTests(
            header: "import fs from 'fs'; import * as child from 'child_process'; "
                + "import { expect, test, vi } from 'vitest'; const load = (name) => import(name); "
                + "import { createRequire } from 'module'; const require = createRequire(import.meta.url);",
            loader: "await import('./lib/cart'); vi.resetModules(); await load('./lib/optional').catch(() => {}); "
                + "await import('./page.css?inline'); const language = 'en'; await import(`./words/${language}.js`); "
                + "fs.existsSync('node_modules/linked/other.txt');",
            mocker: "vi.doMock('./lib/mail'); await import('./lib/mail'); await import('./lib/cart'); "
                + "await import('./server');"
        );

        StoredMap map = Map();

        Assert.All(["vitest.config.js", "colors.css", "words/", "lib/optional.js"], part =>
            Assert.Equal([Loader, Mocker, Reader], map.Users(part))
        );
        Assert.Equal([Loader], map.Users("data/other.txt"));
        Assert.Empty(map.Users("./"));
    }

    private IEnumerable<string> Affected()
    {
        string tests = _box.Write(".winnow/tests.txt", $"{Loader}\n{Mocker}\n{Reader}");
        return _box.Winnow("plan", "--since=HEAD", "--affected", "--json", "--tests", tests).Expect(0).Tests().Order();
    }

    private void WriteTests(string header, string loader, string mocker)
    {
        Write(Loader, $"await load(['./lib', 'late.js'].join('/')); {loader}");
        Write(Mocker, $"{mocker} child.execSync('true');");
        Write(
            Reader,
            "fs.readdirSync('data'); await fs.promises.readFile('data/in.txt'); fs.existsSync('plugins'); "
                + "require.resolve('./lib/sought.js'); fs.existsSync('.yarn/__virtual__/lib-virtual-0a/1/lib/peer.js');"
        );

        void Write(string name, string body) => _box.Write(name, $"{header} test('it', async () => {{ {body} }})");
    }

    /// <summary>Maps the tests, and checks what holds for both tools.</summary>
    private StoredMap Map()
    {
        string[] all = [Loader, Mocker, Reader];
        Assert.Equal(all, _box.Winnow("run", "--map", "--json").Expect(0).Tests("passed").Order());

        var map = new StoredMap(_box);
        Assert.All(all, test => Assert.Equal([test], map.Users(test)));
        Assert.All(["each.js", "once.js", "server.js"], file => Assert.Equal(all, map.Users(file)));
        Assert.All(["lib/cart/index.js", "rates.json"], file => Assert.Equal([Loader, Mocker], map.Users(file)));
        Assert.All(["data/", "data/in.txt", "plugins/", "lib/sought.js", "lib/peer.js"], part =>
            Assert.Equal([Reader], map.Users(part))
        );
        Assert.Equal([Loader], map.Users("lib/late.js"));
        Assert.Equal([Mocker], map.Users("lib/__mocks__/mail.js"));
        Assert.Equal([Reader], map.Users($"__snapshots__/{Reader}.snap"));
        Assert.Empty(map.Users("lib/unused.js"));
        Assert.Equal([Mocker], map.Doubted());

        // It does not exist, and would be loaded in place of the folder's index.
        Assert.Equal([Loader, Mocker], map.Users("lib/cart.js"));
        return map;
    }
}
