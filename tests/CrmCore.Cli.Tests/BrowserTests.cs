using System.Net;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using CrmCore.Testing;

namespace CrmCore.Cli.Tests;

/// <summary>The report in Chromium, inside a frame as a notebook shows it, with the outer page as its user.</summary>
public class BrowserTests : ToolTest
{
    private const string User = """
        const page = document.querySelector("iframe").contentDocument, box = page.getElementById("search");
        const visible = selector => [...page.querySelectorAll(selector)].filter(each => each.checkVisibility());
        const texts = selector => visible(selector).map(each => each.textContent);
        const type = text => { box.value = text; box.dispatchEvent(new Event("input")); };
        const seen = {
          order: visible("body > section").slice(0, 3).map(each => each.id || each.classList[0]),
          overflow: page.documentElement.scrollWidth - page.documentElement.clientWidth,
          hasBox: box.checkVisibility(),
          all: texts("#reliable summary .terms").length,
          examplesAtFirst: texts("#reliable .example").length,
        };
        type("OVE");
        seen.found = texts("#reliable summary .terms");
        visible("#reliable summary")[0].click();
        seen.examples = texts("#reliable .example");
        type("zzz");
        seen.none = texts("#reliable summary").length;
        const link = page.querySelector(".theme a");
        link.click();
        seen.linkOpens = page.querySelector(link.getAttribute("href") + " .example").checkVisibility();
        seen.images = page.querySelectorAll("img[onerror]").length;
        document.querySelector("pre").textContent = JSON.stringify(seen);
        """;

    [SkippableFact]
    public void Chromium_searches_the_topics_and_opens_their_documents()
    {
        Repository.Need(Child.IsInstalled("chromium"), "Chromium");
        Write("texts.csv", Lines("topics").Select((text, row) => $"<img src=x onerror=y>{row},{text}")
            .Prepend("id,text"));
        Run("topics ~/texts.csv --out ~/run --seed 1 --warmup 200 --draws 30 --themes 3").Succeeded();
        JsonNode seen = Use(Text("run/report.html"));

        Assert.Equal(["verdict", "themes", "reliable"], Texts(seen["order"]));
        Assert.Equal((0, true), ((int)seen["overflow"]!, (bool)seen["hasBox"]!));
        Assert.Equal((6, 0), ((int)seen["all"]!, (int)seen["examplesAtFirst"]!));
        Assert.Contains("butter", Assert.Single(Texts(seen["found"])));
        Assert.NotEmpty(Texts(seen["examples"]));
        Assert.All(Texts(seen["examples"]), example => Assert.StartsWith("<img src=x onerror=y>", example));
        Assert.Equal((0, true, 0), ((int)seen["none"]!, (bool)seen["linkOpens"]!, (int)seen["images"]!));
    }

    private static string[] Texts(JsonNode? list) => [.. list!.AsArray().Select(item => (string)item!)];

    private JsonNode Use(string report)
    {
        Write(
            "user.html",
            $$"""<!DOCTYPE html><meta charset="utf-8"><pre></pre><script>onload = () => { {{User}} };</script>""",
            $"""<iframe width="420" height="800" srcdoc="{WebUtility.HtmlEncode(report)}"></iframe>""");
        string page = Child.Run(
        [
            "chromium", "--headless", "--no-sandbox", "--disable-gpu", "--disable-background-networking",
            "--host-resolver-rules=MAP * ~NOTFOUND", $"--user-data-dir={At("profile")}", "--dump-dom",
            new Uri(At("user.html")).AbsoluteUri,
        ]).Succeeded().Output;
        return JsonNode.Parse(WebUtility.HtmlDecode(Regex.Match(page, "<pre>(.+?)</pre>").Groups[1].Value))!;
    }
}
