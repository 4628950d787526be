using System.Text.Json;

namespace CrmCore.Cli.Tests.Reading;

/// <summary>Texts as people bring them.</summary>
public class TextCaseTests : ReadingTest
{
    private static readonly Dictionary<string, (string Flags, bool Labelled, IEnumerable<string> Lines)> Forms = new()
    {
        ["headerless.csv"] = ("--text-column 2", false, EachText((_, text, row) => $"{row + 1},{text}")),
        ["cell-like-a-column.csv"] = ("--text-column 1", false, EachText((_, text, row) => $"{text},{row % 5 + 1}")),
        ["title-and-body.csv"] = ("--text-column title,body", true, EachText((id, text, _) =>
            $"{id},{string.Join(',', text.Split(' ', 2))}").Prepend("id,title,body")),
        ["evident-column.csv"] = ("", true, EachText((id, text, row) => $"{id},{row % 3},{text}").Prepend("id,n,why")),
        ["short-reviews.csv"] = ("", false, EachText((_, text, row) => $"{text},{row},3").Prepend("review,a,b")),
        ["ids-and-text.txt"] = ("", true, EachText((id, text, _) => $"{id},{text}")),
        ["one-column.txt"] = ("", false, Texts.Prepend("text")),
        ["mallet.txt"] = ("", true, EachText((id, text, row) => $"{id}\tkind{row % 3}\t{text}")),
        ["mallet-spaces.txt"] = ("", true, EachText((id, text, _) => $"{id} en {text}")),
        ["names.txt"] = ("", true, EachText((id, text, _) => $"{id} {text}")),
        ["fasttext.txt"] = ("", false, EachText((_, text, row) => $"__label__kind{row % 3} {text}")),
        ["posts.txt"] = ("", false, EachText((id, text, _) => $"@{id}: {text} https://t.example/{id}?ref=a me@x.org")),
        ["html.txt"] = ("", false, Texts.Select(text =>
            $"<div title=\"a>zip\"><p>{text.Replace(" ", "&nbsp;<b></b>", StringComparison.Ordinal)} &amp;<br/></p>")),
        ["xml.txt"] = ("", false, Texts.Select(text => $"<note kind='x'>{text}</note>")),
        ["page.html"] = ("", false, ["<!DOCTYPE html><script>zip()</script>", .. Texts.Select(text => $"<p>{text}")]),
        ["escaped.txt"] = ("", false, Texts.Select(text => text.Replace(" ", @"\n", StringComparison.Ordinal))),
        ["records.jsonl"] = ("", true, EachText((id, text, _) => Json(new { id, source = "web", text }))),
        ["copied.jsonl"] = ("", true, ["```json", .. Records.Select(Json), "```"]),
        ["commented.csv"] = ("", true, ["# From the web", "# 2020", .. EachText((id, text, _) => $"{id},{text}")]),
        ["copied.csv"] = ("", true, ["```csv", .. EachText((id, text, _) => $"{id},{text}"), "```"]),
        ["titled.csv"] = ("", false, ["My notes,", ",", .. EachText((_, text, row) => $"{row + 1},{text}")]),
        ["first-id-missing.csv"] = ("", false, EachText((_, text, row) => $"{(row == 0 ? "NA" : row)},{text}")),
        ["array.json"] = ("", true, [JsonSerializer.Serialize(Records, Indented)]),
        ["answer.json"] = ("", true, [Json(new { ok = true, data = new { items = Records } })]),
        ["rows.json"] = ("", true, [Json(Texts.Select((text, row) => new[] { Labels[row], text }))]),
        ["python.jsonl"] = ("", false, Texts.Select(text => $$"""{"text": "{{text}} \ud83d", "score": NaN}""")),
        ["messages.jsonl"] =
            ("", false, Texts.Select(content => Json(new { m = new[] { new { by = "me", content } } }))),
    };

    public static TheoryData<string> Names => [.. Forms.Keys];

    private static JsonSerializerOptions Indented => new() { WriteIndented = true };

    private static IEnumerable<object> Records => Texts.Select((text, row) => new { id = Labels[row], text });

    [Theory]
    [MemberData(nameof(Names))]
    public void A_form_of_the_texts_gives_their_draws(string name)
    {
        (string flags, bool labelled, IEnumerable<string> lines) = Forms[name];
        Write(name, lines);

        AssertSameTopics($"topics ~/{name} {flags}", TextTwin, labelled ? Labels : null);
    }

    [Fact]
    public void A_folder_of_rtf_gives_its_text()
    {
        Directory.CreateDirectory(At("notes"));
        foreach ((string label, string text) in Labels.Zip(Texts))
            Write($"notes/{label}.rtf", @"{\rtf1\ansi{\fonttbl{\f0\fswiss Arial;}}", $@"\f0\fs24 {text}\par", "}");

        AssertSameTopics("topics ~/notes", TextTwin, Labels.Select(label => $"{label}.rtf"));
    }

    [Theory]
    [InlineData("\n\n")]
    [InlineData("\n    ")]
    public void Wrapped_paragraphs_are_documents(string between)
    {
        string[] paragraphs = [.. Texts.Chunk(4).Select(texts => string.Join(' ', [.. texts, .. texts]))];
        Write("plain.txt", paragraphs);
        Write("book.txt", string.Join(between, paragraphs.Select(text => text.Split(' ').Aggregate((lines, word) =>
            lines + (lines.Length - lines.LastIndexOf('\n') + word.Length > 60 ? "\n" : " ") + word))));

        Assert.Contains("--format lines", AssertSameTopics("topics ~/book.txt", "topics ~/plain.txt"));
    }

    [Fact]
    public void Missing_cells_are_empty_documents()
    {
        string[] missing = ["NA", "NaN", "", "NULL"];
        Write("data.csv", EachText((id, text, row) => $"{id},{(row < 4 ? missing[row] : text)}").Prepend("id,text"));
        Write("plain.txt", Texts.Select((text, row) => row < 4 ? "" : text));

        Assert.Contains("4 empty documents", AssertSameTopics("topics ~/data.csv", "topics ~/plain.txt", Labels));
    }

    [Theory]
    [InlineData("")]
    [InlineData("--vocab ~/phrases")]
    public void A_phrase_is_one_word(string flags)
    {
        Write("data", "rye_bread oven rye_bread", "high_tide boat", "oven boat high_tide");
        Write("phrases", "rye_bread", "high_tide", "oven", "boat");

        Assert.DoesNotContain("unknown", Fit($"topics ~/data {flags}").Succeeded().Error);

        Assert.Equal((3, 4, 8), Shape());
        Assert.Equal(Lines("phrases").Order(), Lines("run/topics.csv")[0].Split(',').Order());
    }

    [Theory]
    [InlineData("german", "Der Hund und die Katze sind nicht in dem Haus.|Das Haus ist mit dem Hund.",
        "haus,hund,katze")]
    [InlineData("french", "L'oiseau et le chat sont dans l’arbre.|Un arbre est sur la plume d'oiseau.",
        "arbre,oiseau,chat,plume")]
    [InlineData("italian", "L'uva è nell'orto con il cane.|Un orto e la foglia dell'uva sono per il cane.",
        "cane,orto,uva,foglia")]
    public void A_language_loses_its_stop_words_and_elisions(string language, string text, string words)
    {
        Write("data", text.Split('|'));

        Fit("topics ~/data").Succeeded();

        Assert.Equal(words, Lines("run/topics.csv")[0]);
        Assert.Equal(language, (string?)Summary("run")["reading"]!["language"]);
    }

    [Theory]
    [InlineData("我们明天去山上看日出，记得带上雨伞。|图书馆里有很多新书，学生都来借书。", "must be segmented")]
    [InlineData("明日は山へ日の出を見に行きます。|図書館には新しい本がたくさんあります。", "must be segmented")]
    [InlineData("很好吃，太贵了|服务很好，上菜快", "must be segmented")]
    [InlineData("พรุ่งนี้เราจะไปดูพระอาทิตย์ขึ้น|ห้องสมุดมีหนังสือใหม่มากมาย", "must be segmented")]
    [InlineData("chúng tôi đến trường với bạn|bạn đến nhà của chúng tôi", "no stop list")]
    [InlineData("1 kg 2 3 4.5 6 7|8 9 10 kg|11 kg", "mostly numbers")]
    [InlineData("ant bee cow doe eel fox|gnu hen ibis jay kite", "only once")]
    [InlineData("ant|bee|ant|bee|ant|bee|ant|bee|ant|bee", "one word")]
    [InlineData("ant:2 bee:1 cow:4 doe:1|ant:1 bee:3", "dropped the counts")]
    public void Text_that_gives_no_topics_gets_a_warning(string text, string warning)
    {
        Write("data", text.Split('|'));

        Assert.Contains(warning, Fit("topics ~/data").Succeeded().Error);

        Assert.Equal(text.Split('|').Length, Shape().Item1);
    }

    [Fact]
    public void A_run_starts_by_saying_how_it_read_its_file()
    {
        Write("data.csv", "id,text", "a,The boat and the sail http://x.example/a", "b,A boat");
        const string Said = "CSV, with the text in 'text': 2 documents, 2 words, 3 tokens; labels from 'id'.\n" +
            "Dropped 1 link or @mention; dropped 4 English stop words.";

        string error = Fit("topics ~/data.csv").Succeeded().Error;

        Assert.StartsWith($"Read {At("data.csv")} as {Said}", error.ReplaceLineEndings("\n"));
        Assert.Equal(Said, (string?)Summary("run")["reading"]!["text"]);
    }

    private static string Json(object value) => JsonSerializer.Serialize(value);
}
