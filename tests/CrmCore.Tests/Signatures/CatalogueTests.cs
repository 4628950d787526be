using CrmCore.Signatures;

namespace CrmCore.Tests.Signatures;

public class CatalogueTests
{
    private static readonly CountMatrix Counts = CountMatrix.From(new[,] { { 1, 2, 3 } }, ["a", "b", "c"]);

    /// <summary>Each format takes the base before, the old, the new and the one after.</summary>
    [Theory]
    [InlineData("{0}[{1}>{2}]{3}")]
    [InlineData("{0}.{1}.{2}.{3}")]
    [InlineData("{0}{1}{3}{2}")]
    [InlineData("{0}{1}{3}>{2}")]
    [InlineData("{1}{2} {0}.{3}")]
    [InlineData("{1}>{2}:{0}{1}{3}")]
    [InlineData("{0}{1}{3} {1}>{2}")]
    [InlineData("{0}{1}{3}>{0}{2}{3}")]
    public void Every_spelling_of_the_substitutions_is_recognised(string format)
    {
        string[] types = [.. Substitutions.All.Reverse()];
        string[] names =
            Array.ConvertAll(types, type => string.Format(null, format, type[0], type[2], type[4], type[6]));
        Assert.Equal(types, Substitutions.Recognize(names));
        Assert.Equal(Enumerable.Range(0, 96).Reverse(), ColumnMatch.Of(names, 96, Substitutions.All, 96).Targets);
        names[0] = names[1];
        Assert.Null(Substitutions.Recognize(names));
    }

    [Fact]
    public void Columns_are_matched_by_name_and_rescaled_with_a_warning()
    {
        List<string> warnings = [];
        var catalogue = new SignatureCatalogue(["one"], [[4, 3, 1, 0]], ["other", "c", "a", "b"]);
        Assert.Equal([0.25, 0, 0.75], catalogue.AlignedWith(Counts, mustCover: true, warnings)[0]);
        Assert.Contains("'other'", Assert.Single(warnings));
    }

    [Fact]
    public void Matching_by_position_is_announced()
    {
        List<string> warnings = [];
        Assert.Equal(
            [0.5, 0.5, 0], new SignatureCatalogue(["one"], [[1, 1, 0]]).AlignedWith(Counts, false, warnings)[0]);
        Assert.Contains("by position", Assert.Single(warnings));
    }

    [Fact]
    public void A_catalogue_that_does_not_fit_is_refused()
    {
        static void Refused(string phrase, Func<SignatureCatalogue> create) => Assert.Contains(
            phrase, Assert.Throws<ArgumentException>(() => create().AlignedWith(Counts, mustCover: true, [])).Message);
        Refused("such as 'x'", () => new(["one"], [[1, 1, 1]], ["x", "y", "z"]));
        Refused("cannot explain", () => new(["one"], [[1, 1]], ["a", "b"]));
        Refused("3 columns in the counts and 2", () => new(["one"], [[1, 1]]));
        Refused("named 'one'", () => new(["one", "one"], [[1, 1, 1], [1, 2, 3]]));
        Refused("is -1", () => new(["one"], [[1, -1, 1]]));
        Refused("is missing", () => new(["one"], [[1, double.NaN, 1]]));
        Refused("no weight", () => new(["one"], [[0, 0, 0]]));
    }
}
