namespace CrmCore.IO.Tests;

public class TableLayoutTests : ReaderTest
{
    private const string Clean = "a b | 1.5 2 | -3 4000";
    private const string Labelled = "a b | x: 1.5 2 | y: -3 4000";

    [Theory]
    [InlineData("a,b\n1.5,2\n-3,4000\n")]
    [InlineData("a,b\r\n1.5,2\r-3,4000")]
    [InlineData("a;b\n1.5;2\n-3;4000\n")]
    [InlineData("a;b\n1,5;2\n-3;4000\n")]
    [InlineData("a\tb\n1,5\t2\n-3\t4\u00A0000\n")]
    [InlineData("a|b\n1.5|2\n-3|4'000\n")]
    [InlineData("  a   b\n 1.5 \t2\n-3   4e3 \n")]
    [InlineData("a b\n1,5 2\n-3 4000\n")]
    [InlineData("a , b\n1.5, 2\n\u22123, ４０００\n")]
    [InlineData("\"a\",\"b\"\n\"1,5\",\"2\"\n\"-3\", \"4000\"\n")]
    [InlineData("a,b\n1.5,2.\n-3,\"4,000.0\"\n")]
    [InlineData("a;b\n1,5;2\n-3;4.000,0\n")]
    [InlineData("a,b,\n1.5,2,\n-3,4000,\n")]
    [InlineData("a,b\n1.5,2,\n-3,4000,\n")]
    [InlineData("a,b,,\n1.5,2\n-3,4000\n")]
    [InlineData(",a,,b\n,1.5,,2\n,-3,,4000\n")]
    [InlineData("\n\na,b\n\n1.5,2\n   \n-3,4000\n\n\n")]
    [InlineData("sep=:\na:b\n1.5:2\n-3:4000\n")]
    [InlineData("# Exported 2020\n# By, whom\na,b\n1.5,2\n-3,4000\n")]
    [InlineData("# a,b\n1.5,2\n-3,4000\n")]
    [InlineData("# a b\n1.5 2\n-3 4000\n")]
    [InlineData("```csv\na,b\n1.5,2\n-3,4000\n```\n")]
    public void Forms_of_one_table_read_alike(string text) => Check(text, Clean, null);

    [Theory]
    [InlineData("name,a,b\nx,1.5,2\ny,-3,4000\n")]
    [InlineData("\"\",\"a\",\"b\"\n\"x\",1.5,2\n\"y\",-3,4000\n")]
    [InlineData("\"a\" \"b\"\n\"x\" 1.5 2\n\"y\" -3 4000\n")]
    [InlineData("a\tb\nx\t1.5\t2\ny\t-3\t4000\n")]
    [InlineData("a,b,Name\n1.5,2,x\n-3,4000,y\n")]
    public void Forms_of_one_labelled_table_read_alike(string text) => Check(text, Labelled, null);

    [Theory]
    [InlineData("7\n", "7")]
    [InlineData("1,2,3\n", "1 2 3")]
    [InlineData("0,1,0\n1,0,1\n", "0 1 0 | 1 0 1")]
    [InlineData("0,1,2\n3,4,5\n6,7,8\n", "0 1 2 | 3 4 5 | 6 7 8", "--header")]
    [InlineData("x,1,2\ny,3,4\n", "x: 1 2 | y: 3 4")]
    [InlineData("x,,\ny,3,4\nz,5,6\n", "x: NaN NaN | y: 3 4 | z: 5 6", "no values")]
    [InlineData(",2,3\n4,5,6\n7,8,9\n", "NaN 2 3 | 4 5 6 | 7 8 9")]
    [InlineData(",0,1\n0,5,6\n1,7,9\n", "0 1 | 0: 5 6 | 1: 7 9")]
    [InlineData(",0,1\n7,5,6\n2,7,9\n4,1,1\n", "0 1 | 7: 5 6 | 2: 7 9 | 4: 1 1")]
    [InlineData(",a\n0,5\n1,7\n", "a | 0: 5 | 1: 7")]
    [InlineData("0,1,2\n0.5,0.1,2.5\n", "0 1 2 | 0.5 0.1 2.5", "--no-header")]
    [InlineData("country,2019,2020\nx,1,2\ny,3,4\n", "2019 2020 | x: 1 2 | y: 3 4")]
    [InlineData("id,a\n17,1\n4,2\n", "a | 17: 1 | 4: 2")]
    [InlineData("a,b\n1,5,6\n2,7,8\n", "a b | 1: 5 6 | 2: 7 8")]
    [InlineData("\"a\"\n\"x\" 5\n\"y\" 7\n", "a | x: 5 | y: 7")]
    [InlineData("\"a\"\n\"1\" 5\n\"2\" 7\n", "a | 1: 5 | 2: 7")]
    [InlineData("who,a\nSample 1,5\nSample 2,7\n", "a | Sample 1: 5 | Sample 2: 7")]
    [InlineData("g,a,b\nsp|12|x,1,2\nsp|13|y,3,4\n", "a b | sp|12|x: 1 2 | sp|13|y: 3 4")]
    [InlineData("n,a\n5\" nail,1\n6\" nail,2\n", "a | 5\" nail: 1 | 6\" nail: 2", "--id-column none")]
    [InlineData("n,a\n\"x, \"\"y\"\"\nz\",1\nw,2\n", "a | x, \"y\"\nz: 1 | w: 2")]
    [InlineData("rate,a\n5%,1\n6%,2\n", "rate a | 5 1 | 6 2")]
    [InlineData("a,a,\n1,2,3\n", "a a (2) column 3 | 1 2 3", "repeated")]
    [InlineData("a,b\nTRUE,false\nFALSE,True\n", "a b | 1 0 | 0 1")]
    [InlineData("a,b\nNA,#N/A\n?,1\nNULL,nan\n1,-\n", "a b | NaN NaN | NaN 1 | NaN NaN | 1 NaN", "2 rows")]
    [InlineData("n,a,b\n,-,-\nx,1.5,2\ny,-3,4000\n", Labelled, "1 empty row")]
    [InlineData("#1,5,2\n#2,3,4\n", "#1: 5 2 | #2: 3 4", "--id-column none")]
    [InlineData("0.0,1.0\n0.1,0.9\n", "0 1 | 0.1 0.9")]
    [InlineData("1.5,2,\n3,4,\n", "1.5 2 | 3 4", "follows column 2")]
    [InlineData("1x\n2\n", "1x | 2", "mistyped")]
    [InlineData("a\n1\n\n2\n\n", "a | 1 | 2", "--keep-empty-rows")]
    [InlineData("a\n1\n\"\"\n2\n", "a | 1 | NaN | 2", "no values")]
    [InlineData("a\n\"1,5\"\n\"2,25\"\n", "a | 1.5 | 2.25")]
    [InlineData("1,5\n2,7\n", "1 5 | 2 7", "--decimal ,")]
    [InlineData("Survey 2020\n\nbody mass\n1\n2\n", "body mass | 1 | 2", "--skip-lines")]
    [InlineData("Survey\n1,2,4\n3,4,9\n", "1 2 4 | 3 4 9", "--skip-lines")]
    [InlineData("Survey,\n,\na,b\n1.5,2\n-3,4000\n", Clean, "--skip-lines")]
    [InlineData("Survey, spring\nRows,2\nname,a,b\nx,1.5,2\ny,-3,4000\n", Labelled, "--skip-lines")]
    [InlineData("Survey of 2020; all\na;b\n1,5;2\n-3;4000\n", null, "--skip-lines 1")]
    [InlineData("a,b\n1.5,2\n,\n-3,4000\n,\n", Clean, "2 empty rows")]
    [InlineData("a;b\n1,5;2\n-3;4.000\n", Clean, "'4.000' as 4000")]
    [InlineData("n,a,b\nx,1.5,2\ny,-3,4000\nTotal,-1.5,4002\n", Labelled, "skipped the row 'Total'")]
    [InlineData("n,a\nx,1\ny,2\nTotal,9\n", "a | x: 1 | y: 2 | Total: 9", "kept the row 'Total'")]
    [InlineData("a,b\n1,2\n1,2\n1,3\n3,7\n", "a b | 1 2 | 1 2 | 1 3 | 3 7", "sum of the others")]
    public void Each_guess_is_right_or_is_announced(string text, string? expected, string? message = null)
    {
        if (expected is null)
            AssertRefused(() => TableReader.ReadAll(Save(text)), message!);
        else
            Check(text, expected, message);
    }

    [Theory]
    [InlineData("", "empty")]
    [InlineData(" \n,,\n", "empty")]
    [InlineData("a,b\n", "no rows")]
    [InlineData("a,b\n1,2\n3\n", "line 3", "1 cell,")]
    [InlineData("a,b\n1,2\n3,4,5\n6,7\n", "line 3", "3 cells")]
    [InlineData("1,2,3\n4,5\n6,7\n", "line 2", "2 cells")]
    [InlineData("1.5,2\n3,4,5\n6,7,8\n", "line 2", "3 cells")]
    [InlineData("a,b,c\n1,2\n3,4\n", "line 2", "2 cells")]
    [InlineData("a,b\n5,1,2\n9,3,4\n", "line 2", "--id-column 1")]
    [InlineData("a,b\n1,2\n3,x\n", "line 3, column 2 ('b')", "'x'")]
    [InlineData("a,b\n1,x\n3,y\n", "line 2, column 2 ('b')", "--drop")]
    [InlineData("a,b\n1,2\n1O,3\n", "line 3, column 1 ('a')", "'1O'")]
    [InlineData("a,b\nl.5,2\n1,3\n2,4\n", "line 2, column 1 ('a')")]
    [InlineData("1x,2,3\n4,5,6\n7,8,9\n", "line 1, column 1", "--no-header")]
    [InlineData("1.5,2\nx,3\n", "line 2, column 1")]
    [InlineData("a\nx\n1\n2\n", "line 2")]
    [InlineData("a,b\nleft,right\n1,2\n3,4\n", "line 2", "--skip-lines")]
    [InlineData("a,b\n1,inf\n", "line 2, column 2", "infinite")]
    [InlineData("-Infinity,1\n1,2\n", "line 1, column 1", "infinite")]
    [InlineData("a,b\n1,1e999\n", "infinite")]
    [InlineData("a,b\n1,(2.5)\n", "minus sign")]
    [InlineData("a,b\n1,2.5%\n2,3\n4,5\n", "unit")]
    [InlineData("a,b\n1,1e101\n", "1e100")]
    [InlineData("a,b\n1,2\n3,#DIV/0!\n", "line 3", "--missing")]
    [InlineData("a\nNA\nNA\n", "column 1 ('a') has no values")]
    [InlineData("1,,3\n2,,4\n", "column 2 has no values")]
    [InlineData("a\n1,5\n2,25\n", "--decimal ,")]
    [InlineData("1,5\n2\n3,25\n", "ragged", "--decimal ,")]
    [InlineData("1,05\n2,25\n", "--decimal ,")]
    [InlineData("a;b\n1.234;5\n", "line 2, column 1", "--decimal")]
    [InlineData("a,b\n\"1,234\",5\n", "line 2, column 1", "--decimal")]
    [InlineData("a;b\n1,5;2,5\n3.5;1\n", "line 3, column 1", "--decimal")]
    [InlineData("2019,2020\n1.5,2\n3,4\n", "line 1", "--header")]
    [InlineData("0,1,2,3\n5,2,7,7\n", "line 1", "--no-header")]
    [InlineData("Survey,,\n1,2,4\n3,4,9\n", "line 1", "--skip-lines 1")]
    [InlineData("n,a\nx,1\n\"y,2\nz,3\n", "line 3", "quote")]
    [InlineData("n,a\n\"x\ny\",1\nz,oops\nw,2\n", "line 4")]
    public void Bad_or_ambiguous_text_is_refused_with_its_place(string text, params string[] parts) =>
        AssertRefused(() => TableReader.ReadAll(Save(text, "t.csv")), ["t.csv", .. parts]);

    [Fact]
    public void Each_option_settles_what_its_message_says()
    {
        string Read(string text, TableReadOptions options) => Show(TableReader.ReadAll(Save(text), options));

        Assert.Equal("a | 1.5 | 2", Read("a\n1,5\n2\n", new() { DecimalMark = ',' }));
        Assert.Equal("a b | 1234 5", Read("a;b\n1.234;5\n", new() { DecimalMark = ',' }));
        Assert.Equal("a b | 1.234 5", Read("a;b\n1.234;5\n", new() { DecimalMark = '.' }));
        Assert.Equal("1 5 | 2 25", Read("1,05\n2,25\n", new() { Separator = "," }));
        Assert.Equal("2019 2020 | 1 2.5", Read("2019,2020\n1,2.5\n", new() { Header = true }));
        Assert.Equal("0 1 | 0.5 2.5", Read("0,1\n0.5,2.5\n", new() { Header = false }));
        Assert.Equal("kg m | 1 2", Read("a,\"b\nkg,m\n1,2\n", new() { SkipLines = 1 }));
        Assert.Equal("a b | 5: 1 2 | 9: 3 4", Read("a,b\n5,1,2\n9,3,4\n", new() { IdColumn = "1" }));
        Assert.Equal("id a | 5 1", Read("id,a\n5,1\n", new() { IdColumn = "none" }));
        Assert.Equal("a | x: 1", Read("a,b\n1,x\n", new() { IdColumn = "B" }));
        Assert.Equal("c a | 3 1", Read("a,b,c\n1,x,3\n", new() { Columns = ["c", "1"] }));
        Assert.Equal("a | 1", Read("a,b,c\n1,x,3\n", new() { Drop = ["2-3"] }));
        Assert.Equal("a b | NaN 1 | 2 NaN", Read("a,b\n-9.0,1\n2,x\n", new() { Missing = ["-9", "x"] }));
        Assert.Equal("a b | NaN 1 | 2 3", Read("a,b\n-inf,1\n2,3\n", new() { Missing = ["inf"] }));
        Assert.Equal("a | 1 | NaN | 2", Read("a\n1\n\n2\n", new() { KeepEmptyRows = true }));
        Assert.Equal("NaN NaN | 1.5 2", Read(",\n1.5,2\n\n", new() { KeepEmptyRows = true }));
        AssertRefused(() => Read("a,b\n1,2\n", new() { Drop = ["c"] }), "--drop 'c'", "'a', 'b'");
        AssertRefused(() => Read("a\n1\n", new() { Drop = ["a"] }), "no column of numbers");
        Assert.Throws<ArgumentException>(() => Read("1\n", new() { Separator = "ab" }));
        Assert.Throws<ArgumentException>(() => Read("1\n", new() { DecimalMark = ';' }));
        Assert.Throws<ArgumentException>(() => Read("1\n", new() { Encoding = "klingon" }));
    }

    private void Check(string text, string expected, string? warning)
    {
        TableData data = TableReader.ReadAll(Save(text));
        Assert.Equal(expected, Show(data));
        AssertWarns(warning, data.Warnings);
    }
}
