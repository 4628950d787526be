using System.Net;
using System.Runtime.CompilerServices;
using System.Text;

namespace CrmCore.Report;

/// <summary>
/// Markup built from an interpolated string. Whatever fills a hole is escaped, unless it is markup itself.
/// </summary>
[InterpolatedStringHandler]
internal sealed class Html(int literalLength, int formattedCount)
{
    private readonly StringBuilder markup = new(literalLength + 8 * formattedCount);

    public static Html Empty => new(0, 0);

    public static Html Of(Html html) => html;

    /// <summary>For markup that holds nothing of the user's.</summary>
    public static Html Trusted(string markup)
    {
        Html html = Empty;
        html.AppendLiteral(markup);
        return html;
    }

    public void AppendLiteral(string literal) => markup.Append(literal);

    public void AppendFormatted(Html? html) => markup.Append(html?.markup);

    public void AppendFormatted(IEnumerable<Html> parts)
    {
        foreach (Html part in parts)
            markup.Append(part.markup).Append('\n');
    }

    public void AppendFormatted(string? text) => markup.Append(WebUtility.HtmlEncode(Words.Printable(text ?? "")));

    public void AppendFormatted(double number, string? format = null) => markup.Append(number.ToString(format, null));

    public override string ToString() => markup.ToString();
}
