namespace CrmCore.Cli.Tests.Reading;

/// <summary>Tables as people bring them.</summary>
public class TableCaseTests : ReadingTest
{
    private const string Header = "id,height,width,mass,watered";

    private static readonly Dictionary<string, string[]> Forms = new()
    {
        ["yes and no"] = EachRow(Header, (cells, _) => $"{Join(cells[..4])},{Answer(cells[4])}"),
        ["percent"] = EachRow(Header, (cells, _) => $"{Join(cells[..3])},{cells[3]}%,{cells[4]}"),
        ["currency"] = EachRow(Header, (cells, _) => $"{Join(cells[..3])},${cells[3]},{cells[4]}"),
        ["a first column with units"] = EachRow(Header[3..], (cells, _) => $"{cells[1]} cm,{Join(cells[2..])}"),
        ["a row of units"] = [Header, ",cm,metres,(kg),", .. Cells.Skip(1).Select(Join)],
        ["an empty column"] = EachRow($"{Header},age", (cells, _) => $"{Join(cells)},"),
        ["remarks"] = EachRow($"{Header},notes", (cells, row) => $"{Join(cells)},{(row == 7 ? "redo" : "")}"),
        ["long"] = ["id,variable,value", .. Long("")],
        ["long, with views"] = ["sample,feature,view,value", .. Long("size,")],
        ["long, with other names"] = ["plant,trait,unit,score", .. Long("SI,")],
    };

    public static TheoryData<string> Names => [.. Forms.Keys];

    [Theory]
    [MemberData(nameof(Names))]
    public void A_form_of_the_table_gives_its_draws(string name)
    {
        Write("data", Forms[name]);

        AssertSame("features ~/data", TableTwin, name == "a first column with units" ? null : Labels);

        Assert.Equal(Lines("twin/features.csv"), Lines("run/features.csv"));
    }

    [Theory]
    [InlineData("sample_id", 1)]
    [InlineData("PatientID", -37)]
    [InlineData("student number", 3)]
    public void A_column_of_numeric_ids_labels_the_rows(string heading, int step)
    {
        Write("data", EachRow(heading + Header[2..], (cells, row) => $"{40000 + step * row},{Join(cells[1..])}"));

        string said = AssertSame("features ~/data", TableTwin, Labels.Select((_, row) => $"{40000 + step * row}"));

        Assert.DoesNotContain("--standardize", said);
    }

    [Fact]
    public void Yes_and_no_in_the_first_column_are_no_labels()
    {
        Write("data", EachRow("watered,height", (cells, _) => $"{Answer(cells[4])},{cells[1]}"));

        AssertSame("features ~/data", $"{TableTwin} --columns watered,height");

        Assert.Equal("watered,height", Lines("run/fitted.csv")[0]);
    }

    [Theory]
    [InlineData("a,b,c", "{0} cm,{1} cm,{2} cm", 3)]
    [InlineData("name,age,value", "n{1},{0},{2}", 2)]
    public void Three_columns_with_a_repeated_value_are_not_a_long_table(string header, string line, int columns)
    {
        Write("data", EachRow(header, (cells, row) => string.Format(null, line, 20 + row / 2, row, cells[3])));

        Fit("features ~/data").Succeeded();

        Assert.Equal((12, columns, null), Shape());
    }

    [Fact]
    public void Every_member_of_padded_gzip_is_read()
    {
        string[] lines = Lines("twin.csv");
        File.WriteAllBytes(At("data.gz"), [.. Gzip(lines[..6]), .. new byte[100], .. Gzip(lines[6..]), 0, 0]);

        AssertSame("features ~/data.gz", TableTwin, Labels);
    }

    private static string Join(string[] cells) => string.Join(',', cells);

    private static string Answer(string cell) => cell == "1" ? "yes" : "no";

    private static IEnumerable<string> Long(string between) => Cells.Skip(1).SelectMany(cells =>
        Enumerable.Range(1, 4).Select(column => $"{cells[0]},{Cells[0][column]},{between}{cells[column]}"));
}
