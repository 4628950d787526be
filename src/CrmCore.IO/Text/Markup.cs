using System.Net;
using System.Text.RegularExpressions;

namespace CrmCore.IO.Text;

/// <summary>
/// Takes out of a document what is not its text: RTF and HTML markup, links, addresses and @mentions.
/// </summary>
/// <remarks>Unless a text closes a tag, only HTML's own names make one, so that prose such as a&lt;b stays.</remarks>
internal sealed partial class Markup
{
    private const string Inline =
        "a|abbr|b|bdi|big|cite|code|del|em|font|i|ins|kbd|mark|q|s|samp|small|span|strike|strong|sub|sup|" +
        "time|tt|u|var|wbr";

    private const string Block =
        "address|area|article|aside|audio|base|blockquote|body|br|button|caption|center|col|colgroup|dd|details|" +
        "div|dl|dt|embed|fieldset|figcaption|figure|footer|form|h[1-6]|head|header|hr|html|iframe|img|input|label|" +
        "legend|li|link|main|meta|nav|noscript|object|ol|option|p|path|picture|pre|section|select|source|" +
        @"summary|svg|table|tbody|td|textarea|tfoot|th|thead|title|tr|ul|video|[a-z]{1,8}:[a-z]{1,20}";

    /// <summary>What may follow a tag's name: nothing, or attributes of which one has a value.</summary>
    private const string Attributes = @"(\s*/?>|\s(?=[^<>=]{1,200}=)(?>""[^""<]*""|[^<>])*>)";

    private long rtf;
    private long html;
    private long links;

    /// <summary>Whether a text opens as a whole web page does.</summary>
    public static bool IsPage(ReadOnlySpan<char> text) => PageStart().IsMatch(text);

    /// <summary>The text of HTML, with a line for each block.</summary>
    public static string FromHtml(string page)
    {
        page = Hidden().Replace(page.Replace('\n', ' '), " ");
        bool closesTags = ClosingTag().IsMatch(page);
        page = InlineTag().Replace(BlockTag().Replace(page, "\n"), "");
        page = closesTags ? AnyTag().Replace(page, " ") : page;
        // Exports often escape what was escaped already.
        page = WebUtility.HtmlDecode(page.Replace("&amp;", "&", StringComparison.Ordinal));
        return Entity().Replace(page, " ");
    }

    public ReadOnlySpan<char> Clean(ReadOnlySpan<char> text)
    {
        if (RichText.Recognise(text))
        {
            rtf++;
            text = RichText.ToPlain(text);
        }
        if (text.Contains(@"\n", StringComparison.Ordinal) && !OtherBackslash().IsMatch(text))
            text = EscapedGap().Replace(text.ToString(), " ");
        // A second pass takes the tags that were themselves escaped.
        for (int pass = 0; pass < 2 && text.ContainsAny('<', '&') && HasHtml(text); pass++)
        {
            html += 1 - pass;
            text = FromHtml(text.ToString());
        }
        bool mayLink = text.ContainsAny('@', '/') || text.Contains("www.", StringComparison.OrdinalIgnoreCase);
        if (mayLink && Link().Count(text) is > 0 and int found)
        {
            links += found;
            text = Link().Replace(text.ToString(), " ");
        }
        return text;
    }

    /// <summary>What was taken out, as clauses.</summary>
    public IEnumerable<string> Notes()
    {
        if (rtf > 0)
            yield return $"took the RTF markup out of {Reading.Grouped(rtf, "document")}";
        if (html > 0)
            yield return $"took the HTML markup out of {Reading.Grouped(html, "document")}";
        if (links > 0)
            yield return $"dropped {Reading.Grouped(links, "link")} or @mention{(links == 1 ? "" : "s")}";
    }

    private static bool HasHtml(ReadOnlySpan<char> text) =>
        BlockTag().IsMatch(text) || InlineTag().IsMatch(text) || Entity().IsMatch(text) || Hidden().IsMatch(text) ||
        ClosingTag().IsMatch(text);

    [GeneratedRegex(@"\A\s*(<\?xml[^>]*>\s*)?<(!doctype\s+html|html[\s>])", RegexOptions.IgnoreCase)]
    private static partial Regex PageStart();

    /// <summary>
    /// An element that is never closed runs to the end, as in a browser; that also keeps the time linear.
    /// </summary>
    [GeneratedRegex(
        @"<!--.*?(-->|\z)|<(script|style)(\s[^<>]*)?>.*?(</\2\s*>|\z)|<(!doctype|\?xml)[^<>]*>",
        RegexOptions.IgnoreCase | RegexOptions.Singleline)]
    private static partial Regex Hidden();

    [GeneratedRegex($"</?({Block}){Attributes}", RegexOptions.IgnoreCase)]
    private static partial Regex BlockTag();

    [GeneratedRegex($"</?({Inline}){Attributes}", RegexOptions.IgnoreCase)]
    private static partial Regex InlineTag();

    [GeneratedRegex(@"</[a-zA-Z][\w:-]{0,40}>")]
    private static partial Regex ClosingTag();

    [GeneratedRegex("""</?[a-zA-Z][\w:-]{0,40}(/?>|\s(?>"[^"<]*"|[^<>])*>)|<!\[CDATA\[""")]
    private static partial Regex AnyTag();

    /// <summary>A backslash that escapes no line end or tab, or a dollar, shows a path or a formula.</summary>
    [GeneratedRegex("""\\[^nrt"'\\]|\$\\""")]
    private static partial Regex OtherBackslash();

    [GeneratedRegex(@"\\[nrt]")]
    private static partial Regex EscapedGap();

    [GeneratedRegex("&([a-zA-Z][a-zA-Z0-9]{1,30}|#[0-9]{1,7}|#[xX][0-9a-fA-F]{1,6});")]
    private static partial Regex Entity();

    /// <summary>A URL, a bare domain with a path, an e-mail address or a mention.</summary>
    [GeneratedRegex(
        """
        \b((https?|ftp)://|www\.|mailto:)[^\s<>"]+
        |(?<![\w.-])(?>[a-z0-9-]{1,63}\.){1,4}(com|org|net|edu|gov|io|co|ly|be|me|gl|de|fr|uk)/[^\s<>"]*
        |(?<![\w.+-])(?>[\w.+-]{1,64})@[\w-]+(\.[\w-]+)+
        |(?<!\w)@\w+([.@-]\w+)*
        """,
        RegexOptions.IgnoreCase | RegexOptions.IgnorePatternWhitespace | RegexOptions.ExplicitCapture)]
    private static partial Regex Link();
}
