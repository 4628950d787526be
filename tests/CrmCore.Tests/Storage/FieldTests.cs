using CrmCore.Storage;

namespace CrmCore.Tests.Storage;

/// <summary>A release that has one setting more, and one that lacks it, read each other's files.</summary>
public class FieldTests
{
    private static readonly SavedSettings<Sizes> Earlier = new SavedSettings<Sizes>()
        .Value("width", sizes => sizes.Width, (sizes, value) => sizes with { Width = value });

    private static readonly SavedSettings<Sizes> Later = new SavedSettings<Sizes>()
        .Optional("height", sizes => sizes.Height, (sizes, value) => sizes with { Height = value })
        .Value("width", sizes => sizes.Width, (sizes, value) => sizes with { Width = value });

    [Fact]
    public void An_unknown_field_is_passed_over() => Assert.Equal(new Sizes(3, 1), Copy(Later, Earlier));

    [Fact]
    public void An_absent_field_keeps_its_default() => Assert.Equal(new Sizes(3, 1), Copy(Earlier, Later));

    [Fact]
    public void Known_fields_come_back() => Assert.Equal(new Sizes(3, 4), Copy(Later, Later));

    private static Sizes Copy(SavedSettings<Sizes> writing, SavedSettings<Sizes> reading)
    {
        var reader = new StateReader(StateWriter.Capture(writer =>
        {
            writing.Write(writer, new Sizes(3, 4));
            writer.WriteText("what follows");
        }));
        Sizes sizes = reading.Read(reader, new Sizes(1, 1));
        Assert.Equal("what follows", reader.ReadText());
        return sizes;
    }

    private sealed record Sizes(int Width, double? Height);
}
