using System.Text.RegularExpressions;
using CrmCore.Testing;

namespace CrmCore.Cli.Tests.Reading;

/// <summary>
/// Each test takes a flag from a message, as it stands there, and must then get the clean twin's draws.
/// </summary>
public partial class AdviceTests : ReadingTest
{
    private const string Header = "id,height,width,mass,watered";

    [Fact]
    public void One_message_names_every_column_of_text()
    {
        Write("data", EachRow($"{Header},soil,site,colour", (cells, _) => $"{string.Join(',', cells)},clay,north,red"));

        Fit("features ~/data").Refused("'soil'", "'site'", "'colour'");
        Follow("features ~/data", "--drop", TableTwin);
    }

    [Fact]
    public void A_category_becomes_a_column_for_each_level()
    {
        string[] soils = ["clay", "loam", "sand", ""], coded = ["1,0,0", "0,1,0", "0,0,1", ",,"];
        Write("data", EachRow("mass,soil", (cells, row) => $"{cells[3]},{soils[row % 4]}"));
        Write("coded", EachRow("mass,soil=clay,soil=loam,soil=sand", (cells, row) => $"{cells[3]},{coded[row % 4]}"));

        Follow("features ~/data", "--categories", "features ~/coded");

        Assert.Equal(Text("twin/fitted.csv"), Text("run/fitted.csv"));
    }

    [Fact]
    public void Samples_in_columns_are_turned()
    {
        Write("table", Cells[0].Select((_, column) => string.Join(',', Cells.Select(cells => cells[column]))));
        Write(
            "counts", Terms.Select((word, term) => $"{word},{string.Join(',', Texts.Select((_, n) => Count(n, term)))}")
            .Prepend($",{string.Join(',', Labels)}"));

        Follow("features ~/table", "--transpose", TableTwin, Labels);
        Follow("topics ~/counts", "--transpose", CountTwin, Labels);

        Write("noted", Lines("table").Select((line, row) => line + (row == 0 ? ",source" : ",lab")));
        Follow("features ~/noted --transpose", "--drop", TableTwin, Labels);
    }

    [Fact]
    public void An_empty_text_column_gives_way_to_another()
    {
        Write("data.csv", EachText((id, text, _) => $"{id},,{text}").Prepend("id,text,comment"));

        Fit("topics ~/data.csv").Refused("'text' is empty in all 12 rows");
        Follow("topics ~/data.csv", "--text-column", TextTwin, Labels);
    }

    [Fact]
    public void Two_columns_of_text_are_joined()
    {
        Write("data.csv", Texts.Select(text => text.Split(' '))
            .Select(words => $"{string.Join(' ', words[..4])},{string.Join(' ', words[4..])}").Prepend("title,body"));

        Follow("topics ~/data.csv", "--text-column", TextTwin);
    }

    [Fact]
    public void Blank_lines_between_documents_are_dropped()
    {
        Write("data", string.Join("\n\n", Texts));

        Follow("topics ~/data", "--format", TextTwin);

        Assert.Contains("each paragraph: 12 documents", Run("apply ~/run ~/data --out ~/new").Succeeded().Error);
        Assert.Equal(Shape(), Shape("new"));
    }

    [Theory]
    [InlineData("plot", 1, "--id-column")]
    [InlineData("batch_id", 4, "--drop")]
    public void Numbers_that_are_codes_are_left_out(string heading, int repeats, string flag)
    {
        Write("data", EachRow($"height,{heading}", (cells, row) => $"{cells[1]},{1 + row / repeats}")
            .Select(line => repeats == 1 ? string.Join(',', line.Split(',').Reverse()) : line));

        Follow("features ~/data", flag, $"{TableTwin} --columns height");
    }

    [Fact]
    public void Missing_counts_are_zeros()
    {
        Write(
            "data", Texts.Select((_, row) => CountsOf(row).Replace("0", row == 3 ? "" : "0", StringComparison.Ordinal))
            .Prepend(string.Join(',', Terms)));

        Follow("topics ~/data", "--fill-zeros", CountTwin);
    }

    [Fact]
    public void Counts_that_look_like_triplets_or_labels_are_kept()
    {
        Write("three", Texts.Select((_, row) => $"{1 + row / 4},{1 + row % 4},2"));
        Write("three.ldac", Texts.Select((_, row) => $"3 0:{1 + row / 4} 1:{1 + row % 4} 2:2"));
        Write("rising", Texts.Select((_, row) => $"{1 + row},2").Prepend("ant,bee"));
        Write("rising.ldac", Texts.Select((_, row) => $"2 0:{1 + row} 1:2"));

        Follow("topics ~/three", "--long", "topics ~/three.ldac");
        Follow("topics ~/rising", "--id-column", "topics ~/rising.ldac");
    }

    [Fact]
    public void Ids_from_zero_that_never_use_it_keep_their_words()
    {
        Write("data", "-1 1:2 2:1", "-1 2:3");
        Write("clean.ldac", "2 1:2 2:1", "1 2:3");

        Follow("topics ~/data --vocab ~/twin.vocab", "--first-id", "topics ~/clean.ldac --vocab ~/twin.vocab");

        Assert.Equal(Text("twin/topics.csv"), Text("run/topics.csv"));
    }

    [Fact]
    public void Svmlight_that_looks_like_ldac_is_named()
    {
        Write("data", "2 0:1 1:2", "1 1:3", "1 0:2 2:2");
        Write("clean.ldac", "2 0:1 1:2", "1 1:3", "2 0:2 2:2");

        Follow("topics ~/data", "--format", "topics ~/clean.ldac");
    }

    [Fact]
    public void Antibodies_are_kept_beside_genes()
    {
        Directory.CreateDirectory(At("cells"));
        Bring("matrices/scipy-words-in-rows.mtx", "cells/matrix.mtx");
        Write("cells/barcodes.tsv", Labels);
        Write("cells/features.tsv", Terms.Select((name, id) => $"G\t{name}\t{(id < 9 ? "Gene Expression" : "Other")}"));

        Follow("topics ~/cells", "--layer", CountTwin, Labels);
    }

    [Fact]
    public void A_second_language_loses_its_stop_words_too()
    {
        Write("data", EachText((_, text, row) => (row < 6 ? "the and of with that " : "der und nicht ist ") + text));

        Follow("topics ~/data", "--language", TextTwin);
    }

    [Fact]
    public void A_run_of_the_first_format_splits_new_text_as_it_did()
    {
        Directory.CreateDirectory(At("old"));
        string saved = Path.Combine(Repository.Root, "tests", "CrmCore.Cli.Tests", "SavedRuns", "version-1", "topics");
        File.Copy(Path.Combine(saved, "model.crm"), At("old/model.crm"));
        string[] words = File.ReadLines(Path.Combine(saved, "topics.csv")).First().Split(',');
        Write("marked", $"{words[0]}_{words[1]} @{words[2]} ftp://{words[3]}/{words[4]} <a {words[5]}={words[6]}>");
        Write("plain", string.Join(' ', words[..7]));

        Run("apply ~/old ~/marked --out ~/first").Succeeded();
        Run("apply ~/old ~/plain --out ~/second").Succeeded();

        Assert.Equal(Text("second/documents.csv"), Text("first/documents.csv"));
        // Only "ftp" is unknown, where today's rules would see one phrase and nothing else.
        Assert.Equal(1, (int)Summary("first")["unknown_words"]!);
    }

    /// <summary>A flag, with its value if it takes one.</summary>
    [GeneratedRegex(@"--(transpose|fill-zeros)|--[a-z-]+ (?!which)[\w,]*\w")]
    private static partial Regex Advice();

    private void Follow(string command, string flag, string twin, string[]? labels = null)
    {
        string said = Fit(command).Error;
        Match? advice =
            Advice().Matches(said).FirstOrDefault(one => one.Value.StartsWith(flag, StringComparison.Ordinal));
        Assert.True(advice is not null, $"{flag} is not in: {said}");

        AssertSame($"{command} {advice.Value}", twin, labels);
    }
}
