using Winnow.Model;

namespace Winnow.Tests.Model;

public class WildcardTests
{
    [Theory]
    [InlineData("paint/*", "paint/a/b", true)]
    [InlineData("*[1]", "test[1]", true)]
    [InlineData("a*a", "a", false)]
    [InlineData("a?c", "abc", false)]
    [InlineData("*b*d", "abcd", true)]
    [InlineData("Paint/*", "paint/a", false)]
    public void Only_the_star_is_special_in_a_pattern(string pattern, string text, bool matches) =>
        Assert.Equal(matches, new Wildcard(pattern).Matches(text));
}
