using Winnow.Impact;

namespace Winnow.Tests.Impact;

public sealed class PythonReachTests(MappedShop shop) : IClassFixture<MappedShop>
{
    private const string Cart = "shop/cart.py";
    private const string Mail = "shop/mail.py";
    private const string Stock = "shop/stock.py";

    /// <summary>The edits that depend on how calls are seen.</summary>
    public static TheoryData<string, string, string, string> Traced =>
        new()
        {
            { Cart, "// 100", "// 10", "total" },
            { "shop/rig.py", "\"a\", ", "", "port_a port_b" },
            { "shop/rig.py", "return 7", "return 8", "thread" },
            { "shop/rig.py", "number + 1", "number", "hot_loop hot_loop" },
            { "tests/limit.txt", "5", "6", "limit" },
        };

    /// <summary>
    /// Newer Pythons on the path, or pyenv's, that can run the same pytest; and that one with coverage.
    /// </summary>
    public static TheoryData<string> OtherTracers()
    {
        string pyenv = Path.Join(
            Environment.GetFolderPath(Environment.SpecialFolder.UserProfile),
            ".pyenv",
            "versions"
        );
        string[] installed = Directory.Exists(pyenv) ? Directory.GetDirectories(pyenv, "3.12*") : [];
        IEnumerable<string> pythons = installed.Select(folder => Path.Join(folder, "bin", "python3"));
        return
        [
            "",
            .. pythons
                .Append(Winnow.Processes.Launch.Which("python3.12", "."))
                .OfType<string>()
                .Where(File.Exists)
                .Take(1),
        ];
    }

    [Theory]
    [MemberData(nameof(Traced))]
    [InlineData(Cart, "# Prices are net.", "# Prices\n\n        # are net.", "")]
    [InlineData(Cart, "return 0", "return 1", "")]
    [InlineData(Cart, "def unused():", "def spare():\n    return 2\n\n\ndef unused():", "")]
    [InlineData("README.md", "A project", "The project", "")]
    [InlineData("shop/rates.py", "VAT = 19", "VAT = 7", "total")]
    [InlineData("shop/rates.py", "\"EUR\"", "\"USD\"", "label")]
    [InlineData(Cart, "rates import GROSS", "rates import VAT as GROSS", "total")]
    [InlineData(Cart, "capacity = 3", "capacity = 4", "full gift_fee total")]
    [InlineData(Cart, "def note(self)", "def fee(self)", "gift_fee")]
    [InlineData(Cart, "def unused():", "def sum(prices):", "total")]
    [InlineData("shop/kinds.py", "SMALL = enum.auto()\n    LARGE", "LARGE = enum.auto()\n    SMALL", "size")]
    [InlineData("shop/kinds.py", "int = 1", "int = 2", "box")]
    [InlineData(
        "shop/kinds.py",
        "class Printer:",
        "class Printer:\n    def show_int(self, n):\n        return 0\n",
        "printer"
    )]
    [InlineData(Stock, "return 4", "return 5", "shelves shelves")]
    [InlineData(Stock, "\"bolt\": 8", "\"bolt\": 9", "table table")]
    [InlineData(Stock, "\"nut\"", "\"pin\"", "catalogue catalogue")]
    [InlineData(Stock, "return 2", "return 3", "doors doors")]
    [InlineData(Stock, "boxes + 3", "boxes + 4", "rack")]
    [InlineData("tests/cases/two.case", "", "bad", "cases")]
    [InlineData("tests/cases/one.case", "ok", null, "cases")]
    [InlineData("tests/test_cart.py", "== 119", "== 120", "total")]
    [InlineData("tests/test_cart.py", "def test_box():", "def test_new():\n    pass\n\n\ndef test_box():", "")]
    [InlineData(
        "tests/test_stock.py",
        "[1, 2]",
        "[1, 2, 3]",
        "catalogue catalogue doors doors shelves shelves table table"
    )]
    [InlineData("shop/rig.py", "[1, 2]", "[1, 4]", "fits fits")]
    [InlineData("shop/postage.csv", "95", "99", "postage postage")]
    [InlineData(Mail, "default=1", "default=2", "copies")]
    [InlineData(Mail, "deliver(address)", "deliver(address, stamp)", "mocked")]
    [InlineData(Mail, "    def track", "    @abc.abstractmethod\n    def track", "pigeon")]
    [InlineData("shop/api.py", "weigh as", "step as", "facade")]
    [InlineData("shop/receipt.py", "sent", "lost", "script")]
    [InlineData("shop/plugins.py", "return 10", "return 1 0", "plugins")]
    [InlineData(Cart, "from shop import", "from __future__ import annotations\nfrom shop import", "")]
    [InlineData("tests/test_sizes.py", "import rig", "import rig\npytestmark = pytest.mark.skip", "fits fits")]
    [InlineData("tests/test_sizes.py", "import rig", "import rig\n@pytest.fixture\ndef size(): pass", "fits fits")]
    [InlineData("tests/test_mail.py", "    def test_queue", "    def setUp(self): pass\n    def test_queue", "queue")]
    public async Task An_edit_affects_exactly_these_tests(string file, string old, string? replacement, string tests)
    {
        ChangeImpact impact = await shop.ImpactAsync(file, old, replacement);

        Assert.Null(impact.Everything(0));
        Assert.Equal(tests, shop.Affected(impact));
    }

    [Theory]
    [InlineData("shop/plugins.py", "function.__name__", "function", "the import of shop/plugins.py enters register")]
    [InlineData("shop/plugins.py", "return 10", "return 10\n\n\n@register\ndef tip():\n    pass", "a decorator of tip")]
    [InlineData("shop/rates.py", "VAT = 19", "VAT = 19\nprint(1)", "code that runs when shop/rates.py is imported")]
    [InlineData("shop/rates.py", "VAT = 19", "import shop.extras\nVAT = 19", "may be there for its effects")]
    [InlineData("shop/rates.py", "VAT = 19", "VAT = (19", "cannot be compared function by function")]
    [InlineData("tests/conftest.py", "scope=\"session\"", "autouse=True", "a decorator of ports")]
    [InlineData("tests/conftest.py", "import pytest", "import pytest\ndef pytest_configure(): pass", "is a hook")]
    [InlineData("shop/settings.py", "audit", "cache", "is loaded by its name, as settings are")]
    [InlineData(Mail, "\"near\", 20", "\"near\", 30", "is read by no code of the project")]
    [InlineData("shop/conftest.py", "", "import os", "shop/conftest.py")]
    [InlineData("requirements.txt", "", "left-pad", "bears on the build or its dependencies")]
    [InlineData("firmware.bin", "", "\0\u0001", "the map cannot tell what uses it")]
    public async Task A_change_that_may_reach_any_test_says_why(string file, string old, string replacement, string why)
    {
        ChangeImpact impact = await shop.ImpactAsync(file, old, replacement);

        Assert.Contains(why, impact.Everything(0));
        Assert.All(Enumerable.Range(0, shop.Ids.Length), test => Assert.True(impact.IsAffected(test)));
    }

    [Theory]
    [MemberData(nameof(OtherTracers))]
    public async Task Calls_are_seen_beside_pytest_cov_and_through_sys_monitoring(string newerPython)
    {
        string python = Needs.Pytest("pytest_cov");
        using var other = new MappedShop(() =>
            newerPython == "" ? [python, "-m", "pytest", "--cov=shop"] : [newerPython, "-m", "pytest"]
        );
        const string FolderOfPytest = "import os, pytest; print(os.path.dirname(pytest.__path__[0]))";
        other.Box.Variables["PYTHONPATH"] = other.Box.Program(python, "-c", FolderOfPytest).Expect(0).Out.Trim();
        other.Box.Variables["PYTEST_DISABLE_PLUGIN_AUTOLOAD"] = newerPython;

        foreach ((string file, string old, string replacement, string tests) in Traced.Select(row => row.Data))
        {
            Assert.Equal(tests, other.Affected(await other.ImpactAsync(file, old, replacement)));
        }
    }
}
